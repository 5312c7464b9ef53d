//! `crsn check`, with its flow analysis, on long programs of several shapes.

use std::fs;
use std::path::Path;
use std::process::Stdio;

use crate::setup::{Build, Setup};
use crate::timing::{best_times, cpu_time};

/// The lines of a program's `n`th part.
type Part = fn(usize) -> String;

const SHAPES: [(&str, Part); 5] = [
    ("routines with loops, floats and buffers", |n| {
        format!(
            "(var total{n} 0.0)\n(proc f{n} count\n(local items x)\n(mkbf items)\n\
             (for (i 0 count)\n(itf x i)\n(fadd total{n} x)\n(bfpush @items x))\n\
             (bfsz r0 @items)\n(del @items)\n(cmp r0 3 (lt? (ret 0)))\n(ret r0))\n\
             (call f{n} 5)\n(print res0 (float total{n}))\n"
        )
    }),
    ("a chain of calls, all with one global", |n| {
        let inner = n.checked_sub(1).map_or("(ld res0 x)".into(), |n| format!("(call f{n} x)"));
        format!("(proc f{n} x\n(add g0 x)\n{inner}\n(ret res0))\n(call f{n} 1)\n")
    }),
    ("branches in the root, on many variables", |n| {
        format!("(var v{n})\n(rng v{n} 9)\n(cmp v{n} 5\n(lt? (add r0 v{n}))\n(else? (sub r0 1)))\n")
    }),
    ("loops that overlap", |n| {
        format!(
            "(:l{n})\n(mkbf r1)\n(del @r1)\n(add r{} r{} 1)\n(j.z :l{})\n",
            2 + n % 14,
            2 + (n + 1) % 14,
            n.saturating_sub(7)
        )
    }),
    ("aliases of a few registers", |n| {
        format!("(sym a{n} r{})\n(rng a{n})\n(tst a{n} (z? (print a{n})))\n", n % 4)
    }),
];

pub fn run(setup: &Setup, scratch: &Path) {
    println!("\n| `crsn check` of | 10,000 lines, ms of CPU | 100,000 lines |\n|---|--:|--:|");
    let file = scratch.join("long.csn");
    for (what, part) in SHAPES {
        let [usual, tenfold] = [10_000, 100_000].map(|lines| {
            let parts = lines / part(0).lines().count();
            fs::write(&file, (0..parts).map(part).collect::<String>()).unwrap();
            let crsn = || setup.crsn(Build::Current);
            let check = |_| cpu_time(crsn().arg("check").arg(&file).stderr(Stdio::null()));
            best_times(1, setup.rounds, check)[0]
        });
        println!("| {what} | {usual:.0} | {tenfold:.0} |");
    }
}
