//! Tells a macro's use that has a body, though the macro may be defined in another file.

use crsn::Register;
use crsn::extension::{ITEM_FORMS, OPERAND_FORMS};

use super::tree::{Gap, Item, List};

/// How many operands come before the forms that end a use, if its author gave each its own line.
pub(super) fn operands_before_forms(form: &List<'_>) -> Option<usize> {
    form.head().filter(|&head| is_mnemonic(head) && !form.is_branch())?;
    let operands: Vec<_> = form.items.iter().filter(|it| it.comment().is_none()).skip(1).collect();
    let end = operands.iter().rposition(|item| !item.list().is_some_and(List::is_branch))? + 1;
    let is_form = |item: &&&Item<'_>| {
        let head = item.list().and_then(List::head).filter(|_| item.gap != Gap::Space);
        head.is_some_and(|head| is_mnemonic(head) || head.starts_with(':'))
    };
    let forms = operands[..end].iter().rev().take_while(is_form).count();
    (forms > 0).then_some(end - forms)
}

fn is_mnemonic(word: &str) -> bool {
    let heads = |&(usage, _): &(&str, &str)| usage[1..].split(' ').next() == Some(word);
    word.starts_with(|c: char| c.is_lowercase())
        && Register::from_name(word).is_none()
        && !ITEM_FORMS.iter().chain(OPERAND_FORMS).any(heads)
}
