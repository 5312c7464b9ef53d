//! Stepping forwards and backwards.

use std::collections::BTreeSet;
use std::fmt::Write as _;
use std::sync::atomic::{AtomicBool, Ordering};

use crsn::extension::{Object, Outcome, Taken};
use crsn::{Context, Handle, Register};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::harness::repository;

fn recording(source: &str) -> Machine {
    let mut machine = machine_with(Settings::default().history(1000), source);
    assert_eq!(machine.run_for(0), PAUSED);
    machine
}

/// All that a program could find out about its machine.
fn state(machine: &mut Machine) -> String {
    let mut text = format!("cycle {}", machine.cycles());
    let mut values = BTreeSet::new();
    for frame in machine.frames().take(20) {
        let set: Vec<_> = Register::all()
            .map(|it| (it, frame.register(it)))
            .filter(|&(_, value)| value != 0)
            .collect();
        let _ = write!(text, "\nslot {} [{}]", frame.slot(), frame.flags());
        set.iter().for_each(|(register, value)| _ = write!(text, " {register}={value}"));
        values.extend(set.into_iter().map(|(_, value)| value));
    }
    let context = machine.context();
    for handle in values.into_iter().map(Handle::new) {
        let items =
            context.array(handle).map(|items| format!("{:?}", &items[..items.len().min(500)]));
        text.extend(
            items.ok().or(context.describe(handle)).map(|object| format!("\n{handle:?}: {object}")),
        );
    }
    text + &format!("\nat {:?}", context.now())
}

/// Runs a whole instruction. Gives whether the program goes on.
fn step(machine: &mut Machine) -> bool {
    loop {
        match machine.step() {
            Ok(Event::Exited(_)) | Err(_) => return false,
            Ok(_) if machine.is_between_instructions() => return true,
            Ok(_) => {}
        }
    }
}

/// After every few steps goes back and forth again, and last as far back as it can. Gives how many
/// steps it undid then.
fn check_retracing(program: Program, most_steps: usize, what: &str) -> usize {
    let mut machine =
        Machine::new(program, Settings::default().history(most_steps).max_memory(1 << 20));
    let mut goes_on = machine.run_for(0) == PAUSED;
    let mut states = vec![state(&mut machine)];
    let retrace = |machine: &mut Machine, states: &[String], most: usize| {
        let mut undone = 0;
        while undone < most && machine.step_back().is_ok() {
            undone += 1;
            assert_eq!(state(machine), states[states.len() - 1 - undone], "going back in {what}");
        }
        for expected in &states[states.len() - undone..] {
            step(machine);
            assert_eq!(&state(machine), expected, "going on again in {what}");
        }
        undone
    };
    while goes_on && states.len() <= most_steps {
        goes_on = step(&mut machine);
        states.push(state(&mut machine));
        retrace(&mut machine, &states, if states.len() % 4 == 0 { 3 } else { 0 });
    }
    retrace(&mut machine, &states, usize::MAX)
}

#[test]
fn the_conformance_cases_and_the_instructions_examples_retrace_their_steps() {
    let registry = registry([]);
    let topics = std::fs::read_dir(repository("conformance")).unwrap();
    let files =
        topics.flat_map(|topic| std::fs::read_dir(topic.unwrap().path()).into_iter().flatten());
    let cases = files.filter_map(|file| {
        let path = file.unwrap().path();
        Some(Source::new(path.to_string_lossy(), std::fs::read(&path).ok()?))
    });
    let examples =
        registry.opcodes().map(|(_, opcode)| Source::new(opcode.name(), opcode.example_text()));
    // The others are about assembly errors, or need more extensions.
    let programs =
        cases.chain(examples).filter_map(|source| Assembler::new(&registry).assemble(source).ok());
    let undone: usize = programs
        .map(|program| check_retracing(program.clone(), 200, program.sources()[0].name()))
        .sum();
    assert!(undone > 2000, "{undone}");
}

#[test]
fn random_programs_retrace_every_step() {
    const FORMS: &[&str] = &[
        "(add R V)",
        "(xch R R)",
        "(rng R 0 9)",
        "(time R)",
        "(uslp 3)",
        "(cmp V V (lt? (ld R V)))",
        "(ldf V)",
        "(ld @B V)",
        "(ld R @B)",
        "(ldn @B V 70)",
        "(lds @B @B)",
        "(lds @B \"text\")",
        "(fmt @B V)",
        "(xch @B @B)",
        "(bfwr @B V V)",
        "(bfins @B V V)",
        "(bfrm R @B V)",
        "(bfrsz @B N)",
        "(bfrpush @B V)",
        "(bfpop R @B)",
        "(bfrev @B)",
        "(bfsort @B)",
        "(bffill @B V)",
        "(bfapp @B @B)",
        "(bfprep @B @B)",
        "(bfio @B N)",
        "(del @g0) (mkbf g0 N)",
        "(bfslice r9 @B 1 N) (del @g1) (ld g1 r9)",
        "(del @g2) (mkmap g2)",
        "(mapwr @g2 N V)",
        "(mapwr @g2 N V)",
        "(mapwr @g2 (str @B) V)",
        "(maprm R @g2 N)",
        "(mapkey R @g2 N)",
        "(call f V V)",
        "(try f V 1)",
        "(try deep V)",
        "(callr &f V 2)",
    ];
    let registry = registry([]);
    for seed in 0..60 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut forms = |count: usize| -> String {
            let text: String = (0..count).map(|_| *FORMS.choose(&mut random).unwrap()).collect();
            let mut fill = |c| match c {
                'R' => ["r0", "r1", "res0", "arg0", "g5"].choose(&mut random).unwrap().to_string(),
                'V' => ["r0", "r1", "res1", "g5", "0", "1", "3", "@g0"]
                    .choose(&mut random)
                    .unwrap()
                    .to_string(),
                'B' => format!("g{}", random.random_range(0..2)),
                'N' => random.random_range(0..5).to_string(),
                c => c.to_string(),
            };
            text.chars().map(&mut fill).collect()
        };
        let source = format!(
            "(mkbf g0 (1 2 3)) (mkbf g1) (mkmap g2) {} (fault end)
             (proc f/2 (cmp g6 3 (ge? (ret))) (add g6 1) {} (sub g6 1) (ret r0 arg1))
             (proc deep n (add r1 n 1) (call f n 2) (call boom r1) (ret))
             (proc boom n (ld r2 n) (fault \"boom \" n))",
            forms(40),
            forms(3)
        );
        let program = assemble(&registry, &source);
        let mut whole = Machine::new(program.clone(), Settings::default().max_memory(1 << 20));
        while matches!(whole.run_for(u64::MAX), Ok(Event::Sleeping(_))) {}
        assert_eq!(
            check_retracing(program, 300, &source) as u64,
            whole.cycles().min(300),
            "{source}"
        );
    }
}

#[track_caller]
fn steps_back(machine: &mut Machine) -> (usize, String) {
    let count = std::iter::from_fn(|| machine.step_back().ok()).count();
    (count, machine.step_back().unwrap_err().to_string())
}

#[test]
fn the_history_keeps_as_many_steps_as_asked() {
    for (steps, why) in [(1000, "the start of the program"), (1001, "goes back no further")] {
        let mut machine = recording("(loop (add r0 1))");
        (0..steps).for_each(|_| assert!(step(&mut machine)));
        let (count, reason) = steps_back(&mut machine);
        assert!(count == 1000 && reason.contains(why), "{count} {reason}");
    }
}

#[test]
fn the_history_holds_no_more_than_its_bytes() {
    // Each deleted buffer is 100 MiB that has never been touched.
    let mut machine = recording("(loop (mkbf r0 13_107_200) (del @r0))");
    (0..12).for_each(|_| assert!(step(&mut machine)));
    assert_eq!(steps_back(&mut machine).0, 7);

    let mut machine = recording("(mkbf r0 33_554_432) (del @r0)");
    while step(&mut machine) {}
    assert!(steps_back(&mut machine).1.contains("too much to keep"));
}

#[test]
fn it_says_why_a_step_cannot_be_undone() {
    for (source, why) in [
        ("(ld r0 @cin)", "it read input"),
        ("(ld r0 @in)", "it read a port"),
        ("(proc other (ret)) (spawn r0 other)", "coroutine"),
        ("(proc other (yield) (ret)) (spawn r0 other) (join @r0)", "coroutine"),
    ] {
        let mut machine = recording(&format!("{source} (nop) (nop)"));
        machine.port("in").unwrap().send(1);
        while step(&mut machine) {}
        let (count, reason) = steps_back(&mut machine);
        assert!(count == 2 && reason.contains(why), "{source}: {count} {reason}");
    }
    assert!(steps_back(&mut machine("(nop)")).1.contains("keeps no history"));
}

#[test]
fn waking_another_coroutine_is_not_undone() {
    let mut machine =
        recording("(proc other (mslp 2) (ret)) (spawn r0 other) (mslp 1) (nop) (nop)");
    while machine.step() == PAUSED {}
    machine.context().advance_clock(std::time::Duration::from_millis(5));
    assert_eq!(machine.step(), PAUSED);
    assert!(machine.step_back().is_err());
}

#[test]
fn an_interrupted_step_that_ran_nothing_is_no_step() {
    let flag = Arc::new(AtomicBool::new(false));
    let mut machine =
        machine_with(Settings::default().history(10).interrupt(flag.clone()), "(loop (add g0 1))");
    assert_eq!(machine.step(), PAUSED);
    flag.store(true, Ordering::Relaxed);
    assert_eq!(machine.step(), Ok(Event::Interrupted));
    assert_eq!((steps_back(&mut machine).0, machine.global(0)), (1, 0));
}

#[test]
fn the_end_of_a_call_by_name_is_not_undone() {
    for body in ["(ret)", "(fault)", "(halt)"] {
        let mut machine = recording(&format!("(loop) (proc f {body})"));
        machine.start_call("f", &[]).unwrap();
        while machine.step() == PAUSED {}
        assert_eq!(steps_back(&mut machine).0, 0, "{body}");
    }
}

struct Counter {
    count: u64,
    own_handle: Option<Handle>,
}

impl Object for Counter {
    fn kind(&self) -> &'static str {
        "counter"
    }

    fn read(&mut self, context: &mut Context) -> Outcome<Taken> {
        self.count += 1;
        if let Some(handle) = self.own_handle {
            context.on_undo(0, move |context| {
                context.with_object(handle, "counter", |counter: &mut Self, _| {
                    counter.count -= 1;
                    Ok(())
                })
            });
        }
        Ok(Ok(self.count))
    }
}

fn with_counter(source: &str, keeps_history: bool) -> Machine {
    let mut machine = recording(source);
    let handle = machine.context().create(Counter { count: 0, own_handle: None }).unwrap();
    let tell = |counter: &mut Counter, _: &mut Context| {
        counter.own_handle = keeps_history.then_some(handle);
        Ok(())
    };
    machine.context().with_object(handle, "counter", tell).unwrap();
    machine.set_global(0, handle.value());
    while step(&mut machine) {}
    machine
}

#[test]
fn an_extensions_object_is_put_back_by_its_own_undo() {
    let mut machine = with_counter("(add g1 @g0 @g0)", true);
    assert_eq!(steps_back(&mut machine).0, 1);
    step(&mut machine);
    assert_eq!(machine.global(1), 3);
}

#[test]
fn another_objects_undo_does_not_cover_for_one_that_has_none() {
    for source in ["(ld r0 @g0)", "(mkbf r0) (ld @r0 @g0)", "(mkmap r0) (mapwr @r0 1 @g0)"] {
        let (count, reason) = steps_back(&mut with_counter(source, false));
        assert!(
            count == 0 && reason.contains("an object that keeps no history"),
            "{source}: {count} {reason}"
        );
    }
}
