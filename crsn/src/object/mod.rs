//! Objects: what a handle leads to.

mod array;
mod array_mut;
mod canvas;
mod console;
mod input;
mod output;
mod port;
mod table;

use std::any::Any;

pub use array::End;
pub(crate) use array::{Access, WordArray};
pub use array_mut::ArrayMut;
pub use canvas::Canvas;
pub use console::Stream;
pub(crate) use console::{Console, Window};
pub use input::InputStream;
pub use output::OutputStream;
pub use port::Port;
pub(crate) use port::{GuestPort, new_port};
pub use table::Handle;
pub(crate) use table::{Content, Table};

use crate::extension::{Context, Outcome};
use crate::flags::Flags;

/// The result of a read: what was read, or the flags of a failed read.
pub type Taken<T = u64> = Result<T, Flags>;

/// A kind of object that an extension adds. Each method has a default, so a type only writes what it supports.
pub trait Object: Any + Send {
    /// What messages call it, such as "map".
    fn kind(&self) -> &'static str;

    /// A read of `@handle`. It may answer [`Stop::blocked`](crate::extension::Stop::blocked).
    fn read(&mut self, _context: &mut Context) -> Outcome<Taken> {
        Ok(Err(Flags::INVAL))
    }

    /// The code points up to the next line end, which is consumed but left out.
    fn read_line(&mut self, _context: &mut Context) -> Outcome<Taken<Vec<u64>>> {
        Ok(Err(Flags::INVAL))
    }

    /// A write to `@handle`. It gives the flags of a failed write, or none, and must not block.
    fn write(&mut self, _context: &mut Context, _value: u64) -> Outcome<Flags> {
        Ok(Flags::INVAL)
    }

    /// A write of each code point, up to the first that fails.
    fn write_text(&mut self, context: &mut Context, text: &str) -> Outcome<Flags> {
        for c in text.chars() {
            let failure = self.write(context, c.into())?;
            if !failure.is_empty() {
                return Ok(failure);
            }
        }
        Ok(Flags::empty())
    }

    /// Passes on buffered output. This is called when the object is deleted and when the program
    /// ends; for a device, also whenever the machine hands control to its host.
    fn flush(&mut self, _context: &mut Context) -> Outcome<()> {
        Ok(())
    }

    /// The bytes that it counts toward the memory limit. They are charged when it is created and
    /// released when it is deleted; in between it reports changes with [`Context::allocate`] and
    /// [`Context::release`].
    fn memory(&self) -> usize {
        0
    }

    /// Its contents in a line, for a debugger.
    fn describe(&self) -> String {
        self.kind().into()
    }
}
