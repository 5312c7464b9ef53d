//! A private extension, a moving average, with the whole `crsn` command around it.
//! Try `cargo run --example average -- doc mkavg`.

use std::collections::VecDeque;

use crsn::extension::{Args, Form, Object, Opcode, Outcome, Reply, Taken, UINT, WR};
use crsn::{Context, Extension, Flags};

const WIDEST: u64 = 60;

struct Average {
    width: usize,
    latest: VecDeque<i64>,
}

impl Object for Average {
    fn kind(&self) -> &'static str {
        "moving average"
    }

    fn write(&mut self, _: &mut Context, value: u64) -> Outcome<Flags> {
        self.latest.truncate(self.width - 1);
        self.latest.push_front(value.cast_signed());
        Ok(Flags::empty())
    }

    fn read(&mut self, _: &mut Context) -> Outcome<Taken> {
        let sum: i128 = self.latest.iter().copied().map(i128::from).sum();
        Ok(sum
            .checked_div(self.latest.len() as i128)
            .map(|mean| mean as u64)
            .ok_or(Flags::EMPTY_READ))
    }

    fn memory(&self) -> usize {
        self.width * size_of::<i64>()
    }
}

fn make(context: &mut Context, args: Args<'_>) -> Outcome {
    let width @ 1..=WIDEST = args.value(1) else { return Ok(Reply::flags(Flags::INVAL)) };
    context.create(Average { width: width as usize, latest: VecDeque::new() }).map(Reply::handle)
}

const OPCODES: &[Opcode] =
    &[Opcode::new("mkavg", &[Form::new(&[WR, UINT.named("width")])], |b| b.call(make))
        .flags("inval, and nothing written, unless the width is from 1 to AVG_WIDEST")
        .help("Makes a moving average. A read gives the mean of the latest values written.")
        .example("(mkavg r0 2)\n(lds @r0 (1 10 20))\n(print @r0)\n;; out: 15")];

fn main() -> std::process::ExitCode {
    let average = Extension::new("average").opcodes(OPCODES).constant("AVG_WIDEST", WIDEST);
    crsn_launcher::Launcher::new().extension(average).main()
}
