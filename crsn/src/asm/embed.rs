//! `embed`: a file as a constant buffer.

use std::io::Cursor;
use std::sync::Arc;

use super::assembly::Assembly;
use super::node::{Node, Parts};
use super::problem::{Parsed, Problem};
use super::tables::{Embedded, Reading};
use crate::diagnostic::excerpt;
use crate::flags::Flags;
use crate::opcode::Opcode;
use crate::operand::Place;
use crate::stream::InputStream;

const MODES: [(&str, Reading); 2] = [("FILE_READ", Reading::Text), ("FILE_READ_RAW", Reading::Raw)];

impl Assembly<'_> {
    pub(super) fn embed(&mut self, opcode: &Opcode, parts: &Parts<'_>) -> Parsed<()> {
        let [name, path, mode @ ..] = parts.operands else { return Err(parts.wrong_count(opcode)) };
        let reading = match mode {
            [] => Ok(Reading::Text),
            [mode] => self.reading(parts.node.child(mode)),
            _ => Err(parts.wrong_count(opcode)),
        };
        let handle = reading.and_then(|reading| self.embedded(parts.node.child(path), reading));
        // Without its file the name is defined all the same, so that its uses are no errors too.
        let place = Place::Constant(self.check(handle).unwrap_or(0));
        self.define_name(parts.node.child(name), place, false).map(drop)
    }

    /// The modes go by name too, since a host may have no extension that defines them.
    fn reading(&mut self, mode: Node<'_>) -> Parsed<Reading> {
        let named = MODES.iter().find(|(name, _)| {
            mode.sexp.word() == Some(name) && self.find_name(mode, name).is_none()
        });
        if let Some(&(_, reading)) = named {
            return Ok(reading);
        }
        let value = self.constant(mode, "the mode")?;
        let found =
            MODES.iter().find(|(name, _)| self.program.registry.constant(name) == Some(value));
        found.map(|&(_, reading)| reading).ok_or_else(|| {
            Problem::new(mode.span(), "the mode of an `embed` is FILE_READ or FILE_READ_RAW")
        })
    }

    /// The handle of a file's buffer.
    fn embedded(&mut self, path: Node<'_>, reading: Reading) -> Parsed<u64> {
        let text = self.required_string(path, "a path")?;
        self.count_text(path.span(), &text)?;
        let key = (path.span().file, text, reading);
        let file = match self.loaded.embedded.get(&key) {
            Some(file) => {
                let file = file.clone();
                if self.includes.embedded.insert(key) {
                    self.count_file(path, file.size)?;
                }
                file
            }
            None => {
                let file = self.read_embedded(path, &key.1, reading)?;
                self.includes.embedded.insert(key.clone());
                self.loaded.embedded.insert(key, file.clone());
                file
            }
        };
        self.program.embedded.insert(file.identity);
        Ok(file.handle.value())
    }

    fn count_file(&mut self, path: Node<'_>, size: usize) -> Parsed<()> {
        self.count_source(path.span(), size);
        self.make_room(path.span(), size, size)
    }

    fn read_embedded(&mut self, path: Node<'_>, text: &str, reading: Reading) -> Parsed<Embedded> {
        let failure = |why: String| {
            Problem::new(path.span(), format!("cannot embed \"{}\": {why}", excerpt(text)))
        };
        let loader = self.options.loader.ok_or_else(|| failure("this host has no files".into()))?;
        let from = &self.program.files[path.span().file.0 as usize];
        let file = loader.embed(from, text).map_err(|why| failure(why.to_string()))?;
        let size = file.bytes.len();
        self.count_file(path, size)?;
        let items = match reading {
            Reading::Raw => file.bytes.into_iter().map(u64::from).collect(),
            Reading::Text => code_points(file.bytes).ok_or_else(|| {
                failure("it is not text in UTF-8 or UTF-16".into())
                    .help("the mode FILE_READ_RAW gives its bytes")
            })?,
        };
        let handle = self.program.presets.constant(items);
        Ok(Embedded { identity: file.identity, size, handle })
    }
}

fn code_points(bytes: Vec<u8>) -> Option<Arc<[u64]>> {
    let mut items = Vec::with_capacity(bytes.len());
    let mut stream = InputStream::new(Cursor::new(bytes));
    loop {
        match stream.read_char().ok()? {
            Ok(item) => items.push(item),
            Err(failure) => return (failure == Flags::EOF).then(|| items.into()),
        }
    }
}
