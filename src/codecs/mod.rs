//! Compression, checksums and text encodings, as streams. Knows nothing of Forth.

#[cfg(feature = "ksy")]
pub mod charsets;
mod deflate;
#[cfg(feature = "unpack")]
mod others;

use std::io::{self, BufRead, Write};

/// `Pipe::fill_buf` gives at least so many bytes, if there are that many.
pub const LOOKAHEAD: usize = 16;

/// Both ends of a decoder: it reads what is packed, and writes what that holds.
pub trait Pipe: BufRead + Write {
    /// Whether a read has found nothing left.
    #[cfg(feature = "unpack")]
    fn is_starved(&self) -> bool;
    /// Takes back the last bytes that were read, which a decoder did not need.
    #[cfg(feature = "unpack")]
    fn give_back(&mut self, bytes: usize);
}

/// `bytes/codecs.fs` knows these by their places in `ALL`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Codec {
    Stored,
    Deflate,
    Zlib,
    Gzip,
    Xz,
    /// With the header of a `.lzma` file.
    Lzma,
    /// With the header that it has in a ZIP file.
    ZipLzma,
    Zstd,
    Bzip2,
    Lz4,
    Lz4Block,
    LzoBlock,
}

impl Codec {
    pub const ALL: [Codec; 12] = [
        Codec::Stored,
        Codec::Deflate,
        Codec::Zlib,
        Codec::Gzip,
        Codec::Xz,
        Codec::Lzma,
        Codec::ZipLzma,
        Codec::Zstd,
        Codec::Bzip2,
        Codec::Lz4,
        Codec::Lz4Block,
        Codec::LzoBlock,
    ];
}

/// Why a stream was not decoded to its end.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Fault {
    CutShort,
    /// Or else the pipe has failed, which that knows.
    Damaged,
    NeedsMemory,
    #[cfg(not(feature = "unpack"))]
    NotBuilt,
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Fault::CutShort,
            io::ErrorKind::OutOfMemory => Fault::NeedsMemory,
            _ => Fault::Damaged,
        }
    }
}

type Decoded = Result<(), Fault>;

/// What one call of a decoder has done.
struct Step {
    read: usize,
    written: usize,
    /// `None` while the stream goes on.
    ending: Option<Decoded>,
}

pub struct Decoder<'a, P> {
    pub pipe: &'a mut P,
    pub buffer: &'a mut [u8],
    /// The bytes that a dictionary or a window may take.
    #[cfg(feature = "unpack")]
    pub memory: u64,
    /// For codecs that mark no end, the size of the result. For blocks, the most that it can be.
    #[cfg(feature = "unpack")]
    pub size: u64,
}

impl<P: Pipe> Decoder<'_, P> {
    /// Decodes a stream, and any that are joined to it. The input stays just behind the last.
    pub fn decode(&mut self, codec: Codec) -> Decoded {
        match codec {
            Codec::Stored => self.copy(),
            Codec::Deflate => self.inflate(false, |_| {}),
            Codec::Zlib => self.inflate(true, |_| {}),
            Codec::Gzip => self.gzip(),
            #[cfg(feature = "unpack")]
            other => self.decode_other(other),
            #[cfg(not(feature = "unpack"))]
            _ => Err(Fault::NotBuilt),
        }
    }

    fn copy(&mut self) -> Decoded {
        self.run(|input, output| {
            let length = input.len().min(output.len());
            output[..length].copy_from_slice(&input[..length]);
            Step {
                read: length,
                written: length,
                ending: input.is_empty().then_some(Ok(())),
            }
        })
    }

    /// Drives a decoder that works from slice to slice. What comes before a fault is written.
    fn run(&mut self, mut step: impl FnMut(&[u8], &mut [u8]) -> Step) -> Decoded {
        loop {
            let done = step(self.pipe.fill_buf()?, self.buffer);
            self.pipe.consume(done.read);
            self.pipe.write_all(&self.buffer[..done.written])?;
            match done.ending {
                Some(ending) => return ending,
                None if done.read + done.written == 0 => return Err(Fault::CutShort),
                None => {}
            }
        }
    }

    fn is_next(&mut self, magic: &[u8]) -> Result<bool, Fault> {
        Ok(self.pipe.fill_buf()?.starts_with(magic))
    }

    fn take<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let mut bytes = [0; N];
        self.pipe.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// Decodes one stream, and more while they start with the magic.
    fn joined(&mut self, magic: &[u8], one: fn(&mut Self) -> Decoded) -> Decoded {
        one(self)?;
        while self.is_next(magic)? {
            one(self)?;
        }
        Ok(())
    }
}
