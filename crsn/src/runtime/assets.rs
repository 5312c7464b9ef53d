//! How an instruction gets at a file that its program names, since the core does no I/O.
//!
//! Every extension reads through here. So none needs to know whether the file is on a disk, in a
//! built executable or in a web page, and one sandbox holds for them all.

use std::io::{self, ErrorKind};

use super::context::Context;

type Read = dyn FnMut(&str, usize) -> io::Result<Vec<u8>> + Send;

#[derive(Default)]
struct Reader(Option<Box<Read>>);

impl Context {
    /// Lets the program load files. `read` is given a name and a count of bytes, after which it may
    /// stop, as a file that long is refused.
    pub fn set_asset_reader(
        &mut self,
        read: impl FnMut(&str, usize) -> io::Result<Vec<u8>> + Send + 'static,
    ) {
        self.state::<Reader>().0 = Some(Box::new(read));
    }

    /// The file that a [`FILE`](crate::extension::FILE) operand names, from the host's
    /// [reader](Context::set_asset_reader). It may be no larger than the memory limit.
    pub fn read_asset(&mut self, name: &str) -> io::Result<Vec<u8>> {
        let most = self.scratch_limit();
        let Some(read) = &mut self.state::<Reader>().0 else {
            return Err(io::Error::new(ErrorKind::Unsupported, "this host has no files"));
        };
        let bytes = read(name, most.saturating_add(1))?;
        if bytes.len() > most {
            let why = "the file is larger than the memory limit";
            return Err(io::Error::new(ErrorKind::FileTooLarge, why));
        }
        Ok(bytes)
    }
}
