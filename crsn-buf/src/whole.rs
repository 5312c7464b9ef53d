//! Working with all of a buffer at once.

use crsn::extension::{
    Allocates, Args, Edits, End, Form, INT, OBJ, Opcode, Outcome, RD, Reads, Reply, Scope, TEXT, WR,
};
use crsn::{Flags, Handle};

use crate::items::{OUT_OF_RANGE, size};

const COPY: &[Form] = &[Form::new(&[
    OBJ,
    INT.named("to"),
    OBJ.named("source"),
    INT.named("from"),
    INT.named("count"),
])];

pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("bfrsz", &[Form::new(&[OBJ, INT.named("size")])], |b| {
        b.call_with_unless_failed(|mut scope: Scope<'_, Allocates>, args| {
            scope.array_mut(args.handle(0))?.resize(size(args.value(1))).map(|()| Reply::none())
        });
    })
    .help("Cuts a buffer to a size, or fills it up to that with zeros.")
    .example("(mkbf r0 \"croissant\")\n(bfrsz @r0 3)\n(print (str @r0))\n;; out: cro"),
    Opcode::new("bfrev", &[Form::new(&[OBJ])], |b| {
        b.call_with(|scope, args| change(scope, args, <[u64]>::reverse))
    })
    .help("Reverses the order of the items.")
    .example("(mkbf r0 \"stop\")\n(bfrev @r0)\n(print (str @r0))\n;; out: pots"),
    Opcode::new("bfcopy", COPY, |b| b.call_with_unless_failed(copy))
        .flags("ov and inval if a range does not fit, and nothing changes")
        .help("Copies items over others, also within one buffer, where the ranges may overlap.")
        .example(
            "(mkbf r0 \"bread\")\n(mkbf r1 \"oil\")\n(bfcopy @r0 2 @r1 0 3)\n(print (str @r0))\n\
             ;; out: broil",
        ),
    Opcode::new("bffill", &[Form::new(&[OBJ, RD])], |b| {
        b.call_with_unless_failed(|scope, args| {
            change(scope, args, |items| items.fill(args.value(1)))
        });
    })
    .help("Sets every item to a value.")
    .example("(mkbf r0 3)\n(bffill @r0 'z')\n(print (str @r0))\n;; out: zzz"),
    Opcode::new("bfapp", &[Form::new(&[OBJ, OBJ.named("other")])], |b| {
        b.call_with(|scope, args| extend(scope, args, End::Back))
    })
    .help("Copies another buffer's items, or its own, to the end.")
    .example(
        "(mkbf r0 \"ab\")\n(mkbf r1 \"cd\")\n(bfapp @r0 @r1)\n(print (str @r0))\n;; out: abcd",
    ),
    Opcode::new("bfprep", &[Form::new(&[OBJ, OBJ.named("other")])], |b| {
        b.call_with(|scope, args| extend(scope, args, End::Front))
    })
    .help("Copies another buffer's items, or its own, to the front, in their order.")
    .example(
        "(mkbf r0 \"ab\")\n(mkbf r1 \"cd\")\n(bfprep @r0 @r1)\n(print (str @r0))\n;; out: cdab",
    ),
    Opcode::new(
        "bfslice",
        &[Form::new(&[WR.new_object(), OBJ, INT.named("start"), INT.named("count")])],
        |b| b.call_with(slice),
    )
    .help(
        "Makes a new buffer of `count` items from `start`, or as many as there are. Both are \
         unsigned, so a count of -1 takes the rest.",
    )
    .example("(mkbf r0 \"croissant\")\n(bfslice r1 @r0 6 -1)\n(print (str @r1))\n;; out: ant"),
    Opcode::new(
        "bffind",
        &[Form::new(&[WR.integer(), OBJ, RD]), Form::new(&[WR.integer(), OBJ, TEXT])],
        |b| b.call_with(find),
    )
    .flags("V(result), and inval if there is no match")
    .may_miss()
    .help("Gives the index of the first match of a value or a text, or -1.")
    .example("(mkbf r0 \"croissant\")\n(bffind r1 @r0 \"ss\")\n(print r1)\n;; out: 4"),
    Opcode::new("bfcmp", &[Form::new(&[OBJ, TEXT])], |b| {
        b.call_with(|mut scope: Scope<'_, Reads>, args| {
            scope.charge(args.text_words(&scope, 1)?.len())?;
            let text = args.text_words(&scope, 1)?;
            Ok(Reply::flags(Flags::of_ordering(scope.array(args.handle(0))?.cmp(text))))
        });
    })
    .flags("eq, lt or gt")
    .help("Compares a buffer with a text, item by item as unsigned values; a prefix is lower.")
    .example("(mkbf r0 \"quit\")\n(bfcmp @r0 \"quit\" (eq? (print \"bye\")))\n;; out: bye"),
];

fn change(mut scope: Scope<'_, Edits>, args: Args<'_>, apply: impl FnOnce(&mut [u64])) -> Outcome {
    apply(scope.items_mut(args.handle(0))?);
    Ok(Reply::none())
}

#[inline(always)]
fn copy(mut scope: Scope<'_, Edits>, args: Args<'_>) -> Outcome {
    let [target, to, source, from, count] = args.values();
    let range = size(from)..size(from.saturating_add(count));
    let fits = scope.copy_items(Handle::new(target), size(to), Handle::new(source), range)?;
    Ok(if fits { Reply::none() } else { Reply::flags(OUT_OF_RANGE) })
}

#[inline(always)]
fn extend(mut scope: Scope<'_, Allocates>, args: Args<'_>, end: End) -> Outcome {
    let [buffer, other] = args.values().map(Handle::new);
    let mut buffer = scope.array_mut(buffer)?;
    let at = if end == End::Front { 0 } else { buffer.len() };
    buffer.insert_array(at, other).map(|()| Reply::none())
}

#[inline(always)]
fn slice(mut scope: Scope<'_, Allocates>, args: Args<'_>) -> Outcome {
    let [buffer, start, count] = args.values();
    let range = size(start)..size(start.saturating_add(count));
    scope.create_slice(Handle::new(buffer), range).map(Reply::handle)
}

fn find(mut scope: Scope<'_, Reads>, args: Args<'_>) -> Outcome {
    /// Up to this length, trying a text at every index is quicker than preparing for it.
    const SHORT: usize = 16;
    let found = if args.form() == 0 {
        let wanted = args.value(2);
        scope.array(args.handle(1))?.iter().position(|&item| item == wanted)
    } else {
        scope.charge(args.text_words(&scope, 2)?.len())?;
        let text = args.text_words(&scope, 2)?;
        let items = scope.array(args.handle(1))?;
        if (1..=SHORT).contains(&text.len()) {
            items.windows(text.len()).position(|window| window[0] == text[0] && window == text)
        } else {
            let mut fallbacks = Vec::new();
            scope.reserve_scratch(&mut fallbacks, text.len())?;
            find_run(items, text, &mut fallbacks)
        }
    };
    scope.charge(found.unwrap_or(scope.array(args.handle(1))?.len()))?;
    Ok(found
        .map_or(Reply::int(u64::MAX).with_flags(Flags::INVAL), |index| Reply::int(index as u64)))
}

/// Knuth-Morris-Pratt, so that the time is linear whatever the items are. `fallbacks` starts empty.
fn find_run(items: &[u64], run: &[u64], fallbacks: &mut Vec<usize>) -> Option<usize> {
    // How much of the run matches after `item`, when `matched` of it did before.
    let advance = |fallbacks: &[usize], mut matched: usize, item: u64| {
        while matched > 0 && run[matched] != item {
            matched = fallbacks[matched - 1];
        }
        matched + usize::from(run[matched] == item)
    };
    if run.is_empty() {
        return Some(0);
    }
    fallbacks.push(0);
    for &item in &run[1..] {
        fallbacks.push(advance(fallbacks, fallbacks[fallbacks.len() - 1], item));
    }
    let mut matched = 0;
    let end = items.iter().position(|&item| {
        matched = advance(fallbacks, matched, item);
        matched == run.len()
    });
    end.map(|end| end + 1 - run.len())
}

#[cfg(test)]
mod tests {
    #[test]
    fn finds_what_a_plain_search_finds() {
        let bits = |pattern: u32, len: u32| -> Vec<u64> {
            (0..len).map(|bit| u64::from(pattern >> bit & 1)).collect()
        };
        for items in (0..512).map(|pattern| bits(pattern, 9)) {
            for run in (1..=5).flat_map(|len| (0..1 << len).map(move |pattern| bits(pattern, len)))
            {
                let expected = items.windows(run.len()).position(|window| window == run);
                assert_eq!(
                    super::find_run(&items, &run, &mut Vec::new()),
                    expected,
                    "{run:?} in {items:?}"
                );
            }
        }
    }
}
