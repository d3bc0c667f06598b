//! Hoon's bit arithmetic on 64 bits. Each function gives what its twin in `big` gives, or `TooWide`.
//!
//! Positions and widths are in bits, and may be far beyond 64.

use super::{BitError, BitResult, blocks, span};

const TOO_WIDE: BitError = BitError::TooWide(65);

/// The number of significant bits.
#[inline]
pub fn xeb(u: u64) -> u64 {
    (u64::BITS - u.leading_zeros()).into()
}

#[inline]
pub fn met(bloq: u64, u: u64) -> u64 {
    blocks(bloq, xeb(u))
}

#[inline]
pub fn end(width: u64, u: u64) -> u64 {
    if width < 64 {
        u & !(u64::MAX << width)
    } else {
        u
    }
}

#[inline]
pub fn rsh(distance: u64, u: u64) -> u64 {
    if distance < 64 { u >> distance } else { 0 }
}

#[inline]
pub fn lsh(distance: u64, u: u64) -> BitResult<u64> {
    if u == 0 || distance <= u.leading_zeros().into() {
        Ok(u << (distance & 63))
    } else {
        Err(TOO_WIDE)
    }
}

#[inline]
pub fn cat(bloq: u64, low: u64, high: u64) -> BitResult<u64> {
    Ok(low | lsh(span(bloq, met(bloq, low)), high)?)
}

#[inline]
pub fn sew(from: u64, width: u64, donor: u64, u: u64) -> BitResult<u64> {
    Ok(u ^ lsh(from, end(width, rsh(from, u)))? | lsh(from, end(width, donor))?)
}

/// Joins `(width, atom)` pieces, lowest first, each cut to its width.
pub fn join(pieces: impl IntoIterator<Item = (u64, u64)>) -> BitResult<u64> {
    let (mut joined, mut position) = (0, 0u64);
    for (width, atom) in pieces {
        joined |= lsh(position, end(width, atom))?;
        position = position.saturating_add(width);
    }
    Ok(joined)
}

pub fn fil(bloq: u64, count: u64, u: u64) -> BitResult<u64> {
    // A 65th copy that is not zero is too wide, like any later one.
    join(std::iter::repeat_n(
        (span(bloq, 1), u),
        count.min(65) as usize,
    ))
}

/// Reverses the order of the blocks in a whole cell.
#[inline]
fn reverse_blocks(bloq: u64, u: u64) -> u64 {
    let swap = |u: u64, distance: u32, mask: u64| (u & mask) << distance | (u >> distance & mask);
    match bloq {
        0 => u.reverse_bits(),
        1 => swap(u.reverse_bits(), 1, 0x5555_5555_5555_5555),
        2 => swap(u.swap_bytes(), 4, 0x0f0f_0f0f_0f0f_0f0f),
        3 => u.swap_bytes(),
        4 => swap(u.rotate_left(32), 16, 0x0000_ffff_0000_ffff),
        5 => u.rotate_left(32),
        _ => u,
    }
}

/// Reverses the order of the lowest `count` blocks.
#[inline]
pub fn rev(bloq: u64, count: u64, u: u64) -> BitResult<u64> {
    let width = span(bloq, count);
    let reversed = reverse_blocks(bloq, end(width, u));
    match width.checked_sub(64) {
        None => Ok(rsh(64 - width, reversed)),
        Some(_) if bloq > 6 => lsh(span(bloq, count - 1), reversed),
        Some(excess) => lsh(excess, reversed),
    }
}

#[inline]
pub fn swp(bloq: u64, u: u64) -> BitResult<u64> {
    rev(bloq, met(bloq, u), u)
}

#[inline]
pub fn sum(bloq: u64, a: u64, b: u64) -> BitResult<u64> {
    let (sum, carried) = a.overflowing_add(b);
    if carried && bloq > 6 {
        Err(TOO_WIDE)
    } else {
        Ok(end(span(bloq, 1), sum))
    }
}

#[inline]
pub fn dif(bloq: u64, a: u64, b: u64) -> BitResult<u64> {
    if a < b && bloq > 6 {
        Err(TOO_WIDE)
    } else {
        Ok(end(span(bloq, 1), a.wrapping_sub(b)))
    }
}

#[inline]
pub fn inv(bloq: u64, u: u64) -> BitResult<u64> {
    if bloq > 6 {
        Err(TOO_WIDE)
    } else {
        Ok(end(span(bloq, 1), !u))
    }
}

#[inline]
pub fn net(bloq: u64, u: u64) -> BitResult<u64> {
    if bloq <= 3 {
        Ok(end(span(bloq, 1), u))
    } else {
        rev(3, span(bloq - 3, 1), u)
    }
}

/// Moves the lowest `kept` bits of a field up by `distance`, and the rest of it down to the bottom.
#[inline]
pub fn rotate(bloq: u64, distance: u64, kept: u64, u: u64) -> BitResult<u64> {
    let field = end(span(bloq, 1), u);
    Ok(lsh(distance, end(kept, field))? | rsh(kept, field))
}

/// The blocks of `width` bits in an atom, lowest first.
pub fn rip(width: u64, u: u64) -> BitResult<impl Iterator<Item = u64>> {
    if width == 0 {
        return Err(BitError::EmptyBite);
    }
    Ok((0..xeb(u).div_ceil(width)).map(move |index| end(width, u >> (index * width))))
}

/// The atom whose bytes these are, lowest first.
pub fn cord(bytes: &[u8]) -> BitResult<u64> {
    join(bytes.iter().map(|&byte| (8, byte.into())))
}
