//! A plan: what to give Forth's interpreter, without any text for it to parse.

use super::Spot;
use super::spec::{EnumId, FieldId, TypeId};

/// Where a plan keeps an address that it has made.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Layout(TypeId),
    Field(FieldId),
    Enumeration(EnumId),
}

#[derive(Clone)]
pub enum Step {
    /// The names of words, separated by spaces.
    Words(&'static str),
    Number(i64),
    Float(f64),
    Bytes(Vec<u8>),
    /// What follows is for this part of the file.
    At(Spot),
    /// Takes a cell from the stack.
    Keep(Slot),
    /// Gives that cell as a literal.
    Recall(Slot),
}

#[derive(Clone)]
pub enum Piece {
    Step(Step),
    /// The position that reading has reached when an instance is first asked for. See `moments`.
    MomentOf(FieldId),
}

#[derive(Clone, Default)]
pub struct Code(pub Vec<Piece>);

/// Joins words, numbers, ids and other code.
macro_rules! code {
    ($($part:expr),* $(,)?) => {{
        let mut code = $crate::ksy::plan::Code::default();
        $(code.add($part);)*
        code
    }};
}
pub(super) use code;

impl Code {
    pub fn add(&mut self, more: impl Into<Code>) {
        match more.into() {
            more if self.0.is_empty() => *self = more,
            more => self.0.extend(more.0),
        }
    }

    pub fn string(bytes: impl Into<Vec<u8>>) -> Code {
        Step::Bytes(bytes.into()).into()
    }

    /// Code that gives the token of this code.
    pub fn quoted(self) -> Code {
        code![":noname", self, ";"]
    }
}

impl From<Step> for Code {
    fn from(step: Step) -> Code {
        Code(vec![Piece::Step(step)])
    }
}

impl FromIterator<Code> for Code {
    fn from_iter<T: IntoIterator<Item = Code>>(parts: T) -> Code {
        Code(parts.into_iter().flat_map(|part| part.0).collect())
    }
}

impl<T: Into<Code>> From<Option<T>> for Code {
    fn from(code: Option<T>) -> Code {
        code.map_or_else(Code::default, T::into)
    }
}

/// Declares the step that a kind of value stands for in `code!`.
macro_rules! step_from {
    ($($value:ident: $kind:ty => $step:expr,)*) => {
        $(impl From<$kind> for Code {
            fn from($value: $kind) -> Code {
                $step.into()
            }
        })*
    };
}

step_from! {
    words: &'static str => Step::Words(words),
    number: i64 => Step::Number(number),
    count: usize => Step::Number(count as i64),
    flag: bool => Step::Number(-i64::from(flag)),
    id: TypeId => Step::Recall(Slot::Layout(id)),
    id: FieldId => Step::Recall(Slot::Field(id)),
    id: EnumId => Step::Recall(Slot::Enumeration(id)),
}
