//! The buffers that a machine has before its first instruction: constants, and those of `var`s.
//!
//! They take the table's entries after the devices, in order. So the assembler knows their handles,
//! and to the engines those are numbers like any other.

use std::sync::Arc;

use hashbrown::HashMap;

use super::context::Context;
use super::handle::Handle;
use super::reply::Outcome;

struct Preset {
    items: Arc<[u64]>,
    is_constant: bool,
}

/// A program's list of them.
pub(crate) struct Presets {
    device_count: usize,
    buffers: Vec<Preset>,
    constants: HashMap<Arc<[u64]>, Handle>,
    /// Those of the constants that are strings, by their handles' values.
    texts: HashMap<u64, Box<str>>,
}

impl Presets {
    pub fn new(device_count: usize) -> Self {
        Self { device_count, buffers: Vec::new(), constants: HashMap::new(), texts: HashMap::new() }
    }

    /// The one constant buffer of this text's code points.
    pub fn text(&mut self, text: &str) -> Handle {
        let handle = self.constant(text.chars().map(u64::from).collect());
        self.texts.entry(handle.value()).or_insert_with(|| text.into());
        handle
    }

    /// The one constant buffer of these items.
    pub fn constant(&mut self, items: Arc<[u64]>) -> Handle {
        if let Some(&known) = self.constants.get(&items) {
            return known;
        }
        let handle = self.add(Preset { items: items.clone(), is_constant: true });
        self.constants.insert(items, handle);
        handle
    }

    /// A new, ordinary buffer that starts with these items.
    pub fn variable(&mut self, items: Arc<[u64]>) -> Handle {
        self.add(Preset { items, is_constant: false })
    }

    fn add(&mut self, preset: Preset) -> Handle {
        self.buffers.push(preset);
        Handle::first_at(self.device_count + self.buffers.len() - 1)
    }

    /// The items that a buffer starts with, if the handle is that of one in the list.
    pub fn items(&self, handle: Handle) -> Option<&[u64]> {
        let preset = self.buffers.get(handle.index().checked_sub(self.device_count)?)?;
        (handle == Handle::first_at(handle.index())).then_some(&preset.items)
    }

    pub fn all_items(&self) -> impl Iterator<Item = &[u64]> {
        self.buffers.iter().map(|preset| &*preset.items)
    }

    /// The text that a constant buffer was made of, if the handle is that of one.
    pub fn text_at(&self, handle: Handle) -> Option<&str> {
        self.texts.get(&handle.value()).map(|text| &**text)
    }

    pub fn is_constant(&self, handle: Handle) -> bool {
        self.items(handle).is_some() && self.buffers[handle.index() - self.device_count].is_constant
    }

    pub fn has_constants(&self) -> bool {
        !self.constants.is_empty()
    }

    /// Makes them in a new context. They count toward the memory limit, and cost no steps.
    pub fn create(&self, context: &mut Context) -> Outcome<()> {
        for Preset { items, is_constant } in &self.buffers {
            let handle = context.place_array(items.len(), |new, _| new.copy_from_slice(items))?;
            if *is_constant {
                context.objects.make_constant(handle);
            }
        }
        Ok(())
    }
}
