//! Jumps, calls, and ways to stop.

use std::sync::Arc;

use crate::ir::{Callee, Inst, Reg, Val};
use crate::opcode::{
    Builder, FAR_LABEL, Flow, Form, INT, ITEM, LABEL, Opcode, PASSED, RD, ROUTINE, Role, Value,
    WORD,
};
use crate::operand::{Operand, Place, RoutineId};
use crate::runtime::{FaultKind, Reason, Reply, Stop};

pub(crate) const JUMP: Opcode = Opcode::new("j", &[Form::new(&[LABEL])], jump)
    .keeps_flags()
    .flow(Flow::Jump)
    .help("Jumps to a label of the same block.")
    .example("(j :over)\n(print \"skipped\") ; allow\n(:over)\n(print \"landed\")\n;; out: landed");

pub(super) const OPCODES: &[Opcode] = &[
    Opcode::new("nop", &[Form::new(&[])], |_| {})
        .keeps_flags()
        .help("Does nothing, for one cycle.")
        .example("(cmp 1 2)\n(nop (lt? (print \"still lower\")))\n;; out: still lower"),
    Opcode::new("halt", &[Form::new(&[INT.named("status").optional()])], |b| {
        b.call(|_, args| Err(Stop::exit(args.optional(0).unwrap_or(0) as u8)));
    })
    .flow(Flow::Leave)
    .help("Ends the program, with status 0 or the value's low 8 bits.")
    .example("(halt 3)\n;; status: 3"),
    JUMP,
    Opcode::new("fj", &[Form::new(&[FAR_LABEL])], jump)
        .keeps_flags()
        .flow(Flow::Jump)
        .help("Jumps to a far label anywhere in the program, and keeps the frame.")
        .example("(fj :beyond)\n(barrier)\n(far :beyond)\n(print \"past\")\n;; out: past"),
    Opcode::new("s", &[Form::new(&[INT.named("distance")])], skip)
        .keeps_flags()
        .flow(Flow::Skip)
        .help(
            "Skips by a signed number of slots, within its block: 1 goes on, 2 passes over one \
             instruction, 0 repeats.",
        )
        .example("(s 2)\n(print \"skipped\") ; allow\n(print \"landed\")\n;; out: landed"),
    Opcode::new("jtab", &[Form::new(&[INT.named("index"), LABEL.many()])], jump_table)
        .keeps_flags()
        .flow(Flow::Table)
        .help(
            "Jumps to the label at that index, from 0, in constant time. Goes on if there is \
             none.",
        )
        .example(
            "(jtab 1 :zero :one)\n(:zero)\n(print \"zero\")\n(:one)\n(print \"one\")\n;; out: one",
        ),
    Opcode::new("call", &[Form::new(&[ROUTINE, PASSED])], |b| {
        call(b, |routine| Callee::Direct(known(routine)))
    })
    .keeps_flags()
    .role(Role::Call)
    .help(
        "Calls the routine that takes this many arguments. They arrive in `arg0`…, and its \
         results in `res0`….",
    )
    .example("(proc swap a b (ret b a))\n(call swap 1 2)\n(print res0 res1)\n;; out: 21"),
    Opcode::new("callr", &[Form::new(&[RD.named("routine"), PASSED])], call_value)
        .keeps_flags()
        .role(Role::CallValue)
        .help(
            "Calls a routine value, made by `&name` or `&name/2`. Another value, or a wrong \
             count, is a fault.",
        )
        .example(
            "(proc double n (add n n) (ret n))\n(ld r0 &double)\n(callr r0 4)\n(print res0)\n\
             ;; out: 8",
        ),
    Opcode::new("try", &[Form::new(&[ROUTINE, PASSED])], try_call)
        .flags("inval after a fault")
        .role(Role::Try)
        .fails_if("the routine has faulted")
        .help(
            "Like `call`, but a fault below it comes back here, with its message as a new buffer \
             in `res0`. A limit is not caught.",
        )
        .example(
            "(proc bake (fault \"no butter\"))\n(try bake (inval? (print (str @res0))))\n\
             ;; out: no butter",
        ),
    Opcode::new("ret", &[Form::new(&[PASSED])], ret)
        .keeps_flags()
        .flow(Flow::Leave)
        .role(Role::Return)
        .help(
            "Returns, with these values in the caller's `res0`…. Its other registers and its \
             flags are as before the call.",
        )
        .example("(proc answer (ret 42))\n(call answer)\n(print res0)\n;; out: 42"),
    Opcode::new("fault", &[Form::new(&[WORD]), Form::new(&[ITEM.many()])], |b| {
        b.call(|context, args| {
            let message = args.items(context, 0)?;
            let unnamed = (args.count() == 0).then(|| "the program raised a fault".into());
            Err(FaultKind::Raised(unnamed.unwrap_or(message)).stop())
        });
    })
    .flow(Flow::Leave)
    .help(
        "Stops with a run-time fault. The message is a single bare word, or items as for \
         `print`.",
    )
    .example("(ld r0 7)\n(fault \"too many: \" r0)\n;; status: 1\n;; err: too many: 7"),
    Opcode::new("brk", &[Form::new(&[])], |b| {
        if b.counts_cycles() {
            b.call(|_, _| Err(Stop::new(Reason::Breakpoint)));
        }
    })
    .keeps_flags()
    .help("Stops in the debugger. Otherwise it does nothing.")
    .example("(brk)\n(print \"on\")\n;; out: on"),
];

/// Faults as a skip to that slot would.
fn refuse_jump(b: &mut Builder<'_>, slot: i64) {
    let from = b.emitter.origin;
    // A label just past a barrier may share its slot with the jump's own side of it.
    let fault = b.blocks.skip(from, slot.saturating_sub(from.into())).err();
    let fault = fault.unwrap_or(FaultKind::JumpOverBarrier(None));
    b.helper(&[], move |_, _| Err(fault.clone().stop()));
}

pub(super) fn jump(b: &mut Builder<'_>) {
    let Some(&Operand::Label(label)) = b.operands.last() else {
        unreachable!("a jump has a label")
    };
    let target = b.links.label(label);
    if target.barred {
        refuse_jump(b, target.slot.into())
    } else {
        b.emitter.jump(b.landing(target))
    }
}

fn skip(b: &mut Builder<'_>) {
    const NEAR: i64 = 260;
    const MOST_TABLES: usize = 256;
    let from = b.emitter.origin;
    if let Operand::Value(Place::Constant(distance), _) = b.operands[0] {
        let distance = distance.cast_signed();
        return match b.blocks.skip(from, distance) {
            Ok(slot) => b.emitter.jump(b.skip_landing(slot)),
            Err(_) => refuse_jump(b, distance.saturating_add(from.into())),
        };
    }
    let distance = b.read(0);
    let distance = b.emitter.in_register(distance.0);
    if b.emitter.module.tables.len() < MOST_TABLES {
        // The usual use is a short way forward, into a list of jumps. A table makes that as fast
        // as `jtab`.
        let elsewhere = b.emitter.label();
        let landing = |distance| b.blocks.skip(from, distance).ok().filter(|_| distance > 0);
        let reach = (b.blocks.segment_of.len() as i64 - i64::from(from)).min(NEAR);
        let labels = (0..reach).map(|distance| landing(distance).unwrap_or(elsewhere.0)).collect();
        push_table(b, distance, labels);
        b.emitter.bind(elsewhere);
    }
    let blocks = b.emitter.blocks.get_or_insert_with(|| Arc::new(b.blocks.clone())).clone();
    let slot = b.helper(&[Value(Val::Reg(distance))], move |_, args| {
        let [distance] = args.values();
        let slot = blocks.skip(from, distance.cast_signed()).map_err(FaultKind::stop)?;
        Ok(Reply::values([slot.into()]))
    });
    let slot = b.emitter.in_register(slot.0);
    b.emitter.push(Inst::Skip { slot });
}

fn push_table(b: &mut Builder<'_>, index: Reg, labels: Vec<u32>) {
    b.emitter.push(Inst::Table { index, table: b.emitter.module.tables.len() as u32 });
    b.emitter.module.tables.push(labels);
}

fn jump_table(b: &mut Builder<'_>) {
    let index = b.read(0);
    let index = b.emitter.in_register(index.0);
    let mut table = Vec::new();
    let mut barred = Vec::new();
    for operand in &b.operands[1..] {
        let &Operand::Label(label) = operand else { unreachable!("the rest are labels") };
        let target = b.links.label(label);
        let landing = if target.barred { b.emitter.label() } else { b.landing(target) };
        barred.extend(target.barred.then_some((landing, target.slot)));
        table.push(landing.0);
    }
    push_table(b, index, table);

    let on = b.emitter.label();
    for (landing, slot) in barred {
        b.emitter.jump(on);
        b.emitter.bind(landing);
        b.emitter.release_temps(0);
        refuse_jump(b, slot.into());
    }
    b.emitter.bind(on);
}

fn known(routine: Val) -> RoutineId {
    let Val::Imm(value) = routine else { unreachable!("a routine's name is a constant") };
    RoutineId((value - RoutineId::FIRST_VALUE) as u32)
}

/// Reads the operands and makes the call; `callee` gets the first of them.
fn call(b: &mut Builder<'_>, callee: impl FnOnce(Val) -> Callee) {
    let words = b.read_all().words;
    let callee = callee(b.emitter.resolve(words[0]));
    let count = match callee {
        Callee::Direct(routine) | Callee::Guarded(routine) => {
            b.emitter.module.routines[routine.index()].entry.arguments
        }
        Callee::Indirect(_) => words.len() as u8 - 1,
    };
    for index in 0..count.into() {
        b.emitter
            .assign(Reg::outgoing(index), words.get(1 + index).copied().unwrap_or(Val::Imm(0)));
    }
    b.emitter.push(Inst::Call { callee, count });
    b.emitter.load_cached_globals();
}

fn call_value(b: &mut Builder<'_>) {
    let constant = match b.operands[0] {
        Operand::Value(place @ (Place::Constant(_) | Place::Routine(_)), _) => {
            let value = b.peek(place);
            Some(b.emitter.variable(value))
        }
        _ => None,
    };
    call(b, |routine| Callee::Indirect(routine.reg().or(constant).expect("it is one of the two")));
}

fn try_call(b: &mut Builder<'_>) {
    b.emitter.assign(Reg::FLAGS, Val::Imm(0));
    call(b, |routine| Callee::Guarded(known(routine)));
    let outcome = b.emitter.variable(Val::Reg(Reg::FLAGS));
    b.add_flags(Val::Reg(outcome));
}

fn ret(b: &mut Builder<'_>) {
    let words = b.read_all().words;
    for (index, &word) in words.iter().enumerate() {
        b.emitter.assign(Reg::returned(index), word);
    }
    b.emitter.push(Inst::Ret { count: words.len() as u8 });
}
