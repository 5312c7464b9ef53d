//! Time, coroutines and timers.

use std::time::Duration;

use crate::flags::Flags;
use crate::ir::{Inst, SiteKind};
use crate::opcode::{Builder, Form, INT, OBJ, Opcode, PASSED, RD, ROUTINE, Role, WR};
use crate::runtime::{Args, Context, Reply, Stop};

/// What reading the time costs on a virtual clock, so that a loop that waits for it comes to an
/// end.
const TIME_READING: Duration = Duration::from_micros(1);

pub(super) const OPCODES: &[Opcode] = &[
    Opcode::new("sslp", &[Form::new(&[INT.named("seconds")])], |b| sleep(b, Duration::from_secs))
        .keeps_flags()
        .help("Sleeps for a number of seconds. Other coroutines run meanwhile.")
        .example("(sslp 1)\n(time r0)\n(div r0 1_000_000)\n(print r0)\n;; out: 1"),
    Opcode::new("mslp", &[Form::new(&[INT.named("milliseconds")])], |b| {
        sleep(b, Duration::from_millis)
    })
    .keeps_flags()
    .help("Sleeps for a number of milliseconds.")
    .example("(mslp 20)\n(time r0)\n(cmp r0 20_000 (ge? (print \"rested\")))\n;; out: rested"),
    Opcode::new("uslp", &[Form::new(&[INT.named("microseconds")])], |b| {
        sleep(b, Duration::from_micros)
    })
    .keeps_flags()
    .help("Sleeps for a number of microseconds.")
    .example("(uslp 500)\n(time r0)\n(cmp r0 500 (ge? (print \"rested\")))\n;; out: rested"),
    Opcode::new("time", &[Form::new(&[WR.integer()])], |b| {
        b.call(|context, _| {
            context.advance_clock(TIME_READING);
            Ok(Reply::int(context.now().as_micros().min(i64::MAX as u128) as u64))
        });
    })
    .flags("V(time)")
    .help("Gives the microseconds since the program started. It never goes back.")
    .example("(time r0)\n(mslp 1)\n(time r1)\n(cmp r1 r0 (gt? (print \"later\")))\n;; out: later"),
    Opcode::new("spawn", &[Form::new(&[WR.handle(), ROUTINE, PASSED])], |b| {
        let start = b.emitter.here();
        b.call(|context, args| {
            let (routine, arguments) = args.words.split_first().expect("the form has a routine");
            context.spawn(*routine, arguments).map(Reply::handle)
        });
        b.emitter.poll_after(start);
        b.helper(&[], |context, _| Err(context.let_spawned_run()));
    })
    .help(
        "Starts a routine as a coroutine and stores its handle. The new one runs first, \
         until its turn ends; then this one's turn goes on.",
    )
    .example(
        "(proc worker (print \"first\") (ret))\n(spawn r0 worker)\n(print \"second\")\n\
         ;; out: first\n;; out: second",
    ),
    Opcode::new("yield", &[Form::new(&[RD.or_string().optional()])], |b| {
        let value = (b.count() > 0).then(|| b.read(0));
        let value = value.map(|value| b.emitter.in_register(value.0));
        b.emitter.push(Inst::Yield { value });
    })
    .help(
        "Gives up the turn. With a value, waits until that is read from this coroutine's \
         `@handle`.",
    )
    .example(
        "(proc count (yield 1) (yield 2) (ret))\n(spawn r0 count)\n(print @r0 @r0)\n\
         ;; out: 12",
    ),
    Opcode::new("join", &[Form::new(&[OBJ])], |b| {
        let join = |context: &mut Context, args: Args<'_>| Err(context.join(args.handle(0)));
        b.call_as(SiteKind::Join, join);
    })
    .role(Role::Join)
    .help("Waits for a coroutine's end. Its results arrive in `res0`….")
    .example("(proc slow (yield) (ret 7))\n(spawn r0 slow)\n(join @r0)\n(print res0)\n;; out: 7"),
    Opcode::new("every", &[Form::new(&[WR.handle(), INT.named("microseconds"), ROUTINE])], |b| {
        b.call(|context, args| match args.values() {
            [0, _] => Ok(Reply::flags(Flags::INVAL)),
            [interval, routine] => {
                context.start_timer(routine, Duration::from_micros(interval)).map(Reply::handle)
            }
        });
    })
    .flags("inval, and nothing written, for an interval of 0")
    .fails_if("the interval is 0")
    .help(
        "Runs a routine at that interval, without drift, whenever the turn changes or all \
         coroutines wait. `del` stops it.",
    )
    .example(
        "(proc tick (add g0 1) (ret))\n(every r0 100_000 tick)\n(mslp 350)\n(print g0)\n\
         ;; out: 3",
    ),
];

fn sleep(b: &mut Builder<'_>, duration: fn(u64) -> Duration) {
    b.call(move |context, args| {
        Err(Stop::sleep_until(context.now().saturating_add(duration(args.value(0)))))
    });
}
