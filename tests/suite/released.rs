//! What users had in the releases ef15675 and 989d2d3. The files in `tests/released` were written by them.

use std::collections::{BTreeMap, BTreeSet};

use octlet::{
    BigInt, Builder, Capture, Context, Error, ErrorKind, Forth, Interrupter, Place, Tier, Value,
    Word,
};

use crate::fixtures;
use crate::process::{Folder, Ran, Terminal};
use crate::support::{Machine, project};

fn released(name: &str) -> Vec<u8> {
    std::fs::read(project(&format!("tests/released/{name}"))).unwrap()
}

/// Each line has a library, or `-` for none, and the words that it gave.
#[test]
fn every_word_and_library_is_still_there() {
    for line in String::from_utf8(released("words.txt")).unwrap().lines() {
        let (library, words) = line.split_once(' ').unwrap_or((line, ""));
        let mut machine = Machine::new();
        if library != "-" {
            machine.run(&format!("require {library}"));
        }
        let missing: Vec<&str> = words
            .split_whitespace()
            .filter(|word| machine.find(word).is_none())
            .collect();
        assert_eq!(missing, [""; 0], "{library}");
    }
}

/// The path of each key, such as `.fields.chunks[].type`.
fn key_paths(value: &serde_json::Value, path: &str, paths: &mut BTreeSet<String>) {
    for (key, inner) in value.as_object().into_iter().flatten() {
        let path = format!("{path}.{key}");
        key_paths(inner, &path, paths);
        paths.insert(path);
    }
    for item in value.as_array().into_iter().flatten() {
        key_paths(item, &format!("{path}[]"), paths);
    }
}

/// Each line has a format, and the keys that 989d2d3 gave for its fixture.
#[test]
fn every_key_of_the_json_is_still_there() {
    let (folder, files) = (Folder::new(), BTreeMap::from(fixtures::all()));
    for line in String::from_utf8(released("keys.txt")).unwrap().lines() {
        let (format, keys) = line.split_once(' ').unwrap();
        let ran = folder
            .write("file", &files[format])
            .run(&["--json", "file"]);
        let mut paths = BTreeSet::new();
        key_paths(&serde_json::from_str(&ran.output).unwrap(), "", &mut paths);
        let missing: Vec<&str> = keys
            .split(' ')
            .filter(|&key| !paths.contains(key))
            .collect();
        assert_eq!(missing, [""; 0], "{format}");
    }
}

#[test]
fn a_path_takes_a_missing_index_from_the_stack() {
    let source = r#"require layout.fs  layout: r  1#B uint: a 2 items ;layout
        layout: top  r record: rs 2 items ;layout
        1 "abcd" top "rs[1].a" field@ .  0 1 "abcd" top "rs.a" field@ ."#;
    assert_eq!(Machine::new().run(source), "100 99 ");
}

#[test]
fn a_new_built_in_word_hides_none_of_a_program() {
    let source = "vocabulary own  also own definitions  : edit 1 ;  : where 2 ;  : popcount 3 ;
        : break: 5 ;  : lib-error 6 ;
        also forth  edit . where . popcount . break: . lib-error .  only forth  7 popcount 1+ .";
    assert_eq!(Machine::new().run(source), "1 2 3 5 6 4 ");
}

#[test]
fn every_flag_is_still_taken() {
    let flags = "-p . --path . --windows-1252 --sandbox --timeout 60 --memory 64M -m 1M --dictionary-size 1M -d 1k \
        --data-stack-size 128e -r 1M --return-stack-size 1M -f 1M --fp-stack-size 1M -l 1M --locals-stack-size 1M \
        --big-bits 1k --no-jit --jit-all --perf-map --evaluate 1 -e .";
    let folder = Folder::new();
    assert_eq!(
        folder.run(&flags.split_whitespace().collect::<Vec<_>>()),
        Ran::ok("1 ")
    );
    for flag in ["-h", "--help", "-v", "--version", "--jit-stats"] {
        assert_eq!(folder.run(&[flag]).status, Some(0), "{flag}");
    }
}

#[test]
fn its_block_file_opens_whole() {
    let folder = Folder::new();
    assert_eq!(
        folder
            .write("blocks.fb", released("blocks.fb"))
            .run(&["-e", "1 load 2 block 4 type"]),
        Ran::ok("1 2 last")
    );
    assert_eq!(folder.read("blocks.fb"), released("blocks.fb"));
}

#[test]
fn its_history_opens_whole() {
    let (folder, name) = (Folder::new(), ".local/state/octlet/history");
    let mut terminal = Terminal::start(
        &mut folder.write(name, released("history")).octlet(),
        40,
        80,
    );
    terminal
        .expect("\n>")
        .send("\x1b[A\x1b[A\r")
        .expect("héllo ok\n>")
        .send("\x04")
        .wait_for_exit();
    assert!(folder.read(name).starts_with(&released("history")));
}

#[test]
fn its_rust_api_keeps_its_types_and_meaning() -> Result<(), Error> {
    fn round_trip<T: Value + Clone + PartialEq + std::fmt::Debug>(forth: &mut Forth, value: T) {
        assert_eq!(
            forth
                .push(value.clone())
                .and_then(|()| forth.pop::<T>())
                .unwrap(),
            value
        );
    }
    fn is_send(_: &impl Send) {}

    let (output, errors) = (Capture::new(), Capture::new());
    let sizes: [fn(Builder, u64) -> Builder; 6] = [
        Builder::data_space,
        Builder::data_stack,
        Builder::return_stack,
        Builder::float_stack,
        Builder::locals_stack,
        Builder::big_bits,
    ];
    let switches: [fn(Builder, bool) -> Builder; 3] =
        [Builder::sandbox, Builder::windows_1252, Builder::perf_map];
    let builder = sizes
        .iter()
        .fold(Forth::builder().memory(1 << 26), |builder, size| {
            size(builder, 1 << 20)
        });
    let builder = switches
        .iter()
        .fold(builder.host_stack(1 << 19), |builder, switch| {
            switch(builder, false)
        });
    let builder = builder
        .tier(Tier::Threaded)
        .arguments(["name", "first"])
        .search_path(["."])
        .input(&b"5 ."[..]);
    let mut forth = builder
        .output(output.clone())
        .errors(errors.clone())
        .build()?;
    is_send(&forth);

    let copy = |context: &mut Context| {
        let address: i64 = context.pop()?;
        let bytes = context.read(address, 1)?.to_vec();
        context
            .write(address + 1, &bytes)
            .and(context.print("copied "))
            .and(context.push(address))
    };
    let word: Word = forth.define("copy", "( addr -- addr )", "Copy a byte.", copy)?;
    forth.eval("pad")?;
    let pad: i64 = forth.stack()[0];
    forth.write(pad, b"x").and(forth.call(word))?;
    assert_eq!(
        (forth.read(pad, 2)?, forth.find("copy")),
        (&b"xx"[..], Some(word))
    );
    assert_eq!(
        (forth.interpret_input_line()?, forth.next_argument()),
        (true, Some(b"first".to_vec()))
    );
    forth.flush()?;
    assert_eq!(
        (output.take_string(), errors.take()),
        ("copied 5 ".into(), Vec::new())
    );
    round_trip(&mut forth, true);
    round_trip(&mut forth, -1_i128);
    round_trip(&mut forth, 1.5_f64);
    round_trip(&mut forth, BigInt::from(7));
    round_trip(&mut forth, String::from("text"));

    let error = forth.eval_named("name", b": t 0 @ ;\n t").unwrap_err();
    let place: Place = error.place().unwrap();
    assert_eq!(
        (error.code(), error.kind(), place.line, place.column),
        (-9, ErrorKind::Throw, 2, 2)
    );
    assert_eq!(error.backtrace(), ["t"]);
    assert_eq!(Error::new(-24, "why").message(), "why");
    assert_eq!(forth.include("no such file").unwrap_err().code(), -38);
    assert_eq!(forth.eval("3 (bye)").unwrap_err().kind(), ErrorKind::Bye(3));
    let stops: [(fn(&Interrupter), _); 2] = [
        (Interrupter::interrupt, ErrorKind::Throw),
        (Interrupter::halt, ErrorKind::Halted),
    ];
    for (stop, kind) in stops {
        stop(&forth.interrupter());
        assert_eq!(
            forth.eval(": spin begin again ; spin").unwrap_err().kind(),
            kind
        );
    }
    assert!(!forth.jit_stats().is_empty());
    Ok(())
}
