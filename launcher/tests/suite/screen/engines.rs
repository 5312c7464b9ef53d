//! The screen through the embedding API, which has engines that the command line lacks.

use std::time::Duration;

use crsn::{Assembler, Engine, Event, Hook, Machine, Settings, Source};
use crsn_launcher::Launcher;
use crsn_screen::Host;

pub fn machine(source: &str, settings: Settings) -> Machine {
    let program =
        Assembler::new(&Launcher::new().registry().unwrap()).assemble(Source::new("test", source));
    Machine::new(program.unwrap(), settings)
}

/// The time and the pixels of each frame, and then of the end.
fn frames(source: &str, settings: Settings) -> Vec<(Duration, Vec<u32>)> {
    let mut machine = machine(source, settings);
    let mut host = Host::headless();
    let mut frames = Vec::new();
    loop {
        let event = machine.run().unwrap();
        let context = machine.context();
        assert_eq!(
            context.wait(),
            matches!(event, Event::Sleeping(_) | Event::Blocked(_)).then_some(&event)
        );
        match event {
            Event::Sleeping(_) => host.before_wait(context).unwrap(),
            _ => host.attend(context).unwrap(),
        };
        if host.stats().frames() > frames.len() as u64 || event == Event::Exited(0) {
            frames.push((context.now(), context.canvas().pixels().to_vec()));
        }
        if event == Event::Exited(0) {
            return frames;
        }
    }
}

#[test]
fn automatic_frames_come_at_the_same_pixel_on_every_engine() {
    let source = "(sc-init 16 16) (sc-opt SCREEN_FPS 1000)
        (loop
          (rng r1 16) (rng r2 15) (sc-wr r1 r2 r0)
          (mod _ r0 1009 (z? (sc-line r1 r2 0 0 r0) (time _)))
          (mod _ r0 50021 (z? (rng r3 1 2) (sc-opt SCREEN_UPSCALE r3)))
          (mod _ r0 170003
            (z? (sc-opt SCREEN_AUTO_BLIT 0) (uslp 700) (sc-wr 0 0 0) (sc-opt SCREEN_AUTO_BLIT 1)))
          (add r0 1)
          (cmp r0 1000000 (eq? (break))))";
    let expected = frames(source, Settings::default().engine(Engine::Observed));
    assert!(expected.len() > 5, "{} frames", expected.len());
    for engine in [Engine::Interp, Engine::Counting, Engine::Jit, Engine::Auto] {
        assert!(
            frames(source, Settings::default().engine(engine).compile_after(7)) == expected,
            "{engine:?}"
        );
    }
}

#[test]
fn drawing_can_be_stepped_back() {
    let source = "(sc-init 9 9) (sc-erase 1) (sc-wr 1 1 2)
        (sc-opt SCREEN_UPSCALE 2) (sc-disc 2 2 1 3) (sc-text 0 0 4 7)";
    let mut machine = machine(source, Settings::default().history(100));
    let mut host = Host::headless();
    while machine.step().unwrap() != Event::Paused {
        host.attend(machine.context()).unwrap();
    }
    let pixels = |machine: &mut Machine| machine.context().canvas().pixels().to_vec();
    let forwards = |machine: &mut Machine| -> Vec<_> {
        (0..5).map(|_| (pixels(machine), machine.step().unwrap()).0).collect()
    };
    let before_each = forwards(&mut machine);
    for before in before_each.iter().rev() {
        machine.step_back().unwrap();
        assert_eq!(pixels(&mut machine), *before);
    }
    assert!(machine.step_back().unwrap_err().to_string().contains("window"));
    assert_eq!(forwards(&mut machine), before_each);
}
