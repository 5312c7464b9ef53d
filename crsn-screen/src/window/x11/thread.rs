//! A thread for each window, so that the program outlives the window's connection.
//!
//! When a connection breaks, Xlib calls a handler that must not return: older versions then end the
//! process, and newer ones can go on to write through a null pointer. So all calls to Xlib are made
//! on a thread that can be left behind in that handler. It works only while the host waits for its
//! answer, so events are still read at known moments, as they would be with no thread.

use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use super::errors;
use super::window::X11Window;
use crate::window::surface::{Frame, Plan, Report};

enum Request {
    Update(Option<Frame>),
    SetTitle(String),
    Close,
}

enum Answer {
    Done,
    Updated(Report),
    CannotOpen(String),
    Lost,
}

pub(in crate::window) struct Native {
    requests: Sender<Request>,
    answers: Receiver<Answer>,
    is_lost: bool,
}

impl Native {
    /// A window that is lost while it opens is no error. Its first update reports it as closed.
    pub fn open(plan: Plan) -> Result<Self, String> {
        let (requests, inbox) = mpsc::channel();
        let (outbox, answers) = mpsc::channel();
        thread::Builder::new()
            .name("window".into())
            .spawn(move || serve(&plan, &inbox, &outbox))
            .map_err(|error| format!("its thread cannot start ({error})"))?;
        let mut native = Self { requests, answers, is_lost: false };
        match native.answer() {
            Answer::CannotOpen(reason) => Err(reason),
            _ => Ok(native),
        }
    }

    pub fn set_title(&mut self, title: String) {
        self.ask(Request::SetTitle(title));
    }

    pub fn update(&mut self, frame: Option<Frame>) -> Report {
        match self.ask(Request::Update(frame)) {
            Answer::Updated(report) => report,
            _ => Report { is_closed: true, ..Report::default() },
        }
    }

    fn ask(&mut self, request: Request) -> Answer {
        if self.is_lost || self.requests.send(request).is_err() {
            return Answer::Lost;
        }
        self.answer()
    }

    fn answer(&mut self) -> Answer {
        let answer = self.answers.recv().unwrap_or(Answer::Lost);
        self.is_lost = matches!(answer, Answer::Lost);
        answer
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        self.ask(Request::Close);
    }
}

/// The window's thread. Its end closes the channel, which is the answer to [`Request::Close`].
fn serve(plan: &Plan, requests: &Receiver<Request>, answers: &Sender<Answer>) {
    let last_words = answers.clone();
    errors::on_lost_connection(move || drop(last_words.send(Answer::Lost)));
    let mut window = match X11Window::open(plan) {
        Ok(window) => window,
        Err(reason) => return drop(answers.send(Answer::CannotOpen(reason))),
    };
    let mut answer = Answer::Done;
    while answers.send(answer).is_ok() {
        answer = match requests.recv() {
            Ok(Request::Update(frame)) => Answer::Updated(window.update(frame)),
            Ok(Request::SetTitle(title)) => {
                window.set_title(&title);
                Answer::Done
            }
            Ok(Request::Close) | Err(_) => return,
        };
    }
}
