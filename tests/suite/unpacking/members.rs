//! `--list`, `--in`, `--extract` and `--recursive` on sound files.

use std::os::unix::fs::MetadataExt;

use super::{output, run, samples, tar_of, tree};
use crate::fixtures::{self, NOTES};
use crate::process::Folder;
use crate::support::fold;

#[test]
fn each_archive_lists_and_extracts_its_members() {
    let folder = samples();
    for (format, listing, notes) in [
        ("zip", "6 hello.txt 30 docs/notes.txt", "docs/notes.txt"),
        (
            "ar",
            "5 hello.txt 30 a-name-that-is-too-long.txt",
            "a-name-that-is-too-long.txt",
        ),
        ("cpio", "0 docs/ 30 docs/notes.txt", "docs/notes.txt"),
        ("uimage", "30 image0", "image0"),
        (
            "squashfs",
            "0 etc/ 30 etc/motd 11 etc/passwd 4 etc/version",
            "etc/motd",
        ),
        ("ihex", "30 08000000.bin 5 08000100.bin", "08000000.bin"),
        ("srec", "30 00001000.bin", "00001000.bin"),
        ("gzip", "30 notes\\x1B[2J", "notes\x1b[2J"),
        ("xz", "30 data", "data"),
        ("tar", "30 notes.txt", "notes.txt"),
    ] {
        assert_eq!(fold(&output(&folder, &format!("--list {format}"))), listing);
        output(&folder, &format!("--extract out/{format} {format}"));
        assert_eq!(
            folder.read(&format!("out/{format}/{notes}")),
            NOTES,
            "{format}"
        );
        assert_eq!(
            output(&folder, &format!("--raw --in {notes} {format}")).as_bytes(),
            NOTES
        );
    }
    assert_eq!(output(&folder, "--raw --in etc/version squashfs"), "1.0\n");
    assert!(output(&folder, "--list fat").contains("/HELLO.TXT"));
    run(&folder, "--list png").assert_fails("has no members");
}

#[test]
fn a_partition_is_a_member() {
    let mut disk = vec![0; 2048];
    disk[446..462].copy_from_slice(&fixtures::le(&[(0, 4), (0x83, 4), (2, 4), (2, 4)]));
    disk[510..512].copy_from_slice(b"\x55\xaa");
    disk[512..][..fixtures::xz().len()].copy_from_slice(&fixtures::xz());
    disk[1024..][..fixtures::uimage().len()].copy_from_slice(&fixtures::uimage());
    let folder = Folder::new();
    assert_eq!(
        fold(&output(folder.write("disk", disk), "--list disk")),
        "1024 partition1"
    );
    let all = output(&folder, "--list --recursive disk");
    assert!(
        all.contains("partition1/image0\n") && all.contains("00000200.xz/00000200\n"),
        "{all}"
    );
}

#[test]
fn in_goes_through_members_and_compression() {
    let inner = fixtures::gzipped(&tar_of(&[(
        b'0',
        "./dot.png.gz",
        &fixtures::gzipped(&fixtures::png()),
    )]));
    let folder = Folder::new();
    folder.write(
        "outer",
        fixtures::cpio_of(&[("inner.tar.gz", 0o100644, 1, &inner)]),
    );
    for way in ["inner.tar.gz --in dot.png.gz", "inner.tar.gz/dot.png.gz"] {
        assert_eq!(
            output(&folder, &format!("--in {way} --get chunks[0].type outer")),
            "IHDR\n"
        );
    }
    assert!(output(&folder, "--in inner.tar.gz --show outer").starts_with("format: tar"));
    let method = output(
        &folder,
        "--in inner.tar.gz --format gzip --get members[0].method outer",
    );
    assert_eq!(method, "8\n");
    run(&folder, "--in inner.tar --list outer").assert_fails("there are `inner.tar.gz`");
}

#[test]
fn compression_around_a_tar_archive_is_a_part_of_it() {
    let folder = Folder::new();
    folder
        .write("a.tgz", fixtures::gzipped(&fixtures::tar()))
        .write("b.txt.xz", fixtures::xz());
    assert_eq!(fold(&output(&folder, "--list a.tgz")), "30 notes.txt");
    assert_eq!(fold(&output(&folder, "--list b.txt.xz")), "30 b.txt");
}

#[test]
fn links_modes_and_times_come_out() {
    let folder = Folder::new();
    let tar = [
        (b'5', "bin/", &b""[..]),
        (b'0', "bin/box", NOTES),
        (b'1', "bin/ls", b"bin/box"),
        (b'2', "sh", b"/bin/box"),
    ];
    let cpio = [
        ("bin/ls", 0o104755, 7, &b""[..]),
        ("bin/box", 0o104755, 7, NOTES),
        ("sh", 0o120777, 8, b"/bin/box"),
    ];
    folder
        .write("tar", tar_of(&tar))
        .write("cpio", fixtures::cpio_of(&cpio));
    for format in ["tar", "cpio"] {
        output(&folder, &format!("--extract {format}.d {format}"));
        let path = |name: &str| folder.path(&format!("{format}.d/{name}"));
        let status = path("bin/box").metadata().unwrap();
        assert_eq!(
            (status.nlink(), status.mode() & 0o7700, status.mtime()),
            (2, 0o700, 86400)
        );
        assert_eq!(std::fs::read(path("bin/ls")).unwrap(), NOTES);
        assert_eq!(path("sh").read_link().unwrap().to_str(), Some("/bin/box"));
        for name in ["bin/ls", "bin/box"] {
            assert_eq!(
                output(&folder, &format!("--raw --in {name} {format}")).as_bytes(),
                NOTES
            );
        }
    }
    assert_eq!(folder.path("tar.d/bin").metadata().unwrap().mtime(), 86400);
}

#[test]
fn a_sparse_member_gets_its_holes_back() {
    let record = |text: &str| format!("{} {text}\n", text.len() + 4);
    let keys = |keys: &[&str]| {
        keys.iter()
            .map(|key| record(&format!("GNU.sparse.{key}")))
            .collect::<String>()
    };
    let mapped = [fixtures::padded(b"2\n1\n2\n6\n1\n", 512), b"abc".to_vec()].concat();
    for (header, data) in [
        (
            keys(&["size=9", "offset=1", "numbytes=2", "offset=6", "numbytes=1"]),
            &b"abc"[..],
        ),
        (keys(&["size=9", "map=1,2,6,1"]), b"abc"),
        (keys(&["major=1", "realsize=9"]), &mapped),
    ] {
        let folder = Folder::new();
        folder.write(
            "tar",
            tar_of(&[(b'x', "pax", header.as_bytes()), (b'0', "file", data)]),
        );
        assert_eq!(
            output(&folder, "--raw --in file tar"),
            "\0ab\0\0\0c\0\0",
            "{header}"
        );
    }
}

#[test]
fn recursion_finds_files_at_any_offset_and_goes_into_them() {
    let folder = Folder::new();
    let zips = [
        &[7; 16],
        &fixtures::zip(false)[..],
        b"\x1f\x8b\x08 BZh PK\x03\x04",
        &fixtures::zip(true),
    ]
    .concat();
    folder
        .write("router", fixtures::router(0))
        .write("zips", zips);
    output(&folder, "--recursive --extract out router");
    let kernel = "00001000.uimage.extracted/image0.gz.extracted/image0.extracted";
    assert!(
        folder
            .read(&format!("out/{kernel}/00000800.cpio.extracted/init"))
            .starts_with(b"#!")
    );
    assert_eq!(folder.read("out/00002000.fdt"), fixtures::fdt());
    assert_eq!(
        tree(&folder, "out/00003000.squashfs.extracted"),
        "etc etc/motd etc/passwd etc/version"
    );
    let listing = output(&folder, "--list --recursive zips");
    assert_eq!(
        (
            listing.lines().count(),
            listing.matches("zip/hello.txt").count()
        ),
        (6, 2)
    );
    for line in output(&folder, "--list --recursive router")
        .lines()
        .filter(|line| !line.ends_with('/'))
    {
        let name = &line[12..];
        assert_eq!(
            run(&folder, &format!("--raw --in {name} router")).status,
            Some(0),
            "{name}"
        );
    }
}

#[test]
fn a_layout_of_a_program_can_have_members() {
    let folder = Folder::new();
    folder.write("file", b"a\0\x02hib\0\x01!").write(
        "pack.fs",
        "require layout.fs
         layout: entry  zero-terminated: name  1#B uint: size  the size bytes: data
           the name member-name  the data member-contents
         ;layout
         layout: pack  entry record: entries  items-to-end  holds-members ;layout",
    );
    assert_eq!(
        fold(&output(&folder, "--format pack.fs --list file")),
        "2 a 1 b"
    );
}
