//! The kinds of operand that a form can ask for.

use std::fmt;

use super::syntax::Syntax;
use crate::sexp::Sexp;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ParamKind {
    Read,
    Write,
    ReadWrite,
    Sink,
    Object,
    Constant,
    String,
    Text,
    File,
    Item,
    Contents,
    List,
    Routine,
    Label,
    FarLabel,
    /// A bare word, as its own text.
    Word,
    Custom,
    /// These two only document what a directive reads for itself.
    Name,
    Body,
}

/// What a value is used as, so that `crsn check` can warn of one of another sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Expects {
    Anything,
    Integer,
    Unsigned,
    Float,
}

/// What a destination gets, for the same purpose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gives {
    Anything,
    Integer,
    Float,
    Bits,
    Handle,
    NewObject,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Repeat {
    Once,
    Optional,
    Many,
    /// Up to 16 times: a call's arguments or results.
    Passed,
}

/// Whether a string may stand for the handle of its constant buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strings {
    Refused,
    Allowed,
    /// Unless the first operand is an `@object`, where a character is far more likely meant.
    IntoRegister,
}

type ParseFn = fn(&mut Syntax<'_, '_>, &Sexp) -> Result<(), String>;
type CheckFn = fn(&str) -> Result<(), (usize, String)>;

/// One operand of a [`Form`](crate::extension::Form).
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Param {
    pub(crate) kind: ParamKind,
    pub(crate) expects: Expects,
    pub(crate) gives: Gives,
    pub(crate) repeat: Repeat,
    pub(crate) sliced: bool,
    pub(crate) strings: Strings,
    pub(crate) parse: Option<ParseFn>,
    pub(crate) endings: &'static [&'static str],
    pub(crate) check: Option<CheckFn>,
    notation: &'static str,
    role: Option<&'static str>,
}

/// A value that is read: a register, a constant or `@object`.
pub const RD: Param = Param::new(ParamKind::Read, "Rd");
/// [`RD`], used as an integer.
pub const INT: Param = Param { expects: Expects::Integer, ..RD };
/// [`RD`], used as an unsigned integer where the sign would matter.
pub const UINT: Param = Param { expects: Expects::Unsigned, ..RD };
/// [`RD`], used as a float.
pub const FLOAT: Param = Param { expects: Expects::Float, ..RD };
/// A destination: a register, `@object` or `_`.
pub const WR: Param = Param::new(ParamKind::Write, "Wr");
/// A register or `@object` that is read and then written.
pub const RW: Param = Param::new(ParamKind::ReadWrite, "RW");
/// A destination for any number of values; see [`Args::sink`](crate::extension::Args::sink).
pub const SINK: Param = Param::new(ParamKind::Sink, "Wr");
/// `@x` as the object itself: nothing is taken out of it.
pub const OBJ: Param = Param::new(ParamKind::Object, "@Obj");
/// A value known at assembly.
pub const CONST: Param = Param::new(ParamKind::Constant, "CONST");
/// A string literal.
pub const STRING: Param = Param::new(ParamKind::String, "\"string\"");
/// A string literal or `(str @Obj)`.
pub const TEXT: Param = Param::new(ParamKind::Text, "TEXT");
/// [`TEXT`] that names a file beside the program, for
/// [`Context::read_asset`](crate::Context::read_asset). Literals and constants are among
/// [`Program::assets`](crate::Program::assets), and so are carried by a built program.
pub const FILE: Param = Param::new(ParamKind::File, "TEXT");
/// Anything that `print` takes.
pub const ITEM: Param = Param::new(ParamKind::Item, "item");
/// The item `(list @Obj [KIND])`; see [`Args::contents`](crate::extension::Args::contents).
pub const CONTENTS: Param = Param::new(ParamKind::Contents, "(list @Obj [KIND])");
/// A list of values that are read.
pub const LIST: Param = Param::new(ParamKind::List, "(Rd…)");
/// A routine that takes as many arguments as there are operands after it, as the value `&name`.
pub const ROUTINE: Param = Param::new(ParamKind::Routine, "PROC");

pub(crate) const PASSED: Param = Param { repeat: Repeat::Passed, ..RD.or_string() };
pub(crate) const LOADED: Param = Param { strings: Strings::IntoRegister, ..RD };
pub(crate) const LABEL: Param = Param::new(ParamKind::Label, ":LABEL");
pub(crate) const FAR_LABEL: Param = Param::new(ParamKind::FarLabel, ":LABEL");
pub(crate) const BODY: Param = Param::new(ParamKind::Body, "form").many();
pub(crate) const WORD: Param = Param::new(ParamKind::Word, "word");
pub(crate) const NAME: Param = Param::new(ParamKind::Name, "NAME");

impl Param {
    pub(crate) const fn new(kind: ParamKind, notation: &'static str) -> Self {
        Self {
            kind,
            expects: Expects::Anything,
            gives: Gives::Anything,
            repeat: Repeat::Once,
            sliced: false,
            strings: Strings::Refused,
            parse: None,
            endings: &[],
            check: None,
            notation,
            role: None,
        }
    }

    /// An operand with a syntax of its own, shown as `notation`. `parse` turns it into a list of
    /// values, which the instruction gets as it would a [`LIST`], or says what is wrong with it.
    pub const fn custom(
        notation: &'static str,
        parse: fn(&mut Syntax<'_, '_>, &Sexp) -> Result<(), String>,
    ) -> Self {
        Self { parse: Some(parse), ..Self::new(ParamKind::Custom, notation) }
    }

    /// Has the assembler check a text that is a literal. `check` gives the place of a mistake,
    /// counted in characters from 0, and says what is wrong.
    pub const fn checked(self, check: fn(&str) -> Result<(), (usize, String)>) -> Self {
        Self { check: Some(check), ..self }
    }

    /// Says what it is for: `RD.named("count")` shows as `Rd'count`.
    pub const fn named(self, role: &'static str) -> Self {
        Self { role: Some(role), ..self }
    }

    /// Says how the names of a [`FILE`] usually end, in lower case: `&[".png"]`. If a name comes in
    /// a buffer, a built program carries the file of each of its strings that ends so.
    pub const fn ending_in(self, endings: &'static [&'static str]) -> Self {
        Self { endings, ..self }
    }

    /// Lets it be left out.
    pub const fn optional(self) -> Self {
        Self { repeat: Repeat::Optional, ..self }
    }

    /// Lets it stand any number of times.
    pub const fn many(self) -> Self {
        Self { repeat: Repeat::Many, ..self }
    }

    /// Lets it have a bit offset, as in `r0:8`.
    pub const fn sliced(self) -> Self {
        Self { sliced: true, ..self }
    }

    /// Lets a string stand for a value, also in a [`LIST`]: the handle of its constant buffer.
    pub const fn or_string(self) -> Self {
        Self { strings: Strings::Allowed, ..self }
    }

    /// Tells `crsn check` that this destination gets an integer.
    pub const fn integer(self) -> Self {
        Self { gives: Gives::Integer, ..self }
    }

    /// Tells `crsn check` that this destination gets a float.
    pub const fn float(self) -> Self {
        Self { gives: Gives::Float, ..self }
    }

    /// Tells `crsn check` that this destination gets bits, which may be part of any sort of value.
    pub const fn bits(self) -> Self {
        Self { gives: Gives::Bits, ..self }
    }

    /// Tells `crsn check` that this destination gets a handle, which the program may drop.
    pub const fn handle(self) -> Self {
        Self { gives: Gives::Handle, ..self }
    }

    /// Tells `crsn check` that this destination gets a new object, for the program to free.
    pub const fn new_object(self) -> Self {
        Self { gives: Gives::NewObject, ..self }
    }

    pub(crate) fn is_destination(&self) -> bool {
        matches!(self.kind, ParamKind::Write | ParamKind::ReadWrite | ParamKind::Sink)
    }

    pub(crate) const fn as_read_write(self) -> Self {
        Self { sliced: self.sliced, expects: self.expects, ..RW }
    }
}

impl fmt::Display for Param {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (before, after) = match self.repeat {
            Repeat::Once => ("", ""),
            Repeat::Optional => ("[", "]"),
            Repeat::Many | Repeat::Passed => ("", "…"),
        };
        write!(f, "{before}{}", self.notation)?;
        self.role.iter().try_for_each(|role| write!(f, "'{role}"))?;
        write!(f, "{}{after}", if self.sliced { ":offset" } else { "" })
    }
}
