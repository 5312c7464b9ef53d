//! From a line, a label or a routine to the slots where it starts.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crsn::{Instruction, Location, Meaning, Program, Source, Symbol, near_miss};
use crsn_tools::notation::clipped;
use crsn_tools::scope::starts_routine;

pub(super) struct Place {
    pub location: Location,
    /// There are several for a place in a macro, or a label that several routines have.
    pub slots: Vec<usize>,
}

impl Place {
    pub fn of_slots(program: &Program, slots: Vec<usize>) -> Result<Self, String> {
        let first = slots.first().and_then(|&slot| program.instruction(slot));
        Ok(Self {
            location: first.ok_or("that is the end of the program, where nothing runs")?.location(),
            slots,
        })
    }
}

pub(super) fn find(program: &Program, place: &str) -> Result<Place, String> {
    match file_and_line(program, place) {
        Some((file, line)) => at_line(program, file?, line),
        None => Place::of_slots(program, named(program, place)?),
    }
}

/// `None` unless the place is `LINE` or `FILE:LINE`.
pub(super) fn file_and_line<'a>(
    program: &'a Program,
    place: &str,
) -> Option<(Result<&'a Arc<Source>, String>, usize)> {
    match place.rsplit_once(':') {
        Some((file, line)) if !file.is_empty() => {
            Some((source_named(program, file), line.parse().ok()?))
        }
        _ => Some((Ok(&program.sources()[0]), place.parse().ok()?)),
    }
}

/// The file that a path leads to from the working folder or from the program's, or else the one
/// whose own path ends so. As for `include`, `.csn` may be left out.
fn source_named<'a>(program: &'a Program, file: &str) -> Result<&'a Arc<Source>, String> {
    let sources = program.sources();
    let spellings = [PathBuf::from(file), format!("{file}.csn").into()];
    let main = Path::new(sources[0].identity());
    let whole_paths = spellings.iter().flat_map(|path| [path.clone(), main.with_file_name(path)]);
    let exact = whole_paths
        .filter_map(|path| path.canonicalize().ok())
        .find_map(|real| sources.iter().find(|source| real == Path::new(source.identity())));
    if let Some(source) = exact {
        return Ok(source);
    }
    let is_meant = |source: &&Arc<Source>| {
        let paths = [source.name(), source.identity()].map(Path::new);
        let mut ends = spellings.iter().map(|end| end.strip_prefix(".").unwrap_or(end));
        ends.any(|end| paths.iter().any(|path| path.ends_with(end)))
    };
    let names = |sources: Vec<&Arc<Source>>| {
        sources.iter().map(|source| source.name()).collect::<Vec<_>>().join(", ")
    };
    let found: Vec<_> = sources.iter().filter(is_meant).collect();
    let file = clipped(file);
    match found[..] {
        [only] => Ok(only),
        [] => Err(format!(
            "the program has no file `{file}`, only {}",
            names(sources.iter().collect())
        )),
        _ => Err(format!("`{file}` is ambiguous; it could be {}", names(found))),
    }
}

/// The instruction's own form, then the uses of macros that it came out of.
fn origins(instruction: Instruction<'_>) -> Vec<Location> {
    std::iter::once(instruction.location())
        .chain(instruction.macro_uses().map(|(_, location)| location))
        .collect()
}

/// Where the first form that starts on this line, or after it, begins to run.
fn at_line(program: &Program, file: &Arc<Source>, line: usize) -> Result<Place, String> {
    if line == 0 {
        return Err("lines are counted from 1".into());
    }
    let is_in_file = |location: &Location| Arc::ptr_eq(location.source(), file);
    let forms = program
        .instructions()
        .flat_map(origins)
        .filter(|form| is_in_file(form) && form.line() >= line);
    let form = forms
        .min_by_key(|form| form.range().start)
        .ok_or_else(|| format!("{} has no instruction at or after line {line}", file.name()))?;

    let first_slots = |counts_itself: bool| {
        let is_within = |origin: &Location| {
            is_in_file(origin)
                && form.range().contains(&origin.range().start)
                && (counts_itself || *origin != form)
        };
        let mut expansions = HashSet::new();
        let is_first = |instruction: &Instruction<'_>| {
            let origins = origins(*instruction);
            origins.iter().rposition(is_within).is_some_and(|level| {
                let outer_uses = origins[level + 1..]
                    .iter()
                    .map(|outer| (Arc::as_ptr(outer.source()), outer.range()));
                expansions.insert(outer_uses.collect::<Vec<_>>())
            })
        };
        program
            .instructions()
            .filter(is_first)
            .map(|first| past_barrier(program, first))
            .collect::<Vec<_>>()
    };
    // Whoever picks a branch's line means its body, not the test that runs either way.
    let body = is_branch(&form).then(|| first_slots(false)).filter(|slots| !slots.is_empty());
    Ok(Place { slots: body.unwrap_or_else(|| first_slots(true)), location: form })
}

fn is_branch(form: &Location) -> bool {
    let mut words = form.text().split(|c: char| c.is_whitespace() || "()".contains(c));
    words.find(|word| !word.is_empty()).is_some_and(|head| head.ends_with('?'))
}

/// Whether the slot has the barrier before a routine that is not in the main file.
pub(super) fn is_included_definition(program: &Program, slot: usize) -> bool {
    program.instruction(slot).is_some_and(|instruction| {
        !Arc::ptr_eq(instruction.location().source(), &program.sources()[0])
            && past_barrier(program, instruction) != slot
    })
}

/// A `proc` starts with the barrier that the root passes over it by. Callers arrive one slot later.
fn past_barrier(program: &Program, first: Instruction<'_>) -> usize {
    let next =
        program.instruction(first.slot() + 1).filter(|next| next.location() == first.location());
    next.filter(|next| starts_routine(program, next.slot())).unwrap_or(first).slot()
}

/// `:label`, `routine/2`, or a bare name, which is a routine's if there is one.
fn named(program: &Program, place: &str) -> Result<Vec<usize>, String> {
    let routine = |symbol: Symbol<'_>, name: &str| match symbol.meaning() {
        Meaning::Routine { slot, arity, .. } => {
            let in_full = |arity| place == format!("{name}/{arity}");
            (place == name || arity.is_some_and(in_full)).then_some(slot)
        }
        _ => None,
    };
    let name = place.strip_prefix(':').unwrap_or(place);
    let label = |symbol: Symbol<'_>| match symbol.meaning() {
        Meaning::Label(slot) if symbol.name() == name => Some(slot),
        _ => None,
    };
    let mut slots: Vec<_> =
        program.symbols().filter_map(|it| routine(it, &it.full_name())).collect();
    if slots.is_empty() {
        slots = program.symbols().filter_map(|it| routine(it, it.name())).collect();
    }
    if slots.is_empty() {
        slots = program.symbols().filter_map(label).collect();
    }
    slots.sort_unstable();
    slots.dedup();
    if !slots.is_empty() {
        return Ok(slots);
    }
    let is_place = |symbol: &Symbol<'_>| {
        matches!(symbol.meaning(), Meaning::Routine { .. } | Meaning::Label(_))
    };
    let meant = near_miss(name, program.symbols().filter(is_place).map(Symbol::name));
    let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
    Err(format!("there is no label or routine `{}`{hint}", clipped(place)))
}
