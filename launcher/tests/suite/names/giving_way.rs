//! Newer names give way to those of an extension from outside.

use crsn::extension::{Form, Opcode, WR};
use crsn::{Assembler, Event, Extension, Machine, Registry, Settings, Source};
use crsn_host::StandardLibrary;

const fn seven(name: &'static str) -> Opcode {
    const WRITES: &[Form] = &[Form::new(&[WR])];
    Opcode::new(name, WRITES, |b| b.write(0, 7))
}

fn status(extensions: impl IntoIterator<Item = Extension>, source: &str) -> Event {
    let standard = [crsn_arith::extension(), crsn_buf::extension(), crsn_stdio::extension()];
    let registry = Registry::new(standard.into_iter().chain(extensions)).unwrap();
    let assembler = Assembler::new(&registry).loader(&StandardLibrary);
    let program = assembler.assemble(Source::new("guest", source)).unwrap();
    Machine::new(program, Settings::default()).run().unwrap()
}

#[test]
fn an_outside_mnemonic_wins_and_the_library_keeps_its_own() {
    const TAKEN: &[Opcode] = &[seven("for"), seven("local"), seven("var")];
    let source = "(include \"std/stats\") (for r0) (local r1) (var r2)
        (mkbf r3 (r0 r1 r2)) (call sum r3) (halt res0)";
    assert_eq!(status([Extension::new("outside").opcodes(TAKEN)], source), Event::Exited(21));
}

#[test]
fn a_name_that_is_not_reserved_gives_way_in_either_order() {
    let newer = || Extension::new("newer").gives_way_except("OLD").constant("NEW", 1);
    let outside = || Extension::new("outside").constant("NEW", 2);
    assert_eq!(status([newer()], "(halt NEW)"), Event::Exited(1));
    assert_eq!(status([newer(), outside()], "(halt NEW)"), Event::Exited(2));
    assert_eq!(status([outside(), newer()], "(halt NEW)"), Event::Exited(2));
    assert!(Registry::new([newer().constant("OLD", 1), outside().constant("OLD", 2)]).is_err());
}

#[test]
fn a_new_name_hides_no_width_of_an_outside_family() {
    const NEWER: &[Opcode] = &[Opcode::new("bits8", &[Form::new(&[])], |_| {})];
    const FAMILY: &[Opcode] = &[seven("bitsXX").widths(1..=64)];
    let extensions = [
        Extension::new("newer").gives_way_except("").opcodes(NEWER),
        Extension::new("outside").opcodes(FAMILY),
    ];
    assert_eq!(status(extensions, "(bits8 r0) (halt r0)"), Event::Exited(7));
}
