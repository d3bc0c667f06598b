//! The table through which native code calls words and executes tokens.
//!
//! A program may have a great many variables, deferred words and children of `does>`, so each of those kinds shares
//! one function here.

use std::io;

use crate::engine::border::Data;
use crate::engine::primitives::Op;
use crate::host::mapping::Mapping;
use crate::machine::dictionary::{Kind, Word, WordId};
use crate::machine::{Cell, Machine};
use crate::native::layout::{Callable, Layout, Services, SharedCode};
use crate::native::shape::has_own_frame;

/// Deferred words may lead to each other without end, and only threaded code looks for an interrupt on the way.
const LONGEST_CHAIN: usize = 1 << 10;

type Code = unsafe extern "C" fn(*mut Cell, *mut Cell, Cell, *const Callable) -> Data;

pub struct Callables {
    /// Owns the table.
    _mapping: Mapping,
    /// Boxed, since the entries of deferred words point at it.
    pub layout: Box<Layout>,
    /// One more than the highest index that has been used.
    horizon: u32,
}

/// # Safety
/// For each function here: native code must pass its own stacks and a filled entry, with the token just popped.
#[inline(always)]
unsafe fn call(sp: *mut Cell, rp: *mut Cell, top: Cell, callable: *const Callable) -> Data {
    // SAFETY: a filled entry has code of this type.
    unsafe { std::mem::transmute::<usize, Code>((*callable).code)(sp, rp, top, callable) }
}

#[inline(always)]
unsafe fn push(sp: *mut Cell, top: Cell, x: Cell) -> Data {
    // SAFETY: see `call`. The cell takes the place of the token.
    unsafe {
        sp.write(top);
        Data {
            sp: sp.add(1),
            top: x,
        }
    }
}

unsafe extern "C" fn push_link(
    sp: *mut Cell,
    _: *mut Cell,
    top: Cell,
    word: *const Callable,
) -> Data {
    // SAFETY: see `call`.
    unsafe { push(sp, top, (*word).link as Cell) }
}

unsafe extern "C" fn call_link(
    sp: *mut Cell,
    rp: *mut Cell,
    top: Cell,
    word: *const Callable,
) -> Data {
    // SAFETY: see `call`. The link is an entry that has code.
    unsafe { call(sp, rp, top, std::ptr::with_exposed_provenance((*word).link)) }
}

unsafe extern "C" fn call_child(
    sp: *mut Cell,
    rp: *mut Cell,
    top: Cell,
    word: *const Callable,
) -> Data {
    // SAFETY: see `call`.
    unsafe {
        let data = push(sp, top, (*word).body);
        call_link(data.sp, rp, data.top, word)
    }
}

unsafe extern "C" fn call_deferred(
    sp: *mut Cell,
    rp: *mut Cell,
    top: Cell,
    mut word: *const Callable,
) -> Data {
    // SAFETY: see `call`. The link is the layout, the body lies in flat memory, and the mask fits the table.
    unsafe {
        let layout: &Layout = &*std::ptr::with_exposed_provenance((*word).link);
        for _ in 0..LONGEST_CHAIN {
            let cell =
                std::ptr::with_exposed_provenance::<Cell>((layout.memory + (*word).body) as usize);
            let token = cell.read_unaligned();
            let address = layout.callable(WordId((token & layout.index_mask) as u32));
            let action = std::ptr::with_exposed_provenance::<Callable>(address);
            if (*action).token != token {
                break;
            }
            if (*action).code != (*word).code {
                return call(sp, rp, top, action);
            }
            word = action;
        }
        std::mem::transmute::<usize, Code>(layout.services.call_threaded)(sp, rp, top, word)
    }
}

impl Callables {
    pub fn new(machine: &Machine, services: Services) -> io::Result<Self> {
        let count = machine.dictionary.most_words().next_power_of_two();
        let mapping = Mapping::new((count * size_of::<Callable>()) as u64)?;
        let table = mapping.start().expose_provenance();
        let [constant, child, deferred] =
            [push_link, call_child, call_deferred].map(|code: Code| code as usize);
        let shared = SharedCode {
            constant,
            child,
            deferred,
        };
        let layout = Box::new(Layout::new(
            machine,
            table,
            count as Cell - 1,
            services,
            shared,
        ));
        let mut callables = Callables {
            _mapping: mapping,
            layout,
            horizon: 0,
        };
        callables.clear(WordId(0));
        Ok(callables)
    }

    fn entry(&mut self, word: WordId) -> &mut Callable {
        assert!(Cell::from(word.0) <= self.layout.index_mask);
        // SAFETY: the index was just checked, and native code is not running.
        unsafe { &mut *std::ptr::with_exposed_provenance_mut(self.layout.callable(word)) }
    }

    fn layout_address(&self) -> usize {
        std::ptr::from_ref(&*self.layout).expose_provenance()
    }

    /// Makes an entry one that no token leads to. Code that calls it all the same goes to threaded code.
    fn clear(&mut self, word: WordId) {
        *self.entry(word) = Callable {
            token: !Cell::from(word.0),
            code: self.layout.services.call_threaded,
            body: 0,
            link: self.layout_address(),
        };
    }

    /// The shared code that runs a word, and its link. Nothing for a word that needs code of its own.
    fn shared_code(&mut self, machine: &Machine, word: &Word) -> Option<(usize, usize)> {
        let is_deferred = |word| {
            machine
                .dictionary
                .word(word)
                .is_ok_and(|word| word.kind == Kind::Deferred)
        };
        let shared = self.layout.shared;
        let (code, other) = match word.kind {
            Kind::Constant(x) => return Some((shared.constant, x as usize)),
            Kind::Created => return Some((shared.constant, word.body as usize)),
            Kind::Deferred => return Some((shared.deferred, self.layout_address())),
            Kind::Does(action) => (shared.child, action),
            // A chain of deferred words that led through here would not be seen to be one.
            Kind::Alias(target) if !is_deferred(target) => (call_link as Code as usize, target),
            _ => return None,
        };
        self.fill(machine, other);
        Some((code, self.layout.callable(other)))
    }

    /// Lets a word's token lead to its entry, unless it does so already or must not. Tells whether it has.
    pub fn fill(&mut self, machine: &Machine, word: WordId) -> bool {
        let dictionary = &machine.dictionary;
        if self.entry(word).token == dictionary.token(word) {
            return false;
        }
        self.clear(word);
        self.horizon = self.horizon.max(word.0 + 1);
        let resolved = dictionary.resolve(word);
        let runs_in_caller = Op::ALL
            .get(resolved.index())
            .is_some_and(|&op| !has_own_frame(op));
        let (Ok(header), Ok(target), false) = (
            dictionary.word(word),
            dictionary.word(resolved),
            runs_in_caller,
        ) else {
            return false;
        };
        let shared = self.shared_code(machine, header);
        let entry = self.entry(word);
        (entry.token, entry.body) = (dictionary.token(word), target.body);
        if let Some(shared) = shared {
            (entry.code, entry.link) = shared;
        }
        true
    }

    /// Makes calls of a word that has code of its own lead to that, or without any to threaded code.
    pub fn set_code(&mut self, machine: &Machine, word: WordId, code: Option<usize>) {
        self.fill(machine, word);
        self.entry(word).code = code.unwrap_or(self.layout.services.call_threaded);
    }

    /// Clears the entries of `first` and all later words.
    pub fn forget(&mut self, first: WordId) {
        for word in (first.0..self.horizon).map(WordId) {
            if self.entry(word).code != 0 {
                self.clear(word);
            }
        }
        self.horizon = self.horizon.min(first.0);
    }
}
