//! The frames of the root or of one coroutine.
//!
//! They lie end to end in one growing list of words, so a call is an addition and a coroutine costs
//! only the frames that it has. Every engine keeps them in this form whenever it stops, which is
//! what lets a program move from one engine to another in the middle of a loop.
//!
//! The engines rely on what these methods keep true: `pc` is an operation of the unit that the top
//! frame was made for, each link is the call that made its frame, and the stack holds every frame
//! with its margins.

use super::memory::out_of_memory;
use super::reply::{NOTHING_WRITTEN, Outcome};
use crate::ir::{Callee, Entry, Inst, Module, Pc, Reg, Unit};

#[derive(Default)]
pub(crate) struct Fiber {
    pub stack: Vec<u64>,
    pub base: usize,
    pub pc: Pc,
    pub depth: usize,
}

/// One of a fiber's frames.
#[derive(Clone, Copy)]
pub(crate) struct FrameRef {
    base: usize,
    /// The operation that it runs next; for a caller, its call.
    pub pc: Pc,
    /// How many frames are below it.
    pub depth: usize,
}

/// The topmost frames and the results of the one below them, to go back to.
pub(crate) struct Snapshot {
    top: FrameRef,
    start: usize,
    words: Box<[u64]>,
}

impl Snapshot {
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.words)
    }
}

impl Fiber {
    /// A fiber about to run from an entry.
    pub fn new(module: &Module, entry: Entry, arguments: &[u64]) -> Outcome<Self> {
        let mut fiber = Self { stack: Vec::new(), base: module.margin, pc: entry.pc, depth: 0 };
        fiber.reserve(module.margin + module.unit_of(entry).layout.size() + module.margin)?;
        fiber.stack[module.margin + 1..][..arguments.len()].copy_from_slice(arguments);
        Ok(fiber)
    }

    /// Whether it has frames: it is not the default value.
    #[inline]
    pub fn is_live(&self) -> bool {
        !self.stack.is_empty()
    }

    #[inline]
    pub fn pc(&self) -> Pc {
        self.pc
    }

    /// How many calls are under way.
    #[inline]
    pub fn depth(&self) -> usize {
        self.depth
    }

    #[inline]
    pub fn top(&self) -> FrameRef {
        FrameRef { base: self.base, pc: self.pc, depth: self.depth }
    }

    #[inline]
    pub fn caller(&self, module: &Module, frame: FrameRef) -> Option<FrameRef> {
        let depth = frame.depth.checked_sub(1)?;
        let pc = self.stack[frame.base] as Pc;
        Some(FrameRef { base: frame.base - module.unit_at(pc).layout.size(), pc, depth })
    }

    /// From the top down.
    pub fn frames(&self, module: &Module) -> impl Iterator<Item = FrameRef> {
        std::iter::successors(self.is_live().then(|| self.top()), move |&frame| {
            self.caller(module, frame)
        })
    }

    fn position(unit: &Unit, frame: FrameRef, reg: Reg) -> Option<usize> {
        frame.base.checked_add_signed(unit.layout.find(reg)?.into())
    }

    /// A register's value, if the frame has that register.
    pub fn get(&self, module: &Module, frame: FrameRef, reg: Reg) -> Option<u64> {
        Self::position(module.unit_at(frame.pc), frame, reg).map(|position| self.stack[position])
    }

    /// Sets a register if the frame has it, and says whether it has.
    pub fn set(&mut self, module: &Module, frame: FrameRef, reg: Reg, value: u64) -> bool {
        let position = Self::position(module.unit_at(frame.pc), frame, reg);
        position.map(|position| self.stack[position] = value).is_some()
    }

    /// The values of a frame's roots.
    pub fn roots(&self, module: &Module, frame: FrameRef) -> impl Iterator<Item = u64> {
        let offsets = module.unit_at(frame.pc).root_offsets();
        offsets.map(move |offset| self.stack[frame.base + offset as usize])
    }

    /// All of the top frame, with the arguments of a call that it is about to make.
    pub fn top_words(&self, module: &Module) -> &[u64] {
        &self.stack[self.base..][..module.unit_at(self.pc).layout.size() + module.margin]
    }

    /// Brings a frame's copies of the globals up to date.
    pub fn reload_globals(&mut self, module: &Module, frame: FrameRef, globals: &[u64]) {
        let homes = &module.unit_at(frame.pc).homes;
        for (&(global, _), &offset) in homes.copies.iter().zip(&homes.copy_offsets) {
            self.stack[frame.base + offset as usize] = globals[global.index()];
        }
    }

    /// Goes on at another operation of the same unit.
    pub fn jump(&mut self, module: &Module, pc: Pc) {
        assert!(module.unit_at(self.pc).range.contains(&pc), "a jump stays in its unit");
        self.pc = pc;
    }

    /// Goes on after the current operation, which must be one that can go on.
    #[inline]
    pub fn advance(&mut self, module: &Module) {
        assert!(module.inst(self.pc).goes_on(), "the operation has a next one");
        self.pc += 1;
    }

    /// Goes on after an operation that has stopped but is done, as if it had given no value and no
    /// flag.
    pub fn finish_operation(&mut self, module: &Module) {
        let top = self.top();
        match module.inst(self.pc) {
            Inst::Host { site } => {
                self.set(module, top, module.sites[site as usize].status, NOTHING_WRITTEN);
            }
            inst => module.each_destination(inst, |reg| _ = self.set(module, top, reg, 0)),
        }
        self.advance(module);
    }

    /// Drops the frames above this one, which goes on after its call.
    pub fn return_to(&mut self, frame: FrameRef) {
        assert!(frame.depth < self.depth, "the frame is a caller");
        self.go_to(FrameRef { pc: frame.pc + 1, ..frame });
    }

    fn go_to(&mut self, frame: FrameRef) {
        self.base = frame.base;
        self.pc = frame.pc;
        self.depth = frame.depth;
    }

    /// Makes the call that is next, and goes on at `pc` in the callee.
    pub fn push_frame(&mut self, module: &Module, pc: Pc) -> Outcome<()> {
        let size = match module.inst(self.pc) {
            // The interpreter wants room for any callee, so that it need not look at each one's.
            Inst::Call { callee: Callee::Indirect(_), .. } => module.largest_frame,
            Inst::Call { .. } => module.unit_at(pc).layout.size(),
            _ => unreachable!("a frame is made by a call"),
        };
        let base = self.base + module.unit_at(self.pc).layout.size();
        self.reserve(base + size + module.margin)?;
        self.stack[base] = self.pc.into();
        self.go_to(FrameRef { base, pc, depth: self.depth + 1 });
        Ok(())
    }

    /// Returns to the caller, if there is one.
    #[inline]
    pub fn pop_frame(&mut self, module: &Module) -> bool {
        self.caller(module, self.top()).map(|caller| self.return_to(caller)).is_some()
    }

    /// The top frame's register at an offset that its layout has given.
    #[inline]
    pub fn register_at(&mut self, offset: i16) -> &mut u64 {
        &mut self.stack[self.base.wrapping_add_signed(offset.into())]
    }

    /// Where native code finds the top frame, until the next use of the fiber.
    #[inline]
    pub fn frame_address(&mut self) -> usize {
        self.stack.as_mut_ptr().wrapping_add(self.base).expose_provenance()
    }

    fn reserve(&mut self, words: usize) -> Outcome<()> {
        if words > self.stack.len() {
            let words = words.max(self.stack.len() + self.stack.len() / 2);
            let reserved = self.stack.try_reserve_exact(words - self.stack.len());
            reserved.map_err(|_| out_of_memory())?;
            self.stack.resize(words, 0);
        }
        Ok(())
    }

    /// Gives back a stack that a deep recursion has left mostly unused.
    #[inline]
    pub fn trim(&mut self, module: &Module) {
        const WORTH_TRIMMING: usize = 256;
        if self.stack.len() > WORTH_TRIMMING {
            self.trim_long_stack(module);
        }
    }

    #[cold]
    fn trim_long_stack(&mut self, module: &Module) {
        let used = self.base + module.unit_at(self.pc).layout.size() + module.margin;
        if used < self.stack.len() / 4 {
            self.stack.truncate(used);
            self.stack.shrink_to_fit();
        }
    }

    /// Of the frames from `lowest` up.
    pub fn snapshot(&self, module: &Module, lowest: FrameRef) -> Snapshot {
        let start = lowest.base - module.margin;
        let end = self.base + module.unit_at(self.pc).layout.size();
        Snapshot { top: self.top(), start, words: self.stack[start..end].into() }
    }

    /// Undoes one instruction. Since the snapshot, the frames below it have stayed as they were.
    pub fn restore(&mut self, module: &Module, snapshot: &Snapshot) {
        let end = snapshot.start + snapshot.words.len();
        self.stack.resize(self.stack.len().max(end + module.margin), 0);
        self.stack[snapshot.start..end].copy_from_slice(&snapshot.words);
        self.go_to(snapshot.top);
    }
}
