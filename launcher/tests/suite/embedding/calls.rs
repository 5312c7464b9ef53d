//! Calling a routine by name.

use crsn::CallError;

use super::*;

const ROUTINES: &str = r#"
    (proc bump by (add g0 by) (ret g0 by))
    (proc bump (add g0 1) (ret g0))
    (proc boom (call deeper) (ret))
    (proc deeper (fault "too deep a thought"))
    (proc spin (loop))
    (proc echo (ret @in))
    (proc quit (halt 9))"#;

fn with_root(root: &str) -> Machine {
    machine(&format!("{root}\n{ROUTINES}"))
}

#[test]
fn a_call_works_before_during_and_after_the_root() {
    let mut machine = with_root("(ld r0 5) (ld @out g0) (add r0 @in) (ld @out g0) (ld @out r0)");
    assert_eq!(machine.call("bump", &[10], 100).unwrap(), [10, 10]);
    assert_eq!(machine.run_for(100), BLOCKED);
    assert_eq!(machine.call("bump", &[], 100).unwrap(), [11]);
    machine.port("in").unwrap().send(2);
    assert_eq!(machine.run_for(100), ENDED);
    assert_eq!(drain(&machine.port("out").unwrap()), [10, 11, 7]);
    assert_eq!(machine.call("bump", &[4], 100).unwrap(), [15, 4]);
    assert_eq!(machine.run_for(100), ENDED);
}

#[test]
fn a_call_at_any_cycle_leaves_the_root_as_it_was() {
    let mut machine =
        with_root("(loop (add r0 1) (call bump 2) (add r1 res1) (cmp r0 10 (eq? (halt r1))))");
    let mut calls = 0;
    let ending = loop {
        match machine.run_for(1) {
            Ok(Event::Paused) => assert_eq!(machine.call("bump", &[0], 100).unwrap()[1], 0),
            ending => break ending,
        }
        calls += 1;
    };
    assert_eq!((ending, machine.global(0), calls > 50), (Ok(Event::Exited(20)), 20, true));
}

#[test]
fn a_missing_routine_or_a_wrong_count_is_an_error() {
    let mut machine = with_root("");
    assert_eq!(
        machine.call("bumps", &[], 100).unwrap_err().to_string(),
        "there is no routine `bumps/0`"
    );
    assert!(matches!(machine.call("bump", &[1, 2], 100), Err(CallError::NoSuchRoutine(_))));

    let mut variadic = super::machine("(halt) (routine any) (ret arg15)");
    assert_eq!(variadic.call("any", &[7; 16], 100).unwrap(), [7]);
    assert!(matches!(variadic.call("any", &[7; 17], 100), Err(CallError::NoSuchRoutine(_))));
}

#[test]
fn a_fault_or_an_endless_loop_ends_only_the_call() {
    let mut machine = with_root("(ld r0 3) (add r0 @in) (halt r0)");
    assert_eq!(machine.run_for(100), BLOCKED);
    let Err(CallError::Fault(fault)) = machine.call("boom", &[], 100) else { panic!("it faults") };
    assert_eq!(fault.message(), "too deep a thought");
    assert_eq!(
        fault.stack().iter().map(|entry| entry.routine()).collect::<Vec<_>>(),
        [Some("deeper/0"), Some("boom/0")]
    );
    assert!(matches!(machine.call("spin", &[], 100), Err(CallError::Unfinished(Event::Paused))));
    assert!(matches!(
        machine.call("echo", &[], 100),
        Err(CallError::Unfinished(Event::Blocked(_)))
    ));

    assert_eq!(machine.call("bump", &[], 100).unwrap(), [1]);
    machine.port("in").unwrap().send(4);
    assert_eq!(machine.run_for(100), Ok(Event::Exited(7)));
}

#[test]
fn abandoned_calls_use_up_no_depth() {
    let mut machine = machine_with(Settings::default().max_depth(2), ROUTINES);
    for count in 1..10 {
        assert!(matches!(machine.call("spin", &[], 10), Err(CallError::Unfinished(_))));
        let boom = machine.call("boom", &[], 10);
        assert!(matches!(boom, Err(CallError::Fault(fault)) if !fault.is_limit()));
        assert_eq!(machine.call("bump", &[], 10).unwrap(), [count]);
    }
}

#[test]
fn a_started_call_may_wait() {
    let mut machine = with_root("(halt 3)");
    machine.start_call("echo", &[]).unwrap();
    assert_eq!(machine.run_for(100), BLOCKED);
    machine.port("in").unwrap().send(8);
    assert_eq!(machine.run_for(100), Ok(Event::Returned(vec![8])));
    assert_eq!(machine.run_for(100), Ok(Event::Exited(3)));
}

#[test]
fn a_halt_in_a_call_ends_the_program() {
    let mut machine = with_root("(loop)");
    assert!(matches!(machine.call("quit", &[], 100), Err(CallError::Unfinished(Event::Exited(9)))));
    assert_eq!(machine.run_for(100), Ok(Event::Exited(9)));
}

#[test]
fn after_a_fault_of_the_root_a_call_gives_that_fault() {
    let mut machine = with_root("(fault broken)");
    let fault = machine.run_for(100).unwrap_err();
    assert!(
        matches!(machine.call("bump", &[], 100), Err(CallError::Fault(again)) if again == fault)
    );
}

#[test]
fn buffers_cross_a_call_as_handles() {
    let mut machine = machine("(proc reversed text (bfrev @text) (ret text))");
    let text = machine.context().create_text("abc").unwrap();
    let results = machine.call("reversed", &[text.value()], 100).unwrap();
    assert_eq!(machine.context().array(crsn::Handle::new(results[0])).unwrap(), [99, 98, 97]);
}
