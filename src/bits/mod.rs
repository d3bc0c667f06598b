//! Bit arithmetic and integer text as plain functions. Nothing here knows Forth.

pub mod big;
pub mod cell;
pub mod gcd;
pub mod text;

/// Why a bit operation has no result.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum BitError {
    /// The result needs this many bits, which is too many.
    TooWide(u64),
    Negative,
    EmptyBite,
    /// A rotation's blocks are larger than its field.
    BlockExceedsField,
}

impl BitError {
    pub fn reason(self) -> &'static str {
        match self {
            BitError::TooWide(_) => "the result is too wide",
            BitError::Negative => "sizes, counts and atoms cannot be negative",
            BitError::EmptyBite => "a bite of zero bits cannot take an atom apart",
            BitError::BlockExceedsField => "the blocks are larger than the field they rotate in",
        }
    }
}

pub type BitResult<T> = Result<T, BitError>;

/// A packed bite has these two top bits, then six bits of bloq, then the step.
const BITE_TAG: u64 = 0b10;
const STEP_BITS: u32 = 56;
const LARGEST_STEP: u64 = (1 << STEP_BITS) - 1;

/// Checks a size or count.
#[inline]
pub fn natural(n: i64) -> BitResult<u64> {
    u64::try_from(n).map_err(|_| BitError::Negative)
}

/// The bits in `count` blocks of 2^`bloq` bits. Sizes saturate: nothing is as large as `u64::MAX` bits.
#[inline]
pub fn span(bloq: u64, count: u64) -> u64 {
    if count == 0 || bloq <= count.leading_zeros().into() {
        count << (bloq & 63)
    } else {
        u64::MAX
    }
}

/// How many blocks an atom of `bits` bits has.
#[inline]
pub fn blocks(bloq: u64, bits: u64) -> u64 {
    if bits == 0 {
        0
    } else {
        ((bits - 1) >> bloq.min(63)) + 1
    }
}

#[inline]
pub fn pack_bite(bloq: u64, step: u64) -> i64 {
    (BITE_TAG << 62 | bloq.min(63) << STEP_BITS | step.min(LARGEST_STEP)) as i64
}

/// The bits in a bite: a bloq, or the result of `pack_bite`.
#[inline]
pub fn bite_bits(bite: i64) -> BitResult<u64> {
    let packed = bite as u64;
    if packed >> 62 == BITE_TAG {
        return Ok(span(packed >> STEP_BITS & 63, packed & LARGEST_STEP));
    }
    Ok(span(natural(bite)?, 1))
}

/// For a left rotation by `count` blocks in a field: how many bits move up, and how many stay below them.
#[inline]
pub fn rotation(field: u64, bloq: u64, count: u64) -> BitResult<(u64, u64)> {
    let ratio = field.checked_sub(bloq).ok_or(BitError::BlockExceedsField)?;
    if ratio >= 64 {
        return Ok((span(bloq, count), u64::MAX));
    }
    let steps = count & ((1 << ratio) - 1);
    Ok((span(bloq, steps), span(bloq, (1 << ratio) - steps)))
}
