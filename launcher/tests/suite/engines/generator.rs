//! Random programs, meant to reach the corners where engines could differ.

use std::fmt::Write;

/// Where the randomness comes from: a seeded generator in tests, the fuzzer's bytes in a fuzz
/// target.
pub trait Choices {
    /// A number below `bound`.
    fn below(&mut self, bound: usize) -> usize;
}

const ROUTINES: usize = 4;
const LABELS: usize = 3;
const REGISTERS: &[&str] =
    &["r0", "r1", "r2", "r3", "r0", "r1", "arg0", "arg1", "arg5", "res0", "res1", "g0", "g1"];
/// These hold buffers, until a program deletes or swaps them. `g11` is a coroutine's.
const BUFFERS: &[&str] = &["g12", "g13", "r12", "r12", "r13"];
const NUMBERS: &[&str] = &[
    "0",
    "1",
    "2",
    "3",
    "5",
    "7",
    "8",
    "63",
    "64",
    "65",
    "97",
    "200",
    "-1",
    "-2",
    "0xff00",
    "0x7fffffffffffffff",
    "0x8000000000000000",
    "0x123456789abcdef",
];
const FLOATS: &[&str] =
    &["0.0", "-0.0", "0.5", "-2.5", "0.49999999999999994", "3.0", "1e19", "-1e19", "1e308"];
const CONDITIONS: &[&str] = &[
    "eq", "ne", "lt", "le", "gt", "ge", "z", "nz", "pos", "npos", "neg", "nneg", "ov", "nov",
    "inval", "ok", "empty", "nempty", "eof", "nc",
];
const BINARY: &[&str] = &[
    "add", "sub", "mul", "add", "sub", "div", "mod", "idiv", "imod", "pow", "and", "or", "xor",
    "lsl", "lsr", "asr", "rol", "ror",
];
const UNARY: &[&str] = &[
    "ld", "ld", "abs", "sgn", "cpl", "clz", "clo", "rev", "rbit", "sw8", "sw16", "sw32", "se8",
    "upper",
];

/// A program that prints its state as it goes. `g15` counts down its jumps and calls, so it nearly
/// always ends.
pub fn program(choices: &mut impl Choices) -> String {
    let mut writer =
        Writer { choices, text: String::new(), arities: [0; ROUTINES], in_routine: false };
    writer.arities = [1, 2, 0, 6].map(|most| writer.choices.below(most + 1));
    writer.text +=
        "(macro spend () (sub g15 1 (z? (print g0 \" \" g1 \" \" (str @g12)) (halt 7))))\n";
    writer.text += "(macro show () (stf r9) (print r0 \" \" r1 \" \" r2 \" \" res0 \" \" res1 \
        \" \" g0 \" \" (hex r9)))\n";
    writer.text += "(ld g15 300) (mkbf g12 (1 2 3 4 5)) (mkbf g13 9) (spawn g11 source)\n";
    writer.body("root");
    writer.text += "(show) (halt)\n\
        (proc source (loop (add g1 1) (add r0 1) (yield r0) (cmp r0 20 (eq? (ret 5 6)))))\n";
    writer.in_routine = true;
    for routine in 0..ROUTINES {
        let arity = writer.arities[routine];
        let name = format!("f{routine}");
        let _ = writeln!(writer.text, "(proc {name}/{arity}");
        writer.body(&name);
        if routine == 0 {
            writer.text += "(routine any)\n";
            writer.statements(0);
        }
        writer.ret();
        writer.text += ")\n";
    }
    writer.text
}

struct Writer<'a, C> {
    choices: &'a mut C,
    text: String,
    arities: [usize; ROUTINES],
    in_routine: bool,
}

impl<C: Choices> Writer<'_, C> {
    fn one_in(&mut self, odds: usize) -> bool {
        self.choices.below(odds) == odds - 1
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.choices.below(options.len())]
    }

    fn object(&mut self) -> String {
        format!("@{}", self.pick(BUFFERS))
    }

    fn read(&mut self) -> String {
        match self.choices.below(24) {
            0..14 => self.pick(REGISTERS).into(),
            14..21 => self.pick(NUMBERS).into(),
            21 | 22 => self.object(),
            _ => self.pick(&["@cin", "@cin_r", "@g11"]).into(),
        }
    }

    fn reads(&mut self, count: usize) -> String {
        (0..count).map(|_| self.read()).collect::<Vec<_>>().join(" ")
    }

    fn write(&mut self) -> String {
        match self.choices.below(24) {
            0..19 => self.pick(REGISTERS).into(),
            19 | 20 => "_".into(),
            21 | 22 => self.object(),
            _ => self.pick(&["@cout", "@cout_r"]).into(),
        }
    }

    fn index(&mut self) -> String {
        if self.one_in(3) { self.read() } else { self.choices.below(7).to_string() }
    }

    fn float(&mut self) -> &'static str {
        if self.one_in(3) { self.pick(FLOATS) } else { self.pick(REGISTERS) }
    }

    /// A short one is inlined, and has no labels to jump to but at its end.
    fn body(&mut self, name: &str) {
        self.text += "(ld r12 g12) (ld r13 g13)\n";
        let is_short = self.in_routine && self.one_in(2);
        for label in 0..LABELS {
            if !is_short || label == 0 {
                self.statements(if is_short { 1 } else { 0 });
            }
            let _ = writeln!(self.text, "(:l{label})");
        }
        let _ = writeln!(self.text, "(far :{name})");
    }

    fn statements(&mut self, depth: usize) {
        for _ in 0..1 + self.choices.below(if depth == 0 { 8 } else { 3 }) {
            self.statement(depth);
        }
    }

    fn statement(&mut self, depth: usize) {
        match self.choices.below(44) {
            0..28 => return self.instruction(depth),
            28 | 29 => self.text += "(show)",
            30 | 31 if depth < 3 => {
                let counter = format!("r{}", 5 + depth);
                let _ = writeln!(
                    self.text,
                    "(ld {counter} {}) (loop (spend)",
                    1 + self.choices.below(6)
                );
                self.statements(depth + 1);
                let _ = write!(self.text, "(sub {counter} 1 (npos? (break))))");
            }
            32 | 33 => {
                let test = self.reads(2);
                let condition = self.pick(CONDITIONS);
                let label = self.choices.below(LABELS);
                let _ = write!(self.text, "(spend) (cmp {test}) (j.{condition} :l{label})");
            }
            34 => {
                let index = self.index();
                let _ = write!(self.text, "(spend) (jtab {index} :l2 :l0 :l1)");
            }
            35 if self.one_in(4) => {
                let distance = self.read();
                let _ = write!(
                    self.text,
                    "(and r4 {distance} 3) (add r4 1) (s r4) (add r0 1) (sub r1 1) (xor r2 5)"
                );
            }
            36 => self.text += "(s.gt 2) (add r1 3)",
            37 if self.in_routine => self.ret(),
            38 if self.one_in(3) => {
                let condition = self.pick(CONDITIONS);
                let routine = self.choices.below(ROUTINES);
                let _ = write!(self.text, "(spend) (fj.{condition} :f{routine})");
            }
            // A way in that the code before it runs past.
            40 if depth == 0 => {
                let before = self.pick(&["", "(nop)"]);
                let name = self.text.len();
                let _ = write!(self.text, "{before} (routine mark{name})");
            }
            41 => self.text += "(nop)",
            42 => {
                let item = self.pick(REGISTERS);
                let buffer = self.object();
                let index = self.index();
                let op = self.pick(&["add", "sub", "xor"]);
                let sum = self.pick(REGISTERS);
                let _ = write!(
                    self.text,
                    "(bfrd {item} {buffer} {index}) ({op} {sum} {item}) (ld {item} r1)"
                );
            }
            _ => self.float_instruction(),
        }
        self.text.push('\n');
    }

    fn ret(&mut self) {
        let count = self.choices.below(4);
        let results = self.reads(count);
        let _ = write!(self.text, "(ret {results})");
    }

    /// A NaN's bits are unspecified, so one is replaced at once.
    fn float_instruction(&mut self) {
        let result = self.pick(REGISTERS);
        let a = self.float();
        let b = self.float();
        let _ = match self.choices.below(3) {
            0 => {
                let op =
                    self.pick(&["fabs", "fsqrt", "itf", "fti", "ftic", "ftif", "fsin", "fsgn"]);
                write!(self.text, "({op} {result} {a} (inval? (ld {result} 1.5)))")
            }
            _ => {
                let op = self.pick(&["fadd", "fsub", "fmul", "fdiv", "fmod"]);
                write!(self.text, "({op} {result} {a} {b} (inval? (ld {result} 2.5)))")
            }
        };
    }

    fn instruction(&mut self, depth: usize) {
        let (name, operands) = match self.choices.below(10) {
            0..5 => self.arithmetic(),
            5 | 6 => self.buffer_instruction(),
            7 => self.call(),
            8 => self.comparison(),
            _ => self.other(),
        };
        let suffix =
            if self.one_in(6) { format!(".{}", self.pick(CONDITIONS)) } else { String::new() };
        let _ = write!(self.text, "({name}{suffix} {operands}");
        let branches = if depth < 3 && self.one_in(3) { 1 + self.choices.below(3) } else { 0 };
        for branch in 1..=branches {
            let condition = if branch == branches && branch > 1 && self.one_in(2) {
                "else"
            } else {
                self.pick(CONDITIONS)
            };
            let _ = write!(self.text, " ({condition}? ");
            if self.one_in(2) {
                // Short enough to become a select.
                let op = self.pick(&["add", "ld", "xor"]);
                let target = self.pick(REGISTERS);
                let source = self.pick(REGISTERS);
                let _ = write!(self.text, "({op} {target} {source})");
            } else {
                self.statements(depth + 1);
            }
            self.text.push(')');
        }
        self.text += ")\n";
    }

    fn arithmetic(&mut self) -> (&'static str, String) {
        match self.choices.below(12) {
            0..3 => (self.pick(BINARY), format!("{} {}", self.pick(REGISTERS), self.read())),
            3..7 => (self.pick(BINARY), format!("{} {}", self.write(), self.reads(2))),
            7..10 => (self.pick(UNARY), format!("{} {}", self.write(), self.read())),
            10 => ("divr", format!("{} {} {}", self.write(), self.write(), self.reads(2))),
            _ => {
                let first = self.pick(REGISTERS);
                let second = self.pick(REGISTERS);
                let second = format!("{second}:{}", self.choices.below(49));
                match self.one_in(2) {
                    true => (
                        self.pick(&["ld1", "ld16", "xch8"]),
                        format!("{first}:{} {second}", self.choices.below(49)),
                    ),
                    false => (self.pick(&["clz8", "clo16", "ze4"]), format!("{first} {second}")),
                }
            }
        }
    }

    fn comparison(&mut self) -> (&'static str, String) {
        match self.choices.below(8) {
            0..3 => (self.pick(&["cmp", "icmp"]), self.reads(2)),
            3 => (self.pick(&["rcmp", "ircmp"]), self.reads(3)),
            4 => (self.pick(&["tst", "ftst", "ldf"]), self.read()),
            5 | 6 => ("fcmp", format!("{} {}", self.float(), self.float())),
            _ => ("fcmpr", format!("{} {} {}", self.float(), self.float(), self.float())),
        }
    }

    fn buffer_instruction(&mut self) -> (&'static str, String) {
        let buffer = self.object();
        match self.choices.below(20) {
            0..5 => (
                self.pick(&["bfrd", "bfrd", "bfrm"]),
                format!("{} {buffer} {}", self.write(), self.index()),
            ),
            5..10 => (
                self.pick(&["bfwr", "bfwr", "bfins"]),
                format!("{buffer} {} {}", self.index(), self.read()),
            ),
            10..13 => (self.pick(&["bfpush", "bfrpush"]), format!("{buffer} {}", self.read())),
            13..16 => (
                self.pick(&["bfpop", "bfrpop", "bfsz", "bfpeek"]),
                format!("{} {buffer}", self.write()),
            ),
            16 => (self.pick(&["bfrsz", "bfio"]), format!("{buffer} {}", self.index())),
            17 => ("bfapp", format!("{buffer} {}", self.object())),
            18 if self.one_in(4) => ("del", buffer),
            _ => ("mkbf", format!("{} ({})", self.pick(BUFFERS), self.reads(3))),
        }
    }

    fn call(&mut self) -> (&'static str, String) {
        self.text += "(spend) ";
        let routine = self.choices.below(ROUTINES);
        let arguments = self.reads(self.arities[routine]);
        match self.choices.below(8) {
            0..4 => ("call", format!("f{routine} {arguments}")),
            4 | 5 => ("try", format!("f{routine} {arguments}")),
            6 => ("callr", format!("&f{routine} {arguments}")),
            _ if self.one_in(2) => ("call", format!("any {arguments}")),
            _ => ("callr", format!("&any {arguments}")),
        }
    }

    fn other(&mut self) -> (&'static str, String) {
        match self.choices.below(12) {
            0 | 1 => ("stf", self.write()),
            2 => ("xch", format!("{} {}", self.pick(REGISTERS), self.pick(REGISTERS))),
            3 => ("xch", "r12 r13".into()),
            4 => ("rng", format!("{} {}", self.write(), self.reads(2))),
            5 => ("ldn", format!("{} {} {}", self.write(), self.read(), self.choices.below(4))),
            6 => ("lds", format!("{} ({})", self.write(), self.reads(3))),
            7 => ("lds", format!("{} {}", self.write(), self.object())),
            8 => ("print", format!("(str {}) {}", self.object(), self.reads(2))),
            9 => (self.pick(&["yield", "nop"]), String::new()),
            10 => ("uslp", "1".into()),
            _ if self.one_in(4) => ("fault", format!("\"at \" {}", self.read())),
            _ => ("time", self.write()),
        }
    }
}
