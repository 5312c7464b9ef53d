//! Which instruction made each object, for a strict machine to say what has been lost.

use super::context::Context;
use super::handle::Handle;
use super::marks::Marks;

impl Context {
    /// Makes the poll after this instruction due, since only there are the frames sure to be whole.
    pub(super) fn note_made(&mut self, handle: Handle) {
        if let (Some(makers), false) = (&mut self.heap.makers, self.heap.holds_new) {
            makers.fresh.push(handle);
            self.memory.poll_at = 0;
        }
    }

    /// What the standard library makes is put down to the call that asked for it.
    pub(super) fn credit_maker(&mut self) {
        let Some(makers) = &mut self.heap.makers else { return };
        let module = &*self.module;
        let mut positions = self.fiber.frames(module).map(|frame| frame.pc);
        let own = positions.find(|&pc| !module.unit_at(pc).is_standard);
        let slot = module.origins[own.unwrap_or(self.fiber.pc()) as usize];
        makers.of_entry.resize(makers.of_entry.len().max(self.objects.len()), None);
        for handle in makers.fresh.drain(..) {
            makers.of_entry[handle.index()] = Some((handle, slot));
        }
        self.memory.poll_at = self.heap.collect_at.unwrap_or(usize::MAX);
    }

    /// The maker's slot and the kind of each object that nothing reaches, and nothing will free.
    pub(crate) fn lost_objects(&self) -> Vec<(u32, &'static str)> {
        let makers = self.heap.makers.as_ref().filter(|_| self.heap.collect_at.is_none());
        let Some((makers, Ok(marks))) = makers.map(|makers| (makers, Marks::of(self))) else {
            return Vec::new();
        };
        let unreached = makers.of_entry.iter().flatten().filter(|(handle, _)| !marks.has(*handle));
        unreached.filter_map(|&(handle, slot)| Some((slot, self.kind_of(handle)?))).collect()
    }
}
