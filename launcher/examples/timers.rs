//! A front end of its own: timers, coroutines, the standard library and a thread that feeds a
//! port, with nothing of the `crsn` command.

use std::error::Error;
use std::thread;
use std::time::{Duration, Instant};

use crsn::{Assembler, Extension, Registry, Settings, Source};
use crsn_host::{Ending, Host, Options, StandardLibrary, Step, Waker};

const GUEST: &str = r#"
(include "std/stats")

(proc bell (print "ding") (add g0 1) (cmp g0 3 (eq? (del @g1))) (ret))
(proc baker (loop (mslp 5) (cmp g0 3 (eq? (break)))) (print "baked") (ret))

(every g1 20_000 bell)
(spawn r1 baker)
(join @r1)
(mkbf r0)
(loop (ld r2 @sensor (eof? (break))) (ld @r0 r2))
(call sum r0)
(print "the readings add up to " res0)
"#;

fn main() -> Result<(), Box<dyn Error>> {
    let registry = Registry::new([
        crsn_arith::extension(),
        crsn_buf::extension(),
        crsn_stdio::extension(),
        Extension::new("oven").port("sensor"),
    ])?;
    let assembler = Assembler::new(&registry).loader(&StandardLibrary);
    let program = assembler.assemble(Source::new("oven.csn", GUEST))?;

    // This front end waits by parking its thread, so that is what the waker has to end.
    let main_thread = thread::current();
    let waker = Waker::new(move || main_thread.unpark());
    let start = Instant::now();
    let options = Options::new(move || start.elapsed()).waker(waker.clone());
    let mut host = Host::new(program, Settings::default(), options);
    crsn_stdio::set_output(host.machine_mut().context(), std::io::stdout());

    let sensor = host.machine().port("sensor").ok_or("no such port")?;
    thread::spawn(move || {
        for reading in [12, 13, 17] {
            thread::sleep(Duration::from_millis(20));
            sensor.send(reading);
            waker.wake();
        }
        sensor.close();
        waker.wake();
    });

    let ending = loop {
        match host.step() {
            Step::Ready => {}
            Step::Wait(wait) => wait.timeout().map_or_else(thread::park, thread::park_timeout),
            Step::Ended(ending) => break ending,
        }
    };
    match (ending, host.finish().pop()) {
        (Ending::Exited(0), None) => Ok(()),
        (ending, failure) => Err(format!("{:?}", failure.unwrap_or(ending)).into()),
    }
}
