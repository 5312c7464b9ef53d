//! A file that a program loads, and the faults that name it.

use std::fmt::{self, Display};

use crsn::extension::{Args, Context, Outcome, Stop};

use crate::screen::Screen;
use crate::size::Size;

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Picture,
    Map,
}

impl Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Picture => "picture",
            Self::Map => "map",
        })
    }
}

pub(crate) struct Asset {
    kind: Kind,
    name: String,
    pub bytes: Vec<u8>,
}

impl Asset {
    /// The file that an operand names. The instruction blocks until the host has read it.
    pub fn read(
        context: &mut Context,
        kind: Kind,
        args: Args<'_>,
        operand: usize,
    ) -> Outcome<Self> {
        Screen::of(context)?;
        let name = args.text(context, operand)?.into_owned();
        let mut asset = Self { kind, name, bytes: Vec::new() };
        asset.bytes = Screen::read_file(context, &asset.name)?.map_err(|why| asset.refuse(why))?;
        context.charge(asset.bytes.len())?;
        Ok(asset)
    }

    fn message(&self, reason: impl Display) -> String {
        format!("cannot load the {} `{}`: {reason}", self.kind, self.name)
    }

    pub fn refuse(&self, reason: impl Display) -> Stop {
        Stop::fault(self.message(reason))
    }

    pub fn is_broken(&self, how: impl Display) -> Stop {
        self.refuse(format_args!("the file is broken ({how})"))
    }

    pub fn is_cut_short(&self) -> Stop {
        self.refuse("the file is cut short")
    }

    /// Stops, before any of the work is done, unless the limit has room for what the file claims.
    pub fn check_room(&self, context: &mut Context, size: Size, bytes_each: usize) -> Outcome<()> {
        let bytes = size.area().saturating_mul(bytes_each);
        context.allocate(bytes).map_err(|_| {
            let Size { width, height } = size;
            Stop::limit(self.message(format_args!(
                "it is {width}×{height}, for which the memory limit has no room (--max-memory)"
            )))
        })?;
        context.release(bytes);
        Ok(())
    }
}

/// An empty vector with room for the items of a new object, if the limit and the system have that.
/// It counts toward the limit once the object is created.
pub(crate) fn reserve<T>(context: &mut Context, count: usize) -> Outcome<Vec<T>> {
    let bytes = count.saturating_mul(size_of::<T>());
    let mut items = Vec::new();
    context.allocate_with(bytes, || items.try_reserve_exact(count).ok())?;
    context.release(bytes);
    Ok(items)
}
