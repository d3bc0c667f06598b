//! A machine with its output captured, and other things that many tests need.

use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};

use octlet::{Builder, Capture, Error, Forth, Tier};

pub const TIERS: [Tier; 5] = [
    Tier::Unoptimised,
    Tier::Threaded,
    Tier::Native,
    Tier::EagerQuick,
    Tier::EagerNative,
];

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The tier that `OCTLET_TEST_TIER` asks for, as the command's option for it.
pub fn tier_option() -> Option<String> {
    std::env::var("OCTLET_TEST_TIER")
        .ok()
        .filter(|option| !option.is_empty())
}

pub fn fold(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub struct Machine {
    forth: Forth,
    pub output: Capture,
}

impl Machine {
    pub fn new() -> Self {
        Machine::with(Forth::builder().tier(match tier_option().as_deref() {
            Some("--no-jit") => Tier::Threaded,
            Some("--jit-quick") => Tier::EagerQuick,
            Some("--jit-all") => Tier::EagerNative,
            _ => Tier::Native,
        }))
    }

    pub fn in_tier(tier: Tier) -> Self {
        Machine::with(Forth::builder().tier(tier))
    }

    pub fn with(builder: Builder) -> Self {
        let output = Capture::new();
        Machine {
            forth: builder.output(output.clone()).build().unwrap(),
            output,
        }
    }

    pub fn try_run(&mut self, source: &str) -> Result<String, Error> {
        let result = self.forth.eval(source);
        let output = self.output.take_string();
        result.map(|()| output)
    }

    #[track_caller]
    pub fn run(&mut self, source: &str) -> String {
        self.try_run(source)
            .unwrap_or_else(|error| panic!("{source}\n{error}"))
    }

    #[track_caller]
    pub fn fail(&mut self, source: &str) -> Error {
        self.try_run(source).expect_err(source)
    }

    /// The output with its white space folded, or `throws N`.
    pub fn outcome(&mut self, source: &str) -> String {
        self.try_run(source).map_or_else(
            |error| format!("throws {}", error.code()),
            |output| fold(&output),
        )
    }
}

impl Deref for Machine {
    type Target = Forth;

    fn deref(&self) -> &Forth {
        &self.forth
    }
}

impl DerefMut for Machine {
    fn deref_mut(&mut self) -> &mut Forth {
        &mut self.forth
    }
}

/// The same cases in every run.
pub fn seeded(cases: u32) -> proptest::test_runner::TestRunner {
    use proptest::test_runner::{Config, RngSeed, TestRunner};
    TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(2012),
        failure_persistence: None,
        ..Config::default()
    })
}

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.bits() % limit as u64) as usize
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// The bytes with a few small changes: replaced, dropped, repeated or moved.
    #[cfg(all(feature = "console", feature = "ksy"))]
    pub fn mangled(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut bytes = bytes.to_vec();
        for _ in 0..=self.below(3) {
            let [at, other] = [(); 2].map(|()| self.below(bytes.len() + 1));
            let end = bytes.len().min(at + 1 + self.below(8));
            let elsewhere = bytes[other..]
                .iter()
                .take(1 + self.below(12))
                .copied()
                .collect();
            let new: Vec<u8> = match self.below(5) {
                0 => Vec::new(),
                1 => (at..end)
                    .map(|_| self.pick(&[0, 1, 0x7f, 0x80, 0xff]))
                    .collect(),
                2 => bytes[at..end]
                    .iter()
                    .map(|byte| byte ^ (self.bits() & self.bits() & self.bits()) as u8)
                    .collect(),
                3 => bytes[at..end].repeat(2),
                _ => elsewhere,
            };
            bytes.splice(at..end, new);
        }
        bytes
    }

    /// One of the phrases that `|` separates.
    pub fn phrase<'a>(&mut self, phrases: &'a str) -> &'a str {
        self.pick(&phrases.split('|').collect::<Vec<_>>())
    }
}

/// The seeds of a fuzzing test: so many, or the range in `OCTLET_FUZZ_ROUNDS`, such as `0..100000`.
#[cfg(all(feature = "console", feature = "ksy"))]
pub fn fuzz_rounds(usual: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("OCTLET_FUZZ_ROUNDS") else {
        return 0..usual;
    };
    let (start, end) = range
        .split_once("..")
        .expect("OCTLET_FUZZ_ROUNDS is a range");
    start.parse().unwrap()..end.parse().unwrap()
}
