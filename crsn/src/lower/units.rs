//! The walk over a program's slots, one unit at a time.
//!
//! A unit is code that shares a frame, by falling through or by `fj`. A global that one of its
//! loops uses has a copy in that frame: writes go to both, and the copy is reloaded after whatever
//! may have changed the global.

use std::sync::Arc;

use hashbrown::HashMap;

use super::flow::FlowFacts;
use super::frame_cost::frame_cost;
use super::registers;
use super::strict::{self, Body, Duties, Strictness};
use crate::headroom::{self, Headroom};
use crate::ir::{self, Entry, Inst, Mode, Pc, Reg, RegSet, Routine, Unit, Val};
use crate::opcode::{Builder, Emitter, Flow, Formula, Label};
use crate::program::Assembled;
use crate::register::{BANK_SIZE, Bank};
use crate::runtime::{Buffering, Executable, Failure, FaultKind, Handle};

/// Generous figures for the memory that lowering takes, in bytes.
const FOR_EACH_SLOT: usize = 128;
const FOR_EACH_OPERATION: usize = 96;
const FOR_EACH_SITE: usize = 256;

/// Whether the passes run. Only a listing wants to see the code before them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Passes {
    AsTheModeSays,
    None,
}

pub(crate) fn lower(
    program: &Assembled,
    mode: Mode,
    strictness: Strictness,
    passes: Passes,
) -> Result<Executable, FaultKind> {
    const SURE_TO_FIT: usize = 10_000;
    if program.slots.len() > SURE_TO_FIT
        && !headroom::has_room_for(program.slots.len() * FOR_EACH_SLOT)
    {
        return Err(FaultKind::OutOfMemory);
    }
    let facts = FlowFacts::new(program, mode);
    let mut emitter = Emitter::default();
    emitter.labels = vec![Pc::MAX; facts.slots.len() + program.links.clearings.len()];
    emitter.module.mode = mode;
    emitter.module.has_constants = program.presets.has_constants();
    emitter.module.is_traced = program.collects() || strictness == Strictness::Strict;
    emitter.module.routines = (program.routines.iter())
        .map(|routine| Routine {
            name: routine.to_string().into(),
            arity: routine.arity,
            slot: routine.slot,
            entry: Entry {
                arguments: routine.arity.unwrap_or(BANK_SIZE as u8),
                ..Entry::default()
            },
        })
        .collect();
    let buffering = (program.registry.devices().iter())
        .map(|device| {
            let (region, is_output, highest) = device.buffering?;
            // A device has to hear of each handle that it is given.
            let is_watched = is_output && emitter.module.is_traced;
            let highest = highest.min(if is_watched { Handle::LOWEST - 1 } else { u64::MAX });
            Some(Buffering { region: emitter.region(region), is_output, highest })
        })
        .collect();

    let mut lowering = Lowering {
        program,
        facts: &facts,
        duties: (strictness == Strictness::Strict).then(|| strict::duties(program, &facts)),
        is_standard: false,
        emitter,
        formulas: HashMap::new(),
        headroom: Headroom::default(),
    };
    facts.units.iter().try_for_each(|slots| lowering.unit(slots))?;
    let Emitter { mut module, functions, regions, .. } = lowering.emitter;
    module.skip_targets.sort_unstable();
    ir::summarise(&mut module);
    if module.is_traced {
        ir::find_roots(&mut module);
    }
    if passes == Passes::AsTheModeSays && mode != Mode::Reference {
        ir::optimise(&mut module);
    }
    ir::lay_out_frames(&mut module);
    Ok(Executable { module: Arc::new(module), functions, regions, buffering })
}

struct Lowering<'a> {
    program: &'a Assembled,
    facts: &'a FlowFacts,
    /// Each slot's, in strict code.
    duties: Option<Vec<Duties>>,
    /// Whether the unit is a routine of the standard library.
    is_standard: bool,
    emitter: Emitter,
    /// The flags after each slot whose formula is tested further on.
    formulas: HashMap<u32, Formula>,
    headroom: Headroom,
}

impl Lowering<'_> {
    fn unit(&mut self, slots: &[u32]) -> Result<(), FaultKind> {
        let start = self.emitter.here();
        let unit = self.emitter.module.units.len() as u32;
        let (homes, mut live) =
            registers::choose(self.program, self.facts, slots, self.emitter.module.mode)?;
        self.emitter.homes = homes;
        if self.emitter.module.is_traced {
            // Calls fill these even if no instruction names them.
            live |= RegSet::bank(Bank::Argument) | RegSet::bank(Bank::Result);
        }
        if self.duties.is_some() {
            live |= RegSet::of(Reg::FAILURE);
        }
        let is_standard =
            |&index: &u32| self.program.namespaces.is_standard(self.program.slot(index).span.file);
        self.is_standard = unit != 0 && slots.iter().all(is_standard);
        if unit == 0 {
            self.emitter.module.root = self.entry(unit, live, 0);
        }
        let routines = &self.program.routines;
        let mut has_routine = false;
        for &index in slots {
            self.emitter.origin = index;
            if let Ok(routine) = routines.binary_search_by_key(&index, |routine| routine.slot) {
                has_routine = true;
                if self.emitter.falls_through() {
                    self.emitter.jump(Label(index));
                }
                let arguments = self.emitter.module.routines[routine].entry.arguments;
                self.emitter.module.routines[routine].entry = self.entry(unit, live, arguments);
            }
            self.slot(index);
            let module = &self.emitter.module;
            let size = module.insts.len() * FOR_EACH_OPERATION + module.sites.len() * FOR_EACH_SITE;
            if !self.headroom.allows(size) {
                return Err(FaultKind::OutOfMemory);
            }
        }
        self.emitter.origin = self.program.end();
        self.emitter.bind(Label(self.program.end()));
        if self.duties_at(self.program.end()).raises_first {
            self.emitter.release_temps(0);
            self.emitter.raise_remembered();
        }
        self.emitter.push(Inst::Finish);
        if has_routine {
            let cost = &mut self.emitter.module.frame_cost;
            *cost = frame_cost(self.program, slots).max(*cost);
        }

        let range = start..self.emitter.here();
        self.resolve_labels(start);
        let homes = std::mem::take(&mut self.emitter.homes);
        let is_standard = self.is_standard;
        self.emitter.module.units.push(Unit { range, live, homes, is_standard, ..Unit::default() });
        self.formulas.clear();
        Ok(())
    }

    /// Sets up a fresh frame. Liveness then drops whatever is written before it is read.
    fn entry(&mut self, unit: u32, live: RegSet, arguments: u8) -> Entry {
        let pc = self.emitter.here();
        let passed = RegSet::run(Reg::banked(Bank::Argument, 0), arguments.into());
        let homes = &self.emitter.homes;
        let tracked = (live - passed).iter().filter(|&reg| !homes.is_copy(reg));
        let others = homes.locals.iter().map(|&(_, home)| home).filter(|home| !home.is_tracked());
        for dst in Vec::from_iter(tracked.chain(others)) {
            self.emitter.push(Inst::Move { dst, src: Val::Imm(0) });
        }
        self.emitter.load_cached_globals();
        Entry { pc, unit, arguments }
    }

    /// The standard library has none, since a program cannot look at its flags.
    fn duties_at(&self, index: u32) -> Duties {
        let duties = self.duties.as_ref().filter(|_| !self.is_standard);
        duties.map_or(Duties::default(), |duties| duties[index as usize])
    }

    fn slot(&mut self, index: u32) {
        let duties = self.duties_at(index);
        let slot = self.program.slot(index);
        let facts = self.facts.slots[index as usize];
        let behaviour = slot.opcode.behaviour;
        let emitter = &mut self.emitter;
        emitter.bind(Label(index));
        emitter.release_temps(0);
        emitter.mnemonic = slot.opcode.name();
        emitter.may_keep_handles =
            emitter.module.is_traced && !self.program.registry.reports_handles(slot.opcode);
        let start = emitter.here();
        let is_counted = emitter.module.mode.is_counted();
        if facts.skip_target {
            emitter.module.skip_targets.push((index, emitter.here()));
        }
        for position in self.program.links.clearings_at(index) {
            for &local in &self.program.links.clearings[position].locals {
                emitter
                    .homes
                    .find(local)
                    .into_iter()
                    .for_each(|home| emitter.assign(home, Val::Imm(0)));
            }
            emitter.bind(Label((self.facts.slots.len() + position) as u32));
        }
        if is_counted {
            emitter.push(Inst::Tick);
        }

        if duties.raises_first {
            emitter.raise_remembered();
        }
        emitter.forgive(duties.tests);
        let mut flags = facts.inherits_from.and_then(|from| self.formulas.get(&from));
        if slot.is_conditional() {
            let stored = flags.is_none().then(Formula::stored);
            let formula = flags.or(stored.as_ref()).expect("one of the two is there");
            formula.jump_if(emitter, slot.condition.negated(), Label(index + 1));
        }

        match duties.body {
            Body::Keeps => {}
            Body::Reads => emitter.forgive(Failure::FLAGS),
            Body::Loses => emitter.raise_remembered(),
        }

        let targets = (&self.program.links, &self.program.blocks);
        let mut builder = Builder::new(emitter, targets, &slot.operands, slot.form(), slot.width);
        builder.form_index = slot.form;
        builder.on_failure = duties.on_failure;
        builder.may_miss = behaviour.may_miss;

        if !behaviour.keeps_flags {
            builder.wanted = facts.tested | facts.stored;
        }
        (behaviour.lower)(&mut builder);
        let mut formula = builder.formula;

        if !matches!(behaviour.flow, Flow::Next | Flow::Table) {
            // The body ends in a call that never returns, but only its instruction knows that.
            if emitter.falls_through() {
                emitter.push(Inst::Finish);
            }
        } else if !behaviour.keeps_flags {
            if is_counted {
                // The machine can stop before the next slot, and its host may then set a global.
                emitter.expect_globals_to_change();
            }
            formula.settle(emitter);
            formula.store(emitter, facts.stored);
            flags = Some(&formula);
        }
        emitter.poll_after(start);
        if let Some(flags) = flags.filter(|_| !facts.tested.is_empty()).cloned() {
            self.formulas.insert(index, flags);
        }
    }

    fn resolve_labels(&mut self, start: Pc) {
        let Emitter { module, labels, .. } = &mut self.emitter;
        for inst in &mut module.insts[start as usize..] {
            let targets = match inst {
                Inst::Table { table, .. } => &mut module.tables[*table as usize][..],
                _ => inst.target_mut().map_or(&mut [][..], std::slice::from_mut),
            };
            targets.iter_mut().for_each(|target| *target = labels[*target as usize]);
        }
        labels.truncate(self.facts.slots.len() + self.program.links.clearings.len());
    }
}
