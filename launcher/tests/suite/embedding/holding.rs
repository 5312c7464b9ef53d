//! What hosts and extensions hold is safe from `(gc)`.

use crsn::extension::{Form, Object, Opcode, Outcome, RD, Reply, WR};
use crsn::{Context, Flags, Handle};

use super::*;

fn is_live(machine: &mut Machine, handle: u64) -> bool {
    machine.context().describe(Handle::new(handle)).is_some()
}

#[test]
fn a_host_holds_what_it_has_seen_until_it_lets_go() {
    let mut machine = machine(
        "(gc) (mkbf g0) (mkbf @out) (proc make (mkbf r0) (ret r0))
         (proc tidy (ld g0 0) (gc) (ret))",
    );
    let made = machine.context().create_text("rye").unwrap().value();
    assert_eq!(machine.run(), ENDED);
    let received = machine.port("out").unwrap().receive().unwrap();
    let handles = [made, machine.global(0), received, machine.call("make", &[], 100).unwrap()[0]];
    for handle in handles {
        machine.call("tidy", &[], 100).unwrap();
        assert!(is_live(&mut machine, handle));
        machine.context().let_go(Handle::new(handle));
        machine.call("tidy", &[], 100).unwrap();
        assert!(!is_live(&mut machine, handle));
    }
}

#[test]
fn a_call_in_the_middle_of_an_instruction_spares_what_that_has_read() {
    let mut machine = machine(
        "(gc) (mkbf r0) (mkbf @r0 (42)) (call first @r0 @in) (proc first a b (halt @a)) \
         (proc tidy (gc) (ret))",
    );
    assert_eq!(machine.run(), BLOCKED);
    machine.call("tidy", &[], 100).unwrap();
    machine.port("in").unwrap().send(0);
    assert_eq!(machine.run(), Ok(Event::Exited(42)));
}

/// A container that keeps the last word written to it.
struct Pocket {
    word: u64,
    reports_handles: bool,
}

impl Object for Pocket {
    fn kind(&self) -> &'static str {
        "pocket"
    }

    fn write(&mut self, _: &mut Context, value: u64) -> Outcome<Flags> {
        self.word = value;
        Ok(Flags::empty())
    }

    fn reports_handles(&self) -> bool {
        self.reports_handles
    }

    fn each_word(&self, visit: &mut dyn FnMut(u64)) {
        self.reports_handles.then(|| visit(self.word));
    }
}

const OPCODES: &[Opcode] = &[
    Opcode::new("pocket", &[Form::new(&[WR, RD])], |b| {
        b.call(|context, args| {
            let pocket = Pocket { word: 0, reports_handles: args.value(1) != 0 };
            context.create(pocket).map(Reply::handle)
        });
    }),
    Opcode::new("glance", &[Form::new(&[RD])], |b| b.call(|_, _| Ok(Reply::none()))),
];

/// Whether the buffer in `r0` outlives that register, after some code.
fn survives(extension: Extension, code: &str) -> bool {
    let source = format!("(mkbf r0) (cpl g0 r0) {code} (ld r0 0) (gc)");
    let program = assemble(&registry([extension.opcodes(OPCODES)]), &source);
    let mut machine = Machine::new(program, Settings::default());
    assert_eq!(machine.run(), ENDED);
    let handle = !machine.global(0);
    is_live(&mut machine, handle)
}

#[test]
fn an_extension_holds_what_it_is_given_unless_it_reports_its_handles() {
    let reporting = || Extension::new("pockets").reports_handles();
    assert!(survives(Extension::new("pockets"), "(glance r0)"));
    assert!(!survives(reporting(), "(glance r0)"));

    assert!(survives(reporting(), "(pocket r1 0) (ld @r1 r0)"));
    assert!(survives(reporting(), "(pocket r1 1) (ld @r1 r0)"));
    assert!(!survives(reporting(), "(pocket r1 1) (ld @r1 r0) (ld r1 0)"));
}
