//! Random numbers. A seed must give the same ones in every release, so the generator is a named
//! one, and the steps from its words to ranges are spelled out here rather than left to `rand`.

use crsn::extension::{Args, FLOAT, Form, INT, Opcode, Outcome, Reads, Reply, Scope, WR};
use crsn::{Context, Flags};
use num_traits::{AsPrimitive, PrimInt, WrappingSub};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone)]
struct Generator(Xoshiro256PlusPlus);

impl Default for Generator {
    fn default() -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(0))
    }
}

/// Starts a machine's random numbers again from a seed. A machine that is given none has seed 0.
pub fn seed(context: &mut Context, seed: u64) {
    *context.state() = Generator(Xoshiro256PlusPlus::seed_from_u64(seed));
}

const RANGES: &[Form] = &[
    Form::new(&[WR.bits()]),
    Form::new(&[WR.integer(), INT.named("max")]),
    Form::new(&[WR.integer(), INT.named("min"), INT.named("max")]),
];

pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("rng", RANGES, |b| match b.count() {
        1 => b.call_with(|mut scope, _| Ok(Reply::int(generator(&mut scope).next_u64()))),
        2 => b.call_with(|scope, args| Ok(integer(scope, [0, args.values::<1>()[0]]))),
        _ => b.call_with(|scope, args| Ok(integer(scope, args.values()))),
    })
    .flags("V(result); for an empty range inval alone, and nothing is written")
    .fails_if("the range is empty")
    .help(
        "Gives a random integer: any 64 bits, or one from min (or 0) to max, both included. A min \
         above the max is tried as a signed range.",
    )
    .example("(rng r0 1 6)\n(rcmp r0 1 6 (eq? (print \"a die's face\")))\n;; out: a die's face"),
    Opcode::new("frng", &[Form::new(&[WR.float(), FLOAT.named("min"), FLOAT.named("max")])], |b| {
        b.call_with(float)
    })
    .flags("F(result); unless both are finite and min ≤ max, inval alone, and nothing is written")
    .fails_if("the range is empty or endless")
    .help("Gives a random float from min to max.")
    .example(
        "(frng r0 -1.0 1.0)\n(fcmpr r0 -1.0 1.0 (eq? (print \"in range\")))\n;; out: in range",
    ),
];

#[inline(always)]
fn generator<'a>(scope: &'a mut Scope<'_, Reads>) -> &'a mut Xoshiro256PlusPlus {
    if scope.can_record(size_of::<Generator>()) {
        record(scope);
    }
    &mut scope.state::<Generator>().0
}

#[cold]
fn record(scope: &mut Scope<'_, Reads>) {
    let before = scope.state::<Generator>().clone();
    scope.on_undo(0, |context| {
        *context.state() = before;
        Ok(())
    });
}

/// How far `max` is above `min` when both are read as `T`, if it is not below.
fn distance<T: PrimInt + WrappingSub + AsPrimitive<u64>>(min: u64, max: u64) -> Option<u64>
where
    u64: AsPrimitive<T>,
{
    let min: T = min.as_();
    let max: T = max.as_();
    (min <= max).then(|| max.wrapping_sub(&min).as_())
}

#[inline]
fn integer(mut scope: Scope<'_, Reads>, [min, max]: [u64; 2]) -> Reply {
    match distance::<u64>(min, max).or_else(|| distance::<i64>(min, max)) {
        Some(distance) => Reply::int(min.wrapping_add(up_to(generator(&mut scope), distance))),
        None => Reply::flags(Flags::INVAL),
    }
}

/// Uniform from 0 to `max`, by Lemire's method: the top half of a product, tried again where it
/// would be biased.
#[inline]
fn up_to(generator: &mut Xoshiro256PlusPlus, max: u64) -> u64 {
    let Some(count) = max.checked_add(1) else { return generator.next_u64() };
    loop {
        let product = u128::from(generator.next_u64()) * u128::from(count);
        let low = product as u64;
        if low >= count || low >= count.wrapping_neg() % count {
            return (product >> 64) as u64;
        }
    }
}

fn float(mut scope: Scope<'_, Reads>, args: Args<'_>) -> Outcome {
    let [min, max] = args.values().map(f64::from_bits);
    if !(min.is_finite() && max.is_finite() && min <= max) {
        return Ok(Reply::flags(Flags::INVAL));
    }
    let share = (generator(&mut scope).next_u64() >> 11) as f64 / (1u64 << 53) as f64;
    // `max - min` could overflow; a weighted sum cannot, by more than the clamp puts right.
    Ok(Reply::float((min * (1.0 - share) + max * share).clamp(min, max)))
}
