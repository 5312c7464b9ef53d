//! The loops of a unit: stretches of code that jump back to their first operation.

use std::ops::Range;

use hashbrown::HashMap;

use super::inst::{Callee, Inst, Pc};
use super::module::Module;

struct Loop {
    range: Range<Pc>,
    /// An index of the same list.
    outer: Option<usize>,
}

struct UnitLoops {
    /// By their heads. Loops that overlap are stretched until they nest.
    loops: Vec<Loop>,
    calls_itself: bool,
}

/// Found for each unit when it is first asked for.
#[derive(Default)]
pub(crate) struct Loops(HashMap<usize, UnitLoops>);

impl Loops {
    fn of_unit(&mut self, module: &Module, pc: Pc) -> &UnitLoops {
        let unit = module.unit_index(pc);
        self.0.entry(unit).or_insert_with(|| find(module, unit))
    }

    pub fn is_recursive(&mut self, module: &Module, pc: Pc) -> bool {
        self.of_unit(module, pc).calls_itself
    }

    /// The loop that starts at `head`.
    pub fn range(&mut self, module: &Module, head: Pc) -> Option<Range<Pc>> {
        let loops = &self.of_unit(module, head).loops;
        loops
            .binary_search_by_key(&head, |it| it.range.start)
            .ok()
            .map(|index| loops[index].range.clone())
    }

    /// The heads of the loops that hold `pc`, from the inside out.
    pub fn around(&mut self, module: &Module, pc: Pc) -> impl Iterator<Item = Pc> {
        // Further out than this, looking would cost more than it could gain.
        const DEEPEST: usize = 64;
        let loops = &self.of_unit(module, pc).loops;
        let last_begun = loops.partition_point(|it| it.range.start <= pc).checked_sub(1);
        std::iter::successors(last_begun, |&index| loops[index].outer)
            .take(DEEPEST)
            .map(|index| &loops[index].range)
            .filter(move |range| range.contains(&pc))
            .map(|range| range.start)
    }
}

fn find(module: &Module, unit: usize) -> UnitLoops {
    let range = module.units[unit].range.clone();
    let mut back_jumps: Vec<(Pc, Pc)> = (range.clone())
        .flat_map(|pc| {
            module.targets(pc).iter().filter(move |&&head| head <= pc).map(move |&head| (head, pc))
        })
        .collect();
    back_jumps.sort_unstable();
    let mut loops: Vec<Loop> = back_jumps
        .chunk_by(|a, b| a.0 == b.0)
        .map(|jumps| Loop { range: jumps[0].0..jumps[jumps.len() - 1].1 + 1, outer: None })
        .collect();

    let mut outermost: Vec<usize> = Vec::new();
    for index in (0..loops.len()).rev() {
        while let Some(inner) =
            outermost.pop_if(|inner| loops[*inner].range.start < loops[index].range.end)
        {
            loops[inner].outer = Some(index);
            loops[index].range.end = loops[index].range.end.max(loops[inner].range.end);
        }
        outermost.push(index);
    }
    let calls_itself = range.into_iter().any(|pc| match module.inst(pc) {
        Inst::Call { callee: Callee::Direct(routine), .. } => {
            module.entry(routine).unit as usize == unit
        }
        _ => false,
    });
    UnitLoops { loops, calls_itself }
}
