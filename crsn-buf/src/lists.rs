//! Reading back what the item `list` writes.

use crsn::extension::{
    Args, Contents, Form, MapKey, Opcode, Outcome, Param, Reply, Syntax, TEXT, ValueKind, WR,
};
use crsn::sexp::Sexp;
use crsn::{Context, Flags, Handle};

use crate::key::Key;
use crate::map::{Entry, Map};

const KIND: Param = Param::custom("KIND", parse_kind).optional();

pub(crate) const OPCODES: &[Opcode] =
    &[Opcode::new("unlist", &[Form::new(&[WR.new_object(), TEXT, KIND])], |b| b.call(unlist))
        .flags("inval, with the value 0, if the text is no list or map of that kind")
        .fails_if("the text is no such list")
        .help(
            "Reads what the item `list` writes, as a new buffer or map. KIND is `int`, the \
             default, `float` or `str`; with `str`, each value is a new buffer too.",
        )
        .example("(unlist r0 \"[3, 1, 2]\")\n(bfsort @r0)\n(print (list @r0))\n;; out: [1, 2, 3]")];

/// A kind's operand is its index here.
const KINDS: [ValueKind; 3] = [ValueKind::Int, ValueKind::Float, ValueKind::Str];

fn parse_kind(syntax: &mut Syntax<'_, '_>, sexp: &Sexp) -> Result<(), String> {
    let kind = ValueKind::from_name(sexp.word().unwrap_or_default())?;
    let index = KINDS.iter().position(|&known| known == kind).ok_or("this kind cannot be read")?;
    syntax.push_constant(index as u64);
    Ok(())
}

fn unlist(context: &mut Context, args: Args<'_>) -> Outcome {
    let text = args.text(context, 1)?;
    let kind = args.optional(2).map_or(ValueKind::Int, |index| KINDS[index as usize]);
    match Contents::parse(&text, Some(kind)) {
        Some(contents) => context.create_contents(&contents).map(Reply::handle),
        None => Ok(Reply::values([0]).with_flags(Flags::INVAL)),
    }
}

pub(crate) fn create_map(
    context: &mut Context,
    keys: &[MapKey<'_>],
    values: &[u64],
) -> Outcome<Handle> {
    let mut map = Map::new();
    for (key, &value) in keys.iter().zip(values) {
        let key = match key {
            MapKey::Number(number) => Key::Number(*number),
            MapKey::Text(text) => Key::of_text(text).to_owned(),
        };
        // The whole map is counted when it is created.
        context.allocate_with(0, || map.reserve())?;
        map.push(Entry { key, value: value.into() });
    }
    context.create(map)
}
