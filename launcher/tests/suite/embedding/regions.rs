//! Memory that an extension owns, and that the engines reach inline.

use std::time::Duration;

use crsn::extension::{
    Args, Builder, Form, Object, Opcode, Outcome, RD, RegionKey, Reply, Taken, WR,
};
use crsn::{Context, Flags};

use super::*;

macro_rules! keys {
    ($($name:ident: $element:ty),*) => {$(
        enum $name {}

        impl RegionKey for $name {
            type Element = $element;
        }
    )*};
}

keys!(Bytes: u8, Halves: u16, Quads: u32, Words: u64, Incoming: u16, Outgoing: u32);

/// The values of each call that the engines could not do without.
#[derive(Default)]
struct Calls(Vec<Vec<u64>>);

fn note(context: &mut Context, values: &[u64]) {
    context.state::<Calls>().0.push(values.to_vec());
}

fn calls(machine: &mut Machine) -> Vec<Vec<u64>> {
    machine.context().state::<Calls>().0.clone()
}

fn peek<K: RegionKey>(b: &mut Builder<'_>) {
    let place = b.inputs();
    let value = b.load::<K>(place, |context, args| {
        note(context, &args.values::<2>());
        Ok(Reply::values([404]).with_flags(Flags::OV))
    });
    b.write(0, value);
}

fn poke<K: RegionKey>(b: &mut Builder<'_>) {
    let [column, row, value] = b.inputs();
    b.store::<K>([column, row], value, |context, args| {
        note(context, &args.values::<3>());
        Ok(Reply::flags(Flags::OV))
    });
}

fn resize(context: &mut Context, args: Args<'_>) -> Outcome {
    context.region::<Words>().replace(vec![1; args.value(0) as usize]);
    Ok(Reply::none())
}

const PEEK: &[Form] = &[Form::new(&[WR, RD, RD])];
const POKE: &[Form] = &[Form::new(&[RD, RD, RD])];
const OPCODES: &[Opcode] = &[
    Opcode::new("peek-b", PEEK, peek::<Bytes>),
    Opcode::new("poke-b", POKE, poke::<Bytes>),
    Opcode::new("peek-h", PEEK, peek::<Halves>),
    Opcode::new("poke-h", POKE, poke::<Halves>),
    Opcode::new("peek-q", PEEK, peek::<Quads>),
    Opcode::new("poke-q", POKE, poke::<Quads>),
    Opcode::new("peek", PEEK, peek::<Words>),
    Opcode::new("poke", POKE, poke::<Words>),
    Opcode::new("resize", &[Form::new(&[RD])], |b| b.call(resize)),
];

/// Gives 0, 1, 2 and so on, which it fetches ten at a time.
struct Counter(u16);

impl Object for Counter {
    fn kind(&self) -> &'static str {
        "counter"
    }

    fn read(&mut self, context: &mut Context) -> Outcome<Taken> {
        note(context, &[]);
        let buffer = context.region::<Incoming>();
        if buffer.window().is_empty() {
            buffer.replace((self.0..self.0 + 10).collect());
            buffer.set_window(0..10);
            self.0 += 10;
        }
        let next = buffer.window().start;
        buffer.set_window(next + 1..10);
        Ok(Ok(buffer.elements()[next].into()))
    }
}

/// Keeps what is written to it, which it collects nine at a time.
struct Tape;

#[derive(Default)]
struct Recorded(Vec<u64>);

impl Object for Tape {
    fn kind(&self) -> &'static str {
        "tape"
    }

    fn write(&mut self, context: &mut Context, value: u64) -> Outcome<Flags> {
        note(context, &[value]);
        self.flush(context)?;
        context.state::<Recorded>().0.push(value);
        Ok(Flags::empty())
    }

    fn flush(&mut self, context: &mut Context) -> Outcome<()> {
        let buffer = context.region::<Outgoing>();
        let filled = buffer.window().start;
        let old = buffer.replace(vec![0; 9]);
        buffer.set_window(0..9);
        context.state::<Recorded>().0.extend(old[..filled].iter().copied().map(u64::from));
        Ok(())
    }
}

fn device() -> Extension {
    Extension::new("device")
        .opcodes(OPCODES)
        .input_region::<Incoming>("counter", u64::MAX, || Box::new(Counter(0)))
        .output_region::<Outgoing>("tape", u32::MAX.into(), || Box::new(Tape))
}

#[test]
fn elements_of_each_size_keep_their_low_bits_and_leave_their_neighbours() {
    fn check<K: RegionKey>(suffix: &str, highest: u64)
    where
        K::Element: Into<u64>,
    {
        let source = format!(
            "(loop (poke{suffix} 1 r0 -1) (peek{suffix} g0 1 r0) (peek{suffix} r1 2 r0) (or g1 r1)
                   (add r0 1) (cmp r0 50 (eq? (break))))"
        );
        on_every_engine(device(), &source, |machine| {
            machine.context().region::<K>().replace_rows(3, 50, vec![Default::default(); 150]);
            assert_eq!((machine.run(), machine.global(0), machine.global(1)), (ENDED, highest, 0));
            assert_eq!(calls(machine).len(), 0);
            let region = machine.context().region::<K>();
            let elements: Vec<u64> = region.elements().iter().map(|&it| it.into()).collect();
            assert_eq!((elements, region.stores()), ([0, highest, 0].repeat(50), 50));
        });
    }
    check::<Bytes>("-b", u8::MAX.into());
    check::<Halves>("-h", u16::MAX.into());
    check::<Quads>("-q", u32::MAX.into());
    check::<Words>("", u64::MAX);
}

#[test]
fn a_place_outside_the_rows_is_a_call() {
    let source = "(poke 2 2 7 (ov? (halt 1))) (poke 3 0 8 (nov? (halt 2))) (poke 0 3 9) \
        (peek g0 -1 1 (nov? (halt 3))) (peek g1 2 2 (ov? (halt 4))) (peek-b _ 0 0)";
    on_every_engine(device(), source, |machine| {
        machine.context().region::<Words>().replace_rows(3, 3, vec![0; 9]);
        assert_eq!((machine.run(), machine.global(0), machine.global(1)), (ENDED, 404, 7));
        assert_eq!(calls(machine), [&[3, 0, 8][..], &[0, 3, 9], &[u64::MAX, 1], &[0, 0]]);
    });
}

#[test]
fn a_quota_bounds_the_stores_and_moves_a_virtual_clock() {
    let source = "(loop (poke 0 0 r0) (add r0 1) (cmp r0 102 (eq? (break))))";
    on_every_engine(device(), source, |machine| {
        let region = machine.context().region::<Words>();
        region.replace(vec![0]);
        region.set_quota(100, Duration::from_millis(1));
        assert_eq!(machine.run(), ENDED);
        assert_eq!(calls(machine), [[0, 0, 100], [0, 0, 101]]);
        assert_eq!(machine.context().region::<Words>().elements(), [99]);
        assert_eq!(machine.context().now(), Duration::from_millis(100));
    });
}

#[test]
fn a_hot_loop_sees_the_memory_that_a_call_puts_in_place() {
    // In every other round the region is one element too short.
    let source = "(loop (and r1 r0 1) (add r1 r0) (resize r1) (peek r2 r0 0) (add g0 r2) \
        (poke r0 0 5) (add r0 1) (cmp r0 200 (eq? (break))))";
    on_every_engine(device(), source, |machine| {
        assert_eq!((machine.run(), machine.global(0)), (ENDED, 100 * 404 + 100));
    });
}

#[test]
fn a_debugger_can_take_back_a_store() {
    let program = assemble(&registry([device()]), "(poke 0 0 7) (loop)");
    let mut machine = Machine::new(program, Settings::default().history(10));
    machine.context().region::<Words>().replace(vec![3]);
    assert_eq!((machine.run_for(0), machine.step()), (PAUSED, PAUSED));
    assert_eq!(machine.context().region::<Words>().elements(), [7]);
    machine.step_back().unwrap();
    assert_eq!(machine.context().region::<Words>().elements(), [3]);
}

#[test]
fn a_buffered_device_is_called_only_when_its_window_is_used_up() {
    let source = "(loop (ld @tape @counter) (add r0 1) (cmp r0 100 (eq? (break)))) (ld @tape -1)";
    let expected = Vec::from_iter((0..100).chain([u64::MAX]));
    on_every_engine(device(), source, |machine| {
        assert_eq!(machine.run(), ENDED);
        assert_eq!(machine.context().state::<Recorded>().0, expected);
    });
    for engine in [Engine::Interp, Engine::Jit] {
        let program = assemble(&registry([device()]), source);
        let mut machine = Machine::new(program, Settings::default().engine(engine));
        assert_eq!((machine.run(), calls(&mut machine).len()), (ENDED, 10 + 10 + 1));
    }
}
