//! A word's help and source, read from its declaration or from the text that defined it.

use std::sync::OnceLock;

use super::places::lines;
use super::source::{first_line, is_space};
use super::{HostWord, System};
use crate::bundled;
use crate::engine::primitives::Op;
use crate::machine::dictionary::{Kind, Place, WordId};

/// How far help is sought along words that are modelled on one another.
const MOST_MODELS: usize = 16;
/// In a bundled file, a line that starts so names the word set of the words after it.
const WORD_SET_HEADING: &str = "\\ Word set: ";
const LONGEST_LISTING: usize = 60;
/// Follows a stack comment that nobody wrote.
pub const INFERRED: &str = " ( inferred )";

#[derive(Default, Clone)]
pub struct Help {
    pub effect: String,
    pub description: String,
    pub word_set: String,
}

/// One stack comment from Rust identifiers, in which `_` stands for `-`.
fn picture(label: &str, [takes, gives]: [&str; 2]) -> String {
    let words = ["(", label, takes, "--", gives, ")"].join(" ");
    words
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .replace('_', "-")
}

/// What follows the first use of `name` in a line.
fn after_name<'a>(line: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    let found = line
        .split(|&byte| is_space(byte))
        .find(|word| word.eq_ignore_ascii_case(name))?;
    Some(&line[found.as_ptr().addr() - line.as_ptr().addr() + found.len()..])
}

/// The stack comments at the start of a text.
pub(super) fn stack_comments(mut text: &[u8]) -> String {
    let mut comments = Vec::new();
    text = text.trim_ascii_start();
    while let Some(rest) = text
        .strip_prefix(b"(")
        .filter(|rest| rest.first().is_some_and(|&byte| is_space(byte)))
        && let Some(end) = memchr::memchr(b')', rest)
    {
        comments.push(format!(
            "( {} )",
            String::from_utf8_lossy(rest[..end].trim_ascii())
        ));
        // One on the next line describes a step.
        text = &rest[end + 1..];
        text = &text[text.iter().take_while(|byte| b" \t".contains(byte)).count()..];
    }
    comments.join(" ")
}

/// The help in the lines from the one that defines a word.
fn help_in(mut listing: Vec<&[u8]>, name: &[u8], word_set: String) -> Option<Help> {
    *listing.first_mut()? = after_name(listing[0], name)?;
    let effect = listing
        .iter()
        .take(2)
        .find(|line| !line.trim_ascii().is_empty())
        .map(|line| stack_comments(line));
    let comments = listing
        .iter()
        .take_while(|line| !line.is_empty() || line.as_ptr() == listing[0].as_ptr());
    let comments = comments
        .map(|line| after_name(line, b"\\G"))
        .skip_while(Option::is_none)
        .map_while(|comment| comment);
    let description: Vec<_> = comments
        .map(|comment| String::from_utf8_lossy(comment.trim_ascii()))
        .collect();
    Some(Help {
        effect: effect.unwrap_or_default(),
        description: description.join(" "),
        word_set,
    })
}

/// The documented words of the bundled libraries, loaded or not. Their word set is the name to `require`.
pub fn library_words() -> impl Iterator<Item = &'static (String, Help)> {
    static WORDS: OnceLock<Vec<(String, Help)>> = OnceLock::new();
    let words_in = |(library, file): (&'static str, usize)| {
        let text = bundled::FILES[file].1;
        bundled::documented_names(file).filter_map(move |(line, name)| {
            let listing = lines(text.as_bytes())
                .skip(line as usize - 1)
                .take(LONGEST_LISTING)
                .collect();
            Some((
                String::from_utf8_lossy(name).into_owned(),
                help_in(listing, name, library.into())?,
            ))
        })
    };
    WORDS
        .get_or_init(|| bundled::library_files().flat_map(words_in).collect())
        .iter()
}

impl System {
    /// The lines from the one that defines a word up to the next definition.
    fn defining_lines(&self, word: WordId) -> Option<(Place, impl Iterator<Item = &[u8]>)> {
        let place = self.dictionary.word(word).ok()?.place;
        let text = self
            .input
            .texts
            .get(place.text as usize)
            .filter(|_| place.line > 0)?;
        let later = (word.0 + 1..)
            .map(WordId)
            .map_while(|id| Some((id, self.dictionary.word(id).ok()?.place)));
        let mut named = later
            .take(LONGEST_LISTING * 8)
            .filter(|&(id, next)| next.text == place.text && !self.dictionary.name(id).is_empty());
        let length = named
            .find(|(_, next)| next.line > place.line)
            .map_or(u32::MAX, |(_, next)| next.line - place.line);
        Some((
            place,
            lines(text.starting_at(place.line)).take((length as usize).min(LONGEST_LISTING)),
        ))
    }

    fn help_from_source(&self, word: WordId) -> Option<Help> {
        let (place, listing) = self.defining_lines(word)?;
        let text = &self.input.texts[place.text as usize];
        let before = &text.bytes[..if text.is_bundled {
            text.bytes.len() - text.starting_at(place.line).len()
        } else {
            0
        }];
        let heading = memchr::memmem::rfind(before, WORD_SET_HEADING.as_bytes());
        let word_set = heading.map_or(text.name.clone(), |at| {
            String::from_utf8_lossy(first_line(&before[at + WORD_SET_HEADING.len()..]).0)
                .into_owned()
        });
        help_in(listing.collect(), self.dictionary.name(word), word_set)
    }

    /// As `help`, with the effect of the code if the word has no stack comment.
    pub fn help_with_inference(&self, word: WordId) -> Help {
        let mut help = self.help(word);
        if help.effect.is_empty() {
            help.effect = self
                .inferred_effect(word)
                .map(|effect| effect + INFERRED)
                .unwrap_or_default();
        }
        help
    }

    pub fn help(&self, word: WordId) -> Help {
        self.inherited_help(word, MOST_MODELS)
    }

    fn inherited_help(&self, word: WordId, models: usize) -> Help {
        let Ok(header) = self.dictionary.word(word) else {
            return Help::default();
        };
        let declared = |effect: String, help: &str, word_set: &str| Help {
            effect,
            description: help.trim().into(),
            word_set: word_set.into(),
        };
        match header.kind {
            Kind::Primitive(number) => {
                let info = Op::ALL[number as usize].info();
                let [data, float, returns] = info.pictures.map(|picture| picture != ["", ""]);
                let shown = ["", "F:", "R:"].into_iter().zip(info.pictures).zip([
                    data || !(float || returns),
                    float,
                    returns,
                ]);
                let pictures: Vec<String> = shown
                    .filter(|&(_, shown)| shown)
                    .map(|((label, items), _)| picture(label, items))
                    .collect();
                declared(pictures.join(" "), info.help, info.word_set)
            }
            Kind::Host(index) => match &self.host_words[index as usize] {
                HostWord::Extension(extension) => {
                    declared(extension.effect.clone(), &extension.help, "Host program")
                }
                HostWord::BuiltIn(word) => {
                    let effect = match word.notation {
                        "" => picture("", word.picture),
                        whole if whole.starts_with('(') => whole.into(),
                        more if word.picture == ["", ""] => format!("( {more} )"),
                        more => format!("{} ( {more} )", picture("", word.picture)),
                    };
                    declared(effect, word.help, word.word_set)
                }
            },
            kind => {
                let mut help = self.help_from_source(word).unwrap_or_default();
                let model = header.documented_by.or(if let Kind::Alias(target) = kind {
                    Some(target)
                } else {
                    None
                });
                if let Some(model) = model
                    .filter(|_| models > 0)
                    .map(|model| self.inherited_help(model, models - 1))
                {
                    for (own, inherited) in [
                        (&mut help.effect, model.effect),
                        (&mut help.description, model.description),
                        (&mut help.word_set, model.word_set),
                    ] {
                        if own.is_empty() {
                            *own = inherited;
                        }
                    }
                }
                help
            }
        }
    }

    /// The source of a word, under its file and line.
    pub fn locate(&self, word: WordId) -> String {
        let name = self.dictionary.name_text(word);
        let Some((place, listing)) = self.defining_lines(word) else {
            return format!("`{name}` is written in Rust: `help {name}` describes it.\n");
        };
        let is_colon = self
            .dictionary
            .word(word)
            .is_ok_and(|word| word.kind == Kind::Colon);
        let mut text = format!(
            "{}:{}\n",
            self.input.texts[place.text as usize].name, place.line
        );
        let mut ended = false;
        for (number, line) in (place.line..).zip(listing) {
            if ended && after_name(line, b"\\G").is_none() {
                break;
            }
            text += &format!(
                "{number:>4} | {}\n",
                String::from_utf8_lossy(line.trim_ascii_end())
            );
            ended |= !is_colon || after_name(line, b";").is_some();
        }
        text
    }
}
