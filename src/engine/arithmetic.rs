//! Division and conversions that can fail, for the primitives.

use super::operands::Trap;
use crate::machine::{Cell, double};

#[inline(always)]
pub fn product(a: Cell, b: Cell) -> i128 {
    i128::from(a) * i128::from(b)
}

/// Remainder and quotient, rounded towards minus infinity.
#[inline(always)]
pub fn floored(dividend: Cell, divisor: Cell) -> Result<(Cell, Cell), Trap> {
    let quotient = dividend.checked_div(divisor).ok_or(if divisor == 0 {
        Trap::Division
    } else {
        Trap::Range
    })?;
    let remainder = dividend - quotient * divisor;
    Ok(if remainder != 0 && (remainder ^ divisor) < 0 {
        (remainder + divisor, quotient - 1)
    } else {
        (remainder, quotient)
    })
}

#[inline(always)]
pub fn floored_double(dividend: i128, divisor: Cell) -> Result<(Cell, Cell), Trap> {
    if let Ok(single) = Cell::try_from(dividend) {
        return floored(single, divisor);
    }
    match symmetric(dividend, divisor)? {
        (remainder, quotient) if remainder != 0 && (remainder ^ divisor) < 0 => Ok((
            remainder + divisor,
            quotient.checked_sub(1).ok_or(Trap::Range)?,
        )),
        exact => Ok(exact),
    }
}

/// Remainder and quotient, rounded towards zero.
#[inline(always)]
pub fn symmetric(dividend: i128, divisor: Cell) -> Result<(Cell, Cell), Trap> {
    let quotient = dividend
        .checked_div(divisor.into())
        .ok_or(if divisor == 0 {
            Trap::Division
        } else {
            Trap::Range
        })?;
    let quotient = Cell::try_from(quotient).map_err(|_| Trap::Range)?;
    Ok(((dividend - product(quotient, divisor)) as Cell, quotient))
}

#[inline(always)]
pub fn unsigned(low: Cell, high: Cell, divisor: Cell) -> Result<(Cell, Cell), Trap> {
    if high as u64 >= divisor as u64 {
        return Err(if divisor == 0 {
            Trap::Division
        } else {
            Trap::Range
        });
    }
    let quotient = match high {
        0 => (low as u64 / divisor as u64) as Cell,
        _ => (double(low, high) as u128 / u128::from(divisor as u64)) as Cell,
    };
    Ok((low.wrapping_sub(quotient.wrapping_mul(divisor)), quotient))
}

/// Checks that a float's integer part fits a signed number of `bits` bits.
#[inline(always)]
pub fn within_bits(r: f64, bits: i32) -> Result<f64, Trap> {
    let bound = 2f64.powi(bits - 1);
    if (-bound..bound).contains(&r) {
        Ok(r)
    } else {
        Err(Trap::Range)
    }
}
