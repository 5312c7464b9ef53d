//! All that passes between a module and its page. The other side is `web/src/worker/module.ts`.
//!
//! The page asks for room with the export `inbox`, writes a message there, and calls `receive`. The
//! module answers through the import `send`, as often as it likes.

#![expect(unsafe_code, reason = "the page's functions are foreign")]

use std::cell::RefCell;
use std::time::Duration;

use serde::Serialize;

mod imports {
    #[link(wasm_import_module = "page")]
    unsafe extern "C" {
        pub safe fn now() -> f64;
        pub safe fn date() -> f64;
        pub fn send(json: *const u8, json_length: usize, bytes: *const u8, length: usize);
        #[cfg(target_family = "wasm")]
        pub fn link(module: *const u8, length: usize) -> u32;
    }
}

/// What a module's messages go to.
pub trait Receiver {
    /// Takes one.
    fn receive(&mut self, json: &[u8], bytes: &[u8]) -> serde_json::Result<()>;
}

/// Makes a [`Machine`](crate::Machine) or a [`LanguageServer`](crate::LanguageServer) the module
/// that this crate builds.
#[macro_export]
macro_rules! export {
    ($receiver:expr) => {
        #[unsafe(export_name = "inbox")]
        extern "C" fn crsn_inbox(length: usize) -> *mut u8 {
            $crate::page::inbox(length)
        }

        #[unsafe(export_name = "receive")]
        extern "C" fn crsn_receive(json_length: usize) {
            $crate::page::receive(json_length, || Box::new($receiver));
        }
    };
}

thread_local! {
    static INBOX: RefCell<Vec<u8>> = RefCell::default();
    static RECEIVER: RefCell<Option<Box<dyn Receiver>>> = RefCell::default();
}

/// Room for a message: its JSON, and then its bytes.
pub fn inbox(length: usize) -> *mut u8 {
    INBOX.set(vec![0; length]);
    INBOX.with_borrow_mut(|inbox| inbox.as_mut_ptr())
}

/// Delivers what is in the inbox. The receiver is made for the first message.
///
/// # Panics
/// If the page's code is of another version, and has sent what this module does not know.
pub fn receive(json_length: usize, create: fn() -> Box<dyn Receiver>) {
    let message = INBOX.take();
    let (json, bytes) = message.split_at(json_length);
    let received = RECEIVER.with_borrow_mut(|receiver| {
        let start = || {
            std::panic::set_hook(Box::new(|panic| send(&Crash::Crashed(panic.to_string()), &[])));
            create()
        };
        receiver.get_or_insert_with(start).receive(json, bytes)
    });
    received.expect("the page and its module are of one version");
}

/// A panic ends in a trap, which would not say why.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
enum Crash {
    Crashed(String),
}

pub(crate) fn send(message: &impl Serialize, bytes: &[u8]) {
    let json = serde_json::to_vec(message).expect("a message has only texts for keys");
    // SAFETY: The page only reads the two slices, and only during the call.
    unsafe { imports::send(json.as_ptr(), json.len(), bytes.as_ptr(), bytes.len()) }
}

/// The time since the module was loaded, without that in which the page has held it.
pub(crate) fn now() -> Duration {
    from_milliseconds(imports::now())
}

/// The time since the start of 1970.
pub(crate) fn date() -> Duration {
    from_milliseconds(imports::date())
}

fn from_milliseconds(milliseconds: f64) -> Duration {
    Duration::from_micros((milliseconds * 1000.0) as u64)
}

/// Lets machines compile their hot code.
pub(crate) fn offer_linker() {
    // SAFETY: `link` in `module.ts` gives the index at which it has put the module's `enter`.
    #[cfg(target_family = "wasm")]
    unsafe {
        crsn::set_linker(link);
    }
}

#[cfg(target_family = "wasm")]
fn link(module: &[u8]) -> Option<u32> {
    // SAFETY: The page only reads the slice, and only during the call.
    let index = unsafe { imports::link(module.as_ptr(), module.len()) };
    (index != 0).then_some(index)
}
