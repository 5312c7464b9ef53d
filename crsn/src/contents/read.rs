//! Reading the notation. It is JSON's, but a key may be a number, and a float `inf` or `NaN`.

use hashbrown::HashMap;

use super::data::{Contents, MapKey, ValueKind, Values};
use super::quoting::unquote;

impl Contents {
    /// Reads a list or a map whose values are of this kind, with white space anywhere between its
    /// parts. With no kind, it goes by the first value, and takes a list of integers for a text.
    ///
    /// A key that stands twice has its first place and its last value.
    pub fn parse(text: &str, kind: Option<ValueKind>) -> Option<Self> {
        let mut reader = Reader { rest: text, takes_lists_for_texts: kind.is_none() };
        let (keys, values) = match kind.or_else(|| reader.clone().first_kind()).unwrap_or_default()
        {
            ValueKind::Int => reader.collection(Reader::integer, Values::Ints),
            ValueKind::Float => reader.collection(Reader::float, Values::Floats),
            ValueKind::Str => reader.collection(Reader::text, Values::Texts),
        }?;
        reader.rest.trim().is_empty().then_some(Self { keys, values })
    }
}

#[derive(Clone)]
struct Reader<'a> {
    rest: &'a str,
    takes_lists_for_texts: bool,
}

impl<'a> Reader<'a> {
    fn first_kind(mut self) -> Option<ValueKind> {
        if self.take('{') {
            self.key()?;
        } else {
            self.expect('[')?;
        }
        if self.is_at_text() {
            return Some(ValueKind::Str);
        }
        let is_integer = self.word().chars().all(|c| c.is_ascii_digit() || c == '-');
        Some(if is_integer { ValueKind::Int } else { ValueKind::Float })
    }

    fn collection<T>(
        &mut self,
        value: fn(&mut Self) -> Option<T>,
        wrap: fn(Vec<T>) -> Values,
    ) -> Option<(Option<Vec<MapKey<'static>>>, Values)> {
        if !self.take('{') {
            return Some((None, wrap(self.list(value)?)));
        }
        let mut keys = Vec::new();
        let mut values = Vec::new();
        let mut places = HashMap::new();
        self.separated('}', |reader| {
            let key = reader.key()?;
            let value = value(reader)?;
            let place = *places.entry(key.clone()).or_insert(keys.len());
            if place < keys.len() {
                values[place] = value;
            } else {
                keys.push(key);
                values.push(value);
            }
            Some(())
        })?;
        Some((Some(keys), wrap(values)))
    }

    fn list<T>(&mut self, value: fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut values = Vec::new();
        self.expect('[')?;
        self.separated(']', |reader| value(reader).map(|value| values.push(value)))?;
        Some(values)
    }

    /// Parts with commas between them, and then `end`.
    fn separated(
        &mut self,
        end: char,
        mut part: impl FnMut(&mut Self) -> Option<()>,
    ) -> Option<()> {
        if self.take(end) {
            return Some(());
        }
        loop {
            part(self)?;
            if !self.take(',') {
                return self.expect(end);
            }
        }
    }

    /// With its colon.
    fn key(&mut self) -> Option<MapKey<'static>> {
        let key = if self.is_at_text() {
            MapKey::Text(self.text()?.into())
        } else {
            MapKey::Number(self.integer()?)
        };
        self.expect(':').map(|()| key)
    }

    fn integer(&mut self) -> Option<u64> {
        self.word().parse().ok().map(i64::cast_unsigned)
    }

    fn float(&mut self) -> Option<u64> {
        let word = self.word();
        let value: f64 = word.parse().ok()?;
        let has_overflowed = value.is_infinite() && word.contains(|c: char| c.is_ascii_digit());
        (!has_overflowed).then_some(value.to_bits())
    }

    fn is_at_text(&self) -> bool {
        self.rest.trim_start().starts_with(['"', '['])
    }

    fn text(&mut self) -> Option<Vec<u64>> {
        self.rest = self.rest.trim_start();
        if !self.rest.starts_with('"') {
            return self.list(Self::integer).filter(|_| self.takes_lists_for_texts);
        }
        let (text, rest) = unquote(self.rest)?;
        self.rest = rest;
        Some(text)
    }

    /// What may be a number.
    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        self.rest = text.trim_start_matches(|c: char| c.is_alphanumeric() || "+-.".contains(c));
        &text[..text.len() - self.rest.len()]
    }

    fn take(&mut self, mark: char) -> bool {
        self.expect(mark).is_some()
    }

    fn expect(&mut self, mark: char) -> Option<()> {
        self.rest = self.rest.trim_start().strip_prefix(mark)?;
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::{btree_set, vec};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn any_text() -> impl Strategy<Value = Vec<u64>> {
        prop_oneof![vec(any::<char>().prop_map(u64::from), 0..4), vec(any::<u64>(), 0..3)]
    }

    fn any_contents() -> impl Strategy<Value = Contents> {
        let float = any::<f64>().prop_map(f64::to_bits);
        let values = prop_oneof![
            vec(any::<u64>(), 3).prop_map(Values::Ints),
            vec(float, 3).prop_map(Values::Floats),
            vec(any_text(), 3).prop_map(Values::Texts),
        ];
        let keys = (any::<u64>(), btree_set(any_text(), 2)).prop_map(|(number, texts)| {
            let texts = texts.into_iter().map(|text| MapKey::Text(text.into()));
            texts.chain([MapKey::Number(number)]).collect()
        });
        (proptest::option::of(keys), values).prop_map(|(keys, values)| Contents { keys, values })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Default::default()
        })]

        #[test]
        fn what_is_written_reads_back_and_no_shorter_part_does(contents in any_contents()) {
            let text = contents.to_string();
            prop_assert_eq!(Contents::parse(&text, None), Some(contents));
            for (cut, _) in text.char_indices() {
                prop_assert_eq!(Contents::parse(&text[..cut], None), None);
            }
        }
    }
}
