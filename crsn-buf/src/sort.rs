//! Sorting a buffer.

use std::cmp::{Ordering, Reverse};

use crsn::extension::{Args, Edits, Form, INT, OBJ, Opcode, Outcome, Reply, Scope};
use crsn::{Flags, Handle};

const BY_INT: u64 = 0;
const BY_FLOAT: u64 = 1;
const BY_TEXT: u64 = 2;
const DOWN: u64 = 8;

pub(crate) const CONSTANTS: [(&str, u64); 4] =
    [("SORT_INT", BY_INT), ("SORT_FLOAT", BY_FLOAT), ("SORT_TEXT", BY_TEXT), ("SORT_DOWN", DOWN)];

const FORMS: &[Form] = &[Form::new(&[OBJ, INT.named("order").optional()])];

pub(crate) const OPCODES: &[Opcode] =
    &[Opcode::new("bfsort", FORMS, |b| b.call_with_unless_failed(sort))
        .flags("inval for another order, and nothing changes")
        .help(
            "Sorts the items, the lowest first, and keeps the order of equal ones. `SORT_INT`, \
             the default, takes them as signed integers, `SORT_FLOAT` as floats with NaN always \
             last, and `SORT_TEXT` as the handles of texts, compared as by `bfcmp`. With \
             `SORT_DOWN` or-ed in, the highest is first.",
        )
        .example(
            "(mkbf r0 (3 -1 2))\n(bfsort @r0)\n(print (list @r0))\n(bfsort @r0 SORT_DOWN)\n\
             (print (list @r0))\n;; out: [-1, 2, 3]\n;; out: [3, 2, -1]",
        )];

fn sort(mut scope: Scope<'_, Edits>, args: Args<'_>) -> Outcome {
    let buffer = args.handle(0);
    let order = args.optional(1).unwrap_or(BY_INT);
    let is_down = order & DOWN != 0;
    let direct = |ordering: Ordering| if is_down { ordering.reverse() } else { ordering };
    match order & !DOWN {
        // Equal integers cannot be told apart, so the quicker sort will do.
        BY_INT if is_down => {
            scope.items_mut(buffer)?.sort_unstable_by_key(|item| Reverse(item.cast_signed()));
        }
        BY_INT => scope.items_mut(buffer)?.sort_unstable_by_key(|item| item.cast_signed()),
        BY_FLOAT => scope.items_mut(buffer)?.sort_by(|&a, &b| {
            let [a, b] = [a, b].map(f64::from_bits);
            a.partial_cmp(&b).map_or_else(|| a.is_nan().cmp(&b.is_nan()), direct)
        }),
        BY_TEXT => {
            let sorted = sorted_texts(&mut scope, buffer, direct)?;
            scope.items_mut(buffer)?.copy_from_slice(&sorted);
        }
        _ => return scope.array(buffer).map(|_| Reply::flags(Flags::INVAL)),
    }
    Ok(Reply::none())
}

fn sorted_texts(
    scope: &mut Scope<'_, Edits>,
    buffer: Handle,
    direct: impl Fn(Ordering) -> Ordering,
) -> Outcome<Vec<u64>> {
    let mut handles = scope.copy_of_array(buffer)?;
    scope.charge(handles.len())?;
    for &handle in &handles {
        scope.charge(scope.array(Handle::new(handle))?.len())?;
    }
    let text = |handle| scope.array(Handle::new(handle)).unwrap_or_default();
    handles.sort_by(|&a, &b| direct(text(a).cmp(text(b))));
    Ok(handles)
}
