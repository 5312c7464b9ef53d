//! The forms for larger programs, each beside the plain code that it stands for.

use std::fs;
use std::path::Path;

use crate::setup::{Build, Setup};
use crate::timing::{best_times, cpu_time};

/// One program, written twice. `ROUNDS` stands for a number that suits the engine.
struct Pair {
    what: &'static str,
    named: &'static str,
    plain: &'static str,
}

const PAIRS: [Pair; 5] = [
    Pair {
        what: "`var` / `g0`",
        named: "(var seed 1) (var total)
            (proc next (mul seed 69069) (add seed 1) (ret seed))
            (loop (call next) (lsr r1 res0 40) (xor total r1) (add total seed)
                (add r0 1) (cmp r0 ROUNDS (eq? (break))))
            (print total)",
        plain: "(ld g0 1)
            (proc next (mul g0 69069) (add g0 1) (ret g0))
            (loop (call next) (lsr r1 res0 40) (xor g1 r1) (add g1 g0)
                (add r0 1) (cmp r0 ROUNDS (eq? (break))))
            (print g1)",
    },
    Pair {
        what: "`local` / `r0`",
        named: "(proc mix a b (local x y) (mul x a 31) (lsr y b 7) (xor x y) (add x b) (ret x))
            (local round total)
            (loop (call mix round total) (add total res0)
                (add round 1) (cmp round ROUNDS (eq? (break))))
            (print total)",
        plain: "(proc mix a b (mul r0 a 31) (lsr r1 b 7) (xor r0 r1) (add r0 b) (ret r0))
            (loop (call mix r0 r1) (add r1 res0)
                (add r0 1) (cmp r0 ROUNDS (eq? (break))))
            (print r1)",
    },
    Pair {
        what: "`at` / `bfrd` and `bfwr`, in an array",
        named: "(mkbf r2 1024)
            (loop (and r1 r0 1023) (add r3 (at @r2 r1)) (xor (at @r2 r1) r3 r0)
                (add r0 1) (cmp r0 ROUNDS (eq? (break))))
            (print r3)",
        plain: "(mkbf r2 1024)
            (loop (and r1 r0 1023) (bfrd r4 @r2 r1) (add r3 r4) (xor r4 r3 r0) (bfwr @r2 r1 r4)
                (add r0 1) (cmp r0 ROUNDS (eq? (break))))
            (print r3)",
    },
    Pair {
        what: "`at` / `bfrd` and `bfwr`, in a record",
        named: "(proc fly ship
                (add (at @ship 0) (at @ship 2))
                (add (at @ship 1) (at @ship 0))
                (ret))
            (mkbf r2 (0 0 3))
            (loop (call fly r2) (add r0 1) (cmp r0 ROUNDS (eq? (break))))
            (print (at @r2 1))",
        plain: "(proc fly ship
                (bfrd r0 @ship 0) (bfrd r1 @ship 2) (add r0 r1) (bfwr @ship 0 r0)
                (bfrd r0 @ship 1) (bfrd r1 @ship 0) (add r0 r1) (bfwr @ship 1 r0)
                (ret))
            (mkbf r2 (0 0 3))
            (loop (call fly r2) (add r0 1) (cmp r0 ROUNDS (eq? (break))))
            (bfrd r0 @r2 1) (print r0)",
    },
    Pair {
        what: "`for` / `loop`",
        named: "(div r4 ROUNDS 100) (ld r5 100)
            (for (y 0 r4) (for (x 0 r5) (mul r3 x y) (xor r2 r3) (add r2 x)))
            (print r2)",
        plain: "(div r4 ROUNDS 100) (ld r5 100)
            (loop (ld r1 0)
                (loop (mul r3 r1 r0) (xor r2 r3) (add r2 r1)
                    (add r1 1) (icmp r1 r5 (ge? (break))))
                (add r0 1) (icmp r0 r4 (ge? (break))))
            (print r2)",
    },
];

const ENGINES: [(&str, u64); 2] = [("--engine=auto", 300_000_000), ("--engine=interp", 30_000_000)];

pub fn run(setup: &Setup, scratch: &Path) {
    println!("\n| CPU time | default engine | interpreter |\n|---|--:|--:|");
    let files = ["named", "plain"].map(|name| scratch.join(name).with_extension("csn"));
    for Pair { what, named, plain } in PAIRS {
        print!("| {what} |");
        for (engine, rounds) in ENGINES {
            let rounds = if setup.small { rounds / 1000 } else { rounds };
            for (file, source) in files.iter().zip([named, plain]) {
                fs::write(file, source.replace("ROUNDS", &rounds.to_string())).unwrap();
            }
            let outputs = files.each_ref().map(|file| file.with_extension("out"));
            let times = best_times(2, setup.rounds, |index| {
                let output = fs::File::create(&outputs[index]).unwrap();
                cpu_time(setup.crsn(Build::Current).arg(engine).arg(&files[index]).stdout(output))
            });
            let [named, plain] = outputs.map(|output| fs::read_to_string(output).unwrap());
            assert_eq!(named, plain, "{what} is not one program");
            print!(" {:.2} |", times[0] / times[1]);
        }
        println!();
    }
}
