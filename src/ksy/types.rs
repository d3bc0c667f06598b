//! The types of values in expressions, and how each is held on Forth's stacks.

use std::rc::Rc;

use super::ids::{EnumId, TypeId};

#[derive(Clone, PartialEq)]
pub enum Type {
    /// A cell. One that is not signed cannot be negative, and may use all 64 bits.
    Integer {
        is_signed: bool,
    },
    Float,
    /// A Forth flag.
    Flag,
    Enum(EnumId),
    /// A view of UTF-8.
    Text,
    Bytes,
    /// The node of a record, of this type if that is known, or 0.
    Record(Option<TypeId>),
    /// The node of a record whose layout the program has declared.
    Opaque,
    /// The node that begins the stream.
    Stream,
    /// The node of a list, or a temporary with the values.
    Array(Rc<Type>),
    /// The node of a record or a value.
    Any,
}

pub const SIGNED: Type = Type::Integer { is_signed: true };
pub const UNSIGNED: Type = Type::Integer { is_signed: false };

#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Cell,
    Float,
    View,
    Node,
}

impl Type {
    pub fn array_of(self) -> Type {
        Type::Array(self.into())
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Type::Integer { .. })
    }

    pub fn is_number(&self) -> bool {
        self.is_integer() || *self == Type::Float
    }

    pub fn is_record(&self) -> bool {
        matches!(self, Type::Record(_) | Type::Opaque)
    }

    pub fn storage(&self) -> Storage {
        match self {
            Type::Integer { .. } | Type::Flag | Type::Enum(_) => Storage::Cell,
            Type::Float => Storage::Float,
            Type::Text | Type::Bytes => Storage::View,
            _ => Storage::Node,
        }
    }

    /// The type that can hold the values of both.
    pub fn or(&self, other: &Type) -> Type {
        match (self, other) {
            _ if self == other => self.clone(),
            _ if self.is_integer() && other.is_integer() => SIGNED,
            _ if self.is_number() && other.is_number() => Type::Float,
            _ if self.is_record() && other.is_record() => Type::Record(None),
            (Type::Array(one), Type::Array(other)) if one.storage() == other.storage() => {
                one.or(other).array_of()
            }
            _ => Type::Any,
        }
    }
}
