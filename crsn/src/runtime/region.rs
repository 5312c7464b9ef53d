//! Memory that an extension owns, and that the engines read and write with no call.
//!
//! This is the one way in which a device is fast: video memory, the buffer of a stream and a sound
//! chip's table are all regions. The owner says how far the engines may go by themselves, and gets
//! a call for everything beyond that.
#![allow(unsafe_code)]

use std::ops::Range;
use std::ptr;
use std::time::Duration;

mod sealed {
    pub trait Sealed {}
}

/// What a [`Region`] can hold: `u8`, `u16`, `u32` or `u64`.
pub trait Element: sealed::Sealed + Copy + Default + Send + 'static {}

macro_rules! elements {
    ($($element:ty),*) => {$(
        impl sealed::Sealed for $element {}
        impl Element for $element {}
    )*};
}

elements!(u8, u16, u32, u64);

/// The name of one region in every machine. Implement it for an empty type of your own.
pub trait RegionKey: 'static {
    /// What it holds.
    type Element: Element;
    /// The bits of a value that a store keeps.
    const MASK: u64 = u64::MAX;
}

/// What the engines see of a region, whatever its elements are. Compiled code reads the fields,
/// counts `quota` down and moves `next` up to `end`; only [`Region`] does anything else to them.
///
/// `address` is that of `width * height` elements of `size` bytes, and `end` is at most that many.
pub(crate) struct Header {
    pub address: usize,
    pub width: u64,
    pub height: u64,
    pub quota: u64,
    pub next: usize,
    pub end: usize,
    size: usize,
    /// The quota as it was given, and what each store since then adds to a virtual clock.
    given: u64,
    cost: Duration,
    /// Both up to the latest quota.
    stores: u64,
    time_spent: Duration,
}

impl Header {
    #[inline(always)]
    fn position(&self, column: u64, row: u64) -> Option<usize> {
        let is_allowed = column < self.width && row < self.height && self.quota != 0;
        is_allowed.then(|| (row * self.width + column) as usize)
    }

    /// # Safety
    /// `index` must be that of an element.
    #[inline(always)]
    unsafe fn get(&self, index: usize) -> u64 {
        let first = ptr::with_exposed_provenance::<u8>(self.address);
        // SAFETY: by the type's promise about `address` and `size`, and the caller's.
        unsafe {
            match self.size {
                1 => (*first.add(index)).into(),
                4 => (*first.cast::<u32>().add(index)).into(),
                2 => (*first.cast::<u16>().add(index)).into(),
                _ => *first.cast::<u64>().add(index),
            }
        }
    }

    /// # Safety
    /// As for [`Header::get`].
    #[inline(always)]
    unsafe fn set(&mut self, index: usize, value: u64) {
        let first = ptr::with_exposed_provenance_mut::<u8>(self.address);
        // SAFETY: as above, and whoever has the header borrowed has its region's elements too.
        unsafe {
            match self.size {
                1 => *first.add(index) = value as u8,
                4 => *first.cast::<u32>().add(index) = value as u32,
                2 => *first.cast::<u16>().add(index) = value as u16,
                _ => *first.cast::<u64>().add(index) = value,
            }
        }
    }

    #[inline(always)]
    pub fn load(&self, column: u64, row: u64) -> Option<u64> {
        // SAFETY: a position is within the rows.
        self.position(column, row).map(|index| unsafe { self.get(index) })
    }

    /// Returns whether it was allowed.
    #[inline(always)]
    pub fn store(&mut self, column: u64, row: u64, value: u64) -> bool {
        let Some(index) = self.position(column, row) else { return false };
        // SAFETY: a position is within the rows.
        unsafe { self.set(index, value) };
        self.quota -= 1;
        true
    }

    /// Takes the next element of the window, unless there is none or it is above `highest`.
    #[inline(always)]
    pub fn read(&mut self, highest: u64) -> Option<u64> {
        // SAFETY: what is below `end` is an element.
        let value = (self.next < self.end).then(|| unsafe { self.get(self.next) })?;
        (value <= highest).then(|| self.next += 1).map(|()| value)
    }

    /// Sets the next element of the window, and returns whether there was one.
    #[inline(always)]
    pub fn write(&mut self, value: u64) -> bool {
        let fits = self.next < self.end;
        if fits {
            // SAFETY: what is below `end` is an element.
            unsafe { self.set(self.next, value) };
            self.next += 1;
        }
        fits
    }

    /// Takes back a store, for a debugger.
    pub fn unstore(&mut self, column: u64, row: u64, old: u64) {
        let quota = std::mem::replace(&mut self.quota, 1);
        self.store(column, row, old);
        self.quota = quota;
    }

    pub fn time_spent(&self) -> Duration {
        let nanos = self.cost.as_nanos() * u128::from(self.given - self.quota);
        self.time_spent.saturating_add(Duration::from_nanos(nanos.try_into().unwrap_or(u64::MAX)))
    }
}

/// Rows of elements that programs reach inline, by [`Builder::load`] and [`Builder::store`], or in
/// order through a [device](crate::Extension::input_region). It starts empty.
///
/// Get it from [`Context::region`], and count its bytes with [`Context::allocate`].
///
/// [`Builder::load`]: crate::extension::Builder::load
/// [`Builder::store`]: crate::extension::Builder::store
/// [`Context::region`]: crate::Context::region
/// [`Context::allocate`]: crate::Context::allocate
pub struct Region<T: Element> {
    header: Header,
    elements: Vec<T>,
}

impl<T: Element> Default for Region<T> {
    fn default() -> Self {
        let header = Header {
            address: 0,
            width: 0,
            height: 0,
            quota: u64::MAX,
            next: 0,
            end: 0,
            size: size_of::<T>(),
            given: u64::MAX,
            cost: Duration::ZERO,
            stores: 0,
            time_spent: Duration::ZERO,
        };
        Self { header, elements: Vec::new() }
    }
}

impl<T: Element> Region<T> {
    /// Replaces the elements with one row of these, and gives back the old ones.
    pub fn replace(&mut self, elements: Vec<T>) -> Vec<T> {
        self.replace_rows(elements.len(), 1, elements)
    }

    /// Replaces the elements with `height` rows of `width`. The window is then empty.
    ///
    /// # Panics
    /// Unless there are just that many.
    pub fn replace_rows(&mut self, width: usize, height: usize, elements: Vec<T>) -> Vec<T> {
        assert_eq!(width.checked_mul(height), Some(elements.len()), "the elements fill the rows");
        let old = std::mem::replace(&mut self.elements, elements);
        self.header.address = self.elements.as_mut_ptr().expose_provenance();
        self.header.width = width as u64;
        self.header.height = height as u64;
        self.header.next = 0;
        self.header.end = 0;
        old
    }

    /// Elements in a row.
    #[inline]
    pub fn width(&self) -> usize {
        self.header.width as usize
    }

    /// Rows.
    #[inline]
    pub fn height(&self) -> usize {
        self.header.height as usize
    }

    /// All the elements, row by row.
    #[inline]
    pub fn elements(&self) -> &[T] {
        &self.elements
    }

    /// All the elements, to change.
    #[inline]
    pub fn elements_mut(&mut self) -> &mut [T] {
        &mut self.elements
    }

    /// Allows `count` more stores, each of which moves a virtual clock on by `cost`. After them
    /// every load and store is a call, until the next quota. At first there is no such bound.
    pub fn set_quota(&mut self, count: u64, cost: Duration) {
        self.header.stores = self.stores();
        self.header.time_spent = self.header.time_spent();
        self.header.given = count;
        self.header.quota = count;
        self.header.cost = cost;
    }

    /// How many stores programs have made inline, ever.
    #[inline]
    pub fn stores(&self) -> u64 {
        self.header.stores + (self.header.given - self.header.quota)
    }

    /// The elements that a device's reads or writes go through next, with no call.
    #[inline]
    pub fn window(&self) -> Range<usize> {
        self.header.next..self.header.end
    }

    /// Sets [`Region::window`]. What lies beyond the elements is left out.
    #[inline]
    pub fn set_window(&mut self, window: Range<usize>) {
        self.header.next = window.start;
        self.header.end = window.end.min(self.elements.len());
    }

    #[inline]
    pub(crate) fn header(&mut self) -> &mut Header {
        &mut self.header
    }
}
