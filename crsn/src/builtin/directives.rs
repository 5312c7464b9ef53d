//! The forms that the assembler carries out itself.

use super::control::jump;
use crate::opcode::{
    BODY, Builder, CONST, Directive, Flow, Form, LABEL, NAME, Opcode, Param, ParamKind, STRING,
    WORD,
};
use crate::runtime::FaultKind;

const REG: Param = Param::new(ParamKind::Name, "REG");
const PROC: Param = Param::new(ParamKind::Name, "PROC[/ARITY]");
const PARAMS: Param = Param::new(ParamKind::Name, "(PARAM…)");

const VALUE: Param = Param::new(ParamKind::Name, "VALUE").optional();
const MODE: Param = Param::new(ParamKind::Name, "MODE").optional();
const AS: Param = Param::new(ParamKind::Name, "as");
const PATH: Param = STRING.named("path");
const RANGE: Param = Param::new(ParamKind::Name, "(NAME Rd'from Rd'to [STEP])");

const fn directive(name: &'static str, forms: &'static [Form], directive: Directive) -> Opcode {
    Opcode::new(name, forms, |_| {}).directive(directive)
}

pub(crate) const ROUTINE_ENTRY: Opcode =
    directive("routine", &[Form::new(&[PROC])], Directive::Routine)
        .help(
            "Marks where calls enter. With no arity it takes any count that has no exact match. \
             Running into it does nothing.",
        )
        .example("(call greet)\n(halt)\n(routine greet)\n(print \"hello\")\n(ret)\n;; out: hello");

pub(crate) const BARRIER_OPEN: Opcode = Opcode::new("barrier-open", &[Form::new(&[NAME])], jump)
    .directive(Directive::BarrierOpen)
    .flow(Flow::Jump)
    .help("Starts a block. Running into it goes on after the `barrier-close` of the same name.")
    .example(
        "(barrier-open hidden)\n(print \"inside\") ; allow\n(barrier-close hidden)\n\
         (print \"after\")\n;; out: after",
    );

pub(crate) const BARRIER_CLOSE: Opcode =
    Opcode::new("barrier-close", &[Form::new(&[NAME])], run_off_the_end)
        .directive(Directive::BarrierClose)
        .flow(Flow::Leave)
        .help("Ends a block. Running into it is a fault.")
        .example(
            "(barrier-open block)\n(routine one)\n(ret 1)\n(barrier-close block)\n(call one)\n\
             (print res0)\n;; out: 1",
        );

pub(super) const OPCODES: &[Opcode] = &[
    directive("sym", &[Form::new(&[NAME, REG])], Directive::Sym)
        .help(
            "Names a register, to the end of the `proc` or the root; a global one, to the end of \
             the program.",
        )
        .example("(sym score r0)\n(ld score 5)\n(print r0)\n;; out: 5"),
    directive("unsym", &[Form::new(&[NAME])], Directive::Unsym)
        .help("Ends an alias, the local one first.")
        .example("(sym x r0)\n(unsym x)\n(sym x r1)\n(ld x 2)\n(print r1)\n;; out: 2"),
    directive("def", &[Form::new(&[NAME, CONST])], Directive::Def)
        .help(
            "Names a constant, to the end of the program. The value may be a string, or \
             computed, as in `(=mul W H)`.",
        )
        .example("(def SIDE 12)\n(def AREA (=mul SIDE SIDE))\n(print AREA)\n;; out: 144"),
    directive("undef", &[Form::new(&[NAME])], Directive::Undef)
        .help("Ends a `def`.")
        .example("(def N 1)\n(undef N)\n(def N 2)\n(print N)\n;; out: 2"),
    directive("var", &[Form::new(&[NAME, VALUE])], Directive::Var)
        .help(
            "Declares a global variable, as fast as `g0`. It starts at the constant VALUE, or 0; \
             with a list or a string, at the handle of a new buffer of that.",
        )
        .example(
            "(var lives 3)\n(proc hit (sub lives 1) (ret))\n(call hit)\n(print lives)\n;; out: 2",
        ),
    directive("local", &[Form::new(&[NAME, NAME.many()])], Directive::Local)
        .help(
            "Declares registers of the frame that clash with no `rN`, with the scope of a `sym`. \
             They are 0 on entry to the routine; in a macro, at the start of each use.",
        )
        .example("(local x y)\n(ld x 4)\n(add y 3)\n(print x \" \" y)\n;; out: 4 3"),
    directive("enum", &[Form::new(&[NAME, NAME.many()])], Directive::Enum)
        .help("Names the constants 0, 1, 2…, as `def` would. A last name can give the count.")
        .example("(enum X Y SIZE)\n(mkbf r0 SIZE)\n(ld (at @r0 Y) 7)\n(print @r0 @r0)\n;; out: 07"),
    directive("embed", &[Form::new(&[NAME, PATH, MODE])], Directive::Embed)
        .help(
            "Names a constant buffer that holds a file: its code points or, with the mode \
             FILE_READ_RAW, its bytes. The file is found as an include is, and read at assembly.",
        )
        .example(
            "; This program is embed.csn.\n(embed SELF \"embed.csn\")\n\
             (print (char (at @SELF 2)))\n;; out: T",
        ),
    directive("program-id", &[Form::new(&[STRING.named("name")])], Directive::ProgramId)
        .help(
            "Makes the storage belong to this name and not to the program's path, so that it is \
             kept when the program is moved or built. It starts with what the path had stored.",
        )
        .example(
            "(program-id \"crumb-quest\")\n(store \"best\" 12)\n(recall r0 \"best\")\n\
             (print r0)\n;; out: 12",
        ),
    directive("far", &[Form::new(&[LABEL])], Directive::Far)
        .help("Marks a label that `fj` can reach from anywhere. It is a local label too.")
        .example(
            "(proc escape (fj :outside))\n(call escape)\n(far :outside)\n(print \"out\")\n\
             ;; out: out",
        ),
    directive("proc", &[Form::new(&[PROC, NAME.many(), BODY])], Directive::Proc)
        .help(
            "Defines a routine in a block of its own. The names are aliases of its arguments. It \
             must end in `ret`.",
        )
        .example(
            "(proc double n\n    (add n n)\n    (ret n))\n(call double 21)\n(print res0)\n\
             ;; out: 42",
        ),
    ROUTINE_ENTRY,
    Opcode::new(
        "barrier",
        &[Form::new(&[]), Form::new(&[WORD]), Form::new(&[STRING])],
        run_into_barrier,
    )
    .directive(Directive::Barrier)
    .flow(Flow::Leave)
    .help(
        "Makes it a fault, with this message, to run into this place or to jump or skip over \
         it.",
    )
    .example("(barrier \"wet paint\")\n;; status: 1\n;; err: wet paint"),
    BARRIER_OPEN,
    BARRIER_CLOSE,
    directive("include", &[Form::new(&[PATH]), Form::new(&[PATH, AS, NAME])], Directive::Include)
        .help(
            "Assembles another file's forms here, unless it is included already. The path starts \
             at this file's folder, and `.csn` may be left out. `std/NAME` is the standard \
             library. With `as NAME`, the file sees none of this one's names, and its own are \
             `NAME.thing` here.",
        )
        .example(
            "(include \"std/stats\")\n(mkbf r0 (1 2 3))\n(call sum r0)\n(print res0)\n;; out: 6",
        ),
    directive("macro", &[Form::new(&[NAME, PARAMS, BODY])], Directive::Macro)
        .help(
            "Defines a new instruction that stands for these forms. Its labels, aliases and locals \
             are private to each use. A last parameter such as `body...` takes all the rest.",
        )
        .example(
            "(macro square (x)\n    (mul x x))\n(ld r0 9)\n(square r0)\n(print r0)\n;; out: 81",
        ),
    directive("loop", &[Form::new(&[BODY])], Directive::Loop)
        .help("Repeats its forms until a `break` or a jump leaves it.")
        .example("(loop\n    (add r0 1)\n    (cmp r0 3 (eq? (break))))\n(print r0)\n;; out: 3"),
    directive("for", &[Form::new(&[RANGE, BODY])], Directive::For)
        .help(
            "Counts, signed, from `from` up to but without `to`, in steps of 1 or of the constant \
             STEP. An unknown NAME is a local of the loop. Writing to it does not change the \
             count.",
        )
        .example("(for (i 3 0 -1)\n    (fmt @cout i \" \"))\n(print \"go\")\n;; out: 3 2 1 go"),
    directive("break", &[Form::new(&[])], Directive::Break)
        .help("Leaves the innermost `loop` or `for`.")
        .example(
            "(ld r0 100)\n(loop\n    (div r0 2)\n    (cmp r0 10)\n    (break.lt))\n(print r0)\n\
             ;; out: 6",
        ),
    directive("continue", &[Form::new(&[])], Directive::Continue)
        .help("Goes on with the next round of the innermost `loop` or `for`.")
        .example(
            "(loop\n    (add r0 1)\n    (mod _ r0 7)\n    (continue.nz)\n    (break))\n\
             (print r0)\n;; out: 7",
        ),
];

fn run_into_barrier(b: &mut Builder<'_>) {
    b.call(|_, args| {
        let message = (args.count() > 0).then(|| args.literal(0)).flatten();
        Err(FaultKind::RanIntoBarrier(message.map(String::from)).stop())
    });
}

fn run_off_the_end(b: &mut Builder<'_>) {
    b.call(|_, args| Err(FaultKind::RanOffEnd(args.literal(0).unwrap_or_default().into()).stop()));
}
