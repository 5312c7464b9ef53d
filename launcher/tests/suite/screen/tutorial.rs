//! The listings in the tutorial and in the screen's page.

use std::fs;

use super::headless;
use super::pictures::Picture;
use crate::harness::{Scratch, repository, run};

/// The code blocks of a page that are in this language.
fn listings(page: &str, language: &str) -> Vec<String> {
    let text = fs::read_to_string(repository(page)).unwrap();
    text.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language))
        .map(Into::into)
        .collect()
}

/// A folder with a listing of the tutorial, counted from 0, and with keys to play it by.
fn lesson(number: usize, keys: &str) -> Scratch {
    let scratch = Scratch::with_main(&listings("docs/tutorial.md", "lisp")[number]);
    scratch.write("keys.txt", format!("crsn-replay 1\n{keys}"));
    scratch
}

fn screen_after(scratch: &Scratch, frames: u32) -> Picture {
    headless(
        scratch,
        &format!("--replay keys.txt --storage storage --screenshot out.png --frames {frames}"),
    )
    .success();
    Picture::png(scratch.path("out.png"))
}

#[test]
fn every_listing_runs_without_a_warning() {
    let all = [listings("docs/tutorial.md", "lisp"), listings("docs/screen.md", "lisp")].concat();
    assert_eq!(all.len(), 8);
    for listing in all {
        let scratch = Scratch::with_main(&listing);
        for name in ["sheet.png", "level.tmx"] {
            let file = repository("launcher/template").join(name);
            scratch.write(name, fs::read(file).unwrap());
        }
        assert_eq!(run(scratch.crsn().args(["check", "main.csn"]), "").err, "");
        if listing.contains("sc-init") {
            headless(&scratch, "--frames 5 --stats --storage storage").fails(0, &["5 frames"]);
        } else {
            run(scratch.crsn().args(["test", "main.csn"]), "").success();
        }
    }
}

#[test]
fn the_replay_file_of_the_docs_is_read() {
    let scratch = Scratch::with_main("(sc-init 4 4) (loop (sc-blit))");
    scratch.write("keys.txt", &listings("docs/screen.md", "replay")[0]);
    headless(&scratch, "--replay keys.txt --stats").fails(0, &["300 frames"]);
}

#[test]
fn the_disc_falls() {
    let picture = screen_after(&lesson(3, ""), 50);
    assert_eq!([40, 50, 60].map(|y| picture.at(320, y * 4)), [0x1d2b53, 0xffb347, 0x1d2b53]);
}

#[test]
fn the_basket_stops_at_the_edge() {
    let picture = screen_after(&lesson(4, "1 down Left"), 60);
    assert_eq!([0, 95, 96].map(|x| picture.at(x, 445)), [0xab5236, 0xab5236, 0x1d2b53]);
}

#[test]
fn the_game_is_lost_and_played_again() {
    let scratch = lesson(5, "seed 1\n900 tap Space");
    let output = headless(&scratch, "--replay keys.txt --storage storage --frames 1800").success();
    let scores: Vec<_> =
        output.lines().map(|line| line.strip_prefix("You caught ").unwrap()).collect();
    assert!(scores.len() == 2 && scores != ["0.", "0."], "{output}");
    assert!(screen_after(&scratch, 899).count(0xff77a8) > 0);
    // A replay stores nothing, so the best score has to come from a game of its own.
    headless(&scratch, "--seed 2 --storage storage --frames 899").success();
    assert!(
        screen_after(&scratch, 1) != screen_after(&lesson(5, "seed 1"), 1),
        "the best score is shown"
    );
}
