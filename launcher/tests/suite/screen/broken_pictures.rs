//! PNG files that are wrong in every small way.

use crsn::{Event, Hook, Settings};
use crsn_screen::Host;

use super::engines::machine;

type Chunk = ([u8; 4], Vec<u8>);

/// Two pixels from a palette, with a transparent colour.
fn chunks() -> Vec<Chunk> {
    // A zlib stream of one stored block: the row's filter, two indices, and their checksum.
    let pixels = vec![0x78, 1, 1, 3, 0, 0xfc, 0xff, 0, 0, 1, 0, 4, 0, 2];
    vec![
        (*b"IHDR", vec![0, 0, 0, 2, 0, 0, 0, 1, 8, 3, 0, 0, 0]),
        (*b"PLTE", vec![255, 0, 0, 0, 0, 255]),
        (*b"tRNS", vec![0]),
        (*b"IDAT", pixels),
        (*b"IEND", vec![]),
    ]
}

fn crc(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xedb8_8320);
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

fn file(chunks: &[Chunk]) -> Vec<u8> {
    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    for (kind, data) in chunks {
        let body = [kind, &data[..]].concat();
        file.extend((data.len() as u32).to_be_bytes());
        file.extend(&body);
        file.extend(crc(&body).to_be_bytes());
    }
    file
}

/// The reason that the fault gives, if there is one. It has to be in plain words.
fn refusal(file: Vec<u8>) -> Option<String> {
    let mut machine = machine("(sc-init 9 9) (sc-load r0 r1 r2 \"a.png\")", Settings::default());
    let mut host = Host::headless().pictures(move |_| Ok(file.clone()));
    let message = loop {
        match machine.run() {
            Ok(Event::Exited(_)) => return None,
            Ok(_) => host.attend(machine.context()).unwrap(),
            Err(fault) => break fault.to_string(),
        };
    };
    let reason = message.split_once("`a.png`: ").expect(&message).1.lines().next().unwrap();
    assert!(
        !reason.contains(|c: char| c == '{' || c.is_uppercase()) || reason.contains("PNG"),
        "{reason}"
    );
    Some(reason.into())
}

#[test]
fn a_palette_must_have_whole_colours() {
    for length in (0..12).chain(765..775) {
        let mut chunks = chunks();
        chunks[1].1.resize(length, 9);
        let is_whole = length % 3 == 0 && (3..=768).contains(&length);
        let expected = "the file is broken (its palette is missing, or has the wrong length)";
        assert_eq!(refusal(file(&chunks)).as_deref(), (!is_whole).then_some(expected), "{length}");
    }
}

#[test]
fn any_damage_is_a_fault_in_plain_words_or_is_passed_over() {
    let whole = file(&chunks());
    let mut files: Vec<_> = (0..whole.len()).map(|length| whole[..length].to_vec()).collect();
    for at in 0..whole.len() {
        let mut damaged = whole.clone();
        damaged[at] ^= 0x21;
        files.push(damaged);
    }
    let mut add = |change: &dyn Fn(&mut Vec<Chunk>)| {
        let mut chunks = chunks();
        change(&mut chunks);
        files.push(file(&chunks));
    };
    for (index, (_, data)) in chunks().into_iter().enumerate() {
        add(&|chunks| drop(chunks.remove(index)));
        add(&|chunks| chunks[index].0 = *b"WHAT");
        (0..5).for_each(|to| add(&|chunks| chunks.insert(to, chunks[index].clone())));
        (0..20).for_each(|length| add(&|chunks| chunks[index].1.resize(length, 0)));
        for at in 0..data.len() {
            for byte in [0, 1, 2, 4, 6, 16, 255] {
                add(&|chunks| chunks[index].1[at] = byte);
            }
        }
    }
    let reasons: Vec<_> = files.into_iter().filter_map(refusal).collect();
    for expected in ["cut short", "checksum", "header", "out of order", "pixels are damaged"] {
        assert!(reasons.iter().any(|reason| reason.contains(expected)), "{expected}");
    }
}
