//! What can be wrong with a map.

use crsn::extension::Stop;

use crate::asset::Asset;

pub(super) enum Problem {
    NotAMap,
    CutShort,
    /// In what way.
    Broken(String),
    /// The names of the tile layers that it does have.
    NoSuchLayer(Vec<String>),
}

/// How many names a message lists, and how much of one it shows.
const MOST_NAMES: usize = 12;
const LONGEST_WORD: usize = 40;

/// A word from the file, fit to be in a message.
pub(super) fn quoted(word: &str) -> String {
    let shown: String = word.chars().take(LONGEST_WORD).filter(|c| !c.is_control()).collect();
    format!("`{shown}{}`", if word.chars().nth(LONGEST_WORD).is_some() { "…" } else { "" })
}

impl Problem {
    pub fn broken(how: impl Into<String>) -> Self {
        Self::Broken(how.into())
    }

    pub fn into_fault(self, file: &Asset, layer: Option<&str>) -> Stop {
        match (self, layer) {
            (Self::NotAMap, _) => file.refuse("it is not a map in Tiled's XML format, .tmx"),
            (Self::CutShort, _) => file.is_cut_short(),
            (Self::Broken(how), _) => file.is_broken(how),
            (Self::NoSuchLayer(_), None) => file.refuse("it has no tile layer"),
            (Self::NoSuchLayer(names), Some(layer)) => {
                let listed: Vec<_> = names.iter().take(MOST_NAMES).map(|it| quoted(it)).collect();
                let more = if names.len() > MOST_NAMES { ", …" } else { "" };
                let others = if names.is_empty() { "nor any other" } else { "only " };
                file.refuse(format_args!(
                    "it has no tile layer {}, {others}{}{more}",
                    quoted(layer),
                    listed.join(", ")
                ))
            }
        }
    }
}
