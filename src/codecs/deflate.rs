//! DEFLATE, bare and in the wrappings of zlib and gzip.

use std::io::Read;

use flate2::bufread::GzDecoder;
use flate2::{Crc, Decompress, FlushDecompress, Status};

use super::{Decoded, Decoder, Fault, Pipe, Step};

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

impl<P: Pipe> Decoder<'_, P> {
    pub(super) fn inflate(&mut self, is_zlib: bool, mut watch: impl FnMut(&[u8])) -> Decoded {
        let mut stream = Decompress::new(is_zlib);
        self.run(|input, output| {
            let (read_before, written_before) = (stream.total_in(), stream.total_out());
            let status = stream.decompress(input, output, FlushDecompress::None);
            let written = (stream.total_out() - written_before) as usize;
            watch(&output[..written]);
            Step {
                read: (stream.total_in() - read_before) as usize,
                written,
                ending: match status {
                    Err(_) => Some(Err(Fault::Damaged)),
                    Ok(Status::StreamEnd) => Some(Ok(())),
                    Ok(_) => None,
                },
            }
        })
    }

    pub(super) fn gzip(&mut self) -> Decoded {
        self.joined(GZIP_MAGIC, Self::gzip_member)
    }

    fn gzip_member(&mut self) -> Decoded {
        self.gzip_header()?;
        let mut sum = Crc::new();
        self.inflate(false, |bytes| sum.update(bytes))?;
        let expected = [sum.sum(), sum.amount()].map(u32::to_le_bytes);
        match self.take::<8>()? == expected.as_flattened() {
            true => Ok(()),
            false => Err(Fault::Damaged),
        }
    }

    /// Only this is left to `GzDecoder`, which would drop the bytes that come before a fault.
    fn gzip_header(&mut self) -> Decoded {
        let start = self.pipe.fill_buf()?;
        if start
            .iter()
            .zip(GZIP_MAGIC)
            .any(|(found, magic)| found != magic)
        {
            return Err(Fault::Damaged);
        }
        let mut decoder = GzDecoder::new(&mut *self.pipe);
        if decoder.header().is_some() {
            return Ok(());
        }
        decoder.read_exact(&mut [0])?;
        Err(Fault::Damaged)
    }
}
