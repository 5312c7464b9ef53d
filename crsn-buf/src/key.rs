//! A map's keys: numbers and texts.

use std::borrow::Cow;
use std::hash::{BuildHasher, Hasher};

/// What an entry counts toward the memory limit besides its text, with its share of holes and spare
/// room.
const ENTRY_SIZE: usize = 96;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Key<T> {
    Number(u64),
    /// The usual text: up to 15 bytes, and above them their count. It needs no memory of its own,
    /// and is quick to hash.
    Short([u64; 2]),
    Text(T),
}

pub(crate) type KeyRef<'a> = Key<&'a [u64]>;
pub(crate) type OwnedKey = Key<Box<[u64]>>;

impl OwnedKey {
    #[inline(always)]
    pub fn borrow(&self) -> KeyRef<'_> {
        match self {
            Self::Number(number) => Key::Number(*number),
            Self::Short(packed) => Key::Short(*packed),
            Self::Text(text) => Key::Text(text),
        }
    }

    /// Spelled out, so that a caller who knows the kind of its key compares only that.
    #[inline(always)]
    pub fn is(&self, other: KeyRef<'_>) -> bool {
        match other {
            Key::Number(other) => matches!(self, Self::Number(own) if *own == other),
            Key::Short([low, high]) => {
                matches!(self, Self::Short(own) if own[0] == low && own[1] == high)
            }
            Key::Text(other) => matches!(self, Self::Text(own) if **own == *other),
        }
    }
}

impl<'a> KeyRef<'a> {
    #[inline(always)]
    pub fn of_text(text: &'a [u64]) -> Self {
        if text.len() > 15 {
            return Self::Text(text);
        }
        let mut all_bits = 0;
        let mut pack = |items: &[u64]| {
            items.iter().rfold(0, |packed, &item| {
                all_bits |= item;
                packed << 8 | item
            })
        };
        let (low, high) = text.split_at(text.len().min(8));
        let packed = [pack(low), pack(high) | (text.len() as u64) << 56];
        if all_bits > 0xff { Self::Text(text) } else { Self::Short(packed) }
    }

    /// Its text, or its number.
    pub fn text(self) -> Result<Cow<'a, [u64]>, u64> {
        match self {
            Self::Number(number) => Err(number),
            Self::Short([low, high]) => {
                let bytes = low.to_le_bytes().into_iter().chain(high.to_le_bytes());
                Ok(bytes.take((high >> 56) as usize).map(u64::from).collect())
            }
            Self::Text(text) => Ok(text.into()),
        }
    }

    #[inline]
    pub fn to_owned(self) -> OwnedKey {
        match self {
            Self::Number(number) => Key::Number(number),
            Self::Short(packed) => Key::Short(packed),
            Self::Text(text) => Key::Text(text.into()),
        }
    }

    #[inline(always)]
    pub fn hash(self, seed: &impl BuildHasher) -> u64 {
        let mut hasher = seed.build_hasher();
        match self {
            Self::Number(number) => hasher.write_u64(number),
            Self::Short([low, high]) => hasher.write_u128(u128::from(low) | u128::from(high) << 64),
            Self::Text(text) => return seed.hash_one(text),
        }
        hasher.finish()
    }

    /// What an entry with this key counts toward the memory limit.
    #[inline]
    pub fn bytes(self) -> usize {
        ENTRY_SIZE + if let Key::Text(text) = self { size_of_val(text) } else { 0 }
    }
}
