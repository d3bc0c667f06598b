//! xz, LZMA, Zstandard, bzip2, LZ4 and LZO.

use std::io::{self, Read};

use lzma_rust2::{Action, LzmaStream, StreamResult, XzStream};
use ruzstd::decoding::errors::FrameDecoderError;
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::{Codec, Decoded, Decoder, Fault, Pipe, Step};

const XZ_MAGIC: &[u8] = b"\xfd7zXZ\0";
const ZSTD_MAGIC: &[u8] = b"\x28\xb5\x2f\xfd";
const LZ4_MAGIC: &[u8] = b"\x04\x22\x4d\x18";
const LEGACY_LZ4_MAGIC: &[u8] = b"\x02\x21\x4c\x18";
const LEGACY_LZ4_BLOCK: usize = 8 << 20;
/// What such a block can take when it does not compress.
const LEGACY_LZ4_BOUND: usize = LEGACY_LZ4_BLOCK + LEGACY_LZ4_BLOCK / 255 + 16;
/// The size that an LZMA header gives a stream which marks its own end.
const UNKNOWN_SIZE: u64 = u64::MAX;

/// Zstandard and LZ4 share the frames that only hold notes.
fn is_skippable(start: &[u8]) -> bool {
    matches!(start, [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
}

fn lzma_step(result: io::Result<StreamResult>) -> Step {
    match result {
        Ok(result) => Step {
            read: result.bytes_consumed,
            written: result.bytes_produced,
            ending: (result.status == lzma_rust2::Status::StreamEnd).then_some(Ok(())),
        },
        Err(error) => Step {
            read: 0,
            written: 0,
            ending: Some(Err(error.into())),
        },
    }
}

fn lzma_action(input: &[u8]) -> Action {
    match input {
        [] => Action::Finish,
        _ => Action::Run,
    }
}

impl<P: Pipe> Decoder<'_, P> {
    pub(super) fn decode_other(&mut self, codec: Codec) -> Decoded {
        let ending = match codec {
            Codec::Xz => self.joined(XZ_MAGIC, Self::xz),
            Codec::Lzma => self.lzma_file(),
            Codec::ZipLzma => self.zip_lzma(),
            Codec::Zstd => self.frames(&[ZSTD_MAGIC], Self::zstd),
            Codec::Bzip2 => self.joined(b"BZh", Self::bzip2),
            Codec::Lz4 => self.frames(&[LZ4_MAGIC, LEGACY_LZ4_MAGIC], Self::lz4),
            Codec::Lz4Block => return self.whole_block(lz4_block),
            _ => {
                return self.whole_block(|input, output| {
                    lzokay::decompress::decompress(input, output).ok()
                });
            }
        };
        match ending {
            Err(Fault::Damaged) if self.pipe.is_starved() => Err(Fault::CutShort),
            ending => ending,
        }
    }

    fn kibibytes(&self) -> u32 {
        u32::try_from(self.memory >> 10).unwrap_or(u32::MAX)
    }

    fn xz(&mut self) -> Decoded {
        let mut stream = XzStream::new_mem_limit(false, self.kibibytes());
        self.run(|input, output| lzma_step(stream.process(input, output, lzma_action(input))))?;
        while self.is_next(&[0; 4])? {
            self.pipe.consume(4);
        }
        Ok(())
    }

    fn lzma_file(&mut self) -> Decoded {
        let properties = self.take()?;
        let size = u64::from_le_bytes(self.take()?);
        self.lzma(properties, size)
    }

    fn zip_lzma(&mut self) -> Decoded {
        let _version_and_length = self.take::<4>()?;
        let properties = self.take()?;
        self.lzma(properties, self.size)
    }

    fn lzma(&mut self, [model, dictionary @ ..]: [u8; 5], size: u64) -> Decoded {
        let dictionary = u32::from_le_bytes(dictionary);
        let needed = match size {
            UNKNOWN_SIZE => dictionary.into(),
            _ => size.min(dictionary.into()),
        };
        if needed > self.memory {
            return Err(Fault::NeedsMemory);
        }
        let mut stream = LzmaStream::new_with_props(size, model, dictionary, None)?;
        self.run(|input, output| lzma_step(stream.process(input, output, lzma_action(input))))?;
        self.pipe.give_back(stream.unused_input().len());
        Ok(())
    }

    fn bzip2(&mut self) -> Decoded {
        let mut stream = bzip2::Decompress::new(false);
        self.run(|input, output| {
            let (read_before, written_before) = (stream.total_in(), stream.total_out());
            let status = stream.decompress(input, output);
            Step {
                read: (stream.total_in() - read_before) as usize,
                written: (stream.total_out() - written_before) as usize,
                ending: match status {
                    Err(_) => Some(Err(Fault::Damaged)),
                    Ok(bzip2::Status::StreamEnd) => Some(Ok(())),
                    Ok(_) => None,
                },
            }
        })
    }

    /// Decodes one frame, and more while they start with one of the magics.
    fn frames(&mut self, magics: &[&[u8]], frame: fn(&mut Self) -> Decoded) -> Decoded {
        loop {
            if is_skippable(self.pipe.fill_buf()?) {
                self.skip_frame()?;
            } else {
                frame(self)?;
            }
            let next = self.pipe.fill_buf()?;
            if !is_skippable(next) && !magics.iter().any(|magic| next.starts_with(magic)) {
                return Ok(());
            }
        }
    }

    fn skip_frame(&mut self) -> Decoded {
        self.take::<4>()?;
        let size = u32::from_le_bytes(self.take()?).into();
        match io::copy(&mut Read::take(&mut *self.pipe, size), &mut io::sink())? == size {
            true => Ok(()),
            false => Err(Fault::CutShort),
        }
    }

    fn zstd(&mut self) -> Decoded {
        let fault = |error| match error {
            FrameDecoderError::WindowSizeTooBig { .. } => Fault::NeedsMemory,
            _ => Fault::Damaged,
        };
        let mut frame = FrameDecoder::new();
        frame.set_max_window_size(self.memory);
        frame.init(&mut *self.pipe).map_err(fault)?;
        let mut size = 0;
        while !frame.is_finished() {
            let one_block = BlockDecodingStrategy::UptoBlocks(1);
            frame
                .decode_blocks(&mut *self.pipe, one_block)
                .map_err(fault)?;
            size += frame.collect_to_writer(&mut *self.pipe)? as u64;
        }
        let stated_sum = frame.get_checksum_from_data();
        let is_sound = [0, size].contains(&frame.content_size())
            && (stated_sum.is_none() || stated_sum == frame.get_calculated_checksum());
        is_sound.then_some(()).ok_or(Fault::Damaged)
    }

    fn lz4(&mut self) -> Decoded {
        if self.is_next(LEGACY_LZ4_MAGIC)? {
            return self.legacy_lz4();
        }
        let mut frame = lz4_flex::frame::FrameDecoder::new(&mut *self.pipe);
        loop {
            match frame.read(self.buffer)? {
                0 if frame.get_ref().is_starved() => return Err(Fault::CutShort),
                0 => return Ok(()),
                length => frame.get_mut().write_all(&self.buffer[..length])?,
            }
        }
    }

    /// The frame that Linux uses has no mark at its end, but only its last block is not full.
    fn legacy_lz4(&mut self) -> Decoded {
        self.take::<4>()?;
        let (mut packed, mut plain) = (Vec::new(), vec![0; LEGACY_LZ4_BLOCK]);
        while let [a, b, c, d, _, ..] = *self.pipe.fill_buf()? {
            let size = u32::from_le_bytes([a, b, c, d]) as usize;
            if size == 0 || size > LEGACY_LZ4_BOUND {
                break;
            }
            self.pipe.consume(4);
            packed.resize(size, 0);
            self.pipe.read_exact(&mut packed)?;
            let length = lz4_block(&packed, &mut plain).ok_or(Fault::Damaged)?;
            self.pipe.write_all(&plain[..length])?;
            if length < LEGACY_LZ4_BLOCK {
                break;
            }
        }
        Ok(())
    }

    /// For a codec that needs all of its input, and room for all of its output.
    fn whole_block(&mut self, decode: fn(&[u8], &mut [u8]) -> Option<usize>) -> Decoded {
        if self.size > self.memory / 2 {
            return Err(Fault::NeedsMemory);
        }
        let (mut packed, mut plain) = (Vec::new(), vec![0; self.size as usize]);
        Read::take(&mut *self.pipe, self.memory / 2).read_to_end(&mut packed)?;
        let length = decode(&packed, &mut plain).ok_or(Fault::Damaged)?;
        Ok(self.pipe.write_all(&plain[..length])?)
    }
}

fn lz4_block(input: &[u8], output: &mut [u8]) -> Option<usize> {
    lz4_flex::block::decompress_into(input, output).ok()
}
