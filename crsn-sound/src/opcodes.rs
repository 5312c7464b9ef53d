//! The `snd-` instructions.

use std::sync::Arc;
use std::time::Duration;

use crsn::Flags;
use crsn::extension::{Args, Context, FILE, Form, INT, OBJ, Opcode, Outcome, Param};
use crsn::extension::{Reply, Stop, TEXT, WR};

use crate::conductor::Conductor;
use crate::cue::{Sample, Sound, VoiceId, hertz_of};
use crate::time::{SAMPLE_RATE, frames_in};
use crate::{files, mml};

/// What `snd-busy` adds to a virtual clock.
const POLL_TIME: Duration = Duration::from_micros(100);
const HIGHEST_KEY: u64 = 127;
const HIGHEST_SPEED: u64 = 10_000;
const IS_HEARD: &str = "it changed what is heard";

const VOICE: Param = INT.named("voice");
const TONE: &[Form] =
    &[Form::new(&[VOICE, INT.named("hertz"), INT.named("ms"), INT.named("end-hertz").optional()])];
const NOTE: &[Form] = &[Form::new(&[VOICE, INT.named("note"), INT.named("ms")])];
const OPTION: &[Form] = &[Form::new(&[VOICE, INT.named("option"), INT.named("value")])];
const TUNE: &[Form] = &[Form::new(&[VOICE, TEXT.checked(mml::check)])];
const LOAD: &[Form] =
    &[Form::new(&[WR.new_object().named("buffer"), FILE.ending_in(&[".wav", ".ogg"])])];
const SAMPLE: &[Form] = &[Form::new(&[VOICE, OBJ, INT.named("per-cent-speed").optional()])];
const ONE_OR_ALL: &[Form] = &[Form::new(&[VOICE.optional()])];

#[rustfmt::skip]
pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("snd-tone", TONE, |b| b.call(|context, args| start(context, args, tone)))
        .help(
            "Starts a tone of 1 to 22050 Hz on one of the voices 0 to 7, in place of what that \
             was playing, and does not wait. With an end, the pitch slides there.",
        )
        .flags("inval for a bad voice or value")
        .example(
            "(snd-tone 0 880 200 110)\n\
             (snd-busy r0 0)\n\
             (print r0)\n\
             ;; out: 1",
        ),
    Opcode::new("snd-note", NOTE, |b| b.call(|context, args| start(context, args, note)))
        .help("Starts a tone by its MIDI number, 0 to 127: 60 is middle C, and 69 is 440 Hz.")
        .flags("inval for a bad voice or value")
        .example(
            "(snd-note 0 60 500)\n\
             (snd-note 1 64 500)\n\
             (snd-note 8 67 500 (inval? (print \"no such voice\")))\n\
             ;; out: no such voice",
        ),
    Opcode::new("snd-opt", OPTION, |b| b.call(set_option))
        .help(
            "Sets a voice's SND_WAVE (WAVE_SQUARE at first, WAVE_TRIANGLE, WAVE_SAW, WAVE_SINE or \
             WAVE_NOISE), SND_DUTY or SND_VOLUME (per cent; 50 at first), SND_PAN (-100 to 100), \
             SND_ATTACK, SND_DECAY or SND_RELEASE (ms; 5, 0 and 5), SND_SUSTAIN (per cent; 100) \
             or SND_LOOP (1 repeats tunes and samples). Volume, pan and loop also change the \
             sound that is playing.",
        )
        .flags("inval for a bad voice, option or value")
        .example(
            "(snd-opt 0 SND_WAVE WAVE_NOISE)\n\
             (snd-opt 0 SND_VOLUME 101 (inval? (print \"too loud\")))\n\
             ;; out: too loud",
        ),
    Opcode::new("snd-play", TUNE, |b| b.call(|context, args| start(context, args, tune)))
        .help(
            "Starts a tune in MML: the notes `a` to `g`, with `+`, `#` or `-`, a length and dots; \
             `r` a rest; `&` a tie; `o`, `<` and `>` the octave; `l` the length, `t` the tempo \
             and `v` the volume; `[…]N` repeats. It starts at `t120 o4 l4 v15`.",
        )
        .flags("inval for a bad voice, or a mistake in a tune that is no literal")
        .example(
            "(snd-play 0 \"l8 [c e g]2 > c4\")\n\
             (snd-wait 0)\n\
             (time r0)\n\
             (div r0 1_000_000)\n\
             (print r0 \" s\")\n\
             ;; out: 2 s",
        ),
    Opcode::new("snd-load", LOAD, |b| b.call(load))
        .help(
            "Loads a WAV or Ogg Vorbis file, relative to the program, as a new buffer of mono \
             samples at 44,100 Hz, from -32768 to 32767. A file that is missing, broken or over \
             30 minutes long is a fault.",
        )
        .example(
            "(proc bark\n  \
             (snd-load r0 \"dog.wav\")\n  \
             (snd-sample 0 @r0)\n  \
             (ret))\n\
             (try bark (inval? (print \"no dog\")))\n\
             ;; out: no dog",
        ),
    Opcode::new("snd-sample", SAMPLE, |b| b.call(|context, args| start(context, args, sample)))
        .help(
            "Starts a copy of a buffer of samples, at 1 to 10000 per cent of 44,100 a second. \
             Values beyond -32768 and 32767 are clipped.",
        )
        .flags("inval for a bad voice or speed")
        .example(
            "(mkbf r0 (0 30000 0 -30000))\n\
             (snd-opt 0 SND_LOOP 1)\n\
             (snd-sample 0 @r0 4)\n\
             (sslp 1)\n\
             (snd-busy r1 0)\n\
             (print r1)\n\
             ;; out: 1",
        ),
    Opcode::new("snd-stop", ONE_OR_ALL, |b| b.call(stop))
        .help("Stops one voice, or all of them.")
        .flags("inval for a bad voice")
        .example(
            "(snd-tone 3 440 1000)\n\
             (snd-stop)\n\
             (snd-busy r0 3)\n\
             (print r0)\n\
             ;; out: 0",
        ),
    Opcode::new("snd-busy", &[Form::new(&[WR.integer(), VOICE])], |b| b.call(is_busy))
        .help("Gives 1 while a voice plays, its release included, else 0.")
        .flags("z or pos; also inval for a bad voice")
        .example(
            "(snd-tone 0 440 50)\n\
             (loop (snd-busy _ 0 (z? (break))))\n\
             (print \"over\")\n\
             ;; out: over",
        ),
    Opcode::new("snd-wait", ONE_OR_ALL, |b| b.call(wait))
        .help(
            "Sleeps until what one voice or all are playing has ended, unless it loops. Other \
             coroutines run meanwhile.",
        )
        .flags("inval for a bad voice")
        .example(
            "(snd-tone 0 440 245)\n\
             (snd-wait)\n\
             (time r0)\n\
             (div r0 10_000)\n\
             (print r0 \"0 ms\")\n\
             ;; out: 250 ms",
        ),
];

/// The sound that an instruction's operands describe, or `None` if one of them is bad.
type Described = Outcome<Option<Sound>>;

fn invalid() -> Outcome {
    Ok(Reply::flags(Flags::INVAL))
}

/// The end of an instruction that may have left a cue.
fn cued(context: &mut Context) -> Outcome {
    let is_due = context.state::<Conductor>().ask_for_host();
    if is_due { Err(Stop::attention()) } else { Ok(Reply::none()) }
}

/// Stops counting the memory of the sounds that are over.
fn forget_ended(context: &mut Context) {
    let now = context.now();
    let bytes = context.state::<Conductor>().forget_ended(now);
    context.release(bytes);
}

/// Does slow work as if it took no time, so that it parts no voices that start around it.
fn within_chord<T>(context: &mut Context, work: impl FnOnce(&mut Context) -> T) -> T {
    let now = context.now();
    context.state::<Conductor>().chord.hold(now);
    let result = work(context);
    let now = context.now();
    context.state::<Conductor>().chord.go_on(now);
    result
}

fn start(
    context: &mut Context,
    args: Args<'_>,
    describe: fn(&mut Context, Args<'_>) -> Described,
) -> Outcome {
    let Some(voice) = VoiceId::new(args.value(0)) else { return invalid() };
    let Some(sound) = within_chord(context, |context| describe(context, args))? else {
        return invalid();
    };
    context.cannot_undo(IS_HEARD);
    forget_ended(context);
    let replaced = context.state::<Conductor>().bytes(voice);
    context.allocate(sound.bytes().saturating_sub(replaced))?;
    context.release(replaced.saturating_sub(sound.bytes()));
    let now = context.now();
    context.state::<Conductor>().start(voice, sound, now);
    cued(context)
}

fn sliding(hertz: Option<f64>, end_hertz: Option<f64>, milliseconds: u64) -> Option<Sound> {
    let frames = frames_in(milliseconds.try_into().ok()?);
    Some(Sound::Tone { hertz: hertz?, end_hertz: end_hertz?, frames })
}

fn tone(_: &mut Context, args: Args<'_>) -> Described {
    let pitch = |hertz| (1..=u64::from(SAMPLE_RATE / 2)).contains(&hertz).then_some(hertz as f64);
    let [_, hertz, milliseconds] = args.values();
    Ok(sliding(pitch(hertz), pitch(args.optional(3).unwrap_or(hertz)), milliseconds))
}

fn note(_: &mut Context, args: Args<'_>) -> Described {
    let [_, key, milliseconds] = args.values();
    let hertz = (key <= HIGHEST_KEY).then(|| hertz_of(key as u8));
    Ok(sliding(hertz, hertz, milliseconds))
}

fn tune(context: &mut Context, args: Args<'_>) -> Described {
    match mml::parse(&args.text(context, 1)?) {
        Ok(tune) => context.charge(tune.work).map(|()| Some(Sound::Tune(Arc::new(tune)))),
        Err(mistake) => context.charge(mistake.work).map(|()| None),
    }
}

fn sample(context: &mut Context, args: Args<'_>) -> Described {
    let count = context.array(args.handle(1))?.len();
    let speed = args.optional(2).unwrap_or(100);
    if !(1..=HIGHEST_SPEED).contains(&speed) {
        return Ok(None);
    }
    context.charge(count)?;
    let mut values = Vec::new();
    context.reserve_scratch(&mut values, count)?;
    let clip = |item: &u64| item.cast_signed().clamp(i16::MIN.into(), i16::MAX.into()) as i16;
    values.extend(context.array(args.handle(1))?.iter().map(clip));
    Ok(Some(Sound::Sample(Sample { values: Arc::new(values), speed })))
}

fn set_option(context: &mut Context, args: Args<'_>) -> Outcome {
    let [voice, option, value] = args.values();
    let Some(voice) = VoiceId::new(voice) else { return invalid() };
    let now = context.now();
    let conductor = context.state::<Conductor>();
    let before = conductor.options(voice);
    let Some(options) = before.with(option, value) else { return invalid() };
    conductor.set_options(voice, options, now);
    if conductor.is_busy(voice, now) {
        context.cannot_undo(IS_HEARD);
    }
    context.on_undo(0, move |context| {
        context.state::<Conductor>().set_options(voice, before, now);
        Ok(())
    });
    cued(context)
}

/// The voice that is named or else all, unless it is a bad one.
fn chosen_voices(args: Args<'_>) -> Option<impl Iterator<Item = VoiceId>> {
    let one = args.optional(0).map_or(Some(None), |number| VoiceId::new(number).map(Some))?;
    Some(VoiceId::all().filter(move |&voice| one.is_none_or(|one| one == voice)))
}

fn stop(context: &mut Context, args: Args<'_>) -> Outcome {
    let Some(voices) = chosen_voices(args) else { return invalid() };
    context.cannot_undo(IS_HEARD);
    let now = context.now();
    let conductor = context.state::<Conductor>();
    let bytes = voices.map(|voice| conductor.stop(voice, now)).sum();
    context.release(bytes);
    cued(context)
}

fn is_busy(context: &mut Context, args: Args<'_>) -> Outcome {
    context.advance_clock(POLL_TIME);
    let Some(voice) = VoiceId::new(args.value(1)) else {
        return Ok(Reply::int(0).with_flags(Flags::INVAL));
    };
    let now = context.now();
    let conductor = context.state::<Conductor>();
    let is_busy = conductor.is_busy(voice, now);
    // To poll a voice to its end is to wait for it.
    if !is_busy && conductor.chord.has(voice) {
        conductor.chord.close();
    }
    Ok(Reply::int(is_busy.into()))
}

fn wait(context: &mut Context, args: Args<'_>) -> Outcome {
    let Some(voices) = chosen_voices(args) else { return invalid() };
    let now = context.now();
    let conductor = context.state::<Conductor>();
    let until = conductor.quiet_at(voices);
    conductor.chord.close();
    if until > now { Err(Stop::retry_by(until)) } else { Ok(Reply::none()) }
}

fn load(context: &mut Context, args: Args<'_>) -> Outcome {
    let name = args.text(context, 1)?;
    within_chord(context, |context| files::load(context, &name)).map(Reply::handle)
}
