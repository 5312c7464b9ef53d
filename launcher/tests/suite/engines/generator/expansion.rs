//! Making one text from a grammar.

use std::collections::HashMap;

use super::grammar::{Alternative, Grammar};

/// Where the randomness comes from: a seeded generator in tests, the fuzzer's bytes in fuzzing.
pub trait Choices {
    /// A number below `bound`.
    fn below(&mut self, bound: usize) -> usize;
}

/// Expands the rule `start`, and then each rule that the text so far has asked for.
pub fn expand(grammar: &Grammar, start: &'static str, choices: &mut impl Choices) -> String {
    let mut expansion = Expansion {
        grammar,
        choices,
        text: String::new(),
        open: Vec::new(),
        wanted: vec![start],
        emphases: HashMap::new(),
        last_number: 0,
    };
    let mut done = 0;
    while let Some(&rule) = expansion.wanted.get(done) {
        expansion.rule(rule);
        expansion.text.push('\n');
        done += 1;
    }
    expansion.text
}

struct Expansion<'a, C> {
    grammar: &'a Grammar,
    choices: &'a mut C,
    text: String,
    /// The rules that are being expanded, outermost first.
    open: Vec<&'static str>,
    wanted: Vec<&'static str>,
    /// What this text multiplies the weights of each varied rule by. A program that does a few
    /// things often finds faults that one with a little of everything does not.
    emphases: HashMap<&'static str, Vec<usize>>,
    last_number: usize,
}

impl<'a, C: Choices> Expansion<'a, C> {
    fn rule(&mut self, name: &'static str) {
        self.open.push(name);
        let mut repeated = HashMap::<&str, String>::new();
        for (index, line) in self.choose(name).lines.iter().enumerate() {
            if index > 0 {
                self.text.push('\n');
            }
            let mut rest = *line;
            while let Some((literal, after)) = rest.split_once('{') {
                self.text += literal;
                let placeholder;
                (placeholder, rest) = after.split_once('}').expect("a brace is closed");
                if let Some(text) = repeated.get(placeholder) {
                    self.text += text;
                } else if let Some((inner, _)) = placeholder.split_once(':') {
                    let start = self.text.len();
                    self.placeholder(inner);
                    repeated.insert(placeholder, self.text[start..].into());
                } else {
                    self.placeholder(placeholder);
                }
            }
            self.text += rest;
        }
        self.open.pop();
    }

    fn placeholder(&mut self, placeholder: &'static str) {
        if placeholder == "#" {
            self.last_number += 1;
            self.text += &self.last_number.to_string();
        } else if let Some(rule) = placeholder.strip_prefix('+') {
            self.text += rule;
            if !self.wanted.contains(&rule) {
                self.wanted.push(rule);
            }
        } else {
            self.rule(placeholder);
        }
    }

    /// A choice of 0 gives the first that is allowed, so a text ends when a fuzzer's bytes do.
    fn choose(&mut self, name: &'static str) -> &'a Alternative {
        let rule = self.grammar.rule(name);
        let emphases = rule.is_varied.then(|| {
            let emphasis = |_| [1, 1, 8, 40][self.choices.below(4)];
            let draw = || rule.alternatives.iter().map(emphasis).collect();
            &*self.emphases.entry(name).or_insert_with(draw)
        });
        let allowed = (rule.alternatives.iter().enumerate())
            .filter(|(_, it)| it.is_allowed(&self.open))
            .map(|(index, it)| (it, it.weight * emphases.map_or(1, |all| all[index])));
        let mut choice = self.choices.below(allowed.clone().map(|(_, weight)| weight).sum());
        for (alternative, weight) in allowed {
            match choice.checked_sub(weight) {
                Some(rest) => choice = rest,
                None => return alternative,
            }
        }
        unreachable!("the choice is below the sum of the weights")
    }
}
