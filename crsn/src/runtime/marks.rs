//! Finding the objects that are reachable.
//!
//! Words have no types, so any word that equals a live handle counts as one. A handle is large and
//! is never given out twice, so a number seldom does by chance, and a stale word never.

use super::context::Context;
use super::fiber::Fiber;
use super::handle::Handle;
use super::memory::out_of_memory;
use super::reply::Outcome;
use super::scheduler::{Role, Status, Task, TaskId};
use super::table::Content;
use crate::ir::{Access, Inst, SiteKind};

pub(super) struct Marks {
    /// For each entry of the table.
    reached: Vec<bool>,
    /// Reached, but not yet looked into.
    pending: Vec<Handle>,
    /// How many words and frames were looked at, which is the same on every engine.
    pub words: usize,
    pub frames: usize,
}

impl Marks {
    pub fn of(context: &Context) -> Outcome<Self> {
        let entries = context.objects.len();
        let reached =
            bytemuck::allocation::try_zeroed_vec(entries).map_err(|()| out_of_memory())?;
        let mut marks = Self { reached, pending: Vec::new(), words: 0, frames: 0 };
        marks.pending.try_reserve(entries).map_err(|_| out_of_memory())?;

        let devices = (0..context.device_count).map(Handle::first_at);
        devices.for_each(|device| marks.word(context, device.value()));
        marks.all(context, &context.globals);
        let tasks = &context.tasks;
        for (id, task) in tasks.without_handles() {
            marks.task(context, id, task);
        }
        for (handle, id) in context.objects.tasks() {
            if tasks.peek(id).is_some_and(goes_on_by_itself) {
                marks.word(context, handle.value());
            }
        }
        marks.add_held(context);
        Ok(marks)
    }

    /// Goes on from what hosts and extensions hold, to all that is reachable.
    pub fn add_held(&mut self, context: &Context) {
        context.heap.held.borrow().iter().for_each(|held| self.word(context, held.value()));
        while let Some(handle) = self.pending.pop() {
            if context.objects.is_mutable_array(handle) {
                self.all(context, context.objects.entry(handle).items());
            } else {
                self.other(context, handle);
            }
        }
    }

    pub fn has(&self, handle: Handle) -> bool {
        self.reached.get(handle.index()) != Some(&false)
    }

    /// The table's entries that were not reached, from the last down.
    pub fn unreached(&self) -> impl Iterator<Item = usize> {
        self.reached.iter().enumerate().rev().filter(|(_, reached)| !**reached).map(|it| it.0)
    }

    #[inline(always)]
    fn word(&mut self, context: &Context, word: u64) {
        let handle = Handle::new(word);
        if word >= Handle::LOWEST
            && let Some(reached @ false) = self.reached.get_mut(handle.index())
            && (context.objects.is_array(handle) || context.objects.content(handle).is_some())
        {
            *reached = true;
            self.pending.push(handle);
        }
    }

    #[inline(always)]
    fn all(&mut self, context: &Context, words: &[u64]) {
        self.words += words.len();
        words.iter().for_each(|&word| self.word(context, word));
    }

    /// A constant buffer is older than anything that can be freed, so it leads nowhere.
    #[inline(never)]
    fn other(&mut self, context: &Context, handle: Handle) {
        match context.objects.content(handle) {
            Some(Content::Object(Some(object))) => {
                object.each_word(&mut |word| self.all(context, &[word]));
            }
            Some(&Content::Task(id)) => {
                context.tasks.peek(id).into_iter().for_each(|task| self.task(context, id, task));
            }
            _ => {}
        }
    }

    fn task(&mut self, context: &Context, id: TaskId, task: &Task) {
        let is_current = id == context.tasks.current;
        let fiber = if is_current { &context.fiber } else { &task.fiber };
        match &task.status {
            Status::Finished(results) => return self.all(context, results),
            Status::Offering(value) => self.word(context, *value),
            Status::Active | Status::Asleep(_) => {}
        }
        self.all(context, task.delivered.as_slice());
        task.copies.iter().for_each(|copy| self.word(context, copy.value()));
        if !fiber.is_live() {
            return self.all(context, &task.arguments);
        }
        for frame in fiber.frames(&context.module) {
            self.frames += 1;
            fiber.roots(&context.module, frame).for_each(|word| self.word(context, word));
        }
        if task.is_set_aside {
            fiber.top_words(&context.module).iter().for_each(|&word| self.word(context, word));
        } else {
            self.operands(context, fiber);
        }
    }

    /// What a frame that waits for a coroutine has read so far, which may be nowhere else by now.
    fn operands(&mut self, context: &Context, fiber: &Fiber) {
        let module = &*context.module;
        let inst = module.inst(fiber.pc());
        let mut visit = |reg| self.word(context, fiber.get(module, fiber.top(), reg).unwrap_or(0));
        inst.earlier_temps().for_each(&mut visit);
        let waits = match inst {
            Inst::Take { access, .. } => access == Access::Mode,
            Inst::Host { site } => module.sites[site as usize].kind == SiteKind::Join,
            _ => false,
        };
        if waits {
            module.each_operand(inst, visit);
        }
    }
}

fn goes_on_by_itself(task: &Task) -> bool {
    matches!(task.role, Role::Timer { .. })
        || matches!(task.status, Status::Active | Status::Asleep(_))
}
