//! Hoon's bit words that take or give lists, and the big twins of them all.

use num_bigint::{BigInt, BigUint, Sign};
use num_traits::One;

use crate::bits::{BitError, BitResult, big, bite_bits, cell, natural, rotation, span, text};
use crate::machine::Cell;
use crate::machine::throw::{self, Outcome, Throw};
use crate::text::System;

/// The throw of a cell word. `twin` would have had a result.
fn refuse(error: BitError, values: &[Cell], twin: &str) -> Throw {
    match error {
        BitError::TooWide(_) => Throw::refusal(
            throw::OUT_OF_RANGE,
            values,
            "the result needs more than 64 bits",
        )
        .with_hint(format!("use `big-{twin}`")),
        _ => Throw::refusal(throw::INVALID_ARGUMENT, values, error.reason()),
    }
}

/// Replaces a list of `cells` cells on the data stack, and the size below it, with what `join` makes of them.
fn join_list(
    f: &mut System,
    name: &str,
    count: Cell,
    cells_each: u64,
    join: impl FnOnce(Cell, &[Cell]) -> BitResult<u64>,
) -> Outcome<Cell> {
    let needed = natural(count)
        .map_err(|error| refuse(error, &[count], name))?
        .saturating_mul(cells_each)
        .saturating_add(1);
    let stack = f.stack();
    let start = stack.len().checked_sub(needed as usize).ok_or_else(|| {
        Throw::underflow(
            throw::STACK_UNDERFLOW,
            needed.saturating_add(1),
            stack.len() + 1,
        )
    })?;
    let shown = || {
        if needed <= 8 {
            [&stack[start..], &[count]].concat()
        } else {
            vec![stack[start], count]
        }
    };
    let joined =
        join(stack[start], &stack[start + 1..]).map_err(|error| refuse(error, &shown(), name))?;
    f.memory.registers_mut().data.resize(start);
    Ok(joined as Cell)
}

fn atom(n: &BigInt) -> BitResult<&BigUint> {
    if n.sign() == Sign::Minus {
        Err(BitError::Negative)
    } else {
        Ok(n.magnitude())
    }
}

/// Computes from the top `count` big integers and the limit of size, then drops them. `values` are for the message.
fn consume_integers<T>(
    f: &mut System,
    values: &[Cell],
    count: u64,
    compute: impl FnOnce(&[BigInt], u64) -> BitResult<T>,
) -> Outcome<T> {
    let integers = f.bigs.top(count)?;
    let result = compute(integers, f.bigs.most_bits()).map_err(|error| {
        match (integers.iter().find(|n| atom(n).is_err()), error) {
            (Some(negative), _) => refuse_negative(negative),
            (None, BitError::TooWide(bits)) => {
                Throw::refusal(throw::OUT_OF_RANGE, values, &f.bigs.excess(bits))
            }
            (None, _) => refuse(error, values, ""),
        }
    })?;
    let rest = f.bigs.stack().len() - count as usize;
    f.bigs.resize(rest);
    Ok(result)
}

fn refuse_negative(n: &BigInt) -> Throw {
    let shown = if n.bits() <= 128 {
        format!("{n}n")
    } else {
        "a negative big integer".into()
    };
    Throw::of_word(
        throw::INVALID_ARGUMENT,
        format!("was given {shown}: {}", BitError::Negative.reason()),
    )
}

/// Like `consume_integers`, but `compute` only runs if all are atoms.
fn consume<T>(
    f: &mut System,
    values: &[Cell],
    count: u64,
    compute: impl FnOnce(&[BigInt], u64) -> BitResult<T>,
) -> Outcome<T> {
    consume_integers(f, values, count, |atoms, limit| {
        atoms
            .iter()
            .try_for_each(|n| atom(n).map(drop))
            .and_then(|()| compute(atoms, limit))
    })
}

/// A twin that takes `N` atoms and gives one.
fn twin<const N: usize>(
    f: &mut System,
    values: &[Cell],
    compute: impl FnOnce([&BigUint; N], u64) -> BitResult<BigUint>,
) -> Outcome {
    let result = consume(f, values, N as u64, |atoms, limit| {
        compute(std::array::from_fn(|index| atoms[index].magnitude()), limit)
    })?;
    f.bigs.push(result)
}

/// A twin that joins a list of atoms. `width_of` takes an atom's index and value.
fn join_atoms(
    f: &mut System,
    values: [Cell; 2],
    width_of: BitResult<impl Fn(usize, &BigUint) -> u64>,
) -> Outcome {
    let count = natural(values[1]).map_err(|error| refuse(error, &values, ""))?;
    let result = consume_integers(f, &values, count, |integers, limit| {
        let (width_of, mut signs) = (width_of?, Ok(()));
        let atoms = integers
            .iter()
            .map_while(|n| atom(n).inspect_err(|&error| signs = Err(error)).ok());
        let joined = big::join(
            atoms.enumerate().map(|(index, u)| (width_of(index, u), u)),
            limit,
        );
        signs.and(joined)
    })?;
    f.bigs.push(result)
}

fn big_can(f: &mut System, count: Cell) -> Outcome {
    let mut sizes = Vec::new();
    join_list(f, "can", count, 1, |bloq, steps| {
        sizes.reserve_exact(steps.len());
        steps
            .iter()
            .try_for_each(|&step| width(bloq, step).map(|size| sizes.push(size)))?;
        natural(bloq)
    })
    .and_then(|bloq| join_atoms(f, [bloq, count], Ok(|index, _: &_| sizes[index])))
}

fn width(bloq: Cell, count: Cell) -> BitResult<u64> {
    Ok(span(natural(bloq)?, natural(count)?))
}

fn can(bloq: Cell, pairs: &[Cell]) -> BitResult<u64> {
    let pairs = pairs.as_chunks::<2>().0.iter();
    pairs
        .clone()
        .try_fold(natural(bloq)?, |_, &[step, _]| natural(step))?;
    cell::join(pairs.map(|&[step, u]| (span(bloq as u64, step as u64), u as u64)))
}

words! { f;
    "Bits" {
        /// Split an atom into bites, the least significant first.
        "rip" (bite u -- n) "( bite u -- u1 .. un n )" {
            let mut blocks = bite_bits(bite).and_then(|width| cell::rip(width, u as u64)).map_err(|error| refuse(error, &[bite, u], "rip"))?;
            let n = blocks.try_fold(0, |n, block| f.push(block as Cell).map(|()| n + 1))?;
        }
        /// Join a list, taking one bite of each item. It undoes `rip`.
        "rep" (n -- u) "( bite u1 .. un n -- u )" {
            let u = join_list(f, "rep", n, 1, |bite, items| bite_bits(bite).and_then(|width| cell::join(items.iter().map(|&u| (width, u as u64)))))?;
        }
        /// Join a list, taking the significant blocks of each item.
        "rap" (n -- u) "( bloq u1 .. un n -- u )" {
            let u = join_list(f, "rap", n, 1, |bloq, items| natural(bloq).and_then(|bloq| items.iter().try_fold(0, |low, &u| cell::cat(bloq, low, u as u64))))?;
        }
        /// Join a list, taking as many blocks of each item as its step says.
        "can" (n -- u) "( bloq step1 u1 .. stepn un n -- u )" { let u = join_list(f, "can", n, 2, can)?; }
        /// The atom whose bytes are those of a string, the first lowest.
        "cord" (c_addr length -- u) { let u = cell::cord(f.memory.bytes(c_addr, length)?).map_err(|error| refuse(error, &[c_addr, length], "cord"))? as Cell; }

        /// `bex` at any size.
        "big-bex" (n --) "B: -- u" { twin(f, &[n], |[], limit| big::lsh(natural(n)?, &BigUint::one(), limit))?; }
        /// `xeb` at any size.
        "big-xeb" (-- n) "B: u --" { let n = consume(f, &[], 1, |u, _| Ok(u[0].bits() as Cell))?; }
        /// `met` at any size.
        "big-met" (bloq -- n) "B: u --" { let n = consume(f, &[bloq], 1, |u, _| Ok(big::met(natural(bloq)?, u[0].magnitude()) as Cell))?; }
        /// `swp` at any size.
        "big-swp" (bloq --) "B: u1 -- u2" { twin(f, &[bloq], |[u], _| Ok(big::swp(natural(bloq)?, u)))?; }
        /// `end` at any size.
        "big-end" (bite --) "B: u1 -- u2" { twin(f, &[bite], |[u], _| Ok(big::end(bite_bits(bite)?, u)))?; }
        /// `lsh` at any size.
        "big-lsh" (bite --) "B: u1 -- u2" { twin(f, &[bite], |[u], limit| big::lsh(bite_bits(bite)?, u, limit))?; }
        /// `rsh` at any size.
        "big-rsh" (bite --) "B: u1 -- u2" { twin(f, &[bite], |[u], _| Ok(big::rsh(bite_bits(bite)?, u)))?; }
        /// `cat` at any size.
        "big-cat" (bloq --) "B: u1 u2 -- u" { twin(f, &[bloq], |[low, high], limit| big::cat(natural(bloq)?, low, high, limit))?; }
        /// `cut` at any size.
        "big-cut" (bloq from count --) "B: u1 -- u2" { twin(f, &[bloq, from, count], |[u], _| Ok(big::cut(width(bloq, from)?, width(bloq, count)?, u)))?; }
        /// `sew` at any size.
        "big-sew" (bloq from count --) "B: donor u1 -- u2" { twin(f, &[bloq, from, count], |[donor, u], limit| big::sew(width(bloq, from)?, width(bloq, count)?, donor, u, limit))?; }
        /// `fil` at any size.
        "big-fil" (bloq count --) "B: u1 -- u2" { twin(f, &[bloq, count], |[u], limit| big::fil(natural(bloq)?, natural(count)?, u, limit))?; }
        /// `rev` at any size.
        "big-rev" (bloq count --) "B: u1 -- u2" { twin(f, &[bloq, count], |[u], limit| big::rev(natural(bloq)?, natural(count)?, u, limit))?; }
        /// `rip` at any size.
        "big-rip" (bite -- n) "B: u -- u1 .. un" {
            let mut blocks = consume(f, &[bite], 1, |u, _| big::rip(bite_bits(bite)?, u[0].magnitude()))?;
            let n = blocks.try_fold(0, |n, block| f.bigs.push(block).map(|()| n + 1))?;
        }
        /// `rep` at any size.
        "big-rep" (bite n --) "B: u1 .. un -- u" { join_atoms(f, [bite, n], bite_bits(bite).map(|width| move |_, _: &_| width))?; }
        /// `rap` at any size.
        "big-rap" (bloq n --) "B: u1 .. un -- u" { join_atoms(f, [bloq, n], natural(bloq).map(|bloq| move |_, u: &_| big::padded_width(bloq, u)))?; }
        /// `can` at any size.
        "big-can" (n --) "( bloq step1 .. stepn n -- ) ( B: u1 .. un -- u )" { big_can(f, n)?; }
        /// `sum:fe` at any size.
        "big-sum:fe" (bloq --) "B: u1 u2 -- u" { twin(f, &[bloq], |[a, b], _| Ok(big::sum(natural(bloq)?, a, b)))?; }
        /// `dif:fe` at any size.
        "big-dif:fe" (bloq --) "B: u1 u2 -- u" { twin(f, &[bloq], |[a, b], limit| big::dif(natural(bloq)?, a, b, limit))?; }
        /// `sit:fe` at any size.
        "big-sit:fe" (bloq --) "B: u1 -- u2" { twin(f, &[bloq], |[u], _| Ok(big::end(width(bloq, 1)?, u)))?; }
        /// `inv:fe` at any size.
        "big-inv:fe" (bloq --) "B: u1 -- u2" { twin(f, &[bloq], |[u], limit| big::inv(natural(bloq)?, u, limit))?; }
        /// `net:fe` at any size.
        "big-net:fe" (bloq --) "B: u1 -- u2" { twin(f, &[bloq], |[u], limit| big::net(natural(bloq)?, u, limit))?; }
        /// `rol:fe` at any size.
        "big-rol:fe" (bloq bloq2 count --) "B: u1 -- u2" {
            twin(f, &[bloq, bloq2, count], |[u], limit| rotation(natural(bloq)?, natural(bloq2)?, natural(count)?).and_then(|(moved, kept)| big::rotate(bloq as u64, moved, kept, u, limit)))?;
        }
        /// `ror:fe` at any size.
        "big-ror:fe" (bloq bloq2 count --) "B: u1 -- u2" {
            twin(f, &[bloq, bloq2, count], |[u], limit| rotation(natural(bloq)?, natural(bloq2)?, natural(count)?).and_then(|(kept, moved)| big::rotate(bloq as u64, moved, kept, u, limit)))?;
        }
        /// `out:fe` at any size.
        "big-out:fe" (bloq --) "B: -- u" { twin(f, &[bloq], |[], limit| big::lsh(width(bloq, 1)?, &BigUint::one(), limit))?; }
        /// `cord` at any size.
        "big-cord" (c_addr length --) "B: -- u" { super::big::push_bytes(f, c_addr, length, false)?; }
    }
    "Internal" {
        /// An atom in Hoon's notation, in radix 2, 10 or 16, in a transient buffer.
        "(big>grouped)" (radix -- c_addr u) "B: u --" {
            f.bigs.top(1)?.iter().try_for_each(|n| atom(n).map(drop).map_err(|_| refuse_negative(n)))?;
            let (c_addr, u) = super::big::format(f, move |u| text::grouped(u.magnitude(), radix.clamp(2, 36) as u32))?;
        }
        /// An atom's bytes without leading zeros, in a transient buffer.
        "(big>bytes)" (big_endian -- c_addr u) "B: u --" {
            let mut bytes = consume(f, &[], 1, |u, _| Ok(if u[0].bits() == 0 { Vec::new() } else { u[0].magnitude().to_bytes_le() }))?;
            if big_endian != 0 { bytes.reverse(); }
            let (c_addr, u) = f.transient(&bytes)?;
        }
    }
}
