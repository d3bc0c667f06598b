//! Word headers, word lists and the search order.

use super::Cell;
use super::name_index::{NameIndex, hash_name, is_same};
use super::throw::{self, Outcome, Throw};

/// A token holds its word's index in this many low bits. Above them is a generation, so that the token
/// of a forgotten word never comes to mean a new one.
pub const INDEX_BITS: u32 = 22;
const TOKEN_BASE: Cell = 1 << 46;
const WORDLIST_BASE: Cell = 1 << 45;
pub const LONGEST_NAME: usize = 255;
pub const LONGEST_ORDER: usize = 64;
const END_OF_CHAIN: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct WordId(pub u32);

impl WordId {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The word that a token would name, if it is valid.
    pub fn of_token(token: Cell) -> Self {
        WordId((token & ((1 << INDEX_BITS) - 1)) as u32)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Wordlist(u32);

impl Wordlist {
    pub const FORTH: Wordlist = Wordlist(0);
    pub const ROOT: Wordlist = Wordlist(1);
    /// The helpers of the bundled source.
    pub const INTERNALS: Wordlist = Wordlist(2);
    /// The units of offset literals.
    pub const UNITS: Wordlist = Wordlist(3);

    pub const fn id(self) -> Cell {
        WORDLIST_BASE + self.0 as Cell
    }
}

/// What running a word does.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    /// An instruction of the inner interpreter.
    Primitive(u16),
    /// An entry in the table of words written in Rust.
    Host(u32),
    /// A colon definition that has not reached its `;`.
    Unfinished,
    Colon,
    /// Pushes its body's address.
    Created,
    /// Pushes its body's address and runs this word.
    Does(WordId),
    /// Pushes this value.
    Constant(Cell),
    /// Runs the token in its body.
    Deferred,
    Alias(WordId),
    /// A built-in word whose file is compiled when it is first looked up.
    Dormant,
}

/// Where a word was defined: a line of one of the texts that the system keeps.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Place {
    pub text: u32,
    /// From 1; 0 for a word written in Rust.
    pub line: u32,
}

#[derive(Clone)]
pub struct Word {
    pub kind: Kind,
    pub body: Cell,
    pub place: Place,
    /// The word that performs the compilation semantics, if they are special.
    pub compiler: Option<WordId>,
    /// The word `( x addr -- )` that `to` uses.
    pub setter: Option<WordId>,
    /// The word `( xt -- )` that `compile,` uses.
    pub optimiser: Option<WordId>,
    /// The word whose help also serves this one.
    pub documented_by: Option<WordId>,
    pub wordlist: Wordlist,
    pub immediate: bool,
    pub compile_only: bool,
    pub hidden: bool,
    pub author: Author,
    /// Whether only bundled source finds it, because the program had a word of its name first.
    pub yields: bool,
    /// Whether it stands in for the next colon definition of its name.
    pub is_forward: bool,
    /// Where the program has a copy of its name on the heap, or 0.
    pub name_copy: Cell,
    pub name_length: u8,
    name_start: u32,
    generation: u32,
    /// The next older word of its word list.
    older: u32,
}

impl Word {
    /// Whether bundled source or Rust defined it.
    pub fn is_bundled(&self) -> bool {
        self.author != Author::Program
    }

    /// Whether compiling it takes nothing but a call of it, as for most words.
    #[inline(always)]
    pub fn compiles_as_call(&self) -> bool {
        let is_special = self.immediate || self.compiler.is_some() || self.optimiser.is_some();
        !is_special && !matches!(self.kind, Kind::Dormant | Kind::Alias(_))
    }

    /// The cell that holds what it runs, if it is a deferred word.
    #[inline(always)]
    pub fn action_cell(&self) -> Option<Cell> {
        (self.kind == Kind::Deferred).then_some(self.body)
    }

    /// A primitive without a name trusts its operand, so only the compiler may use it.
    pub fn has_token(&self) -> bool {
        self.name_length > 0 || !matches!(self.kind, Kind::Primitive(_))
    }
}

struct WordlistInfo {
    case_sensitive: bool,
    /// How many words there were when it was made.
    birth: usize,
    /// The word that `vocabulary` made for it.
    name: Option<WordId>,
    newest: u32,
}

/// Whose source is being read. Each finds only its own words and those of the kinds before it, so that no later
/// definition can break it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Author {
    System,
    Library,
    Program,
}

/// Headers and room for names that are kept for the helpers of dormant words. Being older than all that a program
/// defines, they are safe from its markers.
const SPARE_WORDS: usize = 1024;
const SPARE_NAME_BYTES: usize = 1 << 14;

/// Built-in words with names that an earlier release left to programs. A program's own word of such a name is
/// found first, wherever it is in the search order.
const LATECOMERS: &str = "edit where reload popcount sign-extend bunzip2 unlz4 unlzma unxz unzstd \
    break: break\" lib-error callback# c-callback-thread save-c-prefix-line";

pub struct Dictionary {
    latecomers: Vec<WordId>,
    words: Vec<Word>,
    /// Also the most word lists.
    most_words: usize,
    names: Vec<u8>,
    /// By the hash of word list and name.
    by_name: NameIndex,
    wordlists: Vec<WordlistInfo>,
    generation: u32,
    /// The words that were made as deferred ones, oldest first.
    pub deferred: Vec<WordId>,
    /// Searched from the end.
    pub order: Vec<Wordlist>,
    pub current: Wordlist,
    /// The word that `does>` and `immediate` change.
    pub latest: WordId,
    /// How many words the system itself defined.
    pub built_in: usize,
    pub author: Author,
    spare_words: std::ops::Range<u32>,
    spare_names: std::ops::Range<usize>,
    /// Whether new words are those of a dormant file.
    pub is_waking: bool,
    pub has_forwards: bool,
}

fn hash_in(name_hash: u32, wordlist: Wordlist) -> u32 {
    let hash = name_hash ^ wordlist.0.wrapping_mul(0x9e37_79b9);
    hash ^ hash >> 15
}

impl Dictionary {
    pub(super) fn new(most_words: usize) -> Self {
        Dictionary {
            most_words: most_words.min(1 << INDEX_BITS),
            words: crate::host::mapping::vec_for_boot(1900 + SPARE_WORDS),
            names: Vec::with_capacity(1 << 15),
            by_name: NameIndex::new(),
            wordlists: [false, false, false, true]
                .map(|case_sensitive| WordlistInfo {
                    case_sensitive,
                    birth: 0,
                    name: None,
                    newest: END_OF_CHAIN,
                })
                .into(),
            latecomers: Vec::new(),
            generation: 0,
            deferred: Vec::new(),
            order: vec![Wordlist::ROOT, Wordlist::FORTH, Wordlist::FORTH],
            current: Wordlist::FORTH,
            latest: WordId(0),
            built_in: 0,
            author: Author::System,
            spare_words: 0..0,
            spare_names: 0..0,
            is_waking: false,
            has_forwards: false,
        }
    }

    #[cfg(feature = "jit")]
    pub fn most_words(&self) -> usize {
        self.most_words
    }

    pub fn count(&self) -> usize {
        self.words.len()
    }

    #[inline]
    pub fn word(&self, id: WordId) -> Outcome<&Word> {
        self.words.get(id.index()).ok_or_else(forgotten)
    }

    pub fn word_mut(&mut self, id: WordId) -> Outcome<&mut Word> {
        self.words.get_mut(id.index()).ok_or_else(forgotten)
    }

    /// The word that an alias stands for; any other word is itself.
    #[inline]
    pub fn resolve(&self, id: WordId) -> WordId {
        match self.words.get(id.index()) {
            Some(Word {
                kind: Kind::Alias(target),
                ..
            }) => *target,
            _ => id,
        }
    }

    /// Empty for a word without a name.
    #[inline]
    pub fn name(&self, id: WordId) -> &[u8] {
        self.words.get(id.index()).map_or(&[], |word| {
            &self.names[word.name_start as usize..][..word.name_length.into()]
        })
    }

    pub fn name_text(&self, id: WordId) -> String {
        String::from_utf8_lossy(self.name(id)).into_owned()
    }

    /// A word's execution token, which is also its name token.
    #[inline]
    pub fn token(&self, id: WordId) -> Cell {
        let generation = self.words.get(id.index()).map_or(0, |word| word.generation);
        TOKEN_BASE + (Cell::from(generation) << INDEX_BITS) + Cell::from(id.0)
    }

    #[inline]
    pub fn identify(&self, token: Cell) -> Outcome<WordId> {
        match self.named_by(token) {
            Some(_) => Ok(WordId::of_token(token)),
            None => Err(not_a_token(token)),
        }
    }

    #[inline]
    pub fn named_by(&self, token: Cell) -> Option<&Word> {
        let id = WordId::of_token(token);
        self.words
            .get(id.index())
            .filter(|word| word.has_token() && self.token(id) == token)
    }

    /// The word that a token runs, which for an alias is another.
    #[inline(always)]
    pub fn run_by(&self, token: Cell) -> Option<&Word> {
        match self.named_by(token)? {
            Word {
                kind: Kind::Alias(target),
                ..
            } => self.words.get(target.index()),
            word => Some(word),
        }
    }

    /// Adds a word to the compilation word list. One with an empty name is in none.
    pub fn add(&mut self, name: &[u8], kind: Kind, body: Cell, place: Place) -> Outcome<WordId> {
        let Ok(name_length) = u8::try_from(name.len()) else {
            let message = format!(
                "a name may have {LONGEST_NAME} bytes, but this one has {}",
                name.len()
            );
            return Err(Throw::new(throw::NAME_TOO_LONG, message));
        };
        let namesake = (self.author == Author::Library || self.is_waking)
            .then(|| self.find_for(name, self.current, Author::Program));
        let namesake = namesake.flatten().map(|id| &self.words[id.index()]);
        let word = Word {
            kind,
            body,
            place,
            compiler: None,
            setter: None,
            optimiser: None,
            documented_by: None,
            wordlist: self.current,
            immediate: false,
            compile_only: false,
            hidden: kind == Kind::Unfinished,
            author: self.author,
            yields: self.author == Author::Library
                && namesake.is_some_and(|word| !word.is_bundled()),
            is_forward: false,
            name_copy: 0,
            name_length,
            name_start: self.names.len() as u32,
            generation: self.generation,
            older: END_OF_CHAIN,
        };
        let id = if self.is_waking {
            self.fill_reserved(name, word)?
        } else {
            self.append(name, word)?
        };
        if kind == Kind::Deferred {
            self.deferred
                .insert(self.deferred.partition_point(|&older| older < id), id);
        }
        Ok(id)
    }

    fn append(&mut self, name: &[u8], word: Word) -> Outcome<WordId> {
        if self.words.len() >= self.most_words {
            return Err(Throw::new(
                throw::DICTIONARY_OVERFLOW,
                format!("too many words: {}", self.words.len()),
            ));
        }
        let id = WordId(self.words.len() as u32);
        self.words.push(word);
        self.names.extend_from_slice(name);
        self.link(id);
        Ok(id)
    }

    /// Puts a word of a dormant file in the header that has stood for it, or else in a spare one.
    fn fill_reserved(&mut self, name: &[u8], word: Word) -> Outcome<WordId> {
        if let Some(id) = self.find_in(name, self.current) {
            let Word {
                name_start,
                generation,
                older,
                kind,
                ..
            } = self.words[id.index()];
            if kind == Kind::Dormant {
                self.words[id.index()] = Word {
                    name_start,
                    generation,
                    older,
                    ..word
                };
                return Ok(id);
            }
        }
        let name_start = self.spare_names.start;
        let id = self
            .spare_words
            .next()
            .filter(|_| name.len() <= self.spare_names.len())
            .map(WordId);
        let id = id.ok_or_else(|| {
            Throw::new(
                throw::DICTIONARY_OVERFLOW,
                "too many helpers of built-in words",
            )
        })?;
        self.spare_names.start += name.len();
        self.names[name_start..][..name.len()].copy_from_slice(name);
        self.words[id.index()] = Word {
            name_start: name_start as u32,
            ..word
        };
        self.link(id);
        Ok(id)
    }

    /// Ends the built-in words.
    pub fn seal(&mut self) {
        let spare = Word {
            kind: Kind::Unfinished,
            hidden: true,
            name_length: 0,
            ..self.words[0].clone()
        };
        self.spare_words = self.words.len() as u32..(self.words.len() + SPARE_WORDS) as u32;
        self.spare_names = self.names.len()..self.names.len() + SPARE_NAME_BYTES;
        self.words.resize(self.spare_words.end as usize, spare);
        self.names.resize(self.spare_names.end, 0);
        let find = |name: &str| self.find_in(name.as_bytes(), Wordlist::FORTH);
        self.latecomers = LATECOMERS.split(' ').filter_map(find).collect();
        (self.built_in, self.author) = (self.words.len(), Author::Program);
    }

    /// Makes a word with a name findable, and puts it in its word list, which goes from newer words to older ones.
    fn link(&mut self, id: WordId) {
        let Word {
            wordlist,
            name_length: 1..,
            ..
        } = self.words[id.index()]
        else {
            return;
        };
        self.by_name
            .insert(id, hash_in(hash_name(self.name(id)), wordlist));
        let Some(list) = self.wordlists.get_mut(wordlist.0 as usize) else {
            return;
        };
        let (mut newer, mut older) = (None, list.newest);
        while older != END_OF_CHAIN && older > id.0 {
            (newer, older) = (Some(older), self.words[older as usize].older);
        }
        self.words[id.index()].older = older;
        *newer.map_or(&mut list.newest, |newer| {
            &mut self.words[newer as usize].older
        }) = id.0;
    }

    #[inline(always)]
    fn probe(
        &self,
        name: &[u8],
        name_hash: u32,
        wordlist: Wordlist,
        reader: Author,
    ) -> Option<WordId> {
        let is_exact = || {
            self.wordlists
                .get(wordlist.0 as usize)
                .is_some_and(|list| list.case_sensitive)
        };
        for id in self.by_name.candidates(hash_in(name_hash, wordlist)) {
            let word = &self.words[id.index()];
            let known = &self.names[word.name_start as usize..][..word.name_length.into()];
            let is_visible = !word.hidden
                && word.author <= reader
                && !(word.yields && reader == Author::Program);
            if word.wordlist == wordlist
                && is_visible
                && (is_same(known, name) || known.eq_ignore_ascii_case(name) && !is_exact())
            {
                return Some(id);
            }
        }
        None
    }

    /// Looks a name up as source of that kind would.
    pub fn find_for(&self, name: &[u8], wordlist: Wordlist, reader: Author) -> Option<WordId> {
        self.probe(name, hash_name(name), wordlist, reader)
    }

    pub fn find_in(&self, name: &[u8], wordlist: Wordlist) -> Option<WordId> {
        self.find_for(name, wordlist, self.author)
    }

    #[inline]
    pub fn find(&self, name: &[u8]) -> Option<WordId> {
        let (hash, mut searched) = (hash_name(name), None);
        for &wordlist in self.order.iter().rev() {
            // The usual order has `Forth` twice.
            if searched.replace(wordlist) != Some(wordlist)
                && let Some(id) = self.probe(name, hash, wordlist, self.author)
            {
                let is_latecomer = id.index() < self.built_in && self.latecomers.contains(&id);
                return Some(if is_latecomer {
                    self.own_namesake(name).unwrap_or(id)
                } else {
                    id
                });
            }
        }
        None
    }

    #[cold]
    fn own_namesake(&self, name: &[u8]) -> Option<WordId> {
        let mut found = self
            .order
            .iter()
            .rev()
            .filter_map(|&list| self.find_in(name, list));
        found.find(|id| !self.words[id.index()].is_bundled())
    }

    /// The words of a word list, newest first: all of them, or those that are older than one of them.
    pub fn words_in(
        &self,
        wordlist: Wordlist,
        after: Option<WordId>,
    ) -> impl Iterator<Item = WordId> {
        let first = match after {
            Some(word) => self
                .words
                .get(word.index())
                .filter(|word| word.wordlist == wordlist)
                .map(|word| word.older),
            None => self
                .wordlists
                .get(wordlist.0 as usize)
                .map(|list| list.newest),
        };
        let exists = |index: &u32| (*index as usize) < self.words.len();
        let chain = std::iter::successors(first.filter(exists), move |&index| {
            Some(self.words[index as usize].older).filter(exists)
        });
        chain
            .filter(|&index| {
                !self.words[index as usize].hidden && !self.words[index as usize].yields
            })
            .map(WordId)
    }

    /// The words that the search order finds, newest first.
    pub fn visible(&self) -> impl Iterator<Item = WordId> {
        (0..self.words.len() as u32)
            .rev()
            .map(WordId)
            .filter(|&id| self.find(self.name(id)) == Some(id))
    }

    pub fn new_wordlist(&mut self, case_sensitive: bool) -> Outcome<Wordlist> {
        if self.wordlists.len() >= self.most_words {
            return Err(Throw::new(
                throw::DICTIONARY_OVERFLOW,
                "too many word lists",
            ));
        }
        let birth = if self.is_waking { 0 } else { self.words.len() };
        self.wordlists.push(WordlistInfo {
            case_sensitive,
            birth,
            name: None,
            newest: END_OF_CHAIN,
        });
        Ok(Wordlist(self.wordlists.len() as u32 - 1))
    }

    /// The word list that was made after so many others.
    pub fn nth_wordlist(&self, index: usize) -> Option<Wordlist> {
        (index < self.wordlists.len()).then_some(Wordlist(index as u32))
    }

    /// Sets the search order, or leaves it as it is if one of these is no word list.
    pub fn set_order(&mut self, ids: &[Cell]) -> Outcome {
        ids.iter().try_for_each(|&id| self.wordlist(id).map(drop))?;
        self.order.clear();
        self.order
            .extend(ids.iter().map(|id| Wordlist((id - WORDLIST_BASE) as u32)));
        Ok(())
    }

    #[inline]
    pub fn wordlist(&self, id: Cell) -> Outcome<Wordlist> {
        match id.wrapping_sub(WORDLIST_BASE) as u64 {
            index if index < self.wordlists.len() as u64 => Ok(Wordlist(index as u32)),
            _ => Err(Throw::new(
                throw::INVALID_ADDRESS,
                format!("{id} is not a word list"),
            )),
        }
    }

    pub fn wordlist_name(&mut self, id: Cell) -> Outcome<&mut Option<WordId>> {
        self.wordlist(id)
            .map(|wordlist| &mut self.wordlists[wordlist.0 as usize].name)
    }

    /// Makes `first` and all later words and word lists impossible to find. Their code still runs.
    pub fn hide_from(&mut self, first: WordId) {
        self.words
            .iter_mut()
            .skip(first.index())
            .for_each(|word| word.hidden = true);
        while self
            .wordlists
            .pop_if(|list| list.birth > first.index())
            .is_some()
        {}
        let count = self.wordlists.len() as u32;
        self.order.retain(|wordlist| wordlist.0 < count);
        if self.current.0 >= count {
            self.current = Wordlist::FORTH;
        }
        self.latest = WordId(first.0.saturating_sub(1));
    }

    /// Removes `first` and all later words.
    pub fn truncate(&mut self, first: WordId) {
        self.by_name.truncate(first);
        while self.words.len() > first.index() {
            let Some(word) = self.words.pop() else { break };
            if word.name_length > 0 {
                let list = self
                    .wordlists
                    .get_mut(word.wordlist.0 as usize)
                    .filter(|list| list.newest as usize == self.words.len());
                list.into_iter().for_each(|list| list.newest = word.older);
            }
            self.names.truncate(word.name_start as usize);
        }
        while self.deferred.pop_if(|word| *word >= first).is_some() {}
        self.generation = self.generation.wrapping_add(1);
    }
}

#[cold]
pub fn not_a_token(token: Cell) -> Throw {
    let reason = if token >= TOKEN_BASE && token >> 56 == 0 {
        ", or its word was forgotten"
    } else {
        ""
    };
    Throw::new(
        throw::INVALID_ADDRESS,
        format!("{token} is not an execution token{reason}"),
    )
}

#[cold]
fn forgotten() -> Throw {
    Throw::new(
        throw::INVALID_ADDRESS,
        "this code uses a word that was forgotten",
    )
}
