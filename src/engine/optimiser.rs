//! Turns a definition's instruction list into the body that runs: it resolves words, inlines short ones,
//! and folds literals.

use std::sync::Arc;

use smallvec::SmallVec;

use super::access::Access;
use super::analysis::private_depths;
use super::direct::{Direct, DirectCall};
use super::instruction::{Class, Instr};
use super::operands::Loose;
use super::origins::Origins;
use super::primitives::Op;
use super::{Definition, Engine, Tier};
use crate::machine::Cell;
use crate::machine::dictionary::{Dictionary, Kind, WordId};
use crate::machine::memory::Ram;
use crate::machine::registers::MOST_OPERANDS;
use crate::machine::throw::{self, Outcome, Throw};

/// The longest body that is copied into its callers.
const INLINE_LENGTH: usize = 20;
/// A body of this length inlines no more, so that its size stays in proportion to its source.
const LONGEST_INLINING: usize = 1 << 14;
/// How deep the optimiser follows calls to find out whether they can be inlined.
const INLINE_DEPTH: usize = 8;

/// A word's optimised instructions. Each becomes one slot of threaded code.
#[derive(Debug)]
pub struct Body {
    pub code: Vec<Instr>,
    pub origins: Origins,
    inlinable: bool,
}

impl Body {
    /// An inlined word has no return address, so neither it nor anything it calls may look for one.
    fn can_be_inlined(&self) -> bool {
        let is_plain = |(index, instr): (usize, &Instr)| {
            !matches!(
                instr.op,
                Op::Call | Op::Jump | Op::Execute | Op::TailExecute | Op::ReturnMark
            ) && instr.target().is_none_or(|target| target > index)
        };
        self.code.len() <= INLINE_LENGTH
            && self.origins.is_shallow()
            && self.code.iter().enumerate().all(is_plain)
            && private_depths(&self.code).is_some()
    }
}

/// What a primitive gives for these operands, if that can be known without running the program.
pub fn evaluate(op: Op, operands: &[Cell]) -> Option<SmallVec<[Cell; 6]>> {
    let info = op.info();
    if !matches!(info.class, Class::Pure | Class::Shuffle)
        || info.pictures[1..]
            .as_flattened()
            .iter()
            .any(|items| !items.is_empty())
    {
        return None;
    }
    let mut values = [0; MOST_OPERANDS];
    values[..operands.len()].copy_from_slice(operands);
    // SAFETY: primitives of these classes have no way to reach memory.
    let access = unsafe { Access::new(Ram::NONE, false) };
    let operands = Loose {
        values: &mut values,
        access,
    };
    op.visit_simple(operands)?.ok()?;
    Some(values[..(info.effect.data.need + info.effect.data.net) as usize].into())
}

fn leaves_a_cell(instr: &Instr) -> bool {
    instr.target().is_none() && instr.effect().data.gives() > 0
}

struct Builder<'a> {
    engine: &'a mut Engine,
    dictionary: &'a Dictionary,
    depth: usize,
    code: Vec<Instr>,
    origins: Origins,
    /// Instructions before this index stay as they are, since a branch leads here.
    barrier: usize,
}

impl Builder<'_> {
    fn optimises(&self) -> bool {
        self.engine.tier != Tier::Unoptimised
    }

    /// The literal that a `throw` here would throw, or 0. It is that instruction's argument.
    fn spelled_out_code(&self) -> Cell {
        let mut recent = self.code.iter().rev();
        let last = recent.next();
        let literal = if last.is_some_and(|last| last.op == Op::And) {
            recent.next()
        } else {
            last
        };
        literal
            .filter(|instr| instr.op == Op::Lit)
            .map_or(0, |instr| instr.arg)
    }

    fn emit(&mut self, op: Op, arg: Cell, origin: u32) {
        let arg = if op == Op::Throw {
            self.spelled_out_code()
        } else {
            arg
        };
        if !(self.optimises() && self.simplify(op, arg, origin)) {
            self.code.push(Instr { op, origin, arg });
        }
    }

    /// Merges an instruction with those before it, if they allow that.
    fn simplify(&mut self, op: Op, arg: Cell, origin: u32) -> bool {
        let lit = |instr: &Instr| (instr.op == Op::Lit).then_some(instr.arg);
        match (op, &mut self.code[self.barrier..]) {
            (Op::If, [.., last]) if last.op == Op::MaybeDup => {
                *last = Instr {
                    op: Op::DupIf,
                    origin,
                    arg,
                }
            }
            // The first addition must not underflow, or `catch` could show the merged literal.
            (Op::Add, [.., before, first, add, second])
                if (first.op, add.op, second.op) == (Op::Lit, Op::Add, Op::Lit)
                    && leaves_a_cell(before) =>
            {
                first.arg = first.arg.wrapping_add(second.arg);
                self.code.pop();
            }
            (_, recent @ [.., Instr { op: Op::Lit, .. }]) => {
                let need = op.info().effect.data.need as usize;
                let operands = recent
                    .len()
                    .checked_sub(need)
                    .and_then(|start| recent[start..].iter().map(lit).collect());
                let Some(results) =
                    operands.and_then(|operands: SmallVec<[Cell; 6]>| evaluate(op, &operands))
                else {
                    return false;
                };
                self.code.truncate(self.code.len() - need);
                self.code.extend(results.into_iter().map(|arg| Instr {
                    op: Op::Lit,
                    origin,
                    arg,
                }));
            }
            _ => return false,
        }
        true
    }

    /// Appends a list, giving each instruction to `translate`, and keeps its branches pointing at the same code.
    fn append(
        &mut self,
        list: &[Instr],
        mut translate: impl FnMut(&mut Self, Instr, u32) -> Outcome,
    ) -> Outcome {
        let mut moved_to: SmallVec<[u32; 64]> = smallvec::smallvec![u32::MAX; list.len() + 1];
        list.iter()
            .filter_map(Instr::target)
            .for_each(|target| moved_to[target] = 0);
        let mut branches: SmallVec<[usize; 16]> = SmallVec::new();
        for (index, moved) in moved_to.iter_mut().enumerate() {
            if *moved == 0 {
                self.barrier = self.code.len();
                *moved = self.code.len() as u32;
            }
            if let Some(&instr) = list.get(index) {
                translate(self, instr, index as u32)?;
                branches.extend(instr.target().map(|_| self.code.len() - 1));
            }
        }
        branches.into_iter().for_each(|branch| {
            self.code[branch].arg = moved_to[self.code[branch].arg as usize].into()
        });
        Ok(())
    }

    fn definition(&mut self, definition: &Definition) -> Outcome {
        let locals = definition.locals.len() as Cell;
        let instrumented = definition.instrumented.as_ref();
        if locals > 0 {
            self.emit(Op::Enter, locals, 0);
        }
        self.append(
            instrumented.unwrap_or(&definition.code),
            |builder, instr, index| {
                let origin = instrumented.map_or(index, |_| instr.origin);
                match instr.op {
                    Op::Label => {}
                    Op::Local | Op::ToLocal | Op::FloatLocal | Op::ToFloatLocal => {
                        builder.emit(instr.op, locals - 1 - instr.arg, origin)
                    }
                    Op::Call => {
                        let word = builder.dictionary.resolve(WordId(instr.arg as u32));
                        if locals > 0
                            && builder.dictionary.word(word)?.kind
                                == Kind::Primitive(Op::Exit as u16)
                        {
                            builder.emit(Op::Leave, locals, origin);
                        }
                        builder.reference(word, origin)?;
                    }
                    op => builder.emit(op, instr.arg, origin),
                }
                Ok(())
            },
        )?;
        if locals > 0 {
            self.emit(Op::Leave, locals, definition.code.len() as u32);
        }
        Ok(())
    }

    /// Emits what a use of `word` does.
    fn reference(&mut self, word: WordId, origin: u32) -> Outcome {
        let header = self.dictionary.word(word)?;
        match header.kind {
            Kind::Primitive(number) => self.emit(Op::ALL[number as usize], 0, origin),
            Kind::Host(_) => match self.engine.direct(word) {
                Some(&Direct { takes, gives, .. }) => {
                    self.emit(Op::Direct, DirectCall { word, takes, gives }.pack(), origin)
                }
                None => self.emit(Op::Host, word.0.into(), origin),
            },
            Kind::Constant(x) => self.emit(Op::Lit, x, origin),
            Kind::Created => self.emit(Op::Lit, header.body, origin),
            Kind::Alias(target) => self.reference(target, origin)?,
            Kind::Does(action) => {
                let frame = self.origins.within(word, None, origin);
                self.emit(Op::Lit, header.body, frame);
                self.call(action, frame)?;
            }
            Kind::Deferred => {
                let frame = self.origins.within(word, None, origin);
                [(Op::Lit, header.body), (Op::Fetch, 0), (Op::Execute, 0)]
                    .into_iter()
                    .for_each(|(op, arg)| self.emit(op, arg, frame));
            }
            Kind::Colon | Kind::Unfinished | Kind::Dormant => self.call(word, origin)?,
        }
        Ok(())
    }

    fn call(&mut self, word: WordId, origin: u32) -> Outcome {
        let Some(callee) = self.inlinable(word) else {
            self.emit(Op::Call, word.0.into(), origin);
            return Ok(());
        };
        let end = callee.code.len() - 1;
        if end == 0 {
            return Ok(());
        }
        let first = self.origins.within(word, Some(callee.clone()), origin);
        let leave = |&instr: &Instr| {
            if instr.op == Op::Exit {
                Instr {
                    op: Op::Branch,
                    arg: end as Cell,
                    ..instr
                }
            } else {
                instr
            }
        };
        let list: SmallVec<[Instr; INLINE_LENGTH]> = callee.code[..end].iter().map(leave).collect();
        self.append(&list, |builder, instr, index| {
            builder.emit(instr.op, instr.arg, first + index);
            Ok(())
        })
    }

    fn inlinable(&mut self, word: WordId) -> Option<Arc<Body>> {
        let short = self
            .engine
            .definition(word)
            .is_some_and(|definition| definition.code.len() <= INLINE_LENGTH);
        if !short
            || !self.optimises()
            || self.depth >= INLINE_DEPTH
            || word == self.origins.word
            || self.code.len() >= LONGEST_INLINING
        {
            return None;
        }
        self.engine
            .optimised(self.dictionary, word, self.depth + 1)
            .ok()
            .filter(|body| body.inlinable)
    }
}

impl Engine {
    /// The word's body, made on first use. `depth` counts the callers that are being optimised.
    pub fn optimised(
        &mut self,
        dictionary: &Dictionary,
        word: WordId,
        depth: usize,
    ) -> Outcome<Arc<Body>> {
        let kind = dictionary.word(word)?.kind;
        if let Some(body) = &self.entry(word).body {
            return Ok(body.clone());
        }
        let definition = self.entry(word).definition.clone();
        let length = definition
            .as_ref()
            .map_or(0, |definition| definition.code.len());
        let code = Vec::with_capacity(length + 4);
        let mut builder = Builder {
            engine: self,
            dictionary,
            depth,
            code,
            origins: Origins::new(word),
            barrier: 0,
        };
        match (kind, definition) {
            (Kind::Colon, Some(definition)) => builder.definition(&definition)?,
            (Kind::Colon | Kind::Unfinished | Kind::Dormant, _) => {
                return Err(Throw::new(
                    throw::UNSUPPORTED,
                    "a word cannot run before its definition has ended",
                ));
            }
            // The action is not inlined here, as it may change this word, and so free this body, while it runs.
            (Kind::Does(action), _) => {
                builder.emit(Op::Lit, dictionary.word(word)?.body, 0);
                builder.emit(Op::Jump, action.0.into(), 0);
            }
            _ => {
                builder.reference(word, 0)?;
                // A deferred word adds no return address of its own, whether it is compiled or executed.
                if let (Kind::Deferred, Some(last)) = (kind, builder.code.last_mut()) {
                    last.op = Op::TailExecute;
                }
            }
        }
        builder.emit(Op::Exit, 0, length as u32);
        let mut body = Body {
            code: builder.code,
            origins: builder.origins,
            inlinable: false,
        };
        body.inlinable = body.can_be_inlined();
        Ok(self.entry(word).body.insert(Arc::new(body)).clone())
    }
}
