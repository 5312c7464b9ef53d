//! The reader's tree, with the comments and line breaks that lie between its expressions.

use std::ops::Range;

use crsn::sexp::{self, Sexp};
use unicode_width::UnicodeWidthStr;

/// What parts an item from the one before it in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    Space,
    NewLine,
    BlankLine,
}

pub(super) struct Item<'a> {
    pub gap: Gap,
    pub node: Node<'a>,
}

pub(super) enum Node<'a> {
    /// A word or a string, as typed.
    Atom(&'a str),
    List(List<'a>),
    Comment(Comment<'a>),
}

pub(super) struct List<'a> {
    pub items: Vec<Item<'a>>,
    /// Its width on one line, unless it holds a comment.
    pub width: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Comment<'a> {
    pub text: &'a str,
    /// It stays at column 0.
    pub pinned: bool,
}

pub(super) struct File<'a> {
    pub items: Vec<Item<'a>>,
    pub has_outer_parentheses: bool,
}

impl<'a> File<'a> {
    /// `top_level` must have been read from `text` without an error.
    pub fn new(text: &'a str, top_level: &[Sexp]) -> Self {
        let has_outer_parentheses = !std::ptr::eq(sexp::forms(top_level), top_level);
        Self {
            items: items(text, 0..text.len(), top_level, !has_outer_parentheses),
            has_outer_parentheses,
        }
    }

    /// Every parenthesis and atom, and apart from them every comment: all that a layout must keep.
    pub fn contents(&self) -> (Vec<&'a str>, Vec<&'a str>) {
        fn collect<'a>(items: &[Item<'a>], tokens: &mut Vec<&'a str>, comments: &mut Vec<&'a str>) {
            for item in items {
                match &item.node {
                    Node::Atom(text) => tokens.push(text),
                    Node::Comment(comment) => comments.push(comment.text),
                    Node::List(list) => {
                        tokens.push("(");
                        collect(&list.items, tokens, comments);
                        tokens.push(")");
                    }
                }
            }
        }
        let mut tokens = Vec::new();
        let mut comments = Vec::new();
        collect(&self.items, &mut tokens, &mut comments);
        (tokens, comments)
    }
}

impl<'a> Item<'a> {
    pub fn atom(&self) -> Option<&'a str> {
        match self.node {
            Node::Atom(text) => Some(text),
            _ => None,
        }
    }

    pub fn list(&self) -> Option<&List<'a>> {
        match &self.node {
            Node::List(list) => Some(list),
            _ => None,
        }
    }

    pub fn comment(&self) -> Option<Comment<'a>> {
        match self.node {
            Node::Comment(comment) => Some(comment),
            _ => None,
        }
    }

    /// Whether it is a comment at the end of a line of code.
    pub fn is_remark(&self) -> bool {
        self.gap == Gap::Space && self.comment().is_some()
    }

    /// Its width on one line. Of a string that spans lines, the first counts.
    pub fn width(&self) -> Option<usize> {
        match &self.node {
            Node::Atom(text) => text.split('\n').next().map(str::width),
            Node::List(list) => list.width,
            Node::Comment(_) => None,
        }
    }
}

impl<'a> List<'a> {
    fn new(items: Vec<Item<'a>>) -> Self {
        let parentheses_and_spaces = 2 + items.len().saturating_sub(1);
        let width =
            items.iter().try_fold(parentheses_and_spaces, |sum, item| Some(sum + item.width()?));
        Self { items, width }
    }

    pub fn head(&self) -> Option<&'a str> {
        self.items.iter().find(|item| item.comment().is_none())?.atom()
    }

    pub fn is_branch(&self) -> bool {
        self.head().is_some_and(|head| head.ends_with('?'))
    }

    pub fn branches(&self) -> impl Iterator<Item = &Self> {
        self.items.iter().filter_map(Item::list).filter(|list| list.is_branch())
    }

    /// The label that it defines, with its `:`.
    pub fn label(&self) -> Option<&'a str> {
        self.head().filter(|head| head.starts_with(':'))
    }
}

impl Comment<'_> {
    /// Whether `crsn test` would obey it at column 0, as it does `;; out: 1`.
    pub fn is_expectation(self) -> bool {
        let key =
            self.text.strip_prefix(";;").and_then(|rest| Some(rest.split_once(':')?.0.trim()));
        key.is_some_and(|key| key.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-'))
    }
}

/// The expressions that lie in `inside`, and the comments around them. With `hoist`, a remark just
/// before an expression's `)` moves behind it, so that the `)` needs no line of its own.
fn items<'a>(
    text: &'a str,
    inside: Range<usize>,
    expressions: &[Sexp],
    hoist: bool,
) -> Vec<Item<'a>> {
    let mut all = Vec::with_capacity(expressions.len());
    let mut at = inside.start;
    for expression in expressions {
        let range = expression.range();
        let gap = push_comments(text, at..range.start, &mut all);
        at = range.end;
        let Some(elements) = expression.list() else {
            all.push(Item { gap, node: Node::Atom(&text[range]) });
            continue;
        };
        let mut inner = items(text, range.start + 1..range.end - 1, elements, true);
        let remark = inner.pop_if(|last| hoist && last.is_remark());
        all.push(Item { gap, node: Node::List(List::new(inner)) });
        all.extend(remark);
    }
    push_comments(text, at..inside.end, &mut all);
    all
}

/// Adds the comments of a stretch with no expression in it, and gives the gap after the last.
fn push_comments<'a>(text: &'a str, between: Range<usize>, items: &mut Vec<Item<'a>>) -> Gap {
    let mut gap = if between.start == 0 { Gap::NewLine } else { Gap::Space };
    for (index, line) in text[between.clone()].split('\n').enumerate() {
        if index > 0 {
            gap = if gap == Gap::Space { Gap::NewLine } else { Gap::BlankLine };
        }
        if line.trim().is_empty() {
            continue;
        }
        // The `#!` line is the only text here that is no comment, and it is treated as a pinned
        // one.
        let pinned =
            (index > 0 || between.start == 0) && (line.starts_with(";;") || line.starts_with("#!"));
        // Spaces at the end of `;; out: a ` are part of what is expected.
        let comment = Comment { text: if pinned { line } else { line.trim() }, pinned };
        if items.last().is_some_and(|last| last.comment().is_some()) {
            gap = gap.max(Gap::NewLine);
        }
        items.push(Item { gap, node: Node::Comment(comment) });
        gap = Gap::Space;
    }
    gap
}
