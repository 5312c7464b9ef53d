//! Seeds slips into the examples, one at a time, and counts those that get a warning.
//!
//! The edits go by the text alone, and are made at every place that they fit. So some are harmless,
//! and some are beyond any analysis. The test takes a sample; `scripts/seed-slips` tries them all.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs, io};

use crsn::sexp::{self, Sexp};
use crsn::{Assembler, DataFile, Loader, Registry, Source};
use crsn_host::StandardLibrary;
use crsn_launcher::Launcher;

use super::files_under;
use crate::harness::repository;

/// Ranges of the text in ascending order, each with what takes its place.
type Edit = Vec<(Range<usize>, String)>;

/// A list in a program.
struct Place<'a> {
    form: &'a Sexp,
    head: &'a str,
    operands: &'a [Sexp],
    /// What stands before it in the same list.
    earlier: &'a [Sexp],
    text: &'a str,
}

type Seed = fn(&Place<'_>) -> Option<Edit>;

const SLIPS: &[(&str, Seed)] = &[
    ("`add` for `fadd`, and so on", integer_for_float),
    ("`fadd` for `add`, and so on", float_for_integer),
    ("a conversion left out", no_conversion),
    ("a number printed as the other sort", misprinted_number),
    ("`eq` for `z` after a result", equal_for_zero),
    ("an `ld` between a `cmp` and its branches", lost_flags),
    ("a branch on a call", branch_on_call),
    ("an `rN` for an argument", register_for_argument),
    ("a result that is not returned", dropped_result),
    ("two aliases of one register", shared_register),
    ("`x` printed for `(str @x)`", printed_handle),
    ("a number for a new object", number_for_object),
    ("a `del` before a use", early_delete),
    ("a `del` left out", no_delete),
    ("code after a `ret`, `break`, `halt` or `j`", dead_code),
];

const ARITHMETIC: [&str; 6] = ["add", "sub", "mul", "div", "mod", "cmp"];

impl Place<'_> {
    fn source(&self, sexp: &Sexp) -> &str {
        &self.text[sexp.range()]
    }

    fn renamed(&self, head: &str) -> Option<Edit> {
        Some(vec![(self.form.list()?[0].range(), head.into())])
    }

    fn replaced(&self, text: String) -> Option<Edit> {
        Some(vec![(self.form.range(), text)])
    }

    /// This place, if its head is one of these words.
    fn of(&self, heads: &str) -> Option<&Self> {
        heads.split(' ').any(|head| head == self.head).then_some(self)
    }

    /// A literal of the wrong sort is warned of without any analysis.
    fn has_number(&self) -> bool {
        let is_number = |word: &str| word.starts_with(|c: char| c.is_ascii_digit() || c == '-');
        self.operands.iter().filter_map(Sexp::word).any(is_number)
    }
}

fn integer_for_float(place: &Place<'_>) -> Option<Edit> {
    let twin = place.head.strip_prefix('f').filter(|twin| ARITHMETIC.contains(twin))?;
    place.renamed(twin).filter(|_| !place.has_number())
}

fn float_for_integer(place: &Place<'_>) -> Option<Edit> {
    let fits = ARITHMETIC.contains(&place.head) && !place.has_number();
    place.renamed(&format!("f{}", place.head)).filter(|_| fits)
}

fn no_conversion(place: &Place<'_>) -> Option<Edit> {
    match place.of("itf fti ftic ftif")?.operands {
        [_] => place.replaced("(nop)".into()),
        _ => place.renamed("ld"),
    }
}

fn misprinted_number(place: &Place<'_>) -> Option<Edit> {
    if place.head == "float" {
        return place.replaced(place.source(place.operands.first()?).into());
    }
    let items = &place.of("print fmt")?.operands[usize::from(place.head == "fmt")..];
    let is_name = |word: &str| word.starts_with(|c: char| c.is_ascii_lowercase());
    let name = items.iter().find(|item| item.word().is_some_and(is_name))?;
    Some(vec![(name.range(), format!("(float {})", place.source(name)))])
}

fn equal_for_zero(place: &Place<'_>) -> Option<Edit> {
    let is_after_result = !place.earlier.first()?.word()?.contains("cmp");
    let twin = if place.of("z? nz?")?.head == "z?" { "eq?" } else { "ne?" };
    place.renamed(twin).filter(|_| is_after_result)
}

fn lost_flags(place: &Place<'_>) -> Option<Edit> {
    let branch = place.of("cmp icmp fcmp")?.operands.iter().find(|it| it.is_branch())?;
    let at = branch.range().start;
    Some(vec![(at..at, ") (ld r14 1) (nop ".into())])
}

fn branch_on_call(place: &Place<'_>) -> Option<Edit> {
    let at = place.of("call")?.form.range().end - 1;
    Some(vec![(at..at, " (z? (nop))".into())])
}

fn register_for_argument(place: &Place<'_>) -> Option<Edit> {
    let argument = place.of("proc")?.operands.get(1)?.word()?;
    let mut uses = Vec::new();
    visit(place.operands, place.text, &mut |inner| {
        let named = inner.operands.iter().filter(|it| it.word() == Some(argument));
        uses.extend(named.map(|it| (it.range(), "r14".to_owned())));
    });
    uses.sort_by_key(|(range, _)| range.start);
    Some(uses).filter(|uses| !uses.is_empty())
}

fn dropped_result(place: &Place<'_>) -> Option<Edit> {
    let mut values = Vec::new();
    visit(place.of("proc")?.operands, place.text, &mut |inner| {
        let last = inner.of("ret").and_then(|ret| ret.operands.last());
        values.extend(last.map(|it| (it.range(), String::new())));
    });
    Some(values).filter(|values| !values.is_empty())
}

fn shared_register(place: &Place<'_>) -> Option<Edit> {
    let before = place.earlier.last().filter(|form| form.head() == Some("sym"))?;
    let register = place.of("sym")?.operands.get(1)?;
    Some(vec![(register.range(), place.source(before.list()?.get(2)?).into())])
}

fn printed_handle(place: &Place<'_>) -> Option<Edit> {
    place.replaced(place.of("str")?.operands.first()?.word()?.strip_prefix('@')?.into())
}

fn number_for_object(place: &Place<'_>) -> Option<Edit> {
    place.replaced(format!("(ld {} 8)", place.of("mkbf mkmap")?.operands.first()?.word()?))
}

fn early_delete(place: &Place<'_>) -> Option<Edit> {
    let object = place.operands.iter().filter_map(Sexp::word).find(|it| it.starts_with('@'))?;
    let is_device = ["@cin", "@cout", "@cerr"].iter().any(|device| object.starts_with(device));
    place.replaced(format!("(del {object}) {}", place.source(place.form))).filter(|_| !is_device)
}

fn no_delete(place: &Place<'_>) -> Option<Edit> {
    place.of("del")?.replaced("(nop)".into())
}

fn dead_code(place: &Place<'_>) -> Option<Edit> {
    place.of("ret break halt j")?.replaced(format!("{} (print 0)", place.source(place.form)))
}

fn visit(forms: &[Sexp], text: &str, each: &mut dyn FnMut(&Place<'_>)) {
    for (position, form) in forms.iter().enumerate() {
        let Some(list) = form.list() else { continue };
        if let Some(head) = form.head() {
            each(&Place { form, head, operands: &list[1..], earlier: &forms[..position], text });
        }
        visit(list, text, each);
    }
}

/// The files on disk, but for one.
struct Edited<'a> {
    path: &'a Path,
    text: String,
}

impl Edited<'_> {
    fn source(&self, path: &Path) -> io::Result<Source> {
        let path = path.canonicalize()?;
        let text = if path == self.path { self.text.clone() } else { fs::read_to_string(&path)? };
        Ok(Source::new(path.display().to_string(), text))
    }

    /// `None` if the program does not assemble.
    fn is_warned_of(&self, registry: &Registry, main: &Path) -> Option<bool> {
        let analysis = Assembler::new(registry).loader(self).analyse(self.source(main).unwrap());
        (!analysis.has_errors()).then(|| !analysis.diagnostics().is_empty())
    }
}

impl Loader for Edited<'_> {
    fn load(&self, from: &Source, path: &str) -> io::Result<Source> {
        if StandardLibrary::claims(path) {
            return StandardLibrary.load(from, path);
        }
        self.source(&Path::new(from.name()).with_file_name(path).with_extension("csn"))
    }

    fn embed(&self, from: &Source, path: &str) -> io::Result<DataFile> {
        Ok(DataFile::new(path, fs::read(Path::new(from.name()).with_file_name(path))?))
    }
}

/// The program that a file is part of. The shared libraries and the tests have none.
fn main_file(path: &Path) -> Option<PathBuf> {
    let main = Some(path.with_file_name("main.csn")).filter(|main| main.exists());
    let folder = path.parent()?;
    (!folder.ends_with("lib") && !folder.ends_with("tests")).then(|| main.unwrap_or(path.into()))
}

fn applied(text: &str, edit: &Edit) -> String {
    let mut text = text.to_owned();
    edit.iter().rev().for_each(|(range, new)| text.replace_range(range.clone(), new));
    text
}

#[derive(Clone, Copy, Default)]
struct Count {
    places: usize,
    seeded: usize,
    caught: usize,
}

#[test]
fn most_seeded_slips_are_caught() {
    let stride = if env::var_os("CRSN_ALL_SLIPS").is_some() { 1 } else { 25 };
    let registry = Launcher::new().registry().unwrap();
    let mut counts = [Count::default(); SLIPS.len()];
    for path in &files_under(&repository("examples").canonicalize().unwrap(), "csn") {
        let Some(main) = main_file(path) else { continue };
        let text = fs::read_to_string(path).unwrap();
        let is_warned_of = |text: String| Edited { path, text }.is_warned_of(&registry, &main);
        assert_eq!(is_warned_of(text.clone()), Some(false), "{path:?}");
        let (forms, _) = sexp::read(&Arc::new(Source::new("", &text)));
        visit(&forms, &text, &mut |place| {
            for ((name, seed), count) in SLIPS.iter().zip(&mut counts) {
                let Some(edit) = seed(place) else { continue };
                count.places += 1;
                if (count.places - 1) % stride != 0 {
                    continue;
                }
                let result = is_warned_of(applied(&text, &edit));
                count.seeded += usize::from(result.is_some());
                count.caught += usize::from(result == Some(true));
                if result == Some(false) {
                    let line = text[..place.form.range().start].matches('\n').count() + 1;
                    eprintln!("missed: {name}: {}:{line}", path.display());
                }
            }
        });
    }
    let row = |name: &str, seeded: usize, caught: usize| {
        println!("| {name} | {seeded} | {caught} | {}% |", 100 * caught / seeded.max(1));
    };
    println!("\n| slip | seeded | caught | share |\n|---|--:|--:|--:|");
    for ((name, _), count) in SLIPS.iter().zip(counts) {
        row(name, count.seeded, count.caught);
    }
    let seeded: usize = counts.iter().map(|count| count.seeded).sum();
    let caught: usize = counts.iter().map(|count| count.caught).sum();
    row("all", seeded, caught);
    assert!(seeded > 40 && 3 * caught > 2 * seeded);
}
