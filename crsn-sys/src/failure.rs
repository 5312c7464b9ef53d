//! Failures that a program can test for, and the message that `errmsg` keeps.

use std::io::{self, ErrorKind};

use crsn::Flags;
use crsn::extension::{Args, Context, Form, Opcode, Outcome, Reply, WR};

pub(crate) const OPCODES: &[Opcode] =
    &[Opcode::new("errmsg", &[Form::new(&[WR.new_object()])], |b| b.call(errmsg))
        .help(
            "Says why the last `open` or `exec` to fail did so, as a new buffer. \
             That is empty if none has failed.",
        )
        .example(concat!(
            "(open r0 \"absent.txt\" FILE_READ (inval? (errmsg r1) (print (str @r1))))\n",
            ";; out: cannot open `absent.txt`: No such file or directory",
        ))];

#[derive(Default)]
struct LastFailure(String);

fn errmsg(context: &mut Context, _: Args<'_>) -> Outcome {
    context
        .with_state(|LastFailure(message), context| context.create_text(message).map(Reply::handle))
}

/// The answer for something that is not there.
pub(crate) fn missing() -> Reply {
    Reply::values([0]).with_flags(Flags::INVAL)
}

/// Keeps "cannot `verb` `name`: why" for `errmsg`.
pub(crate) fn record(context: &mut Context, verb: &str, name: &str, error: &io::Error) {
    /// No system has longer paths, and the message is kept outside the memory limit.
    const LONGEST_NAME: usize = 4096;
    let name = &name[..name.floor_char_boundary(LONGEST_NAME)];
    context.state::<LastFailure>().0 = format!("cannot {verb} `{name}`: {}", reason(error));
}

/// An error's text without the "(os error 2)" that means nothing to a script's user.
pub(crate) fn reason(error: &io::Error) -> String {
    // Programs may look at the commonest reasons, which Windows has other words for.
    match error.kind() {
        _ if cfg!(unix) || error.get_ref().is_some() => {}
        ErrorKind::NotFound => return "No such file or directory".into(),
        ErrorKind::PermissionDenied => return "Permission denied".into(),
        _ => {}
    }
    let mut text = error.to_string();
    text.truncate(text.rfind(" (os error ").unwrap_or(text.len()));
    text
}
