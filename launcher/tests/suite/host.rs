//! `crsn-host`, driven by a front end whose time is made up.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use crsn::extension::{Form, Opcode};
use crsn::{Assembler, Attended, Context, Engine, Extension, Hook, HookError};
use crsn::{Registry, Settings, Source};
use crsn_host::{Clock, Ending, Host, Options, StandardLibrary, Step, Waker};

const MS: Duration = Duration::from_millis(1);

/// Time that passes only when the test says so.
#[derive(Clone, Default)]
struct Time(Arc<AtomicU64>);

impl Time {
    fn now(&self) -> Duration {
        Duration::from_nanos(self.0.load(SeqCst))
    }

    fn pass(&self, time: Duration) {
        self.0.fetch_add(time.as_nanos() as u64, SeqCst);
    }

    fn options(&self) -> Options {
        let time = self.clone();
        Options::new(move || time.now())
    }

    fn run(&self, host: &mut Host) -> Ending {
        loop {
            match host.step() {
                Step::Ready => {}
                Step::Wait(wait) => self.pass(wait.timeout().expect("a wait with an end")),
                Step::Ended(ending) => return ending,
            }
        }
    }
}

fn host(source: &str, settings: Settings, options: Options) -> Host {
    const OPCODES: &[Opcode] =
        &[Opcode::new("bug", &[Form::new(&[])], |b| b.call(|_, _| panic!("a bug")))];
    let own = Extension::new("own").port("in").opcodes(OPCODES);
    let extensions = [crsn_arith::extension(), crsn_buf::extension(), crsn_stdio::extension(), own];
    let registry = Registry::new(extensions).unwrap();
    let program =
        Assembler::new(&registry).loader(&StandardLibrary).assemble(Source::new("", source));
    Host::new(program.unwrap_or_else(|error| panic!("{error}")), settings, options)
}

/// A hook that notes each call.
#[derive(Clone, Default)]
struct Log(Rc<RefCell<Vec<&'static str>>>);

impl Log {
    fn of(host: &mut Host) -> Self {
        let log = Self::default();
        host.add_hook(Box::new(log.clone()));
        log
    }

    fn note(&self, call: &'static str) -> Result<Attended, HookError> {
        self.0.borrow_mut().push(call);
        Ok(Attended::Nothing)
    }

    fn count(&self, call: &str) -> usize {
        self.0.borrow().iter().filter(|&&noted| noted == call).count()
    }
}

impl Hook for Log {
    fn before_wait(&mut self, _: &mut Context) -> Result<Attended, HookError> {
        self.note("before_wait")
    }

    fn idle_interval(&self) -> Option<Duration> {
        Some(30 * MS)
    }

    fn idle(&mut self, _: &mut Context) -> Result<Attended, HookError> {
        self.note("idle")
    }

    fn wants_ticks(&self) -> bool {
        true
    }

    fn tick(&mut self, _: &mut Context) -> Result<Attended, HookError> {
        self.note("tick")
    }

    fn at_exit(&mut self, _: &mut Context) -> Result<(), HookError> {
        self.note("at_exit").map(drop)
    }
}

#[test]
fn each_clock_takes_its_own_share_of_real_time() {
    for (clock, waited, idles) in
        [(Clock::Real, 100, 3), (Clock::Throttled, 100, 3), (Clock::Virtual, 0, 0)]
    {
        let time = Time::default();
        let mut host = host("(mslp 100)", Settings::default(), time.options().clock(clock));
        let log = Log::of(&mut host);
        assert!(matches!(time.run(&mut host), Ending::Exited(0)));
        assert_eq!(time.now(), waited * MS, "{clock:?}");
        assert_eq!(host.machine_mut().context().now(), 100 * MS, "{clock:?}");
        assert_eq!((log.count("before_wait"), log.count("idle")), (1, idles), "{clock:?}");
    }
}

#[test]
fn cycles_take_their_time_beside_sleeps() {
    let time = Time::default();
    let options = time.options().cycle_time(10 * MS);
    let mut host = host("(nop) (nop) (mslp 100) (nop)", Settings::default(), options);
    time.run(&mut host);
    assert_eq!(time.now(), 130 * MS);
}

#[test]
fn a_budget_gives_ticks_with_no_thread() {
    let time = Time::default();
    let mut host = host("(loop)", Settings::default(), time.options().budget(1000));
    let log = Log::of(&mut host);
    assert_eq!(host.tick_interval(), None);
    for _ in 0..20 {
        time.pass(MS);
        assert!(matches!(host.step(), Step::Ready));
    }
    assert_eq!((host.machine().cycles(), log.count("tick")), (20_000, 4));
}

#[test]
fn ticks_change_no_result_no_cycle_count_and_no_time() {
    let source = r#"(include "std/stats")
        (proc count (loop (add g1 1) (mul g2 3) (add g2 g1) (yield)))
        (spawn _ count) (mkbf r0) (mkbf r1) (rdline @r1) (bfsz g3 @r1)
        (loop (ld @r0 r2) (add r2 1) (and _ r2 255 (z? (call sum r0) (add g0 res0) (yield)))
            (cmp r2 20_000 (eq? (break))))
        (mslp 1) (time g4)"#;
    for engine in [Engine::Interp, Engine::Jit, Engine::Auto, Engine::Counting, Engine::Observed] {
        let run = |is_woken: bool| {
            let time = Time::default();
            let waker = Waker::default();
            let options = time.options().clock(Clock::Virtual).waker(waker.clone());
            let mut host = host(source, Settings::default().engine(engine), options);
            let line = std::io::Cursor::new("é".repeat(100_000));
            crsn_stdio::set_input(host.machine_mut().context(), line);
            let log = Log::of(&mut host);
            let is_over = AtomicBool::new(!is_woken);
            std::thread::scope(|scope| {
                if is_woken {
                    waker.wake();
                }
                scope.spawn(|| {
                    while !is_over.load(SeqCst) {
                        waker.wake();
                        std::thread::sleep(Duration::from_micros(20));
                    }
                });
                let ending = panic::catch_unwind(AssertUnwindSafe(|| time.run(&mut host)));
                is_over.store(true, SeqCst);
                assert!(matches!(ending, Ok(Ending::Exited(0))), "{ending:?}");
            });
            assert_eq!(log.count("tick") > 0, is_woken);
            let globals = [0, 1, 2, 3, 4].map(|index| host.machine().global(index));
            (globals, host.machine().cycles(), log.count("before_wait"))
        };
        assert_eq!(run(true), run(false), "{engine:?}");
    }
}

#[test]
fn a_waker_ends_a_wait_for_input_and_can_stop_a_run_that_then_goes_on() {
    let time = Time::default();
    let mut host = host("(ld r0 @in) (mslp 9) (halt r0)", Settings::default(), time.options());
    let waker = Waker::of(host.machine_mut().context());
    for _ in 0..2 {
        let Step::Wait(wait) = host.step() else { panic!("it does not wait") };
        assert_eq!((wait.is_for_input(), wait.timeout()), (true, None));
    }
    host.machine().port("in").unwrap().send(7);
    waker.wake();
    assert!(matches!(host.step(), Step::Ready));
    assert!(matches!(host.step(), Step::Wait(wait) if wait.timeout() == Some(9 * MS)));
    waker.stop();
    assert!(matches!(host.step(), Step::Ended(Ending::Stopped)));
    waker.reset();
    assert!(matches!(time.run(&mut host), Ending::Exited(7)));
    assert_eq!(time.now(), 9 * MS);
}

#[test]
fn a_pause_holds_the_program_and_keeps_the_hooks_going() {
    let time = Time::default();
    let mut host = host("(halt 3)", Settings::default(), time.options());
    let log = Log::of(&mut host);
    assert!(matches!(host.pause(), Step::Wait(_)));
    time.pass(30 * MS);
    assert!(matches!(host.step(), Step::Wait(_)));
    assert_eq!(log.count("idle"), 1);
    host.resume();
    assert!(matches!(host.step(), Step::Ended(Ending::Exited(3))));
}

#[test]
fn a_run_is_wound_up_once_even_through_panics() {
    struct Clumsy;
    impl Hook for Clumsy {
        fn at_exit(&mut self, _: &mut Context) -> Result<(), HookError> {
            panic!("another bug")
        }
    }
    for source in ["(nop)", "(bug)"] {
        let time = Time::default();
        let mut host = host(source, Settings::default(), time.options());
        host.add_hook(Box::new(Clumsy));
        let log = Log::of(&mut host);
        let outcome = panic::catch_unwind(AssertUnwindSafe(move || {
            time.run(&mut host);
            host.finish()
        }));
        assert!(outcome.is_err());
        assert_eq!(log.count("at_exit"), 1, "{source}");
    }
}
