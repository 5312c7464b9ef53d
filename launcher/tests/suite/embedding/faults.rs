//! Telling faults apart by their kind.

use crsn::FaultKind::{
    self, CannotWrite, Deadlock, Deleted, DepthLimit, ExtensionLimit, JumpOutsideProgram,
    JumpOverBarrier, MemoryLimit, NoCaller, NotAHandle, NotARoutine, Raised, RanIntoBarrier,
    RanOffEnd, StepLimit, WrongArgumentCount, WrongObject,
};
use crsn::extension::{Form, Opcode, Stop};

use super::*;

const OPCODES: &[Opcode] = &[
    Opcode::new("refuse", &[Form::new(&[])], |b| b.call(|_, _| Err(Stop::fault("no")))),
    Opcode::new("exhaust", &[Form::new(&[])], |b| b.call(|_, _| Err(Stop::limit("spent")))),
];

#[track_caller]
fn check(source: &str, is_limit: bool, is_expected: impl Fn(&FaultKind) -> bool) {
    let program = assemble(&registry([Extension::new("faulty").opcodes(OPCODES)]), source);
    for settings in every_engine() {
        let settings = settings.max_memory(4096).max_depth(20);
        let fault = Machine::new(program.clone(), settings).run().unwrap_err();
        assert!(is_expected(fault.kind()), "{source} gives {:?}", fault.kind());
        assert_eq!(fault.is_limit(), is_limit, "{source}");
        assert_eq!(fault.message(), fault.kind().to_string());
    }
}

#[test]
fn a_programs_mistakes_have_kinds() {
    for (source, expected) in [
        ("(fault \"burnt\")", Raised("burnt".into())),
        ("(refuse)", FaultKind::Extension("no".into())),
        ("(ld r0 -3) (bfrd r1 @r0 0)", NotAHandle(-3i64 as u64)),
        ("(ld r0 5) (callr r0)", NotARoutine(5)),
        ("(ret)", NoCaller),
        ("(proc f (nop)) (call f)", RanOffEnd("f".into())),
        ("(barrier \"paint\")", RanIntoBarrier(Some("paint".into()))),
        ("(ld r0 2) (s r0) (barrier) (nop)", JumpOverBarrier(None)),
        ("(ld r0 -9) (s r0)", JumpOutsideProgram),
    ] {
        check(source, false, |kind| *kind == expected);
    }
    check("(mkbf r0) (del @r0) (ld r1 @r0)", false, |kind| matches!(kind, Deleted(_)));
    check("(mkmap r0) (bfrd r1 @r0 0)", false, |it| matches!(it, WrongObject { found: "map", .. }));
    let source = "(proc f a (ret)) (callr &f 1 2)";
    check(source, false, |kind| matches!(kind, WrongArgumentCount { given: 2, .. }));
}

#[test]
fn a_limit_has_its_figure_and_passes_through_try() {
    for (body, expected) in [
        ("(mkbf r0 1000)", MemoryLimit(4096)),
        ("(call f)", DepthLimit(20)),
        ("(exhaust)", ExtensionLimit("spent".into())),
    ] {
        check(&format!("(proc f {body} (ret)) (try f)"), true, |kind| *kind == expected);
    }
    check("(proc f (yield 1) (ret)) (spawn r0 f) (join @r0)", true, |kind| *kind == Deadlock);
    for settings in every_engine() {
        let fault = machine_with(settings.max_steps(500), "(loop)").run().unwrap_err();
        assert_eq!(fault.kind(), &StepLimit(500));
        assert_eq!(fault.message(), "the limit of 500 steps is exceeded");
    }
}

#[test]
fn a_failed_stream_gives_the_systems_kind() {
    struct Full;

    impl Write for Full {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(io::ErrorKind::StorageFull.into())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let mut machine = machine("(print 1)");
    crsn_stdio::set_output(machine.context(), Full);
    let fault = machine.run().unwrap_err();
    assert!(matches!(fault.kind(), CannotWrite(io::ErrorKind::StorageFull, _)), "{fault:?}");
}
