//! A signature is a guess.

use super::media::boxed;
use super::{opened, patched, placed};
use crate::fixtures::{self, be};

fn format_of(file: &[u8]) -> String {
    opened(file).run("file identify type")
}

#[test]
fn a_signature_alone_makes_no_format() {
    let dos = placed(133, &[(0, b"MZ\x85\0\x01"), (24, b"\x1c")]);
    let files: [&[u8]; 5] = [
        b"The free software in this folder is described below.\n",
        b"The wide world, and a moov in it\n",
        b"constants: PK\x05\x06 and then some more text that is no archive\n",
        &[&[b' '; 256][..], b"mustard", &[b' '; 400]].concat(),
        &dos,
    ];
    for file in files {
        assert_eq!(format_of(file), "", "{}", file.escape_ascii());
    }
}

#[test]
fn the_candidate_that_parses_wins() {
    let jpeg = fixtures::jpeg();
    let comment = [&be(&[(0xfffe, 2), (602, 2)])[..], &[b' '; 600]].concat();
    let jpeg = patched(
        &[&jpeg[..2], &comment, &jpeg[2..]].concat(),
        257,
        b"ustar\x0000",
    );
    assert_eq!(format_of(&jpeg), "jpeg");
    // The same sum as that of "notes.txt".
    let tar = patched(&fixtures::tar(), 0, b"\x7fELF\xff\xfe\x64\0\0");
    assert_eq!(format_of(&tar), "tar");
    // A table of partitions, in a sector that once began a larger volume.
    let stale = patched(&fixtures::fat()[..62], 19, b"\xff");
    assert_eq!(format_of(&patched(&fixtures::mbr(0), 0, &stale)), "gpt");
}

#[test]
fn a_segment_needs_no_type_box() {
    let fragment = [boxed(b"moof", b""), boxed(b"mdat", b"")].concat();
    assert_eq!(format_of(&fragment), "mp4");
    assert_eq!(format_of(&[boxed(b"sidx", b""), fragment].concat()), "mp4");
}

#[test]
fn embedded_files_are_found_in_order_and_can_be_cut_out() {
    let (png, tree, wav) = (fixtures::png(), fixtures::fdt(), fixtures::wav());
    let image = placed(1024, &[(16, &wav), (256, &png), (512, &tree)]);
    let found = opened(&image).outcome("file in-file .embedded");
    assert_eq!(found, "00000010 wav 00000100 png 00000200 fdt");
    for (format, file) in fixtures::all() {
        // A capture and a module have no end of their own, and the disk lacks its last sectors.
        if !["pcap", "wasm", "gpt"].contains(&format) {
            let size = opened(&[&file[..], &[0xaa; 99]].concat())
                .run(&format!("file \"{format}\" format-named record-size ."));
            assert_eq!(size, format!("{} ", file.len()), "{format}");
        }
    }
}
