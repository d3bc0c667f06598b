//! ZIP, gzip and tar.

use super::{contents, damaged, find, opened, patched, placed, sound};
use crate::fixtures::{self, crc32, le, length, padded};

const ENTRY: &[u8] = b"PK\x01\x02";

/// Empty members, which all have the same extra field.
fn zip_of(names: &[&[u8]], extra: &[u8], comment: &[u8]) -> Vec<u8> {
    let (mut file, mut directory) = (Vec::new(), Vec::new());
    for name in names {
        let common = le(&[(20, 22), (length(name), 2), (length(extra), 2)]);
        let offset = le(&[(0, 10), (length(&file), 4)]);
        directory.extend([b"PK\x01\x02\x14\0", &common[..], &offset, name, extra].concat());
        file.extend([b"PK\x03\x04", &common[..], name, extra].concat());
    }
    let count = (names.len() as u64, 2);
    let place = le(&[(length(&directory), 4), (length(&file), 4)]);
    let end = [le(&[(0, 4), count, count]), place].concat();
    let comment = [&le(&[(length(comment), 2)]), comment].concat();
    [&file[..], &directory, b"PK\x05\x06", &end, &comment].concat()
}

#[test]
fn a_local_header_is_compared_with_the_directory() {
    let zip = fixtures::zip(false);
    damaged(&patched(&zip, 14, b"\x01"), "`zip-local-header.crc`");
    damaged(&patched(&zip, 8, b"\x08"), "another method");
    damaged(&patched(&zip, 18, b"\x05"), "another packed size");
    sound(&patched(&zip, 30, b"j")).notes("name is not the same");
}

#[test]
fn entries_are_listed_whatever_their_count_says() {
    let zip = fixtures::zip(false);
    damaged(&patched(&zip, zip.len() - 14, b"\x01\0\x01"), "number of")
        .has("/entries/1/name", "docs/notes.txt");
    let mut machine = opened(&zip_of(&vec![&b"m"[..]; 65540], b"", b""));
    let count = "require formats/zip.fs  file ' zip.entries item-count .  file zip count-faults .";
    assert_eq!(machine.run(count), "65540 0 ");
}

#[test]
fn a_members_path_is_read_in_its_own_encoding() {
    sound(&zip_of(&[b"K\x94ln"], b"", b""))
        .has("/entries/0/path", "Köln")
        .has("/entries/0/name:bytes", "4B946C6E");
    let head = le(&[(0x7075, 2), (11, 2), (1, 1), (crc32(b"__").into(), 4)]);
    let extra = [&head, "日本".as_bytes()].concat();
    sound(&zip_of(&[b"__"], &extra, b"")).has("/entries/0/path", "日本");
    sound(&zip_of(&[b"renamed"], &extra, b"")).has("/entries/0/path", "renamed");
}

#[test]
fn an_end_record_in_a_comment_is_passed_over() {
    for comment in [padded(b"PK\x05\x06", 22), padded(b"a PK\x05\x06 b", 50)] {
        sound(&zip_of(&[b"a"], b"", &comment)).has("/entries/0/name", "a");
    }
}

#[test]
fn a_name_that_looks_like_a_zip64_locator_is_none() {
    sound(&zip_of(&[&padded(b"PK\x06\x07", 20)], b"", b"")).lacks("/locator");
}

#[test]
fn members_on_other_disks_are_not_looked_for() {
    let part = &fixtures::zip(false)[60..];
    let part = patched(part, part.len() - 18, b"\x01\0\x01");
    let offset = le(&[(find(&part, ENTRY) as u64, 4)]);
    sound(&patched(&part, part.len() - 6, &offset))
        .notes("split")
        .lacks("/entries/0/local");
}

#[test]
fn updating_a_zip_mends_both_copies_of_the_crc() {
    let zip = fixtures::zip(false);
    let mut machine = opened(&patched(&zip, find(&zip, b"Hello"), b"J"));
    machine.run("file file format-of update-checksums");
    let crc = crc32(b"Jello\n");
    sound(&contents(&mut machine))
        .has("/entries/0/crc", crc)
        .has("/entries/0/local/header/crc", crc);
}

#[test]
fn an_update_that_leaves_a_file_damaged_changes_nothing() {
    let (gzip, zip) = (fixtures::gzip(), fixtures::zip(false));
    let other_method = patched(&patched(&zip, 8, b"\x08"), find(&zip, b"Hello"), b"J");
    for file in [patched(&gzip, 20, b"\x07"), other_method] {
        let mut machine = opened(&file);
        let error = machine.fail("file file format-of update-checksums");
        assert_eq!((error.code(), contents(&mut machine)), (-24, file));
    }
}

#[test]
fn a_match_before_the_start_of_the_output_is_refused() {
    assert_eq!(opened(b"\x03\x02\0").fail("file inflate").code(), -24);
}

#[test]
fn gzip_is_as_strict_as_its_reference() {
    let gzip = fixtures::gzip();
    damaged(&patched(&gzip, 3, b"\x08")[..30], "cut short");
    sound(&[&gzip[..], b"\0\0"].concat()).notes("after the last member");
}

fn member(name: &[u8], kind: u8, data: &[u8], more: &[(usize, &[u8])]) -> Vec<u8> {
    let size = format!("{:011o}", data.len());
    let usual: [(usize, &[u8]); 5] = [
        (0, name),
        (124, size.as_bytes()),
        (148, b"        "),
        (156, &[kind]),
        (257, b"ustar  "),
    ];
    let header = placed(512, &[&usual, more].concat());
    // As old writers did, which only shows if a byte is above 127.
    let sum: i32 = header.iter().map(|&byte| i32::from(byte as i8)).sum();
    let header = patched(&header, 148, format!("{sum:06o}\0").as_bytes());
    [header, padded(data, data.len().next_multiple_of(512))].concat()
}

fn tar_of(members: &[Vec<u8>]) -> Vec<u8> {
    [members.concat(), vec![0; 1024]].concat()
}

fn file(name: &[u8]) -> Vec<u8> {
    member(name, b'0', b"hi\n", &[])
}

fn listing(tar: &[u8]) -> String {
    opened(tar).outcome("require formats/tar.fs  file .tar")
}

#[test]
fn old_and_large_numbers_in_a_tar_header_are_read() {
    sound(&tar_of(&[file(b"caf\xe9")])).has("/members/0/name:bytes", "636166E9");
    let time = (-86400i128).to_be_bytes();
    let numbers: [(usize, &[u8]); 2] = [(108, b"\x80\0\0\0\x49\x96\x02\xd2"), (136, &time[4..])];
    sound(&tar_of(&[member(b"a", b'0', b"", &numbers)]))
        .has("/members/0/header/uid", 1_234_567_890)
        .has("/members/0/header/mtime", -86400);
}

#[test]
fn extended_headers_are_no_members() {
    let global = member(b"g", b'g', b"15 comment=abc\n", &[]);
    let solaris = member(b"x", b'X', b"13 path=long\n", &[]);
    let tar = tar_of(&[global.clone(), solaris, file(b"short")]);
    assert_eq!(listing(&tar), "3 long");
    sound(&tar_of(&[global])).lacks("/members/0");
    let wrong = member(b"x", b'x', b"99 path=long\n", &[]);
    damaged(&tar_of(&[wrong, file(b"a")]), "pax record");
}

#[test]
fn a_sparse_member_has_the_size_of_its_file() {
    let gnu = member(b"holes", b'S', b"x", &[(483, b"00004000000")]);
    assert_eq!(listing(&tar_of(&[gnu])), "1048576 holes");
    let pax = member(b"x", b'x', b"28 GNU.sparse.realsize=5000\n", &[]);
    assert_eq!(listing(&tar_of(&[pax, file(b"holes")])), "5000 holes");
}

#[test]
fn members_after_a_damaged_header_do_not_vanish() {
    sound(&tar_of(&[file(b"a"), vec![0; 512], file(b"b")])).notes("more follows");
    let spoilt = patched(&file(b"b"), 124, b"size");
    damaged(&tar_of(&[file(b"a"), spoilt, file(b"c")]), "`tar-header").has("/members/2/name", "c");
}
