//! Integers as text: reading them from data, and writing them in groups.

use num_bigint::{BigInt, BigUint, Sign};

/// Up to this many digits, the quadratic conversion is the quicker one.
const SHORT_DIGITS: usize = 2048;

/// Unicode's general category Sc.
fn is_currency(c: char) -> bool {
    matches!(c, '$' | '\u{a2}'..='\u{a5}' | '\u{58f}' | '\u{60b}' | '\u{7fe}' | '\u{7ff}' | '\u{9f2}' | '\u{9f3}'
        | '\u{9fb}' | '\u{af1}' | '\u{bf9}' | '\u{e3f}' | '\u{17db}' | '\u{20a0}'..='\u{20c1}' | '\u{a838}'
        | '\u{fdfc}' | '\u{fe69}' | '\u{ff04}' | '\u{ffe0}' | '\u{ffe1}' | '\u{ffe5}' | '\u{ffe6}'
        | '\u{11fdd}'..='\u{11fe0}' | '\u{1e2ff}' | '\u{1ecb0}')
}

/// Splits off `0b`, `0o` or `0x`.
pub fn radix_prefix(text: &[u8]) -> Option<(u32, &[u8])> {
    match text {
        [b'0', b'b' | b'B', rest @ ..] => Some((2, rest)),
        [b'0', b'o' | b'O', rest @ ..] => Some((8, rest)),
        [b'0', b'x' | b'X', rest @ ..] => Some((16, rest)),
        _ => None,
    }
}

/// An integer whose digits are known to be valid, but are not converted yet.
pub struct Digits {
    negative: bool,
    radix: u32,
    /// Most significant first, without leading zeros.
    values: Vec<u8>,
}

impl Digits {
    /// Gives `None` unless there is a digit, and nothing else.
    pub fn new(negative: bool, radix: u32, text: impl Iterator<Item = u8>) -> Option<Self> {
        let digits = text.map(|byte| char::from(byte).to_digit(radix).map(|digit| digit as u8));
        let mut values: Vec<u8> = digits
            .collect::<Option<_>>()
            .filter(|values: &Vec<u8>| !values.is_empty())?;
        values.drain(..values.iter().take_while(|&&digit| digit == 0).count());
        Some(Digits {
            negative,
            radix,
            values,
        })
    }

    /// Reads an integer as people write it in data: with separators, currency symbols, a sign and a radix prefix.
    pub fn from_data(text: &[u8]) -> Option<Self> {
        let is_formatting = |c: char| {
            matches!(c, ',' | '_' | ' ' | '\u{a0}' | '\u{2009}' | '\u{202f}') || is_currency(c)
        };
        let bare = str::from_utf8(text).ok()?.replace(is_formatting, "");
        let unsigned = bare.strip_prefix(['-', '+']).unwrap_or(&bare).as_bytes();
        let (radix, digits) = radix_prefix(unsigned).unwrap_or((10, unsigned));
        Digits::new(bare.starts_with('-'), radix, digits.iter().copied())
    }

    /// A lower bound of the value's size.
    pub fn least_bits(&self) -> u64 {
        (self.values.len().saturating_sub(1) as f64 * f64::from(self.radix).log2()) as u64
    }

    pub fn to_i128(&self) -> Option<i128> {
        let append =
            |n: i128, &digit: &u8| n.checked_mul(self.radix.into())?.checked_add(digit.into());
        self.values
            .iter()
            .try_fold(0, append)
            .map(|n| if self.negative { -n } else { n })
    }

    pub fn to_big(&self) -> BigInt {
        BigInt::from_biguint(
            if self.negative {
                Sign::Minus
            } else {
                Sign::Plus
            },
            convert(&self.values, self.radix),
        )
    }
}

fn convert(digits: &[u8], radix: u32) -> BigUint {
    if digits.len() <= SHORT_DIGITS || radix.is_power_of_two() {
        return BigUint::from_radix_be(digits, radix).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    convert(high, radix) * BigUint::from(radix).pow(low.len() as u32) + convert(low, radix)
}

/// Writes an atom as Hoon does: `1.048.576`, `0xa00.00c1`, `0b1.0101`.
pub fn grouped(u: &BigUint, radix: u32) -> String {
    let (prefix, group) = match radix {
        2 => ("0b", 4),
        16 => ("0x", 4),
        _ => ("", 3),
    };
    let digits = u.to_str_radix(radix);
    let mut text = String::from(prefix);
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(group) {
            text.push('.');
        }
        text.push(digit);
    }
    text
}
