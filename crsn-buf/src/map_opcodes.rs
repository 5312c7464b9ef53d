//! The map instructions.

use crsn::extension::{Args, Form, INT, OBJ, Opcode, Outcome, Param, RD, Reply, TEXT, WR};
use crsn::{Context, Flags, Handle};

use crate::items::size;
use crate::map::{Entry, Key, KeyRef, Map, Position};

const KIND: &str = "map";
const NUMBER_KEY: Param = RD.named("key");
const TEXT_KEY: Param = TEXT.named("key");
/// The form with a number key is first, here and for `mapwr`.
const BY_KEY: &[Form] = &[Form::new(&[WR, OBJ, NUMBER_KEY]), Form::new(&[WR, OBJ, TEXT_KEY])];
const MISSING: Flags = Flags::INVAL.union(Flags::Z);
const KEYED_READ: &str = "V(value); for a missing key it is a failed read with inval and z";

pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("mkmap", &[Form::new(&[WR])], |b| {
        b.call(|context, _| context.create(Map::default()).map(Reply::handle))
    })
    .help(
        "Makes an empty hash map, from numbers or texts to values. It keeps its keys in the order \
         of insertion.",
    )
    .example(
        "(mkmap r0)\n(mapwr @r0 \"flour\" 500)\n(maprd r1 @r0 \"flour\")\n(print r1)\n;; out: 500",
    ),
    Opcode::new(
        "mapwr",
        &[Form::new(&[OBJ, NUMBER_KEY, RD]), Form::new(&[OBJ, TEXT_KEY, RD])],
        |b| b.call_unless_failed(write),
    )
    .help(
        "Sets a key's value. A text key is copied, and a key that is there already keeps its \
         place.",
    )
    .example(
        "(mkmap r0)\n(mapwr @r0 7 1)\n(mapwr @r0 7 2)\n(maprd r1 @r0 7)\n(print r1)\n;; out: 2",
    ),
    Opcode::new("maprd", BY_KEY, |b| {
        b.call(|context, args| {
            let value = |map: &Map, key: KeyRef<'_>| {
                map.find(key).1.map(|position| map.get(position).value)
            };
            Ok(with_key(context, args, 1, value)?.map_or(Reply::failed(MISSING), Reply::int))
        });
    })
    .flags(KEYED_READ)
    .help("Gives a key's value.")
    .example("(mkmap r0)\n(maprd r1 @r0 \"jam\" (inval? (print \"no jam\")))\n;; out: no jam"),
    Opcode::new("maprm", BY_KEY, |b| b.call_unless_failed(remove))
        .flags(KEYED_READ)
        .help("Takes out a key, and gives its value.")
        .example(
            "(mkmap r0)\n(mapwr @r0 1 10)\n(maprm r1 @r0 1)\n(mapsz r2 @r0)\n(print r1 \" \" r2)\n\
             ;; out: 10 0",
        ),
    Opcode::new("mapsz", &[Form::new(&[WR, OBJ])], |b| {
        b.call(|context, args| {
            let len = context.object::<Map>(args.handle(1), KIND)?.len();
            let flags = if len == 0 { Flags::EMPTY } else { Flags::empty() };
            Ok(Reply::int(len as u64).with_flags(flags))
        });
    })
    .flags("V(size), and empty if it is 0")
    .help("Gives the number of keys.")
    .example("(mkmap r0)\n(mapwr @r0 \"a\" 1)\n(mapsz r1 @r0)\n(print r1)\n;; out: 1"),
    Opcode::new("mapkey", &[Form::new(&[WR, OBJ, INT.named("index")])], |b| b.call(nth_key))
        .flags("V(result); out of range it is a failed read with ov, inval and z")
        .help(
            "Gives the key at an index of the order of insertion. A text key comes as a new \
             buffer.",
        )
        .example(
            "(mkmap r0)\n(mapwr @r0 \"b\" 1)\n(mapwr @r0 \"a\" 2)\n(mapkey r1 @r0 0)\n\
             (print (str @r1))\n;; out: b",
        ),
];

/// Looks at the map at operand `position` with the key that follows it, without copying a buffer.
#[inline(always)]
fn with_key<R>(
    context: &mut Context,
    args: Args<'_>,
    position: usize,
    look: impl FnOnce(&Map, KeyRef<'_>) -> R,
) -> Outcome<R> {
    let literal;
    let key = if args.form() == 0 {
        Key::Number(args.value(position + 1))
    } else if let Some(buffer) = args.buffer(position + 1) {
        context.charge(context.array(buffer)?.len())?;
        Key::of_text(context.array(buffer)?)
    } else {
        literal = args.code_points(context, position + 1)?;
        Key::of_text(&literal)
    };
    Ok(look(context.object(args.handle(position), KIND)?, key))
}

fn on_undo(
    context: &mut Context,
    map: Handle,
    bytes: usize,
    undo: impl FnOnce(&mut Map, &mut Context) -> Outcome<()> + Send + 'static,
) {
    context.on_undo(bytes, move |context| context.with_object(map, KIND, undo));
}

fn write(context: &mut Context, args: Args<'_>) -> Outcome {
    let handle = args.handle(0);
    let value = args.value(2);
    let (hash, found) = with_key(context, args, 0, Map::find)?;
    let written = context.with_object(handle, KIND, |map: &mut Map, context| {
        if let Some(position) = found {
            let old = map.replace(position, value);
            on_undo(context, handle, 0, move |map, _| {
                map.replace(position, old);
                Ok(())
            });
            return Ok(());
        }
        let key = if args.form() == 0 {
            Key::Number(args.value(1))
        } else {
            Key::of_text(&args.code_points(context, 1)?).to_owned()
        };
        let entry = Entry { key, value, hash };
        context.allocate_with(entry.bytes(), || map.reserve())?;
        let position = map.push(entry);
        on_undo(context, handle, 0, move |map, context| {
            take(map, context, position);
            Ok(())
        });
        Ok(())
    });
    written.map(|()| Reply::none())
}

fn take(map: &mut Map, context: &mut Context, position: Position) -> Entry {
    let entry = map.remove(position);
    context.release(entry.bytes());
    entry
}

fn remove(context: &mut Context, args: Args<'_>) -> Outcome {
    let handle = args.handle(1);
    let (_, Some(position)) = with_key(context, args, 1, Map::find)? else {
        return Ok(Reply::failed(MISSING));
    };
    context.with_object(handle, KIND, |map: &mut Map, context| {
        let entry = take(map, context, position);
        let value = entry.value;
        // Undoing goes by positions, so they must stay as they are while changes are recorded.
        if context.can_record(entry.bytes()) {
            on_undo(context, handle, entry.bytes(), move |map, context| {
                context.allocate(entry.bytes()).map(|()| map.restore(position, entry))
            });
        } else {
            map.tidy();
        }
        Ok(Reply::int(value))
    })
}

fn nth_key(context: &mut Context, args: Args<'_>) -> Outcome {
    context.with_object(args.handle(1), KIND, |map: &mut Map, context| {
        // Only the map's index of its holes changes, and no program can see that.
        context.on_undo(0, |_| Ok(()));
        match map.nth(size(args.value(2))).map(|position| map.get(position).key().text()) {
            None => Ok(Reply::failed(MISSING | Flags::OV)),
            Some(Err(key)) => Ok(Reply::int(key)),
            Some(Ok(key)) => context.create_array(&key).map(|handle| Reply::int(handle.value())),
        }
    })
}
