//! Between the protocol's names and places, and ours: URIs and paths, UTF-16 and bytes.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use lsp_types::{Position, Range, Uri};

use crate::text::index::Span;
use crate::text::source::first_line;

/// The path that a `file:` URI names, made canonical as far as it exists.
pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.eq_lowercase("file"))?;
    let bytes = uri.path().as_estr().decode().into_bytes();
    let path = Path::new(OsStr::from_bytes(&bytes));
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    Some(
        path.canonicalize()
            .ok()
            .or_else(in_folder)
            .unwrap_or(path.into()),
    )
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    let mut text = String::from("file://");
    for &byte in path.as_os_str().as_bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~+".contains(&byte) {
            text.push(byte.into());
        } else {
            text += &format!("%{byte:02X}");
        }
    }
    text.parse().ok()
}

/// The lines of a text. A byte that is not UTF-8 counts as one character, as in a legacy code page.
pub struct Lines {
    /// The bytes of each line, without its end.
    lines: Vec<std::ops::Range<usize>>,
    /// The end of each character that has more bytes than UTF-16 has units for it, and the sum of such excess so far.
    excess: Vec<(usize, usize)>,
}

impl Lines {
    pub fn new(text: &[u8]) -> Self {
        let (mut lines, mut start) = (Vec::new(), 0);
        loop {
            let (line, used) = first_line(&text[start..]);
            lines.push(start..start + line.len());
            if used == line.len() {
                break;
            }
            start += used;
        }
        let (mut excess, mut sum, mut start) = (Vec::new(), 0, 0);
        for chunk in text.utf8_chunks() {
            for (at, character) in chunk.valid().char_indices().filter(|(_, c)| !c.is_ascii()) {
                sum += character.len_utf8() - character.len_utf16();
                excess.push((start + at + character.len_utf8(), sum));
            }
            start += chunk.valid().len() + chunk.invalid().len();
        }
        Lines { lines, excess }
    }

    /// How many units of UTF-16 come before a byte of the text.
    fn units_before(&self, offset: usize) -> usize {
        let passed = self.excess.partition_point(|&(end, _)| end <= offset);
        offset - self.excess[..passed].last().map_or(0, |&(_, sum)| sum)
    }

    /// The position of a byte of a line, which counts from 1.
    pub fn position(&self, line: u32, byte: usize) -> Position {
        let index = (line as usize).clamp(1, self.lines.len()) - 1;
        let bytes = &self.lines[index];
        let offset = bytes.start.saturating_add(byte).min(bytes.end);
        let column = self
            .units_before(offset)
            .saturating_sub(self.units_before(bytes.start));
        Position::new(index as u32, column as u32)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(
            self.position(span.line, span.start),
            self.position(span.line, span.end),
        )
    }

    /// The offset of a position in the text that this was made of. One past the end of a line, or of the text, stands
    /// for that end.
    pub fn offset(&self, text: &[u8], position: Position) -> usize {
        let Some(line) = self.lines.get(position.line as usize) else {
            return text.len();
        };
        let wanted = self.units_before(line.start) + position.character as usize;
        let is_start = |offset: &usize| !(0x80..0xc0).contains(&text[*offset]);
        let mut starts = line.clone().filter(is_start);
        starts
            .find(|&offset| self.units_before(offset) >= wanted)
            .unwrap_or(line.end)
    }

    /// The line, from 1, and the byte in it.
    pub fn place(&self, text: &[u8], position: Position) -> (u32, usize) {
        let start = self.offset(text, Position::new(position.line, 0));
        (
            position.line.saturating_add(1),
            self.offset(text, position) - start,
        )
    }
}
