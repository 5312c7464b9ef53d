//! Running for so many cycles, and going on later.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use super::*;

#[test]
fn a_budget_is_exact() {
    let mut machine = machine("(loop (add g0 1))");
    for (budget, cycles, count) in [(0, 0, 0), (1, 1, 1), (1, 2, 1), (998, 1000, 500)] {
        assert_eq!(machine.run_for(budget), PAUSED);
        assert_eq!((machine.cycles(), machine.global(0)), (cycles, count));
    }
}

#[test]
fn any_budget_gives_the_result_of_one_run() {
    let source = r#"
        (proc fib n (cmp n 2 (lt? (ret n))) (sub r0 n 1) (call fib r0) (ld r1 res0)
            (sub r0 n 2) (call fib r0) (add r1 res0) (ret r1))
        (proc squares (loop (add r0 1) (mul r1 r0 r0) (yield r1)))
        (proc boom (fault "boom"))
        (mkbf r1) (ldn @r1 7 500) (bfsz r2 @r1) (spawn r3 squares)
        (try boom) (ld r4 res0) (call fib 10)
        (print res0 " " r2 " " @r3 " " @r3 " " @r3 " " (str @r4))"#;
    for budget in [1, 2, 3, 7, 64, u64::MAX] {
        let mut machine = machine(source);
        let output = Capture::output_of(&mut machine);
        let ending =
            std::iter::repeat_with(|| machine.run_for(budget)).find(|event| *event != PAUSED);
        assert_eq!(
            (ending, output.text().as_str()),
            (Some(ENDED), "55 500 1 4 9 boom\n"),
            "budget {budget}"
        );
        assert_eq!(machine.run_for(budget), ENDED);
    }
}

#[test]
fn no_endless_guest_keeps_the_thread() {
    for source in [
        "(loop)",
        "(s 0)",
        "(ld r0 0) (s r0)",
        "(ldn r0 1 0xffff_ffff_ffff_ffff)",
        "(mkbf r0 1) (ldn @r0 @r0 0xffff_ffff_ffff_ffff)",
        "(mkbf r0 1000) (loop (bfrev @r0))",
        "(proc other (loop (yield))) (spawn r0 other) (loop (yield))",
        "(proc tick (loop)) (every r0 1 tick) (loop (yield))",
        "(lds _ @cin)",
    ] {
        let mut machine = machine(source);
        crsn_stdio::set_input(machine.context(), io::repeat(b'y'));
        for _ in 0..3 {
            assert_eq!(machine.run_for(5000), PAUSED, "{source}");
        }
        assert!(machine.cycles() <= 15_000, "{source}");
    }
}

#[test]
fn a_machine_that_began_without_a_budget_can_still_be_given_one() {
    let mut machine = machine("(ld r0 @in) (loop (add g0 1))");
    assert_eq!(machine.run(), BLOCKED);
    machine.port("in").unwrap().send(0);
    assert_eq!(machine.run_for(100), PAUSED);
}

#[test]
fn a_sleep_hands_control_back() {
    let hour = Duration::from_secs(3600);
    let mut on_virtual_time = machine("(sslp 3600) (ld g0 1)");
    assert_eq!(on_virtual_time.run_for(10), Ok(Event::Sleeping(hour)));
    assert_eq!(on_virtual_time.run_for(10), ENDED);

    let seconds = Arc::new(AtomicU64::new(0));
    let shared = seconds.clone();
    let clock =
        Settings::default().clock(move || Duration::from_secs(shared.load(Ordering::Relaxed)));
    let mut machine = machine_with(clock, "(sslp 3600) (ld g0 1)");
    for now in [0, 3599] {
        seconds.store(now, Ordering::Relaxed);
        assert_eq!((machine.run_for(10), machine.global(0)), (Ok(Event::Sleeping(hour)), 0));
    }
    seconds.store(3600, Ordering::Relaxed);
    assert_eq!((machine.run_for(10), machine.global(0)), (ENDED, 1));
}

#[test]
fn the_host_reads_and_writes_globals_between_runs() {
    let mut machine = machine("(loop (add g1 1) (cmp g0 42 (eq? (halt g2))))");
    machine.set_global(2, 7);
    assert_eq!(machine.run_for(1000), PAUSED);
    assert!(machine.global(1) > 0);
    machine.set_global(0, 42);
    assert_eq!(machine.run_for(1000), Ok(Event::Exited(7)));
}

#[test]
fn a_global_set_during_a_wait_reaches_an_optimised_loop() {
    let mut machine = machine("(loop (add g0 1) (mslp 1) (cmp g0 100 (ge? (halt g0))))");
    assert!(matches!(machine.run(), Ok(Event::Sleeping(_))));
    assert_eq!(machine.global(0), 1);
    machine.set_global(0, 200);
    assert_eq!(machine.run(), Ok(Event::Exited(200)));
}

#[test]
fn another_thread_can_interrupt_a_run_without_a_budget() {
    let flag = Arc::new(AtomicBool::new(false));
    let mut machine =
        machine_with(Settings::default().interrupt(flag.clone()), "(ld @out 1) (loop)");
    let started = machine.port("out").unwrap();
    let runner = std::thread::spawn(move || machine.run());
    while started.receive().is_none() {
        std::thread::yield_now();
    }
    flag.store(true, Ordering::Relaxed);
    assert_eq!(runner.join().unwrap(), Ok(Event::Interrupted));
}

#[test]
fn many_machines_share_a_program_and_move_between_threads() {
    let program = assemble(
        &registry([]),
        "(mkbf r1) (loop (add r0 1) (ld @r1 r0) (add g1 @r1) (cmp r0 g0 (eq? (halt))))",
    );
    let mut machines: Vec<_> =
        (1..=400).map(|_| Machine::new(program.clone(), Settings::default())).collect();
    machines.iter_mut().zip(1..).for_each(|(machine, count)| machine.set_global(0, count));
    for threads in [8, 3, 5] {
        std::thread::scope(|scope| {
            for share in machines.chunks_mut(400 / threads) {
                scope.spawn(|| {
                    share.iter_mut().for_each(|machine| _ = machine.run_for(1000).unwrap())
                });
            }
        });
    }
    for (machine, count) in machines.iter_mut().zip(1..) {
        assert_eq!((machine.run_for(0), machine.global(1)), (ENDED, count * (count + 1) / 2));
    }
}

#[test]
fn sampling_reports_each_cycle_once() {
    let mut machine = machine("(call f) (ld r0 @in) (ldn r0 1 1000) (proc f (ret))");
    let mut seen = Vec::new();
    assert_eq!(machine.run_sampled(1000, |cycle| seen.push((cycle.slot, cycle.depth))), BLOCKED);
    machine.port("in").unwrap().send(1);
    assert_eq!(machine.run_sampled(1000, |cycle| seen.push((cycle.slot, cycle.depth))), ENDED);
    assert_eq!(seen, [(0, 0), (4, 1), (5, 1), (1, 0), (2, 0), (3, 0)]);
}
