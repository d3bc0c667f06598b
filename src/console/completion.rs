//! Tab completion of words, file names and the paths of fields.

use reedline::{CompletionResult, Span, Suggestion};

use super::Shared;
use crate::Forth;
use crate::host::paths::path_of;
use crate::machine::dictionary::{Kind, Wordlist};
use crate::text::System;

/// The words that a file name follows.
const FILE_WORDS: [&str; 4] = ["include", "require", "needs", "use"];

pub struct Completer(pub Shared);

fn words(system: &System, prefix: &str) -> Vec<String> {
    let names = system
        .dictionary
        .visible()
        .map(|word| system.dictionary.name_text(word));
    names
        .filter(|name| {
            name.get(..prefix.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(prefix))
        })
        .collect()
}

fn files(system: &System, prefix: &str) -> Vec<String> {
    let (folder, start) = prefix.split_at(prefix.rfind('/').map_or(0, |slash| slash + 1));
    let listing = path_of(if folder.is_empty() {
        b"."
    } else {
        folder.as_bytes()
    })
    .read_dir()
    .ok()
    .filter(|_| !system.limits.sandbox);
    let on_disk = listing.into_iter().flatten().flatten().filter_map(|entry| {
        let name = entry
            .file_name()
            .into_string()
            .ok()
            .filter(|name| start.starts_with('.') || !name.starts_with('.'))?;
        Some(format!(
            "{folder}{name}{}",
            if entry.path().is_dir() { "/" } else { "" }
        ))
    });
    let bundled = crate::bundled::libraries()
        .map(|(name, _)| name.to_owned())
        .filter(|_| !prefix.is_empty());
    on_disk
        .chain(bundled)
        .filter(|name| name.starts_with(prefix))
        .collect()
}

/// The paths that go on from a prefix, if a word is a constant that holds a layout or a node.
fn fields(forth: &mut Forth, word: &str, prefix: &str) -> Option<Vec<String>> {
    const COMPLETER: &str = "(complete-path)";
    let dictionary = &forth.0.dictionary;
    dictionary.find_in(COMPLETER.as_bytes(), Wordlist::INTERNALS)?;
    let Kind::Constant(value) = dictionary
        .word(dictionary.find(word.as_bytes())?)
        .ok()?
        .kind
    else {
        return None;
    };
    forth.push(value).ok()?;
    forth.push(prefix.to_owned()).ok()?;
    forth.call_internal(COMPLETER).ok()?;
    let lines = forth
        .pop::<String>()
        .ok()
        .filter(|lines| !lines.is_empty())?;
    Some(lines.lines().map(str::to_owned).collect())
}

impl reedline::Completer for Completer {
    fn complete(&mut self, line: &str, cursor: usize) -> CompletionResult {
        let before = line.get(..cursor).unwrap_or(line);
        let start = before
            .rfind(|c: char| c.is_ascii_whitespace())
            .map_or(0, |space| space + 1);
        let previous = before[..start]
            .split_ascii_whitespace()
            .next_back()
            .unwrap_or_default();
        let opens_string =
            before[start..].starts_with('"') && before[start..].matches('"').count() == 1;
        let is_in_string = opens_string
            || ["s\"", "s\\\""]
                .iter()
                .any(|word| word.eq_ignore_ascii_case(previous));
        let start = start + usize::from(opens_string);
        let is_file = is_in_string
            || FILE_WORDS
                .iter()
                .any(|word| word.eq_ignore_ascii_case(previous));
        let source = if is_file { files } else { words };
        let (prefix, mut is_path) = (&before[start..], false);
        let mut names = self.0.lock_soon().map_or(Vec::new(), |mut forth| {
            let paths = opens_string
                .then(|| fields(&mut forth, previous, prefix))
                .flatten();
            is_path = paths.is_some();
            paths.unwrap_or_else(|| source(&forth.0, prefix))
        });
        names.sort();
        names.dedup();
        let goes_on = |name: &str| match is_path {
            true => name.ends_with(['.', '[']),
            false => is_file && name.ends_with('/'),
        };
        let suggest = |value: String| Suggestion {
            append_whitespace: !goes_on(&value),
            value: if is_in_string && !goes_on(&value) {
                value + "\""
            } else {
                value
            },
            span: Span::new(start, before.len()),
            ..Suggestion::default()
        };
        CompletionResult::fresh(names.into_iter().map(suggest).collect::<Vec<_>>())
    }
}
