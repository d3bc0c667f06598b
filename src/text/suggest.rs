//! What a person may have meant by an undefined word.

use super::{System, decode, gforth, help};
use crate::machine::throw::Excerpt;

const MOST_SUGGESTIONS: usize = 3;

/// The edits between two names, counting a swap of neighbours as one, without regard to case.
fn distance(a: &[u8], b: &[u8]) -> usize {
    let [a, b] = [a, b].map(|name| String::from_utf8_lossy(name).to_ascii_lowercase());
    strsim::osa_distance(&a, &b)
}

impl System {
    pub fn suggest(&self, name: &[u8]) -> Option<String> {
        self.suggest_at(name, None)
    }

    /// The place of the name, if it is known, may tell more.
    pub(super) fn suggest_at(&self, name: &[u8], place: Option<&Excerpt>) -> Option<String> {
        if let Some(problem) = decode::look_alike(name)
            .or_else(|| gforth::explain_word(&String::from_utf8_lossy(name)))
        {
            return Some(problem);
        }
        let is_known = |name: &[u8]| self.dictionary.find(name).is_some();
        if let Some(quote) = name
            .iter()
            .position(|&byte| byte == b'"')
            .filter(|&quote| quote + 1 < name.len() && is_known(&name[..=quote]))
        {
            return Some(format!(
                "put a space after `{}`",
                String::from_utf8_lossy(&name[..=quote])
            ));
        }
        let unloaded: Vec<_> = help::library_words()
            .filter(|(name, _)| !is_known(name.as_bytes()))
            .collect();
        let is_it = |(known, _): &&&(String, _)| known.as_bytes().eq_ignore_ascii_case(name);
        let library = unloaded.iter().find(is_it).map(|(_, help)| {
            let library = &help.word_set;
            match self.is_included(library.as_ref()) {
                true => format!("`{library}` has it, but not in the present search order"),
                false => format!("it needs `require {library}`"),
            }
        });
        match (place.and_then(|place| self.beginners_name(place)), library) {
            (Some(hint), Some(library)) => return Some(format!("{hint}; or {library}")),
            (Some(hint), None) | (None, Some(hint)) => return Some(hint),
            (None, None) => {}
        }
        let reach = (name.len() / 3).clamp(1, 3);
        let candidates = self
            .dictionary
            .visible()
            .map(|word| self.dictionary.name(word));
        let candidates = candidates.chain(unloaded.iter().map(|(name, _)| name.as_bytes()));
        let close = candidates.filter(|candidate| candidate.len().abs_diff(name.len()) <= reach);
        let mut ranked: Vec<(usize, &[u8])> = close
            .map(|candidate| (distance(name, candidate), candidate))
            .collect();
        let best = ranked
            .iter()
            .map(|&(edits, _)| edits)
            .min()
            .filter(|&edits| (1..=reach).contains(&edits) && edits < name.len())?;
        ranked.retain(|&(edits, _)| edits == best);
        // A slip of the fingers seldom swaps a letter for a sign, and keeps the length more often than not.
        let signs = |name: &[u8]| {
            name.iter()
                .filter(|byte| !byte.is_ascii_alphabetic())
                .count()
        };
        ranked.sort_by_key(|&(_, candidate)| {
            let length = candidate.len().abs_diff(name.len());
            (
                signs(candidate) != signs(name),
                !is_known(candidate),
                length,
            )
        });
        let names: Vec<String> = ranked
            .iter()
            .take(MOST_SUGGESTIONS)
            .map(|&(_, name)| {
                let library = unloaded
                    .iter()
                    .find(|(known, _)| known.as_bytes() == name)
                    .map(|(_, help)| &help.word_set);
                let need = library
                    .filter(|library| !self.is_included(library.as_ref()))
                    .map(|library| format!(" (after `require {library}`)"));
                format!(
                    "`{}`{}",
                    String::from_utf8_lossy(name),
                    need.unwrap_or_default()
                )
            })
            .collect();
        Some(format!("did you mean {}?", names.join(" or ")))
    }
}
