//! Decompression, hashes and text encodings of views. `bytes/codecs.fs` makes the public words of these.

use std::io::{self, Read};
use std::sync::LazyLock;

use data_encoding::{DecodeError, DecodeKind, Encoding};
use flate2::bufread::GzDecoder;
use flate2::{Decompress, FlushDecompress, Status};
use sha2::{Digest, Sha256};

use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Machine, heap};

/// How many bytes are worked on between two looks for an interrupt. It holds whole groups of base64.
const PIECE: Cell = 3 << 16;
const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
/// A gzip member ends with the CRC-32 and the length of its contents.
const GZIP_TRAILER: usize = 8;

// Why a stream was not decoded to its end. These are results, and not throws, since what came before is of use.
const CUT_SHORT: Cell = throw::END_OF_FILE;
const CORRUPT: Cell = throw::INVALID_ARGUMENT;
const OVER_LIMIT: Cell = throw::OUT_OF_RANGE;
type Decoded = Outcome<Result<(), Cell>>;

/// The part of a view that is still to be read.
#[derive(Clone, Copy)]
struct Input {
    address: Cell,
    length: Cell,
}

impl Input {
    fn new(f: &Machine, address: Cell, length: Cell) -> Outcome<Self> {
        f.memory
            .check(address, length)
            .map(|()| Input { address, length })
    }

    fn next_piece(self, f: &mut Machine) -> Outcome<&[u8]> {
        f.poll()?;
        f.memory.bytes(self.address, self.length.min(PIECE))
    }

    fn skip(&mut self, bytes: usize) {
        self.address += bytes as Cell;
        self.length -= bytes as Cell;
    }

    fn for_each_piece(mut self, f: &mut Machine, mut take: impl FnMut(&[u8])) -> Outcome {
        while self.length > 0 {
            let piece = self.next_piece(f)?;
            take(piece);
            self.skip(piece.len());
        }
        Ok(())
    }
}

/// A block that grows on the machine's heap, and so counts against its memory.
struct Output {
    address: Cell,
    length: Cell,
}

impl Output {
    /// Gives the block that `fill` has filled, or frees it if that throws.
    fn build<T>(
        f: &mut Machine,
        fill: impl FnOnce(&mut Machine, &mut Output) -> Outcome<T>,
    ) -> Outcome<(Output, T)> {
        let mut output = Output {
            address: f.allocate_copy(&[])?,
            length: 0,
        };
        match fill(f, &mut output) {
            Ok(result) => Ok((output, result)),
            Err(throw) => {
                f.memory.free(output.address);
                Err(throw)
            }
        }
    }

    fn append(&mut self, f: &mut Machine, bytes: &[u8]) -> Outcome {
        let length = self.length as u64 + bytes.len() as u64;
        self.address = f
            .memory
            .resize(self.address, length)
            .ok_or_else(|| heap::exhausted(length))?;
        f.memory.write(self.address + self.length, bytes)?;
        self.length = length as Cell;
        Ok(())
    }
}

/// A decompression under way.
struct Inflation<'a> {
    f: &'a mut Machine,
    input: Input,
    output: &'a mut Output,
    limit: u64,
}

impl Inflation<'_> {
    fn stream(&mut self, mut stream: Decompress) -> Decoded {
        let mut buffer = Vec::with_capacity(PIECE as usize);
        loop {
            buffer.clear();
            let read_before = stream.total_in();
            let status = stream.decompress_vec(
                self.input.next_piece(self.f)?,
                &mut buffer,
                FlushDecompress::None,
            );
            let read = (stream.total_in() - read_before) as usize;
            self.input.skip(read);
            let allowed =
                (self.limit - self.output.length as u64).min(buffer.len() as u64) as usize;
            if let Err(full) = self.output.append(self.f, &buffer[..allowed]) {
                return Ok(Err(full.code));
            }
            return Ok(match status {
                _ if allowed < buffer.len() => Err(OVER_LIMIT),
                Err(_) => Err(CORRUPT),
                Ok(Status::StreamEnd) => Ok(()),
                Ok(_) if read == 0 && buffer.is_empty() => Err(CUT_SHORT),
                Ok(_) => continue,
            });
        }
    }

    fn deflate(&mut self) -> Decoded {
        self.stream(Decompress::new(false))
    }

    fn zlib(&mut self) -> Decoded {
        self.stream(Decompress::new(true))
    }

    fn gzip(&mut self) -> Decoded {
        loop {
            let member = self.gzip_member()?;
            if member.is_err() || !self.input.next_piece(self.f)?.starts_with(GZIP_MAGIC) {
                return Ok(member);
            }
        }
    }

    fn gzip_member(&mut self) -> Decoded {
        let start = self.output.length;
        for part in [Self::gzip_header, Self::deflate] {
            if let Err(reason) = part(self)? {
                return Ok(Err(reason));
            }
        }
        let contents = Input {
            address: self.output.address + start,
            length: self.output.length - start,
        };
        let expected = [crc32(self.f, 0, contents)?, contents.length as u32].map(u32::to_le_bytes);
        let Some(&trailer) = self.input.next_piece(self.f)?.first_chunk::<GZIP_TRAILER>() else {
            return Ok(Err(CUT_SHORT));
        };
        self.input.skip(GZIP_TRAILER);
        Ok(if trailer == expected.as_flattened() {
            Ok(())
        } else {
            Err(CORRUPT)
        })
    }

    /// Only the header is left to `GzDecoder`, which would drop the bytes that come before a fault in the stream.
    fn gzip_header(&mut self) -> Decoded {
        let bytes = self.input.next_piece(self.f)?;
        let mut decoder = GzDecoder::new(bytes);
        if decoder.header().is_none() {
            let is_cut = decoder
                .read(&mut [0])
                .is_err_and(|error| error.kind() == io::ErrorKind::UnexpectedEof);
            let starts_right = bytes
                .iter()
                .zip(GZIP_MAGIC)
                .all(|(found, magic)| found == magic);
            return Ok(Err(if is_cut && starts_right {
                CUT_SHORT
            } else {
                CORRUPT
            }));
        }
        let used = bytes.len() - decoder.into_inner().len();
        self.input.skip(used);
        Ok(Ok(()))
    }
}

/// Gives the output's address and length, how much input was used, and an I/O result.
fn decompress(
    f: &mut Machine,
    operands: [Cell; 3],
    method: fn(&mut Inflation) -> Decoded,
) -> Outcome<[Cell; 4]> {
    let [address, length, limit] = operands;
    let input = Input::new(f, address, length)?;
    let (output, (rest, ending)) = Output::build(f, |f, output| {
        let mut inflation = Inflation {
            f,
            input,
            output,
            limit: limit as u64,
        };
        method(&mut inflation).map(|ending| (inflation.input, ending))
    })?;
    Ok([
        output.address,
        output.length,
        length - rest.length,
        ending.err().unwrap_or(0),
    ])
}

/// Runs through a stream without keeping the result. Gives the input used, the result's size and
/// CRC-32, and an I/O result.
fn survey(f: &mut Machine, operands: [Cell; 3], is_zlib: bool) -> Outcome<[Cell; 4]> {
    let [address, length, limit] = operands;
    let (mut input, mut stream) = (Input::new(f, address, length)?, Decompress::new(is_zlib));
    let (mut buffer, mut hasher) = (Vec::with_capacity(PIECE as usize), crc32fast::Hasher::new());
    let ending = loop {
        buffer.clear();
        let read_before = stream.total_in();
        let status =
            stream.decompress_vec(input.next_piece(f)?, &mut buffer, FlushDecompress::None);
        input.skip((stream.total_in() - read_before) as usize);
        hasher.update(&buffer);
        match status {
            Err(_) => break CORRUPT,
            Ok(Status::StreamEnd) => break 0,
            Ok(_) if stream.total_out() > limit as u64 => break OVER_LIMIT,
            Ok(_) if stream.total_in() == read_before && buffer.is_empty() => break CUT_SHORT,
            Ok(_) => {}
        }
    };
    Ok([
        stream.total_in() as Cell,
        stream.total_out() as Cell,
        hasher.finalize().into(),
        ending,
    ])
}

fn crc32(f: &mut Machine, so_far: u32, input: Input) -> Outcome<u32> {
    let mut hasher = crc32fast::Hasher::new_with_initial(so_far);
    input.for_each_piece(f, |piece| hasher.update(piece))?;
    Ok(hasher.finalize())
}

fn sha256(f: &mut Machine, input: Input) -> Outcome<(Cell, Cell)> {
    let mut hasher = Sha256::new();
    input.for_each_piece(f, |piece| hasher.update(piece))?;
    let digest = hasher.finalize();
    Ok((f.allocate_copy(&digest)?, digest.len() as Cell))
}

fn encode(
    f: &mut Machine,
    address: Cell,
    length: Cell,
    encoding: &Encoding,
) -> Outcome<(Cell, Cell)> {
    let mut input = Input::new(f, address, length)?;
    let (output, ()) = Output::build(f, |f, output| {
        while input.length > 0 {
            let piece = input.next_piece(f)?;
            input.skip(piece.len());
            let text = encoding.encode(piece);
            output.append(f, text.as_bytes())?;
        }
        Ok(())
    })?;
    Ok((output.address, output.length))
}

/// A way to write bytes as digits.
struct Notation {
    name: &'static str,
    /// Reads digits without white space or padding.
    digits: LazyLock<Encoding>,
    /// So many digits make a whole number of bytes.
    group: usize,
    padding: Option<u8>,
}

static HEX: Notation = Notation {
    name: "hex",
    digits: LazyLock::new(|| data_encoding::HEXLOWER_PERMISSIVE),
    group: 2,
    padding: None,
};
static BASE64: Notation = Notation {
    name: "base64",
    digits: LazyLock::new(base64_of_both_alphabets),
    group: 4,
    padding: Some(b'='),
};

fn base64_of_both_alphabets() -> Encoding {
    let mut rules = data_encoding::BASE64_NOPAD.specification();
    (
        rules.translate.from,
        rules.translate.to,
        rules.check_trailing_bits,
    ) = ("-_".into(), "+/".into(), false);
    rules.encoding().unwrap_or(data_encoding::BASE64_NOPAD)
}

impl Notation {
    fn decode(&self, f: &mut Machine, address: Cell, length: Cell) -> Outcome<(Cell, Cell)> {
        let mut input = Input::new(f, address, length)?;
        // Digits that wait for the rest of their group, and where each was in the text.
        let (mut digits, mut offsets) = (Vec::new(), Vec::new());
        let (output, ()) = Output::build(f, |f, output| {
            while input.length > 0 {
                let piece = input.next_piece(f)?;
                for (offset, &byte) in (input.address - address..).zip(piece) {
                    if !byte.is_ascii_whitespace() {
                        digits.push(byte);
                        offsets.push(offset);
                    }
                }
                input.skip(piece.len());
                let ready = if input.length > 0 {
                    digits.len() - digits.len() % self.group
                } else {
                    digits.len()
                };
                let bytes = self.bytes_of(&digits[..ready], &offsets)?;
                output.append(f, &bytes)?;
                digits.drain(..ready);
                offsets.drain(..ready);
            }
            Ok(())
        })?;
        Ok((output.address, output.length))
    }

    /// Padding may end any group, as it does where texts were joined.
    fn bytes_of(&self, digits: &[u8], offsets: &[Cell]) -> Outcome<Vec<u8>> {
        let (mut bytes, mut start) = (Vec::new(), 0);
        for run in digits.split(|&digit| Some(digit) == self.padding) {
            bytes.extend(
                self.digits
                    .decode(run)
                    .map_err(|error| self.refusal(error, run, &offsets[start..]))?,
            );
            start += run.len() + 1;
        }
        Ok(bytes)
    }

    fn refusal(&self, error: DecodeError, digits: &[u8], offsets: &[Cell]) -> Throw {
        let (digit, offset) = (
            digits[error.position].escape_ascii(),
            offsets[error.position],
        );
        let fault = match error.kind {
            DecodeKind::Symbol => format!("no digit of {}", self.name),
            _ => "not enough for a byte".into(),
        };
        Throw::of_word(
            throw::INVALID_ARGUMENT,
            format!("found `{digit}` at offset {offset}, which is {fault}"),
        )
    }
}

words! { f;
    "Internal" {
        /// Decompress raw DEFLATE to at most `limit` bytes on the heap, and tell how much input that used.
        "(inflate)" (addr1 u1 limit -- addr2 u2 used ior) { let [addr2, u2, used, ior] = decompress(f, [addr1, u1, limit], |job| job.deflate())?; }
        /// As `(inflate)`, for a zlib stream.
        "(unzlib)" (addr1 u1 limit -- addr2 u2 used ior) { let [addr2, u2, used, ior] = decompress(f, [addr1, u1, limit], |job| job.zlib())?; }
        /// As `(inflate)`, for one or more gzip members.
        "(gunzip)" (addr1 u1 limit -- addr2 u2 used ior) { let [addr2, u2, used, ior] = decompress(f, [addr1, u1, limit], |job| job.gzip())?; }
        /// Check raw DEFLATE without keeping the result, and give that result's size and CRC-32.
        "(survey)" (addr u limit -- used size crc ior) { let [used, size, crc, ior] = survey(f, [addr, u, limit], false)?; }
        /// As `(survey)`, for a zlib stream.
        "(survey-zlib)" (addr u limit -- used size crc ior) { let [used, size, crc, ior] = survey(f, [addr, u, limit], true)?; }
        /// Extend a CRC-32 over more bytes.
        "(crc32+)" (crc1 addr u -- crc2) { let input = Input::new(f, addr, u)?; let crc2 = crc32(f, crc1 as u32, input)?.into(); }
        /// The SHA-256 of some bytes, on the heap.
        "(sha256)" (addr1 u1 -- addr2 u2) { let input = Input::new(f, addr1, u1)?; let (addr2, u2) = sha256(f, input)?; }
        /// Bytes as hexadecimal digits, on the heap.
        "(>hex)" (addr1 u1 -- addr2 u2) { let (addr2, u2) = encode(f, addr1, u1, &data_encoding::HEXLOWER)?; }
        /// The bytes that hexadecimal digits stand for, on the heap.
        "(hex>)" (addr1 u1 -- addr2 u2) { let (addr2, u2) = HEX.decode(f, addr1, u1)?; }
        /// Bytes as base64, on the heap.
        "(>base64)" (addr1 u1 -- addr2 u2) { let (addr2, u2) = encode(f, addr1, u1, &data_encoding::BASE64)?; }
        /// The bytes that base64 stands for, on the heap.
        "(base64>)" (addr1 u1 -- addr2 u2) { let (addr2, u2) = BASE64.decode(f, addr1, u1)?; }
    }
}
