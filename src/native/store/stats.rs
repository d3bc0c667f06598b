//! What the native tier tells about its work: `--jit-stats` and the map for `perf`.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::ops::Range;
use std::time::Duration;

use crate::machine::dictionary::WordId;

/// Only this many words are listed by name, so that a long run's memory stays flat.
const MOST_LISTED: usize = 500;
const BUSIEST_EXITS: usize = 8;

#[derive(Default)]
struct Totals {
    units: usize,
    bytes: usize,
    time: Duration,
}

#[derive(Default)]
pub struct Stats {
    pub tells_perf: bool,
    quick: Totals,
    optimised: Totals,
    /// How often threaded code took over, by the word in which it did.
    exits: BTreeMap<WordId, u64>,
    compiled: Vec<String>,
    rejected: Vec<String>,
}

fn label(name: &str, remark: &str) -> String {
    format!("{}{remark}", if name.is_empty() { ":noname" } else { name })
}

impl Totals {
    fn add(&mut self, bytes: usize, time: Duration) {
        self.units += 1;
        self.bytes += bytes;
        self.time += time;
    }

    fn line(&self, kind: &str) -> String {
        let milliseconds = self.time.as_secs_f64() * 1e3;
        format!(
            "{} {kind} units, {} bytes, {milliseconds:.1} ms compiling\n",
            self.units, self.bytes
        )
    }
}

impl Stats {
    /// Adds a unit to the file in which `perf` looks for the names of generated code.
    fn tell_perf(&self, code: &Range<usize>, label: impl FnOnce() -> String) {
        if self.tells_perf {
            let line = format!("{:x} {:x} {}\n", code.start, code.len(), label());
            let _ = crate::host::paths::append_to_perf_map(&line);
        }
    }

    pub fn made_quick(
        &mut self,
        name: impl FnOnce() -> String,
        code: &Range<usize>,
        time: Duration,
    ) {
        self.quick.add(code.len(), time);
        self.tell_perf(code, || label(&name(), " (quick)"));
    }

    pub fn made_optimised(
        &mut self,
        name: &str,
        is_loop: bool,
        steps: usize,
        code: &Range<usize>,
        time: Duration,
    ) {
        let label = label(name, if is_loop { " (loop)" } else { "" });
        self.optimised.add(code.len(), time);
        if self.compiled.len() < MOST_LISTED {
            let (bytes, micros) = (code.len(), time.as_micros());
            self.compiled
                .push(format!("{label:<32}{steps:>7}{bytes:>8}{micros:>8}"));
        }
        self.tell_perf(code, || label);
    }

    pub fn exited(&mut self, word: WordId) {
        *self.exits.entry(word).or_default() += 1;
    }

    pub fn rejected(&mut self, name: &str, reason: &str) {
        if self.rejected.len() < MOST_LISTED {
            self.rejected.push(format!("{}: {reason}", label(name, "")));
        }
    }

    /// Why a word's code was last given up, if it was.
    #[cfg(feature = "console")]
    pub fn rejection(&self, name: &str) -> Option<&str> {
        let start = label(name, ": ");
        let mut lines = self.rejected.iter().rev();
        lines.find_map(|line| line.strip_prefix(&start))
    }

    #[cfg(feature = "console")]
    pub fn exits_of(&self, word: WordId) -> u64 {
        self.exits.get(&word).copied().unwrap_or(0)
    }

    pub fn report(&self, unavailable: Option<&str>, name: impl Fn(WordId) -> String) -> String {
        let mut busiest: Vec<_> = self.exits.iter().collect();
        busiest.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        busiest.truncate(BUSIEST_EXITS);
        let busiest = busiest
            .iter()
            .map(|&(&word, count)| format!("{:<32}{count:>7}", name(word)))
            .collect();
        let columns = format!("{:<34}{:>7}{:>8}{:>8}", "optimised", "steps", "bytes", "µs");
        let sections = [
            (&*columns, &self.compiled),
            ("given up", &self.rejected),
            ("most exits", &busiest),
        ];
        let mut text = String::new();
        for (heading, lines) in sections.into_iter().filter(|(_, lines)| !lines.is_empty()) {
            let _ = writeln!(text, "{heading}\n  {}", lines.join("\n  "));
        }
        if let Some(reason) = unavailable {
            let _ = writeln!(text, "native tier unavailable: {reason}");
        }
        text += &self.quick.line("quick");
        text += &self.optimised.line("optimised");
        text + &format!(
            "{} exits to threaded code\n",
            self.exits.values().sum::<u64>()
        )
    }
}
