//! Floats as people and other programs write them, which is more than the assembler takes.

use crsn::sexp;

/// A finite number that is too large for a float is no float, rather than an infinity.
pub(crate) fn read(text: &str) -> Option<f64> {
    sexp::parse_float(text).or_else(|| match text.strip_prefix('-') {
        Some(magnitude) => other_form(magnitude).map(|magnitude| -magnitude),
        None => other_form(text),
    })
}

fn other_form(magnitude: &str) -> Option<f64> {
    match magnitude.to_ascii_lowercase().as_str() {
        "inf" | "infinity" => Some(f64::INFINITY),
        "nan" => Some(f64::NAN),
        fraction if fraction.strip_prefix('.').is_some_and(starts_with_digit) => {
            sexp::parse_float(&format!("0{fraction}"))
        }
        other => hexadecimal(other.strip_prefix("0x")?),
    }
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

/// What follows the `0x` in C's `%a`: hex digits, then `p` and a power of two.
fn hexadecimal(text: &str) -> Option<f64> {
    let (digits, power) = text.split_once('p')?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let digits = format!("{whole}{fraction}");
    let significand = u128::from_str_radix(&digits, 16).ok().filter(|_| !digits.contains('+'))?;
    let fraction_bits = i32::try_from(fraction.len()).ok()?.checked_mul(4)?;
    let power = power.parse::<i32>().ok()?.checked_sub(fraction_bits)?;
    Some(libm::scalbn(significand as f64, power)).filter(|value| value.is_finite())
}
