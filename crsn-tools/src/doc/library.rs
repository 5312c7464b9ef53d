//! The standard library's routines. The comments in its source are their documentation.

use std::sync::Arc;

use crsn::{Source, sexp};
use crsn_host::StandardLibrary;

/// The start of the names that the library keeps to itself.
const RESERVED: &str = "std.";

pub(super) struct Module {
    /// As `include` takes it.
    pub path: &'static str,
    pub summary: String,
    pub routines: Vec<Routine>,
}

#[derive(Clone)]
pub(crate) struct Routine {
    pub(super) module: &'static str,
    pub(super) name: String,
    pub(super) parameters: Vec<String>,
    pub(super) help: String,
}

/// Those that a program can include.
pub(super) fn modules() -> Vec<Module> {
    StandardLibrary::modules().map(|(path, text)| Module::read(path, text)).collect()
}

impl Module {
    fn read(path: &'static str, text: &str) -> Self {
        let source = Arc::new(Source::new(path, text));
        let (forms, _) = sexp::read(&source);
        let routine = |form: &sexp::Sexp| {
            let words = form.list().filter(|_| form.head() == Some("proc"))?;
            let mut words = words[1..].iter().map_while(|word| word.word().map(String::from));
            let above = source.text()[..form.range().start].rsplit("\n\n").next()?;
            Some(Routine {
                module: path,
                name: words.next().filter(|name| !name.starts_with(RESERVED))?,
                parameters: words.collect(),
                help: opening_comment(above),
            })
        };
        let routines = forms.iter().filter_map(routine).collect();
        Self { path, summary: opening_comment(source.text()), routines }
    }

    /// `std` stands for every module.
    pub fn is_named(&self, name: &str) -> bool {
        let name = name.strip_suffix(".csn").unwrap_or(name);
        name == self.path || self.path.split('/').any(|part| part == name)
    }
}

impl Routine {
    /// By its name alone, or with its arity, as in `split/2`.
    pub(super) fn is_named(&self, name: &str) -> bool {
        name == self.name || name == format!("{}/{}", self.name, self.parameters.len())
    }
}

fn opening_comment(text: &str) -> String {
    let lines = text.lines().map_while(|line| line.strip_prefix(';'));
    lines.map(str::trim).collect::<Vec<_>>().join(" ")
}
