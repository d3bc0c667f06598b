//! The compiler's words, from which the bundled source builds control structures and defining words.

use crate::engine::primitives::Op;
use crate::machine::dictionary::{Kind, WordId};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Variable, flag};
use crate::text::System;
use crate::text::compiler::{Local, LocalKind};
use crate::text::literal::Literal;

/// The item of a small table that the bundled source names by number.
fn choice<T: Copy>(table: &[(&str, T)], number: Cell) -> Outcome<T> {
    table
        .get(number as usize)
        .map(|&(_, item)| item)
        .ok_or_else(|| throw::INVALID_ARGUMENT.into())
}

const BRANCHES: [(&str, Op); 6] = [
    ("always", Op::Branch),
    ("on-false", Op::If),
    ("on-loop", Op::Loop),
    ("on-+loop", Op::PlusLoop),
    ("on-throw", Op::Try),
    ("on-throw-in-token", Op::Catch),
];
const LOCALS: [(&str, LocalKind); 5] = [
    ("cell-local", LocalKind::Cell),
    ("double-local", LocalKind::Double),
    ("float-local", LocalKind::Float),
    ("token-local", LocalKind::Token),
    ("character-local", LocalKind::Character),
];

fn end_definition(f: &mut System, colon_sys: Cell) -> Outcome {
    if f.compiler.owner().is_some_and(|owner| {
        f.dictionary
            .word(owner)
            .is_ok_and(|word| word.documented_by.is_some())
            && f.dictionary.name(owner).is_empty()
    }) {
        return Err(Throw::of_word(
            throw::CONTROL_MISMATCH,
            "came before the `;]` of a quotation",
        ));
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
    f.open_definition(action, owner)
        .inspect(|_| f.set(Variable::State, state))
}

/// Adds a word without a body that is like `model`, and is hidden until `reveal`.
fn create_from(f: &mut System, model: WordId, fetch: WordId) -> Outcome {
    let model = f.dictionary.word(model)?.clone();
    let kind = match model.kind {
        Kind::Constant(_) if f.dictionary.word(fetch)?.kind == Kind::Colon => Kind::Does(fetch),
        Kind::Created | Kind::Does(_) | Kind::Deferred => model.kind,
        _ => {
            return Err(Throw::of_word(
                throw::NOT_CREATED,
                "needs a word that has a body",
            ));
        }
    };
    let word = f.create(kind)?;
    let header = f.dictionary.word_mut(word)?;
    (header.immediate, header.compile_only, header.hidden) =
        (model.immediate, model.compile_only, true);
    (header.compiler, header.setter, header.optimiser) =
        (model.compiler, model.setter, model.optimiser);
    Ok(())
}

/// What `(use-local)` can compile.
type LocalUse = fn(&mut System, Local) -> Outcome;
const LOCAL_USES: [(&str, LocalUse); 6] = [
    ("(local-check)", |_, _| Ok(())),
    ("(local-fetch)", System::compile_local),
    ("(local-store)", System::compile_to_local),
    ("(local-add)", System::compile_add_to_local),
    ("(local-action)", System::compile_action_of_local),
    ("(local-postpone)", System::postpone_local),
];

/// Gives false if the name is no local's.
fn use_local(f: &mut System, address: Cell, length: Cell, how: Cell) -> Outcome<bool> {
    let Some(local) = f.compiler.find_local(f.memory.bytes(address, length)?) else {
        return Ok(false);
    };
    f.record_local_lookup(local);
    choice(&LOCAL_USES, how)?(f, local).map(|()| true)
}

/// The names by which the bundled source chooses from the tables here.
pub fn constants() -> impl Iterator<Item = (&'static str, Cell)> {
    let names = [
        &BRANCHES.map(|(name, _)| name)[..],
        &LOCALS.map(|(name, _)| name),
        &LOCAL_USES.map(|(name, _)| name),
    ]
    .map(<[_]>::to_vec);
    names
        .into_iter()
        .flat_map(|names| names.into_iter().zip(0..))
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
            format!(
                "cannot change `{}`: it is no value or deferred word",
                f.display_name(word)
            ),
        )
    };
    f.dictionary.word(word)?.setter.ok_or_else(refusal)
}

fn latest(f: &mut System) -> Outcome<&mut crate::machine::dictionary::Word> {
    if f.dictionary.latest.index() < f.dictionary.built_in && !f.dictionary.is_waking {
        return Err(Throw::of_word(
            throw::UNSUPPORTED,
            "needs a definition before it",
        ));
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
        "postpone" (--) "\"name\" --" immediate compile_only { let name = f.require_name()?; f.postpone(name)?; }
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
        /// Let the latest word be found, also before its definition has ended.
        "reveal" (--) { latest(f)?.hidden = false; }
        /// Make `compile,` of the latest word run `xt ( xt2 -- )`.
        "set-optimizer" (xt --) { let word = f.word_of(xt)?; latest(f)?.optimiser = Some(word); f.note_forward_uses(f.dictionary.latest); }
        /// Make a word the one that `immediate`, `does>` and their like change.
        "make-latest" (nt --) { f.dictionary.latest = f.dictionary.identify(nt)?; }
        /// True if a definition is open.
        "in-colon-def?" (-- open) { let open = flag(f.compiler.is_open()); }
        /// Give the next word that is defined this name, instead of one from the input.
        "nextname" (c_addr u --) { f.compiler.next_name = Some(f.memory.bytes(c_addr, u)?.iter().take(1 << 16).copied().collect()); }
    }
    "Internal" {
        /// Compile a use of a word.
        "(compile,)" (xt --) { f.compile_optimised(f.word_of(xt)?)?; }
        /// Compile a cell.
        "(literal)" (x --) { f.compile_cell(x)?; }
        /// Compile a float.
        "(fliteral)" (--) "F: r --" { let r = f.pop_float()?; f.compile_literal(Literal::Float(r))?; }
        /// Compile a copy of a string.
        "(sliteral)" (c_addr u --) { f.memory.bytes(c_addr, u)?; f.allot(u)?; f.allot(-u)?; f.compile_literal(Literal::String(f.memory.bytes(c_addr, u)?.to_vec()))?; }
        /// Compile a branch forwards: `always`, `on-false`, `on-throw` or `on-throw-in-token`.
        "(>mark)" (branch -- orig) { let orig = f.mark_forward(choice(&BRANCHES, branch)?)?; }
        /// Make a forward branch lead here.
        "(>resolve)" (orig --) { f.resolve_forward(orig)?; }
        /// Mark the target of a backward branch.
        "(<mark)" (-- dest) { let dest = f.mark_backward()?; }
        /// Compile a branch backwards: `always`, `on-false`, `on-loop` or `on-+loop`.
        "(<resolve)" (dest branch --) { f.resolve_backward(dest, choice(&BRANCHES, branch)?)?; }
        /// Keep a forward branch for the end of the innermost loop.
        "(>leave)" (orig --) { f.defer_leave(orig)?; }
        /// Make the kept branches of a loop lead here.
        "(leaves>)" (dest --) { f.resolve_leaves(dest)?; }
        /// Make the latest word run a colon definition, with its body's address.
        "(does)" (xt --) { f.set_does(f.word_of(xt)?)?; }
        /// Define a word that runs the token in its body, which is yet to be laid down.
        "(defer)" (--) "\"name\" --" { f.create(Kind::Deferred)?; }
        /// The bodies of all deferred words.
        "(deferred)" (-- n) "-- addr1 .. addrn" {
            let words = f.dictionary.deferred.iter().filter_map(|&word| f.dictionary.word(word).ok());
            let bodies: Vec<Cell> = words.filter(|word| word.kind == Kind::Deferred && !word.hidden).map(|word| word.body).collect();
            bodies.iter().try_for_each(|&body| f.push(body))?;
            let n = bodies.len() as Cell;
        }
        /// True if `x` is the token of `xt` or of a newer word.
        "(from?)" (x xt -- newer) { let first = f.dictionary.identify(xt)?; let newer = flag(f.dictionary.identify(x).is_ok_and(|word| word >= first)); }
        /// Set what compiling the latest word runs.
        "(set-compiler)" (xt --) { let word = f.word_of(xt)?; latest(f)?.compiler = Some(word); f.note_forward_uses(f.dictionary.latest); }
        /// Set how `to` changes the latest word: with `xt ( x body -- )`.
        "(set-setter)" (xt --) { let word = f.word_of(xt)?; latest(f)?.setter = Some(word); }
        /// How `to` changes a word.
        "(setter)" (xt1 -- xt2) { let xt2 = f.dictionary.token(setter(f, f.word_of(xt1)?)?); }
        /// Make interpreting the latest word run `xt`, and compiling it do what it did.
        "(set-interpreter)" (xt --) {
            let (word, old) = (f.word_of(xt)?, f.dictionary.latest);
            let name = f.dictionary.name(old).to_vec();
            latest(f)?.hidden = true;
            f.define(&name, Kind::Alias(word))?;
            latest(f)?.compiler = Some(old);
        }
        /// Let the latest word share the help of another.
        "(like)" (xt --) { let word = f.dictionary.identify(xt)?; latest(f)?.documented_by = Some(word); }
        /// Declare a local, such as a `cell-local`.
        "(declare-local)" (c_addr u kind --) { let name = f.text(c_addr, u.min(1 << 16))?; f.declare_local(name.as_bytes(), choice(&LOCALS, kind)?)?; }
        /// If the name is that of a local, compile a use of it, such as `(local-store)`.
        "(use-local)" (c_addr u how -- found) {
            let found = flag(use_local(f, c_addr, u, how)?);
        }
        /// How many cells of locals the open definition has so far.
        "(local-cells)" (-- n) { let n = f.compiler.local_cells() as Cell; }
        /// Define a hidden word like `xt`. Its action is `fetch` if that is a constant.
        "(create-from)" (xt fetch --) { create_from(f, f.word_of(xt)?, f.word_of(fetch)?)?; }
        /// Make a nameless word that runs a colon definition with `addr`.
        "(closure)" (addr xt1 -- xt2) { let word = f.define_closure(addr, f.word_of(xt1)?)?; let xt2 = f.dictionary.token(word); }
        /// Make the next colon definition with the latest word's name its action.
        "(forward)" (--) { latest(f)?.is_forward = true; f.dictionary.has_forwards = true; }
        /// True if a word still waits for that.
        "(forward?)" (nt -- waits) { let waits = flag(f.dictionary.word(f.dictionary.identify(nt)?)?.is_forward); }
        /// Compile a pair.
        "(2literal)" (x1 x2 --) { f.compile_cell(x1)?; f.compile_cell(x2)?; }
        /// End a quotation, and give or compile its execution token.
        "(end-quotation)" (quotation_sys --) "( quotation-sys -- | xt )" {
            if f.compiler.owner().is_some_and(|owner| !f.dictionary.name(owner).is_empty()) {
                return Err(Throw::of_word(throw::CONTROL_MISMATCH, "has no `[:` to match"));
            }
            let (_, word) = f.close_definition(quotation_sys)?;
            let xt = f.dictionary.token(word);
            if f.is_compiling() { f.compile_cell(xt)? } else { f.push(xt)? }
        }
        /// Remove a word and all later ones, and set `here`.
        "(forget)" (xt addr --) { f.forget(f.dictionary.identify(xt)?, addr)?; }
    }
}
