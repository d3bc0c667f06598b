//! Text in encodings other than UTF-8.

use encoding_rs::Encoding;

/// The text that bytes stand for, with U+FFFD for those that stand for none, or nothing if the encoding is unknown.
pub fn decode(bytes: &[u8], encoding: &str) -> Option<String> {
    let name = encoding.replace(['-', '_'], "").to_ascii_lowercase();
    Some(match name.as_str() {
        // On the web this name means Windows-1252.
        "iso88591" | "latin1" | "l1" => encoding_rs::mem::decode_latin1(bytes).into(),
        "utf32le" => utf_32(bytes, u32::from_le_bytes),
        "utf32be" => utf_32(bytes, u32::from_be_bytes),
        "utf16" => encoding_rs::UTF_16LE.decode(bytes).0.into(),
        "utf16le" => without_mark(bytes, encoding_rs::UTF_16LE),
        "utf16be" => without_mark(bytes, encoding_rs::UTF_16BE),
        "cp932" => without_mark(bytes, encoding_rs::SHIFT_JIS),
        "macroman" => without_mark(bytes, encoding_rs::MACINTOSH),
        _ => without_mark(
            bytes,
            Encoding::for_label_no_replacement(encoding.as_bytes())?,
        ),
    })
}

/// A byte order mark stays in the text.
fn without_mark(bytes: &[u8], encoding: &'static Encoding) -> String {
    encoding.decode_without_bom_handling(bytes).0.into()
}

fn utf_32(bytes: &[u8], read: fn([u8; 4]) -> u32) -> String {
    let character = |unit: &[u8]| char::from_u32(read(unit.try_into().ok()?));
    bytes
        .chunks(4)
        .map(|unit| character(unit).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}
