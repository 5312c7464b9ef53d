//! Reading the keys and the mouse.

use crsn::Flags;
use crsn::extension::{Args, Context, Form, INT, Opcode, Outcome, Reply, WR};

use crate::controls::Control;
use crate::screen::Screen;
use crate::size::Size;

const KEY: &[Form] = &[Form::new(&[WR, INT.named("key")])];

#[rustfmt::skip]
pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("sc-key", KEY, |b| b.call(key))
        .help(
            "Gives 1 if a key, such as KEY_Space, was down at the latest update or tapped just \
             before it, else 0.",
        )
        .flags("z or pos; also inval for a key above 127")
        .example(
            "(sc-init 320 200)\n\
             (sc-blit)\n\
             (sc-key _ KEY_Left (z? (print \"not held\")))\n\
             ;; out: not held",
        ),
    Opcode::new("sc-hit", KEY, |b| b.call(take_hit))
        .help(
            "Gives 1 once for each press of a key, however long it is held, else 0. A press keeps \
             until it is read.",
        )
        .flags("z or pos; also inval for a key above 127")
        .example(
            "(sc-init 320 200)\n\
             (sc-blit)\n\
             (sc-hit _ KEY_Space (z? (print \"no press\")))\n\
             ;; out: no press",
        ),
    Opcode::new("sc-mbtn", &[Form::new(&[WR, INT.named("button")])], |b| b.call(button))
        .help(
            "Gives 1 if MBTN_LEFT, MBTN_RIGHT or MBTN_MIDDLE was down at the latest update, else \
             0.",
        )
        .flags("z or pos; also inval for another button")
        .example(
            "(sc-init 320 200)\n\
             (sc-blit)\n\
             (sc-mbtn r0 MBTN_LEFT)\n\
             (print r0)\n\
             ;; out: 0",
        ),
    Opcode::new("sc-mouse", &[Form::new(&[WR.named("x"), WR.named("y")])], |b| b.call(mouse))
        .help(
            "Gets the pixel under the mouse at the latest update. Outside the window it writes \
             nothing.",
        )
        .flags("ov outside the window")
        .example(
            "(sc-init 320 200)\n\
             (sc-blit)\n\
             (sc-mouse r0 r1 (ov? (print \"outside\")))\n\
             ;; out: outside",
        ),
];

fn unknown() -> Reply {
    Reply::int(0).with_flags(Flags::INVAL)
}

fn key(context: &mut Context, args: Args<'_>) -> Outcome {
    is_pressed(context, Control::key(args.value(1)))
}

fn button(context: &mut Context, args: Args<'_>) -> Outcome {
    is_pressed(context, Control::button(args.value(1)))
}

fn is_pressed(context: &mut Context, control: Option<Control>) -> Outcome {
    let input = &Screen::of(context)?.input;
    Ok(control.map_or_else(unknown, |control| Reply::int(input.is_pressed(control).into())))
}

fn take_hit(context: &mut Context, args: Args<'_>) -> Outcome {
    let input = &mut Screen::of(context)?.input;
    let Some(key) = Control::key(args.value(1)) else { return Ok(unknown()) };
    if *input.hits(key) == 0 {
        return Ok(Reply::int(0));
    }
    *input.hits(key) -= 1;
    context.on_undo(0, move |context| {
        *context.state::<Screen>().input.hits(key) += 1;
        Ok(())
    });
    Ok(Reply::int(1))
}

fn mouse(context: &mut Context, _: Args<'_>) -> Outcome {
    let size = Size::of(context.canvas());
    let screen = Screen::of(context)?;
    Ok(match screen.input.mouse.map(|point| [point.x, point.y].map(usize::from)) {
        Some([x, y]) if x < size.width && y < size.height => {
            Reply::values([x, y].map(|coordinate| (coordinate / screen.options.upscale) as u64))
        }
        _ => Reply::flags(Flags::OV),
    })
}
