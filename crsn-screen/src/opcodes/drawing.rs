//! Pixels, shapes and text, with the camera and the clip.

use crsn::Flags;
use crsn::extension::{Args, Context, Form, INT, ITEM, Opcode, Outcome, Param, Reply, WR};

use crate::paint::{Area, Fill, signed, text_size};
use crate::screen::Screen;

pub(super) const X: Param = INT.named("x");
pub(super) const Y: Param = INT.named("y");
pub(super) const W: Param = INT.named("w");
pub(super) const H: Param = INT.named("h");
const X0: Param = INT.named("x0");
const Y0: Param = INT.named("y0");
const X1: Param = INT.named("x1");
const Y1: Param = INT.named("y1");
const COLOR: Param = INT.named("color");
const PIXEL: &[Form] = &[Form::new(&[X, Y, COLOR])];
const READ: &[Form] = &[Form::new(&[WR.integer().named("color"), X, Y])];
const CIRCLE: &[Form] = &[Form::new(&[X, Y, INT.named("r"), COLOR])];
const RECTANGLE: &[Form] = &[Form::new(&[X, Y, W, H, COLOR])];
const LINE: &[Form] = &[Form::new(&[X0, Y0, X1, Y1, COLOR])];
const TRIANGLE: &[Form] = &[Form::new(&[X0, Y0, X1, Y1, INT.named("x2"), INT.named("y2"), COLOR])];
const MEASURE: &[Form] =
    &[Form::new(&[WR.integer().named("w"), WR.integer().named("h"), ITEM.many()])];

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
    Opcode::new("sc-rd", READ, |b| b.pixel(read_pixel))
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
    Opcode::new("sc-rect", RECTANGLE, |b| b.call(|c, args| rectangle(c, args, Fill::Solid)))
        .help("Fills a rectangle whose top left is x, y. One with a side below 1 is empty.")
        .example(
            "(sc-init 320 200)\n\
             (sc-rect -5 -5 10 10 #ff0000)\n\
             (sc-rd r0 4 4)\n\
             (print (hex r0))\n\
             ;; out: ff0000",
        ),
    Opcode::new("sc-box", RECTANGLE, |b| b.call(|c, args| rectangle(c, args, Fill::Outline)))
        .help("Draws the outermost pixels of the rectangle that `sc-rect` would fill.")
        .example(
            "(sc-init 320 200)\n\
             (sc-box 0 0 10 10 7)\n\
             (sc-rd r0 9 5)\n\
             (sc-rd r1 8 5)\n\
             (print r0 \" \" r1)\n\
             ;; out: 7 0",
        ),
    Opcode::new("sc-tri", TRIANGLE, |b| b.call(triangle))
        .help(
            "Fills a triangle. Its right and bottom edges are left out, so two that share an edge \
             leave no gap and do not overlap.",
        )
        .example(
            "(sc-init 320 200)\n\
             (sc-tri 50 10 90 90 10 90 #00ffff)\n\
             (sc-rd r0 50 50)\n\
             (print (hex r0))\n\
             ;; out: ffff",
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
    Opcode::new("sc-circle", CIRCLE, |b| b.call(|c, args| circle(c, args, Fill::Outline)))
        .help("Draws the outline of a circle around x, y.")
        .example(
            "(sc-init 320 200)\n\
             (sc-circle 50 50 20 #ffffff)\n\
             (sc-rd r0 70 50)\n\
             (print (hex r0))\n\
             ;; out: ffffff",
        ),
    Opcode::new("sc-disc", CIRCLE, |b| b.call(|c, args| circle(c, args, Fill::Solid)))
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
             character takes FONT_W by FONT_H pixels, times SCREEN_TEXT_SCALE, and \"\\n\" starts \
             a line. The font has Latin, Greek and Cyrillic letters.",
        )
        .example(
            "(sc-init 320 200)\n\
             (ld r0 42)\n\
             (sc-text 4 4 #ffffff \"Score: \" r0)\n\
             (print FONT_W \" by \" FONT_H)\n\
             ;; out: 6 by 10",
        ),
    Opcode::new("sc-measure", MEASURE, |b| b.call(measure))
        .help("Gives the width and the height that `sc-text` would cover with these items.")
        .example(
            "(sc-init 320 200)\n\
             (sc-opt SCREEN_TEXT_SCALE 2)\n\
             (sc-measure r0 r1 \"Level \" 12)\n\
             (print r0 \" by \" r1)\n\
             ;; out: 96 by 20",
        ),
    Opcode::new("sc-camera", &[Form::new(&[X, Y])], |b| b.call(set_camera))
        .help(
            "Puts this point at the screen's top left: it is subtracted from the coordinates of \
             all later drawing and of `sc-rd`, but not from the mouse or the clip.",
        )
        .example(
            "(sc-init 320 200)\n\
             (sc-camera 1000 0)\n\
             (sc-wr 1005 7 #00ff00)\n\
             (sc-camera 0 0)\n\
             (sc-rd r0 5 7)\n\
             (print (hex r0))\n\
             ;; out: ff00",
        ),
    Opcode::new("sc-clip", &[Form::new(&[X, Y, W, H]), Form::new(&[])], |b| b.call(set_clip))
        .help(
            "Confines all later drawing, `sc-erase` too, to a rectangle of the screen. With no \
             operands it lifts that.",
        )
        .example(
            "(sc-init 320 200)\n\
             (sc-clip 0 0 10 10)\n\
             (sc-erase 7)\n\
             (sc-clip)\n\
             (sc-rd r0 9 9)\n\
             (sc-rd r1 10 9)\n\
             (print r0 \" \" r1)\n\
             ;; out: 7 0",
        ),
];

/// The engines set most pixels themselves, and call this for the rest.
#[inline(always)]
fn write_pixel(context: &mut Context, args: Args<'_>) -> Outcome {
    let [x, y, colour] = args.values();
    let view = Screen::of(context)?.options.view;
    match view.pixel_at(x, y, context.canvas()) {
        Some(pixel) => Screen::draw(context, |painter, _| painter.pixel(pixel, colour.into())),
        None => Screen::refuse_drawing(context, Flags::OV),
    }
}

#[inline(always)]
fn read_pixel(context: &mut Context, args: Args<'_>) -> Outcome {
    let [x, y] = args.values();
    let view = Screen::of(context)?.options.view;
    let canvas = context.canvas();
    Ok(match view.pixel_at(x, y, canvas) {
        Some([x, y]) => Reply::int(canvas.pixels()[(y * canvas.width() + x) * view.upscale].into()),
        None => Reply::int(0).with_flags(Flags::OV),
    })
}

fn erase(context: &mut Context, args: Args<'_>) -> Outcome {
    Screen::draw(context, |painter, _| painter.erase(args.optional(0).unwrap_or(0).into()))
}

fn rectangle(context: &mut Context, args: Args<'_>, fill: Fill) -> Outcome {
    let [x, y, width, height, colour] = args.values();
    Screen::draw(context, |painter, view| {
        let [x, y] = view.point(x, y);
        let xs = x..x + signed(width);
        let ys = y..y + signed(height);
        match fill {
            Fill::Outline => painter.outline(xs, ys, colour.into()),
            Fill::Solid => painter.rectangle(xs, ys, colour.into()),
        }
    })
}

fn line(context: &mut Context, args: Args<'_>) -> Outcome {
    let [x0, y0, x1, y1, colour] = args.values();
    Screen::draw(context, |painter, view| {
        painter.line(view.point(x0, y0), view.point(x1, y1), colour.into());
    })
}

fn triangle(context: &mut Context, args: Args<'_>) -> Outcome {
    let [x0, y0, x1, y1, x2, y2, colour] = args.values();
    Screen::draw(context, |painter, view| {
        let corners = [view.point(x0, y0), view.point(x1, y1), view.point(x2, y2)];
        painter.triangle(corners, colour.into());
    })
}

fn circle(context: &mut Context, args: Args<'_>, fill: Fill) -> Outcome {
    let [x, y, radius, colour] = args.values();
    Screen::draw(context, |painter, view| {
        painter.circle(view.point(x, y), signed(radius), fill, colour.into());
    })
}

fn text(context: &mut Context, args: Args<'_>) -> Outcome {
    let [x, y, colour] = args.values();
    let text = args.items(context, 3)?;
    let scale = Screen::of(context)?.options.text_scale;
    Screen::draw(context, |painter, view| {
        painter.text(view.point(x, y), &text, scale, colour.into());
    })
}

fn measure(context: &mut Context, args: Args<'_>) -> Outcome {
    let scale = Screen::of(context)?.options.text_scale;
    let size = text_size(&args.items(context, 2)?);
    Ok(Reply::values(size.map(|side| side * u64::from(scale))))
}

fn set_camera(context: &mut Context, args: Args<'_>) -> Outcome {
    Screen::set_up(context, |screen| {
        screen.options.view.camera = args.values().map(u64::cast_signed)
    })
}

fn set_clip(context: &mut Context, args: Args<'_>) -> Outcome {
    let area = (args.count() > 0).then(|| {
        let [x, y, width, height] = args.values().map(u64::cast_signed);
        Area { corner: [x, y], size: [width, height] }
    });
    Screen::set_up(context, |screen| screen.options.view.clip = area)
}
