//! Which files a program names, so that they can be carried with it, watched and protected.

use std::collections::BTreeSet;

use super::facade::Program;
use super::slot::Slot;
use crate::opcode::ParamKind;
use crate::operand::{Item, Operand, Place};
use crate::runtime::Handle;
use crate::source::Location;

/// Longer constant buffers are data, and no file's name.
const LONGEST_NAME: usize = 4096;

impl Program {
    /// The files that it names by a [`FILE`](crate::extension::FILE) operand that is a literal or
    /// a constant.
    pub fn assets(&self) -> impl Iterator<Item = &str> {
        self.file_operands().filter_map(|(_, _, operand)| self.fixed_text(operand))
    }

    /// For each kind of file that it loads by a name in a buffer, the first place that does so, and
    /// the program's strings that [end as such a name does](crate::extension::Param::ending_in).
    #[doc(hidden)]
    pub fn possible_assets(&self) -> Vec<(Location, Vec<String>)> {
        let mut kinds = BTreeSet::new();
        let computed = self.file_operands().filter(|&(_, endings, operand)| {
            self.fixed_text(operand).is_none() && kinds.insert(endings)
        });
        let with_names = computed.map(|(slot, endings, _)| {
            let fits = |name: &String| {
                let name = name.to_ascii_lowercase();
                endings.iter().any(|ending| name.ends_with(ending))
            };
            let names: BTreeSet<_> = self.strings().filter(fits).collect();
            (self.0.locate(slot.span), names.into_iter().collect())
        });
        with_names.collect()
    }

    fn file_operands(&self) -> impl Iterator<Item = (&Slot, &'static [&'static str], &Operand)> {
        self.0.slots.iter().flat_map(|slot| {
            slot.operands.iter().enumerate().filter_map(move |(position, operand)| {
                let param = slot.form().param(position);
                (param.kind == ParamKind::File).then_some((slot, param.endings, operand))
            })
        })
    }

    fn fixed_text<'a>(&'a self, operand: &'a Operand) -> Option<&'a str> {
        match operand {
            Operand::Text(text) => Some(text),
            Operand::Item(item) => match **item {
                Item::Str(Place::Constant(handle)) => self.0.presets.text_at(Handle::new(handle)),
                _ => None,
            },
            _ => None,
        }
    }

    /// Those written as an operand, and those that are buffers from the start.
    fn strings(&self) -> impl Iterator<Item = String> {
        let operands = self.0.slots.iter().flat_map(|slot| slot.operands.iter());
        let written = operands.filter_map(|operand| self.fixed_text(operand).map(String::from));
        let buffers = self.0.presets.all_items().filter(|items| items.len() <= LONGEST_NAME);
        written.chain(buffers.filter_map(|items| {
            items.iter().map(|&item| char::from_u32(item.try_into().ok()?)).collect()
        }))
    }
}
