//! Files: the main one, and `include`.

use std::mem::{replace, take};
use std::sync::Arc;

use super::assembly::Assembly;
use super::node::Node;
use super::problem::{Parsed, Problem};
use super::tables::Names;
use crate::diagnostic::excerpt;
use crate::sexp;
use crate::source::{FileId, MAX_SOURCE_SIZE, Source, Span};

const MAX_INCLUDE_DEPTH: usize = 256;
const MAX_REPEATED_SIZE: usize = 4 * MAX_SOURCE_SIZE;

impl Assembly<'_> {
    /// Assembles a file's forms here, unless that was done before. `include` is the form that asks
    /// for it.
    pub(super) fn file(&mut self, source: Arc<Source>, include: Option<Span>) {
        if !self.includes.identities.insert(source.identity().to_owned()) {
            self.includes.repeated_size += source.size();
            if let Some(form) = include.filter(|_| self.includes.repeated_size > MAX_REPEATED_SIZE)
            {
                self.stop(Problem::new(
                    form,
                    "repeated includes add up to more than the limit of 256 MiB",
                ));
            }
            return;
        }
        let id = FileId(self.program.files.len() as u32);
        self.program.files.push(source.clone());
        self.includes.total_size = self.includes.total_size.saturating_add(source.size());
        let limit = self.options.max_source_size;
        if self.includes.total_size > limit {
            let limit =
                if limit == MAX_SOURCE_SIZE { "64 MiB".into() } else { format!("{limit} bytes") };
            let span = include.unwrap_or(Span { file: id, start: 0, end: 0 });
            return self.stop(Problem::new(
                span,
                format!("the source is larger than the limit of {limit}"),
            ));
        }

        let mut read = sexp::read_file(&source, id);
        self.garbled |= read.garbled;
        self.repaired.extend(read.repaired.into_iter().map(|line| (id, line)));
        let start = |range: std::ops::Range<usize>| Span {
            file: id,
            start: range.start as u32,
            end: range.end as u32,
        };
        self.errors
            .extend(read.errors.into_iter().map(|error| (start(error.location.range()), error)));
        // An editor still wants the names in a file that is half typed.
        self.stopped |= self.garbled && !self.analysing;
        let forms = match sexp::forms(&read.expressions) {
            inner if !std::ptr::eq(inner, &read.expressions[..]) => inner.to_vec(),
            _ => take(&mut read.expressions),
        };
        drop(read.expressions);
        let hidden = source.is_self_contained().then(|| {
            let own = Names { namespace: id, ..Names::default() };
            (replace(&mut self.names, own), take(&mut self.macros.defined))
        });
        // Each form is freed once it is assembled, so that its slots can have its memory.
        for form in forms {
            self.forms(std::slice::from_ref(&form), None);
        }
        if let Some(hidden) = hidden {
            (self.names, self.macros.defined) = hidden;
        }
    }

    pub(super) fn include(&mut self, form: Span, path: Node<'_>) -> Parsed<()> {
        let Some(path_text) = path.sexp.string() else {
            return Err(Problem::new(path.span(), "expected a path in double quotes"));
        };
        self.count_text(form, path_text)?;
        let key = (path.span().file, path_text.to_owned());
        if !self.includes.asked_for.insert(key.clone()) {
            return Ok(());
        }
        if self.includes.depth == MAX_INCLUDE_DEPTH {
            self.stop(Problem::new(
                form,
                format!("includes are nested deeper than the limit of {MAX_INCLUDE_DEPTH}"),
            ));
            return Ok(());
        }
        let failure = |reason: String| {
            Problem::new(
                path.span(),
                format!("cannot include \"{}\": {reason}", excerpt(path_text)),
            )
        };
        let loader = self.options.loader.ok_or_else(|| failure("this host has no files".into()))?;
        let from = &self.program.files[path.span().file.0 as usize];
        let source = match self.loaded.get(&key) {
            Some(source) => source.clone(),
            None => Arc::new(loader.load(from, path_text).map_err(|why| failure(why.to_string()))?),
        };
        if !self.includes.identities.contains(source.identity()) {
            self.loaded.insert(key, source.clone());
        }
        self.includes.depth += 1;
        self.file(source, Some(form));
        self.includes.depth -= 1;
        Ok(())
    }
}
