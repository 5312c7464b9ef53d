//! The values of numbers, characters and escapes.

pub(super) const ESCAPES: &str =
    r#"the escapes are \n \r \t \a \b \f \v \e \\ \' \" \? \OOO \xHH \uHHHH \UHHHHHHHH \u{H…}"#;

/// A word that spells out a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Literal {
    Integer { value: u64, negative: bool },
    Float(f64),
    Character(char),
}

impl Literal {
    pub fn value(self) -> u64 {
        match self {
            Self::Integer { value, .. } => value,
            Self::Float(value) => value.to_bits(),
            Self::Character(c) => c.into(),
        }
    }

    /// Whether the word is meant as a literal, be it a good or a bad one.
    pub fn is_attempted(word: &str) -> bool {
        let unsigned = word.strip_prefix('-').unwrap_or(word);
        word.starts_with('\'') || unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '#')
    }

    pub fn parse(word: &str) -> Result<Self, &'static str> {
        if word.starts_with('\'') { character(word).map(Self::Character) } else { number(word) }
    }
}

/// An integer as the assembler reads one: decimal, `0x`, `#` or `0b`, from -2^63 to 2^64-1.
pub fn parse_integer(text: &str) -> Option<u64> {
    match number(text) {
        Ok(Literal::Integer { value, .. }) => Some(value),
        _ => None,
    }
}

/// A float as the assembler reads one, or an integer as the nearest float.
pub fn parse_float(text: &str) -> Option<f64> {
    match number(text) {
        Ok(Literal::Float(value)) => Some(value),
        Ok(Literal::Integer { value, negative: true }) => Some(-(value.wrapping_neg() as f64)),
        Ok(Literal::Integer { value, negative: false }) => Some(value as f64),
        _ => float(text).ok(),
    }
}

const NOT_A_NUMBER: &str =
    "this is not a number: they look like 42, -7, 0x2a, #2a, 0b101, 2.5 or 1e9";

fn number(word: &str) -> Result<Literal, &'static str> {
    let negative = word.starts_with('-');
    let body = &word[usize::from(negative)..];
    let (radix, digits) = match body.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &body[2..]),
        [b'0', b'b' | b'B', ..] => (2, &body[2..]),
        [b'#', ..] if !negative => (16, &body[1..]),
        bytes if bytes.iter().any(|byte| matches!(byte, b'.' | b'e' | b'E')) => {
            return float(word).map(Literal::Float);
        }
        _ => (10, body),
    };
    if !is_digits(digits, radix) {
        return Err(NOT_A_NUMBER);
    }
    let magnitude = digits
        .chars()
        .filter_map(|c| c.to_digit(radix))
        .try_fold(0u64, |sum, digit| sum.checked_mul(radix.into())?.checked_add(digit.into()))
        .filter(|&magnitude| !negative || magnitude <= 1 << 63)
        .ok_or("this integer is out of range: the limits are -2^63 and 2^64-1")?;
    Ok(Literal::Integer {
        value: if negative { magnitude.wrapping_neg() } else { magnitude },
        negative,
    })
}

/// Digits, with `_` only between them.
fn is_digits(text: &str, radix: u32) -> bool {
    let digit = |c: char| c.is_digit(radix);
    text.starts_with(digit) && text.ends_with(digit) && text.chars().all(|c| c == '_' || digit(c))
}

fn float(word: &str) -> Result<f64, &'static str> {
    let body = word.strip_prefix('-').unwrap_or(word);
    let is_plain = body.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let groups_are_digits = is_plain
        || (body.split(['.', 'e', 'E', '+', '-'])).all(|it| it.is_empty() || is_digits(it, 10));
    if !body.starts_with(|c: char| c.is_ascii_digit()) || !groups_are_digits {
        return Err(NOT_A_NUMBER);
    }
    let digits = if is_plain { word } else { &word.replace('_', "") };
    let value: f64 = digits.parse().map_err(|_| NOT_A_NUMBER)?;
    if value.is_finite() { Ok(value) } else { Err("this float is too large") }
}

/// The length of the one quoted character that `text` starts with, which may be `(`, `;` or a
/// space.
pub(crate) fn character_length(text: &str) -> Option<usize> {
    let inner = text.strip_prefix('\'')?;
    let length = match inner.chars().next()? {
        '\\' => escape(inner).map_or_else(|bad| bad.length, |(_, length)| length),
        c => c.len_utf8(),
    };
    inner[length..].starts_with('\'').then_some(length + 2)
}

fn character(word: &str) -> Result<char, &'static str> {
    if character_length(word) != Some(word.len()) {
        return Err(if word.ends_with(['’', '‘']) {
            "a curly quote stands where a straight one belongs"
        } else {
            "a character literal is one code point in single quotes; text takes double quotes"
        });
    }
    match word[1..].chars().next() {
        Some('\\') | None => escape(&word[1..]).map(|(c, _)| c).map_err(|bad| bad.message),
        Some(c) => Ok(c),
    }
}

pub(super) struct BadEscape {
    pub message: &'static str,
    pub length: usize,
}

/// The character that the escape at the start of `text` stands for, and the escape's length.
pub(super) fn escape(text: &str) -> Result<(char, usize), BadEscape> {
    let letter = text.chars().nth(1);
    let simple = match letter {
        Some('n') => '\n',
        Some('r') => '\r',
        Some('t') => '\t',

        Some('a') => '\x07',
        Some('b') => '\x08',
        Some('f') => '\x0c',
        Some('v') => '\x0b',
        Some('e') => '\x1b',
        Some(c @ ('\\' | '\'' | '"' | '?')) => c,
        Some('0'..='7') => {
            let digits = leading_digits(&text[1..], 8, 3);
            return code_point(Some(digits), 8, 1 + digits.len());
        }
        Some('x') => {
            let digits = leading_digits(&text[2..], 16, 2);
            return code_point(Some(digits), 16, 2 + digits.len());
        }
        Some('u') if text[2..].starts_with('{') => {
            let end = 3 + leading_digits(&text[3..], 16, usize::MAX).len();
            return code_point(text[end..].starts_with('}').then(|| &text[3..end]), 16, end + 1);
        }
        Some('u') => return code_point(text.get(2..6), 16, 6),
        Some('U') => return code_point(text.get(2..10), 16, 10),
        _ => {
            return Err(BadEscape {
                message: "unknown escape",
                length: 1 + letter.map_or(0, char::len_utf8),
            });
        }
    };
    Ok((simple, 2))
}

fn leading_digits(text: &str, radix: u32, most: usize) -> &str {
    &text[..text.chars().take(most).take_while(|c| c.is_digit(radix)).count()]
}

fn code_point(digits: Option<&str>, radix: u32, length: usize) -> Result<(char, usize), BadEscape> {
    let digits = digits
        .filter(|digits| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit()))
        .ok_or(BadEscape { message: "this escape lacks its hex digits", length: 2 })?;
    let c = u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
    c.map(|c| (c, length))
        .ok_or(BadEscape { message: "this escape is a surrogate or no code point", length })
}
