//! `ldn` and `lds`: many loads in one instruction.

use crate::flags::Flags;
use crate::ir::{Access, Binary, Compare, Inst, Reg, Val};
use crate::opcode::{Builder, Label, Test, Value};
use crate::operand::{Leaf, Operand, Place};
use crate::runtime::{Args, Context, Handle, Meter, Origin, Outcome, Reason, Reply, Stop};

/// A run of loads into the first operand that stops at the first failure.
struct Loads {
    /// The value of the latest load, and the flags of its failure.
    last: Reg,
    failure: Reg,
    end: Label,
}

impl Loads {
    /// The loads happen only if the tests hold.
    fn begin(b: &mut Builder<'_>, tests: &[Test]) -> Self {
        let last = b.emitter.variable(Val::Imm(0));
        let failure = b.emitter.variable(Val::Imm(0));
        Self { last, failure, end: b.emitter.begin_if(tests) }
    }

    fn stop_if_failed(&self, b: &mut Builder<'_>) {
        b.emitter.branch(Test::new(Value(Val::Reg(self.failure)), Compare::Ne, 0), self.end);
    }

    /// One `ld`. `stores_failed` is whether a register gets the 0 of a failed read.
    fn load(&self, b: &mut Builder<'_>, source: &Operand, stores_failed: bool) {
        let first_temp = b.emitter.temps;
        let last = Val::Reg(self.last);
        let status = self.failure;
        let value = match source {
            &Operand::Value(place, _) | &Operand::Object(place, _) => b.peek(place),
            Operand::At(at) => b.read_item(at),
            _ => unreachable!("a source is read"),
        };
        let can_fail = matches!(source, Operand::Object(..));
        if can_fail {
            b.emitter.expect_globals_to_change();
            b.emitter.push(Inst::Take {
                dst: self.last,
                status,
                handle: value,
                access: Access::Mode,
            });
        } else {
            b.emitter.assign(self.last, value);
        }
        if stores_failed {
            store_like_register(b, last);
        }
        if can_fail {
            self.stop_if_failed(b);
        }
        match b.operands[0] {
            Operand::Object(place, _) => {
                let handle = b.peek(place);
                let handle = b.emitter.resolve(handle);
                b.emitter.push(Inst::Put {
                    status,
                    handle,
                    value: self.last,
                    access: Access::Mode,
                });
                self.stop_if_failed(b);
            }
            _ if !stores_failed => store_like_register(b, last),
            _ => {}
        }
        b.emitter.release_temps(first_temp);
    }

    /// Repeats `body` for as long as it does not leave, counting a step for each 64 rounds.
    fn repeat(&self, b: &mut Builder<'_>, body: impl FnOnce(&mut Builder<'_>, Value)) {
        let rounds = b.emitter.variable(Val::Imm(0));
        let head = b.emitter.loop_head();
        let next = b.binary(Binary::Add, Value(Val::Reg(rounds)), 1);
        b.emitter.assign(rounds, next.0);
        if b.counts_cycles() {
            let end = b.emitter.begin_if(&[!Test::any_bits(
                Value(Val::Reg(rounds)),
                Meter::VALUES_PER_STEP as u64 - 1,
            )]);
            charge(b, Meter::VALUES_PER_STEP);
            b.emitter.end_nested(end);
        }
        body(b, Value(Val::Reg(rounds)));
        b.emitter.jump(head);
    }

    /// Gives the latest value.
    fn finish(self, b: &mut Builder<'_>) -> Value {
        b.emitter.end_nested(self.end);
        b.add_transfer_flags(self.failure, Origin::Itself);
        Value(Val::Reg(self.last))
    }
}

/// Writes the first operand, unless it is an object.
fn store_like_register(b: &mut Builder<'_>, value: Val) {
    let operands = b.operands;
    match &operands[0] {
        &Operand::Value(Place::Register(register), _) => b.emitter.write(register, value),
        Operand::At(at) => b.write_item(at, value),
        _ => {}
    }
}

/// Works out the index of each `(at …)`, once for all the loads.
fn locate_items(b: &mut Builder<'_>) {
    let operands = b.operands;
    for operand in &operands[..2] {
        operand.each_leaf(&mut |leaf| {
            if let Leaf::At(at) = leaf {
                b.locate(at);
            }
        });
    }
}

fn charge(b: &mut Builder<'_>, values: usize) {
    b.helper(&[], move |context, _| {
        context.charge(values)?;
        let pauses = context.meter.pauses_inside && context.meter.is_budget_spent();
        if pauses { Err(Stop::new(Reason::BudgetSpent)) } else { Ok(Reply::none()) }
    });
}

pub(super) fn load_repeatedly(b: &mut Builder<'_>) {
    locate_items(b);
    let count = b.read(2);
    let any = Test::new(count, Compare::Ne, 0);
    let loads = Loads::begin(b, &[any]);
    loads.repeat(b, |b, rounds| {
        loads.load(b, &b.operands[1], true);
        b.emitter.branch(Test::new(rounds, Compare::Eq, count), loads.end);
    });
    let last = loads.finish(b);
    b.require(any);
    b.int_flags(last);
}

pub(super) fn load_sequence(b: &mut Builder<'_>) {
    locate_items(b);
    let into_object = matches!(b.operands[0], Operand::Object(..));
    match &b.operands[1] {
        Operand::Text(_) => b.call(|context, args| {
            let text = args.literal(1).unwrap_or_default();
            context.charge(text.chars().count())?;
            load_all(context, args, text.chars().map(u64::from))
        }),
        // No load can change what a later one reads, so all can be read first.
        Operand::List(items)
            if items.is_empty()
                || into_object && items.iter().all(|item| matches!(item, Operand::Value(..))) =>
        {
            b.call(|context, args| {
                context.charge(args.list(1).len())?;
                load_all(context, args, args.list(1).iter().copied())
            });
        }
        Operand::List(items) => {
            if b.counts_cycles() && items.len() >= Meter::VALUES_PER_STEP {
                charge(b, items.len());
            }
            let loads = Loads::begin(b, &[]);
            items.iter().for_each(|item| loads.load(b, item, true));
            let last = loads.finish(b);
            b.int_flags(last);
        }
        source => load_from_object(b, source),
    }
}

fn load_from_object(b: &mut Builder<'_>, source: &Operand) {
    let handle = b.handle(1);
    let is_array = b.helper(&[handle], |context, args| {
        let [handle] = args.values();
        Ok(Reply::values([context.objects.is_array(Handle::new(handle)).into()]))
    });
    let is_array = Test::new(is_array, Compare::Ne, 0);

    let loads = Loads::begin(b, &[!is_array]);
    loads.repeat(b, |b, _| loads.load(b, source, false));
    loads.finish(b);

    b.require(is_array);
    b.call(|context, args| {
        let items = context.copy_of_array(args.handle(1))?;
        context.charge(items.len())?;
        load_all(context, args, items.into_iter())
    });
}

/// Loads values that cannot fail to be read into the sink.
fn load_all(
    context: &mut Context,
    args: Args<'_>,
    mut values: impl DoubleEndedIterator<Item = u64>,
) -> Outcome {
    let Some(sink) = args.sink(0) else {
        return Ok(values.next_back().map_or(Reply::none(), Reply::int));
    };
    let mut flags = Flags::empty();
    for value in values {
        let failure = context.write(sink, value)?;
        flags = Flags::of_int(value) | failure;
        if !failure.is_empty() {
            break;
        }
    }
    Ok(Reply::flags(flags))
}
