//! `--set`.

use super::{output, run, samples};
use crate::fixtures::{self, NOTES};
use crate::process::Folder;

#[test]
fn a_field_gets_any_length_and_the_way_back_gives_the_same_file() {
    let folder = samples();
    for (format, path, old) in [
        ("png", "chunks[1].data.keyword", "Title"),
        ("zip", "entries[0].name", "hello.txt"),
        ("zip", "entries[0].local.data", "Hello\\n"),
        ("zip", "entries[1].comment", ""),
        ("zip", "end.comment", ""),
        ("tar", "members[0].data", "Buy eggs, eggs and more eggs.\\n"),
        ("gzip", "members[0].name", "notes\\x1b[2J"),
        ("ar", "members[1].data", "Hello"),
        ("cpio", "members[0].name", "docs"),
        (
            "cpio",
            "members[1].data",
            "Buy eggs, eggs and more eggs.\\n",
        ),
        (
            "uimage",
            "body.parts[0].data",
            "Buy eggs, eggs and more eggs.\\n",
        ),
        ("pcapng", "sections[].blocks[2].body.options[0].text", "hi"),
        ("wasm", "..exports[0].name", "twice"),
    ] {
        for length in [1, 2, 7, 64] {
            let value = "x".repeat(length);
            let set = |value: &str, from, to| {
                let ran = folder.run(&[
                    "--set",
                    &format!("{path}=\"{value}\""),
                    "--output",
                    to,
                    from,
                ]);
                assert_eq!(ran.status, Some(0), "{format} {path}: {ran:?}");
            };
            set(&value, format, "new");
            let found = output(&folder, &format!("--raw --get {path} new"));
            assert!(
                found.starts_with(&value) && found.len() <= 2 * length + 1,
                "{format} {path}"
            );
            output(&folder, "--json new");
            set(old, "new", "back");
            assert!(
                folder.read("back") == folder.read(format),
                "{format} {path} of {length}"
            );
        }
    }
}

#[test]
fn copies_and_sums_follow_a_number() {
    let folder = samples();
    for (format, change, follower, value) in [
        (
            "wav",
            "chunks[0].body.sample-rate=8000",
            "chunks[0].body.byte-rate",
            "32000",
        ),
        (
            "zip",
            "entries[1].time=0x10",
            "entries[1].local.header.time",
            "16",
        ),
        (
            "gpt",
            "primary.partitions[0].label=boot2",
            "primary.partitions[0].label",
            "boot2",
        ),
        (
            "uimage",
            "header.architecture=mips",
            "header.architecture",
            "5",
        ),
        (
            "ihex",
            "records[3].data=0011223344",
            "records[3].checksum",
            "80",
        ),
        (
            "tar",
            "members[0].header.uid=1000",
            "members[0].header.uid",
            "1000",
        ),
    ] {
        output(&folder, &format!("--set {change} --output new {format}"));
        assert_eq!(
            output(&folder, &format!("--get {follower} new")).trim(),
            value
        );
        output(&folder, "--json new");
    }
}

#[test]
fn what_is_not_sure_is_refused_and_nothing_is_written() {
    let folder = samples();
    for (format, change, reason) in [
        ("png", "chunks[0].data.depth=256", "does not fit"),
        ("png", "chunks[0].data.depth=-1", "does not fit"),
        ("png", "chunks[0].data.depth=deep", "`deep` is no number"),
        (
            "png",
            "chunks[0].data.width=999",
            "less image data than its header says",
        ),
        ("png", "chunks[0].crc=1", "would be damaged"),
        (
            "png",
            "chunks[1].data.keyword=\"a\\0b\"",
            "cannot set `chunks[1].data.keyword`",
        ),
        ("png", "chunks=1", "it is a list"),
        ("png", "chunks[0].dta=1", "it has length, type, data, crc"),
        ("zip", "entries[0].path=x", "worked out from other fields"),
        ("zip", "entries[1].local.data=00", "would be damaged"),
        (
            "zip",
            "entries[0].local.data=text",
            "needs hexadecimal digits",
        ),
        ("elf", "sections[1].contents=00", "cannot be sure to mend"),
        ("squashfs", "tables.root.mode=0", "it is compressed"),
        (
            "uimage",
            "header.name=far-too-long-for-thirty-two-bytes",
            "does not fit",
        ),
    ] {
        folder
            .run(&["--set", change, "--output", "new", format])
            .assert_fails(reason);
        assert!(!folder.path("new").exists(), "{change}");
    }
    run(&folder, "--set header.name=x --output uimage uimage").assert_fails("never touched");
    assert_eq!(folder.read("uimage"), fixtures::uimage());
}

const INDEXED: &str = "require layout.fs
    layout: head  2#B uint: kind  1#B uint: words  2#B uint: tail-at  ;layout
    layout: tail  1#B counted-text: label  4#B aligned-to  1#B uint: last  ;layout
    layout: indexed
      head record: head  [: the head.words 2* ;] bytes: data
      tail record: tail  the head.tail-at found-at
    ;layout";

#[test]
fn the_sizes_and_offsets_of_any_layout_are_found_by_trial() {
    let folder = Folder::new();
    folder
        .write("own.fs", INDEXED)
        .write("file", b"\x01\0\x02\x09\0abcd\x02hi\0\x07");
    output(
        &folder,
        "--format own.fs --set data=\"abcdef\" --set tail.label=hello --output new file",
    );
    assert_eq!(
        folder.read("new"),
        b"\x01\0\x03\x0b\0abcdef\x05hello\0\0\x07"
    );
    run(
        &folder,
        "--format own.fs --set data=010203 --output new file",
    )
    .assert_fails("`head.words` counts in units of 2 bytes");
    folder.write("own.fs", INDEXED.replace("the head.tail-at", "[: 9 ;]"));
    run(&folder, "--format own.fs --set data=0102 --output new file")
        .assert_fails("with another length");
}

#[test]
fn a_sum_that_the_layout_does_not_explain_must_be_set_too() {
    let folder = Folder::new();
    let layout = "require layout.fs  layout: packet  1#B uint: value  1#B uint: crc8 ;layout";
    folder.write("own.fs", layout).write("file", b"\x01\x02");
    run(&folder, "--format own.fs --set value=3 --output new file")
        .assert_fails("`crc8` may be a checksum");
    output(
        &folder,
        "--format own.fs --set value=3 --set crc8=4 --output new file",
    );
    assert_eq!(folder.read("new"), b"\x03\x04");
}

#[test]
fn a_change_within_a_stored_member_is_mended_on_the_way_out() {
    let folder = Folder::new();
    let image = |name| {
        let archive =
            fixtures::cpio_of(&[("kernel", 0o100644, 1, &fixtures::uimage_of(name, 0, NOTES))]);
        [vec![0xff; 16], archive].concat()
    };
    folder
        .write("old", image("one"))
        .write("packed", fixtures::gzipped(&image("one")));
    let change = "--in 00000010.cpio/kernel --set header.name=two --output new";
    output(&folder, &format!("{change} old"));
    assert_eq!(folder.read("new"), image("two"));
    run(&folder, &format!("{change} packed")).assert_fails("compressed");
}
