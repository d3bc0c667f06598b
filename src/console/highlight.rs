//! Colours a line as it is typed: known words, literals, strings, comments and unknown words.
//!
//! The line must not run on the console's machine yet. So a small one reads it quietly, with a stand-in for each of
//! the user's words, and its index gives the colours.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use nu_ansi_term::{Color, Style};
use reedline::StyledText;

use super::{Shared, quiet};
use crate::machine::Variable;
use crate::machine::dictionary::Kind;
use crate::machine::throw::Outcome;
use crate::text::System;
use crate::text::index::Role;
use crate::text::quiet::Unsaved;
use crate::text::source::Text;

/// Longer text is a paste.
const LONGEST_COLOURED: usize = 1 << 14;
const MEMORY: u64 = 16 << 20;

type Colours = Vec<(Range<usize>, Style)>;

fn style_of(role: Role) -> Style {
    match role {
        Role::Use(_) => Color::Cyan.normal(),
        Role::Definition(_) | Role::Argument => Style::new().bold(),
        Role::Number => Color::Yellow.normal(),
        Role::String => Color::Green.normal(),
        Role::Comment | Role::Skipped => Color::DarkGray.normal(),
        Role::Undefined => Color::Red.normal(),
    }
}

/// The built-in word that reads the input as a name of the user's does, if that name is a word or a local.
fn stand_in(console: &System, name: &[u8]) -> Option<&'static [u8]> {
    if console.compiler.find_local(name).is_some() {
        return Some(b"noop");
    }
    let word = console.dictionary.find(name);
    let word = word.filter(|word| word.index() >= console.dictionary.built_in)?;
    // A stack comment shows in quotes what its word parses.
    let effect = console.help(word).effect;
    Some(match effect.contains('"') {
        true if effect.contains("<eol>") => b"\\",
        true => b"create",
        false => b"noop",
    })
}

/// Makes a new machine take a line as the console's would.
fn imitate(reader: &mut System, console: &System, line: &str) -> Outcome {
    for name in line.split_ascii_whitespace().map(str::as_bytes) {
        if let Some(model) = stand_in(console, name).and_then(|model| reader.dictionary.find(model))
        {
            reader.define(name, Kind::Alias(model))?;
        }
    }
    reader.set(Variable::Base, console.get(Variable::Base));
    if console.is_compiling() {
        let word = reader.define(b"", Kind::Unfinished)?;
        let colon_sys = reader.open_definition(word, word)?;
        reader.push(colon_sys)?;
    }
    Ok(())
}

fn colours(console: &System, line: &str) -> Option<Colours> {
    let builder = quiet::builder_like(console).memory(MEMORY);
    let reader = &mut quiet::machine(builder, quiet::INSTANT, Unsaved::new())
        .ok()?
        .0;
    imitate(reader, console, line).ok()?;
    let text = Text {
        bytes: Arc::new(line.as_bytes().to_vec().into()),
        ..Text::default()
    };
    reader.quietly(|reader| reader.with_text(text, System::interpret_lines));
    let (_, file) = reader.index.as_ref()?.files().next()?;
    let colours = file.mentions().map(|mention| {
        let span = mention.span;
        let line_start = line.len() - file.text.starting_at(span.line).len();
        (
            line_start + span.start..line_start + span.end,
            style_of(mention.role),
        )
    });
    Some(colours.collect())
}

pub struct Highlighter {
    forth: Shared,
    /// The editor asks again whenever the cursor moves.
    latest: Mutex<(String, Colours)>,
}

impl Highlighter {
    pub fn new(forth: Shared) -> Self {
        Highlighter {
            forth,
            latest: Mutex::default(),
        }
    }
}

impl reedline::Highlighter for Highlighter {
    fn highlight(&self, line: &str, _cursor: usize) -> StyledText {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if latest.0 != line {
            let is_wanted = (1..=LONGEST_COLOURED).contains(&line.len());
            let forth = is_wanted.then(|| self.forth.lock_soon()).flatten();
            let found = forth.and_then(|forth| colours(&forth.0, line));
            *latest = (line.into(), found.unwrap_or_default());
        }
        let (mut styled, mut done) = (StyledText::new(), 0);
        for (bytes, style) in &latest.1 {
            if let Some((gap, piece)) = line.get(done..bytes.start).zip(line.get(bytes.clone())) {
                styled.push((Style::new(), gap.into()));
                styled.push((*style, piece.into()));
                done = bytes.end;
            }
        }
        styled.push((Style::new(), line[done..].into()));
        styled
    }
}
