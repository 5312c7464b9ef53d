//! Option values with units.

use std::time::Duration;

/// A number that may have decimals, and its unit in lower case.
fn quantity(text: &str) -> Option<(f64, String)> {
    let text = text.trim().replace('_', "");
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let number = number
        .trim()
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite() && number.is_sign_positive())?;
    Some((number, unit.to_lowercase()))
}

pub(super) fn cycle_time(text: &str) -> Result<Duration, &'static str> {
    const EXPECTED: &str =
        "expected a time such as 100, 2.5ms or 1s, or a rate such as 60Hz or 1MHz";
    let (number, unit) = quantity(text).ok_or(EXPECTED)?;
    let seconds = match unit.as_str() {
        "s" => number,
        // `1M` reads as a megahertz to some, so it is refused rather than taken for a millisecond.
        "m" if text.contains('M') => return Err(EXPECTED),
        "m" | "ms" => number / 1e3,
        "" | "u" | "us" | "µs" | "μs" => number / 1e6,
        "ns" => number / 1e9,
        "hz" | "khz" | "mhz" if number == 0.0 => 0.0,
        "hz" => 1.0 / number,
        "khz" => 1e-3 / number,
        "mhz" => 1e-6 / number,
        _ => return Err(EXPECTED),
    };
    Duration::try_from_secs_f64(seconds).map_err(|_| "that is too slow")
}

pub(super) fn size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected bytes, or a size such as 512K, 64M or 2G";
    let (number, unit) = quantity(text).ok_or(EXPECTED)?;
    let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(&unit);
    let power =
        ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix).ok_or(EXPECTED)?;
    Ok((number * 1024f64.powi(power as i32)) as u64)
}

pub(super) fn count(text: &str) -> Result<u64, &'static str> {
    let text = text.trim();
    crsn::sexp::parse_integer(text)
        .filter(|_| !text.starts_with('-'))
        .ok_or("expected a whole number, 0 or more")
}

pub(super) fn seed(text: &str) -> Result<u64, &'static str> {
    crsn::sexp::parse_integer(text.trim()).ok_or("expected a whole number")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cycle_times_and_rates() {
        for (text, nanoseconds) in [
            ("0", 0),
            ("0Hz", 0),
            ("100", 100_000),
            (" 2.5", 2_500),
            ("1s", 1_000_000_000),
            ("3m", 3_000_000),
            ("3ms", 3_000_000),
            ("7u", 7_000),
            ("250ns", 250),
            ("100Hz", 10_000_000),
            ("2.5 kHz", 400_000),
            ("10MHz", 100),
        ] {
            assert_eq!(cycle_time(text), Ok(Duration::from_nanos(nanoseconds)), "{text}");
        }
        for text in ["", "fast", "-1", "1h", "1M", "nan", "inf", "1e400", "1e30s"] {
            assert!(cycle_time(text).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes() {
        for (text, bytes) in [
            ("0", 0),
            ("1000", 1000),
            ("1k", 1 << 10),
            ("64M", 64 << 20),
            ("1.5GiB", 3 << 29),
            ("2gb", 2 << 30),
        ] {
            assert_eq!(size(text), Ok(bytes), "{text}");
        }
        for text in ["", "M", "-1M", "12X"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
