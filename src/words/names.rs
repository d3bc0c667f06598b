//! Words that look at the dictionary: names, word lists and the search order.

use crate::machine::dictionary::{Author, Dictionary, Kind, LONGEST_ORDER, Word, WordId};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Variable, flag};
use crate::text::System;

#[inline]
fn header(dictionary: &Dictionary, token: Cell) -> Outcome<&Word> {
    dictionary.word(dictionary.identify(token)?)
}

/// The word that a token runs, which for an alias is another.
#[inline]
fn resolved(dictionary: &Dictionary, token: Cell) -> Outcome<WordId> {
    Ok(dictionary.resolve(dictionary.identify(token)?))
}

/// The token of the word to run in place of compiling this one, or 0.
fn compiler_of(dictionary: &Dictionary, token: Cell) -> Outcome<Cell> {
    let word = header(dictionary, token)?;
    let action = if word.immediate {
        Some(WordId::of_token(token))
    } else {
        word.compiler
    };
    Ok(action.map_or(0, |action| dictionary.token(dictionary.resolve(action))))
}

/// The body of the word that a token names, if that has one of its own, else 0.
fn plain_body(dictionary: &Dictionary, token: Cell) -> Cell {
    let has_body =
        |word: &&Word| matches!(word.kind, Kind::Created | Kind::Does(_) | Kind::Deferred);
    dictionary
        .named_by(token)
        .filter(has_body)
        .map_or(0, |word| word.body)
}

/// The next older word in a word list, or 0, and whether it is dormant. After 0 comes the newest.
#[inline]
fn older(dictionary: &Dictionary, token: Cell, wordlist: Cell) -> Outcome<(Cell, Cell)> {
    let after = (token != 0).then(|| WordId::of_token(token));
    let Some(word) = dictionary
        .words_in(dictionary.wordlist(wordlist)?, after)
        .next()
    else {
        return Ok((0, 0));
    };
    Ok((
        dictionary.token(word),
        flag(dictionary.word(word)?.kind == Kind::Dormant),
    ))
}

fn find_name_in(f: &mut System, address: Cell, length: Cell, wordlist: Cell) -> Outcome<Cell> {
    let name = f.memory.bytes(address, length)?;
    awake_token(
        f,
        f.dictionary.find_in(name, f.dictionary.wordlist(wordlist)?),
    )
}

fn token_or_zero(f: &System, word: Option<WordId>) -> Cell {
    word.map_or(0, |word| f.dictionary.token(word))
}

fn awake_token(f: &mut System, word: Option<WordId>) -> Outcome<Cell> {
    word.map(|word| f.found(word))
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
    let stack = f.machine.stack();
    let rest = stack.len().checked_sub(count as usize);
    let rest =
        rest.ok_or_else(|| Throw::underflow(throw::STACK_UNDERFLOW, count as u64, stack.len()))?;
    f.machine
        .dictionary
        .set_order(&f.machine.memory.registers().data.cells()[rest..])?;
    f.memory.registers_mut().data.rewind(rest);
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
    "Programming-Tools" {
        /// A word's name.
        "name>string" (nt -- c_addr u) |m| { let (c_addr, u) = m.name_string(m.dictionary.identify(nt)?)?; }
    }
    "Gforth" {
        /// The execution token of a word.
        "name>int" (nt -- xt) |m| { let xt = m.dictionary.token(resolved(&m.dictionary, nt)?); }
        /// True if the word cannot be interpreted.
        "compile-only?" (nt -- f) |m| { let f = flag(header(&m.dictionary, nt)?.compile_only); }
        /// True if the word runs even while compiling.
        "immediate?" (nt -- f) |m| { let f = flag(header(&m.dictionary, nt)?.immediate); }
        /// The name token of the word with this execution token, or 0 if it has no name or is no word.
        ">name" (xt -- nt) |m| { let nt = xt & flag(m.dictionary.named_by(xt).is_some_and(|word| word.name_length > 0)); }
        /// The execution token of the latest word.
        "latestxt" (-- xt) |m| { let xt = m.dictionary.token(m.dictionary.latest); }
        /// Find a name in one word list. Gives 0 if it is not there.
        "find-name-in" (c_addr u wid -- nt) "( c-addr u wid -- nt|0 )" { let nt = find_name_in(f, c_addr, u, wid)?; }
        /// Find a name in the search order. Gives 0 if it is not there.
        "find-name" (c_addr u -- nt) { let nt = awake_token(f, f.dictionary.find(f.memory.bytes(c_addr, u)?))?; }
        /// Make a word list in which case matters.
        "table" (-- wid) { let wid = f.dictionary.new_wordlist(true)?.id(); }
    }
    "Internal" {
        /// True if `x` is the token of a deferred word.
        "(deferred?)" (x -- deferred) |m| { let deferred = flag(m.dictionary.run_by(x).and_then(Word::action_cell).is_some()); }
        /// The address of the data of a word that `create` or `defer` has made, else 0.
        "(body?)" (x -- addr) |m| { let addr = plain_body(&m.dictionary, x); }
        /// What to run in place of compiling a word, or 0.
        "(compiler)" (nt -- xt) |m| { let xt = compiler_of(&m.dictionary, nt)?; }
        /// Set the search order to `n` word lists.
        "(set-order)" (n --) "( widn .. wid1 n -- )" { set_order(f, n)?; }
        /// Take a word list out of the search order if a throw ends the present source; for 0, none.
        "(guard-order)" (wid --) { f.input.current.guarded = (wid != 0).then(|| f.dictionary.wordlist(wid)).transpose()?; }
        /// Make the latest word the name of a word list.
        "(name-wordlist)" (wid --) { *f.dictionary.wordlist_name(wid)? = Some(f.dictionary.latest); }
        /// The name of a word list, or 0.
        "(wordlist-name)" (wid -- nt) { let name = *f.dictionary.wordlist_name(wid)?; let nt = token_or_zero(f, name); }
        /// The next older word in a word list, or 0. After 0 comes the newest.
        "(next-older)" (nt1 wid -- nt2 dormant) |m| { let (nt2, dormant) = older(&m.dictionary, nt1, wid)?; }
        /// Compile the file of a dormant word.
        "(wake)" (nt1 -- nt2) { let word = f.dictionary.identify(nt1)?; let nt2 = awake_token(f, Some(word))?; }
        /// The word list that a word is in.
        "(wordlist-of)" (nt -- wid) |m| { let wid = header(&m.dictionary, nt)?.wordlist.id(); }
        /// The word list that was made after `index` others, or 0.
        "(nth-wordlist)" (index -- wid) { let wid = f.dictionary.nth_wordlist(index as usize).map_or(0, |list| list.id()); }
        /// True while a bundled library is loading.
        "(library?)" (-- loading) { let loading = flag(f.dictionary.author == Author::Library); }
        /// True if `x` is the token of a word.
        "(word?)" (x -- valid) |m| { let valid = flag(m.dictionary.named_by(x).is_some()); }
        /// From now on, let `(context)` and `(current)` stand for the search order.
        "(mirror-order)" (--) { f.order_mirror.get_or_insert([Variable::Context, Variable::Current].map(|variable| f.machine.get(variable))); }
        /// The token that interpreting a word runs. Throws if there is none.
        "(interpreter)" (nt -- xt) { let xt = f.dictionary.token(f.dictionary.resolve(f.interpretation_action(f.dictionary.identify(nt)?)?)); }
    }
}
