//! The compiler's words, from which the bundled source builds control structures and defining words.

use crate::engine::primitives::Op;
use crate::machine::dictionary::{Kind, WordId};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Variable, flag};
use crate::text::System;
use crate::text::compiler::LocalKind;
use crate::text::literal::Literal;

/// The item of a small table that the bundled source names by number.
fn choice<T: Copy>(table: &[T], number: Cell) -> Outcome<T> {
    table.get(number as usize).copied().ok_or_else(|| throw::INVALID_ARGUMENT.into())
}

const BRANCHES: [Op; 4] = [Op::Branch, Op::If, Op::Loop, Op::PlusLoop];
const LOCALS: [LocalKind; 5] =
    [LocalKind::Cell, LocalKind::Double, LocalKind::Float, LocalKind::Token, LocalKind::Character];

fn end_definition(f: &mut System, colon_sys: Cell) -> Outcome {
    if f.compiler.owner().is_some_and(|owner| {
        f.dictionary.word(owner).is_ok_and(|word| word.documented_by.is_some()) && f.dictionary.name(owner).is_empty()
    }) {
        return Err(Throw::of_word(throw::CONTROL_MISMATCH, "came before the `;]` of a quotation"));
    }
    let (_, owner) = f.close_definition(colon_sys)?;
    f.dictionary.word_mut(owner)?.hidden = false;
    f.set(Variable::State, 0);
    Ok(())
}

/// Begins the code that the latest word, or each word that the open definition makes, will run.
fn does(f: &mut System) -> Outcome<Cell> {
    let action = f.define_part()?;
    if !f.compiler.is_open() {
        f.set_does(action)?;
        return f.open_definition(action, f.dictionary.latest);
    }
    f.compile_cell(f.dictionary.token(action))?;
    f.compile_internal("(does)")?;
    let colon_sys = f.pop()?;
    let state = f.get(Variable::State);
    let (_, owner) = f.close_definition(colon_sys)?;
    f.open_definition(action, owner).inspect(|_| f.set(Variable::State, state))
}

fn postpone(f: &mut System) -> Outcome {
    let name = f.require_name()?;
    match f.dictionary.find(&f.line()[name.clone()]) {
        Some(word) => f.postpone_word(word),
        None => f.literal(name).and_then(|literal| f.postpone_literal(literal)),
    }
}

/// Adds a word that does what `target` does. As a synonym, it also compiles as `target` does.
fn alias(f: &mut System, target: WordId, is_synonym: bool) -> Outcome {
    let model = f.dictionary.word(target)?;
    let traits = (model.immediate, model.compile_only, model.compiler);
    let word = f.define_parsed(Kind::Alias(f.dictionary.resolve(target)))?;
    if is_synonym {
        let header = f.dictionary.word_mut(word)?;
        (header.immediate, header.compile_only, header.compiler) = traits;
    }
    Ok(())
}

fn synonym(f: &mut System) -> Outcome {
    let name = f.require_name()?;
    let (name, target) = (f.line()[name].to_vec(), f.parse_word()?);
    f.compiler.next_name = Some(name);
    alias(f, target, true)
}

fn setter(f: &System, word: WordId) -> Outcome<WordId> {
    let refusal = || {
        Throw::of_word(
            throw::INVALID_NAME,
            format!("cannot change `{}`: it is no value or deferred word", f.display_name(word)),
        )
    };
    f.dictionary.word(word)?.setter.ok_or_else(refusal)
}

fn latest(f: &mut System) -> Outcome<&mut crate::machine::dictionary::Word> {
    if f.dictionary.latest.index() < f.dictionary.built_in {
        return Err(Throw::of_word(throw::UNSUPPORTED, "needs a definition before it"));
    }
    f.machine.dictionary.word_mut(f.machine.dictionary.latest)
}

words! { f;
    "Core" {
        /// Begin the definition of a word.
        ":" (-- colon_sys) "( \"name\" -- colon-sys )" {
            let word = f.define_parsed(Kind::Unfinished)?;
            let colon_sys = f.open_definition(word, word)?;
        }
        /// Begin a definition that has no name, only an execution token.
        ":noname" (-- xt colon_sys) {
            let word = f.define(b"", Kind::Unfinished)?;
            let (xt, colon_sys) = (f.dictionary.token(word), f.open_definition(word, word)?);
        }
        /// End a definition.
        ";" (colon_sys --) immediate compile_only { end_definition(f, colon_sys)?; }
        /// Define a word that pushes the address of the data space after it.
        "create" (--) "\"name\" --" { f.create(Kind::Created)?; }
        /// Define a word that pushes `x`.
        "constant" (x --) "( x \"name\" -- )" { f.create(Kind::Constant(x))?; f.comma(x)?; }
        /// Make the word just created run the code that follows, with the address of its data on the stack.
        "does>" (-- colon_sys) "( colon-sys1 -- colon-sys2 )" immediate { let colon_sys = does(f)?; }
        /// Make the latest word run even while compiling.
        "immediate" (--) { latest(f)?.immediate = true; }
        /// Compile a call of the definition being compiled.
        "recurse" (--) immediate compile_only { f.compile_recursion()?; }
        /// Compile what compiling the next word or literal would do.
        "postpone" (--) "\"name\" --" immediate compile_only { postpone(f)?; }
    }
    "Programming-Tools" {
        /// Define `new` to mean exactly what `old` does.
        "synonym" (--) "\"new\" \"old\" --" { synonym(f)?; }
    }
    "Gforth" {
        /// Define a word that runs `xt`.
        "alias" (xt --) "( xt \"name\" -- )" { alias(f, f.word_of(xt)?, false)?; }
        /// Make interpreting the latest word an error.
        "compile-only" (--) { latest(f)?.compile_only = true; }
        /// Let the definition being compiled find itself by name.
        "recursive" (--) immediate compile_only { let word = f.compiler.owner().ok_or(throw::COMPILE_ONLY)?; f.dictionary.word_mut(word)?.hidden = false; }
        /// Begin a nameless definition, also inside another.
        "[:" (-- quotation_sys) immediate { let word = f.define_part()?; let quotation_sys = f.open_definition(word, word)?; }
        /// End a nameless definition, and give or compile its execution token.
        ";]" (quotation_sys --) "( quotation-sys -- xt )" immediate compile_only {
            if f.compiler.owner().is_some_and(|owner| !f.dictionary.name(owner).is_empty()) { return Err(Throw::of_word(throw::CONTROL_MISMATCH, "has no `[:` to match")); }
            let (_, word) = f.close_definition(quotation_sys)?;
            let xt = f.dictionary.token(word);
            if f.is_compiling() { f.compile_cell(xt)? } else { f.push(xt)? }
        }
        /// The execution token of the latest word.
        "latestxt" (-- xt) { let xt = f.dictionary.token(f.dictionary.latest); }
        /// Give the next word that is defined this name, instead of one from the input.
        "nextname" (c_addr u --) { f.compiler.next_name = Some(f.memory.bytes(c_addr, u)?.iter().take(1 << 16).copied().collect()); }
    }
    "Internal" {
        /// Compile a use of a word.
        "(compile,)" (xt --) { f.compile_word(f.word_of(xt)?)?; }
        /// Compile a cell.
        "(literal)" (x --) { f.compile_cell(x)?; }
        /// Compile a float.
        "(fliteral)" (--) { let r = f.pop_float()?; f.compile_literal(Literal::Float(r))?; }
        /// Compile a copy of a string.
        "(sliteral)" (c_addr u --) { f.memory.bytes(c_addr, u)?; f.allot(u)?; f.allot(-u)?; f.compile_literal(Literal::String(f.memory.bytes(c_addr, u)?.to_vec()))?; }
        /// Compile a branch forwards: 0 always, 1 on a false flag.
        "(>mark)" (branch -- orig) { let orig = f.mark_forward(choice(&BRANCHES, branch)?)?; }
        /// Make a forward branch lead here.
        "(>resolve)" (orig --) { f.resolve_forward(orig)?; }
        /// Mark the target of a backward branch.
        "(<mark)" (-- dest) { let dest = f.mark_backward()?; }
        /// Compile a branch backwards: as for `(>mark)`, or 2 for `loop` and 3 for `+loop`.
        "(<resolve)" (dest branch --) { f.resolve_backward(dest, choice(&BRANCHES, branch)?)?; }
        /// Keep a forward branch for the end of the innermost loop.
        "(>leave)" (orig --) { f.defer_leave(orig)?; }
        /// Make the kept branches of a loop lead here.
        "(leaves>)" (dest --) { f.resolve_leaves(dest)?; }
        /// Make the latest word run a colon definition, with its body's address.
        "(does)" (xt --) { f.set_does(f.word_of(xt)?)?; }
        /// Define a word that runs the token in its body, which is yet to be laid down.
        "(defer)" (--) { f.create(Kind::Deferred)?; }
        /// The bodies of all deferred words.
        "(deferred)" (-- n) "-- addr1 .. addrn" {
            let words = f.dictionary.deferred.iter().filter_map(|&word| f.dictionary.word(word).ok());
            let bodies: Vec<Cell> = words.filter(|word| word.kind == Kind::Deferred && !word.hidden).map(|word| word.body).collect();
            bodies.iter().try_for_each(|&body| f.push(body))?;
            let n = bodies.len() as Cell;
        }
        /// True if `x` is the token of a deferred word.
        "(deferred?)" (x -- deferred) {
            let deferred = flag(f.word_of(x).and_then(|word| f.dictionary.word(word)).is_ok_and(|word| word.kind == Kind::Deferred));
        }
        /// True if `x` is the token of `xt` or of a newer word.
        "(from?)" (x xt -- newer) { let first = f.dictionary.identify(xt)?; let newer = flag(f.dictionary.identify(x).is_ok_and(|word| word >= first)); }
        /// Set what compiling the latest word runs.
        "(set-compiler)" (xt --) { let word = f.word_of(xt)?; latest(f)?.compiler = Some(word); }
        /// Set how `to` changes the latest word: with `xt ( x body -- )`.
        "(set-setter)" (xt --) { let word = f.word_of(xt)?; latest(f)?.setter = Some(word); }
        /// How `to` changes a word.
        "(setter)" (xt1 -- xt2) { let xt2 = f.dictionary.token(setter(f, f.word_of(xt1)?)?); }
        /// Let the latest word share the help of another.
        "(like)" (xt --) { let word = f.dictionary.identify(xt)?; latest(f)?.documented_by = Some(word); }
        /// Declare a local: 0 a cell, 1 a double, 2 a float, 3 a token to execute, 4 a character.
        "(declare-local)" (c_addr u kind --) { let name = f.text(c_addr, u.min(1 << 16))?; f.declare_local(name.as_bytes(), choice(&LOCALS, kind)?)?; }
        /// If the name is that of a local, compile `to` for it, or `+to` if `adds`.
        "(to-local)" (c_addr u adds -- found) {
            let local = f.compiler.find_local(f.memory.bytes(c_addr, u)?);
            local.map(|local| if adds != 0 { f.compile_add_to_local(local) } else { f.compile_to_local(local) }).transpose()?;
            let found = flag(local.is_some());
        }
        /// Remove a word and all later ones, and set `here`.
        "(forget)" (xt addr --) { f.forget(f.dictionary.identify(xt)?, addr)?; }
    }
}
