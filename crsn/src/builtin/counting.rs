//! The three slots that a `for` is made of. A program cannot write them itself.
//!
//! ```text
//! (for-start counter limit from to STEP :end)
//! (for-value NAME counter)                     <- :head
//! body…
//! (for-next counter limit STEP :head)
//! ```

use crate::ir::{Binary, Compare};
use crate::opcode::{Builder, CONST, Flow, Form, INT, LABEL, Label, Opcode, RD, RW, Test, WR};
use crate::operand::{Operand, Place};

pub(crate) const FOR_START: Opcode = Opcode::new(
    "for-start",
    &[Form::new(&[WR.integer(), WR.integer(), INT, INT, CONST, LABEL])],
    start,
)
.keeps_flags()
.flow(Flow::Table);

pub(crate) const FOR_VALUE: Opcode =
    Opcode::new("for-value", &[Form::new(&[WR.integer(), RD])], |b| {
        let counter = b.read(1);
        b.write(0, counter);
    })
    .keeps_flags();

pub(crate) const FOR_NEXT: Opcode =
    Opcode::new("for-next", &[Form::new(&[RW.integer(), RD, CONST, LABEL])], next)
        .keeps_flags()
        .flow(Flow::Table);

/// Whether the counter can be compared with `to` itself: no step from below it wraps around.
/// Otherwise the limit is the very value that the counter has after the last round.
pub(crate) fn stays_in_range(to: &Operand, step: i64) -> bool {
    match *to {
        Operand::Value(Place::Constant(to), _) => {
            to.cast_signed().checked_add(step - step.signum()).is_some()
        }
        _ => step.unsigned_abs() == 1,
    }
}

fn step_and_label(b: &Builder<'_>) -> (i64, Label) {
    let [.., Operand::Value(Place::Constant(step), _), Operand::Label(label)] = b.operands[..]
    else {
        unreachable!("the last two operands are the step and a label")
    };
    (step.cast_signed(), b.landing(b.links.label(label)))
}

fn is_before(step: i64) -> Compare {
    if step > 0 { Compare::SLt } else { Compare::SGt }
}

fn start(b: &mut Builder<'_>) {
    let (step, end) = step_and_label(b);
    let from = b.read(2);
    let to = b.read(3);
    b.emitter.branch(!Test::new(from, is_before(step), to), end);
    let mut limit = to;
    if !stays_in_range(&b.operands[3], step) {
        let [low, high] = if step > 0 { [from, to] } else { [to, from] };
        let distance = b.binary(Binary::Sub, high, low);
        let within = b.binary(Binary::Sub, distance, 1);
        let more_rounds = b.binary(Binary::UDiv, within, step.unsigned_abs());
        let rounds = b.binary(Binary::Add, more_rounds, 1);
        let whole_way = b.binary(Binary::Mul, rounds, step.cast_unsigned());
        limit = b.binary(Binary::Add, from, whole_way);
    }
    b.write(1, limit);
    b.write(0, from);
}

fn next(b: &mut Builder<'_>) {
    let (step, head) = step_and_label(b);
    let counter = b.read(0);
    let counter = b.binary(Binary::Add, counter, step.cast_unsigned());
    b.write(0, counter);
    let limit = b.read(1);
    let goes_on = if stays_in_range(&b.operands[1], step) { is_before(step) } else { Compare::Ne };
    b.emitter.branch(Test::new(counter, goes_on, limit), head);
    // The counter may be NAME itself, which keeps its last value.
    let last = b.binary(Binary::Sub, counter, step.cast_unsigned());
    b.write(0, last);
}
