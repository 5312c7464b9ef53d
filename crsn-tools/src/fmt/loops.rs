//! Finds the loops that are written with a label and a jump back to it, so that they can be
//! indented.

use std::collections::{HashMap, HashSet};

use super::tree::{Item, List};

/// Loops nested deeper than this are not indented further.
const DEEPEST: usize = 6;

/// For each item of a sequence of forms, how many loops it is inside.
pub(super) fn depths(forms: &[Item<'_>]) -> Vec<usize> {
    let last_jumps = last_jumps_back(forms);
    let mut ends: Vec<usize> = Vec::new();
    let mut depths = Vec::with_capacity(forms.len());
    for index in 0..forms.len() {
        // Loops that overlap without nesting, as the states of a state machine do, stand side by
        // side.
        let end = last_jumps.get(&index).copied();
        while ends.pop_if(|outer_end| *outer_end < end.unwrap_or(index)).is_some() {}
        depths.push(ends.len().min(DEEPEST));
        ends.extend(end);
    }
    depths
}

/// From the index of a label to that of the last later form that names it.
fn last_jumps_back(forms: &[Item<'_>]) -> HashMap<usize, usize> {
    let mut labels = HashMap::new();
    let mut last_jumps = HashMap::new();
    for (index, form) in
        forms.iter().enumerate().filter_map(|(index, item)| Some((index, item.list()?)))
    {
        if let Some(label) = form.label() {
            // Labels of one name have a barrier between them, and jumps past it mean the second.
            if let Some(earlier) = labels.insert(label, index) {
                last_jumps.remove(&earlier);
            }
        } else if !labels.is_empty() {
            let mut found = Labels::default();
            found.collect(form);
            let outward = found.named.difference(&found.defined);
            last_jumps.extend(outward.filter_map(|label| Some((*labels.get(label)?, index))));
        }
    }
    last_jumps
}

#[derive(Default)]
struct Labels<'a> {
    named: HashSet<&'a str>,
    defined: HashSet<&'a str>,
}

impl<'a> Labels<'a> {
    fn collect(&mut self, form: &List<'a>) {
        self.defined.extend(form.label());
        self.named
            .extend(form.items.iter().filter_map(Item::atom).filter(|word| word.starts_with(':')));
        form.items.iter().filter_map(Item::list).for_each(|inner| self.collect(inner));
    }
}
