//! What the playground shows of a machine's state.

use std::sync::Arc;

use crsn::{Bank, Context, Flags, Frame, Handle, Location, Machine, Meaning, Register};
use crsn_tools::notation::{self, clipped};
use crsn_tools::scope::Scope;
use serde::Serialize;

const MOST_REGISTERS: usize = 100;
const MOST_OBJECTS: usize = 16;
const MOST_ITEMS: usize = 64;
const MOST_FRAMES: usize = 8;

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct View {
    /// The line of the main file that runs next, or that has led to what does.
    line: Option<usize>,
    /// The routines that are under way, innermost first.
    calls: Vec<String>,
    /// Only a watched machine counts them, and knows its flags and all its registers.
    cycles: Option<u64>,
    flags: Vec<(String, bool)>,
    registers: Vec<RegisterView>,
    objects: Vec<ObjectView>,
}

#[derive(Serialize)]
struct RegisterView {
    name: String,
    aliases: Vec<String>,
    value: String,
}

#[derive(Serialize)]
struct ObjectView {
    /// What holds its handle.
    name: String,
    summary: String,
    /// A buffer's first few.
    items: Vec<String>,
    /// How many more it has.
    more: usize,
}

impl View {
    pub fn of(machine: &mut Machine, is_watched: bool) -> Self {
        let mut view = Self { cycles: is_watched.then(|| machine.cycles()), ..Self::default() };
        let holders = view.read_frames(machine, is_watched);
        let context = machine.context();
        // The number of a handle tells nobody anything.
        for (register, &(_, value)) in view.registers.iter_mut().zip(&holders) {
            if let Some(object) = ObjectView::of(context, String::new(), Handle::new(value)) {
                register.value = format!("→ {}", object.summary);
            }
        }
        let mut seen = Vec::new();
        for (name, value) in holders {
            if seen.len() < MOST_OBJECTS
                && !seen.contains(&value)
                && let Some(object) = ObjectView::of(context, name, Handle::new(value))
            {
                seen.push(value);
                view.objects.push(object);
            }
        }
        view
    }

    /// Gives the name and the value of all that may hold a handle, the registers first.
    fn read_frames(&mut self, machine: &Machine, is_watched: bool) -> Vec<(String, u64)> {
        let Some(frame) = machine.frames().next() else { return Vec::new() };
        let program = machine.program();
        self.line = machine.frames().take(MOST_FRAMES * 8).find_map(|it| main_line(machine, it));
        self.calls = machine.frames().take(MOST_FRAMES).filter_map(Frame::routine).collect();
        if is_watched {
            let flag =
                |(name, flag): (&str, _)| (name.to_lowercase(), frame.flags().contains(flag));
            self.flags = Flags::all().iter_names().map(flag).collect();
        }

        // At the end no name holds any more, but those of the last instruction are of interest.
        let slot = frame.slot().min(program.instructions().len().saturating_sub(1));
        let aliases: Vec<_> = Scope::new(program, slot).aliases().collect();
        let mut registers: Vec<_> = Register::all().collect();
        for &(_, register) in aliases.iter().take(MOST_REGISTERS) {
            if !registers.contains(&register) {
                registers.push(register);
            }
        }
        let mut holders = Vec::new();
        for register in registers.into_iter().filter(|it| is_watched || it.bank() == Bank::Global) {
            let names = aliases.iter().filter(|&&(_, aliased)| aliased == register);
            let aliases: Vec<String> = names.map(|(name, _)| clipped(name).into()).collect();
            let value = frame.register(register);
            if value != 0 || !aliases.is_empty() {
                let name = register.to_string();
                holders.push((aliases.first().unwrap_or(&name).clone(), value));
                self.registers.push(RegisterView { name, aliases, value: notation::word(value) });
            }
        }
        holders.extend(program.symbols().filter_map(|symbol| match symbol.meaning() {
            Meaning::Constant(value) => Some((clipped(symbol.name()).into(), value)),
            _ => None,
        }));
        holders
    }
}

impl ObjectView {
    fn of(context: &Context, name: String, handle: Handle) -> Option<Self> {
        let Ok(items) = context.array(handle) else {
            let summary = clipped(&context.describe(handle)?).into();
            return Some(Self { name, summary, items: Vec::new(), more: 0 });
        };
        let shown = &items[..items.len().min(MOST_ITEMS)];
        let text = likely_text(shown).map(|text| format!(", {text:?}"));
        Some(Self {
            name,
            summary: format!("buffer of {}{}", items.len(), text.unwrap_or_default()),
            items: shown.iter().map(|&item| notation::word(item)).collect(),
            more: items.len() - shown.len(),
        })
    }
}

/// The text that some items most likely are: mostly letters, and nothing unprintable.
fn likely_text(items: &[u64]) -> Option<String> {
    let character = |&item: &u64| char::from_u32(item.try_into().ok()?);
    let printable = |item| character(item).filter(|&it| !it.is_control() || it == '\n');
    let text: String = items.iter().map(printable).collect::<Option<_>>()?;
    let letters = text.chars().filter(char::is_ascii_alphabetic).count();
    (2 * letters > items.len()).then_some(text)
}

fn main_line(machine: &Machine, frame: Frame<'_>) -> Option<usize> {
    let program = machine.program();
    let instruction = program.instruction(frame.slot())?;
    let uses = instruction.macro_uses().map(|(_, location)| location);
    let is_in_main = |location: &Location| Arc::ptr_eq(location.source(), &program.sources()[0]);
    std::iter::once(instruction.location()).chain(uses).find(is_in_main).map(|it| it.line())
}
