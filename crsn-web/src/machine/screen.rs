//! The page's canvas, keys and pointer, as the screen's display.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use crsn::{Context, HookError};
use crsn_screen::{Action, Control, Display, Point, Size};

use super::messages::{self, Report};
use crate::page;

#[derive(Default)]
struct Shared {
    is_live: bool,
    size: Option<Size>,
    /// The latest frame, in the canvas's own format. Of those in one slice only the last is sent.
    frame: Vec<[u8; 4]>,
    is_frame_new: bool,
    actions: Vec<Action>,
}

/// Its clones are the same display.
#[derive(Clone)]
pub(super) struct Screen(Rc<RefCell<Shared>>);

impl Screen {
    pub fn new(is_live: bool) -> Self {
        Self(Rc::new(RefCell::new(Shared { is_live, ..Shared::default() })))
    }

    pub fn act(&self, action: messages::Action) {
        let actions = &mut self.0.borrow_mut().actions;
        match action {
            messages::Action::Down { control, place } => {
                let Some(control) = Control::named(&control) else { return };
                let place = place.as_deref().and_then(Control::named);
                actions.extend(place.map(|place| Action::Bind(control, place.usual_pad_button())));
                actions.push(Action::Down(control));
            }
            messages::Action::Up(name) => actions.extend(Control::named(&name).map(Action::Up)),
            messages::Action::Mouse(place) => {
                actions.push(Action::Mouse(place.map(|(x, y)| Point { x, y })));
            }
            messages::Action::Text(text) => actions.extend(text.chars().map(Action::Char)),
            messages::Action::Wheel(notches) => actions.push(Action::Wheel(notches)),
        }
    }

    /// Takes what has been drawn so far for a frame, whether the program has shown it or not.
    pub fn show_drawing(&self, context: &mut Context) {
        self.keep(context.canvas().pixels());
    }

    fn keep(&self, pixels: &[u32]) {
        let rgba = |&pixel: &u32| ((pixel << 8) | 0xff).to_be_bytes();
        let mut shared = self.0.borrow_mut();
        shared.frame.clear();
        shared.frame.extend(pixels.iter().map(rgba));
        shared.is_frame_new = true;
    }

    pub fn pass_on(&self) {
        let mut shared = self.0.borrow_mut();
        if std::mem::take(&mut shared.is_frame_new)
            && let Some(Size { width, height }) = shared.size
            && shared.frame.len() == width * height
        {
            Report::Frame { width, height }.send_with(shared.frame.as_flattened());
        }
    }
}

impl Display for Screen {
    fn open(&mut self, size: Size, title: &str) -> Result<(), HookError> {
        let mut shared = self.0.borrow_mut();
        shared.size = Some(size);
        shared.is_frame_new = false;
        Report::Screen { width: size.width, height: size.height, is_live: shared.is_live }.send();
        Report::Title(title).send();
        Ok(())
    }

    fn show(&mut self, _: Size, pixels: &[u32]) {
        if self.is_live() {
            self.keep(pixels);
        }
    }

    fn set_title(&mut self, title: &str) {
        Report::Title(title).send();
    }

    fn poll(&mut self, actions: &mut Vec<Action>) {
        actions.append(&mut self.0.borrow_mut().actions);
    }

    fn is_live(&self) -> bool {
        self.0.borrow().is_live
    }

    fn real_time(&self) -> Option<Duration> {
        Some(page::now())
    }
}
