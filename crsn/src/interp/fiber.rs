//! The frames of the root or of one coroutine.
//!
//! The dispatch loop relies on what these methods keep true: `pc` is an operation of the unit that
//! the top frame was made for, each link is the call that made its frame, and the stack holds
//! every frame with its margins.

use super::Code;
use crate::extension::{NOTHING_WRITTEN, Outcome, Stop};
use crate::ir::{Entry, Inst, Pc, Reg, Unit};
use crate::register::BANK_SIZE;

#[derive(Default)]
pub(crate) struct Fiber {
    pub(super) stack: Vec<u64>,
    pub(super) base: usize,
    pub(super) pc: Pc,
    pub(super) depth: usize,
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
    pub fn new(code: &Code, entry: Entry, arguments: &[u64]) -> Outcome<Self> {
        let mut fiber = Self { stack: Vec::new(), base: code.margin, pc: entry.pc, depth: 0 };
        fiber.reserve(code.margin + code.lowered.unit_of(entry).layout.size() + code.margin)?;
        fiber.stack[code.margin + 1..][..arguments.len()].copy_from_slice(arguments);
        Ok(fiber)
    }

    /// Whether it has frames: it is not the default value.
    pub fn is_live(&self) -> bool {
        !self.stack.is_empty()
    }

    pub fn pc(&self) -> Pc {
        self.pc
    }

    /// How many calls are under way.
    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn top(&self) -> FrameRef {
        FrameRef { base: self.base, pc: self.pc, depth: self.depth }
    }

    pub fn caller(&self, code: &Code, frame: FrameRef) -> Option<FrameRef> {
        let depth = frame.depth.checked_sub(1)?;
        let pc = self.stack[frame.base] as Pc;
        Some(FrameRef { base: frame.base - code.caller_size(pc), pc, depth })
    }

    /// From the top down.
    pub fn frames(&self, code: &Code) -> impl Iterator<Item = FrameRef> {
        std::iter::successors(self.is_live().then(|| self.top()), move |&frame| {
            self.caller(code, frame)
        })
    }

    fn position(unit: &Unit, frame: FrameRef, reg: Reg) -> Option<usize> {
        frame.base.checked_add_signed(unit.layout.find(reg)?.into())
    }

    /// A register's value, if the frame has that register.
    pub fn get(&self, code: &Code, frame: FrameRef, reg: Reg) -> Option<u64> {
        Self::position(code.lowered.unit_at(frame.pc), frame, reg)
            .map(|position| self.stack[position])
    }

    /// Sets a register if the frame has it, and says whether it has.
    pub fn set(&mut self, code: &Code, frame: FrameRef, reg: Reg, value: u64) -> bool {
        let position = Self::position(code.lowered.unit_at(frame.pc), frame, reg);
        position.map(|position| self.stack[position] = value).is_some()
    }

    /// Brings a frame's copies of the globals up to date.
    pub fn reload_globals(&mut self, code: &Code, frame: FrameRef, globals: &[u64; BANK_SIZE]) {
        let unit = code.lowered.unit_at(frame.pc);
        for reg in unit.layout.cached_globals().iter() {
            self.stack[frame.base + unit.layout.offset(reg) as usize] = globals[reg.index()];
        }
    }

    /// Goes on at another operation of the same unit.
    pub fn jump(&mut self, code: &Code, pc: Pc) {
        assert!(code.lowered.unit_at(self.pc).range.contains(&pc), "a jump stays in its unit");
        self.pc = pc;
    }

    /// Goes on after the current operation, which must be one that can go on.
    #[inline]
    pub fn advance(&mut self, code: &Code) {
        assert!(code.lowered.inst(self.pc).goes_on(), "the operation has a next one");
        self.pc += 1;
    }

    /// Goes on after an operation that has stopped but is done, as if it had given no value and no flag.
    #[inline(always)]
    pub fn finish_operation(&mut self, code: &Code) {
        let (inst, top) = (code.lowered.inst(self.pc), self.top());
        if let Inst::Host { site } = inst {
            self.stack[self.base + code.calls[site as usize].status as usize] = NOTHING_WRITTEN;
        } else {
            code.lowered.each_destination(inst, |reg| _ = self.set(code, top, reg, 0));
        }
        self.advance(code);
    }

    /// Drops the frames above this one, which goes on after its call.
    pub fn return_to(&mut self, frame: FrameRef) {
        assert!(frame.depth < self.depth, "the frame is a caller");
        (self.base, self.pc, self.depth) = (frame.base, frame.pc + 1, frame.depth);
    }

    /// Makes the call that is next, as native code has done in its own way, and goes on at `pc` in the callee.
    #[cfg(feature = "jit")]
    pub fn push_frame(&mut self, code: &Code, pc: Pc) -> Outcome<()> {
        assert!(
            matches!(code.lowered.inst(self.pc), Inst::Call { .. }),
            "a frame is made by a call"
        );
        let base = self.base + code.caller_size(self.pc);
        self.reserve(base + code.lowered.unit_at(pc).layout.size() + code.margin)?;
        self.stack[base] = self.pc.into();
        (self.base, self.pc, self.depth) = (base, pc, self.depth + 1);
        Ok(())
    }

    /// The top frame's register at an offset that its layout has given.
    #[cfg(feature = "jit")]
    #[inline]
    pub fn register_at(&mut self, offset: i16) -> &mut u64 {
        &mut self.stack[self.base.wrapping_add_signed(offset.into())]
    }

    /// Where native code finds the top frame, until the next use of the fiber.
    #[cfg(feature = "jit")]
    pub fn frame_address(&mut self) -> usize {
        self.stack.as_mut_ptr().wrapping_add(self.base).expose_provenance()
    }

    /// Makes room for the frame of the call that is next.
    pub fn grow(&mut self, code: &Code) -> Outcome<()> {
        let call = &code.ops[self.pc as usize];
        self.reserve(self.base + code.caller_size(self.pc) + call.imm as usize)
    }

    fn reserve(&mut self, words: usize) -> Outcome<()> {
        if words > self.stack.len() {
            let words = words.max(self.stack.len() + self.stack.len() / 2);
            let reserved = self.stack.try_reserve_exact(words - self.stack.len());
            reserved.map_err(|_| Stop::limit("the system has no memory for more calls"))?;
            self.stack.resize(words, 0);
        }
        Ok(())
    }

    /// Gives back a stack that a deep recursion has left mostly unused.
    #[inline]
    pub fn trim(&mut self, code: &Code) {
        const WORTH_TRIMMING: usize = 256;
        if self.stack.len() > WORTH_TRIMMING {
            self.trim_long_stack(code);
        }
    }

    #[cold]
    fn trim_long_stack(&mut self, code: &Code) {
        let used = self.base + code.lowered.unit_at(self.pc).layout.size() + code.margin;
        if used < self.stack.len() / 4 {
            self.stack.truncate(used);
            self.stack.shrink_to_fit();
        }
    }

    /// Of the frames from `lowest` up.
    pub fn snapshot(&self, code: &Code, lowest: FrameRef) -> Snapshot {
        let (start, end) =
            (lowest.base - code.margin, self.base + code.lowered.unit_at(self.pc).layout.size());
        Snapshot { top: self.top(), start, words: self.stack[start..end].into() }
    }

    /// Undoes one instruction: since the snapshot, this fiber has left the frames below it as they were.
    pub fn restore(&mut self, code: &Code, snapshot: &Snapshot) {
        let FrameRef { base, pc, depth } = snapshot.top;
        let end = snapshot.start + snapshot.words.len();
        self.stack.resize(self.stack.len().max(end + code.margin), 0);
        self.stack[snapshot.start..end].copy_from_slice(&snapshot.words);
        (self.base, self.pc, self.depth) = (base, pc, depth);
    }
}
