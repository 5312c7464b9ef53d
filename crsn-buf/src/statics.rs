//! Buffers that are found by name, so that a library can keep state without a global register.

use crsn::Context;
use crsn::extension::{Args, Form, Handle, Opcode, Outcome, Reply, STRING, WR};
use hashbrown::HashMap;

pub(crate) const OPCODES: &[Opcode] = &[BFSTATIC];

const BFSTATIC: Opcode = Opcode::new("bfstatic", &[Form::new(&[WR.handle(), STRING])], |b| {
    b.call(find)
})
.help(
    "Gives the machine's one buffer of this name, which starts empty, and does so again after \
         a `del`.",
)
.example(
    "(proc visit (bfstatic r0 \"visits\") (ld @r0 1) (bfsz r0 @r0) (ret r0))\n(call visit)\n\
         (call visit)\n(print res0)\n;; out: 2",
);

/// The names are literals, so the program's size bounds it.
#[derive(Default)]
struct Statics(HashMap<Box<str>, Handle>);

fn find(context: &mut Context, args: Args<'_>) -> Outcome {
    let name = args.text(context, 1)?;
    let known = context.state::<Statics>().0.get(&*name).copied();
    if let Some(handle) = known.filter(|&handle| context.array(handle).is_ok()) {
        return Ok(Reply::handle(handle));
    }
    let name = Box::<str>::from(name);
    let handle = context.create_zeroed(0)?;
    context.hold(handle);
    context.state::<Statics>().0.insert(name.clone(), handle);
    context.on_undo(name.len(), move |context| {
        let Statics(statics) = context.state();
        statics.remove(&name);
        statics.extend(known.map(|deleted| (name, deleted)));
        Ok(())
    });
    Ok(Reply::handle(handle))
}
