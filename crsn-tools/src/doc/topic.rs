//! The things that can be looked up, and what there is to say of each.

use crsn::extension::{ITEM_FORMS, OPERAND_FORMS, Opcode};
use crsn::{Bank, Condition, Flags, Register, Registry};

use super::legend::FLAG_SETS;
use super::library::Routine;

pub(crate) enum Topic {
    Instruction(&'static Opcode),
    /// A list that `print` takes: its form, and what it gives.
    Item(&'static str, &'static str),
    /// Likewise, one that any instruction takes.
    Operand(&'static str, &'static str),
    Constant {
        extension: &'static str,
        name: &'static str,
        value: u64,
    },
    Condition(Condition),
    Register(Register),
    Routine(Routine),
}

/// A topic in parts, for the terminal and for Markdown to set each in their own way.
pub(super) struct Entry {
    pub forms: Vec<String>,
    pub text: String,
    pub flags: Option<&'static str>,
    pub example: Option<&'static str>,
}

impl Entry {
    /// Its flags, with the shorthand in them spelled out, for a reader who has only this entry.
    pub fn explained_flags(&self) -> Option<String> {
        let flags = self.flags?;
        let used = FLAG_SETS.iter().filter(|(set, _)| flags.contains(set.trim_end_matches("x)")));
        Some(
            used.fold(flags.to_owned(), |text, (set, meaning)| {
                format!("{text}. {set} is {meaning}")
            }),
        )
    }
}

impl Topic {
    /// All that the machine itself has by this name.
    pub fn all_named(registry: &Registry, name: &str) -> Vec<Self> {
        let topics = [
            Self::instruction(registry, name.split('.').next().unwrap_or(name)),
            Self::item(name),
            Self::constant(registry, name.trim_start_matches('@')),
            Condition::from_name(name.trim_end_matches('?')).map(Self::Condition),
            Register::from_name(&name.to_ascii_lowercase()).map(Self::Register),
        ];
        topics.into_iter().flatten().collect()
    }

    pub fn instruction(registry: &Registry, mnemonic: &str) -> Option<Self> {
        let family = || registry.opcode(&format!("{mnemonic}XX"));
        registry.opcode(mnemonic).or_else(family).map(Self::Instruction)
    }

    pub fn item(name: &str) -> Option<Self> {
        let (_, form, help) = operand_lists().find(|it| it.0.eq_ignore_ascii_case(name))?;
        let is_item = ITEM_FORMS.contains(&(form, help));
        Some(if is_item { Self::Item(form, help) } else { Self::Operand(form, help) })
    }

    pub fn constant(registry: &Registry, wanted: &str) -> Option<Self> {
        let (extension, name, value) = registry.constants().find(|&(_, name, _)| name == wanted)?;
        Some(Self::Constant { extension, name, value })
    }

    pub(super) fn entry(&self) -> Entry {
        let plain = |form: String, text: String| Entry {
            forms: vec![form],
            text,
            flags: None,
            example: None,
        };
        match *self {
            Self::Instruction(opcode) => {
                let widths = opcode
                    .width_range()
                    .map(|all| format!(" XX is {} to {}.", all.start(), all.end()));
                Entry {
                    forms: opcode.usage(),
                    text: format!("{}{}", opcode.help_text(), widths.unwrap_or_default()),
                    flags: Some(opcode.flags_text()),
                    example: Some(opcode.example_text().trim())
                        .filter(|example| !example.is_empty()),
                }
            }
            Self::Item(form, help) => plain(form.into(), format!("An item to print: {help}.")),
            Self::Operand(form, help) => plain(form.into(), format!("An operand: {help}.")),
            Self::Constant { extension, name, value } => plain(
                format!("{name} = {}", value_text(value)),
                format!("A constant of `{extension}`."),
            ),
            Self::Condition(condition) => plain(
                spellings(condition).join(" "),
                format!("A condition that holds {}.", when(condition)),
            ),
            Self::Routine(Routine { module, ref name, ref parameters, ref help }) => plain(
                format!("(call {})", [std::slice::from_ref(name), parameters].concat().join(" ")),
                format!("{help} It needs `(include \"{module}\")`."),
            ),
            Self::Register(register) => {
                plain(register.to_string(), purpose(register.bank()).into())
            }
        }
    }
}

/// Each list that can be an operand or an item: its name, its form and what it gives.
pub(crate) fn operand_lists() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    (ITEM_FORMS.iter().chain(OPERAND_FORMS))
        .map(|&(form, help)| (form[1..].split([' ', ')']).next().unwrap_or_default(), form, help))
        .filter(|(name, ..)| !name.starts_with('='))
}

/// A value has no type, so one too large to be a likely integer is shown as what else it may be.
pub(crate) fn value_text(value: u64) -> String {
    let float = f64::from_bits(value);
    match value.cast_signed() {
        small @ -0xffff_ffff..=0xffff => small.to_string(),
        _ if (1e-9..1e15).contains(&float.abs()) => format!("{float:?} ({value:#x})"),
        _ => format!("{value} ({value:#x})"),
    }
}

pub(super) fn spellings(condition: Condition) -> Vec<&'static str> {
    Condition::names().filter(|name| Condition::from_name(name) == Some(condition)).collect()
}

/// Such as "when `lt` or `eq` is set".
pub(super) fn when(condition: Condition) -> String {
    let by_default = condition.holds(Flags::empty());
    let tested = Flags::all().iter_names().filter(|&(_, flag)| condition.holds(flag) != by_default);
    let names: Vec<_> = tested.map(|(name, _)| format!("`{}`", name.to_lowercase())).collect();
    match (names.is_empty(), by_default) {
        (true, _) => "always".into(),
        (false, true) => format!("when {} is clear", names.join(" and ")),
        (false, false) => format!("when {} is set", names.join(" or ")),
    }
}

fn purpose(bank: Bank) -> &'static str {
    match bank {
        Bank::Argument => "An argument register. A call fills these in the new frame.",
        Bank::Result => "A result register. `ret` fills these in the caller's frame.",
        Bank::Global => "A global register, shared by all routines.",
        _ => "A general register. Each call has its own, which starts at 0.",
    }
}

/// Those with instructions first, each in the order registered.
pub(super) fn extension_names(registry: &Registry) -> Vec<&'static str> {
    let mut names = Vec::new();
    for name in
        registry.opcodes().map(|(name, _)| name).chain(registry.constants().map(|(name, ..)| name))
    {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}
