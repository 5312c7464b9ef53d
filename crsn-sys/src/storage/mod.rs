//! Values kept by name between runs.

mod format;
mod locked;
mod place;

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crsn::extension::{Args, Context, Form, Opcode, Outcome, Param, RD, Reply, Stop, TEXT, WR};

pub use self::format::reformat_storage;
use self::format::{Entries, Unusable, Value};
use self::locked::{Intent, Locked, Stamp};
pub(crate) use self::place::Place;
use crate::{Config, failure, waiting};

const KEY: Param = TEXT.named("key");

pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("store", &[Form::new(&[KEY, RD]), Form::new(&[KEY, TEXT])], |b| b.call_unless_failed(store))
        .help(
            "Keeps a number, or with `(str @Obj)` any buffer, for later runs of this program. It is in the storage \
             file when the instruction ends. In the sandbox it is a fault.",
        )
        .example("(store \"best\" 120)\n(recall r0 \"best\")\n(print r0)\n;; out: 120"),
    Opcode::new("recall", &[Form::new(&[WR, KEY])], |b| b.call(recall))
        .help("Gives what `store` has kept under this key: a number, or a new buffer. In the sandbox it is a fault.")
        .flags("z, pos or neg for a number; inval, with the value 0, if there is no such key")
        .example("(recall r0 \"name\" (inval? (mkbf r0 \"stranger\")))\n(print \"Hello, \" (str @r0))\n;; out: Hello, stranger"),
];

/// So many stores of a run write the file afresh, which keeps it tidy and waits for the disk. Later
/// ones add a line where they can.
const TIDY_STORES: usize = 16;

fn store(context: &mut Context, args: Args<'_>) -> Outcome {
    with_storage(context, "store", |storage, path, context| {
        context.cannot_undo("it changed the storage file");
        let key = args.text(context, 0)?;
        let is_buffer = args.literal(1).is_some() || args.buffer(1).is_some();
        let value = if is_buffer {
            Value::Buffer(args.code_points(context, 1)?)
        } else {
            Value::Number(args.value(1))
        };
        storage.set(path, &key, &value, context).map(|()| Reply::none())
    })
}

fn recall(context: &mut Context, args: Args<'_>) -> Outcome {
    with_storage(context, "recall", |storage, path, context| {
        let key = args.text(context, 1)?;
        Ok(match storage.get(path, &key, context)? {
            Some(Value::Number(number)) => Reply::int(number),
            Some(Value::Buffer(items)) => Reply::handle(context.create_array(&items)?),
            None => failure::missing(),
        })
    })
}

/// The storage file's path, once it is known.
#[derive(Default)]
struct Found(Option<PathBuf>);

fn with_storage(
    context: &mut Context,
    instruction: &str,
    use_it: impl FnOnce(&mut Storage, &Path, &mut Context) -> Result<Reply, Problem>,
) -> Outcome {
    let path = context.with_state(|Found(found), context| {
        let place = context.state::<Config>().require_storage(instruction)?;
        *found = found.take().or_else(|| place.file());
        found.clone().ok_or_else(|| {
            Stop::fault("there is no data folder to keep storage in; name a file with --storage")
        })
    })?;
    let result = context.with_state(|storage, context| use_it(storage, &path, context));
    let path = path.display();
    result.map_err(|problem| match problem {
        Problem::Stop(stop) => stop,
        Problem::Io(error) if error.kind() == ErrorKind::WouldBlock => waiting::try_again(context),
        Problem::Io(error) => Stop::fault(format!(
            "cannot use the storage file `{path}`: {}",
            failure::reason(&error)
        )),
        Problem::Unusable(why) => {
            Stop::fault(format!("the storage file `{path}` {why}; it is left as it is"))
        }
    })
}

enum Problem {
    Stop(Stop),
    Io(io::Error),
    Unusable(Unusable),
}

impl From<Stop> for Problem {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// A copy of the file's entries, which is read again whenever another run has changed the file.
#[derive(Default)]
struct Storage {
    entries: Entries,
    /// The state of the file that `entries` mirrors, if any.
    stamp: Option<Stamp>,
    /// The bytes that count toward the memory limit.
    counted: usize,
    stores: usize,
}

impl Storage {
    fn get(
        &mut self,
        path: &Path,
        key: &str,
        context: &mut Context,
    ) -> Result<Option<Value>, Problem> {
        match Locked::open(path, Intent::Read) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            file => self.refresh(&file?, context)?,
        }
        Ok(self.entries.get(key))
    }

    fn set(
        &mut self,
        path: &Path,
        key: &str,
        value: &Value,
        context: &mut Context,
    ) -> Result<(), Problem> {
        let file = Locked::open(path, Intent::Write)?;
        self.refresh(&file, context)?;
        // Until the write has succeeded, the entries are ahead of the file.
        self.stamp = None;
        let line = self.entries.set(key, value).to_owned();
        self.count(self.entries.memory(), context)?;
        self.stores += 1;
        if self.stores > TIDY_STORES {
            self.stamp = file.append(&line)?;
        }
        if self.stamp.is_none() {
            let text = self.entries.to_text();
            context.charge(text.len())?;
            self.stamp = Some(file.replace(&text)?);
        }
        Ok(())
    }

    fn refresh(&mut self, file: &Locked<'_>, context: &mut Context) -> Result<(), Problem> {
        let stamp = file.stamp()?;
        if self.stamp.as_ref() != Some(&stamp) {
            (self.entries, self.stamp) = Default::default();
            self.count(stamp.size(), context)?;
            context.charge(stamp.size())?;
            self.entries = Entries::parse(&file.read()?).map_err(Problem::Unusable)?;
            self.count(self.entries.memory(), context)?;
            self.stamp = Some(stamp);
        }
        Ok(())
    }

    fn count(&mut self, bytes: usize, context: &mut Context) -> Outcome<()> {
        context.release(std::mem::take(&mut self.counted));
        context.allocate(bytes)?;
        self.counted = bytes;
        Ok(())
    }
}
