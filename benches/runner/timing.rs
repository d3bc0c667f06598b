//! Running and timing commands, and printing tables.

use std::process::{Command, Stdio};
use std::time::Instant;

pub const OCTLET: &str = env!("CARGO_BIN_EXE_octlet");

/// How often each command runs. The peers take turns, and the median counts.
pub fn rounds() -> usize {
    std::env::var("ROUNDS").map_or(5, |rounds| rounds.parse().expect("ROUNDS is a number"))
}

/// A command from a line of words.
pub fn command(line: &str) -> Command {
    let mut words = line.split_whitespace();
    let mut command = Command::new(words.next().unwrap());
    command.args(words);
    command
}

pub fn is_installed(program: &str) -> bool {
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .any(|folder| folder.join(program).is_file())
}

/// The wall time of the whole process, in seconds, and its output.
pub fn run(command: &mut Command) -> (f64, String) {
    let start = Instant::now();
    let ran = command
        .stdin(Stdio::null())
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let seconds = start.elapsed().as_secs_f64();
    assert!(
        ran.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&ran.stderr)
    );
    (seconds, String::from_utf8_lossy(&ran.stdout).into_owned())
}

pub fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// The median of each of `count` measurements, taken in turns.
pub fn alternate(count: usize, rounds: usize, mut measure: impl FnMut(usize) -> f64) -> Vec<f64> {
    let mut times = vec![Vec::new(); count];
    (0..rounds * count).for_each(|turn| times[turn % count].push(measure(turn % count)));
    times.into_iter().map(median).collect()
}

/// The time that an action takes, in seconds.
pub fn time(action: impl FnOnce()) -> f64 {
    let start = Instant::now();
    action();
    start.elapsed().as_secs_f64()
}

pub fn heading(columns: &[&str]) {
    println!(
        "| {} |\n|{}",
        columns.join(" | "),
        "---|".repeat(columns.len())
    );
}
