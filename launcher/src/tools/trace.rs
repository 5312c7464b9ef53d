//! `--trace`: a line for each executed instruction, with what it changed.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::fmt::Write as _;
use std::io::{self, Write as _};
use std::ops::ControlFlow::Break;

use crsn::{Bank, Change, Coroutine, Engine, Flags, Frame, Handle, Machine, Program, Register};
use crsn_tools::notation;

use crate::failure::{Failure, Status};
use crate::options::RunOptions;
use crate::process::streams;
use crate::run::{Ending, Session};
use crate::toolchain::Toolchain;

const ITEMS_SHOWN: usize = 8;
const DEEPEST_INDENT: usize = 16;

pub(crate) fn run(
    toolchain: &Toolchain,
    options: &RunOptions,
    program: Program,
) -> Result<Status, Failure> {
    let mut session =
        Session::new(toolchain, options, program, |settings| settings.engine(Engine::Observed))?;
    let mut tracer = Tracer::default();
    let mut flow = session.step_to_start();
    let mut stderr = streams::stderr();
    let ending = loop {
        if let Break(ending) = flow {
            break ending;
        }
        let before = Before::new(session.machine());
        let cycles = session.machine().cycles();
        flow = session.step().map_continue(drop);
        let Some(before) = before.filter(|_| session.machine().cycles() != cycles) else {
            continue;
        };
        let written = stderr.write_all(tracer.lines(before, session.machine_mut()).as_bytes());
        if written.is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            break Ending::Exited(Status::CLOSED_OUTPUT.0);
        }
    };
    Ok(session.finish(ending))
}

/// What a frame could see at one moment.
#[derive(Clone)]
struct View {
    slot: usize,
    depth: usize,
    /// In the order of [`Register::all`].
    values: Vec<u64>,
    flags: Flags,
}

impl View {
    fn new(frame: Frame<'_>) -> Self {
        let values = Register::all().map(|register| frame.register(register)).collect();
        Self { slot: frame.slot(), depth: frame.depth(), values, flags: frame.flags() }
    }

    fn registers(&self) -> impl Iterator<Item = (Register, u64)> {
        Register::all().zip(self.values.iter().copied())
    }

    /// The same with no flags, and with these registers at 0.
    fn cleared(&self, clears: impl Fn(Register) -> bool) -> Self {
        let values = self
            .registers()
            .map(|(register, value)| if clears(register) { 0 } else { value })
            .collect();
        Self { values, flags: Flags::empty(), ..*self }
    }
}

fn is_global(register: Register) -> bool {
    register.bank() == Bank::Global
}

/// The machine as an instruction found it.
struct Before {
    coroutine: Coroutine,
    frame: View,
    caller: Option<View>,
    /// The `var`s and `local`s that the instruction names. There may be too many to look at all.
    declared: Vec<(Register, String, u64)>,
}

impl Before {
    fn new(machine: &Machine) -> Option<Self> {
        let mut frames = machine.frames();
        let frame = frames.next()?;
        let named = machine.program().instruction(frame.slot()).map(|it| it.declared_registers());
        let declared = (named.into_iter().flatten())
            .map(|(register, name)| (register, name.to_owned(), frame.register(register)))
            .collect();
        let caller = frames.next().map(View::new);
        Some(Self { coroutine: machine.coroutine(), frame: View::new(frame), caller, declared })
    }

    /// `shows` is told whether a register is global.
    fn changes(&self, now: &View, machine: &Machine, shows: impl Fn(bool) -> bool) -> String {
        let mut text = String::new();
        for (register, name, old) in &self.declared {
            let new = if is_global(*register) {
                Some(machine.global(register.index()))
            } else {
                let frame = machine.frames().next().filter(|_| now.depth == self.frame.depth);
                frame.map(|frame| frame.register(*register))
            };
            if let Some(new) = new.filter(|new| new != old && shows(is_global(*register))) {
                let _ = write!(text, " {name}={}", notation::word(new));
            }
        }
        text + &register_changes(&self.baseline(now), now, shows)
    }

    /// What to compare the frame at this depth with, now that the instruction is over.
    fn baseline(&self, now: &View) -> View {
        match (now.depth.cmp(&self.frame.depth), &self.caller) {
            (Ordering::Equal, _) => self.frame.clone(),
            (Ordering::Greater, _) => self.frame.cleared(|register| !is_global(register)),
            (Ordering::Less, Some(caller)) if caller.depth == now.depth => caller.clone(),
            // A fault has unwound to a `try` further out.
            (Ordering::Less, _) => {
                now.cleared(|register| Register::new(Bank::Result, 0) == Some(register))
            }
        }
    }
}

#[derive(Default)]
struct Tracer {
    /// The instructions that ended a turn. What they wrote to their frames shows when the turn
    /// comes back.
    suspended: HashMap<Coroutine, Before>,
}

impl Tracer {
    fn lines(&mut self, before: Before, machine: &mut Machine) -> String {
        let now = machine.frames().next().map_or_else(|| before.frame.clone(), View::new);
        let keeps_turn = machine.coroutine() == before.coroutine;
        let mut effects = before.changes(&now, machine, |global| keeps_turn || global);
        for change in machine.changes().to_vec() {
            let _ = write!(effects, " {}", object_change(&change, &before, &now, machine));
        }
        let mut text = line(machine.program(), &before, &effects);
        if keeps_turn {
            return text;
        }

        if let Some(resumed) = self.suspended.remove(&machine.coroutine()) {
            let effects = resumed.changes(&now, machine, |global| !global);
            if !effects.is_empty() {
                text += &line(machine.program(), &resumed, &format!(" resumed:{effects}"));
            }
        }
        if self.suspended.len() == self.suspended.capacity() {
            self.suspended.retain(|&coroutine, _| machine.has_frames(coroutine));
            self.suspended.reserve(self.suspended.len());
        }
        if machine.has_frames(before.coroutine) {
            self.suspended.insert(before.coroutine, before);
        }
        text
    }
}

fn line(program: &Program, before: &Before, effects: &str) -> String {
    let Some(instruction) = program.instruction(before.frame.slot) else { return String::new() };
    let coroutine = if before.coroutine == Coroutine::ROOT {
        String::new()
    } else {
        format!("[{}] ", before.coroutine)
    };
    let indent = "  ".repeat(before.frame.depth.min(DEEPEST_INDENT));
    let code = format!("{coroutine}{indent}{}", notation::clipped(&instruction.to_string()));
    let place = notation::file_and_line(&instruction.location());
    let text = format!("{} {}{effects}", notation::padded(&place, 16), notation::padded(&code, 32));
    format!("{}\n", text.trim_end())
}

/// `shows` is told whether a register is global. The flags count as the frame's.
fn register_changes(old: &View, new: &View, shows: impl Fn(bool) -> bool) -> String {
    let mut text = String::new();
    for ((register, value), &old_value) in new.registers().zip(&old.values) {
        if value != old_value && shows(is_global(register)) {
            let _ = write!(text, " {register}={}", notation::word(value));
        }
    }
    if new.flags != old.flags && shows(false) {
        let _ = write!(text, " flags=[{}]", new.flags);
    }
    text
}

fn object_change(change: &Change, before: &Before, now: &View, machine: &mut Machine) -> String {
    let name = object_name(change.handle, before, now, machine);
    let context = machine.context();
    match context.array(change.handle) {
        Ok(items) if items.len() <= ITEMS_SHOWN => {
            format!("{name}={}", notation::items(items, ITEMS_SHOWN))
        }
        Ok(items) => match items.get(change.written.clone()).unwrap_or_default() {
            [] => format!("{name}=({} items)", items.len()),
            &[item] => format!("{name}[{}]={}", change.written.start, notation::word(item)),
            written => {
                format!("{name}[{:?}]={}", change.written, notation::items(written, ITEMS_SHOWN))
            }
        },
        Err(_) => {
            format!(
                "{name}=({})",
                notation::clipped(context.describe(change.handle).as_deref().unwrap_or("deleted"))
            )
        }
    }
}

/// `@r0`, if a register holds the handle.
fn object_name(handle: Handle, before: &Before, now: &View, machine: &Machine) -> String {
    let wanted = handle.value();
    let frame = machine.frames().next();
    let declared = before.declared.iter().find(|&&(register, _, old)| {
        old == wanted || frame.is_some_and(|frame| frame.register(register) == wanted)
    });
    let mut registers = before.frame.registers().chain(now.registers());
    let holder = declared.map(|(_, name, _)| name.clone()).or_else(|| {
        registers.find(|&(_, value)| value == wanted).map(|(register, _)| register.to_string())
    });
    format!("@{}", holder.unwrap_or_else(|| wanted.to_string()))
}
