//! Writing an extension.

use crsn::Flags;
use crsn::extension::{Binary, Form, Opcode, Param, RD, Reply, Stop, Syntax, WR};
use crsn::sexp::Sexp;

use super::*;

/// `(from .. to)`, each an ordinary value, or `digits`.
fn range(syntax: &mut Syntax<'_, '_>, sexp: &Sexp) -> Result<(), String> {
    match (sexp.word(), sexp.list()) {
        (Some("digits"), _) => [0, 9].into_iter().for_each(|bound| syntax.push_constant(bound)),
        (_, Some([from, dots, to])) if dots.word() == Some("..") => {
            syntax.push_value(from)?;
            syntax.push_value(to)?;
        }
        _ => return Err("expected a range such as (1 .. 5)".into()),
    }
    Ok(())
}

#[derive(Default)]
struct Tickets(u64);

const OPCODES: &[Opcode] = &[
    Opcode::new("sum", &[Form::new(&[WR, Param::custom("(Rd .. Rd)", range)])], |b| {
        b.call(|_, args| Ok(Reply::int((args.list(1)[0]..=args.list(1)[1]).sum())));
    }),
    Opcode::new("twice", &[Form::new(&[WR, RD]).or_short()], |b| {
        let value = b.read(1);
        let doubled = b.binary(Binary::Add, value, value);
        b.int_flags(doubled);
        b.write(0, doubled);
    }),
    Opcode::new("ticket", &[Form::new(&[WR])], |b| {
        b.call(|context, _| {
            let Tickets(last) = context.state();
            *last += 1;
            if *last > 2 {
                Err(Stop::fault("sold out"))
            } else {
                Ok(Reply::values([*last]).with_flags(Flags::C))
            }
        });
    }),
    Opcode::new("ring", &[Form::new(&[])], |b| b.call(|_, _| Err(Stop::attention()))),
];

fn mine() -> Extension {
    Extension::new("mine").opcodes(OPCODES).constant("DOZEN", 12)
}

fn error(registry: &Registry, source: &str) -> String {
    Assembler::new(registry).assemble(Source::new("guest", source)).unwrap_err().to_string()
}

#[test]
fn an_operand_may_have_a_syntax_of_its_own() {
    on_every_engine(
        mine(),
        "(sym top r0) (mkbf r1 (2)) (ld top 4) (sum g0 (@r1 .. top)) (sum g1 digits)",
        |machine| {
            assert_eq!((machine.run(), machine.global(0), machine.global(1)), (ENDED, 9, 45));
        },
    );
    let registry = registry([mine()]);
    assert_eq!(
        error(&registry, "(sum r0 (1 to 5))"),
        "guest:1:9: expected a range such as (1 .. 5)"
    );
    let message = error(&registry, "(sum r0 (1 .. DOZN))");
    assert!(message.starts_with("guest:1:15: ") && message.contains("`DOZEN`"), "{message}");
}

#[test]
fn an_instruction_built_from_primitives_has_flags_a_short_form_and_folds() {
    on_every_engine(
        mine(),
        "(twice g0 (=twice DOZEN)) (twice g0) (twice g1 -1 (neg? (halt 1)))",
        |machine| {
            assert_eq!((machine.run(), machine.global(0)), (Ok(Event::Exited(1)), 96));
        },
    );
}

#[test]
fn each_machine_has_its_own_state_and_try_catches_an_extensions_fault() {
    let source = "(proc buy (ticket g0) (ret)) (ticket r0 (nc? (halt 1))) (try buy) \
        (try buy (ok? (halt 2))) (call buy)";
    on_every_engine(mine(), source, |machine| {
        assert_eq!(machine.run().unwrap_err().to_string(), "guest:1:11: sold out");
        assert_eq!(machine.global(0), 2);
    });
}

#[test]
fn an_instruction_can_ask_for_the_hosts_attention() {
    on_every_engine(mine(), "(ld g0 1) (ring) (add g0 1)", |machine| {
        assert_eq!((machine.run(), machine.global(0)), (Ok(Event::Attention), 1));
        machine.set_global(0, 10);
        assert_eq!((machine.run(), machine.global(0)), (ENDED, 11));
    });
}

#[test]
fn a_name_registered_twice_is_an_error() {
    const LD: &[Opcode] = &[Opcode::new("ld", &[Form::new(&[])], |_| {})];
    let other = || Extension::new("other");
    for (second, name) in [
        (other().opcodes(OPCODES), "sum"),
        (other().opcodes(LD), "ld"),
        (other().constant("DOZEN", 13), "DOZEN"),
        (other().port("DOZEN"), "DOZEN"),
        (other().port("link").port("link"), "link"),
    ] {
        let error = Registry::new([mine(), second]).err().expect("it is refused");
        assert_eq!(
            error.to_string(),
            format!("`{name}` of the extension `other` is registered twice")
        );
    }
}

#[test]
fn the_core_works_with_no_extension() {
    let core = Registry::default();
    let program =
        assemble(&core, "(proc swap a b (ret b a)) (call swap 1 2) (xch res0 g0) (halt res1)");
    let mut machine = Machine::new(program, Settings::default());
    assert_eq!((machine.run(), machine.global(0)), (Ok(Event::Exited(1)), 2));
    for (source, name) in
        [("(add r0 1)", "`add`"), ("(mkbf r0)", "`mkbf`"), ("(ld @cout 1)", "cout")]
    {
        assert!(error(&core, source).contains(name));
    }
}
