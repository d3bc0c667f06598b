//! Extraction and scanning, beside the usual tools.

use std::path::Path;

use crate::timing::{OCTLET, alternate, command, heading, is_installed, rounds, run};

const FILES: usize = 8000;
const IMAGE: usize = 256 << 20;

/// The name of an archive, the command that makes it, and the tool's that extracts it into `out`.
const ARCHIVES: [(&str, &str, &str); 7] = [
    ("a.zip", "zip -qr a.zip tree", "unzip -q a.zip -d out"),
    ("a.tar", "tar cf a.tar tree", "tar xf a.tar -C out"),
    ("a.tar.gz", "gzip -k a.tar", "tar xf a.tar.gz -C out"),
    ("a.tar.xz", "xz -1 -k a.tar", "tar xf a.tar.xz -C out"),
    ("a.tar.zst", "zstd -qk a.tar", "tar xf a.tar.zst -C out"),
    (
        "gzip.squashfs",
        "mksquashfs tree gzip.squashfs -quiet",
        "unsquashfs -q -n -p 1 -f -d out gzip.squashfs",
    ),
    (
        "xz.squashfs",
        "mksquashfs tree xz.squashfs -quiet -comp xz",
        "unsquashfs -q -n -p 1 -f -d out xz.squashfs",
    ),
];

/// The same numbers in every run.
fn numbers() -> impl Iterator<Item = u64> {
    let next = |&x: &u64| Some(x.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1));
    std::iter::successors(Some(25), next).map(|x| x >> 32)
}

/// Text with the words of the bundled source, in files from 256 bytes to 64 KiB.
fn make_tree(folder: &Path) {
    let words: Vec<_> = include_str!("../../docs/glossary.md")
        .split_inclusive(' ')
        .collect();
    let mut numbers = numbers().map(|number| number as usize);
    for index in 0..FILES {
        let (size, mut text) = (256 << (index % 9), String::new());
        while text.len() < size {
            let start = numbers.next().unwrap() % words.len();
            text.extend(words[start..].iter().take(8).copied());
        }
        let path = folder.join(format!("tree/{}/{index}.txt", index / 50));
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
}

fn has_program(line: &str) -> bool {
    is_installed(line.split(' ').next().unwrap())
}

fn count_files(folder: &Path) -> usize {
    let count = |path: &Path| if path.is_dir() { count_files(path) } else { 1 };
    folder
        .read_dir()
        .unwrap()
        .map(|entry| count(&entry.unwrap().path()))
        .sum()
}

fn print_row(name: &str, path: &Path, times: &[f64]) {
    let megabytes = path.metadata().unwrap().len() as f64 / 1e6;
    let (own, other) = (times[0], times[1]);
    println!(
        "| {name} | {megabytes:.0} MB | {own:.2} s | {other:.2} s | {:.2}x |",
        own / other
    );
}

fn extract(folder: &Path) {
    heading(&["archive", "size", "`--extract`", "its tool", "Octlet takes"]);
    for (name, maker, tool) in ARCHIVES {
        if !has_program(maker) || !has_program(tool) {
            continue;
        }
        run(command(maker).current_dir(folder));
        let (lines, out) = (
            [&format!("{OCTLET} --extract out {name}"), tool],
            folder.join("out"),
        );
        let times = alternate(2, rounds(), |index| {
            std::fs::create_dir(&out).unwrap();
            let (seconds, _) = run(command(lines[index]).current_dir(folder));
            assert_eq!(count_files(&out), FILES);
            std::fs::remove_dir_all(&out).unwrap();
            seconds
        });
        print_row(name, &folder.join(name), &times);
    }
}

/// Noise, erased flash and zeros, with a file of gzip in each 16 MiB.
fn scan(folder: &Path) {
    const PART: usize = 16 << 20;
    run(command("gzip -k tree/0/8.txt").current_dir(folder));
    let hidden = std::fs::read(folder.join("tree/0/8.txt.gz")).unwrap();
    let mut image: Vec<u8> = numbers().take(IMAGE).map(|number| number as u8).collect();
    for (index, part) in image.chunks_mut(PART).enumerate() {
        part[..PART / 4].fill([0, 0xff][index % 2]);
        part[PART / 2 + index..][..hidden.len()].copy_from_slice(&hidden);
    }
    std::fs::write(folder.join("image"), image).unwrap();
    let lines = [
        &format!("{OCTLET} --list --recursive image"),
        "binwalk image",
    ];
    let times = alternate(2, rounds(), |index| {
        let (seconds, found) = run(command(lines[index]).current_dir(folder));
        assert!(found.matches("8.txt").count() >= IMAGE / PART, "{found}");
        seconds
    });
    heading(&[
        "scan",
        "size",
        "`--list --recursive`",
        "binwalk",
        "Octlet takes",
    ]);
    print_row("image", &folder.join("image"), &times);
}

/// All of it happens in `TMPDIR`.
pub fn compare() {
    let scratch = tempfile::tempdir().unwrap();
    make_tree(scratch.path());
    extract(scratch.path());
    if is_installed("binwalk") {
        scan(scratch.path());
    }
}
