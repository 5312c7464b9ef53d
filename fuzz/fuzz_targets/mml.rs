//! Any text as a tune: it is refused at one of its characters, or played. `snd-play` agrees with
//! the assembler on which.
#![no_main]

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use crsn::{Assembler, Event, Hook, Machine, Registry, Settings, Source};
use crsn_sound::{Host, Output, Stream};

const PLAY: &str = "(snd-opt 0 SND_LOOP 1) (snd-play 0 (str @g0) (inval? (halt 1)))";

#[derive(Clone, Default)]
struct Listener(Rc<RefCell<Option<Stream>>>);

impl Output for Listener {
    fn open(&mut self, stream: Stream) -> io::Result<()> {
        self.0.replace(Some(stream));
        Ok(())
    }
}

libfuzzer_sys::fuzz_target!(|tune: &str| {
    let mistake = crsn_sound::check_tune(tune).err();
    assert!(mistake.iter().all(|(place, _)| *place < tune.chars().count()));

    let codes: Vec<_> = tune.chars().map(|sign| u32::from(sign).to_string()).collect();
    let source = Source::new("fuzz", format!("(mkbf g0 ({})) {PLAY}", codes.join(" ")));
    let registry = Registry::new([crsn_buf::extension(), crsn_sound::extension()]).unwrap();
    let program = Assembler::new(&registry).assemble(source).unwrap();
    let mut machine = Machine::new(program, Settings::default());
    let listener = Listener::default();
    let mut host = Host::default().output(listener.clone());
    let status = loop {
        match machine.run().unwrap() {
            Event::Exited(status) => break status,
            _ => host.attend(machine.context()).unwrap(),
        };
    };
    assert_eq!(status, u8::from(mistake.is_some()));
    listener.0.take().iter_mut().for_each(|stream| stream.fill(&mut [[0; 2]; 4096]));
});
