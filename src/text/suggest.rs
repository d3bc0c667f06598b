//! What a person may have meant by an undefined word.

use super::{System, decode};

const MOST_SUGGESTIONS: usize = 3;

/// The edits between two names, counting a swap of neighbours as one, without regard to case.
fn distance(a: &[u8], b: &[u8]) -> usize {
    let [a, b] = [a, b].map(|name| String::from_utf8_lossy(name).to_ascii_lowercase());
    strsim::osa_distance(&a, &b)
}

impl System {
    pub fn suggest(&self, name: &[u8]) -> Option<String> {
        if let Some(problem) = decode::look_alike(name) {
            return Some(problem);
        }
        let is_known = |name: &[u8]| self.dictionary.find(name).is_some();
        if let Some(quote) = name
            .iter()
            .position(|&byte| byte == b'"')
            .filter(|&quote| quote + 1 < name.len() && is_known(&name[..=quote]))
        {
            return Some(format!("put a space after `{}`", String::from_utf8_lossy(&name[..=quote])));
        }
        let reach = (name.len() / 3).clamp(1, 3);
        let candidates = self.dictionary.visible().map(|word| self.dictionary.name(word));
        let close = candidates.filter(|candidate| candidate.len().abs_diff(name.len()) <= reach);
        let mut ranked: Vec<(usize, &[u8])> = close.map(|candidate| (distance(name, candidate), candidate)).collect();
        let best = ranked
            .iter()
            .map(|&(edits, _)| edits)
            .min()
            .filter(|&edits| (1..=reach).contains(&edits) && edits < name.len())?;
        ranked.retain(|&(edits, _)| edits == best);
        // A slip of the fingers keeps the length more often than not.
        ranked.sort_by_key(|(_, candidate)| candidate.len().abs_diff(name.len()));
        let names: Vec<String> = ranked
            .iter()
            .take(MOST_SUGGESTIONS)
            .map(|(_, name)| format!("`{}`", String::from_utf8_lossy(name)))
            .collect();
        Some(format!("did you mean {}?", names.join(" or ")))
    }
}
