//! What a typed name or literal means at one place of the program.

use crsn::{Assembler, Bank, Frame, Meaning, Program, Register, Source, Symbol, near_miss};

use crate::notation::clipped;

/// What a name stands for.
#[derive(Clone, Copy)]
pub enum Operand {
    /// A register, by its own name or an alias.
    Register(Register),
    /// A constant or a literal.
    Constant(u64),
}

impl Operand {
    /// As this frame sees it.
    pub fn value(self, frame: Frame<'_>) -> u64 {
        match self {
            Self::Register(register) => frame.register(register),
            Self::Constant(value) => value,
        }
    }

    fn of(symbol: Symbol<'_>) -> Option<Self> {
        match symbol.meaning() {
            Meaning::Alias(register) => Some(Self::Register(register)),
            Meaning::Constant(value) => Some(Self::Constant(value)),
            _ => None,
        }
    }
}

/// Whether it is an alias that belongs to one routine, to the root or to one use of a macro.
fn is_local(symbol: Symbol<'_>) -> bool {
    let Meaning::Alias(register) = symbol.meaning() else { return false };
    register.bank() != Bank::Global || symbol.owner().is_some()
}

/// Whether a routine starts at this slot.
pub fn starts_routine(program: &Program, slot: usize) -> bool {
    program.symbols().any(
        |symbol| matches!(symbol.meaning(), Meaning::Routine { slot: start, .. } if start == slot),
    )
}

/// The names at one slot.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    program: &'a Program,
    slot: usize,
}

impl<'a> Scope<'a> {
    /// For a frame that is about to run this slot.
    pub fn new(program: &'a Program, slot: usize) -> Self {
        // A routine's arguments have their values on entry, but their names only one slot later.
        Self { program, slot: slot + usize::from(starts_routine(program, slot)) }
    }

    /// The aliases that hold here, in the order of their definitions.
    pub fn aliases(self) -> impl Iterator<Item = (&'a str, Register)> {
        self.program.symbols().filter(move |symbol| symbol.holds_at(self.slot)).filter_map(
            |symbol| match symbol.meaning() {
                Meaning::Alias(register) => Some((symbol.name(), register)),
                _ => None,
            },
        )
    }

    /// The `local`s that hold here, then all `var`s, each with its name.
    pub fn declared(self) -> Vec<(String, Register)> {
        let mut found: Vec<_> = (self.program.symbols())
            .filter_map(|symbol| match symbol.meaning() {
                Meaning::Alias(register) if register.is_declared() => Some((symbol, register)),
                _ => None,
            })
            .filter(|&(symbol, _)| !is_local(symbol) || symbol.holds_at(self.slot))
            .collect();
        // An alias of one comes after it.
        found.sort_by_key(|&(_, register)| register);
        found.dedup_by_key(|&mut (_, register)| register);
        let name = |symbol| self.spelling(symbol).unwrap_or_else(|| Symbol::full_name(symbol));
        found.into_iter().map(|(symbol, register)| (name(symbol), register)).collect()
    }

    /// What the file of this place calls a name.
    fn spelling(self, symbol: Symbol<'_>) -> Option<String> {
        match self.program.instruction(self.slot) {
            Some(instruction) => symbol.name_in(instruction.location().source()),
            None => symbol.name_in(&self.program.sources()[0]),
        }
    }

    /// The aliases and constants that a word can mean, wherever they hold. Those that this file or
    /// the main one calls so hide those of other namespaces.
    pub fn definitions(self, word: &str) -> impl Iterator<Item = Symbol<'a>> {
        let namesakes = (self.program.symbols())
            .filter(|&symbol| word.ends_with(symbol.name()) && Operand::of(symbol).is_some());
        let remoteness = |symbol: Symbol<'_>| {
            let spellings =
                [self.spelling(symbol), Some(symbol.full_name()), Some(symbol.name().into())];
            spellings.iter().position(|spelling| spelling.as_deref() == Some(word))
        };
        let found: Vec<_> = namesakes.filter_map(|it| Some((remoteness(it)?, it))).collect();
        let nearest = found.iter().map(|&(remoteness, _)| remoteness).min();
        found.into_iter().filter(move |it| Some(it.0) == nearest).map(|(_, symbol)| symbol)
    }

    /// Looks a word up as the assembler would here. A constant or a global's alias from further
    /// on will do too.
    pub fn resolve(self, word: &str) -> Result<Operand, String> {
        let holding = || self.definitions(word).filter(|symbol| symbol.holds_at(self.slot));
        Register::from_name(word)
            .map(Operand::Register)
            .or_else(|| holding().max_by_key(|&symbol| is_local(symbol)).and_then(Operand::of))
            .or_else(|| self.literal(word).map(Operand::Constant))
            .or_else(|| Register::from_name(&word.to_ascii_lowercase()).map(Operand::Register))
            .or_else(|| {
                self.definitions(word).find(|&symbol| !is_local(symbol)).and_then(Operand::of)
            })
            .ok_or_else(|| self.unknown(word))
    }

    /// The value of a literal or a predefined constant. The assembler knows all their spellings.
    fn literal(self, word: &str) -> Option<u64> {
        let source = Source::new("literal", format!("(def value {word})"));
        let program = Assembler::new(self.program.registry()).assemble(source).ok()?;
        match program.symbols().next()?.meaning() {
            Meaning::Constant(value) => Some(value),
            _ => None,
        }
    }

    fn unknown(self, word: &str) -> String {
        if let Some(symbol) = self.definitions(word).next() {
            return format!("the alias `{word}` of {} does not hold here", symbol.location());
        }
        let own = self
            .program
            .symbols()
            .filter(|&symbol| Operand::of(symbol).is_some())
            .map(Symbol::name);
        let predefined = self.program.registry().constants().map(|(_, name, _)| name);
        let hint = near_miss(word, own.chain(predefined.map(|name| -> &'a str { name })));
        let hint = hint.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
        format!("`{}` is no register, alias, constant or literal{hint}", clipped(word))
    }
}
