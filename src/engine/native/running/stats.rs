//! What the native tier tells about its work: `--jit-stats` and the map for `perf`.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::time::Duration;

use super::Units;
use crate::engine::native::emitting::Compiled;
use crate::engine::native::planning::Origin;
use crate::machine::dictionary::WordId;

/// Only this many words are listed by name, so that a long run's memory stays flat.
const MOST_LISTED: usize = 500;
const BUSIEST_EXITS: usize = 8;

#[derive(Default)]
pub struct Stats {
    units: usize,
    bytes: usize,
    time: Duration,
    /// How often threaded code took over, by the word in which it did.
    exits: BTreeMap<WordId, u64>,
    compiled: Vec<String>,
    rejected: Vec<String>,
}

fn label(name: &str, is_loop: bool) -> String {
    format!(
        "{}{}",
        if name.is_empty() { ":noname" } else { name },
        if is_loop { " (loop)" } else { "" }
    )
}

impl Stats {
    pub(super) fn compiled(&mut self, origin: &Origin, compiled: &Compiled, name: &str) {
        (self.units, self.bytes, self.time) = (
            self.units + 1,
            self.bytes + compiled.code.len(),
            self.time + compiled.time,
        );
        if self.compiled.len() < MOST_LISTED {
            let (steps, bytes, micros) = (
                compiled.steps,
                compiled.code.len(),
                compiled.time.as_micros(),
            );
            self.compiled.push(format!(
                "{:<32}{steps:>7}{bytes:>8}{micros:>8}",
                label(name, origin.is_loop)
            ));
        }
    }

    pub fn exited(&mut self, word: WordId) {
        *self.exits.entry(word).or_default() += 1;
    }

    pub fn rejected(&mut self, name: String, reason: &str) {
        if self.rejected.len() < MOST_LISTED {
            self.rejected
                .push(format!("{}: {reason}", label(&name, false)));
        }
    }
}

impl Units {
    pub fn report(&self, name: impl Fn(WordId) -> String) -> String {
        let Stats {
            units,
            bytes,
            time,
            exits,
            compiled,
            rejected,
        } = &self.stats;
        let mut text = String::new();
        let mut busiest: Vec<_> = exits.iter().collect();
        busiest.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let busiest = busiest
            .iter()
            .take(BUSIEST_EXITS)
            .map(|&(&word, count)| format!("{:<32}{count:>7}", name(word)))
            .collect();
        let (columns, exits) = (
            format!("{:<34}{:>7}{:>8}{:>8}", "compiled", "steps", "bytes", "µs"),
            exits.values().sum::<u64>(),
        );
        for (heading, lines) in [
            (&*columns, compiled),
            ("not compiled", rejected),
            ("most exits", &busiest),
        ] {
            if !lines.is_empty() {
                let _ = writeln!(text, "{heading}\n  {}", lines.join("\n  "));
            }
        }
        if let Some(reason) = &self.unavailable {
            let _ = writeln!(text, "native tier unavailable: {reason}");
        }
        text + &format!(
            "{units} units, {bytes} bytes, {:.1} ms compiling, {exits} exits to threaded code\n",
            time.as_secs_f64() * 1e3
        )
    }
}

/// Adds a unit to the file in which `perf` looks for the names of generated code.
pub fn tell_perf(code: usize, size: usize, origin: &Origin, name: &str) {
    let _ = crate::host::paths::append_to_perf_map(&format!(
        "{code:x} {size:x} {}\n",
        label(name, origin.is_loop)
    ));
}
