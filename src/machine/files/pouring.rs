//! Leads a range of memory through a codec into an outlet, a piece at a time.

use std::io::{self, BufRead, Read, Write};
use std::ops::Range;

use super::outlets::{Outlet, Target};
use crate::codecs::{Codec, Decoder, Fault, LOOKAHEAD, Pipe};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Machine};

const PIECE: usize = 1 << 17;
/// The first piece is small, since a stream may take little of the range that it starts.
const FIRST_PIECE: usize = 1 << 12;

// Why a stream was not decoded to its end. These are results, and not throws, since what came
// before is of use.
const CUT_SHORT: Cell = throw::END_OF_FILE;
const DAMAGED: Cell = throw::INVALID_ARGUMENT;
const NO_MEMORY: Cell = throw::ALLOCATE_FAILED;
pub const OVER_LIMIT: Cell = throw::OUT_OF_RANGE;

pub fn codec(number: Cell) -> Outcome<Codec> {
    let known = Codec::ALL.get(number as usize).copied();
    known.ok_or_else(|| Throw::new(throw::INVALID_ARGUMENT, "there is no such codec"))
}

struct Pouring<'a> {
    m: &'a mut Machine,
    outlet: &'a mut Outlet,
    /// The addresses that are still to be read.
    unread: Range<Cell>,
    /// A copy of the first of those bytes is at the end of this.
    piece: &'a mut [u8],
    ahead: usize,
    /// The size of the next piece.
    appetite: usize,
    is_starved: bool,
    /// What has made the pipe fail: an I/O result, or a throw.
    stop: Option<Outcome<Cell>>,
}

impl Pouring<'_> {
    fn halt(&mut self, reason: Outcome<Cell>) -> io::Error {
        self.stop.get_or_insert(reason);
        io::ErrorKind::Other.into()
    }

    fn left(&self) -> usize {
        (self.unread.end - self.unread.start) as usize
    }

    fn refill(&mut self) -> Outcome {
        self.m.poll()?;
        let (address, memory) = (self.unread.start, &mut self.m.memory);
        self.ahead = self.appetite.min((self.unread.end - address) as usize);
        self.appetite = PIECE.min(self.appetite * 8);
        let piece = &mut self.piece[PIECE - self.ahead..];
        if self.ahead > FIRST_PIECE
            && let Some(result) = memory.mapped().read_past_chunks(address, piece)
        {
            return result;
        }
        let bytes = memory.bytes(address, self.ahead as Cell)?;
        piece.copy_from_slice(bytes);
        Ok(())
    }
}

impl BufRead for Pouring<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.ahead < LOOKAHEAD.min(self.left()) {
            self.refill().map_err(|throw| self.halt(Err(throw)))?;
        }
        self.is_starved |= self.ahead == 0;
        Ok(&self.piece[PIECE - self.ahead..])
    }

    fn consume(&mut self, bytes: usize) {
        self.ahead -= bytes;
        self.unread.start += bytes as Cell;
    }
}

impl Read for Pouring<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}

impl Write for Pouring<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_heap = matches!(self.outlet.target, Target::Heap(_));
        match self
            .m
            .poll()
            .and_then(|()| self.outlet.write(self.m, bytes))
        {
            Ok(true) => Ok(bytes.len()),
            Ok(false) => Err(self.halt(Ok(OVER_LIMIT))),
            Err(full) if is_heap && full.code == NO_MEMORY => Err(self.halt(Ok(NO_MEMORY))),
            Err(throw) => Err(self.halt(Err(throw))),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Pipe for Pouring<'_> {
    #[cfg(feature = "unpack")]
    fn is_starved(&self) -> bool {
        self.is_starved
    }

    #[cfg(feature = "unpack")]
    fn give_back(&mut self, bytes: usize) {
        self.unread.start -= bytes as Cell;
        self.ahead = 0;
    }
}

/// Gives how much of the input was used, and an I/O result. A codec that must be told the size of
/// its result takes the room that the outlet has left for that.
pub fn pour(
    m: &mut Machine,
    outlet: &mut Outlet,
    address: Cell,
    length: Cell,
    codec: Codec,
) -> Outcome<[Cell; 2]> {
    m.memory.check(address, length)?;
    let mut buffer = std::mem::take(&mut m.files.outlets.buffer);
    buffer.resize(2 * PIECE, 0);
    let (piece, decoded) = buffer.split_at_mut(PIECE);
    #[cfg(feature = "unpack")]
    let (memory, size) = (m.account.left(), outlet.limit - outlet.size);
    let mut pipe = Pouring {
        m,
        outlet,
        unread: address..address + length,
        piece,
        ahead: 0,
        appetite: if codec == Codec::Stored {
            PIECE
        } else {
            FIRST_PIECE
        },
        is_starved: false,
        stop: None,
    };
    let mut decoder = Decoder {
        pipe: &mut pipe,
        buffer: decoded,
        #[cfg(feature = "unpack")]
        memory,
        #[cfg(feature = "unpack")]
        size,
    };
    let ending = decoder.decode(codec);
    let (stop, used) = (pipe.stop, pipe.unread.start - address);
    m.files.outlets.buffer = buffer;
    let ior = match (stop, ending) {
        (Some(stop), _) => stop?,
        (None, Ok(())) => 0,
        (None, Err(Fault::CutShort)) => CUT_SHORT,
        (None, Err(Fault::Damaged)) => DAMAGED,
        (None, Err(Fault::NeedsMemory)) => NO_MEMORY,
        #[cfg(not(feature = "unpack"))]
        (None, Err(Fault::NotBuilt)) => throw::UNSUPPORTED,
    };
    Ok([used, ior])
}
