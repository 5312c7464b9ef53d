//! A private device, a panel of LEDs, which programs reach with no call to Rust.
//!
//! The brightness of each LED is an element of a region. The engines load and store those inline,
//! and call the functions here only for a place that is off the panel.
//! Try `cargo run --example leds -- doc led`.

use crsn::extension::{Args, Form, Opcode, Outcome, RegionKey, Reply, UINT, WR};
use crsn::{Context, Extension, Flags};

const WIDEST: u64 = 200;
const SHADES: &[u8; 8] = b".:-=+*%#";

/// The name of each machine's region.
enum Panel {}

impl RegionKey for Panel {
    type Element = u8;
    const MASK: u64 = SHADES.len() as u64 - 1;
}

fn resize(context: &mut Context, args: Args<'_>) -> Outcome {
    let [width @ 1..=WIDEST, height @ 1..=WIDEST] = args.values() else {
        return Ok(Reply::flags(Flags::INVAL));
    };
    let count = (width * height) as usize;
    context.charge(count)?;
    context.allocate(count)?;
    context.cannot_undo("it replaced the panel");
    let panel = context.region::<Panel>();
    let old = panel.replace_rows(width as usize, height as usize, vec![0; count]);
    context.release(old.len());
    Ok(Reply::none())
}

fn row_as_text(context: &mut Context, args: Args<'_>) -> Outcome {
    let panel = context.region::<Panel>();
    let mut rows = panel.elements().chunks(panel.width().max(1));
    let Some(row) = usize::try_from(args.value(1)).ok().and_then(|y| rows.nth(y)) else {
        return Ok(Reply::flags(Flags::OV));
    };
    let text: String = row.iter().map(|&level| char::from(SHADES[usize::from(level)])).collect();
    context.create_text(&text).map(Reply::handle)
}

const OPCODES: &[Opcode] = &[
    Opcode::new("led-init", &[Form::new(&[UINT.named("width"), UINT.named("height")])], |b| {
        b.call(resize)
    })
    .flags("inval unless both are from 1 to 200")
    .help("Plugs in a dark panel of that size.")
    .example("(led-init 8 0 (inval? (print \"too flat\")))\n;; out: too flat"),
    Opcode::new("led", &[Form::new(&[UINT.named("x"), UINT.named("y"), UINT])], |b| {
        let [x, y, level] = b.inputs();
        b.require_reads();
        b.store::<Panel>([x, y], level, |_, _| Ok(Reply::flags(Flags::OV)));
    })
    .flags("ov off the panel")
    .help("Sets the brightness of an LED to the low three bits of a value.")
    .example("(led-init 2 1)\n(led 2 0 7 (ov? (print \"missed\")))\n;; out: missed"),
    Opcode::new("led-get", &[Form::new(&[WR, UINT.named("x"), UINT.named("y")])], |b| {
        let [x, y] = b.inputs();
        let level = b.load::<Panel>([x, y], |_, _| Ok(Reply::failed(Flags::OV)));
        b.int_result(level);
    })
    .flags("V(brightness); off the panel it gives 0, with ov")
    .help("Gives the brightness of an LED.")
    .example("(led-init 2 1)\n(led 1 0 5)\n(led-get r0 1 0)\n(print r0)\n;; out: 5"),
    Opcode::new("led-row", &[Form::new(&[WR, UINT.named("y")])], |b| b.call(row_as_text))
        .flags("ov, and nothing written, off the panel")
        .help("Makes a text that shows one row.")
        .example("(led-init 3 1)\n(led 1 0 7)\n(led-row r0 0)\n(print (str @r0))\n;; out: .#."),
];

fn main() -> std::process::ExitCode {
    crsn_launcher::Launcher::new().extension(Extension::new("leds").opcodes(OPCODES)).main()
}
