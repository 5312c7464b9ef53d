//! Copying a buffer or a map out of a machine as [`Contents`], and back in.

use super::context::{Context, Entries};
use super::handle::Handle;
use super::reply::{Outcome, Stop};
use super::table::Content;
use crate::contents::{Contents, MapKey, ValueKind, Values};

/// Buffers and maps by their contents.
impl Context {
    /// A map's keys and values, or `None` for any other handle.
    pub(super) fn entries(&self, handle: Handle) -> Option<Entries<'_>> {
        match self.objects.content(handle)? {
            Content::Object(Some(object)) => object.entries(),
            _ => None,
        }
    }

    pub(super) fn contents(&mut self, handle: Handle, kind: ValueKind) -> Outcome<Contents> {
        let mut bytes = 0;
        let contents = self.gather(handle, kind, &mut bytes);
        // Work that ends in a fault is work all the same.
        self.charge(bytes / size_of::<u64>()).and(contents)
    }

    fn gather(&self, handle: Handle, kind: ValueKind, bytes: &mut usize) -> Outcome<Contents> {
        let (keys, words): (Option<Vec<_>>, Vec<_>) = match self.entries(handle) {
            Some(entries) => {
                let (keys, words) = entries.map(|(key, value)| (owned(key), value)).unzip();
                (Some(keys), words)
            }
            None if self.objects.is_array(handle) => (None, self.copy_of_array(handle)?),
            None => return Err(self.wrong_object(handle, "buffer or a map")),
        };
        let key_bytes = keys.iter().flatten().map(MapKey::memory);
        *bytes = key_bytes.sum::<usize>() + size_of_val(&words[..]);
        // One long text may stand any number of times.
        let copy = |&word: &u64| {
            let text = self.array(Handle::new(word))?;
            *bytes += size_of::<Vec<u64>>() + size_of_val(text);
            self.check_scratch(*bytes).map(|()| text.to_vec())
        };
        let values = match kind {
            ValueKind::Int => Values::Ints(words),
            ValueKind::Float => Values::Floats(words),
            ValueKind::Str => Values::Texts(words.iter().map(copy).collect::<Outcome<_>>()?),
        };
        Ok(Contents { keys, values })
    }

    /// A new buffer or map with these contents, and a new buffer for each text among its values.
    #[doc(hidden)]
    pub fn create_contents(&mut self, contents: &Contents) -> Outcome<Handle> {
        let mut texts = Vec::new();
        let created = self.create_with_texts(contents, &mut texts);
        if created.is_err() {
            texts.into_iter().try_for_each(|text| self.delete(Handle::new(text)).map(drop))?;
        }
        created
    }

    fn create_with_texts(&mut self, contents: &Contents, made: &mut Vec<u64>) -> Outcome<Handle> {
        let words = match &contents.values {
            Values::Ints(words) | Values::Floats(words) => words,
            Values::Texts(texts) => {
                for text in texts {
                    made.push(self.create_array(text)?.value());
                }
                made
            }
        };
        let Some(keys) = &contents.keys else { return self.create_array(words) };
        let create = self.create_map.ok_or_else(|| Stop::fault("this machine has no maps"))?;
        self.charge(contents.memory() / size_of::<u64>())?;
        create(self, keys, words)
    }
}

fn owned(key: MapKey<'_>) -> MapKey<'static> {
    match key {
        MapKey::Number(number) => MapKey::Number(number),
        MapKey::Text(text) => MapKey::Text(text.into_owned().into()),
    }
}
