//! Asking, unpacking, comparing and changing files.

mod asking;
mod changing;
mod codecs;
mod comparing;
mod console;
mod members;
mod safety;

use crate::fixtures;
use crate::process::{Folder, Ran};

/// A folder with a file of each bundled format, which has the format's name.
fn samples() -> Folder {
    let folder = Folder::new();
    for (format, file) in fixtures::all() {
        folder.write(format, file);
    }
    folder
}

/// Runs the command with arguments that have no spaces in them.
fn run(folder: &Folder, line: &str) -> Ran {
    folder.run(&line.split(' ').collect::<Vec<_>>())
}

/// The output of a command that must succeed without a word on standard error.
#[track_caller]
fn output(folder: &Folder, line: &str) -> String {
    let ran = run(folder, line);
    assert!(
        ran.status == Some(0) && ran.errors.is_empty(),
        "{line}: {ran:?}"
    );
    ran.output
}

/// A tar archive. Each member has a type, a name, and its data or the target of its link.
fn tar_of(members: &[(u8, &str, &[u8])]) -> Vec<u8> {
    let mut file = Vec::new();
    for &(kind, name, data) in members {
        let (link, data) = if b"12".contains(&kind) {
            (data, &[][..])
        } else {
            (&[][..], data)
        };
        let numbers = format!(
            "0004755 0000000 0000000 {:011o} 00000250600         ",
            data.len()
        );
        let start = [
            &fixtures::padded(name.as_bytes(), 100),
            numbers.as_bytes(),
            &[kind],
        ]
        .concat();
        let rest = [fixtures::padded(link, 100), b"ustar\x0000".to_vec()].concat();
        let mut header = fixtures::padded(&[start, rest].concat(), 512);
        let sum: u32 = header.iter().map(|&byte| u32::from(byte)).sum();
        header[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
        file.extend(header);
        file.extend(fixtures::padded(data, data.len().next_multiple_of(512)));
    }
    [file, vec![0; 1024]].concat()
}

/// The paths of all that a folder holds, sorted.
fn tree(folder: &Folder, name: &str) -> String {
    let found = folder.shell(&format!("cd {name} && find . ! -name . | cut -c3- | sort"));
    found.output.lines().collect::<Vec<_>>().join(" ")
}
