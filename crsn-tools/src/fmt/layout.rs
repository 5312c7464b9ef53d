//! The layout: where lines break, and how far they are indented.

use crsn::extension::Opcode;
use crsn::{Condition, Registry};

use super::loops;
use super::macro_uses::operands_before_forms;
use super::page::Page;
use super::tree::{File, Gap, Item, List, Node};

const WIDTH: usize = 100;
const INDENT: usize = 4;
/// A branch with more forms than this has a line for each.
const MOST_FORMS_ON_A_LINE: usize = 2;

pub(super) fn lay_out(file: &File<'_>, registry: &Registry) -> Option<String> {
    let mut layout = Layout { registry, page: Page::default() };
    match file.items.iter().enumerate().find_map(|(index, item)| Some((index, item.list()?))) {
        Some((index, outer)) if file.has_outer_parentheses => {
            layout.outer_parentheses(&file.items, index, outer)
        }
        _ => layout.sequence(&file.items, 0),
    }
    layout.page.finish(WIDTH)
}

struct Layout<'a> {
    registry: &'a Registry,
    page: Page<'a>,
}

impl<'a> Layout<'a> {
    /// `outer` is the item at `index`; the others are comments.
    fn outer_parentheses(&mut self, items: &[Item<'a>], index: usize, outer: &List<'a>) {
        self.sequence(&items[..index], 0);
        self.start_line(index > 0 && items[index].gap == Gap::BlankLine, 0);
        self.page.write("(");
        if !outer.items.is_empty() {
            self.sequence(&outer.items, INDENT);
            self.page.new_line(0);
        }
        self.page.write(")");
        for item in &items[index + 1..] {
            self.comment(item, item.gap == Gap::BlankLine, 0);
        }
    }

    /// Forms, each on a line of its own.
    fn sequence(&mut self, items: &[Item<'a>], indent: usize) {
        let first_line = usize::from(items.first().is_some_and(Item::is_remark));
        let blank_lines = self.blank_lines(items);
        for (index, (item, depth)) in items.iter().zip(loops::depths(items)).enumerate() {
            let indent = indent + depth * INDENT;
            let after_blank_line = index > first_line && blank_lines[index];
            if item.comment().is_some() {
                self.comment(item, after_blank_line, indent);
                continue;
            }
            self.start_line(after_blank_line, indent);
            match item.list() {
                Some(form) => self.form(form, indent),
                None => self.on_one_line(item),
            }
        }
    }

    /// Whether each item has a blank line before it: where the author left one, and around a
    /// definition together with the comments above it.
    fn blank_lines(&self, items: &[Item<'a>]) -> Vec<bool> {
        let mut blank: Vec<_> = items.iter().map(|item| item.gap == Gap::BlankLine).collect();
        let is_expectation =
            |item: &Item<'_>| item.comment().is_some_and(|comment| comment.is_expectation());
        for index in (0..items.len())
            .filter(|&index| items[index].list().is_some_and(|it| self.is_definition(it)))
        {
            let describes = |above: &Item<'_>| {
                above.comment().is_some() && !above.is_remark() && !is_expectation(above)
            };
            let mut start = index;
            while start > 0 && !blank[start] && describes(&items[start - 1]) {
                start -= 1;
            }
            blank[start] = true;
            let next = (index + 1..items.len())
                .find(|&next| !items[next].is_remark() && !is_expectation(&items[next]));
            next.into_iter().for_each(|next| blank[next] = true);
        }
        blank
    }

    fn start_line(&mut self, after_blank_line: bool, indent: usize) {
        if after_blank_line {
            self.page.blank_line();
        }
        self.page.new_line(indent);
    }

    fn comment(&mut self, item: &Item<'a>, after_blank_line: bool, indent: usize) {
        let Some(comment) = item.comment() else { return };
        if item.is_remark() {
            return self.page.remark(comment);
        }
        if after_blank_line {
            self.page.blank_line();
        }
        self.page.comment_line(comment, indent);
    }

    /// An instruction or a branch, on a line that is indented by `indent`.
    fn form(&mut self, form: &List<'a>, indent: usize) {
        if self.fits(form.width) && self.reads_well_on_one_line(form) {
            return self.list_on_one_line(form);
        }
        let (header, body) = form.items.split_at(self.header_length(form));
        self.page.write("(");
        self.operands(header, indent + INDENT);
        match self.chained(form) {
            Some(inner) => {
                self.page.write(" ");
                self.form(inner, indent);
            }
            None => self.sequence(body, indent + INDENT),
        }
        self.close(indent);
    }

    /// The lone test inside a branch. It stays on the branch's line, so a chain of `else?` is not
    /// twice as deep.
    fn chained<'b>(&self, branch: &'b List<'a>) -> Option<&'b List<'a>> {
        let [_, only] = branch.items.as_slice() else { return None };
        let inner =
            only.list().filter(|inner| branch.is_branch() && inner.branches().next().is_some())?;
        let header = &inner.items[..self.header_length(inner)];
        let width = header.iter().map(|item| Some(item.width()? + 1)).sum::<Option<usize>>();
        let is_test = self.operands_before_body(inner).is_none() && !inner.is_branch();
        (is_test
            && self.fits(width.map(|width| width + 1))
            && header.iter().all(|item| self.is_plain(item)))
        .then_some(inner)
    }

    fn close(&mut self, indent: usize) {
        if self.page.is_line_ended() {
            self.page.new_line(indent);
        }
        self.page.write(")");
    }

    /// How many of a form's items come before its body or its first branch.
    fn header_length(&self, form: &List<'a>) -> usize {
        let fixed = if form.is_branch() { Some(0) } else { self.operands_before_body(form) };
        let code = form.items.iter().enumerate().filter(|(_, item)| item.comment().is_none());
        // A macro's parameter can stand for forms, where no more operands could follow.
        let starts_body = |word: &Item<'a>, fixed: usize| {
            let is_rest = matches!(&word.node, Node::Atom(text) if text.ends_with("..."));
            let last_operand = form.items.iter().filter(|it| it.comment().is_none()).nth(fixed);
            word.gap != Gap::Space && (is_rest || last_operand.and_then(Item::list).is_some())
        };
        let header =
            code.enumerate().take_while(|&(position, (_, item))| match (item.list(), fixed) {
                (None, Some(fixed)) if position > fixed => !starts_body(item, fixed),
                (None, _) => true,
                (Some(_), Some(fixed)) => position <= fixed,
                (Some(list), None) => !list.is_branch(),
            });
        header.last().map_or(0, |(_, (index, _))| index + 1)
    }

    /// A head and its operands: on one line if they fit, else broken where the author broke them or
    /// the line is full.
    fn operands(&mut self, items: &[Item<'a>], indent: usize) {
        let width = items.iter().map(|item| Some(item.width()? + 1)).sum();
        let keeps_breaks = !self.fits(width) || !items.iter().all(|item| self.is_plain(item));
        self.fill(items, indent, keeps_breaks);
    }

    fn fill(&mut self, items: &[Item<'a>], indent: usize, keeps_breaks: bool) {
        for (index, item) in items.iter().enumerate() {
            let after_blank_line = index > 0 && item.gap == Gap::BlankLine;
            if item.comment().is_some() {
                self.comment(item, after_blank_line, indent);
                continue;
            }
            let overflows = !self.fits(item.width().map(|width| width + 1)) || !self.is_plain(item);
            // A long string gains nothing from leaving `(print` alone on its line.
            let wraps = overflows && (index > 1 || item.list().is_some());
            if self.page.is_line_ended()
                || index > 0 && keeps_breaks && (wraps || item.gap != Gap::Space)
            {
                self.start_line(after_blank_line, indent);
            } else if index > 0 {
                self.page.write(" ");
            }
            self.operand(item);
        }
    }

    fn operand(&mut self, item: &Item<'a>) {
        let column = self.page.column();
        match item.list() {
            Some(list) if self.holds_forms(list) => self.form(list, column),
            Some(list) if !self.fits(list.width) || !self.is_plain(item) => {
                self.page.write("(");
                self.fill(&list.items, column + 1, true);
                self.close(column);
            }
            _ => self.on_one_line(item),
        }
    }

    fn on_one_line(&mut self, item: &Item<'a>) {
        match &item.node {
            Node::Atom(text) => self.page.write(text),
            Node::List(list) => self.list_on_one_line(list),
            Node::Comment(_) => unreachable!("what holds a comment has no width, so it never fits"),
        }
    }

    fn list_on_one_line(&mut self, list: &List<'a>) {
        self.page.write("(");
        for (index, item) in list.items.iter().enumerate() {
            self.page.write(if index > 0 { " " } else { "" });
            self.on_one_line(item);
        }
        self.page.write(")");
    }

    fn fits(&self, width: Option<usize>) -> bool {
        width.is_some_and(|width| self.page.column() + width <= WIDTH)
    }

    /// An instruction with at most one branch, or a branch, that holds a few plain instructions and
    /// nothing else.
    fn reads_well_on_one_line(&self, form: &List<'a>) -> bool {
        let (header, body) = form.items.split_at(self.header_length(form));
        let is_short = || match body {
            [] => true,
            _ if form.is_branch() => {
                let is_instruction = |inner: &List<'a>| {
                    inner.label().is_none()
                        && !self.holds_forms(inner)
                        && self.reads_well_on_one_line(inner)
                };
                body.len() <= MOST_FORMS_ON_A_LINE
                    && body.iter().all(|item| item.list().is_some_and(is_instruction))
            }
            [only] if self.operands_before_body(form).is_none() => {
                only.list().is_some_and(|branch| self.reads_well_on_one_line(branch))
            }
            _ => false,
        };
        header.iter().all(|item| self.is_plain(item)) && is_short()
    }

    /// Whether an operand is no table, which its author wrote in rows, and no block of forms, as a
    /// macro may take.
    fn is_plain(&self, operand: &Item<'a>) -> bool {
        let Some(list) = operand.list() else { return true };
        if self.holds_forms(list) {
            return self.reads_well_on_one_line(list);
        }
        let gaps = || list.items.iter().skip(1).map(|item| item.gap);
        let is_table = gaps().any(|gap| gap == Gap::Space) && gaps().any(|gap| gap != Gap::Space);
        !is_table && list.items.iter().all(|item| self.is_plain(item))
    }

    fn holds_forms(&self, list: &List<'a>) -> bool {
        list.branches().next().is_some() || self.operands_before_body(list).is_some()
    }

    /// Whether it is a named body, such as a routine.
    fn is_definition(&self, form: &List<'a>) -> bool {
        self.opcode(form).is_some_and(Opcode::names_its_body)
    }

    fn opcode(&self, form: &List<'a>) -> Option<&'static Opcode> {
        let head = form.head()?;
        let unconditional = head.split_once('.').filter(|it| Condition::from_name(it.1).is_some());
        self.registry.opcode(unconditional.map_or(head, |(mnemonic, _)| mnemonic))
    }

    fn operands_before_body(&self, form: &List<'a>) -> Option<usize> {
        self.opcode(form).map_or_else(|| operands_before_forms(form), Opcode::operands_before_body)
    }
}
