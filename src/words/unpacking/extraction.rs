//! Hands the names in memory to the extraction that is under way.

use super::misuse;
use crate::host::extracting::Extraction;
use crate::machine::files::outlets::Target;
use crate::machine::throw::{Outcome, Throw};
use crate::machine::{Cell, Machine};

const LONGEST_NAME: Cell = 1 << 16;

fn name(m: &Machine, [address, length]: [Cell; 2]) -> Outcome<Vec<u8>> {
    Ok(m.memory.bytes(address, length.min(LONGEST_NAME))?.to_vec())
}

fn act<T>(
    m: &mut Machine,
    action: impl FnOnce(&mut Extraction) -> std::io::Result<T>,
) -> Outcome<T> {
    let extraction = m.files.outlets.extraction.as_mut();
    let extraction = extraction.ok_or_else(|| misuse("nothing is being extracted"))?;
    action(extraction).map_err(|error| Throw::io(&error, "write it"))
}

pub fn begin(m: &mut Machine, folder: &std::path::Path, overwrites: bool) -> Outcome {
    let failed = |error| Throw::io(&error, &format!("extract into `{}`", folder.display()));
    m.files.outlets.extraction = Some(Extraction::begin(folder, overwrites).map_err(failed)?);
    Ok(())
}

pub fn end(m: &mut Machine) {
    if let Some(extraction) = m.files.outlets.extraction.take() {
        extraction.end();
    }
}

pub fn begin_file(m: &mut Machine, path: [Cell; 2], mode: Cell) -> Outcome<Target> {
    let path = name(m, path)?;
    act(m, |into| into.begin_file(&path, mode as u32)).map(Target::Extracted)
}

pub fn end_file(m: &mut Machine, target: Target, time: Cell, is_whole: bool) -> Outcome {
    match target {
        Target::Extracted(file) if is_whole => act(m, |into| into.end_file(file, time)),
        Target::Extracted(file) => act(m, |into| into.abandon(file)),
        _ => Err(misuse("no file is being extracted")),
    }
}

pub fn make_folder(m: &mut Machine, path: [Cell; 2], mode: Cell, time: Cell) -> Outcome {
    let path = name(m, path)?;
    act(m, |into| into.make_folder(&path, mode as u32, time))
}

pub fn make_link(m: &mut Machine, path: [Cell; 2], target: [Cell; 2], is_hard: bool) -> Outcome {
    let (path, target) = (name(m, path)?, name(m, target)?);
    act(m, |into| match is_hard {
        true => into.make_hard_link(&path, &target),
        false => into.make_symbolic_link(&path, &target),
    })
}
