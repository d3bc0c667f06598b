//! Every bundled format as a tree and as JSON: whole, cut short, damaged and written to.

use serde_json::{Value, json};

use crate::fixtures::{self, NOTES};
use crate::fuzz_targets::{formats_machine, read_as};
use crate::support::{Machine, Random};

fn machine() -> Machine {
    let mut machine = Machine::new();
    machine.run("require formats/all.fs");
    machine
}

fn fields(machine: &mut Machine, format: &str, file: &[u8]) -> Value {
    machine.push(file.to_vec()).unwrap();
    let mut found: Value =
        serde_json::from_str(&machine.run("2dup .json drop free throw")).unwrap();
    assert_eq!(
        (&found["format"], &found["errors"]),
        (&json!(format), &Value::Null),
        "{found}"
    );
    found["fields"].take()
}

#[test]
fn each_format_is_identified_and_gives_its_fields() {
    let expected = json!({
        "ar": {"/members/1/header/mode": 0o644, "/members/2/name": "a-name-that-is-too-long.txt"},
        "bzip2": {"/level": 9},
        "cpio": {"/members/1/name": "docs/notes.txt", "/members/1/header/size": NOTES.len()},
        "ihex": {"/records/1/count": 16, "/segments/1/address": 0x0800_0100},
        "lz4": {"/frames/0/body/flags": 0x64},
        "lzma": {"/dictionary-size": 8 << 20, "/position-bits": 2},
        "pcapng": {
            "/sections/0/blocks/2/body/frame/payload/source": "10.0.0.1",
            "/sections/1/blocks/2/body/options/0/text": "hi",
        },
        "squashfs": {"/inode-count": 5, "/tables/root/body/runs/0/entries/0/name": "etc"},
        "srec": {"/records/1/address": 0x1000, "/segments/0/size": NOTES.len()},
        "uimage": {"/header/name": "Linux-6.1", "/header/architecture:name": "ARM"},
        "xz": {"/streams/0/check:name": "CRC-64", "/streams/0/index/entries/0/size": NOTES.len()},
        "zstd": {"/frames/0/body/blocks/0/last": 1},
        "elf": {"/sections/1/name": ".text"},
        "fat": {"/bits": 12, "/label": "DISK", "/root/slots/0/entry/folder/slots/0/entry/name": "HELLO.TXT"},
        "fdt": {"/header/version": 17},
        "gpt": {"/primary/header/entry-count": 2},
        "gzip": {"/members/0/name": "notes\u{1b}[2J", "/members/0/size": NOTES.len()},
        "jpeg": {"/segments/1/body/data/x-density": 72, "/segments/3/body/width": 32, "/segments/6/marker": 0xd9},
        "macho": {"/image/commands/0/body/sections/0/name": "__text", "/image/commands/1/body/name": "/usr/lib/libz.dylib"},
        "mp4": {"/boxes/1/body/boxes/0/body/duration": 1200, "/boxes/2/type": "mdat"},
        "pcap": {
            "/packets/0/frame/payload/source": "10.0.0.1",
            "/packets/1/frame/payload/payload/destination-port": 53,
            "/packets/2/frame/payload/source": "fe80::1",
        },
        "pe": {"/header/machine": 0x8664, "/imports/0/name": "KERNEL32.dll", "/imports/0/functions/0/name": "ExitProcess"},
        "png": {"/chunks/0/data/depth": 8, "/chunks/1/data/keyword": "Title"},
        "sqlite": {
            "/pages/1/content/cells/0/cell/payload/values/0/integer": 300,
            "/pages/1/content/cells/0/cell/payload/values/1/text": "eggs",
        },
        "tar": {"/members/0/name": "notes.txt", "/members/0/header/mode": 0o644, "/members/0/size": NOTES.len()},
        "wasm": {"/sections/2/body/memories/0/minimum": 300, "/sections/3/body/exports/0/name": "twice"},
        "wav": {"/chunks/0/body/sample-rate": 44100, "/chunks/1/id": "data"},
        "zip": {"/entries/1/name": "docs/notes.txt", "/entries/1/size": NOTES.len(), "/end/entry-count": 2},
    });
    let mut machine = machine();
    for (format, file) in fixtures::all() {
        let fields = fields(&mut machine, format, &file);
        for (path, value) in expected[format].as_object().unwrap() {
            assert_eq!(
                fields.pointer(path),
                Some(value),
                "{format} {path}: {fields}"
            );
        }
    }
}

#[test]
fn a_member_is_extracted_with_and_without_zip64() {
    let mut machine = machine();
    for is_zip64 in [false, true] {
        machine.push(fixtures::zip(is_zip64)).unwrap();
        let output = machine.run(
            "require formats/zip.fs  2dup zip count-faults . \"docs/notes.txt\" zip-extract type",
        );
        assert_eq!(output.as_bytes(), [b"0 ", NOTES].concat());
    }
}

#[test]
fn every_truncation_and_many_mutations_give_a_tree_and_valid_json() {
    let (mut random, (mut forth, output)) = (Random(4), formats_machine());
    for (format, file) in fixtures::all()
        .into_iter()
        .chain([("zip", fixtures::zip(true))])
    {
        assert_eq!(read_as(&mut forth, &output, format, &file), 0, "{format}");
        (0..file.len())
            .for_each(|length| _ = read_as(&mut forth, &output, format, &file[..length]));
        let used: Vec<usize> = (0..file.len())
            .filter(|&at| file[at.saturating_sub(4)..=at] != [0; 5])
            .collect();
        for _ in 0..400 {
            let mut mutant = file.clone();
            for _ in 0..=random.below(3) {
                let any = random.bits() as u8;
                mutant[random.pick(&used)] = random.pick(&[0, 1, 0x1b, 0x7f, 0x80, 0xff, any]);
            }
            read_as(&mut forth, &output, format, &mutant);
        }
    }
}

#[test]
fn a_file_that_is_cut_short_is_marked_as_damaged() {
    let (mut forth, output) = formats_machine();
    for (format, file) in fixtures::all() {
        let kept = if format == "tar" {
            520
        } else {
            file.len() * 2 / 3
        };
        assert!(
            read_as(&mut forth, &output, format, &file[..kept]) > 0,
            "{format}"
        );
    }
}

#[test]
fn a_list_of_damaged_items_that_take_no_room_ends_soon() {
    let ((mut forth, output), mut file) = (formats_machine(), fixtures::elf(true, false));
    file[54..58].copy_from_slice(&[0, 0, 0xfe, 0xff]);
    assert!((1..100).contains(&read_as(&mut forth, &output, "elf", &file)));
}

#[test]
fn reading_files_again_and_again_takes_no_more_memory() {
    let mut machine = Machine::with(octlet::Forth::builder().memory(1 << 24));
    machine.run("require formats/all.fs  : read ( v -- )  2dup .show 2dup .json 2dup .embedded drop free throw ;");
    machine.run(
        "variable chain  : room ( -- n )  0 begin 32 allocate 0= while chain @ over ! chain ! 1+ repeat drop
        begin chain @ ?dup while dup @ chain ! free throw repeat ;",
    );
    let mut room_after = |rounds: usize| {
        for (_, file) in std::iter::repeat_n(fixtures::all(), rounds).flatten() {
            machine.push(file).map(|()| machine.run("read")).unwrap();
        }
        machine.run("room .").trim().parse::<i64>().unwrap()
    };
    let (before, after) = (room_after(3), room_after(30));
    assert!(before - after < 8000, "{before} {after}");
}

#[test]
fn a_written_field_reads_back_and_no_other_byte_changes() {
    let paths = [
        ("fat", "root.slots[0].entry.date"),
        ("gzip", "members[0].mtime"),
        ("jpeg", "segments[5].body.approximation-low"),
        ("macho", "image.commands[0].body.sections[0].address"),
        ("mp4", "boxes[1].body.boxes[0].body.duration"),
        ("pcap", "packets[2].frame.payload.flow-label"),
        ("pe", "header.optional.entry-point"),
        ("sqlite", "header.user-version"),
        ("tar", "members[0].header.mtime"),
        ("wasm", "sections[2].body.memories[0].minimum"),
        ("wav", "chunks[0].body.byte-rate"),
        ("zip", "entries[1].local.header.time"),
    ];
    let (mut machine, files) = (machine(), fixtures::all());
    for (format, path) in paths {
        let file = &files.iter().find(|(name, _)| *name == format).unwrap().1;
        for value in [0, 1, 9, 15] {
            machine.push(file.clone()).unwrap();
            machine.run(&format!(
                "in-file 2constant file  : whole file \"{format}\" format-named ;  : path whole \"{path}\" ;"
            ));
            assert_eq!(
                machine.run(&format!("{value} path field!  path field@ .")),
                format!("{value} "),
                "{path}"
            );
            machine.run("file  path field-bytes swap file drop - swap");
            let (size, start): (usize, usize) = (machine.pop().unwrap(), machine.pop().unwrap());
            let changed: Vec<u8> = machine.pop().unwrap();
            assert_eq!(
                (&changed[..start], &changed[start + size..]),
                (&file[..start], &file[start + size..]),
                "{path}"
            );
            assert_eq!(
                machine.run("whole update-checksums  whole count-faults ."),
                "0 ",
                "{path}"
            );
        }
    }
}

#[test]
fn oddities_are_named() {
    let mut machine = machine();
    let mut tree = |file: &[u8]| {
        machine
            .push(file.to_vec())
            .map(|()| machine.run(".show"))
            .unwrap()
    };
    let png = fixtures::png();
    assert!(tree(&png[..png.len() - 12]).contains("ends without an IEND chunk"));
    assert!(tree(&[&png[..], b"more"].concat()).contains("bytes after the IEND chunk"));
    assert!(
        tree(&[&png[..8], b"\0\0\0\0CgBI\0\0\0\0", &png[8..]].concat())
            .contains("Apple's CgBI variant")
    );
    assert!(
        tree(&[b"#!/bin/sh\n", &fixtures::zip(false)[..]].concat())
            .contains("other data comes before the archive")
    );
}
