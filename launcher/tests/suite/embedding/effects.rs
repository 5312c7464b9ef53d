//! Calls that declare what they may do. Each runs in a hot loop, between two looks at an array that
//! compiled code would rather make only once.

use crsn::extension::{Allocates, Edits, End, Form, OBJ, Opcode, Reads, Reply, Scope, WR};
use crsn::{FaultKind, Stage};

use super::*;

const OPCODES: &[Opcode] = &[
    Opcode::new("total", &[Form::new(&[WR, OBJ])], |b| {
        b.call_with(|scope: Scope<Reads>, args| {
            Ok(Reply::int(scope.array(args.handle(1))?.iter().sum()))
        })
    }),
    Opcode::new("bump", &[Form::new(&[OBJ])], |b| {
        b.call_with(|mut scope: Scope<Edits>, args| {
            scope.items_mut(args.handle(0))?.iter_mut().for_each(|item| *item += 1);
            Ok(Reply::none())
        })
    }),
    Opcode::new("grow", &[Form::new(&[OBJ])], |b| {
        b.call_with(|mut scope: Scope<Allocates>, args| {
            let mut array = scope.array_mut(args.handle(0))?;
            array.push(End::Front, 2).map(|()| Reply::none())
        })
    }),
    Opcode::new("free", &[Form::new(&[OBJ])], |b| {
        b.call_with(|mut scope: Scope<Allocates>, args| {
            scope.delete_array(args.handle(0)).map(|()| Reply::none())
        })
    }),
];

fn scoped() -> Extension {
    Extension::new("scoped").opcodes(OPCODES)
}

/// Rounds 1 to 1,000 are counted in `r1`, and `r0` starts as a buffer of one 0.
fn in_a_loop(body: &str) -> String {
    format!("(mkbf r0 1) (loop (add r1 1) {body} (cmp r1 1000 (eq? (break))))")
}

#[track_caller]
fn assert_adds_up_to(body: &str, sum: u64) {
    on_every_engine(scoped(), &in_a_loop(body), |machine| {
        assert_eq!((machine.run(), machine.global(0)), (ENDED, sum));
    });
}

#[test]
fn a_call_that_reads_sees_the_latest_store() {
    assert_adds_up_to("(bfwr @r0 0 r1) (total r2 @r0) (bfwr @r0 0 0) (add g0 r2)", 500_500);
}

#[test]
fn the_program_sees_what_a_call_has_edited() {
    assert_adds_up_to(
        "(bfrd r2 @r0 0) (bump @r0) (bfrd r3 @r0 0) (add g0 r2) (add g0 r3)",
        1_000_000,
    );
}

#[test]
fn the_program_follows_an_array_that_a_call_has_moved() {
    let body = "(bfwr @r0 0 7) (grow @r0) (bfrd r2 @r0 0) (bfsz r3 @r0) (add g0 r2) (add g0 r3)";
    assert_adds_up_to(body, 2000 + 501_500);
}

#[test]
fn an_array_that_a_call_has_freed_is_gone() {
    let source =
        in_a_loop("(bfrd r2 @r0 0) (cmp r1 900 (eq? (free @r0))) (bfwr @r0 0 1) (ld g0 r1)");
    on_every_engine(scoped(), &source, |machine| {
        assert!(matches!(machine.run().unwrap_err().kind(), FaultKind::Deleted(_)));
        assert_eq!(machine.global(0), 899);
    });
}

#[test]
fn the_type_of_the_scope_is_the_declaration() {
    let program = assemble(&registry([scoped()]), "(total r1 @r0) (bump @r0) (grow @r0)");
    let listing = program.listing(Stage::Optimised).unwrap();
    for call in ["total(r0) [reads]", "bump(r0) [edits]", "grow(r0) [allocates]"] {
        assert!(listing.contains(call), "{listing}");
    }
}
