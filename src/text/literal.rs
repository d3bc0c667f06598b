//! The forms of literals: what a name means when it is not in the dictionary.

use num_bigint::BigInt;

use crate::bits::text::{Digits, radix_prefix};
use crate::machine::dictionary::{Kind, Wordlist};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Machine, Variable};

pub enum Literal {
    Cell(Cell),
    /// With the number of digits after the point.
    Double(i128, Cell),
    Float(f64),
    Big(BigInt),
    /// Magnitude and bits per unit.
    Offset(Cell, Cell),
    String(Vec<u8>),
}

impl Literal {
    /// The names by which the bundled source knows the results of `kind`, from 1.
    pub const KINDS: [&str; 5] = [
        "cell-literal",
        "double-literal",
        "float-literal",
        "big-literal",
        "offset-literal",
    ];

    pub fn kind(&self) -> Cell {
        match self {
            Literal::String(_) => 0,
            Literal::Cell(_) => 1,
            Literal::Double(..) => 2,
            Literal::Float(_) => 3,
            Literal::Big(_) => 4,
            Literal::Offset(..) => 5,
        }
    }
}

/// Reads any literal but a string, which may be longer than one name.
pub fn recognise(text: &[u8], machine: &Machine) -> Outcome<Option<Literal>> {
    // Prefixed numbers must work even when `base` is nonsense, so that it can be set again.
    let base = machine.get(Variable::Base).clamp(0, 37) as u32 % 37;
    if let Some(x) = plain_number(text, base).or_else(|| character(text)) {
        return Ok(Some(Literal::Cell(x)));
    }
    if let Some(number) = number(text, base)? {
        return Ok(Some(number));
    }
    if let Some(r) = float_literal(text).filter(|_| base == 10) {
        return Ok(Some(Literal::Float(r)));
    }
    if let Some(big) = big(text, base, machine)? {
        return Ok(Some(Literal::Big(big)));
    }
    if let Some(r) = scaled_float(text).filter(|_| base == 10 && machine.reads_si_prefixes) {
        return Ok(Some(Literal::Float(r)));
    }
    offset(text, base, machine)
}

/// A float with an SI prefix in place of its point, or after it: `1k5` or `1.5k`. Gforth writes `X` for exa.
fn scaled_float(text: &[u8]) -> Option<f64> {
    #[rustfmt::skip]
    const PREFIXES: [(char, i8); 23] = [
        ('Q', 30), ('R', 27), ('Y', 24), ('Z', 21), ('X', 18), ('P', 15), ('T', 12), ('G', 9), ('M', 6), ('k', 3),
        ('h', 2), ('d', -1), ('%', -2), ('m', -3), ('u', -6), ('n', -9), ('p', -12), ('f', -15), ('a', -18),
        ('z', -21), ('y', -24), ('r', -27), ('q', -30),
    ];
    let text = str::from_utf8(text).ok()?;
    let split = |(prefix, exponent)| Some((text.split_once(prefix)?, exponent));
    let ((whole, fraction), exponent) = PREFIXES.into_iter().find_map(split)?;
    let point = if fraction.is_empty() { "" } else { "." };
    let has_digit = whole.ends_with(|c: char| c.is_ascii_digit());
    format!("{whole}{point}{fraction}e{exponent}")
        .parse()
        .ok()
        .filter(|_| has_digit)
}

/// The commonest literal: only digits, and too few to overflow in any base.
fn plain_number(text: &[u8], base: u32) -> Option<Cell> {
    const MOST_DIGITS: usize = 12;
    let digit = |byte: u8| char::from(byte).to_digit(base).map(Cell::from);
    let is_short = base >= 2 && (1..=MOST_DIGITS).contains(&text.len());
    is_short.then(|| {
        text.iter()
            .try_fold(0, |n, &byte| Some(n * Cell::from(base) + digit(byte)?))
    })?
}

fn character(text: &[u8]) -> Option<Cell> {
    let quoted = text.strip_prefix(b"'")?;
    let inner = quoted
        .strip_suffix(b"'")
        .filter(|inner| !inner.is_empty())
        .unwrap_or(quoted);
    if let [byte] = inner {
        return Some((*byte).into());
    }
    let mut characters = str::from_utf8(inner).ok()?.chars();
    characters
        .next()
        .filter(|_| characters.next().is_none())
        .map(|c| u32::from(c).into())
}

/// Splits a number into sign, radix and digits. `0b` and the like count only if they are no digits in `base`.
fn split_number(text: &[u8], base: u32) -> Option<(bool, u32, &[u8])> {
    fn sign(text: &[u8]) -> (bool, &[u8]) {
        text.strip_prefix(b"-")
            .map_or((false, text), |rest| (true, rest))
    }
    let (negative, unsigned) = sign(text);
    let (radix, rest) = match unsigned {
        [b'#' | b'&', rest @ ..] => (10, rest),
        [b'$', rest @ ..] => (16, rest),
        [b'%', rest @ ..] => (2, rest),
        _ => radix_prefix(unsigned)
            .filter(|_| char::from(unsigned[1]).to_digit(36) >= Some(base))
            .unwrap_or((base, unsigned)),
    };
    let (negative, digits) = if negative { (true, rest) } else { sign(rest) };
    (radix >= 2).then_some((negative, radix, digits))
}

/// Separators stand between digits, and commas before groups of three.
fn is_well_grouped(digits: &[u8]) -> bool {
    let mut groups = digits.split(|&byte| byte == b',');
    let commas_fit = !digits.contains(&b',')
        || groups.next().is_some_and(|first| first.len() <= 3)
            && groups.all(|group| group.len() == 3);
    commas_fit
        && digits
            .split(|byte| b",_".contains(byte))
            .all(|group| !group.is_empty())
}

fn number(text: &[u8], base: u32) -> Outcome<Option<Literal>> {
    let Some((negative, radix, digits)) = split_number(text, base) else {
        return Ok(None);
    };
    let (mut magnitude, mut count, mut after_point, mut grouped) = (Some(0u128), 0, None, false);
    for &byte in digits {
        match (byte, char::from(byte).to_digit(radix)) {
            (_, Some(digit)) => {
                magnitude =
                    magnitude.and_then(|n| n.checked_mul(radix.into())?.checked_add(digit.into()));
                count += 1;
            }
            (b'.', _) => after_point = Some(count),
            (b'_' | b',', _) => grouped = true,
            _ => return Ok(None),
        }
    }
    if count == 0 || grouped && !is_well_grouped(digits.strip_suffix(b".").unwrap_or(digits)) {
        return Ok(None);
    }
    let (bits, size) = if after_point.is_some() {
        (128, "double")
    } else {
        (64, "cell")
    };
    let largest = if negative {
        1 << (bits - 1)
    } else {
        u128::MAX >> (128 - bits)
    };
    let Some(magnitude) = magnitude.filter(|&magnitude| magnitude <= largest) else {
        let text = abbreviate(text);
        let throw = Throw::new(
            throw::OUT_OF_RANGE,
            format!("`{text}` does not fit a {size}"),
        );
        return Err(throw.with_hint(format!(
            "with the suffix `n` it is a big integer: `{}n`",
            text.trim_end_matches('.')
        )));
    };
    let value = if negative {
        magnitude.wrapping_neg()
    } else {
        magnitude
    } as i128;
    Ok(Some(
        after_point.map_or(Literal::Cell(value as Cell), |before| {
            Literal::Double(value, count - before)
        }),
    ))
}

/// A cell or a double, without the bits that do not fit.
pub fn wrapped_number(text: &[u8], base: u32) -> Option<Literal> {
    let (negative, radix, digits) = split_number(text, base)?;
    let mut value = 0i128;
    for &byte in digits.iter().filter(|&&byte| byte != b'.') {
        let digit = char::from(byte).to_digit(radix)?;
        value = value.wrapping_mul(radix.into()).wrapping_add(digit.into());
    }
    if negative {
        value = value.wrapping_neg();
    }
    Some(match digits.iter().rev().position(|&byte| byte == b'.') {
        Some(after_point) => Literal::Double(value, after_point as Cell),
        None => Literal::Cell(value as Cell),
    })
}

/// A name short enough for a message.
pub fn abbreviate(text: &[u8]) -> String {
    const LONGEST: usize = 80;
    String::from_utf8_lossy(&text[..text.len().min(LONGEST)]).into_owned()
        + if text.len() > LONGEST { "..." } else { "" }
}

fn big(text: &[u8], base: u32, machine: &Machine) -> Outcome<Option<BigInt>> {
    let digits = text
        .strip_suffix(b"n")
        .or(text.strip_suffix(b"N"))
        .and_then(|text| split_number(text, base))
        .and_then(|(negative, radix, digits)| {
            let groups = || digits.split(|byte| b".,_".contains(byte));
            Digits::new(negative, radix, groups().flatten().copied())
                .filter(|_| groups().all(|group| !group.is_empty()))
        });
    let Some(digits) = digits else {
        return Ok(None);
    };
    if digits.least_bits() > machine.bigs.most_bits() {
        let message = format!(
            "this literal has more than {} bits (raise the limit with --big-bits)",
            machine.bigs.most_bits()
        );
        return Err(Throw::new(throw::OUT_OF_RANGE, message));
    }
    Ok(Some(digits.to_big()))
}

fn offset(text: &[u8], base: u32, machine: &Machine) -> Outcome<Option<Literal>> {
    let Some(hash) = memchr::memrchr(b'#', text) else {
        return Ok(None);
    };
    let (magnitude, unit) = (&text[..hash], &text[hash + 1..]);
    let named = machine
        .dictionary
        .find_in(unit, Wordlist::UNITS)
        .map(|word| machine.dictionary.word(word))
        .transpose()?;
    let bits = match named.map(|word| word.kind) {
        Some(Kind::Constant(bits)) => Some(bits),
        _ => str::from_utf8(unit)
            .ok()
            .filter(|unit| !unit.starts_with('+'))
            .and_then(|unit| unit.parse().ok()),
    };
    let Some(bits) = bits.filter(|&bits| bits > 0) else {
        return Ok(None);
    };
    match if magnitude.is_empty() {
        Some(Literal::Cell(1))
    } else {
        number(magnitude, base)?
    } {
        Some(Literal::Cell(n)) if n < 0 && !magnitude.contains(&b'-') => Err(Throw::new(
            throw::OUT_OF_RANGE,
            format!(
                "the magnitude of `{}` does not fit a signed cell",
                abbreviate(text)
            ),
        )),
        Some(Literal::Cell(n)) => Ok(Some(Literal::Offset(n, bits))),
        _ => Ok(None),
    }
}

/// A float as the interpreter reads it: it needs an `e`.
fn float_literal(text: &[u8]) -> Option<f64> {
    text.iter()
        .any(|byte| byte.eq_ignore_ascii_case(&b'e'))
        .then(|| float_text(text))
        .flatten()
}

/// A float as `>float` reads it. The exponent may be missing, or start with `d`, `e` or just a sign.
pub fn float_text(text: &[u8]) -> Option<f64> {
    let text = str::from_utf8(text).ok()?;
    let sign_length = usize::from(text.starts_with(['+', '-']));
    let end = text[sign_length..]
        .find(|c: char| !c.is_ascii_digit() && c != '.')
        .map_or(text.len(), |end| sign_length + end);
    let (significand, rest) = text.split_at(end);
    let exponent = rest.strip_prefix(['e', 'E', 'd', 'D']).unwrap_or(rest);
    let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    let well_formed = digits.bytes().all(|byte| byte.is_ascii_digit());
    match () {
        _ if !well_formed => None,
        _ if digits.is_empty() => significand.parse().ok(),
        _ if rest.starts_with(['e', 'E']) => text.parse().ok(),
        _ => format!("{significand}e{exponent}").parse().ok(),
    }
}

/// Reads a string with the escapes of `s\"`, up to its closing quote. Gives its bytes and the length of its
/// text, which is `None` if the quote is missing.
pub fn unescape(text: &[u8]) -> Outcome<(Vec<u8>, Option<usize>)> {
    let (mut bytes, mut rest) = (Vec::new(), text);
    loop {
        rest = match rest {
            [] => return Ok((bytes, None)),
            [b'"', after @ ..] => return Ok((bytes, Some(text.len() - after.len()))),
            [b'\\', escape @ ..] if !escape.is_empty() => {
                &escape[unescape_one(escape, &mut bytes)?..]
            }
            [byte, after @ ..] => {
                bytes.push(*byte);
                after
            }
        };
    }
}

/// Appends what the text after a backslash stands for, and gives the length of that text.
fn unescape_one(text: &[u8], bytes: &mut Vec<u8>) -> Outcome<usize> {
    let number = |from: usize, most: usize, radix: u32| {
        let digits = text[from..]
            .iter()
            .take(most)
            .map_while(|&byte| char::from(byte).to_digit(radix));
        digits.fold((0, from), |(value, end), digit| {
            (value * radix + digit, end + 1)
        })
    };
    let malformed = || {
        Throw::new(
            throw::INVALID_ARGUMENT,
            format!(
                "the escape `\\{}` needs valid digits after it",
                char::from(text[0])
            ),
        )
    };
    let (byte, length) = match text[0] {
        b'a' => (7, 1),
        b'b' => (8, 1),
        b'e' => (27, 1),
        b'f' => (12, 1),
        b'l' | b'n' => (10, 1),
        b'm' => {
            bytes.push(13);
            (10, 1)
        }
        b'q' => (34, 1),
        b'r' => (13, 1),
        b't' => (9, 1),
        b'v' => (11, 1),
        b'z' => (0, 1),
        b'x' => Some(number(1, 2, 16))
            .filter(|&(_, end)| end > 1)
            .ok_or_else(malformed)?,
        b'0'..=b'7' => number(0, 3, 8),
        letter @ (b'u' | b'U') => {
            let width = if letter == b'u' { 4 } else { 8 };
            let (code, end) = number(1, width, 16);
            let character = char::from_u32(code)
                .filter(|_| end > width)
                .ok_or_else(malformed)?;
            bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
            return Ok(end);
        }
        other => (other.into(), 1),
    };
    bytes.push(u8::try_from(byte).map_err(|_| malformed())?);
    Ok(length)
}
