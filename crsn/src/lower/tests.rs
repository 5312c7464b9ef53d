//! Snapshots of lowered code: what a plain run must not pay for.

use super::{Mode, lower};
use crate::extension::{Binary, Compare, Extension, Form, Opcode, RD, Test, WR};
use crate::{Assembler, Flags, Registry, Source};

const OPCODES: &[Opcode] = &[
    Opcode::new("add", &[Form::new(&[WR, RD, RD]).or_short()], |b| {
        let [x, y] = b.inputs();
        let sum = b.binary(Binary::Add, x, y);
        b.flag(Flags::OV, &[Test::new(sum, Compare::ULt, x)]);
        b.int_result(sum);
    }),
    Opcode::new("cmp", &[Form::new(&[RD, RD])], |b| {
        let [x, y] = b.inputs();
        for (flag, compare) in
            [(Flags::LT, Compare::ULt), (Flags::EQ, Compare::Eq), (Flags::GT, Compare::UGt)]
        {
            b.flag(flag, &[Test::new(x, compare, y)]);
        }
    }),
];

fn lowered(source: &str) -> Vec<String> {
    let registry = Registry::new([Extension::new("test").opcodes(OPCODES)]).unwrap();
    let program = Assembler::new(&registry).assemble(Source::new("test", source)).unwrap();
    lower(&program.0, Mode::Fast).insts.iter().map(|inst| format!("{inst:?}")).collect()
}

#[test]
fn a_counted_loop_computes_no_flags() {
    let expected = [
        "Move { dst: r0, src: 0 }",
        "Binary { op: Add, dst: r0, a: r0, b: 1 }",
        "Branch { compare: ULe, a: r0, b: 9, target: 1 }",
        "Finish",
    ];
    assert_eq!(lowered("(:top) (add r0 1) (cmp r0 9 (le? (j :top)))"), expected);
    assert_eq!(
        lowered("(macro up (x) (add x 1)) (loop (up r0) (cmp r0 9) (continue.le) (break))"),
        expected
    );
}

#[test]
fn arguments_and_results_are_computed_in_place() {
    let expected = [
        "Move { dst: out0, src: 5 }",
        "Call { callee: Direct(RoutineId(0)), count: 1 }",
        "Finish",
        "Binary { op: Add, dst: back0, a: arg0, b: arg0 }",
        "Ret { count: 1 }",
    ];
    assert_eq!(lowered("(call twice (=add 2 3)) (proc twice n (add r0 n n) (ret r0))"), expected);
}

#[test]
fn a_global_is_loaded_before_a_loop_and_not_after_a_call_that_leaves_it() {
    let code = lowered("(proc idle (ret)) (loop (call idle) (add r0 1) (cmp r0 g3 (eq? (break))))");
    let loads: Vec<_> = code
        .iter()
        .enumerate()
        .filter(|(_, inst)| inst.starts_with("GetGlobal"))
        .map(|(pc, _)| pc)
        .collect();
    assert_eq!(loads, [1], "{code:#?}");
}
