//! Numbers from text, and letter case.

use crsn::extension::{Args, Form, Opcode, Outcome, Reads, Reply, Scope, TEXT, WR};
use crsn::{Flags, sexp};

use crate::bits::unary;
use crate::float_text;
use crate::integer::{UNARY, V};

pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("parse", &[Form::new(&[WR.integer(), TEXT])], |b| {
        b.call_with(|scope: Scope<'_, Reads>, args| {
            match plain_digits(args.text_words(&scope, 1)?) {
                Some(value) => Ok(Reply::int(value)),
                None => parse(scope, args, |text| sexp::parse_integer(text).map(Reply::int)),
            }
        });
    })
    .flags("V(result); for other text inval alone, and nothing is written")
    .fails_if("the text is no number")
    .help("Reads an integer as the assembler does. Space around it and a leading `+` are allowed.")
    .example("(parse r0 \" 0x2a \")\n(print r0)\n;; out: 42"),
    Opcode::new("fparse", &[Form::new(&[WR.float(), TEXT])], |b| {
        b.call_with(|scope, args| {
            parse(scope, args, |text| float_text::read(text).map(Reply::float))
        });
    })
    .flags("F(result); for other text inval alone, and nothing is written")
    .fails_if("the text is no number")
    .help(
        "Reads a float, or an integer as a float, also in the forms `.5`, `inf`, `NaN` and \
         `0x1.8p3`. Space around it and a leading `+` are allowed.",
    )
    .example("(fparse r0 \"3\")\n(print (float r0))\n;; out: 3.0"),
    Opcode::new("upper", UNARY, |b| unary(b, |b, c| b.pure(upper, c, c)))
        .flags(V)
        .help("Gives a code point in upper case, or unchanged where that is not one code point.")
        .example("(upper r0 'é')\n(print (char r0))\n;; out: É"),
    Opcode::new("lower", UNARY, |b| unary(b, |b, c| b.pure(lower, c, c)))
        .flags(V)
        .help("Gives a code point in lower case, or unchanged where that is not one code point.")
        .example("(lower r0 'Q')\n(print (char r0))\n;; out: q"),
];

fn parse(mut scope: Scope<'_, Reads>, args: Args<'_>, read: fn(&str) -> Option<Reply>) -> Outcome {
    let mut room = [0; 24];
    let text = match ascii_into(&mut room, args.text_words(&scope, 1)?) {
        Some(text) => text.into(),
        None => scope.text(args, 1)?,
    };
    let text = text.trim();
    // Typeset text, and the numbers of some locales, have the true minus sign.
    let number = match text.strip_prefix('\u{2212}') {
        Some(rest) => &format!("-{rest}"),
        None => text.strip_prefix('+').filter(|rest| !rest.starts_with('-')).unwrap_or(text),
    };
    Ok(read(number).unwrap_or(Reply::flags(Flags::INVAL)))
}

/// The usual integer: decimal digits alone, too few to overflow.
#[inline]
fn plain_digits(words: &[u64]) -> Option<u64> {
    let digit = |word: u64| word.checked_sub(b'0'.into()).filter(|&digit| digit < 10);
    let words = Some(words).filter(|words| (1..20).contains(&words.len()))?;
    words.iter().try_fold(0, |sum, &word| Some(sum * 10 + digit(word)?))
}

/// The text of the usual number, without the allocator.
fn ascii_into<'a>(room: &'a mut [u8], words: &[u64]) -> Option<&'a str> {
    let room = room.get_mut(..words.len())?;
    for (byte, &word) in room.iter_mut().zip(words) {
        *byte = u8::try_from(word).ok().filter(u8::is_ascii)?;
    }
    str::from_utf8(room).ok()
}

fn upper(value: u64, _: u64) -> u64 {
    match u8::try_from(value) {
        Ok(byte) if byte.is_ascii() => byte.to_ascii_uppercase().into(),
        _ => change_case(value, char::to_uppercase),
    }
}

fn lower(value: u64, _: u64) -> u64 {
    match u8::try_from(value) {
        Ok(byte) if byte.is_ascii() => byte.to_ascii_lowercase().into(),
        _ => change_case(value, char::to_lowercase),
    }
}

#[inline(never)]
fn change_case<I: ExactSizeIterator<Item = char>>(value: u64, convert: impl Fn(char) -> I) -> u64 {
    let converted = u32::try_from(value).ok().and_then(char::from_u32).map(convert);
    converted
        .filter(|chars| chars.len() == 1)
        .and_then(|mut chars| chars.next())
        .map_or(value, u64::from)
}
