//! Decompression, hashes and text encodings of views. `bytes/codecs.fs` makes the public words of these.

use std::sync::LazyLock;

use data_encoding::{DecodeError, DecodeKind, Encoding};
use sha2::{Digest, Sha256};

use crate::machine::files::outlets::{Block, Outlet, Target};
use crate::machine::files::pouring;
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Machine};

/// How many bytes are worked on between two looks for an interrupt. It holds whole groups of base64.
const PIECE: Cell = 3 << 16;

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

/// Decodes into an outlet. Gives the input used, and an I/O result.
fn decode_into(f: &mut Machine, outlet: &mut Outlet, operands: [Cell; 3]) -> Outcome<[Cell; 2]> {
    let [address, length, codec] = operands;
    pouring::pour(f, outlet, address, length, pouring::codec(codec)?)
}

/// Gives the output's address and length, how much input was used, and an I/O result.
fn decompress(f: &mut Machine, operands: [Cell; 3], limit: Cell) -> Outcome<[Cell; 4]> {
    let (block, [used, ior]) = Block::build(f, |f, block| {
        let mut outlet = Outlet::new(Target::Heap(*block), limit as u64);
        let result = decode_into(f, &mut outlet, operands);
        if let Target::Heap(grown) = outlet.target {
            *block = grown;
        }
        result
    })?;
    Ok([block.address, block.length, used, ior])
}

/// Runs through a stream without keeping the result. Gives the input used, the result's size and
/// CRC-32, and an I/O result.
fn survey(f: &mut Machine, operands: [Cell; 3], limit: Cell) -> Outcome<[Cell; 4]> {
    let mut outlet = Outlet::new(Target::Nowhere, limit as u64);
    let [used, ior] = decode_into(f, &mut outlet, operands)?;
    Ok([used, outlet.size as Cell, outlet.crc().into(), ior])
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
    let (output, ()) = Block::build(f, |f, output| {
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
        let (output, ()) = Block::build(f, |f, output| {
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
        /// Decompress to at most `limit` bytes on the heap, and tell how much input that used.
        "(decompress)" (addr1 u1 codec limit -- addr2 u2 used ior) {
            let [addr2, u2, used, ior] = decompress(f, [addr1, u1, codec], limit)?;
        }
        /// Check a stream without keeping the result, and give that result's size and CRC-32.
        "(survey)" (addr u codec limit -- used size crc ior) {
            let [used, size, crc, ior] = survey(f, [addr, u, codec], limit)?;
        }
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
