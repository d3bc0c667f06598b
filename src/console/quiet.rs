//! Machines for quiet loads, and how patient each kind of them is.

use std::path::PathBuf;
use std::time::Duration;

use crate::text::System;
use crate::text::index::Index;
use crate::text::quiet::{Patience, Unsaved};
use crate::{Builder, Error, Forth, Tier};

/// Unless the command line says otherwise.
pub const MEMORY: u64 = 512 << 20;

/// For a command that is run once. A tick takes a few microseconds.
pub const THOROUGH: Patience = Patience {
    ticks: 1 << 15,
    word: Duration::from_secs(1),
    load: Duration::from_secs(20),
    reads_files: true,
};
/// For an editor.
pub const BRISK: Patience = Patience {
    ticks: 1 << 12,
    word: Duration::from_millis(250),
    load: Duration::from_secs(5),
    reads_files: true,
};
/// For a line that is being typed.
pub const INSTANT: Patience = Patience {
    ticks: 1 << 8,
    word: Duration::from_millis(25),
    load: Duration::from_millis(200),
    reads_files: false,
};

/// A machine that has no effect on the world. The builder must have no streams.
pub fn machine(builder: Builder, patience: Patience, unsaved: Unsaved) -> Result<Forth, Error> {
    let mut forth = builder.sandbox(true).tier(Tier::Threaded).build()?;
    forth.0.become_quiet(patience, unsaved);
    Ok(forth)
}

/// Describes a machine that reads source as another one does.
pub fn builder_like(model: &System) -> Builder {
    Forth::builder()
        .memory(MEMORY)
        .gforth(model.loader.is_gforth)
        .windows_1252(model.loader.windows_1252)
        .search_path(&model.loader.search_path)
}

pub fn survey(model: &System, files: &[PathBuf]) -> Option<Box<Index>> {
    // A file that has changed since is read as it was.
    let texts = model.input.texts.iter();
    let kept = texts
        .filter_map(|text| Some((text.path.clone()?, str::from_utf8(&text.bytes).ok()?.into())));
    let Forth(system) = &mut machine(builder_like(model), BRISK, kept.collect()).ok()?;
    files.iter().for_each(|file| system.load_quietly(file));
    system.index.take()
}
