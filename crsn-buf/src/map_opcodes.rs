//! The map instructions.

use std::cell::Cell;

use crsn::extension::{
    Allocates, Args, Builder, Edits, Form, INT, OBJ, Opcode, Outcome, Param, Permission, RD, Reads,
    Reply, Scope, TEXT, WR,
};
use crsn::{Context, Flags, Handle};

use crate::items::size;
use crate::key::{Key, KeyRef, OwnedKey};
use crate::map::{Entry, Map, Position};

const KIND: &str = "map";
const NUMBER_KEY: Param = RD.named("key");
const TEXT_KEY: Param = TEXT.named("key");
const VALUE: Param = RD.or_string();
/// The form with a number key is first, here and for `mapwr`.
const BY_KEY: &[Form] = &[Form::new(&[WR, OBJ, NUMBER_KEY]), Form::new(&[WR, OBJ, TEXT_KEY])];
const MISSING: Flags = Flags::INVAL.union(Flags::Z);
const KEYED_READ: &str = "V(value); for a missing key it is a failed read with inval and z";

/// Calls a function that is generic over its [`KeyOperand`], with the kind that was written.
macro_rules! by_key {
    ($b:ident, $position:literal, $call:ident, $function:ident) => {
        match LiteralKey::at($b, $position) {
            Some(key) => $b.$call(move |scope, args| $function(scope, args, &key)),
            None if $b.form() == 0 => $b.$call(|scope, args| $function(scope, args, &NumberKey)),
            None => $b.$call(|scope, args| $function(scope, args, &BufferKey)),
        }
    };
}

pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("mkmap", &[Form::new(&[WR.new_object()])], |b| {
        b.call_with(|mut scope: Scope<'_, Allocates>, _| {
            scope.create(Map::new()).map(Reply::handle)
        })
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
        &[Form::new(&[OBJ, NUMBER_KEY, VALUE]), Form::new(&[OBJ, TEXT_KEY, VALUE])],
        |b| by_key!(b, 1, call_with_unless_failed, write),
    )
    .help(
        "Sets a key's value. A text key is copied, and a key that is there already keeps its \
         place.",
    )
    .example(
        "(mkmap r0)\n(mapwr @r0 7 1)\n(mapwr @r0 7 2)\n(maprd r1 @r0 7)\n(print r1)\n;; out: 2",
    ),
    Opcode::new("maprd", BY_KEY, |b| by_key!(b, 2, call_with, read))
        .flags(KEYED_READ)
        .may_miss()
        .help("Gives a key's value.")
        .example("(mkmap r0)\n(maprd r1 @r0 \"jam\" (inval? (print \"no jam\")))\n;; out: no jam"),
    Opcode::new("maprm", BY_KEY, |b| by_key!(b, 2, call_with_unless_failed, remove))
        .flags(KEYED_READ)
        .may_miss()
        .help("Takes out a key, and gives its value.")
        .example(
            "(mkmap r0)\n(mapwr @r0 1 10)\n(maprm r1 @r0 1)\n(mapsz r2 @r0)\n(print r1 \" \" r2)\n\
             ;; out: 10 0",
        ),
    Opcode::new("mapsz", &[Form::new(&[WR.integer(), OBJ])], |b| {
        b.call_with(|scope: Scope<'_, Reads>, args| {
            let len = scope.object::<Map>(args.handle(1), KIND)?.len();
            let flags = if len == 0 { Flags::EMPTY } else { Flags::empty() };
            Ok(Reply::int(len as u64).with_flags(flags))
        });
    })
    .flags("V(size), and empty if it is 0")
    .help("Gives the number of keys.")
    .example("(mkmap r0)\n(mapwr @r0 \"a\" 1)\n(mapsz r1 @r0)\n(print r1)\n;; out: 1"),
    Opcode::new("mapkey", &[Form::new(&[WR, OBJ, INT.named("index")])], |b| b.call_with(nth_key))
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

/// A way to write a key. Each gets code of its own, which has no test of the key's kind.
/// The map's handle is an instruction's first word, and the key's word, if any, the second.
trait KeyOperand {
    fn key<'a>(&'a self, context: &'a Context, args: Args<'_>) -> Outcome<KeyRef<'a>>;

    #[inline(always)]
    fn find<'a>(
        &self,
        scope: &'a mut Scope<'_, impl Permission>,
        args: Args<'_>,
    ) -> Outcome<Option<(Position, &'a Entry)>> {
        self.charge(scope, args)?;
        let key = self.key(scope, args)?;
        let map: &Map = scope.object(map_handle(args), KIND)?;
        // Each kind of key gets a search of its own.
        Ok(match key {
            Key::Number(number) => map.find(Key::Number(number)),
            Key::Short(packed) => map.find(Key::Short(packed)),
            Key::Text(text) => find_text(map, text),
        })
    }

    /// Counts the work of going through a long text.
    #[inline(always)]
    fn charge(&self, _: &mut Scope<'_, impl Permission>, _: Args<'_>) -> Outcome<()> {
        Ok(())
    }
}

#[inline(never)]
fn find_text<'a>(map: &'a Map, text: &[u64]) -> Option<(Position, &'a Entry)> {
    map.find(Key::Text(text))
}

struct NumberKey;

impl KeyOperand for NumberKey {
    #[inline(always)]
    fn key<'a>(&'a self, _: &'a Context, args: Args<'_>) -> Outcome<KeyRef<'a>> {
        let [_, number] = args.values();
        Ok(Key::Number(number))
    }
}

/// `(str @buffer)`, which is looked up without a copy.
struct BufferKey;

impl KeyOperand for BufferKey {
    #[inline(always)]
    fn key<'a>(&'a self, context: &'a Context, args: Args<'_>) -> Outcome<KeyRef<'a>> {
        let [_, buffer] = args.values();
        context.array(Handle::new(buffer)).map(Key::of_text)
    }

    #[inline(always)]
    fn charge(&self, scope: &mut Scope<'_, impl Permission>, args: Args<'_>) -> Outcome<()> {
        let [_, buffer] = args.values();
        scope.charge(scope.array(Handle::new(buffer))?.len())
    }
}

/// A string, which is made into a key at assembly.
struct LiteralKey {
    key: OwnedKey,
    len: usize,
}

impl LiteralKey {
    fn at(b: &Builder<'_>, position: usize) -> Option<Self> {
        let text: Vec<u64> = b.literal(position)?.chars().map(u64::from).collect();
        Some(Self { key: Key::of_text(&text).to_owned(), len: text.len() })
    }
}

impl KeyOperand for LiteralKey {
    #[inline(always)]
    fn key<'a>(&'a self, _: &'a Context, _: Args<'_>) -> Outcome<KeyRef<'a>> {
        Ok(self.key.borrow())
    }

    #[inline(always)]
    fn charge(&self, scope: &mut Scope<'_, impl Permission>, _: Args<'_>) -> Outcome<()> {
        scope.charge(self.len)
    }
}

#[inline(always)]
fn map_handle(args: Args<'_>) -> Handle {
    Handle::new(args.values::<1>()[0])
}

#[inline(always)]
fn on_undo(
    scope: &mut Scope<'_, impl Permission>,
    map: Handle,
    bytes: usize,
    undo: impl FnOnce(&mut Map, &mut Context) -> Outcome<()> + Send + 'static,
) {
    scope.on_undo(bytes, move |context| context.with_object(map, KIND, undo));
}

#[inline(always)]
fn read(mut scope: Scope<'_, Reads>, args: Args<'_>, key: &impl KeyOperand) -> Outcome {
    let found = key.find(&mut scope, args)?;
    Ok(found.map_or(Reply::failed(MISSING), |(_, entry)| Reply::int(entry.value.get())))
}

#[inline(always)]
fn write(mut scope: Scope<'_, Edits>, args: Args<'_>, key: &impl KeyOperand) -> Outcome {
    let Some((position, entry)) = key.find(&mut scope, args)? else {
        return insert(scope, args, key);
    };
    let old = entry.value.replace(args.value(2));
    on_undo(&mut scope, map_handle(args), 0, move |map, _| {
        map.get(position).value.set(old);
        Ok(())
    });
    Ok(Reply::none())
}

#[inline(never)]
fn insert(mut scope: Scope<'_, Edits>, args: Args<'_>, key: &impl KeyOperand) -> Outcome {
    let handle = map_handle(args);
    key.charge(&mut scope, args)?;
    let key = key.key(&scope, args)?;
    let bytes = key.bytes();
    let entry = Entry { key: key.to_owned(), value: Cell::new(args.value(2)) };
    scope.with_object(handle, KIND, |map: &mut Map, mut scope| {
        scope.allocate_with(bytes, || map.reserve())?;
        let position = map.push(entry);
        on_undo(&mut scope, handle, 0, move |map, context| {
            context.release(map.remove(position).bytes());
            Ok(())
        });
        Ok(Reply::none())
    })
}

fn remove(mut scope: Scope<'_, Edits>, args: Args<'_>, key: &impl KeyOperand) -> Outcome {
    let handle = map_handle(args);
    let Some((position, _)) = key.find(&mut scope, args)? else {
        return Ok(Reply::failed(MISSING));
    };
    scope.with_object(handle, KIND, |map: &mut Map, mut scope| {
        let entry = map.remove(position);
        let value = entry.value.get();
        scope.release(entry.bytes());
        // Undoing goes by positions, so they must stay as they are while changes are recorded.
        if scope.can_record(entry.bytes()) {
            on_undo(&mut scope, handle, entry.bytes(), move |map, context| {
                context.allocate(entry.bytes()).map(|()| map.restore(position, entry))
            });
        } else {
            map.tidy();
        }
        Ok(Reply::int(value))
    })
}

fn nth_key(mut scope: Scope<'_, Allocates>, args: Args<'_>) -> Outcome {
    let [handle, index] = args.values();
    scope.with_object(Handle::new(handle), KIND, |map: &mut Map, mut scope| {
        // Only the map's index of its holes changes, and no program can see that.
        scope.on_undo(0, |_| Ok(()));
        match map.nth(size(index)).map(|position| map.get(position).key.borrow().text()) {
            None => Ok(Reply::failed(MISSING | Flags::OV)),
            Some(Err(key)) => Ok(Reply::int(key)),
            Some(Ok(key)) => scope.create_array(&key).map(|handle| Reply::int(handle.value())),
        }
    })
}
