//! One value of each type, for extensions to keep their state in.
//!
//! They look theirs up at every call, so this spares the virtual call of a downcast. A value never
//! moves, which lets the engines hold the addresses of the regions inside them.
#![allow(unsafe_code)]

use std::any::{Any, TypeId};
use std::hash::{Hash, Hasher};
use std::ptr::{self, NonNull};

use super::region::{Header, Region, RegionKey};
use crate::ir::RegionId;

/// How a program's code finds one region in any machine.
#[derive(Clone, Copy)]
pub(crate) struct RegionSpec {
    pub id: TypeId,
    /// Of an element, in bytes.
    pub size: u8,
    pub mask: u64,
    locate: fn(&mut States) -> &mut Header,
}

/// A state that has a region as a plain field: in the same place, whatever its value is.
pub(crate) trait HasRegion: Any + Send + Default {
    type Key: RegionKey;

    fn region(&mut self) -> &mut Region<<Self::Key as RegionKey>::Element>;
}

/// The state behind [`Context::region`](crate::Context::region).
pub(crate) struct Keyed<K: RegionKey>(Region<K::Element>);

impl<K: RegionKey> Default for Keyed<K> {
    fn default() -> Self {
        Self(Region::default())
    }
}

impl<K: RegionKey> HasRegion for Keyed<K> {
    type Key = K;

    fn region(&mut self) -> &mut Region<K::Element> {
        &mut self.0
    }
}

impl RegionSpec {
    pub fn of<S: HasRegion>() -> Self {
        Self {
            id: TypeId::of::<S>(),
            size: size_of::<<S::Key as RegionKey>::Element>() as u8,
            mask: S::Key::MASK,
            locate: |states| states.get_or_default::<S>().region().header(),
        }
    }
}

const HINTS: usize = 32;

/// Which hint is a type's. Its id is a hash already, and the compiler works all this out.
#[inline(always)]
fn hint_of<T: Any>() -> usize {
    struct Verbatim(u64);

    impl Hasher for Verbatim {
        #[inline(always)]
        fn write(&mut self, bytes: &[u8]) {
            self.0 = bytes.first().map_or(0, |&byte| byte.into());
        }

        #[inline(always)]
        fn finish(&self) -> u64 {
            self.0
        }
    }

    let mut hasher = Verbatim(0);
    TypeId::of::<T>().hash(&mut hasher);
    hasher.finish() as usize % HINTS
}

#[derive(Default)]
pub(crate) struct States {
    /// Each is a box that this owns, filed under its own type's id.
    values: Vec<(TypeId, NonNull<dyn Any + Send>)>,
    /// Where among them a type was found last. A wrong hint only costs a search.
    hints: [u8; HINTS],
    /// The addresses of the headers inside them, by [`RegionId`].
    headers: Vec<usize>,
    /// Where compiled code finds that list.
    pub headers_address: usize,
}

// SAFETY: it owns its values as boxes would, and each is `Send`.
unsafe impl Send for States {}

impl States {
    #[inline]
    pub fn get_or_default<T: Any + Send + Default>(&mut self) -> &mut T {
        let value = match self.values.get(usize::from(self.hints[hint_of::<T>()])) {
            Some(&(id, value)) if id == TypeId::of::<T>() => value,
            _ => self.search::<T>(),
        };
        // SAFETY: only `add` makes entries, and it files a `T` under the id of `T`.
        unsafe { value.cast::<T>().as_mut() }
    }

    #[cold]
    fn search<T: Any + Send + Default>(&mut self) -> NonNull<dyn Any + Send> {
        let found = self.values.iter().position(|(id, _)| *id == TypeId::of::<T>());
        self.hints[hint_of::<T>()] = found.unwrap_or(self.values.len()) as u8;
        found.map(|position| self.values[position].1).unwrap_or_else(|| self.add::<T>())
    }

    fn add<T: Any + Send + Default>(&mut self) -> NonNull<dyn Any + Send> {
        let value = NonNull::from(Box::leak(Box::<T>::default()));
        value.expose_provenance();
        self.values.push((TypeId::of::<T>(), value));
        value
    }

    /// Finds the regions that a program uses.
    pub fn bind(&mut self, regions: &[RegionSpec]) {
        let address = |spec: &RegionSpec| ptr::from_mut((spec.locate)(self)).addr();
        self.headers = regions.iter().map(address).collect();
        self.headers_address = self.headers.as_ptr().expose_provenance();
    }

    #[inline(always)]
    pub fn header(&mut self, id: RegionId) -> &mut Header {
        // SAFETY: it is a field of one of the values, which are borrowed along with `self`.
        unsafe { &mut *ptr::with_exposed_provenance_mut(self.headers[usize::from(id.0)]) }
    }

    pub fn headers(&self) -> impl Iterator<Item = &Header> {
        // SAFETY: as above.
        self.headers.iter().map(|&address| unsafe { &*ptr::with_exposed_provenance(address) })
    }
}

impl Drop for States {
    fn drop(&mut self) {
        for (_, value) in self.values.drain(..) {
            // SAFETY: `add` made it from a box, and nothing else frees it.
            drop(unsafe { Box::from_raw(value.as_ptr()) });
        }
    }
}
