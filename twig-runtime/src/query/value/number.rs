//! Numbers as XML Schema spells them.

use std::cmp::Ordering;
use std::str::FromStr;

pub(crate) fn is_blank(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// As XML Schema spells it.
#[inline]
pub(crate) fn parse_boolean(text: &str) -> Option<bool> {
    match trim(text) {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

/// Without XML's blank space at either end.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=u8::MAX, .., b'!'..=u8::MAX] | [b'!'..=u8::MAX] => text,
        _ => text.trim_matches(is_blank),
    }
}

/// An `xs:double` or `xs:float`. Rust's parser also takes `inf`, `infinity` and `nan`, in any case.
#[inline]
pub(crate) fn parse_float<F: FromStr>(text: &str) -> Option<F> {
    let text = trim(text);
    let numeral = matches!(text.as_bytes().last(), Some(b'0'..=b'9' | b'.'));
    if numeral || matches!(text, "INF" | "+INF" | "-INF" | "NaN") { text.parse().ok() } else { None }
}

/// NaN for text that is no number.
pub(crate) fn parse(text: &str) -> f64 {
    short_decimal(text.as_bytes()).or_else(|| parse_float(text)).unwrap_or(f64::NAN)
}

/// Up to 15 digits and a power of ten are both exact, so one division rounds correctly.
#[inline]
fn short_decimal(text: &[u8]) -> Option<f64> {
    if !(1..=15).contains(&text.len()) || text == b"." {
        return None;
    }
    let (mut digits, mut scale) = (0_i64, 0_i64);
    for &byte in text {
        match byte {
            b'0'..=b'9' => (digits, scale) = (digits * 10 + i64::from(byte - b'0'), scale * 10),
            b'.' if scale == 0 => scale = 1,
            _ => return None,
        }
    }
    Some(digits as f64 / scale.max(1) as f64)
}

/// The exact order of two numerals that round to the same double. One with an exponent is that double.
#[cold]
pub(crate) fn order_exactly(left: &str, right: &str) -> Ordering {
    fn parts(numeral: &str) -> (usize, &str, &str) {
        let digits = trim(numeral).trim_start_matches(['+', '-']).trim_start_matches('0');
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        (whole.len(), whole, fraction.trim_end_matches('0'))
    }
    match parts(left).cmp(&parts(right)) {
        _ if left.contains(['e', 'E']) || right.contains(['e', 'E']) => Ordering::Equal,
        order if trim(left).starts_with('-') => order.reverse(),
        order => order,
    }
}

/// To so many places after the point, with halves going up.
pub(crate) fn round(number: f64, places: i32) -> f64 {
    let scale = 10_f64.powi(places.abs());
    let scaled = if places < 0 { number / scale } else { number * scale };
    if !scaled.is_finite() || scaled.abs() >= (1_u64 << 52) as f64 {
        return number;
    }
    // Scaling may have rounded up to a half what lies just below it.
    let is_short = places > 0 && number.mul_add(scale, -scaled) < 0.0;
    let rest = scaled - scaled.floor();
    let whole = scaled.floor() + f64::from(rest > 0.5 || (rest == 0.5 && !is_short));
    if whole == 0.0 {
        0.0
    } else if places < 0 {
        whole * scale
    } else {
        whole / scale
    }
    .copysign(number)
}

/// A double, as XQuery prints it.
pub(crate) fn format(number: f64) -> String {
    if number.is_infinite() {
        return if number > 0.0 { "INF" } else { "-INF" }.to_owned();
    }
    if number.is_nan() || number == 0.0 || (1e-6..1e6).contains(&number.abs()) {
        return number.to_string();
    }
    let text = format!("{number:E}");
    if text.contains('.') { text } else { text.replace('E', ".0E") }
}

#[cfg(test)]
mod tests {
    #[test]
    fn short_decimals_round_as_the_general_parser_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let text: String = (0..rng.usize(0..18))
                .map(|_| rng.choice("01234567899.".chars().collect::<Vec<_>>()).unwrap())
                .collect();
            assert_eq!(super::parse(&text).to_bits(), text.parse().unwrap_or(f64::NAN).to_bits(), "{text}");
        }
    }
}
