//! Start-up, and how time grows with size.

use std::process::Command;

use crate::timing::{OCTLET, alternate, heading, is_installed, rounds, run};

pub fn startup() {
    let programs: Vec<&str> = [OCTLET]
        .into_iter()
        .chain(is_installed("gforth-fast").then_some("gforth-fast"))
        .collect();
    let times = alternate(programs.len(), 100 * rounds(), |index| {
        run(Command::new(programs[index]).args(["-e", "bye"])).0
    });
    heading(&["`-e bye`", "time", "ratio"]);
    for (name, time) in ["Octlet", "gforth-fast"].iter().zip(&times) {
        println!(
            "| {name} | {:.2} ms | {:.2}x |",
            time * 1e3,
            time / times[0]
        );
    }
    if cfg!(target_os = "linux") {
        let (_, status) =
            run(Command::new(OCTLET).args(["-e", "\"/proc/self/status\" slurp-file type bye"]));
        println!(
            "\nOctlet's peak resident size: {}.",
            status
                .lines()
                .find_map(|line| line.strip_prefix("VmHWM:"))
                .unwrap()
                .trim()
        );
    }
}

/// What grows, its smaller size, and a program of a given size that prints that size.
type Growth = (&'static str, usize, fn(usize) -> String);

fn constants(count: usize) -> String {
    (0..count).map(|i| format!("{i} constant c{i}\n")).collect()
}

/// Code that runs a word and drops its output.
fn unseen(word: &str) -> String {
    format!("' {word} $tmp 2drop")
}

const GROWTHS: [Growth; 14] = [
    ("definitions", 10_000, |n| {
        (1..=n).fold(": w0 0 ;\n".to_owned(), |text, i| {
            text + &format!(": w{i} w{} 1+ ;\n", i - 1)
        }) + &format!("w{n} .")
    }),
    ("lines in a file", 100_000, |n| {
        format!("0\n{} .", "1+\n".repeat(n))
    }),
    ("words in a line", 100_000, |n| {
        format!("0 {} .", "1+ ".repeat(n))
    }),
    ("files included", 1000, |n| {
        format!("0\n{} .", "include step.fs\n".repeat(n))
    }),
    ("blocks allocated and freed", 100_000, |n| {
        format!(": t {n} 0 do i 255 and allocate throw loop depth . {n} 0 do free throw loop ; t")
    }),
    ("markers, after as many words", 10_000, |n| {
        format!(
            "{} : t {n} 0 do \"marker m : x ; m\" evaluate loop ; t {n} .",
            constants(n)
        )
    }),
    ("words, listed and traversed", 10_000, |n| {
        format!(
            "wordlist dup >order set-current {} {} 0 [: drop 1+ true ;] get-current traverse-wordlist .",
            constants(n),
            unseen("words")
        )
    }),
    ("words, each decompiled", 10_000, |n| {
        (0..n)
            .map(|i| format!(": w{i} {i} + ; ' w{i} {}\n", unseen("xt-see")))
            .collect::<String>()
            + &format!("{n} .")
    }),
    ("branches in a decompiled word", 10_000, |n| {
        format!(
            ": w {}; ' w {} {n} .",
            "dup if 1+ then ".repeat(n),
            unseen("xt-see")
        )
    }),
    ("children of `does>`, run 20 times", 10_000, |n| {
        format!(
            ": child noname create 1 , latestxt does> @ + ; here constant all {n} cells allot
            : t {n} 0 do child all i th ! loop  0 20 0 do {n} 0 do all i th perform loop loop 20 / . ; t"
        )
    }),
    ("fields in a layout", 1000, |n| {
        let fields: String = (0..n)
            .map(|i| format!("1#B uint: f{i} 1 enum: one\n"))
            .collect();
        format!("require layout.fs layout: l {fields} ;layout /l .")
    }),
    ("digits in `big*`", 100_000, |n| {
        format!("10n {n}n big** big-dup 1n big+ big* big-drop {n} .")
    }),
    ("digits in `big.`", 100_000, |n| {
        format!("10n {n}n big** {} {n} .", unseen("big."))
    }),
    ("digits in `big-gcd`", 10_000, |n| {
        format!("11n {n}n big** 7n {n}n big** big-gcd big>s {n} * .")
    }),
];

pub fn growth() {
    let scratch = tempfile::tempdir().unwrap();
    std::fs::write(scratch.path().join("step.fs"), "1+").unwrap();
    heading(&["size", "time", "at ten times the size", "ratio"]);
    for (name, size, program) in GROWTHS {
        let cases = [size, 10 * size].map(|size| (size, scratch.path().join(format!("{size}.fs"))));
        cases
            .iter()
            .for_each(|(size, path)| std::fs::write(path, program(*size)).unwrap());
        let times = alternate(2, 3 * rounds(), |index| {
            let (seconds, output) = run(Command::new(OCTLET).arg(&cases[index].1));
            assert_eq!(output.trim(), cases[index].0.to_string());
            seconds
        });
        println!(
            "| {size} {name} | {:.1} ms | {:.1} ms | {:.1}x |",
            times[0] * 1e3,
            times[1] * 1e3,
            times[1] / times[0]
        );
    }
}
