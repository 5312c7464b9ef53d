//! Ports, and the standard streams.

use std::io::Read;
use std::sync::mpsc::{self, Receiver, TryRecvError};

use super::*;

#[test]
fn an_instruction_that_waits_takes_each_operand_once() {
    let mut machine = machine("(mkbf r1 (10 20)) (add g0 @r1 @in) (sub g1 @in @in) (bfsz g2 @r1)");
    let input = machine.port("in").unwrap();
    for value in [5, 9, 2] {
        assert_eq!((machine.run_for(100), machine.run_for(100)), (BLOCKED, BLOCKED));
        input.send(value);
    }
    assert_eq!(machine.run_for(100), ENDED);
    assert_eq!([0, 1, 2].map(|index| machine.global(index)), [15, 7, 1]);
    assert_eq!(machine.cycles(), 4);
}

#[test]
fn a_closed_port_gives_what_is_queued_and_then_eof() {
    let mut machine = machine("(loop (ld r0 @in (eof? (halt))) (mul @out r0 2))");
    let input = machine.port("in").unwrap();
    let output = machine.port("out").unwrap();
    [1, u64::MAX >> 1].into_iter().for_each(|value| input.send(value));
    input.close();
    assert_eq!(machine.run_for(100), ENDED);
    assert_eq!(drain(&output), [2, u64::MAX - 1]);
}

#[test]
fn a_port_carries_lines_of_text() {
    let mut machine = machine("(mkbf r0) (rdline @r0 @in) (fmt @out \"<\" (str @r0) \">\")");
    let input = machine.port("in").unwrap();
    input.send('é'.into());
    assert_eq!(machine.run_for(100), BLOCKED);
    input.send('\n'.into());
    assert_eq!(machine.run_for(100), ENDED);
    assert_eq!(drain(&machine.port("out").unwrap()), ['<', 'é', '>'].map(u64::from));
}

#[test]
fn a_host_sends_and_receives_whole_texts() {
    let mut machine = machine(r#"(mkbf r0) (loop (rdline @r0 @in) (fmt @out (str @r0) "!\n>"))"#);
    let input = machine.port("in").unwrap();
    let output = machine.port("out").unwrap();
    input.send_text("thé\ncafé\n");
    assert_eq!(machine.run_for(100), BLOCKED);
    assert_eq!(output.receive_line().as_deref(), Some("thé!"));
    assert_eq!(output.receive_line().as_deref(), Some(">café!"));
    assert_eq!(output.receive_line(), None);
    assert_eq!(output.receive_text().as_deref(), Some(">"));
    assert_eq!(output.receive_text(), None);
}

#[test]
fn a_bounded_queue_keeps_its_newest_values_and_their_memory() {
    let source = "(ld g0 @in) (ld g1 @in) (loop (add r0 1) (ld @out r0) (cmp r0 999) (break.eq))";
    let mut machine = machine_with(Settings::default().max_memory(1000), source);
    let input = machine.port("in").unwrap();
    let output = machine.port("out").unwrap();
    (1..=3).for_each(|value| input.send(value));
    input.bound_input(2);
    input.send(4);
    output.bound_output(3);
    assert_eq!(machine.run(), ENDED);
    assert_eq!([machine.global(0), machine.global(1)], [3, 4]);
    assert_eq!(drain(&output), [997, 998, 999]);
}

#[test]
fn only_a_declared_port_can_be_had() {
    let mut machine = machine("");
    let port = machine.port("in").unwrap();
    for name in ["inn", "cout", "PI"] {
        assert!(machine.port(name).is_none() && !machine.wire(name, &port), "{name}");
    }
}

#[test]
fn wiring_passes_on_what_was_already_written() {
    let mut writer = machine("(ld @out 1) (ld @out 2)");
    let mut reader = machine("(ld g0 @in) (ld g1 @in)");
    assert_eq!(writer.run_for(1), PAUSED);
    assert!(writer.wire("out", &reader.port("in").unwrap()));
    assert_eq!((writer.run_for(10), reader.run_for(10)), (ENDED, ENDED));
    assert_eq!((reader.global(0), reader.global(1)), (1, 2));
}

#[test]
fn two_machines_play_ping_pong_on_two_threads() {
    let rally = "(loop (add g0 @in 1) (ld @out g0) (cmp g0 199 (ge? (halt))))";
    let mut ping = machine(rally);
    let mut pong = machine(rally);
    assert!(
        ping.wire("out", &pong.port("in").unwrap()) && pong.wire("out", &ping.port("in").unwrap())
    );
    ping.port("in").unwrap().send(0);
    let players = [ping, pong].map(|mut machine| {
        std::thread::spawn(move || {
            while machine.run_for(100).unwrap() != Event::Exited(0) {
                std::thread::yield_now();
            }
            machine.global(0)
        })
    });
    assert_eq!(players.map(|player| player.join().unwrap()), [199, 200]);
}

#[test]
fn output_that_is_taken_stops_counting_as_memory() {
    let mut machine = machine_with(Settings::default().max_memory(1000), "(loop (ld @out 1))");
    let output = machine.port("out").unwrap();
    for _ in 0..100 {
        assert_eq!((machine.run_for(200), drain(&output).len()), (PAUSED, 100));
    }
}

#[test]
fn any_reader_and_writer_serve_as_the_standard_streams() {
    let mut machine = machine("(lds @cout @cin) (fmt @cerr \"done\")");
    let output = Capture::output_of(&mut machine);
    let errors = Capture::default();
    crsn_stdio::set_error(machine.context(), errors.clone());
    crsn_stdio::set_input(machine.context(), "crème ".as_bytes().chain("brûlée".as_bytes()));
    assert_eq!(machine.run(), ENDED);
    assert_eq!((output.text(), errors.text()), ("crème brûlée".into(), "done".into()));
}

#[test]
fn without_streams_input_is_empty_and_output_is_dropped() {
    assert_eq!(
        machine("(print \"lost\") (ld r0 @cin (eof? (halt 5)))").run(),
        Ok(Event::Exited(5))
    );
}

struct Trickle(Receiver<u8>);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.try_recv() {
            Ok(byte) => [byte].as_slice().read(buffer),
            Err(TryRecvError::Empty) => Err(io::ErrorKind::WouldBlock.into()),
            Err(TryRecvError::Disconnected) => Ok(0),
        }
    }
}

#[test]
fn a_reader_that_would_block_hands_control_back_even_inside_a_character() {
    let mut machine = machine("(fmt @cout \"> \") (lds @cout @cin)");
    let output = Capture::output_of(&mut machine);
    let (sender, receiver) = mpsc::channel();
    crsn_stdio::set_input(machine.context(), Trickle(receiver));
    for byte in "€5".bytes() {
        assert_eq!(machine.run_for(100), BLOCKED);
        assert!(output.text().starts_with("> "));
        sender.send(byte).unwrap();
    }
    drop(sender);
    assert_eq!((machine.run_for(100), output.text().as_str()), (ENDED, "> €5"));
}

#[test]
fn a_writer_that_fails_is_the_guests_fault() {
    let mut machine = machine("(print \"more than four bytes\")");
    crsn_stdio::set_output(machine.context(), io::Cursor::new([0; 4]));
    assert!(machine.run().is_err());
}
