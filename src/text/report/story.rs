//! Lays out an error or a warning: a headline, marked lines of source, and notes.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::machine::throw::Excerpt;

/// Anything narrower could show nothing.
const NARROWEST: usize = 20;
const ELLIPSIS: &str = "...";

#[derive(Clone, Debug, Default)]
pub struct Story {
    pub message: String,
    pub hint: Option<String>,
    /// The word at fault.
    pub excerpt: Option<Excerpt>,
    /// Another place that explains it, and how.
    pub related: Option<(Excerpt, String)>,
    pub notes: Vec<String>,
}

/// Text from a source file, safe to show on a terminal.
pub fn printable(text: &str) -> String {
    let safe = |c: char| match c {
        _ if !c.is_control() => c,
        _ if c.is_whitespace() => ' ',
        _ => '\u{fffd}',
    };
    text.chars().map(safe).collect()
}

/// The longest run of the characters that fits in `width` columns.
fn fitting(characters: impl Iterator<Item = char>, width: usize) -> Vec<char> {
    let mut used = 0;
    let fits = |c: &char| {
        used += c.width().unwrap_or(0);
        used <= width
    };
    characters.take_while(fits).collect()
}

/// Fills lines of `width` columns with words. The first line starts with `lead`, and the others with `indent`.
pub fn wrap(lead: &str, indent: &str, text: &str, width: usize) -> String {
    let width = width
        .max(NARROWEST)
        .max(lead.width().max(indent.width()) + 2);
    let (mut filled, mut used, mut is_fresh) = (lead.to_owned(), lead.width(), true);
    for mut word in text.split_whitespace() {
        while !word.is_empty() {
            if !is_fresh && used + 1 + word.width() > width {
                filled += &format!("\n{indent}");
                (used, is_fresh) = (indent.width(), true);
            }
            let gap = if is_fresh { "" } else { " " };
            let piece: String = fitting(word.chars(), width - used - gap.len())
                .into_iter()
                .collect();
            word = &word[piece.len()..];
            filled += &format!("{gap}{piece}");
            (used, is_fresh) = (used + gap.len() + piece.width(), false);
        }
    }
    filled
}

fn keep_start(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.into();
    }
    fitting(text.chars(), width.saturating_sub(ELLIPSIS.len()))
        .into_iter()
        .chain(ELLIPSIS.chars())
        .take(width)
        .collect()
}

fn keep_end(text: &str, width: usize) -> String {
    keep_start(&text.chars().rev().collect::<String>(), width)
        .chars()
        .rev()
        .collect()
}

struct Page {
    lines: Vec<String>,
    /// As wide as the line numbers.
    margin: String,
    width: Option<usize>,
}

impl Page {
    /// Adds text after a sign in the margin.
    fn paragraph(&mut self, lead: String, text: &str) {
        let (text, indent) = (printable(text), " ".repeat(lead.len().max(2)));
        self.lines.push(self.width.map_or_else(
            || format!("{lead}{text}"),
            |width| wrap(&lead, &indent, &text, width),
        ));
    }

    fn note(&mut self, text: &str) {
        self.paragraph(format!("{} = ", self.margin), text);
    }

    fn excerpt(&mut self, arrow: &str, excerpt: &Excerpt, label: Option<&str>) {
        let Excerpt {
            file,
            line,
            column,
            text,
            span,
            ..
        } = excerpt;
        self.paragraph(
            format!("{}{arrow} ", self.margin),
            &format!("{file}:{line}:{column}"),
        );
        if text.is_empty() {
            return label.into_iter().for_each(|label| self.note(label));
        }
        let shown = |bytes: &[u8]| printable(&String::from_utf8_lossy(bytes));
        let room = self
            .width
            .unwrap_or(usize::MAX)
            .max(NARROWEST)
            .saturating_sub(self.margin.len() + 3);
        let marked = keep_start(&shown(&text[span.clone()]), room);
        let (after, room) = (shown(&text[span.end..]), room - marked.width());
        let before = keep_end(
            &shown(&text[..span.start]),
            room - after.trim_end().width().min(room / 3),
        );
        let after = keep_start(after.trim_end(), room - before.width());
        let (margin, digits) = (&self.margin, self.margin.len());
        let carets = format!(
            "{margin} | {}{}",
            " ".repeat(before.width()),
            "^".repeat(marked.width().max(1))
        );
        self.lines.extend([
            format!("{margin} |"),
            format!("{line:digits$} | {before}{marked}{after}")
                .trim_end()
                .into(),
        ]);
        match label {
            Some(label)
                if self
                    .width
                    .is_none_or(|width| carets.len() + 1 + label.width() <= width) =>
            {
                self.lines.push(format!("{carets} {}", printable(label)));
            }
            _ => {
                self.lines.push(carets);
                label.into_iter().for_each(|label| self.note(label));
            }
        }
    }
}

impl Story {
    /// The whole text, without a final line feed. With a width, no line is wider.
    pub fn lay_out(&self, headline: &str, width: Option<usize>) -> String {
        let excerpts = self
            .excerpt
            .iter()
            .chain(self.related.iter().map(|(excerpt, _)| excerpt));
        let digits = excerpts
            .map(|excerpt| excerpt.line.to_string().len())
            .max()
            .unwrap_or(1);
        let mut page = Page {
            lines: Vec::new(),
            margin: " ".repeat(digits),
            width,
        };
        page.paragraph(String::new(), headline);
        match &self.excerpt {
            Some(excerpt) => page.excerpt("-->", excerpt, self.hint.as_deref()),
            None => self.hint.iter().for_each(|hint| page.note(hint)),
        }
        self.related
            .iter()
            .for_each(|(excerpt, label)| page.excerpt(":::", excerpt, Some(label)));
        self.notes.iter().for_each(|note| page.note(note));
        page.lines.join("\n")
    }
}
