//! The formats that firmware and captures come in.

use super::{damaged, find, patched, sound};
use crate::fixtures::{self, NOTES, be, le};

fn replaced(file: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    patched(file, find(file, old), new)
}

#[test]
fn every_sum_is_compared() {
    for file in [fixtures::cpio(), fixtures::uimage()] {
        damaged(&replaced(&file, b"Buy", b"Try"), "does not match");
    }
    damaged(
        &replaced(&fixtures::uimage(), b"Linux", b"Minix"),
        "header-crc",
    );
    for file in [fixtures::ihex(), fixtures::srec()] {
        damaged(&replaced(&file, b"427579", b"547279"), "checksum");
    }
    for file in [fixtures::xz(), fixtures::zstd(), fixtures::lz4()] {
        damaged(
            &patched(&file, file.len() * 2 / 5, b"?"),
            "compressed data that is damaged",
        );
    }
    damaged(
        &patched(&fixtures::squashfs(), 100, b"?"),
        "contents that are damaged",
    );
}

#[test]
fn what_is_stored_twice_is_compared() {
    let capture = fixtures::pcapng();
    damaged(
        &patched(&capture, 24, &le(&[(32, 4)])),
        "another length at its end",
    );
    damaged(
        &patched(&capture, 56, &[1]),
        "an interface that its section does not have",
    );
    damaged(
        &replaced(&fixtures::srec(), b"S5030002FA", b"S5030003F9"),
        "another number of records",
    );
}

#[test]
fn what_follows_a_file_is_a_note() {
    let files = [
        fixtures::xz(),
        fixtures::lzma(),
        fixtures::zstd(),
        fixtures::bzip2(),
        fixtures::lz4(),
    ];
    for file in files
        .into_iter()
        .chain([fixtures::uimage(), fixtures::ihex(), fixtures::srec()])
    {
        sound(&file).has_no_note();
        sound(&[&file[..], b"more"].concat())
            .has("/trailing", "6D6F7265")
            .notes("after");
    }
}

#[test]
fn frames_of_notes_and_the_legacy_frames_of_linux_are_read() {
    let notes = [le(&[(0x184d_2a53, 4), (2, 4)]), b"hi".to_vec()].concat();
    for frame in [fixtures::zstd(), fixtures::lz4()] {
        sound(&[&notes[..], &frame].concat()).has("/frames/0/body/data", "6869");
    }
    let legacy = [
        le(&[(0x184c_2102, 4), (32, 4)]),
        vec![0xf0, 15],
        NOTES.to_vec(),
    ]
    .concat();
    sound(&legacy).has("/frames/0/body/blocks/0/size", 32);
}

#[test]
fn old_kinds_of_ar_and_cpio_are_read() {
    let bsd = format!("!<arch>\n{:48}{:<10}`\nlong name\0\0\0data", "#1/12", 16);
    sound(bsd.as_bytes())
        .has("/members/0/name", "long name")
        .has("/members/0/data", "64617461");
    for put in [le, be] {
        let member = |name: &str, data: &[u8]| {
            let sizes = [name.len() as u64, 0, data.len() as u64];
            let numbers = [&[0o70707, 0, 1, 0o100644, 0, 0, 1, 0, 1, 2][..], &sizes].concat();
            let header = put(&numbers
                .iter()
                .map(|&number| (number, 2))
                .collect::<Vec<_>>());
            [&header, name.as_bytes(), data].concat()
        };
        let file = [member("a\0", b"hi"), member("TRAILER!!!\0", b""), vec![0]].concat();
        sound(&file)
            .has("/members/0/header/time", 0x10002)
            .has("/members/0/data", "6869");
    }
}

#[test]
fn an_older_squashfs_is_named_as_such() {
    damaged(
        &patched(&fixtures::squashfs(), 28, &[3]),
        "is not of version 4",
    );
}
