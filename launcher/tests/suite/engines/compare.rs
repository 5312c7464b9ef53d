//! Running one program on every engine, in this process.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crsn::{
    Assembler, Engine, Event, Fault, FaultKind, Machine, Program, Registry, Settings, Source,
};

const INPUT: &[u8] = b"some text, \xc3\xa9 and \xff bytes\n";
const LONGEST_RUN: u64 = 50_000;

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Vec<u8>>>);

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// All that can be seen of a run.
#[derive(Debug, PartialEq)]
struct Seen {
    output: String,
    /// The status, or the fault with its call stack.
    ending: Result<u8, (FaultKind, String)>,
    globals: [u64; 16],
    memory: usize,
    time: Duration,
    /// 0 on an engine that does not count them.
    cycles: u64,
    /// The cycles and the first global at each end of a budget.
    pauses: Vec<(u64, u64)>,
}

fn describe(fault: &Fault) -> (FaultKind, String) {
    let stack = fault.stack().iter().map(|it| format!(" < {:?} {}", it.routine(), it.location()));
    (fault.kind().clone(), stack.collect())
}

fn run(program: &Program, settings: Settings, budget: Option<u64>) -> Seen {
    let mut machine = Machine::new(program.clone(), settings.max_depth(24).max_memory(1 << 16));
    let output = Shared::default();
    crsn_stdio::set_input(machine.context(), INPUT);
    crsn_stdio::set_output(machine.context(), output.clone());
    let mut pauses = Vec::new();
    let ending = loop {
        match if let Some(cycles) = budget { machine.run_for(cycles) } else { machine.run() } {
            Ok(Event::Exited(status)) => break Ok(status),
            Ok(Event::Paused) => pauses.push((machine.cycles(), machine.global(0))),
            Ok(_) => {}
            Err(fault) => break Err(describe(&fault)),
        }
    };
    let output = output.0.lock().unwrap().escape_ascii().to_string();
    Seen {
        output,
        ending,
        globals: std::array::from_fn(|index| machine.global(index)),
        memory: machine.context().memory_used(),
        time: machine.context().now(),
        cycles: machine.cycles(),
        pauses,
    }
}

/// Compares every engine with the reference engine: running freely, up to a step limit, and a
/// budget at a time. Returns false if the program runs too long to compare it in a free run.
///
/// # Panics
/// If one differs.
pub fn engines_agree(source: &str) -> bool {
    let extensions = [crsn_arith::extension(), crsn_buf::extension(), crsn_stdio::extension()];
    let registry = Registry::new(extensions).unwrap();
    let assembled = Assembler::new(&registry).assemble(Source::new("random.csn", source));
    let program = assembled.unwrap_or_else(|error| panic!("{error}\n{source}"));
    let engine = |engine| Settings::default().engine(engine);
    let reference = || engine(Engine::Reference);
    let eager = |jumps| engine(Engine::Auto).compile_after(jumps);
    let check = |name: &str, settings, budget, expected: &Seen| {
        assert_eq!(&run(&program, settings, budget), expected, "{name} differs on:\n{source}");
    };

    let whole = run(&program, reference().max_steps(LONGEST_RUN), None);
    check("observed", engine(Engine::Observed).max_steps(LONGEST_RUN), None, &whole);
    check("counting", engine(Engine::Counting).max_steps(LONGEST_RUN), None, &whole);
    check("counted native code", eager(13).max_steps(LONGEST_RUN), None, &whole);

    // The limit and the budgets come out of the program, so that a failure repeats.
    let limit = whole.cycles * (source.len() as u64 % 17) / 16;
    let budget = Some(1 + whole.cycles / (2 + source.len() as u64 % 29));
    let limited =
        |settings: Settings| settings.max_steps(limit).cycle_time(Duration::from_micros(1));
    let part = run(&program, limited(reference()), budget);
    check("a limit in the interpreter", limited(engine(Engine::Interp)), budget, &part);
    check("a limit in native code", limited(engine(Engine::Jit)), budget, &part);

    if matches!(whole.ending, Err((FaultKind::StepLimit(_), _))) {
        return false;
    }
    let free = Seen { cycles: 0, ..whole };
    check("interp", engine(Engine::Interp), None, &free);
    // Machines share native code, so the first of these leaves the others less to compile.
    let mut settings = [
        ("auto, at 13 jumps", eager(13)),
        ("auto, at 1 jump", eager(1)),
        ("jit", engine(Engine::Jit)),
    ];
    settings.rotate_left(source.len() % 3);
    settings.into_iter().for_each(|(name, settings)| check(name, settings, None, &free));
    true
}
