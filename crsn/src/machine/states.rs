//! One value of each type. Extensions look theirs up at every call, so this spares the virtual call of a downcast.
#![allow(unsafe_code)]

use std::any::{Any, TypeId};

/// Each value is filed under its own type's id.
#[derive(Default)]
pub(super) struct States(Vec<(TypeId, Box<dyn Any + Send>)>);

impl States {
    #[inline]
    pub fn get_or_default<T: Any + Send + Default>(&mut self) -> &mut T {
        let index = self
            .0
            .iter()
            .position(|(id, _)| *id == TypeId::of::<T>())
            .unwrap_or_else(|| self.add::<T>());
        let value: *mut (dyn Any + Send) = &mut *self.0[index].1;
        // SAFETY: only `add` makes entries, and it files a `T` under the id of `T`.
        unsafe { &mut *value.cast::<T>() }
    }

    #[cold]
    fn add<T: Any + Send + Default>(&mut self) -> usize {
        self.0.push((TypeId::of::<T>(), Box::<T>::default()));
        self.0.len() - 1
    }
}
