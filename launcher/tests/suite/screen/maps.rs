//! Tiled's maps when they are broken, huge or out of bounds, and sheets under the limits.

use std::fs;

use crsn::{Event, Hook, Settings};
use crsn_screen::Host;

use super::engines::machine;
use super::headless;
use crate::harness::{Scratch, repository};

const LOAD: &str = "(sc-init 1 1) (sc-tiled r0 r1 r2 \"a.tmx\") (print r1 \"×\" r2)";

fn map(width: u64, height: u64, data: &str) -> String {
    format!("<map><layer width=\"{width}\" height=\"{height}\">{data}</layer></map>")
}

fn csv(cells: &str) -> String {
    format!("<data encoding=\"csv\">{cells}</data>")
}

fn with_map(contents: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::with_main(LOAD);
    scratch.write("a.tmx", contents);
    scratch
}

#[test]
fn a_broken_map_is_a_fault_that_gives_the_cause() {
    for (contents, cause) in [
        (String::new(), "not a map in Tiled's XML format"),
        ("{\"layers\": []}".into(), "not a map in Tiled's XML format"),
        ("<tileset/>".into(), "not a map in Tiled's XML format"),
        ("<map></map>".into(), "it has no tile layer"),
        ("<map><layer width=\"1\" hei".into(), "cut short"),
        ("<map>\n</layer>".into(), "line 2: the XML is not well formed"),
        (map(0, 1, &csv("")), "`width` is 0"),
        (map(1, 1, ""), "the layer has no data"),
        (map(2, 2, &csv("1,2,3")), "3 of its 4 cells"),
        (map(1, 1, &csv("1,2")), "more than its 1 cells"),
        (map(1, 1, &csv("grass")), "`grass` is not a tile's number"),
        (map(1, 1, "<data encoding=\"hex\"/>"), "the encoding `hex` is unknown"),
        (map(1, 1, "<data encoding=\"base64\" compression=\"zlib\">AAAA</data>"), "damaged"),
        (map(8192, 8192, &csv("1")), "1 of its 67108864 cells"),
        (map(8193, 8192, &csv("1")), "may have at most 67108864 cells"),
        (map(4_000_000_000, 4_000_000_000, &csv("1")), "may have at most"),
    ] {
        headless(&with_map(&contents), "").fails(1, &["cannot load the map `a.tmx`", cause]);
    }
    headless(&Scratch::with_main(LOAD), "").fails(1, &["cannot load the map `a.tmx`"]);
}

#[test]
fn groups_may_nest_only_so_deep() {
    let nested = |depth: usize| {
        let layer = format!("<layer width=\"1\" height=\"1\">{}</layer>", csv("1"));
        with_map(format!(
            "<map>{}{layer}{}</map>",
            "<group>".repeat(depth),
            "</group>".repeat(depth)
        ))
    };
    assert_eq!(headless(&nested(254), "").success(), "1×1\n");
    headless(&nested(255), "").fails(1, &["nests too deeply"]);
}

#[test]
fn no_damage_to_a_map_is_a_panic() {
    for name in ["xml", "csv", "base64", "gzip", "zlib", "zstd", "infinite"] {
        let whole = fs::read(repository(&format!("conformance/screen/maps/{name}.tmx"))).unwrap();
        let first_layer = whole.windows(6).position(|word| word == b"<layer").unwrap();
        let mut refused = 0;
        for at in first_layer..first_layer + 160 {
            let mut damaged = whole.clone();
            damaged[at] = if damaged[at] == b'9' { b'-' } else { b'9' };
            let mut machine = machine(LOAD, Settings::default());
            machine.context().set_asset_reader(move |_, _| Ok(damaged.clone()));
            let mut host = Host::headless();
            loop {
                match machine.run() {
                    Ok(Event::Exited(_)) => break,
                    Ok(_) => host.attend(machine.context()).unwrap(),
                    Err(fault) => {
                        assert!(fault.to_string().contains("`a.tmx`"), "{fault}");
                        refused += 1;
                        break;
                    }
                };
            }
        }
        assert!(refused > 20, "{name}");
    }
}

#[test]
fn maps_sheets_and_their_files_count_toward_the_memory_limit() {
    let scratch = with_map(map(256, 256, &csv(&"1,".repeat(256 * 256))));
    headless(&scratch, "--max-memory 600K").success();
    headless(&scratch, "--max-memory 500K").fails(1, &["`a.tmx`", "256×256", "--max-memory"]);

    let padded = |length: usize| {
        let text = map(1, 1, &csv("1"));
        with_map(format!("{text}{}", " ".repeat(length - text.len())))
    };
    headless(&padded(2 << 20), "--max-memory 2M").success();
    headless(&padded((2 << 20) + 1), "--max-memory 2M").fails(1, &["`a.tmx`", "memory limit"]);

    let sheets = |end: &str| {
        Scratch::with_main(format!(
            "(sc-init 1 1) (mkbf r0 10000)
             (loop (sc-sheet r1 100 @r0 10 10) {end} (add r2 1) (cmp r2 50 (eq? (halt))))"
        ))
    };
    headless(&sheets("(del @r1)"), "--max-memory 1M").success();
    headless(&sheets(""), "--max-memory 1M").fails(1, &["--max-memory"]);
}

#[test]
fn the_sandbox_keeps_maps_and_sheets_in_the_folder() {
    let scratch = with_map(map(1, 1, &csv("1")));
    let picture = fs::read(repository("conformance/screen/pictures/cells.png")).unwrap();
    scratch.write("a.png", picture);
    for load in ["(sc-tiled _ _ _ \"../a.tmx\")", "(sc-sheet _ \"../a.png\" 1 1)"] {
        scratch.write("game/main.csn", format!("(sc-init 1 1) {load}"));
        let run = |options: &[&str]| {
            crate::harness::run(scratch.crsn().args(options).arg("game/main.csn"), "")
        };
        run(&["--headless"]).success();
        run(&["--headless", "--sandbox"]).fails(1, &["`../a.", "--sandbox"]);
    }
    assert_eq!(headless(&scratch, "--sandbox").success(), "1×1\n");
}
