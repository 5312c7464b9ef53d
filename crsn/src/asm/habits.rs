//! What people type out of habit from other languages, and what to write here.
//!
//! It only explains errors: words such as `push` and `//` are free for a program to define.

use super::problem::Problem;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::sexp::Sexp;

/// Mnemonics and keywords, with what takes their place.
const INSTRUCTIONS: &[(&str, &str)] = &[
    ("mov move movq movl mv li set let load assign", "to copy a value, write (ld r0 1)"),
    ("jmp goto jump b br bra", "to jump, write (j :label)"),
    ("inc incr", "to count up, write (add r0 1)"),
    ("dec decr", "to count down, write (sub r0 1)"),
    ("addi addiu", "write (add r0 r1 1): any operand can be a number"),
    ("subi", "write (sub r0 r1 1): any operand can be a number"),
    ("imul mult", "write (mul r0 r1): it suits signed numbers too"),
    ("rem", "for a remainder, write (mod r0 r1), or `imod` if it is signed"),
    ("not", "to flip every bit, write (cpl r0)"),
    ("shl sal sll", "to shift left, write (lsl r0 1)"),
    ("shr srl", "to shift right, write (lsr r0 1)"),
    ("sar sra", "to shift right with the sign, write (asr r0 1)"),
    ("xchg swap", "to swap two values, write (xch r0 r1)"),
    ("test", "to test a value, write (tst r0 (z? …))"),
    (
        "push",
        "a buffer makes a stack: (mkbf r1), then (bfpush @r1 r0). A call keeps your registers",
    ),
    ("pop", "a buffer makes a stack: (bfpop r0 @r1). A call keeps your registers"),
    (
        "if when unless cond then elif else switch case",
        "compare with `cmp`, and put branches inside it: (cmp a b (eq? …) (else? …))",
    ),
    ("while until do repeat", "use `loop` and `break`: (loop (cmp r0 10 (ge? (break))) …)"),
    ("return", "to return, write (ret) or (ret r0)"),
    (
        "println printf puts echo display write writeln",
        "write (print \"text \" r0): it ends the line",
    ),
    ("jal jsr bl gosub", "to call a routine, write (call name)"),
    ("fn func function defun lambda", "to define a routine, write (proc name arg … (ret))"),
    ("define const equ", "to name a constant, write (def NAME 1); for a variable, (var name 1)"),
    ("import require use", "to use another file, write (include \"file\")"),
    ("exit quit hlt stop end", "to end the program, write (halt)"),
    ("label", "a label is written (:name)"),
    ("lw ldr", "to read a buffer's item, write (bfrd r0 @buffer index)"),
    ("sw str", "to write a buffer's item, write (bfwr @buffer index r0)"),
    ("input scanf readline", "to read a line into a buffer, write (rdline @r0)"),
    ("rand random", "for a random integer, write (rng r0 1 6)"),
    ("sleep wait delay", "to wait for some milliseconds, write (mslp 100)"),
];

/// What follows the `j` or the `b` of a conditional jump, with the condition for it.
const JUMPS: &[(&str, &str)] = &[
    ("e eq", "eq"),
    ("ne", "ne"),
    ("l lt b", "lt"),
    ("le be", "le"),
    ("g gt a", "gt"),
    ("ge ae", "ge"),
    ("z eqz", "z"),
    ("nz nez", "nz"),
    ("s mi", "neg"),
];

fn look_up(table: &[(&str, &'static str)], word: &str) -> Option<&'static str> {
    table.iter().find(|(words, _)| words.split(' ').any(|it| it == word)).map(|&(_, found)| found)
}

/// What to write in place of an instruction that there is not.
pub(super) fn instead_of_instruction(name: &str) -> Option<String> {
    let name = name.to_ascii_lowercase();
    let jump = || {
        let condition = look_up(JUMPS, name.strip_prefix(['j', 'b'])?)?;
        Some(format!("a jump takes its condition after a period: (j.{condition} :label)"))
    };
    let label = || Some(format!("a label is written (:{})", excerpt(name.strip_suffix(':')?)));
    look_up(INSTRUCTIONS, &name).map(String::from).or_else(jump).or_else(label)
}

pub(super) fn comment(word: &Sexp) -> Option<Problem> {
    let text = word.word()?;
    let start = ["//", "/*", "--", "#"].into_iter().find(|&start| match start {
        // `#ff` is a number.
        "#" | "--" => text == start,
        _ => text.starts_with(start),
    })?;
    let problem = Problem::new(word.span, format!("`{start}` does not start a comment"));
    Some(problem.help("a comment starts with `;`").ending_its_line())
}

/// A lone parenthesis or quote may be in what was meant for a comment.
pub(super) fn explain_reading_error(mut error: Diagnostic) -> Diagnostic {
    let source = error.location.source();
    let at = error.location.range().start;
    let before = &source.text()[source.line_around(at).start..at];
    let code = before.split('"').step_by(2);
    if code.flat_map(str::split_whitespace).any(|word| word.starts_with("//")) {
        error.help = Some("`//` is no comment: a comment starts with `;`".into());
    }
    error
}

/// A word that stands where a form should.
pub(super) fn stray_word(word: &Sexp) -> Option<Problem> {
    let explained = || {
        let help = instead_of_instruction(word.word()?)?;
        let problem = Problem::new(word.span, "expected an instruction in parentheses");
        Some(problem.help(help).ending_its_line())
    };
    comment(word).or_else(explained)
}

/// Why a word is no operand, if that is a habit.
pub(super) fn operand(word: &Sexp) -> Option<Problem> {
    let text = word.word().filter(|text| !text.starts_with('\'') || text.ends_with(','))?;
    let (message, help) = if text.starts_with(['[', '*']) && text.len() > 1 || text.ends_with(']') {
        let name = text.trim_matches(['[', ']', '*', ',']);
        let name = if name.is_empty() { "r0".into() } else { excerpt(name) };
        (
            "there are no memory addresses",
            format!("data is in buffers: (at @{name} 0) is an item, and `@{name}` takes the next"),
        )
    } else if let Some(rest) = text.strip_prefix(['$', '%']) {
        let is_number = rest.starts_with(|c: char| c.is_ascii_digit());
        let help = if is_number {
            "a number stands alone, as in 42 or 0x2a; the registers are `r0` to `r15`"
        } else {
            "the registers are `r0` to `r15`; (sym t0 r0) gives one another name"
        };
        ("a register or a number has no sign before it", help.into())
    } else if text.contains(',') {
        ("operands are not separated by commas", "remove the comma, and leave a space".into())
    } else if is_foreign_register(text) {
        let problem = Problem::new(word.span, format!("unknown name `{text}`"));
        return Some(problem.help("the registers are `r0` to `r15`"));
    } else {
        return comment(word);
    };
    Some(Problem::new(word.span, message).help(help).ending_its_line())
}

fn is_foreign_register(text: &str) -> bool {
    "eax ebx ecx edx esi edi rax rbx rcx rdx rsi rdi".split(' ').any(|name| name == text)
}
