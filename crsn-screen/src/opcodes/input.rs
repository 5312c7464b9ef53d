//! Reading the keys, the mouse, the pad and typed text.

use crsn::Flags;
use crsn::extension::{Args, Context, Form, INT, Opcode, Outcome, Reply, WR};

use crate::controls::Control;
use crate::input::Input;
use crate::screen::Screen;
use crate::size::Size;

const KEY: &[Form] = &[Form::new(&[WR.integer(), INT.named("key")])];
const POSITION: &[Form] = &[Form::new(&[WR.integer().named("x"), WR.integer().named("y")])];
const BUTTON: &[Form] = &[Form::new(&[WR.integer(), INT.named("button")])];

#[rustfmt::skip]
pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("sc-key", KEY, |b| b.call(|c, args| is_pressed(c, args, Control::key)))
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
    Opcode::new("sc-hit", KEY, |b| b.call(|c, args| take_hit(c, args, Control::key)))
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
    Opcode::new("sc-mbtn", BUTTON, |b| b.call(|c, args| is_pressed(c, args, Control::button)))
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
    Opcode::new("sc-mouse", POSITION, |b| b.call(mouse))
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
    Opcode::new("sc-wheel", &[Form::new(&[WR.integer()])], |b| b.call(take_notches))
        .help("Gives the notches that the wheel has turned since the last read; up is positive.")
        .flags("z, pos or neg")
        .example(
            "(sc-init 320 200)\n\
             (sc-blit)\n\
             (sc-wheel _ (z? (print \"not turned\")))\n\
             ;; out: not turned",
        ),
    Opcode::new("sc-char", &[Form::new(&[WR.integer()])], |b| b.call(take_char))
        .may_miss()
        .help(
            "Gives the next typed character, by the user's layout, with Shift, dead keys and key \
             repeat. Backspace is '\\b' and Enter is '\\n'. Characters keep until they are read.",
        )
        .flags("pos; with none, 0, z and empty")
        .example(
            "(sc-init 320 200)\n\
             (sc-blit)\n\
             (sc-char r0 (empty? (print \"nothing typed\")))\n\
             ;; out: nothing typed",
        ),
    Opcode::new("sc-pad", BUTTON, |b| b.call(|c, args| is_pressed(c, args, Control::pad)))
        .help(
            "As `sc-key`, for a button of the pad. PAD_LEFT, PAD_RIGHT, PAD_UP and PAD_DOWN are \
             the arrows or the keys in the place of WASD, PAD_A is Space or the key in the place \
             of Z, PAD_B that in the place of X, and PAD_START is Enter.",
        )
        .flags("z or pos; also inval for another button")
        .example(
            "(sc-init 320 200)\n\
             (sc-blit)\n\
             (sc-pad _ PAD_LEFT (z? (print \"standing\")))\n\
             ;; out: standing",
        ),
    Opcode::new("sc-pad-hit", BUTTON, |b| b.call(|c, args| take_hit(c, args, Control::pad)))
        .help("As `sc-hit`, for a button of the pad: 1 once for each press, else 0.")
        .flags("z or pos; also inval for another button")
        .example(
            "(sc-init 320 200)\n\
             (sc-blit)\n\
             (sc-pad-hit _ PAD_A (z? (print \"no jump\")))\n\
             ;; out: no jump",
        ),
];

/// Finds a control by the number that a program knows it by.
type Numbering = fn(u64) -> Option<Control>;

fn unknown() -> Reply {
    Reply::int(0).with_flags(Flags::INVAL)
}

fn is_pressed(context: &mut Context, args: Args<'_>, numbered: Numbering) -> Outcome {
    let input = &Screen::of(context)?.input;
    let control = numbered(args.value(1));
    Ok(control.map_or_else(unknown, |control| Reply::int(input.is_pressed(control).into())))
}

fn take_hit(context: &mut Context, args: Args<'_>, numbered: Numbering) -> Outcome {
    let input = &mut Screen::of(context)?.input;
    let Some(control) = numbered(args.value(1)) else { return Ok(unknown()) };
    if *input.hits(control) == 0 {
        return Ok(Reply::int(0));
    }
    *input.hits(control) -= 1;
    on_undo(context, move |input| *input.hits(control) += 1);
    Ok(Reply::int(1))
}

fn take_notches(context: &mut Context, _: Args<'_>) -> Outcome {
    let notches = std::mem::take(&mut Screen::of(context)?.input.wheel);
    on_undo(context, move |input| input.wheel = notches);
    Ok(Reply::int(notches.cast_unsigned()))
}

fn take_char(context: &mut Context, _: Args<'_>) -> Outcome {
    let Some(c) = Screen::of(context)?.input.typed.pop_front() else {
        return Ok(Reply::failed(Flags::EMPTY | Flags::Z));
    };
    on_undo(context, move |input| input.typed.push_front(c));
    Ok(Reply::int(c.into()))
}

fn on_undo(context: &mut Context, put_back: impl FnOnce(&mut Input) + Send + 'static) {
    context.on_undo(0, |context| {
        put_back(&mut context.state::<Screen>().input);
        Ok(())
    });
}

fn mouse(context: &mut Context, _: Args<'_>) -> Outcome {
    let size = Size::of(context.canvas());
    let screen = Screen::of(context)?;
    Ok(match screen.input.mouse.map(|point| [point.x, point.y].map(usize::from)) {
        Some([x, y]) if x < size.width && y < size.height => Reply::values(
            [x, y].map(|coordinate| (coordinate / screen.options.view.upscale) as u64),
        ),
        _ => Reply::flags(Flags::OV),
    })
}
