//! Running one program on every engine, in this process.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use crsn::{Assembler, Engine, Event, Machine, Program, Registry, Settings, Source};

const INPUT: &[u8] = b"some text, \xc3\xa9 and \xff bytes\n";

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
    ending: Result<u8, String>,
    globals: [u64; 16],
    memory: usize,
}

fn run(program: &Program, settings: Settings) -> Seen {
    let (mut machine, output) = (
        Machine::new(program.clone(), settings.max_depth(24).max_memory(1 << 16)),
        Shared::default(),
    );
    crsn_stdio::set_input(machine.context(), INPUT);
    crsn_stdio::set_output(machine.context(), output.clone());
    let ending = loop {
        match machine.run() {
            Ok(Event::Exited(status)) => break Ok(status),
            Ok(_) => {}
            Err(fault) => {
                let stack = fault
                    .stack()
                    .iter()
                    .map(|entry| format!(" < {:?} {}", entry.routine(), entry.location()));
                break Err(fault.to_string() + &stack.collect::<String>());
            }
        }
    };
    let output = output.0.lock().unwrap().escape_ascii().to_string();
    Seen {
        output,
        ending,
        globals: std::array::from_fn(|index| machine.global(index)),
        memory: machine.context().memory_used(),
    }
}

/// Compares every engine with the one that optimises nothing. Returns false if the program runs too long to compare.
///
/// # Panics
/// If one differs.
pub fn engines_agree(source: &str) -> bool {
    let registry =
        Registry::new([crsn_arith::extension(), crsn_buf::extension(), crsn_stdio::extension()])
            .unwrap();
    let assembled = Assembler::new(&registry).assemble(Source::new("random.csn", source));
    let program = assembled.unwrap_or_else(|error| panic!("{error}\n{source}"));
    let engine = |engine| Settings::default().engine(engine);

    let expected = run(&program, engine(Engine::Observed).max_steps(50_000));
    if expected.ending.as_ref().is_err_and(|fault| fault.contains("--max-steps")) {
        return false;
    }
    for (name, settings) in [
        ("counting", engine(Engine::Counting)),
        ("interp", engine(Engine::Interp)),
        ("jit", engine(Engine::Jit)),
        ("auto, compiling after 1 jump", engine(Engine::Auto).compile_after(1)),
        ("auto, compiling after 13 jumps", engine(Engine::Auto).compile_after(13)),
    ] {
        assert_eq!(run(&program, settings), expected, "{name} differs on:\n{source}");
    }
    true
}
