//! Values kept by name between runs.

mod format;
mod in_memory;
mod locked;
mod mirror;
mod takeover;
mod transcript;
mod value;

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crsn::extension::{
    Args, CONTENTS, Context, Form, Opcode, Outcome, Param, RD, Reply, Stop, TEXT, WR,
};
use crsn::{Hook, HookError};

pub use self::format::reformat_storage;
pub use self::in_memory::MemoryStorage;
use self::mirror::{Mirror, Problem};
use self::takeover::take_over;
use self::transcript::Transcript;
pub use self::transcript::{Recalled, record_storage, replay_storage, take_recalled};
use self::value::Value;
use crate::config::Config;
use crate::disk::Audience;
use crate::{failure, waiting};

const KEY: Param = TEXT.named("key");
const STORE_FORMS: &[Form] =
    &[Form::new(&[KEY, RD]), Form::new(&[KEY, TEXT]), Form::new(&[KEY, CONTENTS])];

pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("store", STORE_FORMS, |b| b.call_unless_failed(store))
        .help(
            "Keeps a number, a text, or with `list` a buffer or a map and the texts in it, for \
             later runs of this program. It is in the storage file when the instruction ends. In \
             the sandbox it is a fault.",
        )
        .example("(store \"best\" 120)\n(recall r0 \"best\")\n(print r0)\n;; out: 120"),
    Opcode::new("recall", &[Form::new(&[WR, KEY])], |b| b.call(recall))
        .may_miss()
        .help(
            "Gives what `store` has kept under this key: a number, or a new buffer or map. \
             In the sandbox it is a fault.",
        )
        .flags("z, pos or neg for a number; inval, with the value 0, if there is no such key")
        .example(
            "(recall r0 \"name\" (inval? (mkbf r0 \"stranger\")))\n\
             (print \"Hello, \" (str @r0))\n;; out: Hello, stranger",
        ),
];

fn store(context: &mut Context, args: Args<'_>) -> Outcome {
    require_storage(context, "store")?;
    context.cannot_undo("it changed the storage file");
    let key = args.text(context, 0)?;
    let value = match args.form() {
        0 => Value::Number(args.value(1)),
        1 => Value::of_buffer(args.code_points(context, 1)?),
        _ => Value::List(args.contents(context, 1)?),
    };
    context.with_state(|transcript: &mut Transcript, context| {
        match (transcript.is_replay(), MemoryStorage::is_used(context)) {
            (true, _) => {}
            (false, true) => MemoryStorage::set(context, &key, &value)?,
            (false, false) => with_file(context, "store", |file, context| {
                file.mirror.set(&file.path, file.audience, &key, &value, context)
            })?,
        }
        transcript.note_store(&key, &value, context).map(|()| Reply::none())
    })
}

fn recall(context: &mut Context, args: Args<'_>) -> Outcome {
    require_storage(context, "recall")?;
    let key = args.text(context, 1)?;
    let value = context.with_state(|transcript: &mut Transcript, context| {
        let value = match transcript.answer(&key, context)? {
            Some(value) => value,
            None if MemoryStorage::is_used(context) => MemoryStorage::get(context, &key),
            None => with_file(context, "recall", |file, context| {
                file.mirror.get(&file.path, &key, context)
            })?,
        };
        transcript.note_recall(&key, &value, context).map(|()| value)
    })?;
    Ok(match value {
        Some(Value::Number(number)) => Reply::int(number),
        Some(Value::Text(text)) => Reply::handle(context.create_text(&text)?),
        Some(Value::List(contents)) => Reply::handle(context.create_contents(&contents)?),
        None => failure::missing(),
    })
}

fn require_storage(context: &mut Context, instruction: &str) -> Outcome<()> {
    if MemoryStorage::is_used(context) {
        return Ok(());
    }
    context.state::<Config>().require_storage(instruction).map(drop)
}

/// The storage of a machine that has used it.
struct StorageFile {
    path: PathBuf,
    audience: Audience,
    mirror: Mirror,
}

impl StorageFile {
    fn find(config: &Config, instruction: &str) -> Outcome<Self> {
        let place = config.require_storage(instruction)?;
        let path = place.file().ok_or_else(|| {
            Stop::fault("there is no data folder to keep storage in; name a file with --storage")
        })?;
        take_over(place).map_err(|error| Stop::fault(cannot_use(&path, &error)))?;
        Ok(Self { path, audience: place.audience(), mirror: Mirror::default() })
    }
}

impl Drop for StorageFile {
    fn drop(&mut self) {
        // A host that wants to hear of a failure has a `StorageHook`.
        let _ = self.mirror.settle(&self.path);
    }
}

fn with_file<T>(
    context: &mut Context,
    instruction: &str,
    use_it: impl FnOnce(&mut StorageFile, &mut Context) -> Result<T, Problem>,
) -> Outcome<T> {
    context.with_state(|file: &mut Option<StorageFile>, context| {
        let file = match file {
            Some(file) => file,
            None => file.insert(StorageFile::find(context.state(), instruction)?),
        };
        use_it(file, context).map_err(|problem| match problem {
            Problem::Stop(stop) => stop,
            Problem::Io(error) if error.kind() == ErrorKind::WouldBlock => {
                waiting::try_again(context)
            }
            Problem::Io(error) => Stop::fault(cannot_use(&file.path, &error)),
            Problem::Unusable(why) => {
                let path = file.path.display();
                Stop::fault(format!("the storage file `{path}` {why}; it is left as it is"))
            }
        })
    })
}

fn cannot_use(path: &Path, error: &io::Error) -> String {
    format!("cannot use the storage file `{}`: {}", path.display(), failure::reason(error))
}

/// When the program ends, waits until all that it has stored is on the disk. Dropping the machine
/// does that too, but cannot report a failure.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct StorageHook;

impl Hook for StorageHook {
    fn at_exit(&mut self, context: &mut Context) -> Result<(), HookError> {
        let is_replay = context.state::<Transcript>().is_replay();
        let Some(file) = context.state::<Option<StorageFile>>() else {
            // This run had no use for the storage, so a failure is left to one that has.
            let _ =
                context.state::<Config>().storage.as_ref().filter(|_| !is_replay).map(take_over);
            return Ok(());
        };
        file.mirror.settle(&file.path).map_err(|error| cannot_use(&file.path, &error).into())
    }
}
