//! What only native code could get wrong. The conformance cases and the random programs cover the
//! rest.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crsn::extension::{Form, Opcode, RD, Reply, WR};
use crsn::{Assembler, Engine, Extension, Machine, Registry, Settings, Source};

use crate::harness::{ENGINES, run_source};

const HOT_LOOP: &str = "(loop (add r0 r1) (add r1 1) (cmp r1 5_000_000 (eq? (break)))) (print r0)";

#[cfg(feature = "jit")]
#[test]
fn auto_compiles_a_hot_loop_of_the_root_and_nothing_else() {
    let compilations = |options: &[&str], source| {
        run_source(&[&["-vv"], options].concat(), source).err.matches("compiled").count()
    };
    assert_eq!(compilations(&[], HOT_LOOP), 1);
    assert_eq!(compilations(&[], "(loop (add r1 1) (cmp r1 10_000 (eq? (break))))"), 0);
    assert_eq!(compilations(&["--engine=interp"], HOT_LOOP), 0);
    assert_eq!(compilations(&["--engine=jit"], "(proc f (ret)) (print 1)"), 2);
}

#[cfg(feature = "jit")]
#[test]
fn native_code_grows_in_step_with_a_long_sum() {
    let lines_of_assembly = |terms: usize| {
        let sum = "(rng r1 3 3) (add r0 r1)".repeat(terms);
        let source = format!("(loop {sum} (add r2 1) (cmp r2 10 (eq? (break)))) (print r0)");
        let ran = run_source(&["-vvv", "--compile-after=1"], &source);
        assert_eq!(ran.out, format!("{}\n", 30 * terms));
        ran.err.lines().count()
    };
    let short = lines_of_assembly(60);
    let long = lines_of_assembly(240);
    assert!(short > 600 && long < 5 * short, "{short} lines, and then {long}");
}

#[cfg(not(feature = "jit"))]
#[test]
fn without_the_feature_jit_says_so_and_auto_interprets() {
    run_source(&["--engine=jit"], HOT_LOOP).fails(2, &["`jit` feature"]);
    assert_eq!(run_source(&[], HOT_LOOP).success(), "12499997500000\n");
}

#[test]
fn frames_larger_than_the_native_stack_holds_go_on_in_the_interpreter() {
    // Fourteen values live across each call make a million frames too large for it.
    let each = |form: &dyn Fn(usize) -> String| (1..15).map(form).collect::<String>();
    let set = each(&|n| format!("(rng r{n} 1 1)"));
    let sum = each(&|n| format!("(add res0 r{n})"));
    let source = format!(
        "(proc f n (tst n (z? (ret 0))) {set} (sub n 1) (call f n) {sum} (ret res0)) \
         (call f 999_000) (print res0)"
    );
    for engine in ENGINES {
        assert_eq!(run_source(engine, &source).success(), "13986000\n");
    }
}

#[test]
fn a_panic_in_an_extension_reaches_the_host_on_every_engine() {
    const OPCODES: &[Opcode] = &[
        Opcode::new("touchy", &[Form::new(&[RD])], |b| {
            b.call(|_, args| {
                if args.value(0) == 500 { std::panic::panic_any(500u64) } else { Ok(Reply::none()) }
            });
        }),
        Opcode::new("purely-touchy", &[Form::new(&[WR, RD])], |b| {
            let [x] = b.inputs();
            let same = b.pure(|x, _| if x == 500 { std::panic::panic_any(x) } else { x }, x, x);
            b.int_result(same);
        }),
    ];
    let registry =
        Registry::new([crsn_arith::extension(), Extension::new("touchy").opcodes(OPCODES)])
            .unwrap();
    for call in ["(touchy n)", "(purely-touchy g0 n)"] {
        let source = format!("(proc f n {call} (add n 1) (call f n) (ret)) (call f 0)");
        let program =
            Assembler::new(&registry).assemble(Source::new("touchy.csn", source)).unwrap();
        for engine in [Engine::Interp, Engine::Jit] {
            let mut machine = Machine::new(program.clone(), Settings::default().engine(engine));
            let payload = catch_unwind(AssertUnwindSafe(|| machine.run())).unwrap_err();
            assert_eq!(payload.downcast_ref(), Some(&500u64), "{engine:?} {call}");
        }
    }
}
