//! Compression, checksums and text encodings, as streams. Knows nothing of Forth.

#[cfg(feature = "ksy")]
pub mod charsets;
