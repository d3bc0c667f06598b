//! The editor's documents and folders, and which file to load for a question about one of them.
//!
//! A Forth file need not require what it uses: it may be a part that another file loads after the rest. So a file with
//! undefined words is analysed through a file that loads it, if that defines them.

use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use lsp_types::{DidChangeTextDocumentParams, DidOpenTextDocumentParams, Uri};

use super::analysis::Analysis;
use super::positions::{Lines, path_of, uri_of};
use super::{Answer, Refusal};
use crate::console::command::options::Options;
use crate::console::command::sources;
use crate::console::quiet;
use crate::text::index::Location;
use crate::text::quiet::Unsaved;

/// An editor may well be opened on a home folder.
const MOST_ENTRIES: usize = 50_000;
const LARGEST_SOURCE: u64 = 8 << 20;
/// The search for the files that load one ends after so many loads, or so much time.
const MOST_TRIES: usize = 32;
const SEARCH_TIME: Duration = Duration::from_secs(3);
/// Each analysis keeps a machine.
const MOST_KEPT: usize = 8;

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    text: Arc<str>,
    /// The files that its latest analysis has read.
    reads: BTreeSet<PathBuf>,
}

/// A file that loads another, with the names that it defines, in small letters.
struct Includer {
    path: PathBuf,
    defines: HashSet<Vec<u8>>,
}

pub struct Workspace<'a> {
    options: &'a Options,
    folders: Vec<PathBuf>,
    documents: BTreeMap<PathBuf, Document>,
    /// The most urgent first.
    undiagnosed: VecDeque<PathBuf>,
    analyses: BTreeMap<PathBuf, Rc<Analysis>>,
    /// These are only sought again after a save, since the search is slow.
    includers: BTreeMap<PathBuf, Rc<[Includer]>>,
}

impl<'a> Workspace<'a> {
    pub fn new(options: &'a Options) -> Self {
        Workspace {
            options,
            folders: Vec::new(),
            documents: BTreeMap::new(),
            undiagnosed: VecDeque::new(),
            analyses: BTreeMap::new(),
            includers: BTreeMap::new(),
        }
    }

    pub fn set_folders(&mut self, folders: impl Iterator<Item = Uri>) {
        let paths: BTreeSet<PathBuf> = folders.filter_map(|uri| path_of(&uri)).collect();
        self.folders = paths.into_iter().collect();
    }

    /// A document that is no file gets a name that none has, in the first folder.
    pub fn path(&self, uri: &Uri) -> PathBuf {
        path_of(uri).unwrap_or_else(|| {
            let folder = self.folders.first().map_or(Path::new("/"), |folder| folder);
            folder.join(uri.as_str().replace('/', "%2F"))
        })
    }

    /// For an open document that is the editor's own spelling, which may go through a link.
    pub fn uri(&self, path: &Path) -> Option<Uri> {
        let open = self.documents.get(path);
        open.map(|document| document.uri.clone())
            .or_else(|| uri_of(path))
    }

    pub fn location(&self, analysis: &Analysis, at: Location) -> Option<lsp_types::Location> {
        let uri = self.uri(analysis.index.file(at.file).text.path.as_ref()?)?;
        Some(lsp_types::Location::new(uri, analysis.range(at)))
    }

    pub fn document(&self, path: &Path) -> Option<&Document> {
        self.documents.get(path)
    }

    pub fn unsaved(&self) -> Unsaved {
        let documents = self.documents.iter();
        documents
            .map(|(path, document)| (path.clone(), document.text.clone()))
            .collect()
    }

    fn note_change(&mut self, changed: &Path) {
        self.analyses.clear();
        for (path, document) in &self.documents {
            if document.reads.contains(changed) && !self.undiagnosed.contains(path) {
                self.undiagnosed.push_back(path.clone());
            }
        }
        self.undiagnosed.retain(|path| path != changed);
        self.undiagnosed.push_front(changed.into());
    }

    pub fn note_disk_change(&mut self) {
        self.analyses.clear();
        self.includers.clear();
        self.undiagnosed = self.documents.keys().cloned().collect();
    }

    pub fn take_undiagnosed(&mut self) -> Option<PathBuf> {
        self.undiagnosed.pop_front()
    }

    pub fn open(&mut self, params: DidOpenTextDocumentParams) {
        let item = params.text_document;
        let path = self.path(&item.uri);
        let document = Document {
            uri: item.uri,
            version: item.version,
            text: item.text.into(),
            reads: BTreeSet::new(),
        };
        self.documents.insert(path.clone(), document);
        self.note_change(&path);
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let path = self.path(&params.text_document.uri);
        let Some(document) = self.documents.get_mut(&path) else {
            return;
        };
        let mut text = String::from(&*document.text);
        for change in params.content_changes {
            let replaced = change.range.map_or(0..text.len(), |range| {
                let lines = Lines::new(text.as_bytes());
                let [start, end] =
                    [range.start, range.end].map(|at| lines.offset(text.as_bytes(), at));
                start.min(end)..start.max(end)
            });
            text.replace_range(replaced, &change.text);
        }
        (document.text, document.version) = (text.into(), params.text_document.version);
        self.note_change(&path);
    }

    pub fn close(&mut self, uri: &Uri) {
        let path = self.path(uri);
        self.documents.remove(&path);
        self.includers.remove(&path);
        self.note_change(&path);
    }

    /// Loads a file by itself. Where a user would run it from is not known, so the folders above it are searched too.
    pub fn load_with(&self, path: &Path, unsaved: Unsaved) -> Answer<Analysis> {
        let machine = quiet::machine(self.options.quiet_builder(), quiet::BRISK, unsaved);
        let mut forth = machine.map_err(|error| Refusal::failed(error.message()))?;
        let above = path.ancestors().skip(1).map(Path::to_owned);
        forth
            .0
            .loader
            .search_path
            .extend(above.chain(self.folders.clone()));
        Ok(Analysis::new(forth, path))
    }

    fn load(&self, path: &Path) -> Answer<Analysis> {
        self.load_with(path, self.unsaved())
    }

    /// The open documents, and the Forth files of the folders, with their text. Without folders, those around `near`.
    pub fn sources(&self, near: Option<&Path>) -> Vec<(PathBuf, Vec<u8>)> {
        let is_inside = |path: &&Path| self.folders.iter().any(|folder| path.starts_with(folder));
        let around = near.filter(|path| !is_inside(path)).and_then(Path::parent);
        let folders = self.folders.iter().map(PathBuf::as_path).chain(around);
        let on_disk = folders.flat_map(|folder| sources::below(folder, MOST_ENTRIES));
        let paths: BTreeSet<PathBuf> = on_disk
            .filter(|path| {
                path.metadata()
                    .is_ok_and(|file| file.len() <= LARGEST_SOURCE)
            })
            .filter_map(|path| path.canonicalize().ok())
            .chain(self.documents.keys().cloned())
            .collect();
        let with_text = |path: PathBuf| {
            let open = self
                .documents
                .get(&path)
                .map(|document| document.text.as_bytes().into());
            let text = open.or_else(|| std::fs::read(&path).ok())?;
            Some((path, text))
        };
        paths.into_iter().filter_map(with_text).collect()
    }

    /// The files that load one, directly or not, the nearest first. Only those that name it are tried.
    fn find_includers(&self, part: &Path) -> Vec<Includer> {
        let (mut sources, deadline) = (self.sources(Some(part)), Instant::now() + SEARCH_TIME);
        sources.retain(|(path, _)| path != part);
        let shared = |path: &Path| {
            std::iter::zip(path, part)
                .take_while(|(a, b)| a == b)
                .count()
        };
        sources.sort_by_key(|(path, _)| std::cmp::Reverse(shared(path)));
        let (mut found, mut tries) = (Vec::new(), 0..MOST_TRIES);
        let mut sought = VecDeque::from([part.to_owned()]);
        while let Some(included) = sought.pop_front() {
            let name = included.file_name().unwrap_or_default().to_string_lossy();
            for (path, _) in sources.extract_if(.., |(_, text)| sources::mentions(text, &name)) {
                if tries.next().is_none() || Instant::now() > deadline {
                    return found;
                }
                let Some(analysis) = self.load(&path).ok().filter(|it| it.file(part).is_some())
                else {
                    continue;
                };
                let names = analysis.index.symbols().map(|(_, symbol)| &symbol.name);
                let defines = names
                    .map(|name| name.as_bytes().to_ascii_lowercase())
                    .collect();
                sought.push_back(path.clone());
                found.push(Includer { path, defines });
            }
        }
        found
    }

    fn load_in_context(&mut self, path: &Path) -> Answer<Analysis> {
        let mut best = self.load(path)?;
        let mut undefined = best.undefined_in(path).unwrap_or_default();
        if undefined.is_empty() {
            return Ok(best);
        }
        if !self.includers.contains_key(path) {
            let found = self.find_includers(path);
            self.includers.insert(path.into(), found.into());
        }
        for includer in self.includers[path].iter() {
            if undefined.is_disjoint(&includer.defines) {
                continue;
            }
            let whole = self.load(&includer.path)?;
            if let Some(left) = whole
                .undefined_in(path)
                .filter(|left| left.len() < undefined.len())
            {
                (best, undefined) = (whole, left);
            }
        }
        Ok(best)
    }

    /// The load that knows a file best.
    pub fn analysis(&mut self, path: &Path) -> Answer<Rc<Analysis>> {
        if let Some(known) = self.analyses.get(path) {
            return Ok(known.clone());
        }
        let analysis = Rc::new(self.load_in_context(path)?);
        if let Some(document) = self.documents.get_mut(path) {
            let files = analysis.index.files();
            document.reads = files
                .filter_map(|(_, file)| file.text.path.clone())
                .collect();
            if self.analyses.len() >= MOST_KEPT {
                self.analyses.clear();
            }
            self.analyses.insert(path.into(), analysis.clone());
        }
        Ok(analysis)
    }

    /// The same for a document's URI, with its path.
    pub fn analysis_of(&mut self, uri: &Uri) -> Answer<(Rc<Analysis>, PathBuf)> {
        let path = self.path(uri);
        Ok((self.analysis(&path)?, path))
    }

    /// Visits enough loads to cover each source that has a text in it. The files of `known` are covered already.
    pub fn visit_mentioning(
        &mut self,
        text: &str,
        known: Option<&Analysis>,
        mut visit: impl FnMut(&Self, &Analysis) -> Answer<()>,
    ) -> Answer<()> {
        let paths_in = |analysis: &Analysis| -> Vec<PathBuf> {
            let files = analysis.index.files();
            files
                .filter_map(|(_, file)| file.text.path.clone())
                .collect()
        };
        let mut covered = BTreeSet::from_iter(known.into_iter().flat_map(paths_in));
        for (path, source) in self.sources(known.map(|analysis| &*analysis.root)) {
            if !covered.contains(&path) && sources::mentions(&source, text) {
                let analysis = self.analysis(&path)?;
                covered.extend(paths_in(&analysis));
                visit(self, &analysis)?;
            }
        }
        Ok(())
    }
}
