//! Opening the screen, setting it up and showing frames.

use std::time::Duration;

use crsn::Flags;
use crsn::extension::{Args, Builder, Context, Form, INT, ITEM, Opcode, Outcome, Reply, Stop};

use crate::screen::{Request, Screen};
use crate::size::Size;

pub(super) const AUTO_BLIT: u64 = 1;
pub(super) const FPS: u64 = 2;
pub(super) const UPSCALE: u64 = 3;
pub(super) const TEXT_SCALE: u64 = 5;

/// What `sc-poll` and `(sc-blit 0)` add to a virtual clock.
const POLL_TIME: Duration = Duration::from_micros(100);

const MAX_TITLE_CHARS: usize = 256;

const SIZE: &[Form] = &[Form::new(&[INT.named("width"), INT.named("height")])];
const OPTION: &[Form] = &[Form::new(&[INT.named("option"), INT.named("value")])];

#[rustfmt::skip]
pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("sc-init", SIZE, |b| b.call(init))
        .help(
            "Opens a black window, from 1 to 8192 pixels a side. A second call resizes and clears \
             it.",
        )
        .example(
            "(sc-init 320 200)\n\
             (sc-rd r0 319 199)\n\
             (print r0)\n\
             ;; out: 0",
        ),
    Opcode::new("sc-opt", OPTION, |b| b.call(set_option))
        .help(
            "Sets SCREEN_AUTO_BLIT (0 or 1; on at first), SCREEN_FPS (1 to 1000; 60 at first), \
             SCREEN_TEXT_SCALE (1 to 256) or SCREEN_UPSCALE (1 to 256), which makes each pixel a \
             square of that side in a window of the same size.",
        )
        .flags("inval for a bad option or value")
        .example(
            "(sc-init 320 200)\n\
             (sc-opt SCREEN_UPSCALE 4)\n\
             (sc-wr 80 0 #ffffff (ov? (print \"80 by 50 now\")))\n\
             ;; out: 80 by 50 now",
        ),
    Opcode::new("sc-blit", &[Form::new(&[INT.named("force").optional()])], lower_blit)
        .help(
            "Shows a frame, waits for the next frame's deadline, and updates the keys and the \
             mouse. With 0 it never waits, and does the rest only if auto-blit is on and a frame \
             is due.",
        )
        .example(
            "(sc-init 320 200)\n\
             (sc-opt SCREEN_FPS 10)\n\
             (sc-blit)\n\
             (sc-blit)\n\
             (time r0)\n\
             (div r0 1000)\n\
             (print r0 \" ms\")\n\
             ;; out: 200 ms",
        ),
    Opcode::new("sc-poll", &[Form::new(&[])], |b| b.call(poll))
        .help("Updates the keys and the mouse, and ends the program if the window was closed.")
        .example(
            "(sc-init 320 200)\n\
             (sc-poll)\n\
             (sc-key r0 KEY_Space)\n\
             (print r0)\n\
             ;; out: 0",
        ),
    Opcode::new("sc-title", &[Form::new(&[ITEM.many()])], |b| b.call(set_title))
        .help("Sets the window's title to the items, as `print` would write them.")
        .example(
            "(sc-init 320 200)\n\
             (ld r0 3)\n\
             (sc-title \"Level \" r0)\n\
             (print \"titled\")\n\
             ;; out: titled",
        ),
];

fn init(context: &mut Context, args: Args<'_>) -> Outcome {
    let [width, height] = args.values();
    let size = Size::new(width, height).ok_or_else(|| {
        let width = width.cast_signed();
        let height = height.cast_signed();
        Stop::fault(format!(
            "a screen cannot be {width}×{height}: each side must be from 1 to {}",
            Size::MAX_SIDE
        ))
    })?;
    match context.state::<Screen>().opened.take() {
        Some((answered, opened)) if answered == size => opened.map_err(Stop::fault)?,
        _ => {
            // The limits come first, so that no window opens for a screen that is refused.
            context.charge(size.area())?;
            let growth =
                size.area().saturating_sub(context.canvas().pixels().len()) * size_of::<u32>();
            context.allocate(growth)?;
            context.release(growth);
            Screen::ask(context, Request::Open(size));
            return Err(Stop::blocked());
        }
    }
    Screen::reset(context, size)?;
    Ok(Reply::none())
}

fn set_option(context: &mut Context, args: Args<'_>) -> Outcome {
    let now = context.now();
    let [option, value] = args.values();
    match (option, value) {
        (AUTO_BLIT, 0 | 1) => Screen::set_up(context, |it| it.options.auto_blit = value == 1),
        (FPS, 1..=1000) => Screen::set_up(context, |it| it.pacer.set_fps(value as u32, now)),
        (UPSCALE, 1..=256) => {
            Screen::set_up(context, |it| it.options.view.upscale = value as usize)
        }
        (TEXT_SCALE, 1..=256) => Screen::set_up(context, |it| it.options.text_scale = value as u32),
        _ => Screen::of(context).map(|_| Reply::flags(Flags::INVAL)),
    }
}

fn lower_blit(builder: &mut Builder<'_>) {
    if builder.count() == 0 {
        // Reading the keys after the wait, rather than with the frame, saves a frame of lag.
        builder.call(|context, _| paced_frame(context, false));
        builder.call(|context, _| update(context));
    } else {
        builder.call(|context, args| {
            if args.value(0) == 0 { frame_if_due(context) } else { paced_frame(context, true) }
        });
    }
}

fn paced_frame(context: &mut Context, updates: bool) -> Outcome {
    let now = context.now();
    let is_real = !context.has_virtual_clock();
    let pace = Screen::of(context)?.pacer.pace(now, is_real);
    Screen::ask(context, Request::PacedFrame { pace, updates });
    Err(Stop::attention_then_sleep_until(pace.wait_until))
}

fn frame_if_due(context: &mut Context) -> Outcome {
    context.advance_clock(POLL_TIME);
    let now = context.now();
    let screen = Screen::of(context)?;
    if !(screen.options.auto_blit && screen.pacer.is_due(now)) {
        return Ok(Reply::none());
    }
    screen.pacer.count_auto_frame(now);
    Screen::ask(context, Request::AutoFrame);
    Err(Stop::attention())
}

fn poll(context: &mut Context, _: Args<'_>) -> Outcome {
    Screen::of(context)?;
    context.advance_clock(POLL_TIME);
    update(context)
}

fn update(context: &mut Context) -> Outcome {
    Screen::ask(context, Request::Update);
    Err(Stop::attention())
}

fn set_title(context: &mut Context, args: Args<'_>) -> Outcome {
    Screen::of(context)?;
    let title = args.items(context, 0)?.chars().take(MAX_TITLE_CHARS).collect();
    Screen::ask(context, Request::Title(title));
    Err(Stop::attention())
}
