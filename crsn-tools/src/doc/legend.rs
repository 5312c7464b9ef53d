//! The shorthand of the instruction tables, spelled out.

/// How to read an instruction's forms.
pub(super) const NOTATION: &[(&str, &str)] = &[
    ("Rd", "a value that is read: a register, a name, a literal, `(at …)` or `@object`"),
    ("Wr", "a destination: a register, a name for one, `(at …)`, `@object`, or `_` to discard"),
    ("RW", "a destination that is read and then written"),
    ("@Obj", "an object itself: nothing is taken out of it"),
    ("CONST", "a value that is known at assembly"),
    ("TEXT", "a string, a name for one, or `(str @Obj)`"),
    ("item", "anything that `print` takes: a string, a value, or a form such as `(hex Rd)`"),
    ("PROC", "a routine's name"),
    ("XX", "a number of bits, as in `ld8`"),
    (":offset", "an optional bit offset, as in `r0:8`"),
    ("Rd'count", "an operand with what it is for"),
    ("[x] x…", "an operand that may be left out; one that may stand any number of times"),
];

/// The two sets of flags that recur, as the tables write them.
pub(super) const FLAG_SETS: &[(&str, &str)] = &[
    ("V(x)", "`z`, `pos` or `neg`, by x's sign as a signed integer"),
    (
        "F(x)",
        "`inval` if the float x is NaN; else `z`, `pos` or `neg`, and also `ov` if it is infinite",
    ),
];
