//! Outlets, extraction, and the search for signatures. `lib/unpack.fs` is built on these.

#[cfg_attr(not(feature = "unpack"), path = "unpacking/absent.rs")]
mod extraction;

use crate::machine::files::outlets::{Block, Outlet, Target};
use crate::machine::files::pouring::{self, OVER_LIMIT};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Machine, flag};

const MOST_OUTLETS: usize = 16;

fn misuse(what: &str) -> Throw {
    Throw::new(throw::UNSUPPORTED, what)
}

fn open(
    m: &mut Machine,
    limit: Cell,
    target: impl FnOnce(&mut Machine) -> Outcome<Target>,
) -> Outcome {
    if m.files.outlets.open.len() >= MOST_OUTLETS {
        return Err(misuse("too many members are being unpacked at once"));
    }
    let outlet = Outlet::new(target(m)?, limit as u64);
    m.files.outlets.open.push(outlet);
    Ok(())
}

fn take_outlet(m: &mut Machine) -> Outcome<Outlet> {
    let outlet = m.files.outlets.open.pop();
    outlet.ok_or_else(|| misuse("pouring only works while a member is being unpacked"))
}

fn with_outlet<T>(
    m: &mut Machine,
    work: impl FnOnce(&mut Machine, &mut Outlet) -> Outcome<T>,
) -> Outcome<T> {
    let mut outlet = take_outlet(m)?;
    let result = work(m, &mut outlet);
    m.files.outlets.open.push(outlet);
    result
}

/// Pours at most `most` bytes, and gives an I/O result.
fn pour(m: &mut Machine, [address, length, codec, most]: [Cell; 4]) -> Outcome<Cell> {
    let codec = pouring::codec(codec)?;
    with_outlet(m, |m, outlet| {
        let limit = outlet.limit;
        outlet.limit = limit.min(outlet.size.saturating_add(most as u64));
        let result = pouring::pour(m, outlet, address, length, codec);
        outlet.limit = limit;
        result.map(|[_, ior]| ior)
    })
}

fn pour_zeros(m: &mut Machine, outlet: &mut Outlet, mut left: u64) -> Outcome<Cell> {
    let zeros = vec![0; left.min(1 << 20) as usize];
    while left > 0 {
        m.poll()?;
        let piece = &zeros[..left.min(zeros.len() as u64) as usize];
        if !outlet.write(m, piece)? {
            return Ok(OVER_LIMIT);
        }
        left -= piece.len() as u64;
    }
    Ok(0)
}

/// Finds the first place where one of some counted strings of two or more bytes starts.
fn find_any(m: &mut Machine, address: Cell, length: Cell, list: &[u8]) -> Outcome<Option<Cell>> {
    const PIECE: Cell = 1 << 16;
    let pair_of = |bytes: &[u8]| usize::from(u16::from_le_bytes([bytes[0], bytes[1]]));
    let (mut needles, mut rest) = (Vec::new(), list);
    while let Some((&count, after)) = rest.split_first()
        && let Some((needle @ [_, _, ..], after)) = after.split_at_checked(count.into())
    {
        needles.push(needle);
        rest = after;
    }
    let mut is_start = [false; 1 << 16];
    needles
        .iter()
        .for_each(|needle| is_start[pair_of(needle)] = true);
    m.memory.check(address, length)?;
    for start in (0..length).step_by(PIECE as usize) {
        m.poll()?;
        let piece = m
            .memory
            .bytes(address + start, (length - start).min(PIECE + 255))?;
        let is_match = |at: usize| needles.iter().any(|needle| piece[at..].starts_with(needle));
        let mut pairs = piece.windows(2).take(PIECE as usize).enumerate();
        let found = pairs.find(|&(at, pair)| is_start[pair_of(pair)] && is_match(at));
        let found = found.map(|(at, _)| at as Cell);
        m.note_progress(found.unwrap_or(PIECE) as u64)?;
        if let Some(at) = found {
            return Ok(Some(start + at));
        }
    }
    Ok(None)
}

words! { f;
    "Internal" {
        /// Begin an outlet that takes up to `limit` bytes, and only counts them.
        "(open-counter)" (limit --) { open(f, limit, |_| Ok(Target::Nowhere))?; }
        /// Begin an outlet that keeps its bytes on the heap, or in a temporary file if they are many.
        "(open-spool)" (limit --) { open(f, limit, |m| Block::new(m).map(Target::Spool))?; }
        /// End the latest outlet, and give what it has kept: a block to free, or a mapped file.
        "(close-outlet)" (-- addr u) { let (addr, u) = take_outlet(f)?.into_view(f)?; }
        /// Decode some bytes into the latest outlet, which they may fill up by `most`.
        "(pour)" (addr u codec most -- ior) { let ior = pour(f, [addr, u, codec, most])?; }
        /// Add zeros to the latest outlet.
        "(pour-zeros)" (u -- ior) { let ior = with_outlet(f, |m, outlet| pour_zeros(m, outlet, u as u64))?; }
        /// What the latest outlet has taken.
        "(poured)" (-- size crc) {
            let (size, crc) = with_outlet(f, |_, outlet| Ok((outlet.size as Cell, outlet.crc().into())))?;
        }
        /// Start or stop showing on a terminal how many bytes have been unpacked and searched.
        "(watch-progress)" (wanted --) { f.watch_progress(wanted != 0)?; }
        /// Clear the line that shows progress.
        "(hide-progress)" (--) { f.hide_progress()?; }
        /// Where in the first string one of the counted strings starts that the second holds.
        "(find-any)" (addr1 u1 addr2 u2 -- offset found) {
            let list = f.memory.bytes(addr2, u2.min(1 << 12))?.to_vec();
            let position = find_any(f, addr1, u1, &list)?;
            let (offset, found) = (position.unwrap_or(0), flag(position.is_some()));
        }
        /// Begin to extract into a folder.
        "(begin-extraction)" (c_addr u overwrites --) {
            let folder = super::files::path(f, c_addr, u)?;
            extraction::begin(f, &folder, overwrites != 0)?;
        }
        /// Give the folders that were made their times.
        "(end-extraction)" (--) { extraction::end(f); }
        /// Begin an outlet that is a file of the extraction.
        "(open-extracted)" (c_addr u mode limit --) { open(f, limit, |m| extraction::begin_file(m, [c_addr, u], mode))?; }
        /// End that outlet, and keep the file only if it is whole.
        "(close-extracted)" (time whole --) {
            let target = take_outlet(f)?.target;
            extraction::end_file(f, target, time, whole != 0)?;
        }
        /// Make a folder of the extraction.
        "(extract-folder)" (c_addr u mode time --) { extraction::make_folder(f, [c_addr, u], mode, time)?; }
        /// Make a link of the extraction, with the first name, to the second.
        "(extract-link)" (c_addr1 u1 c_addr2 u2 hard --) {
            extraction::make_link(f, [c_addr1, u1], [c_addr2, u2], hard != 0)?;
        }
    }
}
