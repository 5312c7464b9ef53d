//! An embedder's own display, with a clock that the test moves.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use crsn::{Attended, Event, Hook, HookError, Machine, Settings};
use crsn_screen::{Action, Control, Display, Host, Point, Size};

use super::engines::machine;

#[derive(Default)]
struct State {
    opened: Option<(Size, String)>,
    /// The first pixel of each picture that it was shown.
    shown: Vec<u32>,
    actions: Vec<Action>,
    is_closed: bool,
    time: Duration,
}

#[derive(Clone, Default)]
struct Fake(Rc<RefCell<State>>);

impl Display for Fake {
    fn open(&mut self, size: Size, title: &str) -> Result<(), HookError> {
        self.0.borrow_mut().opened = Some((size, title.into()));
        Ok(())
    }

    fn show(&mut self, _size: Size, pixels: &[u32]) {
        self.0.borrow_mut().shown.push(pixels[0]);
    }

    fn poll(&mut self, actions: &mut Vec<Action>) {
        actions.append(&mut self.0.borrow_mut().actions);
    }

    fn is_closed(&self) -> bool {
        self.0.borrow().is_closed
    }

    fn real_time(&self) -> Option<Duration> {
        Some(self.0.borrow().time)
    }
}

struct Rig {
    machine: Machine,
    host: Host,
    display: Fake,
}

impl Rig {
    fn new(source: &str) -> Self {
        let display = Fake::default();
        let machine = machine(source, Settings::default());
        Self { machine, host: Host::new(display.clone()), display }
    }

    /// Runs for a while, and then gives the host a tick, a tenth of a second after the last.
    fn compute(&mut self) -> Attended {
        while let Event::Attention | Event::Blocked(_) | Event::Sleeping(_) =
            self.machine.run_for(100).unwrap()
        {
            self.host.attend(self.machine.context()).unwrap();
        }
        self.display.0.borrow_mut().time += Duration::from_millis(100);
        assert!(self.host.wants_ticks());
        self.host.tick(self.machine.context()).unwrap()
    }

    fn shown_after(&mut self, ticks: usize) -> Vec<u32> {
        (0..ticks).for_each(|_| assert_eq!(self.compute(), Attended::Nothing));
        self.display.0.borrow().shown.clone()
    }
}

#[test]
fn a_display_gets_frames_and_gives_input() {
    let mut rig = Rig::new(
        "(sc-init 4 3) (sc-blit) (sc-mouse r0 r1) (sc-hit r2 KEY_Space)
         (mul r0 100) (mul r1 10) (add r0 r1) (add r0 r2) (sc-erase r0) (sc-blit) (loop)",
    );
    let space = Control::named("space").unwrap();
    rig.display.0.borrow_mut().actions =
        vec![Action::Mouse(Some(Point { x: 3, y: 2 })), Action::Down(space)];
    assert!(!rig.host.wants_ticks());
    assert_eq!(rig.shown_after(1), [0, 321]);
    assert_eq!(rig.display.0.borrow().opened, Some((Size { width: 4, height: 3 }, "test".into())));
    rig.display.0.borrow_mut().is_closed = true;
    assert_eq!(rig.compute(), Attended::Exit(0));
}

#[test]
fn ticks_show_an_old_drawing_once_and_change_nothing_for_the_program() {
    let mut rig = Rig::new("(sc-init 4 4) (sc-erase 7) (loop (sc-key _ KEY_Q (nz? (fault))))");
    rig.display.0.borrow_mut().actions = vec![Action::Down(Control::named("Q").unwrap())];
    assert_eq!(rig.shown_after(2), [0; 0]);
    assert_eq!(rig.shown_after(10), [7]);
    assert_eq!(rig.host.stats().frames(), 0);
}

#[test]
fn ticks_show_nothing_without_auto_blit() {
    let mut rig = Rig::new("(sc-init 4 4) (sc-opt SCREEN_AUTO_BLIT 0) (sc-erase 7) (loop)");
    assert_eq!(rig.shown_after(10), [0; 0]);
}
