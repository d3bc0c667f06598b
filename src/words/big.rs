//! Big integers, and integers read from data.

use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::bits::text::Digits;
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{CELL, Cell, double, flag, halves};
use crate::text::System;

/// From this many bits, a step that is worse than linear runs on another thread, so that it cannot delay an interrupt.
pub const LONG_BITS: u64 = 1 << 20;
/// The same for `big-powmod`, which is cubic, and `big-gcd`, which is quadratic.
const LONG_POWER_BITS: u64 = 1 << 12;
const LONG_GCD_BITS: u64 = 1 << 17;

fn operands<const N: usize>(f: &System) -> Outcome<[&BigInt; N]> {
    f.bigs
        .top(N as u64)
        .map(|operands| std::array::from_fn(|index| &operands[index]))
}

fn put<const N: usize>(f: &mut System, result: BigInt) -> Outcome {
    f.bigs.admit(result.bits())?;
    f.bigs.pop::<N>()?;
    f.bigs.push(result)
}

/// Replaces the top `N` big integers with a result. If that fails they stay.
fn replace<const N: usize>(
    f: &mut System,
    compute: impl FnOnce(&System, [&BigInt; N]) -> Outcome<BigInt>,
) -> Outcome {
    compute(f, operands(f)?).and_then(|result| put::<N>(f, result))
}

/// Computes from the top `N` big integers, on another thread if `check` finds the step long.
fn slowly<const N: usize, T: Send + 'static>(
    f: &mut System,
    check: impl FnOnce(&System, [&BigInt; N]) -> Outcome<bool>,
    compute: impl FnOnce([&BigInt; N]) -> T + Send + 'static,
) -> Outcome<T> {
    let operands = operands(f)?;
    if !check(f, operands)? {
        return Ok(compute(operands));
    }
    let copies = operands.map(BigInt::clone);
    f.compute(true, move || compute(copies.each_ref()))
}

/// The top big integer as text. It is dropped.
pub fn format(
    f: &mut System,
    to_text: impl FnOnce(&BigInt) -> String + Send + 'static,
) -> Outcome<(Cell, Cell)> {
    let text = slowly(
        f,
        |_, [n]| Ok(n.bits() > LONG_BITS / 4),
        move |[n]| to_text(n),
    )?;
    f.bigs.pop::<1>().and_then(|_| f.transient(text.as_bytes()))
}

fn divide(f: &mut System) -> Outcome<(BigInt, BigInt)> {
    let is_long = |a: &BigInt, b: &BigInt| {
        b.bits().saturating_mul(a.bits().saturating_sub(b.bits())) > LONG_BITS * LONG_BITS
    };
    slowly(
        f,
        |_, [a, b]| Ok(is_long(a, divisor(b)?)),
        |[a, b]| a.div_mod_floor(b),
    )
}

fn multiply(f: &mut System) -> Outcome<BigInt> {
    let check = |f: &System, [a, b]: [&BigInt; 2]| {
        f.bigs.admit((a.bits() + b.bits()).saturating_sub(1))?;
        Ok(a.bits().saturating_mul(b.bits()) > LONG_BITS * LONG_BITS)
    };
    slowly(f, check, |[a, b]| a * b)
}

fn shuffle<const N: usize>(f: &mut System, order: &[usize]) -> Outcome {
    let mut items = f.bigs.pop::<N>()?;
    order.iter().enumerate().try_for_each(|(place, &index)| {
        let is_last_use = !order[place + 1..].contains(&index);
        f.bigs.push(if is_last_use {
            std::mem::take(&mut items[index])
        } else {
            items[index].clone()
        })
    })
}

fn brief(n: &BigInt) -> String {
    if n.bits() <= 256 {
        format!("{n}n")
    } else {
        format!("a number of {} bits", n.bits())
    }
}

fn refuse(code: Cell, n: &BigInt, reason: &str) -> Throw {
    Throw::of_word(code, format!("was given {}: {reason}", brief(n)))
}

fn divisor(n: &BigInt) -> Outcome<&BigInt> {
    if n.is_zero() {
        Err(refuse(throw::DIVISION_BY_ZERO, n, "division by zero"))
    } else {
        Ok(n)
    }
}

fn not_negative<'a>(n: &'a BigInt, role: &str) -> Outcome<&'a BigInt> {
    if n.is_negative() {
        Err(refuse(
            throw::INVALID_ARGUMENT,
            n,
            &format!("{role} cannot be negative"),
        ))
    } else {
        Ok(n)
    }
}

fn power(f: &mut System) -> Outcome<BigInt> {
    let check = |f: &System, [base, exponent]: [&BigInt; 2]| {
        not_negative(exponent, "an exponent")?;
        let dropped = base.bits().saturating_sub(64);
        let logarithm = (base.magnitude() >> dropped)
            .to_f64()
            .unwrap_or(1.0)
            .max(1.0)
            .log2()
            + dropped as f64;
        let bits = (logarithm * exponent.to_f64().unwrap_or(f64::INFINITY)) as u64;
        f.bigs.admit(bits).map(|()| bits > LONG_BITS)
    };
    slowly(f, check, |[base, exponent]| match base.bits() {
        0 | 1 => base.pow(if exponent.is_zero() {
            0
        } else {
            2 - u32::from(exponent.is_odd())
        }),
        _ => num_traits::Pow::pow(base, exponent.magnitude()),
    })
}

/// A large one goes bit by bit, as it could otherwise keep an abandoned thread busy for years.
fn power_mod(f: &mut System) -> Outcome {
    let [base, exponent, modulus] = f.bigs.pop()?;
    let (exponent, modulus) = (
        not_negative(&exponent, "an exponent")?,
        Arc::new(divisor(&modulus)?.clone()),
    );
    if modulus.bits().max(exponent.bits()) <= LONG_POWER_BITS {
        return f.bigs.push(base.modpow(exponent, &modulus));
    }
    let (base, mut result) = (Arc::new(base), BigInt::one().mod_floor(&modulus));
    let is_long = modulus.bits().max(base.bits()) > LONG_BITS;
    let base = Arc::new(f.compute(is_long, {
        let modulus = modulus.clone();
        move || base.mod_floor(&modulus)
    })?);
    for bit in (0..exponent.bits()).rev() {
        f.poll()?;
        let (factor, modulus) = (exponent.bit(bit).then(|| base.clone()), modulus.clone());
        result = f.compute(modulus.bits() > LONG_BITS, move || {
            let square = (&result * &result).mod_floor(&modulus);
            factor.into_iter().fold(square, |square, factor| {
                (square * &*factor).mod_floor(&modulus)
            })
        })?;
    }
    f.bigs.push(result)
}

fn gcd(f: &mut System) -> Outcome {
    let [mut a, mut b] = f.bigs.pop()?.map(|n| n.into_parts().1);
    while !b.is_zero() {
        f.poll()?;
        // Only a division can be long. It is needed where the sizes differ.
        let is_long = a.bits().abs_diff(b.bits()) > LONG_GCD_BITS && b.bits() > LONG_GCD_BITS;
        (a, b) = f.compute(is_long, move || crate::bits::gcd::reduce(a, b))?;
    }
    f.bigs.push(a)
}

fn parse(f: &mut System, address: Cell, length: Cell) -> Outcome<bool> {
    let Some(digits) = digits(f, address, length)? else {
        return Ok(false);
    };
    f.bigs.admit(digits.least_bits())?;
    let n = f.compute(digits.least_bits() > LONG_BITS, move || digits.to_big())?;
    f.bigs.push(n).map(|()| true)
}

fn digits(f: &System, address: Cell, length: Cell) -> Outcome<Option<Digits>> {
    let text = f.memory.bytes(address, length)?;
    f.account
        .charge(2 * length as u64, "these digits")
        .map(|_| Digits::from_data(text))
}

fn narrow<T>(f: &mut System, size: &str, convert: fn(&BigInt) -> Option<T>) -> Outcome<T> {
    let n = &f.bigs.top(1)?[0];
    let narrowed = convert(n)
        .ok_or_else(|| refuse(throw::OUT_OF_RANGE, n, &format!("it does not fit {size}")))?;
    f.bigs.pop::<1>().map(|_| narrowed)
}

fn shift_count(u: Cell) -> Outcome<u64> {
    u64::try_from(u)
        .map_err(|_| Throw::refusal(throw::INVALID_ARGUMENT, &[u], "a shift cannot be negative"))
}

/// Pushes the unsigned number that bytes in memory stand for.
pub fn push_bytes(f: &mut System, address: Cell, length: Cell, big_endian: bool) -> Outcome {
    let bytes = f.memory.bytes(address, length)?;
    let is_zero = |byte: &&u8| **byte == 0;
    let zeros = if big_endian {
        bytes.iter().take_while(is_zero).count()
    } else {
        bytes.iter().rev().take_while(is_zero).count()
    };
    let significant = bytes.len() - zeros;
    f.bigs.admit((significant as u64 * 8).saturating_sub(7))?;
    let n = if big_endian {
        BigUint::from_bytes_be(&bytes[zeros..])
    } else {
        BigUint::from_bytes_le(&bytes[..significant])
    };
    f.bigs.push(n)
}

fn fetch(f: &mut System, address: Cell) -> Outcome {
    f.memory.bytes(address, CELL)?;
    let n = f
        .bigs
        .fetch(address)
        .ok_or_else(|| {
            Throw::refusal(
                throw::INVALID_ADDRESS,
                &[address],
                "no big integer is stored there",
            )
        })?
        .clone();
    f.bigs.push(n)
}

words! { f;
    "Big" {
        /// Add big integers.
        "big+" (--) "B: a b -- c" { replace(f, |_, [a, b]| Ok(a + b))?; }
        /// Subtract the top big integer from the second.
        "big-" (--) "B: a b -- c" { replace(f, |_, [a, b]| Ok(a - b))?; }
        /// Multiply big integers.
        "big*" (--) "B: a b -- c" { multiply(f).and_then(|c| put::<2>(f, c))?; }
        /// Divide big integers, floored.
        "big/" (--) "B: a b -- quotient" { divide(f).and_then(|(quotient, _)| put::<2>(f, quotient))?; }
        /// The remainder of floored division.
        "big-mod" (--) "B: a b -- remainder" { divide(f).and_then(|(_, remainder)| put::<2>(f, remainder))?; }
        /// Floored division with remainder.
        "big/mod" (--) "B: a b -- remainder quotient" {
            let (quotient, remainder) = divide(f)?;
            put::<2>(f, remainder).and_then(|()| f.bigs.push(quotient))?;
        }
        /// Raise `a` to the power `b`.
        "big**" (--) "B: a b -- c" { power(f).and_then(|c| put::<2>(f, c))?; }
        /// `a` to the power `b`, modulo `m`.
        "big-powmod" (--) "B: a b m -- c" { power_mod(f)?; }
        /// The greatest common divisor.
        "big-gcd" (--) "B: a b -- c" { gcd(f)?; }
        /// The square root, rounded down.
        "big-sqrt" (--) "B: a -- b" {
            let root = slowly(f, |_, [a]| Ok(not_negative(a, "a square")?.bits() > LONG_BITS / 4), |[a]| a.sqrt())?;
            put::<1>(f, root)?;
        }
        /// Change the sign.
        "big-negate" (--) "B: a -- b" { let [a] = f.bigs.pop()?; f.bigs.push(-a)?; }
        /// The absolute value.
        "big-abs" (--) "B: a -- b" { let [a] = f.bigs.pop()?; f.bigs.push(a.into_parts().1)?; }
        /// Bitwise and, as in two's complement.
        "big-and" (--) "B: a b -- c" { replace(f, |_, [a, b]| Ok(a & b))?; }
        /// Bitwise or, as in two's complement.
        "big-or" (--) "B: a b -- c" { replace(f, |_, [a, b]| Ok(a | b))?; }
        /// Bitwise exclusive or, as in two's complement.
        "big-xor" (--) "B: a b -- c" { replace(f, |_, [a, b]| Ok(a ^ b))?; }
        /// Multiply by two to the `u`.
        "big-lshift" (u --) "B: a -- b" {
            let u = shift_count(u)?;
            replace(f, |f, [a]| if a.is_zero() { Ok(BigInt::ZERO) } else { f.bigs.admit(a.bits() + u).map(|()| a << u) })?;
        }
        /// Divide by two to the `u`, floored.
        "big-rshift" (u --) "B: a -- b" { let u = shift_count(u)?; replace(f, |_, [a]| Ok(a >> u.min(a.bits())))?; }
        /// -1, 0 or 1 as `a` is less than, equal to or greater than `b`.
        "big-compare" (-- n) "B: a b --" { let [a, b] = f.bigs.pop()?; let n = a.cmp(&b) as Cell; }
        /// Copy the top big integer.
        "big-dup" (--) "B: a -- a a" { shuffle::<1>(f, &[0, 0])?; }
        /// Remove the top big integer.
        "big-drop" (--) "B: a --" { shuffle::<1>(f, &[])?; }
        /// Exchange the top two big integers.
        "big-swap" (--) "B: a b -- b a" { shuffle::<2>(f, &[1, 0])?; }
        /// Copy the second big integer to the top.
        "big-over" (--) "B: a b -- a b a" { shuffle::<2>(f, &[0, 1, 0])?; }
        /// Move the third big integer to the top.
        "big-rot" (--) "B: a b c -- b c a" { shuffle::<3>(f, &[1, 2, 0])?; }
        /// Copy the big integer that is `u` below the top.
        "big-pick" (u --) "B: au .. a0 -- au .. a0 au" { let n = f.bigs.top((u as u64).saturating_add(1))?[0].clone(); f.bigs.push(n)?; }
        /// The number of big integers on their stack.
        "big-depth" (-- n) { let n = f.bigs.stack().len() as Cell; }
        /// Convert a signed double to a big integer.
        "d>big" (low high --) "( d -- ) ( B: -- a )" { f.bigs.push(double(low, high))?; }
        /// Convert a big integer to a signed cell.
        "big>s" (-- n) "B: a --" { let n = narrow(f, "a signed cell", BigInt::to_i64)?; }
        /// Convert a big integer to an unsigned cell.
        "big>u" (-- u) "B: a --" { let u = narrow(f, "an unsigned cell", BigInt::to_u64)? as Cell; }
        /// Convert a big integer to a signed double.
        "big>d" (-- low high) "( -- d ) ( B: a -- )" { let (low, high) = halves(narrow(f, "a double", BigInt::to_i128)?); }
        /// Fetch the big integer that is stored at an address.
        "big@" (addr --) "B: -- a" { fetch(f, addr)?; }
        /// Store a big integer at the address of a cell. The cell itself does not change.
        "big!" (addr --) "B: a --" { f.memory.bytes(addr, CELL)?; let [n] = f.bigs.pop()?; f.bigs.store(addr, n)?; }
    }
    "Integers" {
        /// True if the text is an integer of any size.
        "int?" (c_addr u -- valid) { let valid = flag(digits(f, c_addr, u)?.is_some()); }
        /// Read an integer of any size from data. Separators and currency symbols are dropped, and `base` plays no part.
        "parse-big" (c_addr u -- valid) "B: -- n |" { let valid = flag(parse(f, c_addr, u)?); }
        /// The big integer that big-endian bytes stand for.
        "data-big" (c_addr u --) "B: -- n" { push_bytes(f, c_addr, u, true)?; }
    }
    "Internal" {
        /// `big@`, for a literal.
        "(big-literal)" (addr --) "B: -- a" { fetch(f, addr)?; }
        /// Remove items from inside the big stack. `first` counts from its bottom.
        "(big-remove)" (first count --) "B: i*a -- j*a" { f.bigs.remove(first as usize, count as usize); }
        /// A big integer in the current base, in a transient buffer.
        "(big>string)" (-- c_addr u) "B: a --" {
            let base = f.base()?;
            let (c_addr, u) = format(f, move |n| n.to_str_radix(base).to_uppercase())?;
        }
        /// Read an integer from data, if it fits a double.
        "(parse-double)" (c_addr u -- low high valid) {
            let d = digits(f, c_addr, u)?.and_then(|digits| digits.to_i128());
            let ((low, high), valid) = (halves(d.unwrap_or(0)), flag(d.is_some()));
        }
    }
}
