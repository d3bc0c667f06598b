//! Turns the bytes of a source file, however it was saved, into the text that the interpreter reads.

use std::borrow::Cow;

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
const CONTROL_Z: u8 = 0x1a;
/// Bytes 0x80 to 0x9f of Windows-1252. The others are as in Unicode.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Drops a byte-order mark from the start, and the end-of-file marks of DOS from the end.
pub fn trim_marks(text: &[u8]) -> &[u8] {
    let text = text.strip_prefix(UTF8_MARK).unwrap_or(text);
    &text[..text.len()
        - text
            .iter()
            .rev()
            .take_while(|&&byte| byte == CONTROL_Z)
            .count()]
}

/// Gives the text, or why the bytes are not Forth source. Bytes that are not UTF-8 stay as they are,
/// unless `windows_1252` says how to read them.
pub fn decode(bytes: &[u8], windows_1252: bool) -> Result<Cow<'_, [u8]>, String> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("it is in UTF-32: save it as UTF-8".into());
        }
        [0xff, 0xfe, rest @ ..] => Cow::Owned(from_utf16(rest, u16::from_le_bytes)?),
        [0xfe, 0xff, rest @ ..] => Cow::Owned(from_utf16(rest, u16::from_be_bytes)?),
        _ if windows_1252 && str::from_utf8(bytes).is_err() => {
            Cow::Owned(from_windows_1252(trim_marks(bytes)))
        }
        _ => Cow::Borrowed(trim_marks(bytes)),
    };
    match memchr::memchr(0, &text) {
        None => Ok(text),
        Some(first @ (0 | 1))
            if text
                .iter()
                .skip(first)
                .step_by(2)
                .take(8)
                .all(|&byte| byte == 0)
                && text.get(1 - first) > Some(&0) =>
        {
            Err("it looks like UTF-16 without a byte-order mark: save it as UTF-8".into())
        }
        Some(offset) => Err(format!(
            "it is a binary file, not Forth source (byte {offset} is zero)"
        )),
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Vec<u8>, String> {
    let (pairs, odd) = bytes.as_chunks();
    match char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>() {
        Ok(text) if trim_marks(odd).is_empty() => Ok(trim_marks(text.as_bytes()).to_vec()),
        _ => Err("it has the byte-order mark of UTF-16, but is not valid UTF-16".into()),
    }
}

fn from_windows_1252(bytes: &[u8]) -> Vec<u8> {
    let character = |&byte: &u8| {
        byte.checked_sub(0x80)
            .and_then(|index| WINDOWS_1252.chars().nth(index.into()))
            .unwrap_or(byte.into())
    };
    bytes.iter().map(character).collect::<String>().into_bytes()
}

/// Explains the first character in `text` that only looks like the ASCII one that Forth needs.
pub fn look_alike(text: &[u8]) -> Option<String> {
    let decoded = if str::from_utf8(text).is_ok() {
        text.to_vec()
    } else {
        from_windows_1252(text)
    };
    String::from_utf8_lossy(&decoded).chars().find_map(|c| {
        let (kind, remedy) = match c {
            '\u{a0}' | '\u{202f}' | '\u{2007}' => ("a non-breaking space", "type a plain space"),
            '\u{2000}'..='\u{200a}' | '\u{3000}' => ("a typographic space", "type a plain space"),
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => {
                ("an invisible character", "delete it")
            }
            '“' | '”' | '„' => ("a curly quote", "type a straight \""),
            '‘' | '’' => ("a curly quote", "type a straight '"),
            '‐'..='—' | '−' => ("a typographic dash", "type a plain -"),
            _ => return None,
        };
        Some(format!(
            "it contains {kind} (U+{:04X}): {remedy}",
            u32::from(c)
        ))
    })
}
