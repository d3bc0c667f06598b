//! Finds `.ksy` files: beside the one that imports them, and in the folders of `KSPATH`.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use crate::host::paths;
use crate::ksy::{self, Source, Surroundings};
use crate::machine::Cell;
use crate::machine::throw::Outcome;
use crate::text::System;

/// How many folders deep `KSPATH` is searched.
const DEEPEST: usize = 4;
/// How much of a file is compared with signatures.
const COMPARED_BYTES: Cell = 1 << 16;

/// Adds the `.ksy` files of a folder, and then those of the folders in it.
fn collect(folder: &Path, depth: usize, found: &mut Vec<PathBuf>) {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut files: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    files.retain(|path| path.extension().is_some_and(|suffix| suffix == "ksy") && path.is_file());
    files.sort();
    found.append(&mut files);
    if depth < DEEPEST {
        for inner in paths::folders_in(folder) {
            collect(&inner, depth + 1, found);
        }
    }
}

fn search_folders() -> Vec<PathBuf> {
    let folders = std::env::var_os("KSPATH").unwrap_or_default();
    std::env::split_paths(&folders)
        .filter(|folder| !folder.as_os_str().is_empty())
        .collect()
}

impl System {
    /// All the files of `KSPATH`. A sandbox has none.
    fn known_ksy_files(&self) -> Vec<PathBuf> {
        let mut found = Vec::new();
        for folder in search_folders().iter().filter(|_| self.may_read_sources()) {
            collect(folder, 0, &mut found);
        }
        found
    }

    /// In a bundle, `KSPATH` need not be what it was when the import was packed.
    fn packed_import(&self, places: &[PathBuf], file: &str) -> Option<Source> {
        let packed = &self.loader.packed;
        let anywhere = || packed.files.iter().find(|(path, _)| path.ends_with(file));
        let (path, bytes) = places
            .iter()
            .find_map(|place| packed.find(place))
            .or_else(anywhere)?;
        Some(Source {
            name: path.display().to_string(),
            path: path.clone(),
            text: String::from_utf8_lossy(bytes).into(),
        })
    }

    /// The file of `KSPATH` that `require NAME.ksy` means, or meant when the bundle was made.
    pub(in crate::text) fn ksy_required(&self, name: &Path) -> Option<PathBuf> {
        let stem = name.to_str()?.strip_suffix(".ksy")?;
        let packed = self
            .loader
            .packed
            .files
            .keys()
            .find(|path| path.ends_with(name));
        packed.cloned().or_else(|| self.ksy_named(stem))
    }

    pub fn ksy_named(&self, name: &str) -> Option<PathBuf> {
        self.known_ksy_files()
            .into_iter()
            .find(|path| path.file_stem().is_some_and(|stem| stem == name))
    }

    /// The files of `KSPATH` that match at least `shortest` bytes of the data, those that match most first.
    pub fn ksy_candidates(
        &mut self,
        address: Cell,
        length: Cell,
        shortest: usize,
    ) -> Outcome<Vec<PathBuf>> {
        let data = self
            .memory
            .bytes(address, length.min(COMPARED_BYTES))?
            .to_vec();
        let mut candidates = Vec::new();
        for path in self.known_ksy_files() {
            self.poll()?;
            let text = self.read_path(&path, "").unwrap_or_default();
            let matched = ksy::signature_match(&String::from_utf8_lossy(&text), &data);
            candidates.extend((matched >= shortest).then_some((Reverse(matched), path)));
        }
        candidates.sort();
        Ok(candidates.into_iter().map(|(_, path)| path).collect())
    }
}

impl Surroundings for System {
    fn import(&mut self, importer: &Source, name: &str) -> Result<Source, String> {
        let file = format!("{}.ksy", name.trim_start_matches('/'));
        let mut folders = search_folders();
        let beside = Path::new(&importer.name).parent().unwrap_or(Path::new(""));
        // A name that starts with `/` is meant for the search path.
        folders.insert(
            if name.starts_with('/') {
                folders.len()
            } else {
                0
            },
            beside.into(),
        );
        let places: Vec<PathBuf> = folders.iter().map(|folder| folder.join(&file)).collect();
        if let Some(source) = self.packed_import(&places, &file) {
            return Ok(source);
        }
        let found = places.into_iter().find(|path| path.is_file());
        let missing = || format!("cannot find `{file}`, beside this file or in a folder of KSPATH");
        let found = found.ok_or_else(missing)?;
        let (name, path) = (
            found.display().to_string(),
            paths::canonical(&found).ok_or_else(missing)?,
        );
        let bytes = self
            .read_path(&path, &name)
            .map_err(|throw| throw.message.clone().unwrap_or_else(missing))?;
        Ok(Source {
            name,
            path,
            text: String::from_utf8_lossy(&bytes).into(),
        })
    }

    fn own_word(&self, name: &str) -> Option<Cell> {
        let word = self.dictionary.find(name.as_bytes())?;
        let header = self.dictionary.word(word).ok()?;
        (!header.is_bundled()).then(|| self.dictionary.token(word))
    }
}
