//! The compiler: it builds the instruction list of each open definition, with its branches and locals.

use super::System;
use super::instrumenting::Hooks;
use super::literal::Literal;
use crate::engine::instruction::Instr;
use crate::engine::primitives::Op;
use crate::engine::{Definition, Spot, Spots};
use crate::machine::dictionary::{Kind, WordId};
use crate::machine::registers::STACK_SLACK;
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{CELL, Cell, Variable};

pub const MOST_LOCALS: usize = 1000;
const _: () = assert!(MOST_LOCALS < STACK_SLACK);
const MOST_OPEN: usize = 1000;
const LONGEST_SPARE: usize = 1 << 12;

/// `Instr::origin` is 0, or the immediate word that compiled the instruction, with this bit on the first
/// instruction of each use. That lets `see` print `if` and `."` instead of what they became.
pub const GROUP_START: u32 = 1 << 31;

/// A control-flow item is one cell: this tag, a kind, the definition's serial number and an instruction's index.
const CONTROL_TAG: Cell = 0x7c << 56;

#[derive(Clone, Copy)]
enum Control {
    Colon = 1,
    Orig = 2,
    Dest = 3,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LocalKind {
    Cell,
    Double,
    Float,
    /// Holds a token, and executes it.
    Token,
    /// Holds the low byte of a cell.
    Character,
}

#[derive(Clone, Copy)]
pub struct Local {
    kind: LocalKind,
    slot: usize,
    /// The scope in which it was declared.
    outer: Scope,
}

impl Local {
    /// Its first cell among those of its definition.
    pub fn slot(self) -> usize {
        self.slot
    }
}

/// The visible locals: one more than the index of the newest, or 0.
type Scope = usize;

struct Open {
    word: WordId,
    /// The word that `;` makes findable: this one, or the one whose `does>` part it is.
    owner: WordId,
    serial: Cell,
    /// Until it is resolved, a forward branch's argument is `!scope`.
    code: Vec<Instr>,
    /// The text that it is written in, and its places there: see `Definition`.
    text: u32,
    opened: Spot,
    spots: Vec<Spot>,
    locals: Vec<Local>,
    slot_names: Vec<Box<[u8]>>,
    scope: Scope,
    /// Branches to the ends of the open loops.
    leaves: Vec<usize>,
    /// `state` before the definition began.
    outer_state: Cell,
    /// What it is to call, if it has a breakpoint.
    hooks: Option<Hooks>,
}

#[derive(Default)]
pub struct Compiler {
    open: Vec<Open>,
    /// The emptied lists of the last definition, whose room the next one uses.
    spare: (Vec<Instr>, Vec<Spot>),
    serial: Cell,
    group: u32,
    /// In all definitions, open or finished. Half of code space is left for what inlining adds.
    pub instructions: usize,
    /// The name for the next word, in place of a parsed one.
    pub next_name: Option<Vec<u8>>,
    /// The first of the words that a marker hid, while some of them still run.
    pub doomed: Option<WordId>,
    /// Each word that may use newer ones, with the number of words there were by then, which never decreases.
    pub forward_uses: Vec<(WordId, usize)>,
}

fn mismatch(problem: &str) -> Throw {
    Throw::of_word(throw::CONTROL_MISMATCH, problem)
}

impl Open {
    fn item(&self, kind: Control, index: usize) -> Cell {
        CONTROL_TAG | (kind as Cell) << 52 | self.serial << 32 | index as Cell
    }

    /// The index in a control-flow item, if it is of this kind and this definition.
    fn index_of(&self, item: Cell, kind: Control) -> Option<usize> {
        let index = item as u32 as usize;
        let is_valid = |instr: &Instr| match kind {
            Control::Orig => instr.target().is_some() && instr.arg < 0,
            _ => instr.op == Op::Label,
        };
        (self.item(kind, index) == item && self.code.get(index).is_some_and(is_valid))
            .then_some(index)
    }

    fn common_scope(&self, mut a: Scope, mut b: Scope) -> Scope {
        while a != b {
            let newer = if a > b { &mut a } else { &mut b };
            *newer = self.locals[*newer - 1].outer;
        }
        a
    }

    /// Points a forward branch at the label that comes next. Only locals declared on both paths stay visible.
    fn join(&mut self, branch: usize, reachable: bool) {
        let theirs = !self.code[branch].arg as Scope;
        self.scope = if reachable {
            self.common_scope(self.scope, theirs)
        } else {
            theirs
        };
        self.code[branch].arg = self.code.len() as Cell;
    }

    fn is_reachable(&self) -> bool {
        let exits = |last: &Instr| last.op == Op::Call && last.arg == Cell::from(Op::Exit.word().0);
        self.code
            .last()
            .is_none_or(|last| last.op != Op::Branch && !exits(last))
    }
}

/// The definitions that a task has open, while another runs.
#[derive(Default)]
pub struct OpenDefinitions(Vec<Open>);

impl Compiler {
    pub(super) fn exchange_open(&mut self, other: &mut OpenDefinitions) {
        std::mem::swap(&mut self.open, &mut other.0);
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    /// The word that the innermost open definition belongs to.
    pub fn owner(&self) -> Option<WordId> {
        self.open.last().map(|open| open.owner)
    }

    /// The word of the innermost open definition, which may be a part of its owner.
    pub fn open_word(&self) -> Option<WordId> {
        self.open.last().map(|open| open.word)
    }

    pub fn name_of_local(&self, local: Local) -> &[u8] {
        self.open
            .last()
            .map_or(&[], |open| &open.slot_names[local.slot])
    }

    /// Makes the innermost open definition call the debugger as it goes.
    pub fn set_hooks(&mut self, hooks: Hooks) -> Outcome {
        self.top().map(|open| open.hooks = Some(hooks))
    }

    /// The innermost open definition's word, where it began, and its instructions so far with their places.
    pub fn so_far(&self) -> Option<(WordId, Spot, &[Instr], &[Spot])> {
        self.open
            .last()
            .map(|open| (open.word, open.opened, &open.code[..], &open.spots[..]))
    }

    /// The instruction that a cell stands for, if it is an orig, a dest or a do-sys of the innermost definition.
    pub fn instruction_of(&self, cell: Cell) -> Option<usize> {
        const KIND_BITS: Cell = 0xf << 52;
        let (open, index) = (self.open.last()?, cell as u32 as usize);
        let is_item = open.item(Control::Colon, index) | KIND_BITS == cell | KIND_BITS;
        (is_item && cell != open.item(Control::Colon, 0) && index < open.code.len())
            .then_some(index)
    }

    #[inline(always)]
    fn top(&mut self) -> Outcome<&mut Open> {
        self.open.last_mut().ok_or_else(|| {
            Throw::new(
                throw::COMPILE_ONLY,
                "there is no open definition to compile into",
            )
            .with_hint("code is not in memory: for a table of words, write `' name ,` for each")
        })
    }

    /// Attributes what is compiled next to an immediate word. Gives what `end_group` needs.
    pub fn begin_group(&mut self, word: WordId) -> u32 {
        std::mem::replace(&mut self.group, word.0 | GROUP_START)
    }

    pub fn end_group(&mut self, outer: u32) {
        self.group = outer;
    }

    /// How many cells of locals the innermost definition has so far.
    pub fn local_cells(&self) -> usize {
        self.open.last().map_or(0, |open| open.slot_names.len())
    }

    #[inline(always)]
    pub fn find_local(&self, name: &[u8]) -> Option<Local> {
        let open = self.open.last().filter(|open| open.scope > 0)?;
        self.visible_locals()
            .find(|local| open.slot_names[local.slot].eq_ignore_ascii_case(name))
    }

    /// The newest first.
    pub fn visible_locals(&self) -> impl Iterator<Item = Local> {
        self.open.last().into_iter().flat_map(|open| {
            let local_of = |scope: Scope| scope.checked_sub(1).map(|index| open.locals[index]);
            std::iter::successors(local_of(open.scope), move |local| local_of(local.outer))
        })
    }
}

impl System {
    #[inline]
    pub fn spend_instructions(&mut self, count: usize) -> Outcome {
        if self.compiler.instructions + count > self.limits.code_slots() / 2 {
            let message = "code space is full (raise it with --memory)";
            return Err(Throw::new(throw::DICTIONARY_OVERFLOW, message));
        }
        self.compiler.instructions += count;
        Ok(())
    }

    /// Appends an instruction and gives its index.
    #[inline]
    pub(super) fn emit(&mut self, op: Op, arg: Cell) -> Outcome<usize> {
        let text = self.compiler.top()?.text;
        self.spend_instructions(1)?;
        let (origin, spot) = (self.compiler.group, self.spot_in(text));
        self.compiler.group &= !GROUP_START;
        let open = self.compiler.top()?;
        open.spots.push(spot);
        open.code.push(Instr { op, origin, arg });
        Ok(open.code.len() - 1)
    }

    pub fn compile_word(&mut self, word: WordId) -> Outcome {
        self.emit(Op::Call, self.dictionary.resolve(word).0.into())
            .map(drop)
    }

    pub fn compile_cell(&mut self, x: Cell) -> Outcome {
        self.emit(Op::Lit, x).map(drop)
    }

    pub fn compile_internal(&mut self, name: &str) -> Outcome {
        self.compile_word(self.internal(name)?)
    }

    pub fn compile_recursion(&mut self) -> Outcome {
        let word = self.compiler.top()?.word;
        self.compile_word(word)
    }

    /// The instructions that push a literal. Strings and big integers get their place in data space.
    fn literal_code(&mut self, literal: Literal) -> Outcome<smallvec::SmallVec<[(Op, Cell); 2]>> {
        self.compiler.top()?;
        let pair = |a: Cell, b: Cell| smallvec::smallvec![(Op::Lit, a), (Op::Lit, b)];
        Ok(match literal {
            Literal::Cell(x) => smallvec::smallvec![(Op::Lit, x)],
            Literal::Float(r) => smallvec::smallvec![(Op::FloatLit, r.to_bits() as Cell)],
            Literal::Double(d, _) => pair(d as Cell, (d >> 64) as Cell),
            Literal::Offset(magnitude, unit) => pair(magnitude, unit),
            Literal::String(mut bytes) => {
                let length = bytes.len();
                // Programs that read a byte too far expect a space, as `align` leaves.
                bytes.resize(length.next_multiple_of(CELL as usize), b' ');
                let address = self.allot(bytes.len() as Cell)?;
                self.memory.write(address, &bytes)?;
                pair(address, length as Cell)
            }
            Literal::Big(n) => {
                let address = self.comma(0)?;
                self.bigs.store(address, n)?;
                let fetch = self.internal("(big-literal)")?;
                smallvec::smallvec![(Op::Lit, address), (Op::Call, fetch.0.into())]
            }
        })
    }

    pub fn compile_literal(&mut self, literal: Literal) -> Outcome {
        if let Literal::Cell(x) = literal {
            return self.compile_cell(x);
        }
        self.literal_code(literal)?
            .into_iter()
            .try_for_each(|(op, arg)| self.emit(op, arg).map(drop))
    }

    /// Compiles code that will compile a literal.
    pub fn postpone_literal(&mut self, literal: Literal) -> Outcome {
        self.literal_code(literal)?
            .into_iter()
            .try_for_each(|(op, arg)| match op {
                Op::Call => self.postpone_word(WordId(arg as u32)),
                Op::FloatLit => self
                    .emit(op, arg)
                    .and_then(|_| self.compile_internal("(fliteral)")),
                _ => self
                    .emit(op, arg)
                    .and_then(|_| self.compile_internal("(literal)")),
            })
    }

    pub fn postpone_word(&mut self, word: WordId) -> Outcome {
        match self.compilation_action(word)? {
            Some(action) => self.compile_word(action),
            None => self
                .compile_cell(self.dictionary.token(word))
                .and_then(|()| self.compile_internal("(compile,)")),
        }
    }

    /// Begins the code of an unfinished word, and gives its colon-sys.
    pub fn open_definition(&mut self, word: WordId, owner: WordId) -> Outcome<Cell> {
        if self.compiler.open.len() >= MOST_OPEN {
            return Err(throw::COMPILER_NESTING.into());
        }
        self.compiler.serial = (self.compiler.serial + 1) & 0xf_ffff;
        let text = self.dictionary.word(word)?.place.text;
        let open = Open {
            word,
            owner,
            serial: self.compiler.serial,
            code: std::mem::take(&mut self.compiler.spare.0),
            text,
            opened: self.spot_in(text),
            spots: std::mem::take(&mut self.compiler.spare.1),
            locals: Vec::new(),
            slot_names: Vec::new(),
            scope: 0,
            leaves: Vec::new(),
            outer_state: self.get(Variable::State),
            hooks: None,
        };
        let colon_sys = open.item(Control::Colon, 0);
        self.compiler.open.push(open);
        self.set(Variable::State, -1);
        Ok(colon_sys)
    }

    /// Gforth lets a `leave` outside a counted loop pass until it runs. So does `--gforth`, with a throw there.
    fn end_stray_leaves(&mut self) -> Outcome {
        self.excuse(mismatch("found a `leave` that is in no counted loop"))?;
        let open = self.compiler.top()?;
        for branch in std::mem::take(&mut open.leaves) {
            open.code[branch] = Instr {
                op: Op::Never,
                arg: 0,
                ..open.code[branch]
            };
        }
        Ok(())
    }

    /// Ends the innermost definition, and gives its word and that word's owner.
    pub fn close_definition(&mut self, colon_sys: Cell) -> Outcome<(WordId, WordId)> {
        if !self.compiler.top()?.leaves.is_empty()
            && colon_sys == self.compiler.top()?.item(Control::Colon, 0)
        {
            self.end_stray_leaves()?;
        }
        let open = self.compiler.top()?;
        if colon_sys != open.item(Control::Colon, 0)
            || open
                .code
                .iter()
                .any(|instr| instr.target().is_some() && instr.arg < 0)
        {
            let problem = match colon_sys >> 56 == CONTROL_TAG >> 56
                || colon_sys == open.item(Control::Colon, 0)
            {
                true => "came before the end of an `if`, a loop or a `case`",
                false => "found the stack changed since the definition began",
            };
            return Err(mismatch(problem));
        }
        let mut open = self.compiler.open.pop().ok_or(throw::CONTROL_MISMATCH)?;
        open.spots.push(self.spot_in(open.text));
        let (code, locals, spots) = (
            open.code[..].into(),
            open.slot_names.into(),
            Spots::new(&open.spots),
        );
        if open.code.len() <= LONGEST_SPARE {
            open.code.clear();
            open.spots.clear();
            self.compiler.spare = (open.code, open.spots);
        }
        self.engine.define(
            open.word,
            Definition {
                code,
                locals,
                opened: open.opened,
                spots,
                instrumented: None,
            },
        );
        self.dictionary.word_mut(open.word)?.kind = Kind::Colon;
        self.note_forward_uses(open.word);
        self.set(Variable::State, open.outer_state);
        if open.hooks.is_some() || self.counters.is_some() {
            self.instrument_new(open.word, open.hooks)?;
        }
        Ok((open.word, open.owner))
    }

    /// Drops all but the outermost `depth` open definitions. Their words stay hidden.
    pub fn abandon_definitions(&mut self, depth: usize) {
        if let Some(outermost) = self.compiler.open.get(depth) {
            self.machine.set(Variable::State, outermost.outer_state);
            self.compiler.instructions -= self
                .compiler
                .open
                .drain(depth..)
                .map(|open| open.code.len())
                .sum::<usize>();
        }
    }

    /// Compiles a branch whose target comes later, and gives its orig.
    pub fn mark_forward(&mut self, op: Op) -> Outcome<Cell> {
        let scope = self.compiler.top()?.scope;
        let index = self.emit(op, !(scope as Cell))?;
        Ok(self.compiler.top()?.item(Control::Orig, index))
    }

    pub fn resolve_forward(&mut self, orig: Cell) -> Outcome {
        let open = self.compiler.top()?;
        let branch = open
            .index_of(orig, Control::Orig)
            .ok_or_else(|| mismatch("has no `if`, `else` or `while` to match"))?;
        self.place_label(&[branch])
    }

    fn place_label(&mut self, branches: &[usize]) -> Outcome {
        // The label comes first, so that no branch can point past the end if there is no room for it.
        let reachable = self.compiler.top()?.is_reachable();
        self.emit(Op::Label, 0)?;
        let open = self.compiler.top()?;
        let label = open.code.pop();
        for (count, &branch) in branches.iter().enumerate() {
            if open.code[branch].arg < 0 {
                open.join(branch, reachable || count > 0);
            }
        }
        open.code.extend(label);
        Ok(())
    }

    /// Marks the target of later branches, and gives its dest.
    pub fn mark_backward(&mut self) -> Outcome<Cell> {
        let index = self.emit(Op::Label, 0)?;
        Ok(self.compiler.top()?.item(Control::Dest, index))
    }

    fn destination(&mut self, dest: Cell) -> Outcome<usize> {
        self.compiler
            .top()?
            .index_of(dest, Control::Dest)
            .ok_or_else(|| mismatch("has no start of its kind of loop to match"))
    }

    pub fn resolve_backward(&mut self, dest: Cell, op: Op) -> Outcome {
        let label = self.destination(dest)?;
        self.emit(op, label as Cell).map(drop)
    }

    /// Keeps an orig until the end of the innermost loop.
    pub fn defer_leave(&mut self, orig: Cell) -> Outcome {
        let open = self.compiler.top()?;
        let branch = open
            .index_of(orig, Control::Orig)
            .ok_or(throw::CONTROL_MISMATCH)?;
        open.leaves.push(branch);
        Ok(())
    }

    /// Resolves the leaves of the loop at `dest`, with the one just before it that `?do` has.
    pub fn resolve_leaves(&mut self, dest: Cell) -> Outcome {
        let label = self.destination(dest)?;
        let leaves = &mut self.compiler.top()?.leaves;
        let inside = leaves.split_off(leaves.partition_point(|&branch| branch + 1 < label));
        self.place_label(&inside)
    }

    /// Declares a local, and compiles the code that gives it its first value.
    pub fn declare_local(&mut self, name: &[u8], kind: LocalKind) -> Outcome {
        let open = self.compiler.top()?;
        let local = Local {
            kind,
            slot: open.slot_names.len(),
            outer: open.scope,
        };
        let cells = if kind == LocalKind::Double { 2 } else { 1 };
        if local.slot + cells > MOST_LOCALS || name.len() > crate::machine::dictionary::LONGEST_NAME
        {
            return Err(Throw::new(
                throw::DICTIONARY_OVERFLOW,
                format!("a word may have {MOST_LOCALS} cells of locals, with names like a word's"),
            ));
        }
        open.slot_names
            .extend(std::iter::repeat_n(name.into(), cells));
        open.locals.push(local);
        open.scope = open.locals.len();
        if self.index.is_some() {
            self.record_local(name, local);
        }
        self.compile_to_local(local)
    }

    pub fn compile_local(&mut self, Local { kind, slot, .. }: Local) -> Outcome {
        self.emit(
            if kind == LocalKind::Float {
                Op::FloatLocal
            } else {
                Op::Local
            },
            slot as Cell,
        )?;
        match kind {
            LocalKind::Double => self.emit(Op::Local, slot as Cell + 1).map(drop),
            LocalKind::Token => self.compile_word(Op::Execute.word()),
            LocalKind::Cell | LocalKind::Character | LocalKind::Float => Ok(()),
        }
    }

    /// Compiles code that will compile what the local then holds.
    pub fn postpone_local(&mut self, local: Local) -> Outcome {
        let (kind, compiler) = match local.kind {
            LocalKind::Token => (LocalKind::Cell, "(compile,)"),
            LocalKind::Float => (local.kind, "(fliteral)"),
            LocalKind::Double => (local.kind, "(2literal)"),
            LocalKind::Cell | LocalKind::Character => (local.kind, "(literal)"),
        };
        self.compile_local(Local { kind, ..local })
            .and_then(|()| self.compile_internal(compiler))
    }

    /// Compiles code that pushes the token in a local, where using the local would run it.
    pub fn compile_action_of_local(&mut self, local: Local) -> Outcome {
        self.compile_local(Local {
            kind: LocalKind::Cell,
            ..local
        })
    }

    pub fn compile_to_local(&mut self, Local { kind, slot, .. }: Local) -> Outcome {
        if kind == LocalKind::Double {
            self.emit(Op::ToLocal, slot as Cell + 1)?;
        } else if kind == LocalKind::Character {
            self.emit(Op::Lit, 0xff)?;
            self.compile_word(Op::And.word())?;
        }
        self.emit(
            if kind == LocalKind::Float {
                Op::ToFloatLocal
            } else {
                Op::ToLocal
            },
            slot as Cell,
        )
        .map(drop)
    }

    pub fn compile_add_to_local(&mut self, local: Local) -> Outcome {
        let add = match local.kind {
            LocalKind::Cell | LocalKind::Character => Op::Add,
            LocalKind::Double => Op::DoubleAdd,
            LocalKind::Float => Op::FloatAdd,
            LocalKind::Token => return Err(throw::INVALID_NAME.into()),
        };
        self.compile_local(local)?;
        self.compile_word(add.word())?;
        self.compile_to_local(local)
    }
}
