//! Where frames go and input comes from: the one trait between the screen and the system.

use std::time::Duration;

use crsn::HookError;

use crate::input::Action;
use crate::size::Size;

/// Something that shows frames and reports input, for [`Host::new`](crate::Host::new).
///
/// The host decides when a frame is due and when the program sees input, and it does the recording
/// and replaying. So a display only has to pass pixels one way and actions the other:
///
/// ```
/// use crsn::HookError;
/// use crsn_screen::{Action, Control, Display, Host, Size};
///
/// /// Prints each frame as text, with the space bar held down.
/// struct Teletype;
///
/// impl Display for Teletype {
///     fn open(&mut self, _size: Size, title: &str) -> Result<(), HookError> {
///         println!("{title}");
///         Ok(())
///     }
///
///     fn show(&mut self, size: Size, pixels: &[u32]) {
///         for row in pixels.chunks(size.width) {
///             let marks = row.iter().map(|&pixel| if pixel == 0 { ' ' } else { '#' });
///             println!("{}", String::from_iter(marks));
///         }
///     }
///
///     fn poll(&mut self, actions: &mut Vec<Action>) {
///         actions.extend(Control::named("KEY_Space").map(Action::Down));
///     }
/// }
///
/// let host = Host::new(Teletype);
/// ```
pub trait Display {
    /// Makes it this size, and black, at each `sc-init`. An error becomes the program's fault.
    fn open(&mut self, size: Size, title: &str) -> Result<(), HookError>;

    /// Shows pixels of the form `0xRRGGBB`, row by row from the top.
    fn show(&mut self, size: Size, pixels: &[u32]);

    /// Takes the program's new title.
    fn set_title(&mut self, _title: &str) {}

    /// Deals with the system's events, and adds what the person has done since the previous call.
    /// A press of something that is already down has no effect.
    fn poll(&mut self, _actions: &mut Vec<Action>) {}

    /// Whether it has been closed or lost, which ends the program with status 0.
    fn is_closed(&self) -> bool {
        false
    }

    /// Whether someone is looking at it. Such a display is also polled, and shown what has been
    /// drawn, while the program waits or computes.
    fn is_live(&self) -> bool {
        true
    }

    /// Real time since any fixed moment. The host has no clock of its own, as a browser gives it
    /// none, and a machine's may be virtual. With neither, a live display is attended to at every
    /// turn, and so may be shown frames that are half drawn.
    fn real_time(&self) -> Option<Duration> {
        None
    }
}
