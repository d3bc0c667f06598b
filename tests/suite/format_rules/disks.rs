//! Device trees, partition tables, volumes and databases.

use super::{damaged, find, opened, patched, placed, sound};
use crate::fixtures::{self, be, crc32, le, padded};

fn entry(name: &[u8; 11], attributes: u64, cluster: u64, size: u64) -> Vec<u8> {
    [&name[..], &le(&[(attributes, 15), (cluster, 2), (size, 4)])].concat()
}

/// FAT12, in which each cluster from number 2 is a chain of its own.
fn volume(root: &[u8], clusters: &[Vec<u8>]) -> Vec<u8> {
    let boot = patched(&fixtures::fat()[..512], 19, &[3 + clusters.len() as u8]);
    let start = [boot, vec![0xff; 512], padded(root, 512)];
    let clusters = clusters.iter().map(|cluster| padded(cluster, 512));
    start.into_iter().chain(clusters).flatten().collect()
}

#[test]
fn folders_may_be_deep_but_not_circular() {
    let folder = |cluster: u64| entry(b"D          ", 0x10, cluster, 0);
    let mut clusters: Vec<_> = (3..27).map(folder).collect();
    clusters.push(entry(b"DEEPEST    ", 0x20, 0, 0));
    let tree = opened(&volume(&folder(2), &clusters)).run("file file format-of .tree .");
    assert!(tree.contains("\"DEEPEST\"") && tree.ends_with("\n0 "));
    damaged(&volume(&folder(2), &[folder(2)]), "in a circle");
}

#[test]
fn a_long_name_counts_unless_it_is_deleted() {
    let short = b"NEW     TXT";
    let step = |sum: u8, &byte: &u8| sum.rotate_right(1).wrapping_add(byte);
    let sum = short.iter().fold(0, step);
    for (first, name) in [(0x41, "n"), (0xe5, "NEW.TXT")] {
        let part = placed(32, &[(0, &[first, b'n']), (11, &[15, 0, sum])]);
        sound(&volume(&[part, entry(short, 0x20, 0, 0)].concat(), &[]))
            .has("/root/slots/1/entry/name", name);
    }
}

#[test]
fn a_file_is_compared_with_its_chain() {
    let with_size = |size| volume(&entry(b"\x05\x94         ", 0x20, 2, size), &[b"hi".into()]);
    sound(&with_size(2))
        .has("/root/slots/0/entry/name", "σö")
        .has("/root/slots/0/entry/extents/0/data", "6869");
    damaged(&with_size(513), "fewer clusters");
    damaged(&patched(&with_size(2), 515, b"\x02\0"), "broken");
}

#[test]
fn the_tables_of_a_volume_are_compared() {
    let file = volume(b"", &[]);
    let boot = patched(&patched(&file[..512], 16, b"\x04"), 19, b"\x06");
    let file = [&boot, &file[512..1024].repeat(4), &file[1024..]].concat();
    sound(&file).has("/fat-count", 4).has_no_note();
    sound(&patched(&file, 1600, b"\0")).notes("copies");
}

#[test]
fn fat32_follows_its_active_table() {
    let geometry = le(&[(512, 2), (1, 1), (1, 2), (2, 3), (5, 2), (0xf8, 15), (1, 4)]);
    let root = [
        entry(b"F          ", 0x20, 0, 0).repeat(16),
        entry(b"LAST       ", 0x20, 0, 0),
    ];
    let parts: [(usize, &[u8]); 6] = [
        (0, b"\xeb"),
        (11, &geometry),
        (40, &le(&[(0x81, 4), (2, 4)])),
        (512 + 8, &le(&[(0xfff_ffff, 4)])),
        (1024 + 8, &le(&[(3, 4), (0xfff_ffff, 4)])),
        (1536, &root.concat()),
    ];
    sound(&placed(2560, &parts)).has("/root/slots/16/entry/name", "LAST");
}

#[test]
fn boot_code_is_no_label() {
    sound(&patched(&fixtures::fat(), 38, b"\xc0"))
        .lacks("/label")
        .lacks("/volume-id");
}

/// A disk with one partition of this name, and its backup in the last sector.
fn disk(sectors: usize, name: u8) -> Vec<u8> {
    let entries = placed(128, &[(0, &[1; 32]), (32, &[3]), (40, &[3]), (56, &[name])]);
    let last = sectors as u64 - 1;
    let header = |this, other, table| {
        let places = le(&[(this, 8), (other, 8), (3, 8), (3, 24), (table, 8)]);
        let sizes = le(&[(1, 4), (128, 4), (crc32(&entries).into(), 4)]);
        let header = [
            b"EFI PART",
            &le(&[(0x10000, 4), (92, 12)])[..],
            &places,
            &sizes,
        ]
        .concat();
        patched(&header, 16, &crc32(&header).to_le_bytes())
    };
    let parts: [(usize, &[u8]); 5] = [
        (0, &fixtures::gpt()[..512]),
        (512, &header(1, last, 2)),
        (1024, &entries),
        ((sectors - 2) * 512, &entries),
        ((sectors - 1) * 512, &header(last, 1, last - 1)),
    ];
    placed(sectors * 512, &parts)
}

#[test]
fn a_backup_is_where_its_header_says_and_is_compared() {
    sound(&disk(6, b'a')).has_no_note();
    sound(&patched(&disk(9, b'b'), 0, &disk(6, b'a')))
        .has("/backup/partitions/0/label", "a")
        .notes("has grown");
    sound(&patched(&disk(6, b'b'), 0, &disk(6, b'a')[..1536])).notes("differs");
}

#[test]
fn a_device_tree_has_its_names_among_its_strings() {
    let tree = fixtures::fdt();
    let name = find(&tree, b"a,b") - 1;
    damaged(
        &patched(&tree, name, b"\x70"),
        "#B has a name that is not among",
    );
    damaged(&patched(&tree, 75, b"\x02"), "can stand here");
}

#[test]
fn pages_past_the_count_give_no_rows() {
    let database = fixtures::sqlite();
    sound(&[&database, &database[512..]].concat())
        .lacks("/pages/2")
        .notes("after the last page");
}

#[test]
fn a_table_whose_page_is_wiped_does_not_vanish() {
    damaged(&patched(&fixtures::sqlite(), 512, &[0; 8]), "is no tree");
}

#[test]
fn a_row_is_read_through_its_overflow() {
    // Of a payload of 503 bytes, 39 stay in the page.
    let text = "x".repeat(499) + "y";
    let payload = [b"\x03\x87\x75", text.as_bytes()].concat();
    let cell = [b"\x83\x77\x01", &payload[..39], &be(&[(3, 4)])].concat();
    let tree = be(&[(13, 1), (1, 4), (400, 2), (400, 3)]);
    let pages = placed(1024, &[(0, &tree), (400, &cell), (516, &payload[39..])]);
    let file = [patched(&fixtures::sqlite()[..512], 31, b"\x03"), pages].concat();
    sound(&file).has("/pages/1/content/cells/0/cell/payload/values/0/text", text);
    damaged(&patched(&file, 512 + 445, b"\x09"), "overflow");
}
