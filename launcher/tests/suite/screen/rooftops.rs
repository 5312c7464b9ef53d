//! The platform game in `examples/rooftops`, played by the replay beside it.

use super::pictures::Picture;
use crate::harness::{ENGINES, Scratch, repository, run};
use crate::sound::wave::{Wave, assert_near};

#[derive(PartialEq)]
struct Played {
    printed: String,
    picture: Picture,
    sound: Wave,
}

fn play(scratch: &Scratch, replay: &str, options: &[&str]) -> Played {
    scratch.write("replay", replay);
    let mut command = scratch.crsn();
    command.args(["--headless", "--replay=replay", "--storage=storage"]).args(options);
    command.args(["--screenshot=out.png", "--record-audio=out.wav"]);
    Played {
        printed: run(command.arg(repository("examples/rooftops/main.csn")), "").success(),
        picture: Picture::png(scratch.path("out.png")),
        sound: Wave::read(scratch.path("out.wav")),
    }
}

fn play_to_win(options: &[&str]) -> Played {
    let replay = std::fs::read_to_string(repository("examples/rooftops/win.replay")).unwrap();
    play(&Scratch::new(), &replay, options)
}

/// Where the croissant's crust begins on the screen, from the left.
fn hero_column(picture: &Picture) -> Option<usize> {
    const CRUST: u32 = 0xb8642a;
    let (width, height) = picture.size();
    (0..width).find(|&x| (0..height).any(|y| picture.at(x, y) == CRUST))
}

/// After a change to the game, look at and listen to a run before you replace what is expected.
#[test]
fn the_replay_wins_with_the_known_picture_and_sound() {
    let Played { printed, picture, sound } = play_to_win(&[]);
    assert_eq!(printed, "Still warm! 4020 points, 5 of 5 berries\n");
    assert!(
        picture == Picture::png(repository("launcher/tests/suite/screen/replays/rooftops.png"))
    );
    // The title is silent, the waltz has no hole, and the fanfare ends on a C.
    assert!(sound.part(0..600).is_silent());
    assert!((1..60).all(|second| sound.part(second * 1000..second * 1000 + 400).peaks()[0] > 1000));
    assert_near(sound.part(62_500..62_900).pitch(), 1046.5, 1.0);
    assert_eq!(sound.hash(), 0x16b9_a835_cf06_a3b9);
}

#[test]
fn every_engine_plays_it_alike() {
    let mut runs = ENGINES.iter().map(|engine| play_to_win(&[*engine, &["--frames=300"]].concat()));
    let first = runs.next().unwrap();
    assert!(!first.sound.is_silent() && runs.all(|other| other == first));
}

#[test]
fn a_fall_leads_back_to_the_start() {
    let replay = "crsn-replay 1\n1 tap PAD_START\n2 down PAD_RIGHT\n\
                  70 down PAD_A\n90 up PAD_A\n110 down PAD_A\n140 up PAD_A\n215 up PAD_RIGHT\n";
    let after = |frames: &str| play(&Scratch::new(), replay, &[frames]).picture;
    let start = hero_column(&after("--frames=1"));
    assert!(start.is_some());
    assert_ne!(hero_column(&after("--frames=200")), start);
    assert_eq!(hero_column(&after("--frames=400")), start);
}

#[test]
fn the_title_shows_the_stored_best_score() {
    let scratch = Scratch::new();
    let title = || play(&scratch, "crsn-replay 1\n", &["--frames=1"]).picture;
    let fresh = title();
    scratch.write("storage", "crsn storage 1\n\"best\" = 4020\nend\n");
    assert!(title() != fresh);
}
