//! Numbers as text. The usual cases avoid `std::fmt`, which would take most of a report's time.

use std::fmt::Write;

use crate::operand::Style;

/// `places` is an integer's least number of digits, or a float's decimals.
pub(super) fn write(text: &mut String, value: u64, style: Style, places: Option<usize>) {
    let width = places.unwrap_or(0);
    match (style, places) {
        (Style::Int, _) if value.cast_signed() < 0 => {
            text.push('-');
            decimal(text, value.wrapping_neg(), width);
        }
        (Style::Int | Style::Uint, _) => decimal(text, value, width),
        (Style::Hex, _) => power_of_two(text, value, 4, width),
        (Style::Bin, _) => power_of_two(text, value, 1, width),
        // Writing to a `String` cannot fail.
        (Style::Float, None) => _ = write!(text, "{:?}", f64::from_bits(value)),
        (Style::Float, Some(decimals)) => fixed(text, f64::from_bits(value), decimals),
        (Style::Sci, _) => scientific(text, f64::from_bits(value), places.unwrap_or(6)),
    }
}

/// As C's `%0*.*f`.
pub(super) fn padded_float(text: &mut String, value: f64, decimals: usize, width: usize) {
    _ = match name_in_c(value) {
        Some(name) => write!(text, "{name:>width$}"),
        None => write!(text, "{value:0width$.decimals$}"),
    };
}

/// As C's `%.*e`, whose exponent has a sign and at least two digits.
fn scientific(text: &mut String, value: f64, decimals: usize) {
    if let Some(name) = name_in_c(value) {
        return text.push_str(name);
    }
    let plain = format!("{value:.decimals$e}");
    let (digits, exponent) = plain.split_once('e').expect("a finite number has an exponent");
    let (sign, power) = exponent.strip_prefix('-').map_or(('+', exponent), |power| ('-', power));
    _ = write!(text, "{digits}e{sign}{power:0>2}");
}

/// The word for what is no finite number. A NaN's sign depends on the processor, so it is left out.
fn name_in_c(value: f64) -> Option<&'static str> {
    match value {
        f64::INFINITY => Some("inf"),
        f64::NEG_INFINITY => Some("-inf"),
        _ => value.is_nan().then_some("nan"),
    }
}

fn decimal(text: &mut String, value: u64, width: usize) {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(value);
    (digits.len()..width).for_each(|_| text.push('0'));
    text.push_str(digits);
}

fn power_of_two(text: &mut String, value: u64, bits: u32, width: usize) {
    let count = (value | 1).ilog2() / bits + 1;
    (count as usize..width).for_each(|_| text.push('0'));
    for place in (0..count).rev() {
        let digit = value >> (place * bits) & ((1 << bits) - 1);
        text.push(b"0123456789abcdef"[digit as usize].into());
    }
}

fn fixed(text: &mut String, value: f64, decimals: usize) {
    let Some((scaled, unit)) = scale(value, decimals) else {
        _ = write!(text, "{value:.decimals$}");
        return;
    };
    if value.is_sign_negative() {
        text.push('-');
    }
    decimal(text, scaled / unit, 0);
    if decimals > 0 {
        text.push('.');
        decimal(text, scaled % unit, decimals);
    }
}

/// The magnitude times ten to the `decimals`, rounded exactly with ties to even, and that power.
/// `None` where 128 bits are too few.
fn scale(value: f64, decimals: usize) -> Option<(u64, u64)> {
    const FRACTION_BITS: u64 = 52;
    const BIAS: u64 = 1023;
    let unit = 10u64.checked_pow(u32::try_from(decimals).ok()?)?;
    let bits = value.abs().to_bits();
    let shift = (BIAS + FRACTION_BITS).checked_sub(bits >> FRACTION_BITS)?;
    if !(1..128).contains(&shift) {
        return None;
    }
    let significand = bits & ((1 << FRACTION_BITS) - 1) | 1 << FRACTION_BITS;
    let product = u128::from(significand) * u128::from(unit);
    let is_odd = product >> shift & 1;
    let rounded = (product + (1 << (shift - 1)) - 1 + is_odd) >> shift;
    Some((u64::try_from(rounded).ok()?, unit))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(value: u64, style: Style, places: usize) -> String {
        let mut text = String::new();
        write(&mut text, value, style, Some(places));
        text
    }

    #[test]
    fn numbers_are_as_the_standard_library_writes_them() {
        let mut word = 1u64;
        for round in 0..40_000usize {
            word = word.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let value = word >> (round % 64);
            let places = round % 23;
            assert_eq!(text(value, Style::Uint, places), format!("{value:0places$}"));
            assert_eq!(text(value, Style::Hex, places), format!("{value:0places$x}"));
            assert_eq!(text(value, Style::Bin, places), format!("{value:0places$b}"));
            // Few bits over a power of two make many ties.
            let fraction = value as f64 / f64::from(1 << (round % 29));
            for float in [f64::from_bits(word), fraction, -fraction, fraction / 1e20] {
                let expected = format!("{float:.places$}");
                assert_eq!(text(float.to_bits(), Style::Float, places), expected);
            }
        }
    }
}
