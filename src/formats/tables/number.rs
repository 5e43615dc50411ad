//! Whole numbers as programs write them: `12`, `+12`, `12.0`, `1e+05`, `3.000e+00`.

use crate::formats::text::quoted;

/// numpy writes 24 characters.
pub const LONGEST_NUMBER: usize = 64;

/// The usual case, quickly.
#[inline]
pub fn plain(field: &[u8]) -> Option<u64> {
    let digit =
        |number: u64, byte: &u8| Some(number * 10 + u64::from(char::from(*byte).to_digit(10)?));
    (1..20).contains(&field.len()).then(|| field.iter().try_fold(0, digit))?
}

/// The exact value, or `u64::MAX` for any that is larger.
pub fn parse(field: &[u8]) -> Result<u64, String> {
    let refusal = |problem: &str| format!("{} {problem}", quoted(field));
    let not_a_number = || format!("expected a whole number from 0, but found {}", quoted(field));
    let text = str::from_utf8(field).map_err(|_| not_a_number())?;
    let text = text.strip_prefix('+').unwrap_or(text);
    let (mantissa, exponent) = match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, Some(exponent.parse::<i16>())),
        None => (text, None),
    };
    let exponent = exponent.transpose().map_err(|_| not_a_number())?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = whole.bytes().chain(fraction.bytes());
    if whole.is_empty() || !digits.clone().all(|byte| byte.is_ascii_digit()) {
        return Err(not_a_number());
    }
    if exponent.is_none() && fraction.len() == 3 && whole.len() <= 3 && !whole.starts_with('0') {
        return Err(refusal("may have a point between its thousands; write plain digits"));
    }

    let written = whole.len() + fraction.len();
    let before_point = whole.len().saturating_add_signed(exponent.unwrap_or(0).into());
    if digits.clone().skip(before_point).any(|digit| digit != b'0') {
        return Err(refusal("is not a whole number"));
    }
    let padded = digits.chain(std::iter::repeat(b'0')).take(before_point);
    let value =
        padded.fold(0u64, |n, digit| n.saturating_mul(10).saturating_add((digit - b'0').into()));

    // R and Java leave out only zeros. Spreadsheets and printf stop at a fixed number of digits.
    let is_from_spreadsheet = text.contains("E+") && (fraction.len() >= 2 || before_point > 11);
    let is_from_printf =
        written == 6 || (fraction.len() >= 2 && fraction.ends_with('0')) || written == 7;
    if before_point > written && value != 0 && (is_from_spreadsheet || is_from_printf) {
        return Err(refusal("may be rounded; save it with all of its digits"));
    }
    Ok(value)
}

/// A number that fills a table's cell. Where semicolons part the cells, `12,0` is 12.
#[inline]
pub fn in_cell(text: &[u8]) -> Result<u64, String> {
    match plain(text) {
        Some(number) => Ok(number),
        None if text.len() > LONGEST_NUMBER => {
            Err(format!("{} is too long for a number", quoted(text)))
        }
        None => parse(text.strip_suffix(b",0").or(text.strip_suffix(b",00")).unwrap_or(text)),
    }
}
