//! Hoon's bit arithmetic at any size, on limbs, in time linear in the data.
//!
//! Positions and widths are in bits. A function that can grow its argument takes the most bits that
//! its result may have, and gives `TooWide` before it allocates more.

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::{BitError, BitResult, blocks, cell, span};

fn admit(bits: u64, limit: u64) -> BitResult<()> {
    if bits <= limit {
        Ok(())
    } else {
        Err(BitError::TooWide(bits))
    }
}

/// A row of bits, zero beyond its end.
struct Limbs(Vec<u64>);

impl Limbs {
    fn limb(&self, index: u64) -> u64 {
        self.0.get(index as usize).copied().unwrap_or(0)
    }

    /// The 64 bits that start at `position`.
    fn window(&self, position: u64) -> u64 {
        let pair =
            u128::from(self.limb(position / 64 + 1)) << 64 | u128::from(self.limb(position / 64));
        (pair >> (position % 64)) as u64
    }

    /// The limbs of a stretch of `width` bits.
    fn stretch(&self, from: u64, width: u64) -> impl Iterator<Item = u64> {
        let width = width.min((self.0.len() as u64 * 64).saturating_sub(from));
        (0..width.div_ceil(64))
            .map(move |index| cell::end(width - index * 64, self.window(from + index * 64)))
    }

    /// Sets the bits of `limbs` from `position` on. Those that are set must fit.
    fn merge(&mut self, position: u64, limbs: impl Iterator<Item = u64>) {
        for (index, limb) in limbs.enumerate().filter(|&(_, limb)| limb != 0) {
            let (at, pair) = (
                (position / 64) as usize + index,
                u128::from(limb) << (position % 64),
            );
            self.0[at] |= pair as u64;
            if pair >> 64 != 0 {
                self.0[at + 1] |= (pair >> 64) as u64;
            }
        }
    }
}

fn from_limbs(limbs: impl Iterator<Item = u64>) -> BigUint {
    BigUint::new(
        limbs
            .flat_map(|limb| [limb as u32, (limb >> 32) as u32])
            .collect(),
    )
}

/// The limbs of the lowest `width` bits.
fn low_limbs(width: u64, u: &BigUint) -> impl Iterator<Item = u64> {
    let limbs = u
        .iter_u64_digits()
        .take(width.div_ceil(64) as usize)
        .enumerate();
    limbs.map(move |(index, limb)| cell::end(width - index as u64 * 64, limb))
}

/// The number of significant bits among the lowest `width`.
fn low_bits(width: u64, u: &BigUint) -> u64 {
    if u.bits() <= width {
        return u.bits();
    }
    let tops = low_limbs(width, u)
        .enumerate()
        .filter(|&(_, limb)| limb != 0);
    tops.last()
        .map_or(0, |(index, limb)| index as u64 * 64 + cell::xeb(limb))
}

pub fn met(bloq: u64, u: &BigUint) -> u64 {
    blocks(bloq, u.bits())
}

pub fn end(width: u64, u: &BigUint) -> BigUint {
    from_limbs(low_limbs(width, u))
}

pub fn rsh(distance: u64, u: &BigUint) -> BigUint {
    if distance < u.bits() {
        u >> distance
    } else {
        BigUint::ZERO
    }
}

pub fn lsh(distance: u64, u: &BigUint, limit: u64) -> BitResult<BigUint> {
    if u.is_zero() {
        return Ok(BigUint::ZERO);
    }
    admit(distance.saturating_add(u.bits()), limit).map(|()| u << distance)
}

pub fn cut(from: u64, width: u64, u: &BigUint) -> BigUint {
    let skipped = u
        .iter_u64_digits()
        .skip((from / 64) as usize)
        .take((width / 64 + 2) as usize);
    from_limbs(Limbs(skipped.collect()).stretch(from % 64, width))
}

/// Joins `(width, atom)` pieces, lowest first, each cut to its width. It takes one pass, as a long list outgrows the cache.
pub fn join<'a>(
    pieces: impl Iterator<Item = (u64, &'a BigUint)>,
    limit: u64,
) -> BitResult<BigUint> {
    let (mut joined, mut position, mut bits) = (Limbs(Vec::new()), 0u64, 0);
    for (width, atom) in pieces {
        if let significant @ 1.. = low_bits(width, atom) {
            bits = position.saturating_add(significant);
            if bits <= limit {
                joined.0.resize(bits.div_ceil(64) as usize, 0);
                joined.merge(position, low_limbs(width, atom));
            }
        }
        position = position.saturating_add(width);
    }
    admit(bits, limit).map(|()| from_limbs(joined.0.into_iter()))
}

/// The width of as many blocks as an atom needs.
pub fn padded_width(bloq: u64, u: &BigUint) -> u64 {
    span(bloq, met(bloq, u))
}

pub fn cat(bloq: u64, low: &BigUint, high: &BigUint, limit: u64) -> BitResult<BigUint> {
    join(
        [(padded_width(bloq, low), low), (u64::MAX, high)].into_iter(),
        limit,
    )
}

pub fn sew(from: u64, width: u64, donor: &BigUint, u: &BigUint, limit: u64) -> BitResult<BigUint> {
    let above = rsh(from.saturating_add(width), u);
    join(
        [(from, u), (width, donor), (u64::MAX, &above)].into_iter(),
        limit,
    )
}

pub fn fil(bloq: u64, count: u64, u: &BigUint, limit: u64) -> BitResult<BigUint> {
    let width = span(bloq, 1);
    let block = end(width, u);
    if block.is_zero() || count == 0 {
        return Ok(BigUint::ZERO);
    }
    admit(span(bloq, count - 1).saturating_add(block.bits()), limit)?;
    join(std::iter::repeat_n((width, &block), count as usize), limit)
}

pub fn swp(bloq: u64, u: &BigUint) -> BigUint {
    let count = met(bloq, u);
    if count <= 1 {
        return u.clone();
    }
    let mut limbs = u.to_u64_digits();
    if bloq >= 6 {
        let per_block = 1 << (bloq - 6);
        limbs.resize(count as usize * per_block, 0);
        return from_limbs(limbs.rchunks(per_block).flatten().copied());
    }
    limbs.reverse();
    // A whole limb's worth of blocks always fits a limb.
    limbs
        .iter_mut()
        .for_each(|limb| *limb = cell::rev(bloq, 64 >> bloq, *limb).unwrap_or(0));
    let padding = limbs.len() as u64 * 64 - (count << bloq);
    from_limbs(Limbs(limbs).stretch(padding, u64::MAX))
}

pub fn rev(bloq: u64, count: u64, u: &BigUint, limit: u64) -> BitResult<BigUint> {
    let kept = end(span(bloq, count), u);
    lsh(
        span(bloq, count - met(bloq, &kept)),
        &swp(bloq, &kept),
        limit,
    )
}

pub fn sum(bloq: u64, a: &BigUint, b: &BigUint) -> BigUint {
    end(span(bloq, 1), &(a + b))
}

pub fn dif(bloq: u64, a: &BigUint, b: &BigUint, limit: u64) -> BitResult<BigUint> {
    let (a, b) = (end(span(bloq, 1), a), end(span(bloq, 1), b));
    if a >= b {
        Ok(a - b)
    } else {
        inv(bloq, &(b - a - 1u8), limit)
    }
}

pub fn inv(bloq: u64, u: &BigUint, limit: u64) -> BitResult<BigUint> {
    let width = span(bloq, 1);
    admit(width, limit).map(|()| (BigUint::one() << width) - 1u8 - end(width, u))
}

pub fn net(bloq: u64, u: &BigUint, limit: u64) -> BitResult<BigUint> {
    if bloq <= 3 {
        Ok(end(span(bloq, 1), u))
    } else {
        rev(3, span(bloq - 3, 1), u, limit)
    }
}

/// Moves the lowest `kept` bits of a field up by `distance`, and the rest of it down to the bottom.
pub fn rotate(bloq: u64, distance: u64, kept: u64, u: &BigUint, limit: u64) -> BitResult<BigUint> {
    let field = end(span(bloq, 1), u);
    Ok(lsh(distance, &end(kept, &field), limit)? | rsh(kept, &field))
}

/// The blocks of `width` bits in an atom, lowest first.
pub fn rip(width: u64, u: &BigUint) -> BitResult<impl Iterator<Item = BigUint> + use<>> {
    if width == 0 {
        return Err(BitError::EmptyBite);
    }
    let limbs = Limbs(u.to_u64_digits());
    Ok((0..u.bits().div_ceil(width)).map(move |index| match width {
        ..=64 => cell::end(width, limbs.window(index * width)).into(),
        _ => from_limbs(limbs.stretch(index * width, width)),
    }))
}
