//! Reads stack comments. People write them loosely, so code agrees with a comment if it fits any reading of it.

use super::inference::Findings;
use super::path::Value;
use super::{Depths, Effect, Ending};

/// Names that may stand for two cells. In the bundled source, those of the first kind always do.
const DOUBLES: [&str; 5] = ["d", "ud", "xd", "v", "needle"];
const MAYBE_DOUBLES: [&str; 14] = [
    "offset", "size", "str", "string", "s", "sd", "sc", "text", "view", "name", "filename",
    "double", "record", "z",
];
const MOST_AMBIGUOUS: usize = 8;

type Items = Vec<String>;

#[derive(Default, Clone)]
struct Section {
    takes: Items,
    /// The alternatives that `|` separates.
    gives: Vec<Items>,
}

#[derive(Default)]
pub struct Comment {
    pub text: String,
    /// For the data, float and big-integer stacks, where the comment has one.
    sections: [Option<Section>; 3],
    names_input: bool,
    /// Whether it follows `does>`, and so may leave out the address.
    pub is_for_child: bool,
}

/// A name without its number or prime.
fn stem(item: &str) -> &str {
    item.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'' || c == '_')
        .trim_start_matches('+')
}

fn may_be_double(item: &str) -> bool {
    let first = item.split(['-', '.', '_', ':']).next().unwrap_or(item);
    [stem(item), stem(first)]
        .iter()
        .any(|name| DOUBLES.contains(name) || MAYBE_DOUBLES.contains(name))
        || item.contains('$')
        || item.ends_with("str")
}

/// Whether an item is no plain name, but says that the number of items varies, or is prose.
fn is_vague(item: &str) -> bool {
    [
        "..", "…", "[", "]", "{", "}", "(", "=", "*x", "*r", "*a", "i*", "j*", "k*", "x*",
    ]
    .iter()
    .any(|part| item.contains(part))
        || item.ends_with("-sys")
        || item == "translation"
        || !item.contains(char::is_alphanumeric)
        || [
            "xn", "xu", "xi", "xj", "nn", "an", "etc", "the", "of", "if", "is", "and", "with",
            "on", "than", "for", "into",
        ]
        .contains(&item)
}

impl Section {
    fn parse(words: &[&str]) -> Option<Self> {
        let [takes, gives] = words
            .split(|word| ["--", "---", "—", "->", "-->"].contains(word))
            .collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let items = |words: &[&str]| {
            words
                .iter()
                .map(|&word| (!is_vague(word)).then(|| word.to_owned()))
                .collect::<Option<Items>>()
        };
        let mut alternatives: Vec<Items> = gives
            .split(|word| ["|", "/", "or", "||"].contains(word))
            .map(items)
            .collect::<Option<_>>()?;
        // `a b|0` may also mean `a b | 0`.
        if let [only] = &alternatives[..]
            && only.len() > 1
            && only.iter().any(|item| item.contains('|'))
        {
            let split: Vec<Items> = only
                .join(" ")
                .split('|')
                .map(|part| part.split_whitespace().map(String::from).collect())
                .collect();
            alternatives.extend(split);
        }
        Some(Section {
            takes: items(takes)?,
            gives: alternatives,
        })
    }
}

/// Drops what stands in quotes, or alone in angle brackets: that is read from the input.
fn without_input(text: &str) -> String {
    let unquoted: String = text.split('"').step_by(2).collect::<Vec<_>>().join(" ");
    let is_input = |word: &&str| {
        [("<", ">"), ("'", "'")]
            .iter()
            .any(|(open, close)| word.starts_with(open) && word.ends_with(close))
    };
    unquoted
        .split_whitespace()
        .filter(|word| !is_input(word))
        .collect::<Vec<_>>()
        .join(" ")
}

impl Comment {
    /// Reads one or more comments in parentheses. Gives `None` unless they state a fixed effect.
    pub fn parse(text: &str) -> Option<Self> {
        let mut comment = Comment {
            text: text.into(),
            ..Comment::default()
        };
        for part in text
            .split(')')
            .map(|part| part.trim().trim_start_matches('(').to_lowercase())
        {
            let part = part.split(" \\ ").next().unwrap_or_default();
            let plain = without_input(part);
            comment.names_input |=
                plain.split_whitespace().count() != part.split_whitespace().count();
            for section in plain
                .split(';')
                .filter(|section| !section.trim().is_empty())
            {
                let words: Vec<&str> = section
                    .split_whitespace()
                    .flat_map(|word| word.split(','))
                    .collect();
                let (stack, words) = match words[0] {
                    "r:" => continue,
                    "f:" | "fs:" | "fp:" => (1, &words[1..]),
                    "b:" => (2, &words[1..]),
                    "s:" | "d:" => (0, &words[1..]),
                    _ => (0, &words[..]),
                };
                let has_label = |word: &&str| {
                    word.ends_with(':') || word.starts_with("r:") || word.starts_with("f:")
                };
                if words.iter().any(has_label)
                    || comment.sections[stack]
                        .replace(Section::parse(words)?)
                        .is_some()
                {
                    return None;
                }
            }
        }
        comment
            .sections
            .iter()
            .any(Option::is_some)
            .then_some(comment)
    }

    /// Reads a declaration of locals that has a `--`, and so serves as a comment.
    pub fn of_locals(text: &str) -> Option<Self> {
        let (takes, gives) = text.split_once(" -- ")?;
        let (mut items, mut names) = (
            Vec::new(),
            takes
                .split_whitespace()
                .skip(1)
                .take_while(|&word| word != "|"),
        );
        while let Some(name) = names.next() {
            let is_type = name.ends_with([':', '^']);
            is_type.then(|| names.next());
            items.push(if is_type && name.starts_with(['d', 'D']) {
                "x x"
            } else {
                "x"
            });
        }
        let comment = Comment::parse(&format!(
            "( {} -- {} )",
            items.join(" "),
            gives.trim_end_matches([':', '}'])
        ))?;
        // Many declarations end in `--` without listing the results.
        comment.sections[0]
            .as_ref()
            .filter(|section| !section.gives[0].is_empty())?;
        Some(Comment {
            text: text.into(),
            ..comment
        })
    }

    fn items(&self) -> impl Iterator<Item = &String> {
        self.sections[0]
            .iter()
            .flat_map(|section| section.takes.iter().chain(section.gives.iter().flatten()))
    }

    /// Each combination of alternatives, where `is_double` tells the names of two cells.
    fn reading(&self, is_double: impl Fn(&str) -> bool) -> Vec<Ending> {
        let mut endings = vec![Ending::pushing(0, Value::Unknown)];
        for (stack, section) in self
            .sections
            .iter()
            .enumerate()
            .filter_map(|(stack, section)| Some((stack, section.as_ref()?)))
        {
            let count = |items: &Items| {
                items
                    .iter()
                    .map(|item| 1 + i32::from(stack == 0 && is_double(item)))
                    .sum()
            };
            let with = |mut ending: Ending, gives: &Items| {
                (ending.takes[stack], ending.gives[stack]) = (count(&section.takes), count(gives));
                ending.top = match gives.last().map(String::as_str) {
                    _ if stack != 0 => ending.top,
                    Some("0" | "false") => Value::Known(0),
                    Some("true" | "-1" | "1") => Value::NotZero,
                    _ => Value::Unknown,
                };
                ending
            };
            endings = endings
                .iter()
                .flat_map(|&ending| section.gives.iter().map(move |gives| with(ending, gives)))
                .collect();
        }
        endings
    }

    /// The fewest items that it may be read to take.
    #[cfg(feature = "console")]
    pub fn fewest_taken(&self) -> Depths {
        let endings = self.reading(|_| false);
        endings.first().map_or([0; 3], |ending| ending.takes)
    }

    /// The effect to assume for a word whose code cannot be followed, if the comment leaves no doubt.
    pub fn effect(&self, is_bundled: bool) -> Option<Effect> {
        let is_double = |item: &str| DOUBLES.contains(&stem(item));
        let is_clear = |item: &String| {
            if is_bundled {
                stem(item) != "offset"
            } else {
                !may_be_double(item)
            }
        };
        let endings = self.reading(is_double);
        let are_told_apart =
            endings.len() == 1 || endings.iter().all(|ending| ending.top.truth().is_some());
        (self.items().all(is_clear) && are_told_apart).then_some(Effect {
            endings,
            parses: self.names_input,
        })
    }

    /// Without a section of their own, floats and big integers may be among the cells, or not be mentioned.
    fn admits(&self, said: &Ending, found: &Ending, parses: bool) -> bool {
        let merged = |depths: Depths, joins: [bool; 2]| {
            let moved = [1, 2].map(|stack| if joins[stack - 1] { depths[stack] } else { 0 });
            [
                depths[0] + moved[0] + moved[1],
                depths[1] - moved[0],
                depths[2] - moved[1],
            ]
        };
        let is_unmentioned = [1, 2].map(|stack| self.sections[stack].is_none());
        let (takes, gives) = (
            merged(found.takes, is_unmentioned),
            merged(found.gives, is_unmentioned),
        );
        let fits = |stack: usize, extra: i32| {
            let said_takes = said.takes[stack] + if stack == 0 { extra } else { 0 };
            stack == 0 && self.sections[0].is_none()
                || takes[stack] <= said_takes
                    && gives[stack] - takes[stack] == said.gives[stack] - said_takes
        };
        let unquoted_input = if parses && !self.names_input {
            -said.takes[0]
        } else {
            0
        };
        (unquoted_input..=i32::from(self.is_for_child))
            .any(|extra| (0..3).all(|stack| fits(stack, extra)))
    }

    /// The ending that does not fit the reading which suits the code best, and whether any other fits it.
    pub fn misfit(&self, findings: &Findings) -> Option<(Ending, usize, bool)> {
        // If the word reads no input, angle brackets mean something else.
        if self.names_input && !findings.parses && !self.text.contains('"') {
            return None;
        }
        let mut ambiguous: Vec<&str> = self
            .items()
            .filter(|item| may_be_double(item))
            .map(|item| stem(item))
            .collect();
        ambiguous.sort_unstable();
        ambiguous.dedup();
        let misfits = |choice: u32| {
            let is_double = |item: &str| {
                ambiguous
                    .binary_search(&stem(item))
                    .is_ok_and(|index| choice >> index & 1 != 0)
            };
            let said = self.reading(is_double);
            let is_misfit = |(found, _): &&(Ending, usize)| {
                !said
                    .iter()
                    .any(|said| self.admits(said, found, findings.parses))
            };
            findings
                .endings
                .iter()
                .filter(is_misfit)
                .collect::<Vec<_>>()
        };
        let choices = Some(ambiguous.len()).filter(|&count| count <= MOST_AMBIGUOUS)?;
        let fewest = (0..1 << choices).map(misfits).min_by_key(Vec::len)?;
        fewest
            .first()
            .map(|&&(ending, index)| (ending, index, fewest.len() < findings.endings.len()))
    }
}
