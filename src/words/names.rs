//! Words that look at the dictionary: names, word lists and the search order.

use smallvec::SmallVec;

use crate::machine::dictionary::{Author, LONGEST_ORDER, WordId};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Variable, flag};
use crate::text::System;

fn token_or_zero(f: &System, word: Option<WordId>) -> Cell {
    word.map_or(0, |word| f.dictionary.token(word))
}

fn awake_token(f: &mut System, word: Option<WordId>) -> Outcome<Cell> {
    word.map(|word| f.awake(word))
        .transpose()
        .map(|word| token_or_zero(f, word))
}

fn set_order(f: &mut System, count: Cell) -> Outcome {
    if count as u64 > LONGEST_ORDER as u64 {
        return Err(Throw::new(
            throw::ORDER_OVERFLOW,
            format!("the search order holds {LONGEST_ORDER} word lists, not {count}"),
        ));
    }
    let mut order = SmallVec::<[_; 16]>::new();
    for _ in 0..count {
        order.push(f.pop().and_then(|id| f.dictionary.wordlist(id))?);
    }
    f.dictionary.order.clear();
    f.dictionary.order.extend(order.into_iter().rev());
    Ok(())
}

words! { f;
    "Search-Order" {
        /// Make a new, empty word list.
        "wordlist" (-- wid) { let wid = f.dictionary.new_wordlist(false)?.id(); }
        /// The word list that new words go into.
        "get-current" (-- wid) { let wid = f.dictionary.current.id(); }
        /// Set the word list that new words go into.
        "set-current" (wid --) { f.dictionary.current = f.dictionary.wordlist(wid)?; }
        /// The search order. `wid1` is searched first.
        "get-order" (-- n) "( -- widn .. wid1 n )" {
            (0..f.dictionary.order.len()).try_for_each(|index| f.machine.push(f.dictionary.order[index].id()))?;
            let n = f.dictionary.order.len() as Cell;
        }
    }
    "Gforth" {
        /// Find a name in the search order. Gives 0 if it is not there.
        "find-name" (c_addr u -- nt) { let nt = awake_token(f, f.dictionary.find(f.memory.bytes(c_addr, u)?))?; }
        /// Make a word list in which case matters.
        "table" (-- wid) { let wid = f.dictionary.new_wordlist(true)?.id(); }
    }
    "Internal" {
        /// `name>string`, whatever it takes.
        "(name>string)" (nt -- c_addr u) { let (c_addr, u) = f.name_string(f.dictionary.identify(nt)?)?; }
        /// Set the search order to `n` word lists.
        "(set-order)" (n --) "( widn .. wid1 n -- )" { set_order(f, n)?; }
        /// Take a word list out of the search order if a throw ends the present source; for 0, none.
        "(guard-order)" (wid --) { f.input.current.guarded = (wid != 0).then(|| f.dictionary.wordlist(wid)).transpose()?; }
        /// Make the latest word the name of a word list.
        "(name-wordlist)" (wid --) { *f.dictionary.wordlist_name(wid)? = Some(f.dictionary.latest); }
        /// The name of a word list, or 0.
        "(wordlist-name)" (wid -- nt) { let name = *f.dictionary.wordlist_name(wid)?; let nt = token_or_zero(f, name); }
        /// The next older word in a word list, or 0. After 0 comes the newest.
        "(older)" (nt1 wid -- nt2) {
            let older = f.dictionary.words_in(f.dictionary.wordlist(wid)?, (nt1 != 0).then(|| WordId::of_token(nt1))).next();
            let nt2 = awake_token(f, older)?;
        }
        /// `find-name-in`, whatever it takes.
        "(find-name-in)" (c_addr u wid -- nt) {
            let nt = awake_token(f, f.dictionary.find_in(f.memory.bytes(c_addr, u)?, f.dictionary.wordlist(wid)?))?;
        }
        /// The word list that a word is in.
        "(wordlist-of)" (nt -- wid) { let wid = f.dictionary.word(f.dictionary.identify(nt)?)?.wordlist.id(); }
        /// The word list that was made after `index` others, or 0.
        "(nth-wordlist)" (index -- wid) { let wid = f.dictionary.nth_wordlist(index as usize).map_or(0, |list| list.id()); }
        /// True while a bundled library is loading.
        "(library?)" (-- loading) { let loading = flag(f.dictionary.author == Author::Library); }
        /// True if `x` is the token of a word.
        "(word?)" (x -- valid) { let valid = flag(f.dictionary.identify(x).is_ok()); }
        /// From now on, let `(context)` and `(current)` stand for the search order.
        "(mirror-order)" (--) { f.order_mirror.get_or_insert([Variable::Context, Variable::Current].map(|variable| f.machine.get(variable))); }
        /// The token that interpreting a word runs. Throws if there is none.
        "(interpreter)" (nt -- xt) { let xt = f.dictionary.token(f.dictionary.resolve(f.interpretation_action(f.dictionary.identify(nt)?)?)); }
    }
}
