//! Reading the line in which a row says what flags it sets.
//!
//! The checker believes what the reference prints, so the two cannot disagree.

use super::row::Opcode;
use crate::flags::Flags;

/// The flags that a row's line allows for. `find` gives another row that it refers to.
pub(crate) fn settable_flags(
    opcode: &Opcode,
    find: &dyn Fn(&str) -> Option<&'static Opcode>,
) -> Flags {
    let line = opcode.flags_text();
    if opcode.behaviour.keeps_flags || line == "none" {
        return Flags::empty();
    }
    let quoted = line.split('`').skip(1).step_by(2);
    let others = quoted.filter_map(find).map(|other| settable_flags(other, &|_| None));
    // Such a line goes on to name the flags.
    let line = line.replace("failed read with", "");
    let words = line.split(|c: char| !c.is_ascii_alphabetic());
    let flags: Flags = words.map(flags_of_word).chain(others).collect();
    if flags.is_empty() { Flags::all() } else { flags }
}

fn flags_of_word(word: &str) -> Flags {
    match word {
        "V" => Flags::SIGN,
        "F" => Flags::SIGN | Flags::OV | Flags::INVAL,
        "failed" | "failure" => Flags::FAILURE,
        _ => Flags::from_name(&word.to_ascii_uppercase()).unwrap_or_default(),
    }
}
