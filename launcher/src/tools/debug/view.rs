//! Showing where the program is, and what it holds.

use std::collections::HashSet;
use std::fmt::Write;
use std::sync::Arc;

use crsn::{Bank, Context, Coroutine, Frame, Handle, Location, Register, Source};
use crsn_tools::notation::{self, clipped};
use crsn_tools::scope::{Operand, Scope};

use super::debugger::{Debugger, Done, say};
use super::places;

const ITEMS_SHOWN: usize = 100;
const NAMES_SHOWN: usize = 300;
const LINES_AROUND: usize = 5;
/// How many of the innermost and the outermost frames a long backtrace shows.
const INNERMOST: usize = 40;
const OUTERMOST: usize = 10;

impl Debugger<'_> {
    /// The selected frame's next instruction, and its line.
    pub(super) fn show_position(&self) -> Done {
        let Ok(frame) = self.frame() else { return say("No coroutine is running") };
        let Some(instruction) = self.program.instruction(frame.slot()) else {
            return say("At the end of the program");
        };
        let location = instruction.location();
        let coroutine = Some(self.session.machine().coroutine())
            .filter(|&coroutine| coroutine != Coroutine::ROOT);

        let mut text = format!("{location} in {}", routine(frame));
        text.extend(coroutine.map(|coroutine| format!(", coroutine {coroutine}")));
        text.extend(
            instruction.macro_uses().last().map(|(name, at)| format!(", from `{name}` at {at}")),
        );
        let line = location.source().line(location.line()).unwrap_or_default();
        say(format!(
            "{text}: {}\n{:>5} | {}",
            clipped(&instruction.to_string()),
            location.line(),
            clipped(line)
        ))
    }

    fn location(&self, slot: usize) -> Option<Location> {
        self.program.instruction(slot).map(|instruction| instruction.location())
    }

    pub(super) fn show_backtrace(&self) -> Done {
        let count = self.frame()?.depth() + self.level + 1;
        for (level, frame) in self.session.machine().frames().enumerate() {
            if level < INNERMOST || level + OUTERMOST >= count {
                say(self.backtrace_line(level, frame))?;
            } else if level == INNERMOST {
                say(format!("  … {} more frames …", count - INNERMOST - OUTERMOST))?;
            }
        }
        Ok(())
    }

    fn backtrace_line(&self, level: usize, frame: Frame<'_>) -> String {
        let scope = Scope::new(self.program, frame.slot());
        let argument = |register: Register| {
            let alias = scope
                .aliases()
                .find(|&(_, aliased)| aliased == register)
                .map(|(name, _)| name.to_owned());
            let value = frame.register(register);
            let name = alias.or_else(|| (value != 0).then(|| register.to_string()))?;
            Some(format!("{name} = {}", notation::word(value)))
        };
        let arguments: Vec<_> =
            Register::all().filter(|it| it.bank() == Bank::Argument).filter_map(argument).collect();
        let arguments = if arguments.is_empty() {
            String::new()
        } else {
            format!(" ({})", arguments.join(", "))
        };
        let place =
            self.location(frame.slot()).map_or("the end".into(), |location| location.to_string());
        let mark = if level == self.level { '>' } else { ' ' };
        format!("{mark} #{level} {}{arguments} at {place}", routine(frame))
    }

    /// The registers that have an alias or are not 0, then the locals and the variables.
    pub(super) fn show_registers(&mut self) -> Done {
        let frame = self.frame()?;
        let aliases: Vec<_> = self.scope().aliases().collect();
        let flags = flags(frame);
        let values: Vec<_> = Register::all().map(|it| (it, frame.register(it))).collect();
        let declared: Vec<_> = (self.scope().declared().into_iter())
            .map(|(name, register)| (name, frame.register(register)))
            .collect();
        for (register, value) in values {
            let names: Vec<_> = aliases
                .iter()
                .filter(|(_, aliased)| *aliased == register)
                .map(|&(name, _)| name)
                .collect();
            if value != 0 || !names.is_empty() {
                say(format!(
                    "{} = {}",
                    labelled(register, &names),
                    readings(self.session.machine_mut().context(), value)
                ))?;
            }
        }
        for (name, value) in declared.iter().take(NAMES_SHOWN) {
            say(format!("{name} = {}", readings(self.session.machine_mut().context(), *value)))?;
        }
        if declared.len() > NAMES_SHOWN {
            say(format!("… and {} more, which `print` shows", declared.len() - NAMES_SHOWN))?;
        }
        say(format!("{flags}\nAll other registers are 0"))
    }

    pub(super) fn print(&mut self, name: &str, from: Option<usize>) -> Done {
        let scope = self.scope();
        let frame = self.frame()?;
        let operand = match scope.resolve(name.strip_prefix('@').unwrap_or(name)) {
            Err(_) if name == "flags" => return say(flags(frame)),
            operand => operand?,
        };
        let value = operand.value(frame);
        let context = self.session.machine_mut().context();
        if let Some(holder) = name.strip_prefix('@') {
            let no_object = || {
                format!(
                    "`{holder}` is {}, which is not the handle of an object",
                    value.cast_signed()
                )
            };
            return say(format!(
                "{name} = {}",
                object(context, Handle::new(value), from).ok_or_else(no_object)?
            ));
        }
        let register = match operand {
            Operand::Register(register)
                if !register.is_declared()
                    && Register::from_name(&name.to_lowercase()).is_none() =>
            {
                format!(" ({register})")
            }
            _ => String::new(),
        };
        say(format!("{name}{register} = {}", readings(context, value)))
    }

    pub(super) fn list(&self, place: Option<&str>) -> Done {
        if let Some((file, line)) =
            place.and_then(|place| places::file_and_line(self.program, place))
        {
            return self.list_around(file?, line);
        }
        let main = &self.program.sources()[0];
        match self.place(place) {
            Ok(place) => self.list_around(place.location.source(), place.location.line()),
            Err(problem) if place.is_some() => Err(problem),
            // The program has run off its end.
            Err(_) => self.list_around(main, main.text().lines().count()),
        }
    }

    fn list_around(&self, file: &Arc<Source>, centre: usize) -> Done {
        let last = file.text().lines().count();
        if centre > last {
            return Err(format!("{} has only {last} line(s)", file.name()).into());
        }
        let line_of = |slot| {
            self.location(slot).filter(|at| Arc::ptr_eq(at.source(), file)).map(|at| at.line())
        };
        let current = self.frame().ok().and_then(|frame| line_of(frame.slot()));
        let breakpoints: HashSet<_> = self.stops.slots().filter_map(line_of).collect();

        let mut text = file.name().to_owned();
        for number in centre.saturating_sub(LINES_AROUND).max(1)..=last.min(centre + LINES_AROUND) {
            let stop = if breakpoints.contains(&number) { '*' } else { ' ' };
            let here = if current == Some(number) { '>' } else { ' ' };
            let _ = write!(
                text,
                "\n{stop}{here}{number:>3} | {}",
                clipped(file.line(number).unwrap_or_default())
            );
        }
        say(text)
    }
}

fn routine(frame: Frame<'_>) -> String {
    frame.routine().unwrap_or_else(|| "<root>".into())
}

fn flags(frame: Frame<'_>) -> String {
    if frame.flags().is_empty() {
        "flags = none".into()
    } else {
        format!("flags = {}", frame.flags())
    }
}

fn labelled(register: Register, aliases: &[&str]) -> String {
    if aliases.is_empty() {
        register.to_string()
    } else {
        format!("{register} ({})", aliases.join(", "))
    }
}

/// A word as a signed integer, then whatever else it may well be.
fn readings(context: &Context, word: u64) -> String {
    let hex = (word > 9).then(|| format!("{word:#x}"));
    let character = u8::try_from(word).ok().filter(|byte| (b' '..=b'~').contains(byte));
    let others = [
        hex,
        character.map(|byte| format!("{:?}", char::from(byte))),
        notation::likely_float(word).map(|float| format!("float {float:?}")),
        context.describe(Handle::new(word)).map(|object| clipped(&object).into_owned()),
    ];
    let others: Vec<_> = others.into_iter().flatten().collect();
    let signed = word.cast_signed();
    if others.is_empty() { signed.to_string() } else { format!("{signed} ({})", others.join(", ")) }
}

/// An object's contents, without taking anything out. `None` if the handle is not live.
fn object(context: &Context, handle: Handle, from: Option<usize>) -> Option<String> {
    let Ok(all) = context.array(handle) else { return context.describe(handle) };
    let items = all.get(from.unwrap_or(0)..).unwrap_or_default();
    let start = from.map(|from| format!(", from {from}")).unwrap_or_default();
    let readable = |&item: &u64| {
        char::from_u32(item.try_into().ok()?).filter(|&c| !c.is_control() || c == '\n')
    };
    let text: Option<String> = items.iter().take(ITEMS_SHOWN).map(readable).collect();
    let text = text
        .filter(|text| text.contains(|c: char| c.is_ascii_alphanumeric()))
        .map(|text| format!(" {text:?}"));
    Some(format!(
        "buffer of {}{start}: {}{}",
        all.len(),
        notation::items(items, ITEMS_SHOWN),
        text.unwrap_or_default()
    ))
}
