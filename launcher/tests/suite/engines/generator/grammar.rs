//! Reading the rules that random programs are made from.
//!
//! ```text
//! ; A comment.
//! colour = red green blue         one of these words
//! shape:                          one of these alternatives, by weight
//!     3 a {colour} dot
//!     1 [shape<3] a box around    allowed while fewer than three `shape`s are being expanded
//!         {shape}                 deeper lines go on with the one above
//! topic~:                         the same, but each program changes the weights
//! ```
//!
//! | in braces | stands for |
//! |---|---|
//! | `rule` | an expansion of that rule |
//! | `rule:x` | the same text wherever this alternative repeats it |
//! | `+rule` | the rule's name; it is expanded once, at the end of the program |
//! | `#` | a number that is new in the program |

use std::cmp::Ordering;
use std::collections::HashMap;

pub struct Grammar {
    rules: HashMap<&'static str, Rule>,
}

pub struct Rule {
    pub is_varied: bool,
    pub alternatives: Vec<Alternative>,
}

pub struct Alternative {
    pub weight: usize,
    guards: Vec<Guard>,
    pub lines: Vec<&'static str>,
}

/// Holds if the number of open expansions of a rule compares so with a bound.
struct Guard {
    rule: &'static str,
    order: Ordering,
    bound: usize,
}

impl Grammar {
    pub fn read(files: &[&'static str]) -> Self {
        let mut rules = HashMap::new();
        for paragraph in files.iter().flat_map(|file| file.split("\n\n")) {
            let mut lines = paragraph.lines().filter(|line| !line.starts_with(';')).peekable();
            while let Some(head) = lines.next() {
                let body = std::iter::from_fn(|| lines.next_if(|line| line.starts_with(' ')));
                let (name, rule) = Rule::read(head, body);
                assert!(rules.insert(name, rule).is_none(), "there are two rules `{name}`");
            }
        }
        Self { rules }
    }

    pub fn rule(&self, name: &str) -> &Rule {
        self.rules.get(name).unwrap_or_else(|| panic!("there is no rule `{name}`"))
    }
}

impl Rule {
    fn read(head: &'static str, body: impl Iterator<Item = &'static str>) -> (&'static str, Self) {
        if let Some((name, words)) = head.split_once(" = ") {
            let words = [words].into_iter().chain(body).flat_map(str::split_whitespace);
            let alternative = |word| Alternative { weight: 1, guards: vec![], lines: vec![word] };
            let alternatives = words.map(alternative).collect();
            return (name, Self { is_varied: false, alternatives });
        }
        let mut alternatives: Vec<Alternative> = Vec::new();
        for line in body {
            match line.strip_prefix("        ") {
                Some(more) => alternatives.last_mut().unwrap().lines.push(more),
                None => alternatives.push(Alternative::read(line.trim())),
            }
        }
        (head.trim_end_matches(['~', ':']), Self { is_varied: head.ends_with("~:"), alternatives })
    }
}

impl Alternative {
    fn read(line: &'static str) -> Self {
        let (weight, rest) = line.split_once(' ').unwrap_or((line, ""));
        let guarded = rest.strip_prefix('[').and_then(|rest| rest.split_once("] "));
        let (guards, text) = guarded.unwrap_or(("", rest));
        Self {
            weight: weight.parse().unwrap(),
            guards: guards.split_whitespace().map(Guard::read).collect(),
            lines: vec![text],
        }
    }

    /// `open` has the rules that are being expanded.
    pub fn is_allowed(&self, open: &[&str]) -> bool {
        self.guards.iter().all(|guard| {
            open.iter().filter(|&&rule| rule == guard.rule).count().cmp(&guard.bound) == guard.order
        })
    }
}

impl Guard {
    fn read(text: &'static str) -> Self {
        let (rule, bound) = text.split_once(['<', '>']).unwrap();
        let order = if text.contains('<') { Ordering::Less } else { Ordering::Greater };
        Self { rule, order, bound: bound.parse().unwrap() }
    }
}
