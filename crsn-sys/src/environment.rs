//! Arguments, environment variables, the program's own path and the date.

use std::path::{self, PathBuf};

use crsn::Flags;
use crsn::extension::{Args, Context, Form, Opcode, Outcome, Reply, TEXT, UINT, WR};

use crate::Config;
use crate::failure::missing;

pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("argc", &[Form::new(&[WR.integer()])], |b| b.call(argc))
        .help("Counts the arguments that follow the program's file on the command line.")
        .flags("z or pos")
        .example("(argc r0)\n(print r0 \" arguments\")\n;; out: 0 arguments"),
    Opcode::new("argv", &[Form::new(&[WR.new_object(), UINT.named("index")])], |b| {
        b.call_unless_failed(argv)
    })
    .fails_if("there is no such argument")
    .help("Gives an argument, counted from 0, as a new buffer.")
    .flags("inval, with the value 0, if there is no such argument")
    .example(
        "(argv r0 0 (inval? (mkbf r0 \"world\")))\n(print \"Hello, \" (str @r0))\n\
             ;; out: Hello, world",
    ),
    Opcode::new("getenv", &[Form::new(&[WR.new_object(), TEXT.named("name")])], |b| b.call(getenv))
        .fails_if("the variable is not set")
        .help("Gives an environment variable as a new buffer. In the sandbox it is a fault.")
        .flags("inval, with the value 0, if it is not set")
        .example("(getenv r0 \"PASTRY_OF_THE_DAY\" (inval? (print \"not set\")))\n;; out: not set"),
    Opcode::new(
        "selfpath",
        &[Form::new(&[WR.new_object().named("program"), WR.new_object().named("interpreter")])],
        |b| b.call(selfpath),
    )
    .help(
        "Gives the absolute paths of the program's file and of the `crsn` that runs it, as new \
         buffers. In a built program both are the executable. In the sandbox it is a fault.",
    )
    .flags("inval, with the value 0, for a program that has no file, as on standard input")
    .example(
        "(selfpath r0 r1)\n(bffind _ @r0 \".csn\" (pos? (print \"a source file\")))\n\
         ;; out: a source file",
    ),
    Opcode::new("clock", &[Form::new(&[WR.integer()])], |b| b.call(clock))
        .help(
            "Gives the microseconds since the start of 1970, in UTC. To measure how long something \
             takes, use `time`.",
        )
        .flags("z, pos or neg")
        .example(
            "(clock r0)\n(div r0 1_000_000)\n\
             (cmp r0 946_684_800 (gt? (print \"after 1999\")))\n;; out: after 1999",
        ),
];

fn argc(context: &mut Context, _: Args<'_>) -> Outcome {
    Ok(Reply::int(context.state::<Config>().arguments.len() as u64))
}

fn argv(context: &mut Context, args: Args<'_>) -> Outcome {
    let index = usize::try_from(args.value(1)).ok();
    let argument = index.and_then(|index| context.state::<Config>().arguments.get(index).cloned());
    argument.map_or(Ok(missing()), |text| context.create_text(&text).map(Reply::handle))
}

fn getenv(context: &mut Context, args: Args<'_>) -> Outcome {
    context.state::<Config>().require_system("getenv")?;
    let name = args.text(context, 1)?;
    // The C library would match `A=b` against the start of A's value.
    let value = std::env::var_os(&*name).filter(|_| !name.contains('='));
    value.map_or(Ok(missing()), |text| {
        context.create_text(&text.to_string_lossy()).map(Reply::handle)
    })
}

fn selfpath(context: &mut Context, _: Args<'_>) -> Outcome {
    let config = context.state::<Config>();
    config.require_system("selfpath")?;
    // Links are resolved, as they are for the folder that includes are looked for in.
    let absolute = |file: PathBuf| file.canonicalize().or_else(|_| path::absolute(file)).ok();
    let paths = [config.program_file.clone(), std::env::current_exe().ok()];
    let mut handles = [0; 2];
    for (handle, path) in handles.iter_mut().zip(paths) {
        if let Some(path) = path.and_then(absolute) {
            *handle = context.create_text(&path.to_string_lossy())?.value();
        }
    }
    let flags = if handles.contains(&0) { Flags::INVAL } else { Flags::empty() };
    Ok(Reply::values(handles).with_flags(flags))
}

fn clock(context: &mut Context, _: Args<'_>) -> Outcome {
    let wall_clock = context.state::<Config>().wall_clock;
    let time = wall_clock.map_or_else(|| context.now(), |now| now());
    Ok(Reply::int(time.as_micros() as u64))
}
