//! The tutorial's program that counts words, beside the same in Python.

use std::process::Command;

use crate::timing::{OCTLET, alternate, heading, is_installed, rounds, run};

const TEXT_BYTES: usize = 100_000_000;
const VOCABULARY: usize = 100_000;

/// Lines of made-up words, of which the nth commonest has a share of about 1/n, as in prose.
fn text() -> Vec<u8> {
    let mut state = 2012u64;
    let mut fraction = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        (state >> 11) as f64 / (1u64 << 53) as f64
    };
    let mut word = |rank: usize| -> Vec<u8> {
        let length = 2 + (fraction() * (rank as f64 + 2.0).ln()) as usize;
        (0..length)
            .map(|_| b'a' + (fraction() * 26.0) as u8)
            .collect()
    };
    let words: Vec<Vec<u8>> = (0..VOCABULARY).map(&mut word).collect();
    let mut text = Vec::with_capacity(TEXT_BYTES + 200);
    while text.len() < TEXT_BYTES {
        let start = text.len();
        for _ in 0..12 {
            text.extend(&words[(VOCABULARY as f64).powf(fraction()) as usize - 1]);
            text.push(b' ');
        }
        text[start].make_ascii_uppercase();
        text.pop();
        text.push(b'\n');
    }
    text
}

pub fn compare() {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("text");
    std::fs::write(&path, text()).unwrap();
    let mut programs = vec![("Octlet", OCTLET, "commonest.fs")];
    if is_installed("python3") {
        programs.push(("Python", "python3", "commonest.py"));
    }
    let mut first_answer = None;
    let times = alternate(programs.len(), rounds(), |index| {
        let (name, command, file) = programs[index];
        let file = format!("{}/benches/library/{file}", env!("CARGO_MANIFEST_DIR"));
        let (seconds, output) = run(Command::new(command).arg(file).arg(&path));
        let answer: Vec<String> = output.split_whitespace().map(String::from).collect();
        assert_eq!(answer.len(), 20, "{name}");
        assert_eq!(
            &answer,
            first_answer.get_or_insert(answer.clone()),
            "{name}"
        );
        seconds
    });
    heading(&["the ten commonest words of 100 MB", "time", "ratio"]);
    for ((name, ..), time) in programs.iter().zip(&times) {
        println!("| {name} | {time:.2} s | {:.2}x |", time / times[0]);
    }
}
