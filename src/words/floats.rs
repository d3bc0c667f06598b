//! Floats to and from text.

use crate::machine::{Cell, flag};
use crate::text::literal::float_text;

/// No float has more significant digits.
const MOST_DIGITS: usize = 770;

/// Writes the significant digits of a float, and gives its decimal exponent.
fn represent(r: f64, digits: &mut [u8]) -> Cell {
    if !r.is_finite() {
        digits.fill(b' ');
        let name: &[u8] = if r.is_nan() { b"nan" } else { b"inf" };
        digits
            .iter_mut()
            .zip(name)
            .for_each(|(digit, &letter)| *digit = letter);
        return 0;
    }
    let text = format!("{:.*e}", digits.len().clamp(1, MOST_DIGITS) - 1, r.abs());
    let (significand, exponent) = text.split_once('e').unwrap_or_default();
    digits.fill(b'0');
    digits
        .iter_mut()
        .zip(significand.bytes().filter(u8::is_ascii_digit))
        .for_each(|(digit, found)| *digit = found);
    exponent.parse::<Cell>().unwrap_or(0) + 1
}

words! { f;
    "Floating-Point" {
        /// Convert a string to a float. A blank string is zero.
        ">float" (c_addr u -- valid) "F: -- r |" {
            let text = f.memory.bytes(c_addr, u)?;
            let r = if text.iter().all(|&byte| byte == b' ') { Some(0.0) } else { float_text(text) };
            r.map(|r| f.push_float(r)).transpose()?;
            let valid = flag(r.is_some());
        }
        /// Write a float's first `u` digits, rounded. It is those digits after a point, times ten to the `n`.
        "represent" (c_addr u -- n negative finite) "F: r --" {
            let r = f.pop_float()?;
            let n = represent(r, f.memory.bytes_mut(c_addr, u)?);
            let (negative, finite) = (flag(r.is_sign_negative() && !r.is_nan()), flag(r.is_finite()));
        }
    }
    "Internal" {
        /// How many significant digits it takes to tell a float from all others.
        "(shortest)" (-- u) "F: r --" {
            let u = format!("{:e}", f.pop_float()?).bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count() as Cell;
        }
        /// A float's magnitude with `u` digits after the point, in a transient buffer.
        "(fixed)" (u -- c_addr length) "F: r --" {
            let text = format!("{:.*}", u.clamp(0, 2 * MOST_DIGITS as Cell) as usize, f.pop_float()?.abs());
            let (c_addr, length) = f.transient(text.as_bytes())?;
        }
    }
}
