//! Words for finding things out: help, source, decompiler and debugger.

use std::collections::BTreeMap;

use super::terminal::window;
use crate::machine::dictionary::{WordId, Wordlist};
use crate::machine::throw::Outcome;
use crate::machine::{Cell, Unwind, flag};
use crate::text::help::{Help, library_words};
use crate::text::instrumenting::Hooks;
use crate::text::report::Story;
use crate::text::{System, report};

/// Fills lines of the window's width with words.
fn wrap(f: &System, indent: &str, text: &str) -> String {
    let filled = report::wrap(indent, indent, text, usize::from(window(f).1) - 1);
    if text.trim().is_empty() {
        String::new()
    } else {
        filled + "\n"
    }
}

fn entry(f: &System, name: &str, help: Help, note: &str) -> String {
    let paragraphs = [
        ("", format!("{name} {}", help.effect)),
        ("  ", help.description),
        ("  ", note.into()),
    ];
    paragraphs
        .iter()
        .map(|(indent, text)| wrap(f, indent, text))
        .collect()
}

fn describe(f: &System, name: &[u8]) -> Outcome<String> {
    let Some(word) = f.dictionary.find(name) else {
        let found = library_words()
            .find(|(known, _)| known.as_bytes().eq_ignore_ascii_case(name))
            .cloned();
        let Some((name, help)) = found else {
            let text = String::from_utf8_lossy(name);
            let related = apropos(f, &text).ok_or_else(|| f.undefined(name))?;
            return Ok(format!(
                "No word is called `{text}`. These mention it:\n{related}"
            ));
        };
        return Ok(entry(
            f,
            &name,
            help.clone(),
            &format!("It needs `require {}`.", help.word_set),
        ));
    };
    let help = f.help_with_inference(word);
    let origin = if word.index() < f.dictionary.built_in {
        "Word set:"
    } else {
        "From"
    };
    let immediate = if f.dictionary.word(word)?.immediate {
        "Immediate."
    } else {
        ""
    };
    Ok(entry(
        f,
        &f.dictionary.name_text(word),
        help.clone(),
        &format!("{origin} {}. {immediate}", help.word_set),
    ))
}

/// A line for each word that has the text in its name or description, those with it in their name first.
fn apropos(f: &System, text: &str) -> Option<String> {
    let (text, width) = (
        text.to_lowercase(),
        usize::from(window(f).1).saturating_sub(1),
    );
    let mut found: Vec<(bool, String)> = Vec::new();
    let loaded = f
        .dictionary
        .visible()
        .map(|word| (f.dictionary.name_text(word), f.help(word), String::new()));
    let unloaded = library_words()
        .filter(|(name, _)| f.dictionary.find(name.as_bytes()).is_none())
        .cloned();
    for (name, help, need) in loaded.chain(
        unloaded.map(|(name, help)| (name, help.clone(), format!("(require {}) ", help.word_set))),
    ) {
        let in_name = name.to_lowercase().contains(&text);
        if in_name || help.description.to_lowercase().contains(&text) {
            let summary = if help.description.is_empty() {
                help.effect
            } else {
                help.description
            };
            found.push((!in_name, format!("{name:<14} {need}{summary}")));
        }
    }
    found.sort();
    let clip = |line: String| match line.char_indices().nth(width.saturating_sub(3)) {
        Some((end, _)) if line.chars().count() > width => format!("{}...\n", &line[..end]),
        _ => format!("{}\n", line.trim_end()),
    };
    let lines: String = found.into_iter().map(|(_, line)| clip(line)).collect();
    Some(lines).filter(|lines| !lines.is_empty())
}

/// The help of every built-in word, as Markdown.
fn glossary(f: &System) -> String {
    let mut sets: BTreeMap<String, BTreeMap<String, Help>> = BTreeMap::new();
    for word in f
        .dictionary
        .words_in(Wordlist::FORTH, None)
        .filter(|word| word.index() < f.dictionary.built_in)
    {
        let help = f.help(word);
        sets.entry(help.word_set.clone())
            .or_default()
            .entry(f.dictionary.name_text(word))
            .or_insert(help);
    }
    for (name, help) in library_words().cloned() {
        sets.entry(format!("require {}", help.word_set))
            .or_default()
            .entry(name)
            .or_insert(help);
    }
    let anchor = |set: &str| set.to_lowercase().replace(' ', "-").replace(['.', '/'], "");
    let cell = |text: &str| text.replace('|', "\\|");
    let mut text =
        "# Glossary\n\nEvery built-in word, and those of the bundled libraries, as `help` describes it. `octlet -e '.glossary bye'` writes this page.\n\n"
            .to_owned();
    text += &sets
        .keys()
        .map(|set| format!("[{set}](#{})", anchor(set)))
        .collect::<Vec<_>>()
        .join(" · ");
    for (set, words) in sets {
        text += &format!("\n\n## {set}\n\n| word | stack | description |\n|---|---|---|");
        words.iter().for_each(|(name, help)| {
            text += &format!(
                "\n| `{}` | `{}` | {} |",
                cell(name),
                cell(&help.effect),
                cell(&help.description)
            )
        });
    }
    text + "\n"
}

/// The line of source that a step of a word is in, with the step marked.
fn step_source(f: &System, word: WordId, index: usize) -> Option<String> {
    let excerpt = f
        .excerpt_at(word, f.engine.definition(word)?.spots.get(index)?)
        .filter(|excerpt| !excerpt.text.is_empty())?;
    let story = Story {
        excerpt: Some(excerpt),
        ..Story::default()
    }
    .lay_out("", Some(window(f).1.into()));
    Some(
        story
            .lines()
            .filter(|line| !["", "|"].contains(&line.trim()))
            .map(|line| format!("{line}\n"))
            .collect(),
    )
}

fn hooks(f: &System, begin: Option<Cell>, step: Cell, enter: Cell) -> Outcome<Hooks> {
    Ok(Hooks {
        begin: begin.map(|token| f.word_of(token)).transpose()?,
        step: f.word_of(step)?,
        enter: f.word_of(enter)?,
    })
}

/// Runs a token, and tells whether `quit` has ended it. No `catch` on the way can keep that from here.
fn catch_quit(f: &mut System, token: Cell) -> Outcome<bool> {
    match f.run_caught(token) {
        Err(_) if f.unwinding == Some(Unwind::Quit) => {
            f.unwinding = None;
            Ok(true)
        }
        outcome => outcome.map(|()| false),
    }
}

words! { f;
    "Programming-Tools" {
        /// Print Forth that defines the next word.
        "see" (--) "\"name\" --" {
            let word = f.parse_word()?;
            let text = f.decompile(word, &f.help_with_inference(word).effect);
            f.type_out(text.as_bytes())?;
        }
        /// List the words of the first word list in the search order, newest first.
        "words" (--) {
            let words = f.dictionary.order.last().into_iter().flat_map(|&wordlist| f.dictionary.words_in(wordlist, None));
            let names: Vec<String> = words.map(|word| f.dictionary.name_text(word)).collect();
            let text = wrap(f, "", &names.join(" "));
            f.type_out(format!("\n{} ", text.trim_end()).as_bytes())?;
        }
    }
    "Console" {
        /// Print the source of the next word, with its file and line.
        "locate" (--) "\"name\" --" { let word = f.parse_word()?; let text = f.locate(word); f.type_out(text.as_bytes())?; }
        /// List the places where the program uses the next word.
        "where" (--) "\"name\" --" { let word = f.parse_word()?; let text = f.list_uses(word); f.type_out(text.as_bytes())?; }
        /// Forget all since the first file that you have loaded, and load your files again.
        "reload" (--) "i*x -- j*x" { f.reload()?; }
        /// List the words whose name or description contains the text.
        "apropos" (--) "\"text\" --" {
            let name = f.require_name()?;
            let wanted = String::from_utf8_lossy(&f.line()[name]).to_lowercase();
            let text = apropos(f, &wanted).unwrap_or_else(|| format!("Nothing mentions `{wanted}`.\n"));
            f.type_out(text.as_bytes())?;
        }
        /// Print the help of every built-in word, as Markdown.
        ".glossary" (--) { f.wake_all()?; let text = glossary(f); f.type_out(text.as_bytes())?; }
    }
    "Gforth" {
        /// Print Forth that defines a word.
        "xt-see" (xt --) {
            let word = f.dictionary.identify(xt)?;
            let text = f.decompile(word, &f.help(word).effect);
            f.type_out(text.as_bytes())?;
        }
    }
    "Internal" {
        /// Print a word's help.
        "(help)" (c_addr u --) { let text = describe(f, f.memory.bytes(c_addr, u)?)?; f.type_out(text.as_bytes())?; }
        /// A copy of a colon definition that calls `step` and `enter` as it goes; any other word as it is.
        "(instrument)" (xt step enter -- xt2) {
            let copy = f.instrumented_copy(f.word_of(xt)?, hooks(f, None, step, enter)?)?;
            let xt2 = f.dictionary.token(copy);
        }
        /// Make the open definition call `begin` first, and `step` and `enter` as it goes.
        "(instrument-open)" (begin step enter --) { let hooks = hooks(f, Some(begin), step, enter)?; f.compiler.set_hooks(hooks)?; }
        /// The locals that a running word has set before the step at an index, in a transient buffer.
        "(locals-text)" (xt index -- c_addr u) {
            let text = f.describe_locals(f.word_of(xt)?, index as usize).unwrap_or_default();
            let (c_addr, u) = f.transient(text.as_bytes())?;
        }
        /// Run `xt`, and give true if `quit` has ended it.
        "(catch-quit)" (xt -- quit) "( i*x xt -- j*x flag )" { let quit = flag(catch_quit(f, xt)?); }
        /// The shell command that shows a word's source in the user's editor, in a transient buffer.
        "(editor-command)" (xt -- c_addr u) { let command = f.editor_command(f.dictionary.identify(xt)?)?; let (c_addr, u) = f.transient(&command)?; }
        /// Print the line of source of the step at an index in a word, if it has another than `line1`. Gives its number.
        "(.step-source)" (line1 xt index -- line2) {
            let (word, index) = (f.word_of(xt)?, index as usize);
            let spot = f.engine.definition(word).and_then(|definition| definition.spots.get(index));
            let line2 = i64::from(word.0) << 32 | spot.map_or(0, |spot| i64::from(spot.line));
            let text = step_source(f, word, index).filter(|_| line2 != line1).unwrap_or_default();
            f.type_out(text.as_bytes())?;
        }
        /// The source of the step at an index in a word, in a transient buffer.
        "(phrase)" (xt index -- c_addr u) {
            let phrase = f.phrases(f.word_of(xt)?).into_iter().find(|phrase| phrase.index as i64 == index);
            let (c_addr, u) = f.transient(phrase.map(|phrase| phrase.text).unwrap_or_default().as_bytes())?;
        }
    }
}
