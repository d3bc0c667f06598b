//! A quick, seeded run of the fuzz targets, and what fuzzing has found.

use crate::support::{Machine, Random, project};
use crate::{fixtures, fuzz_targets};

#[test]
fn random_words_with_extreme_arguments_do_no_harm() {
    let mut random = Random(1);
    (0..400).for_each(|_| {
        fuzz_targets::words(&(0..200).map(|_| random.bits() as u8).collect::<Vec<_>>())
    });
}

#[test]
fn random_literals_do_no_harm() {
    let mut random = Random(2);
    for _ in 0..2000 {
        let text: String = (0..random.below(8))
            .map(|_| {
                random.phrase("0|1|9|f|-|+|.|,|_|e|n|#|$|%|'|\"|\\|x|b|B|é|0x|99999999999999999999")
            })
            .collect();
        fuzz_targets::literal(
            &[&[random.bits() as u8, random.bits() as u8], text.as_bytes()].concat(),
        );
    }
}

#[test]
fn mangled_source_does_no_harm() {
    let mut random = Random(3);
    let text = ["control", "gforth", "locals", "tools"]
        .map(|name| std::fs::read(project(&format!("tests/forth/{name}.fs"))).unwrap())
        .concat();
    let text = String::from_utf8(text)
        .unwrap()
        .replace("T{", "")
        .replace("}T", "\0")
        .replace("->", "")
        .into_bytes();
    for _ in 0..200 {
        let mut sample = text[random.below(text.len() - 600)..][..600].to_vec();
        (0..6).for_each(|_| sample.swap(random.below(600), random.below(600)));
        fuzz_targets::source(&sample);
        fuzz_targets::check(&sample);
    }
}

#[test]
fn random_layouts_and_files_do_no_harm() {
    let mut random = Random(4);
    for _ in 0..1000 {
        let mut data: Vec<u8> = (0..40).map(|_| random.bits() as u8).collect();
        data[8..]
            .iter_mut()
            .for_each(|byte| *byte >>= random.below(8));
        fuzz_targets::layouts(&data);
        fuzz_targets::formats(&data);
    }
}

/// `OCTLET_FUZZ_SEEDS=FOLDER` also writes them there, with a dictionary of all words.
#[test]
fn the_seeds_from_the_other_tests_do_no_harm() {
    let texts = |folder: &str| {
        let paths = project(folder)
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path());
        paths
            .map(|path| std::fs::read_to_string(path).unwrap())
            .collect::<String>()
    };
    let (tables, files, libraries) = (
        texts("tests/cases"),
        texts("tests/forth"),
        texts("forth/gforth"),
    );
    let rows = tables
        .lines()
        .filter_map(|row| row.split('\t').nth(1))
        .map(String::from);
    let lines = files
        .lines()
        .map(|line| line.replace("T{", "").replace("}T", "").replace("->", ""));
    let sources = rows
        .chain(lines)
        .enumerate()
        .map(|(mode, text)| [&[mode as u8 % 2], text.as_bytes()].concat());
    let definitions = libraries
        .split("\n:")
        .map(|text| format!(":{text}").into_bytes());
    let literals =
        "12 #-12. $c 'x' 0xff_ff 12,345 1.5e-3 1.048.576n 0x10#B 3#12 \"a\\x41\\u20ac\"".split(' ');
    let files = fixtures::all()
        .into_iter()
        .zip(0..)
        .flat_map(|((_, file), index)| {
            [index, index | 128].map(|choice| [&[choice], &file[..]].concat())
        });
    type Target = fn(&[u8]);
    let seeds: [(_, Target, Vec<_>); 4] = [
        ("source", fuzz_targets::source, sources.collect()),
        ("check", fuzz_targets::check, definitions.collect()),
        (
            "literal",
            fuzz_targets::literal,
            literals
                .map(|text| [&[0, 0], text.as_bytes()].concat())
                .collect(),
        ),
        ("formats", fuzz_targets::formats, files.collect()),
    ];
    assert_eq!(fixtures::all().map(|(name, _)| name), fuzz_targets::FORMATS);
    seeds
        .iter()
        .for_each(|(_, target, inputs)| inputs.iter().for_each(|input| target(input)));

    let Some(folder) = std::env::var_os("OCTLET_FUZZ_SEEDS").map(std::path::PathBuf::from) else {
        return;
    };
    for (name, _, inputs) in seeds {
        std::fs::create_dir_all(folder.join(name)).unwrap();
        inputs.iter().zip(0..).for_each(|(input, n)| {
            std::fs::write(folder.join(format!("{name}/{n}")), input).unwrap()
        });
    }
    let entry = |name: &String| {
        format!(
            "\" {} \"\n",
            name.replace('\\', "\\\\").replace('"', "\\\"")
        )
    };
    std::fs::write(
        folder.join("words.dict"),
        fuzz_targets::names().iter().map(entry).collect::<String>(),
    )
    .unwrap();
}

#[test]
fn earlier_finds_stay_mended() {
    for (source, expected) in FINDS {
        assert_eq!(Machine::new().outcome(source), *expected, "{source}");
    }
}

#[test]
fn guessed_tokens_reach_no_raw_instruction() {
    let mut machine = Machine::new();
    let source = ": nameless? dup >name if drop false else ['] name>string catch if drop true else nip 0= then then ;
        : try-all 0 ['] dup $ffff invert and 400 bounds do i nameless? if
            i ['] execute catch nip -9 <> throw  i [: >r :noname r> compile, ;] catch nip -9 <> throw  postpone [ 1+
        then loop ; try-all 0> .";
    assert_eq!(machine.outcome(source), "-1");
}

#[test]
fn nests_that_multiply_stay_small() {
    let levels = |calls: usize, levels: usize| -> String {
        (1..=levels)
            .map(|level| format!(": w{level} {}; ", format!("w{} ", level - 1).repeat(calls)))
            .collect()
    };
    let empty = format!(": w0 ; {} : t if w9 then 1 . ; 0 t w5", levels(19, 9));
    assert_eq!(Machine::new().outcome(&empty), "1");
    let tiny = format!(
        ": w0 dup if recurse then ; {} : t if {} then 2 . ; 0 t",
        levels(7, 6),
        "w6 ".repeat(100)
    );
    assert_eq!(
        Machine::in_tier(octlet::Tier::EagerNative).outcome(&tiny),
        "2"
    );
    assert!(
        Machine::new()
            .run(&format!(
                ":noname {}; xt-see",
                "[ over ] literal ".repeat(10)
            ))
            .contains("[: ... ;]")
    );
    let models = "also internals : f 100000 0 do latestxt \"q\" nextname create (like) loop ; create a f help q";
    assert!(Machine::new().run(models).starts_with('q'));
    assert_eq!(
        Machine::new()
            .fail(": f begin \"x\" fpath also-path again ; f")
            .code(),
        -8
    );
}

const FINDS: &[(&str, &str)] = &[
    (
        ": weird create does> 1 + does> 2 + ; weird w  w here - . w here - .",
        "1 2",
    ),
    (": t <# 9999 0 do 65 hold loop ; ' t catch . 5 .", "-17 5"),
    (
        ": foo [ marker m : bar 1 . 0 if recurse then ; ] bar ; foo m : z ; : baz 2 . ; : q 3 . ; q foo",
        "1 3 1",
    ),
    (
        "also internals : link s\" create x [: drop 5 ;] dup (does) here (forget)\" evaluate ;
         : go 0 do link loop ; 50000 go x .",
        "5",
    ),
];
