//! The flat list as text, for `crsn asm` and the debugger.

use std::fmt::{self, Display, Formatter};

use super::assembled::Assembled;
use super::slot::Slot;
use crate::opcode::{Expects, FLOAT, Param, ParamKind, RD, Strings};
use crate::operand::{Item, Operand, Place, Style};
use crate::runtime::Handle;

/// One slot, such as `(ld r0 100)`.
pub(super) struct Listed<'a> {
    pub program: &'a Assembled,
    pub index: u32,
}

impl Display for Listed<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let slot = self.program.slot(self.index);
        self.mnemonic(f, slot)?;
        let implied = slot.form().implied().filter(|_| slot.short);
        for (position, operand) in slot.operands.iter().enumerate() {
            let param = slot.form().param(position);
            // A block's hidden label, and the operand that a short form leaves out.
            if Some(position) == implied
                || param.kind == ParamKind::Name && matches!(operand, Operand::Label(_))
            {
                continue;
            }
            f.write_str(" ")?;
            self.operand(f, operand, param)?;
        }
        f.write_str(")")
    }
}

impl Listed<'_> {
    fn mnemonic(&self, f: &mut Formatter<'_>, slot: &Slot) -> fmt::Result {
        match (slot.opcode.name(), slot.opcode.name().strip_suffix("XX")) {
            (_, Some(stem)) => write!(f, "({stem}{}", slot.width)?,
            // Once its label is resolved, a local jump is a skip.
            ("j", _) => f.write_str("(s")?,
            (name, _) => write!(f, "({name}")?,
        }
        if slot.is_conditional() { write!(f, ".{}", slot.condition) } else { Ok(()) }
    }

    fn operand(&self, f: &mut Formatter<'_>, operand: &Operand, param: &Param) -> fmt::Result {
        let offset = |f: &mut Formatter<'_>, offset: u8| {
            if offset == 0 { Ok(()) } else { write!(f, ":{offset}") }
        };
        match operand {
            Operand::Value(place, bits) => {
                self.place(f, *place, param).and_then(|()| offset(f, *bits))
            }
            Operand::Object(place, bits) => self.object(f, *place).and_then(|()| offset(f, *bits)),
            Operand::At(at) => {
                f.write_str("(at ")?;
                self.object(f, at.buffer)?;
                f.write_str(" ")?;
                self.operands(f, &at.index, &RD)?;
                f.write_str(")")
            }
            Operand::Discard => f.write_str("_"),
            Operand::Label(mention) => {
                let label = self.program.links.label(*mention);
                match &label.far_name {
                    Some(name) => write!(f, ":{name}"),
                    None => write!(f, "{}", i64::from(label.slot) - i64::from(self.index)),
                }
            }
            Operand::Text(text) if matches!(param.kind, ParamKind::Word | ParamKind::Name) => {
                f.write_str(text)
            }
            Operand::Text(text) => write!(f, "{text:?}"),
            Operand::List(values) => {
                if let (ParamKind::Custom, Some(Operand::Text(word))) = (param.kind, values.last())
                {
                    return f.write_str(word);
                }
                f.write_str("(")?;
                self.operands(f, values, param)?;
                f.write_str(")")
            }
            Operand::Item(item) => self.item(f, item, param),
        }
    }

    fn operands(&self, f: &mut Formatter<'_>, operands: &[Operand], param: &Param) -> fmt::Result {
        operands.iter().enumerate().try_for_each(|(position, operand)| {
            f.write_str(if position == 0 { "" } else { " " })?;
            self.operand(f, operand, param)
        })
    }

    /// Each after a space.
    fn further<'o>(
        &self,
        f: &mut Formatter<'_>,
        operands: impl IntoIterator<Item = &'o Operand>,
        param: &Param,
    ) -> fmt::Result {
        let mut operands = operands.into_iter();
        operands.try_for_each(|each| f.write_str(" ").and_then(|()| self.operand(f, each, param)))
    }

    fn place(&self, f: &mut Formatter<'_>, place: Place, param: &Param) -> fmt::Result {
        if let Some(text) = self.string(place).filter(|_| param.strings != Strings::Refused) {
            return write!(f, "{text:?}");
        }
        match place {
            Place::Register(register) => match self.program.declared_name(register, self.index) {
                Some(name) => f.write_str(name),
                None => register.fmt(f),
            },
            Place::Constant(bits)
                if param.expects == Expects::Float && f64::from_bits(bits).is_normal() =>
            {
                write!(f, "{:?}", f64::from_bits(bits))
            }
            Place::Constant(value) if value.cast_signed().unsigned_abs() >> 48 != 0 => {
                write!(f, "{value:#x}")
            }
            Place::Constant(value) => value.cast_signed().fmt(f),
            Place::Routine(mention) => {
                let routine = &self.program.routines[self.program.links.routine(mention).index()];
                write!(f, "{}{routine}", if param.kind == ParamKind::Routine { "" } else { "&" })
            }
        }
    }

    /// The text of a constant buffer, unless it is too long for a line.
    fn string(&self, place: Place) -> Option<&str> {
        const LONGEST: usize = 1000;
        let Place::Constant(value) = place else { return None };
        self.program.presets.text_at(Handle::new(value)).filter(|text| text.len() <= LONGEST)
    }

    fn object(&self, f: &mut Formatter<'_>, place: Place) -> fmt::Result {
        let registry = &self.program.registry;
        let names_it = |name: &&str| match place {
            Place::Constant(handle) => registry.constant(name) == Some(handle),
            _ => false,
        };
        f.write_str("@")?;
        match registry.devices().iter().map(|device| device.name).find(names_it) {
            Some(name) => f.write_str(name),
            None => self.place(f, place, &RD.or_string()),
        }
    }

    fn item(&self, f: &mut Formatter<'_>, item: &Item, param: &Param) -> fmt::Result {
        let head = |name: &dyn fmt::Debug| format!("({name:?} ").to_lowercase();
        match item {
            Item::Number { style, value, digits } => {
                f.write_str(&head(style))?;
                let is_float = matches!(style, Style::Float | Style::Sci);
                self.operand(f, value, if is_float { &FLOAT } else { param })?;
                self.further(f, digits, param)?;
            }
            Item::PaddedFloat { value, decimals, width } => {
                f.write_str("(float ")?;
                self.operand(f, value, &FLOAT)?;
                self.further(f, [decimals, width], param)?;
            }
            Item::List(place, kind) => {
                f.write_str("(list ")?;
                self.object(f, *place)?;
                f.write_str(&format!(" {kind:?}").to_lowercase())?;
            }
            Item::Char(value) => {
                f.write_str("(char ").and_then(|()| self.operand(f, value, param))?
            }
            Item::Str(place) => f.write_str("(str ").and_then(|()| self.object(f, *place))?,
            Item::Aligned { side, width, items } => {
                f.write_str(&head(side))?;
                self.operand(f, width, param)?;
                self.further(f, items, param)?;
            }
        }
        f.write_str(")")
    }
}
