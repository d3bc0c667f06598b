//! A quick, seeded run of the fuzz targets, and what fuzzing has found.

use crate::fuzz_targets;
use crate::support::{Machine, Random, project};

#[test]
fn random_words_with_extreme_arguments_do_no_harm() {
    let mut random = Random(1);
    (0..400).for_each(|_| fuzz_targets::words(&(0..200).map(|_| random.bits() as u8).collect::<Vec<_>>()));
}

#[test]
fn random_literals_do_no_harm() {
    let mut random = Random(2);
    for _ in 0..200 {
        let text: String = (0..random.below(8))
            .map(|_| random.phrase("0|1|9|f|-|+|.|,|_|e|n|#|$|%|'|\"|\\|x|b|B|é|0x|99999999999999999999"))
            .collect();
        fuzz_targets::literal(&[&[random.bits() as u8], text.as_bytes()].concat());
    }
}

#[test]
fn mangled_source_does_no_harm() {
    let mut random = Random(3);
    let text = ["control", "gforth", "locals", "tools"]
        .map(|name| std::fs::read(project(&format!("tests/forth/{name}.fs"))).unwrap())
        .concat();
    let text = String::from_utf8(text).unwrap().replace("T{", "").replace("}T", "\0").replace("->", "").into_bytes();
    for _ in 0..200 {
        let mut sample = text[random.below(text.len() - 600)..][..600].to_vec();
        (0..6).for_each(|_| sample.swap(random.below(600), random.below(600)));
        fuzz_targets::source(&sample);
    }
}

#[test]
fn earlier_finds_stay_mended() {
    for (source, expected) in FINDS {
        assert_eq!(Machine::new().outcome(source), *expected, "{source}");
    }
}

const FINDS: &[(&str, &str)] = &[
    (": weird create does> 1 + does> 2 + ; weird w  w here - . w here - .", "1 2"),
    (": t <# 9999 0 do 65 hold loop ; ' t catch . 5 .", "-17 5"),
];
