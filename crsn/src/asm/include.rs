//! Files: the main one, and `include`.

use std::mem::take;
use std::sync::Arc;

use super::assembly::Assembly;
use super::habits;
use super::node::{Node, Parts};
use super::problem::{Parsed, Problem};
use super::words::check_name;
use crate::diagnostic::excerpt;
use crate::opcode::Opcode;
use crate::program::Binding;
use crate::sexp;
use crate::source::{FileId, MAX_SOURCE_SIZE, Source, Span};

const MAX_INCLUDE_DEPTH: usize = 256;
const MAX_REPEATED_SIZE: usize = 4 * MAX_SOURCE_SIZE;

impl Assembly<'_> {
    pub(super) fn main_file(&mut self, source: Arc<Source>) {
        let id = self.add_file(source, None, None);
        self.file(id, Span { file: id, start: 0, end: 0 });
    }

    fn add_file(
        &mut self,
        source: Arc<Source>,
        includer: Option<FileId>,
        name: Option<&str>,
    ) -> FileId {
        let id = FileId(self.program.files.len() as u32);
        self.includes.by_identity.insert(source.identity().to_owned(), id);
        self.program.namespaces.add(&source, includer, name);
        self.program.files.push(source);
        id
    }

    /// Counts a file toward the limit on all of them, and tells whether that still holds.
    pub(super) fn count_source(&mut self, asked_for_at: Span, size: usize) -> bool {
        self.includes.total_size = self.includes.total_size.saturating_add(size);
        let limit = self.options.max_source_size;
        if self.includes.total_size > limit {
            let limit =
                if limit == MAX_SOURCE_SIZE { "64 MiB".into() } else { format!("{limit} bytes") };
            let message = format!("the source is larger than the limit of {limit}");
            self.stop(Problem::new(asked_for_at, message));
        }
        self.includes.total_size <= limit
    }

    /// Assembles a file's forms here.
    fn file(&mut self, id: FileId, asked_for_at: Span) {
        let source = self.program.files[id.0 as usize].clone();
        if !self.count_source(asked_for_at, source.size()) {
            return;
        }
        let mut read = sexp::read_file(&source, id);
        self.garbled |= read.garbled;
        self.repaired.extend(read.repaired.into_iter().map(|line| (id, line)));
        let start = |range: std::ops::Range<usize>| Span {
            file: id,
            start: range.start as u32,
            end: range.end as u32,
        };
        let errors = read.errors.into_iter().map(habits::explain_reading_error);
        self.errors.extend(errors.map(|error| (start(error.location.range()), error)));
        // An editor still wants the names in a file that is half typed.
        self.stopped |= self.garbled && !self.analysing;
        let forms = match sexp::forms(&read.expressions) {
            inner if !std::ptr::eq(inner, &read.expressions[..]) => inner.to_vec(),
            _ => take(&mut read.expressions),
        };
        drop(read.expressions);
        // Each form is freed once it is assembled, so that its slots can have its memory.
        for form in forms {
            self.forms(std::slice::from_ref(&form), None);
        }
    }

    pub(super) fn include(&mut self, opcode: &Opcode, parts: &Parts<'_>) -> Parsed<()> {
        let form = parts.node;
        let is_as = |word: &str| word.eq_ignore_ascii_case("as");
        let (path, name) = match parts.operands {
            [path] => (form.child(path), None),
            [path, word, name] if word.word().is_some_and(is_as) => {
                (form.child(path), Some(form.child(name)))
            }
            [_, word, _] => {
                return Err(Problem::new(word.span, "expected `as`, and a name for the file"));
            }
            _ => return Err(parts.wrong_count(opcode)),
        };
        let namespace = name.map(namespace_name).transpose()?;
        // Files are numbered as they come, and every pass must give them the same numbers.
        if path.sexp.word().is_some_and(|word| self.find_name(path, word).is_none()) {
            return Err(Problem::new(path.span(), "expected a path in double quotes"));
        }
        let text = self.required_string(path, "a path")?;
        self.count_text(form.span(), &text)?;

        let includer = path.span().file;
        let file_count = self.program.files.len();
        let Some(id) = self.find_file(form.span(), path, text, namespace)? else { return Ok(()) };
        if let Some((name, namespace)) = name.zip(namespace) {
            let named = self.name_file(name, namespace, id);
            self.check(named);
        } else if self.includes.plain.insert((includer, id)) {
            self.program.namespaces.include_plainly(includer, id);
        }
        if self.program.files.len() > file_count {
            self.includes.depth += 1;
            self.file(id, form.span());
            self.includes.depth -= 1;
        }
        Ok(())
    }

    /// The file that a path leads to, which is added if it is new. `None` past a limit.
    fn find_file(
        &mut self,
        form: Span,
        path: Node<'_>,
        text: Arc<str>,
        namespace: Option<&str>,
    ) -> Parsed<Option<FileId>> {
        let includer = path.span().file;
        let key = (includer, text.clone());
        if let Some(&id) = self.includes.asked_for.get(&key) {
            return Ok(Some(id));
        }
        if self.includes.depth == MAX_INCLUDE_DEPTH {
            self.stop(Problem::new(
                form,
                format!("includes are nested deeper than the limit of {MAX_INCLUDE_DEPTH}"),
            ));
            return Ok(None);
        }
        let failure = |reason: String| {
            Problem::new(path.span(), format!("cannot include \"{}\": {reason}", excerpt(&text)))
        };
        let loader = self.options.loader.ok_or_else(|| failure("this host has no files".into()))?;
        let from = &self.program.files[includer.0 as usize];
        let source = match self.loaded.sources.get(&key) {
            Some(source) => source.clone(),
            None => Arc::new(loader.load(from, &text).map_err(|why| failure(why.to_string()))?),
        };
        let id = if let Some(&id) = self.includes.by_identity.get(source.identity()) {
            self.includes.repeated_size += source.size();
            if self.includes.repeated_size > MAX_REPEATED_SIZE {
                let message = "repeated includes add up to more than the limit of 256 MiB";
                self.stop(Problem::new(form, message));
            }
            id
        } else {
            self.loaded.sources.insert(key.clone(), source.clone());
            self.add_file(source, Some(includer), namespace)
        };
        self.includes.asked_for.insert(key, id);
        Ok(Some(id))
    }

    fn name_file(&mut self, node: Node<'_>, name: &str, file: FileId) -> Parsed<()> {
        let span = node.span();
        let namespaces = &self.program.namespaces;
        let is_same_file = namespaces.own(&namespaces.named, span.file, name) == Some(&file);
        match namespaces.own(&self.names.namespaces, span.file, name).copied() {
            Some(first) if is_same_file => self.mention(span, first),
            Some(first) => {
                let first = self.definition(first).span;
                return Err(Problem::repeated(span, "the namespace ", name, first));
            }
            None => {
                let id = self.define(name, span, Binding::Namespace);
                self.names.namespaces.insert(span.file, name, id);
                self.program.namespaces.include_as(span.file, file, name);
            }
        }
        Ok(())
    }
}

fn namespace_name<'a>(node: Node<'a>) -> Parsed<&'a str> {
    let name = node.word("a name for the file")?;
    check_name(name, node.span())?;
    if name.contains('.') {
        return Err(Problem::new(node.span(), "a namespace's name has no period in it"));
    }
    Ok(name)
}
