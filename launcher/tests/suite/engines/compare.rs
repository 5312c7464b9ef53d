//! Running one program on every engine, in this process.

use std::cell::LazyCell;
use std::fmt;
use std::io::{self, Write};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::Duration;

use crsn::{
    Assembler, Engine, Event, Fault, FaultKind, Machine, Program, Registry, Settings, Source,
};

const INPUT: &[u8] = b"some text, \xc3\xa9 and \xff bytes\n-42\r\n2.5\n";
const LONGEST_RUN: u64 = 30_000;

static REGISTRY: LazyLock<Registry> = LazyLock::new(|| {
    let extensions = [crsn_arith::extension(), crsn_buf::extension(), crsn_stdio::extension()];
    Registry::new(extensions).unwrap()
});

#[derive(Debug)]
pub enum Failure {
    Assembly(String),
    Difference(String),
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Assembly(message) | Self::Difference(message)) = self;
        formatter.write_str(message)
    }
}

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
#[derive(Clone, Debug, PartialEq)]
struct Seen {
    output: String,
    /// The status, or the fault with its call stack.
    ending: Result<u8, (FaultKind, String)>,
    globals: [u64; 16],
    memory: usize,
    /// The place and the count of each, after a strict run to the end.
    leaks: Vec<(String, usize)>,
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
    let mut machine = Machine::new(program.clone(), settings);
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
    let leaks = if ending.is_ok() { machine.leaks() } else { Vec::new() };
    Seen {
        leaks: leaks.iter().map(|leak| (leak.location().to_string(), leak.count())).collect(),
        output,
        ending,
        globals: std::array::from_fn(|index| machine.global(index)),
        memory: machine.context().memory_used(),
        time: machine.context().now(),
        cycles: machine.cycles(),
        pauses,
    }
}

/// A way to run a program. Each holds both an interpreter and native code to the reference engine.
#[derive(Clone, Copy)]
pub enum Trial {
    /// To its end, counting cycles.
    Counted,
    /// A budget at a time, up to a limit on steps.
    Limited,
    /// Counting, with too little memory or depth.
    Cramped,
    Strict,
    /// Without counting, both at ease and cramped. It is compiled after so many jumps, or at once.
    Free(Option<u32>),
}

pub const TRIALS: [Trial; 7] = [
    Trial::Counted,
    Trial::Limited,
    Trial::Cramped,
    Trial::Strict,
    Trial::Free(Some(13)),
    Trial::Free(Some(1)),
    Trial::Free(None),
];

/// Gives the program's cycles, or `None` if it runs too long for the engines that do not count
/// them.
pub fn compare(source: &str, trials: &[Trial]) -> Result<Option<u64>, Failure> {
    let assembled = Assembler::new(&REGISTRY).assemble(Source::new("random.csn", source));
    let program = assembled.map_err(|error| Failure::Assembly(error.to_string()))?;
    let engine = |engine| Settings::default().engine(engine).max_depth(24).max_memory(1 << 16);
    let reference = || engine(Engine::Reference);
    let interp = || engine(Engine::Interp);
    let eager = |jumps| engine(Engine::Auto).compile_after(jumps);
    let counted = |settings: Settings| settings.max_steps(LONGEST_RUN);
    let check = |name: &str, settings, budget, expected: &Seen| {
        let seen = run(&program, settings, budget);
        if seen == *expected {
            return Ok(());
        }
        Err(Failure::Difference(format!("{name} gives\n{seen:?}\nin place of\n{expected:?}")))
    };

    let whole = run(&program, counted(reference()), None);
    let is_endless = matches!(whole.ending, Err((FaultKind::StepLimit(_), _)));

    // The limits and budgets come out of the run, so that a failure repeats, also as it shrinks.
    let cycles = whole.cycles;
    let limit = cycles * (1 + cycles % 17) / 17;
    let budget = Some(1 + cycles / (2 + cycles % 29));
    let limited =
        |settings: Settings| settings.max_steps(limit).cycle_time(Duration::from_micros(1));
    let part = LazyCell::new(|| run(&program, limited(reference()), budget));

    // The memory that was in use part of the way runs out in the midst of things.
    let cramped = |settings: Settings| match cycles % 3 {
        0 => settings.max_depth(1 + cycles as usize % 4),
        _ => settings.max_memory(part.memory),
    };
    let tight = LazyCell::new(|| run(&program, counted(cramped(reference())), None));

    // Machines share native code, so the first trial leaves the others less to compile.
    let mut trials = trials.to_vec();
    let first = cycles as usize / 3 % trials.len();
    trials.rotate_left(first);
    for trial in trials {
        match trial {
            Trial::Free(jumps) if !is_endless => {
                let whole = Seen { cycles: 0, ..whole.clone() };
                let tight = Seen { cycles: 0, ..tight.clone() };
                let native = match jumps {
                    Some(jumps) => (format!("auto, at {jumps} jumps"), eager(jumps)),
                    None => ("jit".into(), engine(Engine::Jit)),
                };
                for (name, settings) in [("interp".into(), interp()), native] {
                    check(&name, settings.clone(), None, &whole)?;
                    check(&format!("cramped {name}"), cramped(settings), None, &tight)?;
                }
            }
            Trial::Counted | Trial::Free(_) => {
                check("observed", counted(engine(Engine::Observed)), None, &whole)?;
                check("counting", counted(engine(Engine::Counting)), None, &whole)?;
                check("counted native code", counted(eager(13)), None, &whole)?;
            }
            Trial::Limited => {
                check("a step limit in the interpreter", limited(interp()), budget, &part)?;
                check("a step limit in native code", limited(engine(Engine::Jit)), budget, &part)?;
            }
            Trial::Cramped => {
                check("cramped counted interp", counted(cramped(interp())), None, &tight)?;
                check("cramped counted native code", counted(cramped(eager(13))), None, &tight)?;
            }
            Trial::Strict => {
                let watched = run(&program, counted(reference().strict()), None);
                check("strict interp", counted(interp().strict()), None, &watched)?;
                check("strict counted native code", counted(eager(13).strict()), None, &watched)?;
            }
        }
    }
    Ok((!is_endless).then_some(cycles))
}
