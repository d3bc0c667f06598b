//! Lehmer's greatest common divisor. num-bigint's own shifts out one bit at a time.

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};

/// So many leading bits decide a run of Euclid's steps. The cofactors then fit a cell.
const LEADING_BITS: u64 = 126;

/// `p*a + q*b`, where the factors differ in sign and the sum is not negative.
fn combine(a: &BigUint, b: &BigUint, [p, q]: [i128; 2]) -> BigUint {
    let (first, second) = (a * p.unsigned_abs() as u64, b * q.unsigned_abs() as u64);
    if q <= 0 {
        first - second
    } else {
        second - first
    }
}

/// A smaller pair with the same common divisors. `b` must not be zero.
pub fn reduce(a: BigUint, b: BigUint) -> (BigUint, BigUint) {
    if a < b {
        return (b, a);
    }
    let shift = a.bits().saturating_sub(LEADING_BITS);
    let [mut x, mut y] = [&a, &b].map(|n| (n >> shift).to_i128().unwrap_or_default());
    let (mut upper, mut lower) = ([1i128, 0], [0i128, 1]);
    while y + lower[0] > 0 && y + lower[1] > 0 {
        let quotient = (x + upper[0]) / (y + lower[0]);
        let fits = |n: &i128| n.unsigned_abs() >> 63 == 0;
        let next = [0, 1].map(|at| {
            lower[at]
                .checked_mul(quotient)
                .and_then(|n| upper[at].checked_sub(n))
                .filter(fits)
        });
        let ([Some(p), Some(q)], true) = (next, quotient == (x + upper[1]) / (y + lower[1])) else {
            break;
        };
        (upper, lower, x, y) = (lower, [p, q], y, x - quotient * y);
    }
    if upper[1].is_zero() {
        let remainder = a % &b;
        return (b, remainder);
    }
    (combine(&a, &b, upper), combine(&a, &b, lower))
}

#[cfg(test)]
mod tests {
    use num_integer::Integer;

    use super::*;

    #[test]
    fn it_agrees_with_the_binary_algorithm() {
        for (i, j, k) in (0..60).flat_map(|i| (0..60).map(move |j| (i * 7, j * 5, (i + j) % 50))) {
            let common = BigUint::from(1009u32).pow(k);
            let (first, second) = (
                (BigUint::from(3u32).pow(i) + 1u32) * &common,
                (BigUint::from(7u32).pow(j) + 5u32) * common,
            );
            let (mut a, mut b) = (first.clone(), second.clone());
            while !b.is_zero() {
                (a, b) = reduce(a, b);
            }
            assert_eq!(a, first.gcd(&second));
        }
    }
}
