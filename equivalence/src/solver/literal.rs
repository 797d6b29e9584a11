//! Our scalars as SMT-LIB terms.

use dashu::base::Sign;
use dashu::integer::IBig;
use dashu::rational::RBig;

/// SMT-LIB has no characters above this.
pub const LAST_CHARACTER: char = '\u{2FFFF}';

pub fn integer(number: &IBig) -> String {
    match number.clone().into_parts() {
        (Sign::Positive, size) => size.to_string(),
        (Sign::Negative, size) => format!("(- {size})"),
    }
}

/// Of the sort `Real`.
pub fn rational(number: &RBig) -> String {
    let (sign, size) = number.numerator().clone().into_parts();
    let size = match number.denominator() {
        one if one.is_one() => format!("{size}.0"),
        denominator => format!("(/ {size}.0 {denominator}.0)"),
    };
    if sign == Sign::Negative { format!("(- {size})") } else { size }
}

/// `None` if it has a character above [`LAST_CHARACTER`].
pub fn string(text: &str) -> Option<String> {
    let spelt = text.chars().map(|one| match one {
        ' '..='~' if !matches!(one, '"' | '\\') => Some(one.to_string()),
        ..=LAST_CHARACTER => Some(format!("\\u{{{:x}}}", u32::from(one))),
        _ => None,
    });
    Some(format!("\"{}\"", spelt.collect::<Option<String>>()?))
}
