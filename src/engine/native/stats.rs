//! What the native tier tells about its work: `--jit-stats` and the map for `perf`.

use std::fmt::Write as _;
use std::io::Write as _;
use std::time::Duration;

use super::Native;
use super::backend::Compiled;
use super::plan::Origin;

/// Only this many words are listed by name, so that a long run's memory stays flat.
const MOST_LISTED: usize = 500;

#[derive(Default)]
pub struct Stats {
    units: usize,
    bytes: usize,
    time: Duration,
    pub exits: u64,
    compiled: Vec<String>,
    rejected: Vec<String>,
}

fn label(name: &str, is_loop: bool) -> String {
    format!("{}{}", if name.is_empty() { ":noname" } else { name }, if is_loop { " (loop)" } else { "" })
}

impl Stats {
    pub(super) fn compiled(&mut self, origin: &Origin, compiled: &Compiled, name: &str) {
        (self.units, self.bytes, self.time) = (self.units + 1, self.bytes + compiled.code.len(), self.time + compiled.time);
        if self.compiled.len() < MOST_LISTED {
            let (steps, bytes, micros) = (compiled.steps, compiled.code.len(), compiled.time.as_micros());
            self.compiled.push(format!("{:<32}{steps:>7}{bytes:>8}{micros:>8}", label(name, origin.is_loop)));
        }
    }

    pub fn rejected(&mut self, name: String, reason: &str) {
        if self.rejected.len() < MOST_LISTED {
            self.rejected.push(format!("{}: {reason}", label(&name, false)));
        }
    }
}

impl Native {
    pub fn report(&self) -> String {
        let Stats { units, bytes, time, exits, compiled, rejected } = &self.stats;
        let mut text = String::new();
        for (heading, lines) in [(format!("{:<34}{:>7}{:>8}{:>8}", "compiled", "steps", "bytes", "µs"), compiled), ("not compiled".into(), rejected)] {
            if !lines.is_empty() {
                let _ = writeln!(text, "{heading}\n  {}", lines.join("\n  "));
            }
        }
        if let Some(reason) = &self.unavailable {
            let _ = writeln!(text, "native tier unavailable: {reason}");
        }
        text + &format!("{units} units, {bytes} bytes, {:.1} ms compiling, {exits} exits to threaded code\n", time.as_secs_f64() * 1e3)
    }
}

/// Adds a unit to the file in which `perf` looks for the names of generated code.
pub fn tell_perf(code: usize, size: usize, origin: &Origin, name: &str) {
    use std::os::unix::fs::OpenOptionsExt;
    // The folder is shared, so a link there may be someone else's.
    let map = std::fs::File::options().create(true).append(true).custom_flags(libc::O_NOFOLLOW).open(format!("/tmp/perf-{}.map", std::process::id()));
    let _ = map.and_then(|mut map| map.write_all(format!("{code:x} {size:x} {}\n", label(name, origin.is_loop)).as_bytes()));
}
