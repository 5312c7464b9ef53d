//! Pixels, shapes, text and pictures.

use crsn::Flags;
use crsn::extension::{
    Args, Context, FILE, Form, INT, ITEM, OBJ, Opcode, Outcome, Param, Reply, Stop, WR,
};

use crate::paint::{Fill, Painter, signed, upscaled};
use crate::picture;
use crate::screen::{Request, Screen};

const X: Param = INT.named("x");
const Y: Param = INT.named("y");
const COLOR: Param = INT.named("color");
const PIXEL: &[Form] = &[Form::new(&[X, Y, COLOR])];
const CIRCLE: &[Form] = &[Form::new(&[X, Y, INT.named("r"), COLOR])];
const RECTANGLE: &[Form] = &[Form::new(&[X, Y, INT.named("w"), INT.named("h"), COLOR])];
const LINE: &[Form] =
    &[Form::new(&[INT.named("x0"), INT.named("y0"), INT.named("x1"), INT.named("y1"), COLOR])];
const SPRITE: &[Form] = &[Form::new(&[X, Y, INT.named("width"), OBJ, INT.named("key").optional()])];
const LOAD: &[Form] =
    &[Form::new(&[WR.named("buffer"), WR.named("width"), WR.named("height"), FILE])];

#[rustfmt::skip]
pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("sc-wr", PIXEL, |b| b.plot(write_pixel))
        .help("Sets a pixel to a colour, #RRGGBB. The top left pixel is 0, 0.")
        .flags("ov off the screen")
        .example(
            "(sc-init 320 200)\n\
             (sc-wr 10 20 #ff8000)\n\
             (sc-rd r0 10 20)\n\
             (print (hex r0))\n\
             ;; out: ff8000",
        ),
    Opcode::new("sc-px", PIXEL, |b| b.plot(write_pixel))
        .help("An older name for `sc-wr`.")
        .flags("ov off the screen")
        .example(
            "(sc-init 320 200)\n\
             (sc-px -1 0 #ffffff (ov? (print \"off the screen\")))\n\
             ;; out: off the screen",
        ),
    Opcode::new("sc-rd", &[Form::new(&[WR.named("color"), X, Y])], |b| b.pixel(read_pixel))
        .help("Gets a pixel's colour, or 0 off the screen.")
        .flags("z or pos; also ov off the screen")
        .example(
            "(sc-init 320 200)\n\
             (sc-erase #336699)\n\
             (sc-rd r0 5 5)\n\
             (print (hex r0))\n\
             ;; out: 336699",
        ),
    Opcode::new("sc-erase", &[Form::new(&[COLOR.optional()])], |b| b.call(erase))
        .help("Fills the screen with a colour, or with black.")
        .example(
            "(sc-init 320 200)\n\
             (sc-erase #ffffff)\n\
             (sc-erase)\n\
             (sc-rd r0 0 0)\n\
             (print r0)\n\
             ;; out: 0",
        ),
    Opcode::new("sc-rect", RECTANGLE, |b| b.call(rectangle))
        .help("Fills a rectangle whose top left is x, y. One with a side below 1 is empty.")
        .example(
            "(sc-init 320 200)\n\
             (sc-rect -5 -5 10 10 #ff0000)\n\
             (sc-rd r0 4 4)\n\
             (print (hex r0))\n\
             ;; out: ff0000",
        ),
    Opcode::new("sc-line", LINE, |b| b.call(line))
        .help("Draws a line, both ends included.")
        .example(
            "(sc-init 320 200)\n\
             (sc-line 0 0 100 50 #ffff00)\n\
             (sc-rd r0 50 25)\n\
             (print (hex r0))\n\
             ;; out: ffff00",
        ),
    Opcode::new("sc-circle", CIRCLE, |b| b.call(outline))
        .help("Draws the outline of a circle around x, y.")
        .example(
            "(sc-init 320 200)\n\
             (sc-circle 50 50 20 #ffffff)\n\
             (sc-rd r0 70 50)\n\
             (print (hex r0))\n\
             ;; out: ffffff",
        ),
    Opcode::new("sc-disc", CIRCLE, |b| b.call(disc))
        .help("Fills a circle around x, y.")
        .example(
            "(sc-init 320 200)\n\
             (sc-disc 50 50 20 #ff00ff)\n\
             (sc-rd r0 60 60)\n\
             (print (hex r0))\n\
             ;; out: ff00ff",
        ),
    Opcode::new("sc-text", &[Form::new(&[X, Y, COLOR, ITEM.many()])], |b| b.call(text))
        .help(
            "Draws the items, as `print` would write them, with their top left at x, y. Each \
             Latin-1 character takes FONT_W by FONT_H pixels, and \"\\n\" starts a line.",
        )
        .example(
            "(sc-init 320 200)\n\
             (ld r0 42)\n\
             (sc-text 4 4 #ffffff \"Score: \" r0)\n\
             (print FONT_W \" by \" FONT_H)\n\
             ;; out: 6 by 10",
        ),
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
];

/// The engines set most pixels themselves, and call this for the rest.
#[inline(always)]
fn write_pixel(context: &mut Context, args: Args<'_>) -> Outcome {
    let [x, y, colour] = args.values();
    let upscale = Screen::of(context)?.options.upscale;
    let keeps_undo = context.can_record(0);
    let mut painter = Painter::new(context.canvas(), upscale, keeps_undo);
    if !painter.pixel(x, y, colour.into()) {
        return Screen::refuse_drawing(context, Flags::OV);
    }
    let marks = painter.finish();
    Screen::finish_drawing(context, marks)
}

#[inline(always)]
fn read_pixel(context: &mut Context, args: Args<'_>) -> Outcome {
    let [x, y] = args.values();
    let upscale = Screen::of(context)?.options.upscale;
    let canvas = context.canvas();
    Ok(match (upscaled(x, upscale, canvas.width()), upscaled(y, upscale, canvas.height())) {
        (Some(x), Some(y)) => Reply::int(canvas.pixels()[y * canvas.width() + x].into()),
        _ => Reply::int(0).with_flags(Flags::OV),
    })
}

fn erase(context: &mut Context, args: Args<'_>) -> Outcome {
    Screen::draw(context, |painter| painter.erase(args.optional(0).unwrap_or(0).into()))
}

fn rectangle(context: &mut Context, args: Args<'_>) -> Outcome {
    let [x, y, width, height] = args.values().map(signed);
    Screen::draw(context, |painter| {
        painter.rectangle(x..x + width, y..y + height, args.value(4).into())
    })
}

fn line(context: &mut Context, args: Args<'_>) -> Outcome {
    let [x0, y0, x1, y1] = args.values().map(signed);
    Screen::draw(context, |painter| painter.line([x0, y0], [x1, y1], args.value(4).into()))
}

fn outline(context: &mut Context, args: Args<'_>) -> Outcome {
    circle(context, args, Fill::Outline)
}

fn disc(context: &mut Context, args: Args<'_>) -> Outcome {
    circle(context, args, Fill::Solid)
}

fn circle(context: &mut Context, args: Args<'_>, fill: Fill) -> Outcome {
    let [x, y, radius] = args.values().map(signed);
    Screen::draw(context, |painter| painter.circle([x, y], radius, fill, args.value(3).into()))
}

fn text(context: &mut Context, args: Args<'_>) -> Outcome {
    let text = args.items(context, 3)?;
    Screen::draw(context, |painter| {
        painter.text(args.values().map(signed), &text, args.value(2).into())
    })
}

fn sprite(context: &mut Context, args: Args<'_>) -> Outcome {
    let [x, y, width] = args.values().map(signed);
    let upscale = Screen::of(context)?.options.upscale;
    let keeps_undo = context.can_record(0);
    let (canvas, items) = context.canvas_and_array(args.handle(3))?;
    if width < 1 {
        return Screen::refuse_drawing(context, Flags::INVAL);
    }
    let mut painter = Painter::new(canvas, upscale, keeps_undo);
    painter.sprite([x, y], width, items, args.optional(4));
    let marks = painter.finish();
    Screen::finish_drawing(context, marks)
}

fn load(context: &mut Context, args: Args<'_>) -> Outcome {
    let answer = Screen::of(context)?.loaded.take();
    let name = args.text(context, 3)?;
    let Some((_, file)) = answer.filter(|(answered, _)| *answered == name) else {
        Screen::ask(context, Request::Load(name.into()));
        return Err(Stop::blocked());
    };
    let file = file.map_err(|error| picture::cannot_load(&name, error))?;
    let (buffer, size) = picture::decode(context, &name, &file)?;
    Ok(Reply::values([buffer.value(), size.width as u64, size.height as u64]))
}
