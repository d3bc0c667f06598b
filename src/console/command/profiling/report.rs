//! Adds samples up: as a table of the hottest words, and as folded stacks for flame graphs.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use crate::text::report::printable;

const MOST_ROWS: usize = 25;
/// A word that has taken a smaller part of all time gets no row, and a smaller part of a word's own time no remark.
const LEAST_SHARE: f64 = 0.005;
const NOTABLE_SHARE: f64 = 0.25;

/// A word. Its place tells it from others of the same name.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Label {
    pub name: String,
    pub place: String,
}

/// How a word has run.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Way {
    Native,
    /// With the reason.
    Threaded(String),
    Rust,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Stack {
    /// Outermost first.
    pub words: Vec<Label>,
    /// These are about the innermost.
    pub way: Way,
    pub is_inlined: bool,
}

#[derive(Default)]
pub struct Profile(BTreeMap<Stack, Duration>);

#[derive(Default)]
struct Row<'a> {
    own: Duration,
    total: Duration,
    inlined: Duration,
    ways: BTreeMap<&'a Way, Duration>,
}

impl Row<'_> {
    /// The ways in which it has spent a notable part of its own time, the chief one first.
    fn notable_ways(&self) -> Vec<&Way> {
        let least = self.own.mul_f64(NOTABLE_SHARE);
        let mut ways: Vec<_> = self
            .ways
            .iter()
            .filter(|(_, time)| **time >= least)
            .collect();
        ways.sort_by_key(|&(_, time)| Reverse(*time));
        ways.into_iter().map(|(&way, _)| way).collect()
    }

    fn ran_as(&self) -> String {
        let name = |way: &Way| match way {
            Way::Native => "native",
            Way::Threaded(_) => "threaded",
            Way::Rust => "Rust",
        };
        let mut names: Vec<&str> = self.notable_ways().into_iter().map(name).collect();
        names.dedup();
        if self.inlined * 2 > self.own {
            names.push("inlined");
        }
        names.join(", ")
    }
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

impl Profile {
    pub fn add(&mut self, stack: Stack, time: Duration) {
        *self.0.entry(stack).or_default() += time;
    }

    /// The hottest first.
    fn rows(&self) -> Vec<(&Label, Row<'_>)> {
        let mut rows: BTreeMap<&Label, Row> = BTreeMap::new();
        for (stack, &time) in &self.0 {
            // A recursion counts once.
            for word in BTreeSet::from_iter(&stack.words) {
                rows.entry(word).or_default().total += time;
            }
            if let Some(innermost) = stack.words.last() {
                let row = rows.entry(innermost).or_default();
                row.own += time;
                *row.ways.entry(&stack.way).or_default() += time;
                if stack.is_inlined {
                    row.inlined += time;
                }
            }
        }
        let mut rows = Vec::from_iter(rows);
        rows.sort_by_key(|(_, row)| Reverse((row.own, row.total)));
        rows
    }

    pub fn table(&self) -> String {
        let all: Duration = self.0.values().sum();
        if all.is_zero() {
            return "profile: the run was too short for a sample\n".into();
        }
        let mut rows = self.rows();
        rows.retain(|(_, row)| row.total >= all.mul_f64(LEAST_SHARE));
        // A caller with little time of its own still shows where the time has gone.
        let is_shown =
            |rank: usize, row: &Row| rank < MOST_ROWS || row.total >= all.mul_f64(NOTABLE_SHARE);
        let rows: Vec<_> = (rows.into_iter().enumerate())
            .filter_map(|(rank, row)| is_shown(rank, &row.1).then_some(row))
            .collect();
        let names = rows.iter().map(|(word, _)| word.name.chars().count());
        let width = names.max().unwrap_or(0).max("word".len());
        let columns = |time: Duration| {
            let percent = 100.0 * time.div_duration_f64(all);
            format!("{percent:5.1}% {:7.0}", milliseconds(time))
        };
        let mut lines = vec![
            format!("profile: {:.0} ms of processor time", milliseconds(all)),
            format!(
                "   own      ms   total      ms  {:width$}  {:17}  defined at",
                "word", "ran as"
            ),
        ];
        let mut threaded: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for (Label { name, place }, row) in &rows {
            let (own, total, ran_as) = (columns(row.own), columns(row.total), row.ran_as());
            lines.push(format!(
                "{own}  {total}  {name:width$}  {ran_as:17}  {place}"
            ));
            for way in row.notable_ways() {
                if let Way::Threaded(reason) = way {
                    threaded
                        .entry(reason)
                        .or_default()
                        .push(format!("`{name}`"));
                }
            }
        }
        for (reason, words) in threaded {
            lines.push(format!("{} ran threaded: {reason}", words.join(", ")));
        }
        lines
            .iter()
            .map(|line| printable(line.trim_end()) + "\n")
            .collect()
    }

    /// A line for each stack: its words from the outermost, between semicolons, and its time in microseconds.
    pub fn folded(&self) -> String {
        let mut stacks: BTreeMap<String, Duration> = BTreeMap::new();
        for (stack, &time) in &self.0 {
            // The format has no escapes, so a name gets a full-width semicolon.
            let name = |word: &Label| printable(&word.name).replace(';', "\u{ff1b}");
            let names: Vec<String> = stack.words.iter().map(name).collect();
            *stacks.entry(names.join(";")).or_default() += time;
        }
        let line = |(names, time): (String, Duration)| format!("{names} {}\n", time.as_micros());
        stacks.into_iter().map(line).collect()
    }
}
