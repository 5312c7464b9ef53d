//! A profile as text, hottest first.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crsn::Program;
use crsn_tools::notation;

use super::counts::Profile;

const MOST_ROWS: usize = 30;

pub(super) fn tables(program: &Program, profile: &Profile) -> String {
    let all: u64 = profile.by_slot.iter().sum();
    let share =
        |cycles: u64| format!("{cycles:>12} {:>5.1}%", 100.0 * cycles as f64 / all.max(1) as f64);
    let mut lines = vec![format!("profile: {all} cycles"), String::new()];

    lines.push(format!("{:>19} {:>19} {:>10}  routine", "own cycles", "with callees", "calls"));
    let routines = profile.routines.iter().map(|routine| (routine.own, routine));
    lines.extend(hottest(routines, |own, routine| {
        format!("{} {} {:>10}  {}", share(own), share(routine.total), routine.calls, routine.name)
    }));

    let mut by_line = BTreeMap::new();
    for (instruction, &cycles) in
        program.instructions().zip(&profile.by_slot).filter(|&(_, &cycles)| cycles > 0)
    {
        let location = instruction.location();
        by_line
            .entry((location.source().name().to_owned(), location.line()))
            .or_insert((0, location))
            .0 += cycles;
    }
    lines.extend([String::new(), format!("{:>19}  line", "cycles")]);
    lines.extend(hottest(by_line.into_values(), |cycles, location| {
        let text = location.source().line(location.line()).unwrap_or_default();
        format!(
            "{}  {} {}",
            share(cycles),
            notation::padded(&notation::file_and_line(&location), 16),
            notation::clipped(text.trim())
        )
    }));
    lines.join("\n")
}

fn hottest<T>(
    rows: impl Iterator<Item = (u64, T)>,
    show: impl Fn(u64, T) -> String,
) -> Vec<String> {
    let mut rows: Vec<_> = rows.filter(|&(cycles, _)| cycles > 0).collect();
    rows.sort_by_key(|&(cycles, _)| Reverse(cycles));
    let rest = rows.split_off(rows.len().min(MOST_ROWS));
    let rest_cycles: u64 = rest.iter().map(|(cycles, _)| cycles).sum();
    let summary =
        (!rest.is_empty()).then(|| format!("{rest_cycles:>12}         in {} more", rest.len()));
    rows.into_iter().map(|(cycles, row)| show(cycles, row)).chain(summary).collect()
}
