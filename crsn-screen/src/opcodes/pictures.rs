//! Sprites, sheets of cells, and maps.

use crsn::Flags;
use crsn::extension::{
    Args, Builder, Context, FILE, Form, Handle, INT, OBJ, Object, Opcode, Outcome, Param, Reply,
    TEXT, WR,
};

use super::drawing::{H, W, X, Y};
use crate::asset::{Asset, Kind, reserve};
use crate::paint::{Cell, Ink, Sheet, signed};
use crate::picture::Picture;
use crate::screen::Screen;
use crate::size::Size;
use crate::tmx;

const WIDTH: Param = INT.named("width");
const SHEET: Param = OBJ.named("sheet");
const PNG: Param = FILE.ending_in(&[".png"]);
const SPRITE: &[Form] = &[Form::new(&[X, Y, WIDTH, OBJ, INT.named("key").optional()])];
const LOAD: &[Form] = &[Form::new(&[
    WR.new_object().named("buffer"),
    WR.integer().named("width"),
    WR.integer().named("height"),
    PNG,
])];
const NEW_SHEET: &[Form] =
    &[Form::new(&[WR.new_object(), PNG, W, H]), Form::new(&[WR.new_object(), WIDTH, OBJ, W, H])];
const CELL: &[Form] =
    &[Form::new(&[X, Y, SHEET, INT.named("cell"), INT.named("scale").optional()])];
const MAP: &[Form] = &[Form::new(&[X, Y, INT.named("columns"), OBJ, SHEET])];
const TILED: &[Form] = &[Form::new(&[
    WR.new_object().named("cells"),
    WR.integer().named("columns"),
    WR.integer().named("rows"),
    FILE.ending_in(&[".tmx"]),
    TEXT.named("layer").optional(),
])];

#[rustfmt::skip]
pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("sc-sprite", SPRITE, |b| b.call(sprite))
        .help(
            "Draws a buffer of colours, row by row. Items equal to the key or to COLOR_CLEAR are \
             left out.",
        )
        .flags("inval for a width below 1")
        .example(
            "(sc-init 320 200)\n\
             (mkbf r0 (#ff0000 COLOR_CLEAR COLOR_CLEAR #ffff00))\n\
             (sc-sprite 10 10 2 @r0)\n\
             (sc-rd r1 11 11)\n\
             (print (hex r1))\n\
             ;; out: ffff00",
        ),
    Opcode::new("sc-load", LOAD, |b| b.call(load))
        .help(
            "Loads a PNG, relative to the program, as a new buffer for `sc-sprite`. Pixels that \
             are less than half opaque become COLOR_CLEAR. A file that is missing, broken or over \
             8192 pixels a side is a fault.",
        )
        .example(
            "(proc show-logo\n  \
             (sc-load r0 r1 r2 \"logo.png\")\n  \
             (sc-sprite 0 0 r1 @r0)\n  \
             (ret))\n\
             (sc-init 320 200)\n\
             (try show-logo (inval? (print \"no logo\")))\n\
             ;; out: no logo",
        ),
    Opcode::new("sc-sheet", NEW_SHEET, |b| b.call(new_sheet))
        .help(
            "Makes a sheet of w by h cells, numbered from 0 row by row, from a PNG as `sc-load` \
             finds it, or from a copy of a buffer of colours that is `width` wide.",
        )
        .flags("inval, and 0, if not even one such cell fits")
        .example(
            "(sc-init 320 200)\n\
             (mkbf r0 (1 1 2 2  1 1 2 2))\n\
             (sc-sheet r1 4 @r0 2 2)\n\
             (sc-cell 10 10 @r1 1)\n\
             (sc-rd r2 11 11)\n\
             (print r2)\n\
             ;; out: 2",
        ),
    Opcode::new("sc-cell", CELL, |b| b.call(cell))
        .help(
            "Draws a cell of a sheet, `scale` times as large. Or-ed into its number, FLIP_D swaps \
             x and y, and then FLIP_X and FLIP_Y mirror it; CELL_MASK takes them off. A negative \
             number draws nothing.",
        )
        .flags("inval for a number past the sheet, or a scale below 1")
        .example(
            "(sc-init 320 200)\n\
             (mkbf r0 (1 2))\n\
             (sc-sheet r1 2 @r0 2 1)\n\
             (sc-cell 0 0 @r1 (=or 0 FLIP_X) 8)\n\
             (sc-rd r2 7 7)\n\
             (print r2)\n\
             ;; out: 2",
        ),
    Opcode::new("sc-map", MAP, lower_map)
        .help(
            "Draws a buffer of cell numbers, as `sc-cell` takes them, as a grid of so many \
             columns. Only the cells that show are looked at.",
        )
        .flags("inval for columns below 1, or if a number past the sheet was left out")
        .example(
            "(sc-init 320 200)\n\
             (mkbf r0 (7 9))\n\
             (sc-sheet r1 2 @r0 1 1)\n\
             (mkbf r2 (0 -1  -1 1))\n\
             (sc-map 0 0 2 @r2 @r1)\n\
             (sc-rd r3 1 1)\n\
             (print r3)\n\
             ;; out: 9",
        ),
    Opcode::new("sc-tiled", TILED, |b| b.call(tiled))
        .help(
            "Loads a tile layer, the first unless it is named, from a .tmx map of the Tiled \
             editor, as a new buffer for `sc-map`. Cells count from 0 in their tileset and keep \
             their flips; an empty one is -1. A missing or broken file or layer is a fault.",
        )
        .example(
            "(proc show-level sheet\n  \
             (sc-tiled r0 r1 r2 \"level.tmx\" \"ground\")\n  \
             (sc-map 0 0 r1 @r0 @sheet)\n  \
             (ret))\n\
             (sc-init 320 200)\n\
             (try show-level 0 (inval? (print \"no level\")))\n\
             ;; out: no level",
        ),
];

impl Object for Sheet {
    fn kind(&self) -> &'static str {
        "sheet"
    }

    fn memory(&self) -> usize {
        self.bytes()
    }

    fn describe(&self) -> String {
        let Size { width, height } = self.cell_size();
        format!("sheet of {} cells, {width}×{height} each", self.count())
    }
}

fn sheet_at(context: &mut Context, handle: Handle) -> Outcome<Sheet> {
    Screen::of(context)?;
    context.object::<Sheet>(handle, "sheet").cloned()
}

fn sprite(context: &mut Context, args: Args<'_>) -> Outcome {
    let [x, y, width] = args.values();
    if signed(width) < 1 {
        Screen::of(context)?;
        context.array(args.handle(3))?;
        return Screen::refuse_drawing(context, Flags::INVAL);
    }
    Screen::draw_from(context, args.handle(3), |painter, view, items| {
        painter.sprite(view.point(x, y), width, items, args.optional(4));
    })?;
    Screen::end_drawing(context)
}

fn load(context: &mut Context, args: Args<'_>) -> Outcome {
    let file = Asset::read(context, Kind::Picture, args, 3)?;
    let picture = Picture::decode(context, &file, size_of::<u64>())?;
    let size = picture.size();
    let buffer = context.create_zeroed(size.area())?;
    for (index, item) in context.array_mut(buffer)?.items_mut()?.iter_mut().enumerate() {
        *item = picture.item(index);
    }
    Ok(Reply::values([buffer.value(), size.width as u64, size.height as u64]))
}

fn new_sheet(context: &mut Context, args: Args<'_>) -> Outcome {
    Screen::of(context)?;
    let cell = Size::new(args.value(args.count() - 2), args.value(args.count() - 1));
    let sheet = if args.form() == 0 {
        let file = Asset::read(context, Kind::Picture, args, 1)?;
        let picture = Picture::decode(context, &file, size_of::<Ink>())?;
        let room = room_for(context, picture.size(), cell)?;
        room.map(|(cell, inks)| Sheet::cut(picture.size(), cell, inks, |at| picture.item(at)))
    } else {
        let buffer = args.handle(2);
        let width = usize::try_from(args.value(1)).unwrap_or(0);
        let height = context.array(buffer)?.len().checked_div(width).unwrap_or(0);
        let whole = Size { width, height };
        let room = room_for(context, whole, cell)?;
        let items = context.array(buffer)?;
        room.map(|(cell, inks)| Sheet::cut(whole, cell, inks, |at| items[at]))
    };
    match sheet {
        Some(sheet) => context.create(sheet).map(Reply::handle),
        None => Ok(Reply::failed(Flags::INVAL)),
    }
}

/// The cell's size and room for all the cells of a picture, unless it has none.
fn room_for(
    context: &mut Context,
    whole: Size,
    cell: Option<Size>,
) -> Outcome<Option<(Size, Vec<Ink>)>> {
    let fits = |cell: &Size| cell.width <= whole.width && cell.height <= whole.height;
    let Some(cell) = cell.filter(fits) else { return Ok(None) };
    let area = whole.grid_of(cell).area() * cell.area();
    context.charge(area)?;
    Ok(Some((cell, reserve(context, area)?)))
}

fn cell(context: &mut Context, args: Args<'_>) -> Outcome {
    let [x, y, _, number] = args.values();
    let sheet = sheet_at(context, args.handle(2))?;
    let scale = signed(args.optional(4).unwrap_or(1));
    let cell = Cell::of(number);
    if scale < 1 || cell.is_some_and(|cell| !sheet.has(cell)) {
        return Screen::refuse_drawing(context, Flags::INVAL);
    }
    Screen::draw(context, |painter, view| {
        if let Some(cell) = cell {
            painter.cell(view.point(x, y), &sheet, cell, scale);
        }
    })
}

/// A map both draws and sets a flag. A call that stops for a frame has no flags, so that is left to
/// a second call.
fn lower_map(builder: &mut Builder<'_>) {
    builder.call(map);
    builder.helper(&[], |context, _| Screen::end_drawing(context));
}

fn map(context: &mut Context, args: Args<'_>) -> Outcome {
    let [x, y, columns] = args.values();
    let sheet = sheet_at(context, args.handle(4))?;
    let is_valid = Screen::draw_from(context, args.handle(3), |painter, view, numbers| {
        signed(columns) >= 1 && painter.map(view.point(x, y), columns, numbers, &sheet)
    })?;
    Ok(Reply::flags(if is_valid { Flags::empty() } else { Flags::INVAL }))
}

fn tiled(context: &mut Context, args: Args<'_>) -> Outcome {
    let file = Asset::read(context, Kind::Map, args, 3)?;
    let layer = (args.count() > 4).then(|| args.text(context, 4)).transpose()?;
    let (buffer, size) = tmx::load(context, &file, layer.as_deref())?;
    Ok(Reply::values([buffer.value(), size.width as u64, size.height as u64]))
}
