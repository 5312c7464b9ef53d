//! The programs in `examples/screen`, played by the files in `replays`.

use std::collections::HashSet;
use std::fs;

use super::pictures::Picture;
use crate::harness::{ENGINES, Scratch, repository, run};
use crate::sound::wave::Wave;

const DEMOS: [&str; 7] =
    ["invaders", "life", "mandelbrot", "maze", "paint", "plasma", "screen_keys"];

/// The screen after so many frames, and the output.
fn play_in(scratch: &Scratch, demo: &str, frames: u32, options: &[&str]) -> (Picture, String) {
    let mut command = scratch.crsn();
    command.args([
        "--headless",
        "--storage=storage",
        "--screenshot=out.png",
        &format!("--frames={frames}"),
    ]);
    command
        .arg("--replay")
        .arg(repository(&format!("launcher/tests/suite/screen/replays/{demo}.replay")));
    let output =
        run(command.args(options).arg(repository(&format!("examples/screen/{demo}.csn"))), "")
            .success();
    (Picture::png(scratch.path("out.png")), output)
}

/// [`play_in`], given that every engine agrees.
fn play(demo: &str, frames: u32) -> (Picture, String) {
    let mut runs =
        ENGINES.iter().map(|engine| (engine, play_in(&Scratch::new(), demo, frames, engine)));
    let (_, first) = runs.next().unwrap();
    runs.for_each(|(engine, other)| {
        assert!(other == first, "{engine:?} differs at frame {frames}")
    });
    first
}

fn colours(picture: &Picture) -> usize {
    picture.pixels.iter().collect::<HashSet<_>>().len()
}

#[test]
fn every_demo_is_tested_here() {
    let names = fs::read_dir(repository("examples/screen"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name());
    let mut names: Vec<_> =
        names.filter_map(|name| Some(name.to_str()?.strip_suffix(".csn")?.to_owned())).collect();
    names.sort();
    assert_eq!(names, DEMOS);
}

#[test]
fn screen_keys_shows_the_codes() {
    let (picture, output) = play("screen_keys", 6);
    assert_eq!(output, "key 77\nkey 10\nkey 98\n");
    let is_lit = |key: &usize| picture.at(8 + key % 16 * 40, 40 + key / 16 * 40) == 0xffb347;
    assert_eq!((0..128).filter(is_lit).collect::<Vec<_>>(), [10, 98]);
}

#[test]
fn plasma_moves_and_fills_the_screen() {
    let first = play("plasma", 1).0;
    let last = play("plasma", 1000).0;
    assert_eq!((last.size(), last.count(0)), ((800, 600), 0));
    assert!(colours(&last) > 500);
    assert!(first.pixels.iter().zip(&last.pixels).filter(|(a, b)| a != b).count() > 400_000);
}

#[test]
fn mandelbrot_zooms_at_the_mouse() {
    let whole = play("mandelbrot", 4).0;
    let zoomed = play("mandelbrot", 12).0;
    // The cusp at 0.25 has moved off the right, and the bulb around -1 to where it was.
    assert_eq!([260, 460, 560].map(|x| whole.at(x, 240) == 0), [true, true, false]);
    assert_eq!([whole.at(260, 160), zoomed.at(460, 160)].map(|colour| colour == 0), [false, true]);
    assert!(colours(&zoomed) > 100);
}

#[test]
fn life_is_drawn_on_and_lives() {
    let alive = |frames| {
        let (picture, _) = play("life", frames);
        let cells = (0..128 * 128).map(|cell| (cell % 128, cell / 128));
        cells.filter(|&(x, y)| picture.at(x * 5, y * 5) == 0xfff6d8).collect::<HashSet<_>>()
    };
    let drawn = alive(69);
    let evolved = alive(72);
    assert!(
        drawn.len() > 10
            && drawn.iter().all(|(x, y)| (62..=72).contains(x) && (62..=68).contains(y))
    );
    let cells = (50..80).flat_map(|x| (50..80).map(move |y| (x, y)));
    let lives = |&(x, y): &(usize, usize)| {
        let block =
            drawn.iter().filter(|cell| cell.0.abs_diff(x) <= 1 && cell.1.abs_diff(y) <= 1).count();
        block == 3 || block == 4 && drawn.contains(&(x, y))
    };
    assert_eq!(evolved, cells.filter(lives).collect());
}

#[test]
fn the_maze_is_walked_through() {
    let start = play("maze", 1).0;
    let later = play("maze", 64).0;
    // The dot on the map has four pixels to a cell.
    assert_eq!((start.at(6, 14), later.at(18, 14)), (0xffb347, 0xffb347));
    let is_blue = |colour: u32| colour & 0xff > colour >> 16;
    assert_eq!((is_blue(start.at(280, 200)), is_blue(later.at(280, 204))), (true, false));
}

#[test]
fn invaders_is_played_to_the_end_and_shows_the_best_score() {
    const GAME_OVER: u32 = 0xff4d6d;
    assert!(play("invaders", 120).0.count(GAME_OVER) < 2000);
    let (end, _) = play("invaders", 3000);
    assert!(end.count(GAME_OVER) > 5000);

    let best = |picture: &Picture| -> Vec<_> {
        (8..48).flat_map(|y| (420..560).map(move |x| picture.at(x, y) == 0xffffff)).collect()
    };
    let scratch = Scratch::new();
    assert_ne!(best(&play_in(&scratch, "invaders", 1, &[]).0), best(&end));
    scratch.write("storage", "crsn storage 1\n\"best\" = 9999\nend\n");
    let record = best(&play_in(&scratch, "invaders", 1, &[]).0);
    assert_ne!(record, best(&end));
    assert_eq!(best(&play_in(&scratch, "invaders", 3000, &[]).0), record);
}

#[test]
fn the_games_make_sound() {
    for (demo, frames) in [("invaders", 120), ("maze", 64)] {
        let scratch = Scratch::new();
        play_in(&scratch, demo, frames, &["--record-audio=out.wav"]);
        assert!(Wave::read(scratch.path("out.wav")).sounds().len() > 1, "{demo}");
    }
}

#[test]
fn paint_draws_and_fills() {
    let ink = 0x22223b;
    let red = 0xe63946;
    let paper = 0xfdf6e3;
    let (picture, _) = play("paint", 10);
    let places = [(300, 250), (400, 400), (400, 120), (230, 390), (100, 200), (400, 420)];
    assert_eq!(places.map(|(x, y)| picture.at(x, y)), [ink, ink, red, red, paper, paper]);
}
