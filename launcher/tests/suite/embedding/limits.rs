//! What a host can cap, each at its limit and one past it.

use super::*;

#[track_caller]
fn limit_reached(machine: &mut Machine) -> String {
    let fault = machine.run_for(10_000_000).unwrap_err();
    assert!(fault.is_limit(), "{fault}");
    assert_eq!(machine.run_for(10), Err(fault.clone()));
    fault.message().to_owned()
}

#[test]
fn program_size() {
    let registry = registry([]);
    let fits = |assembler: Assembler<'_>, source: &str| {
        assembler.assemble(Source::new("guest", source)).is_ok()
    };
    let by_bytes = Assembler::new(&registry).max_source_size(10);
    assert!(fits(by_bytes, "(nop)(nop)") && !fits(by_bytes, "(nop) (nop)"));
    let by_slots = Assembler::new(&registry).max_instructions(4);
    assert!(fits(by_slots, "(macro two () (nop) (nop)) (two) (two)"));
    assert!(!fits(by_slots, "(macro two () (nop) (nop)) (two) (two) (nop)"));
}

#[test]
fn only_a_loader_lets_a_guest_include() {
    let registry = registry([]);
    let source = || Source::new("guest", "(include \"rom\") (halt ANSWER)");
    assert!(Assembler::new(&registry).assemble(source()).is_err());
    let rom = |_: &Source, path: &str| Ok(Source::new(path, "(def ANSWER 42)"));
    let program = Assembler::new(&registry).loader(&rom).assemble(source()).unwrap();
    assert_eq!(Machine::new(program, Settings::default()).run(), Ok(Event::Exited(42)));
}

#[test]
fn memory() {
    let mut measured = machine("(mkbf r0 1000)");
    assert_eq!(measured.run(), ENDED);
    let needed = measured.context().memory_used();
    assert!(needed >= 8000);
    let with = |bytes| machine_with(Settings::default().max_memory(bytes), "(mkbf r0 1000)");
    assert_eq!(with(needed).run_for(100), ENDED);
    assert!(limit_reached(&mut with(needed - 1)).contains("memory limit"));
}

#[test]
fn depth() {
    let source = "(call down 10) (proc down n (sub n 1 (nz? (call down n))) (ret))";
    assert_eq!(machine_with(Settings::default().max_depth(10), source).run_for(1000), ENDED);
    assert!(
        limit_reached(&mut machine_with(Settings::default().max_depth(9), source))
            .contains("depth limit of 9")
    );
}

#[test]
fn steps_add_up_over_the_budgets() {
    let with = |steps| machine_with(Settings::default().max_steps(steps), "(nop) (nop) (nop)");
    let mut enough = with(3);
    let mut short = with(2);
    assert_eq!((enough.run_for(1), short.run_for(1)), (PAUSED, PAUSED));
    assert_eq!(enough.run_for(100), ENDED);
    assert!(limit_reached(&mut short).contains("limit of 2 steps"));
}

#[test]
fn every_way_to_hoard_meets_a_limit_and_spares_the_neighbour() {
    let limits = Settings::default().max_memory(100_000).max_depth(1000);
    let mut neighbour = machine_with(limits.clone(), "(loop (mkbf r0 10_000) (del @r0))");
    for source in [
        "(mkbf r0 0xffff_ffff_ffff)",
        "(loop (mkbf r0))",
        "(mkbf r0) (ldn @r0 1 0xffff_ffff_ffff_ffff)",
        "(mkbf r0 1) (loop (bfapp @r0 @r0))",
        "(mkmap r0) (loop (add r1 1) (mapwr @r0 r1 0))",
        "(loop (ld @out 1))",
        "(mkbf r0) (rdline @r0)",
        "(proc idle (loop (sslp 1))) (loop (spawn r0 idle))",
        "(proc down (call down) (ret)) (call down)",
        "(proc hog (loop (mkbf r0 100))) (loop (try hog))",
    ] {
        let mut hoarder = machine_with(limits.clone(), source);
        crsn_stdio::set_input(hoarder.context(), io::repeat(b'y'));
        limit_reached(&mut hoarder);
        assert!(hoarder.context().memory_used() <= 100_000, "{source}");
        assert_eq!(neighbour.run_for(1000), PAUSED);
    }
}

#[test]
fn a_handle_means_nothing_in_another_machine() {
    let program = assemble(&registry([]), "(tst g0 (z? (mkbf g0 (42)) (halt))) (halt @g0)");
    let [mut owner, mut thief] =
        [(); 2].map(|()| Machine::new(program.clone(), Settings::default()));
    assert_eq!(owner.run(), ENDED);
    thief.set_global(0, owner.global(0));
    let fault = thief.run().unwrap_err();
    assert!(fault.to_string().starts_with("guest:1:37: ") && !fault.is_limit(), "{fault}");
}
