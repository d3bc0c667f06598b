//! Words for finding things out: help, source, decompiler and debugger.

use std::collections::BTreeMap;

use super::terminal::window;
use crate::machine::dictionary::{WordId, Wordlist};
use crate::text::help::Help;
use crate::text::{System, report};

/// Fills lines of the window's width with words.
fn wrap(f: &System, indent: &str, text: &str) -> String {
    let filled = report::wrap(indent, indent, text, usize::from(window(f).1) - 1);
    if text.trim().is_empty() { String::new() } else { filled + "\n" }
}

fn describe(f: &System, word: WordId) -> String {
    let Help { effect, description, word_set } = f.help(word);
    let (name, is_built_in) = (f.dictionary.name_text(word), word.index() < f.dictionary.built_in);
    let origin = if is_built_in { format!("Word set: {word_set}.") } else { format!("From {word_set}.") };
    let immediate = if f.dictionary.word(word).is_ok_and(|word| word.immediate) { "Immediate." } else { "" };
    let paragraphs = [("", format!("{name} {effect}")), ("  ", description), ("  ", format!("{origin} {immediate}"))];
    paragraphs.iter().map(|(indent, text)| wrap(f, indent, text)).collect()
}

/// A line for each word that has the text in its name or description, those with it in their name first.
fn apropos(f: &System, text: &str) -> String {
    let (text, width) = (text.to_lowercase(), usize::from(window(f).1).saturating_sub(1));
    let mut found: Vec<(bool, String)> = Vec::new();
    for word in f.dictionary.visible() {
        let (name, help) = (f.dictionary.name_text(word), f.help(word));
        let in_name = name.to_lowercase().contains(&text);
        if in_name || help.description.to_lowercase().contains(&text) {
            found.push((
                !in_name,
                format!("{name:<14} {}", if help.description.is_empty() { help.effect } else { help.description }),
            ));
        }
    }
    found.sort();
    let clip = |line: String| match line.char_indices().nth(width.saturating_sub(3)) {
        Some((end, _)) if line.chars().count() > width => format!("{}...\n", &line[..end]),
        _ => format!("{}\n", line.trim_end()),
    };
    if found.is_empty() {
        format!("Nothing mentions `{text}`.\n")
    } else {
        found.into_iter().map(|(_, line)| clip(line)).collect()
    }
}

/// The help of every built-in word, as Markdown.
fn glossary(f: &System) -> String {
    let mut sets: BTreeMap<String, BTreeMap<String, Help>> = BTreeMap::new();
    for word in f.dictionary.words_in(Wordlist::FORTH, f.dictionary.built_in) {
        let help = f.help(word);
        sets.entry(help.word_set.clone()).or_default().entry(f.dictionary.name_text(word)).or_insert(help);
    }
    let cell = |text: &str| text.replace('|', "\\|");
    let mut text =
        "# Glossary\n\nEvery built-in word, as `help` describes it. `octlet -e '.glossary bye'` writes this page.\n\n"
            .to_owned();
    text += &sets.keys().map(|set| format!("[{set}](#{})", set.to_lowercase())).collect::<Vec<_>>().join(" · ");
    for (set, words) in sets {
        text += &format!("\n\n## {set}\n\n| word | stack | description |\n|---|---|---|");
        words.iter().for_each(|(name, help)| {
            text += &format!("\n| `{}` | `{}` | {} |", cell(name), cell(&help.effect), cell(&help.description))
        });
    }
    text + "\n"
}

words! { f;
    "Programming-Tools" {
        /// Print Forth that defines the next word.
        "see" (--) "\"name\" --" { let word = f.parse_word()?; let text = f.decompile(word); f.print(text.as_bytes())?; }
        /// List the words of the first word list in the search order, newest first.
        "words" (--) {
            let words = f.dictionary.order.last().into_iter().flat_map(|&wordlist| f.dictionary.words_in(wordlist, usize::MAX));
            let names: Vec<String> = words.map(|word| f.dictionary.name_text(word)).collect();
            let text = wrap(f, "", &names.join(" "));
            f.print(format!("\n{} ", text.trim_end()).as_bytes())?;
        }
    }
    "Console" {
        /// Print the source of the next word, with its file and line.
        "locate" (--) "\"name\" --" { let word = f.parse_word()?; let text = f.locate(word); f.print(text.as_bytes())?; }
        /// List the words whose name or description contains the text.
        "apropos" (--) "\"text\" --" { let name = f.require_name()?; let text = apropos(f, &String::from_utf8_lossy(&f.line()[name])); f.print(text.as_bytes())?; }
        /// Print the help of every built-in word, as Markdown.
        ".glossary" (--) { let text = glossary(f); f.print(text.as_bytes())?; }
    }
    "Gforth" {
        /// Print Forth that defines a word.
        "xt-see" (xt --) { let text = f.decompile(f.dictionary.identify(xt)?); f.print(text.as_bytes())?; }
    }
    "Internal" {
        /// Print a word's help.
        "(help)" (nt --) { let text = describe(f, f.dictionary.identify(nt)?); f.print(text.as_bytes())?; }
        /// A copy of a colon definition that calls `step` and `enter` as it goes; any other word as it is.
        "(instrument)" (xt step enter -- xt2) { let copy = f.instrument(f.word_of(xt)?, f.word_of(step)?, f.word_of(enter)?)?; let xt2 = f.dictionary.token(copy); }
        /// The source of the step at an index in a word, in a transient buffer.
        "(phrase)" (xt index -- c_addr u) {
            let phrase = f.phrases(f.word_of(xt)?).into_iter().find(|phrase| phrase.index as i64 == index);
            let (c_addr, u) = f.transient(phrase.map(|phrase| phrase.text).unwrap_or_default().as_bytes())?;
        }
    }
}
