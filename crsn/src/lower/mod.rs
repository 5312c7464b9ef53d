//! From the flat list to primitive operations.

mod builder;
mod calls;
mod effects;
mod emitter;
mod flags;
pub(crate) mod flow;
mod optimise;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use hashbrown::HashMap;

pub use builder::{Builder, Value};
pub(crate) use emitter::Label;
pub use flags::Test;

use crate::extension::{Flow, Form, Opcode};
use crate::flags::Flags;
use crate::ir::{Entry, Inst, Layout, Lowered, Pc, Reg, RegSet, Unit, Val};
use crate::program::{Assembled, Operand, Place, Routine};
use crate::register::{BANK_SIZE, Bank, Register};
use emitter::Emitter;
use flags::Formula;
use flow::FlowFacts;

/// How much of the flat list's step-by-step behaviour the code lets a host see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Fast,
    /// With a tick before each slot.
    Counted,
    /// Counted, with every register and flag kept up to date.
    Observed,
}

impl Mode {
    pub fn is_optimised(self) -> bool {
        self != Self::Observed
    }

    pub fn is_counted(self) -> bool {
        self != Self::Fast
    }
}

pub(crate) fn lower(program: &Assembled, mode: Mode) -> Lowered {
    let facts = FlowFacts::new(program, mode);
    let entry_to_be = |routine: &Routine| Entry {
        arguments: routine.arity.unwrap_or(BANK_SIZE as u8),
        ..Entry::default()
    };
    let mut lowering = Lowering {
        program,
        mode,
        facts: &facts,
        emitter: Emitter::default(),
        formulas: HashMap::new(),
    };
    lowering.emitter.labels = vec![Pc::MAX; facts.slots.len()];
    lowering.emitter.out.routines = program.routines.iter().map(entry_to_be).collect();
    for slots in &facts.units {
        lowering.unit(slots);
    }
    let mut lowered = lowering.emitter.out;
    lowered.skip_targets.sort_unstable();
    effects::summarise(&mut lowered);
    optimise::optimise(&mut lowered, mode);
    effects::lay_out_frames(&mut lowered, mode);
    lowered
}

/// Why an instruction gives no constant.
pub(crate) enum NotConstant {
    Impure,
    NoResult,
}

/// What an instruction writes to its first operand when the others are these constants.
pub(crate) fn evaluate(
    program: &Assembled,
    opcode: &Opcode,
    form: Form,
    width: u8,
    inputs: Vec<Operand>,
) -> Result<u64, NotConstant> {
    let result = Register::all().next().expect("there are registers");
    let operands =
        std::iter::once(Operand::Value(Place::Register(result), 0)).chain(inputs).collect();
    if opcode.behaviour.keeps_flags || opcode.behaviour.flow != Flow::Next {
        return Err(NotConstant::Impure);
    }
    let mut emitter = Emitter::default();
    (opcode.behaviour.lower)(&mut Builder::new(&mut emitter, program, &operands, form, width));
    match emitter.out.insts[..] {
        [] => Err(NotConstant::NoResult),
        [Inst::Move { dst, src: Val::Imm(value) }] if dst == result.into() => Ok(value),
        _ => Err(NotConstant::Impure),
    }
}

impl<'a> Builder<'a> {
    fn new(
        emitter: &'a mut Emitter,
        program: &'a Assembled,
        operands: &'a Arc<[Operand]>,
        form: Form,
        width: u8,
    ) -> Self {
        Self {
            emitter,
            links: &program.links,
            blocks: &program.blocks,
            operands,
            form,
            form_index: 0,
            width,
            metered: false,
            wanted: Flags::empty(),
            formula: Formula::default(),
            required: Default::default(),
            failures: Default::default(),
        }
    }
}

struct Lowering<'a> {
    program: &'a Assembled,
    mode: Mode,
    facts: &'a FlowFacts,
    emitter: Emitter,
    /// The flags after each slot whose formula is tested further on.
    formulas: HashMap<u32, Formula>,
}

impl Lowering<'_> {
    fn unit(&mut self, slots: &[u32]) {
        let start = self.emitter.here();
        let unit = self.emitter.out.units.len() as u32;
        let live = self.choose_registers(slots);
        if unit == 0 {
            self.emitter.out.root = self.entry(unit, live, 0);
        }
        let routines = &self.program.routines;
        for &index in slots {
            self.emitter.origin = index;
            if let Ok(routine) = routines.binary_search_by_key(&index, |routine| routine.slot) {
                if self.emitter.falls_through() {
                    self.emitter.jump(Label(index));
                }
                let arguments = self.emitter.out.routines[routine].arguments;
                self.emitter.out.routines[routine] = self.entry(unit, live, arguments);
            }
            self.slot(index);
        }
        self.emitter.origin = self.program.end();
        self.emitter.bind(Label(self.program.end()));
        self.emitter.push(Inst::Finish);

        let range = start..self.emitter.here();
        self.resolve_labels(start);
        let unit = Unit {
            range,
            live,
            layout: Layout::default(),
            results: (0, 0),
            writes_globals: 0,
            disturbs: false,
        };
        self.emitter.out.units.push(unit);
        self.formulas.clear();
    }

    /// Decides which globals the frame caches, and returns all its registers.
    fn choose_registers(&mut self, slots: &[u32]) -> RegSet {
        let (mut named, mut in_loops) = (RegSet::of(Reg::FLAGS), RegSet::EMPTY);
        for &index in slots {
            let set =
                if self.facts.slots[index as usize].in_loop { &mut in_loops } else { &mut named };
            for operand in self.program.slot(index).operands.iter() {
                operand.each_leaf(&mut |leaf| {
                    if let Place::Register(register) = leaf.place() {
                        *set |= RegSet::of(register.into());
                    }
                });
            }
        }
        let globals = RegSet::bank(Bank::Global);
        // A counted machine can stop anywhere, and its host may then change a global.
        self.emitter.cached =
            if self.mode.is_counted() { RegSet::EMPTY } else { in_loops & globals };
        if self.mode.is_optimised() {
            ((named | in_loops) - globals) | self.emitter.cached
        } else {
            RegSet::VISIBLE
        }
    }

    /// Sets up a fresh frame. Liveness then drops whatever is written before it is read.
    fn entry(&mut self, unit: u32, live: RegSet, arguments: u8) -> Entry {
        let pc = self.emitter.here();
        let passed = RegSet::run(Reg::banked(Bank::Argument, 0), arguments.into());
        for dst in (live - passed - self.emitter.cached).iter() {
            self.emitter.push(Inst::Move { dst, src: Val::Imm(0) });
        }
        self.emitter.load_cached_globals();
        Entry { pc, unit, arguments }
    }

    fn slot(&mut self, index: u32) {
        let slot = self.program.slot(index);
        let facts = self.facts.slots[index as usize];
        let behaviour = slot.opcode.behaviour;
        let emitter = &mut self.emitter;
        emitter.bind(Label(index));
        emitter.release_temps(0);
        if facts.skip_target {
            emitter.out.skip_targets.push((index, emitter.here()));
        }
        if self.mode.is_counted() {
            emitter.push(Inst::Tick);
        }

        let mut flags = facts.inherits_from.and_then(|from| self.formulas.get(&from));
        if slot.is_conditional() {
            let stored = flags.is_none().then(Formula::stored);
            let formula = flags.or(stored.as_ref()).expect("one of the two is there");
            formula.jump_if(emitter, slot.condition.negated(), Label(index + 1));
        }

        let mut builder =
            Builder::new(emitter, self.program, &slot.operands, slot.form(), slot.width);
        builder.form_index = slot.form;
        builder.metered = self.mode.is_counted();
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
            formula.settle(emitter);
            formula.store(emitter, facts.stored);
            flags = Some(&formula);
        }
        if let Some(flags) = flags.filter(|_| !facts.tested.is_empty()).cloned() {
            self.formulas.insert(index, flags);
        }
    }

    fn resolve_labels(&mut self, start: Pc) {
        let Emitter { out, labels, .. } = &mut self.emitter;
        for inst in &mut out.insts[start as usize..] {
            let targets = match inst {
                Inst::Table { table, .. } => &mut out.tables[*table as usize][..],
                _ => inst.target_mut().map_or(&mut [][..], std::slice::from_mut),
            };
            targets.iter_mut().for_each(|target| *target = labels[*target as usize]);
        }
        labels.truncate(self.facts.slots.len());
    }
}
