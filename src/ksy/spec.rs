//! What a `.ksy` file and its imports say, with the names of types and enums resolved.

use std::collections::HashMap;
use std::ops::{Index, IndexMut};

pub use super::ids::{EnumId, FieldId, TypeId};
use super::syntax::{Expression, TypeName};
use super::types::{SIGNED, Type, UNSIGNED};
use super::{Checked, Spot};

/// Lets an id index one of the lists of a `Spec`.
macro_rules! index {
    ($id:ident into $list:ident: $item:ty) => {
        impl Index<$id> for Spec {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$list[id.0]
            }
        }

        impl IndexMut<$id> for Spec {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$list[id.0]
            }
        }
    };
}

index!(TypeId into types: UserType);
index!(FieldId into fields: Field);
index!(EnumId into enums: Enum);

/// The top type of the file that was asked for.
pub const MAIN: TypeId = TypeId(0);

#[derive(Default)]
pub struct Spec {
    pub types: Vec<UserType>,
    pub fields: Vec<Field>,
    pub enums: Vec<Enum>,
    /// The top type of each file, by its id.
    pub tops: HashMap<String, TypeId>,
}

pub struct UserType {
    pub name: String,
    /// With the names of the types that it is declared in.
    pub full_name: String,
    pub spot: Spot,
    pub outer: Option<TypeId>,
    pub top: TypeId,
    pub defaults: Defaults,
    /// Gives true for big-endian.
    pub order_test: Option<Switch<bool>>,
    pub to_string: Option<Expression>,
    pub types: HashMap<String, TypeId>,
    pub enums: HashMap<String, EnumId>,
    /// Its parameters, its sequence and its instances, in that order.
    pub fields: Vec<FieldId>,
    pub fields_by_name: HashMap<String, FieldId>,
}

/// What a type has from `meta`, its own or that of one around it.
#[derive(Clone, Default)]
pub struct Defaults {
    pub byte_order: Option<Order>,
    pub has_low_bits_first: bool,
    pub encoding: Option<String>,
    pub allows_opaque_types: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Little,
    Big,
    /// As the nearest record with an `order_test` has decided.
    Decided,
}

impl Order {
    pub fn fixed(is_big: bool) -> Order {
        if is_big { Order::Big } else { Order::Little }
    }
}

pub struct Enum {
    /// With the full name of its type.
    pub name: String,
    pub top: TypeId,
    pub members: Vec<(i128, String)>,
    pub values: HashMap<String, i128>,
}

impl Enum {
    pub fn integer_type(&self) -> Type {
        let is_huge = |&(value, _): &(i128, _)| value > i64::MAX.into();
        if self.members.iter().any(is_huge) {
            UNSIGNED
        } else {
            SIGNED
        }
    }
}

pub struct Switch<T> {
    pub on: Expression,
    pub cases: Vec<(Expression, T)>,
    pub otherwise: Option<T>,
}

impl<T> Switch<T> {
    /// In the order of their numbers: the default is last.
    pub fn results(&self) -> impl Iterator<Item = &T> {
        self.cases
            .iter()
            .map(|(_, result)| result)
            .chain(&self.otherwise)
    }
}

pub struct Field {
    pub name: String,
    pub owner: TypeId,
    pub spot: Spot,
    pub condition: Option<Expression>,
    pub labels: Option<EnumId>,
    pub source: Source,
}

pub enum Source {
    Parameter(Type),
    Value(Expression),
    Read(Box<Read>),
}

impl Field {
    pub fn read(&self) -> Option<&Read> {
        match &self.source {
            Source::Read(read) => Some(read),
            _ => None,
        }
    }

    pub fn in_sequence(&self) -> Option<&Read> {
        self.read().filter(|read| read.place.is_none())
    }
}

/// A field that is read from a stream.
pub struct Read {
    /// Only an instance has one.
    pub place: Option<Place>,
    pub repetition: Option<Repetition>,
    pub shape: Shape,
    pub wrapping: Wrapping,
    pub contents: Option<Vec<u8>>,
    /// All must be true of `_`.
    pub tests: Vec<Expression>,
    pub parent: Option<Expression>,
}

pub struct Place {
    pub offset: Option<Expression>,
    pub stream: Option<Expression>,
}

pub enum Repetition {
    ToEnd,
    Count(Expression),
    Until(Expression),
}

pub enum Shape {
    Plain(Item),
    Switch(Switch<Item>),
}

pub enum Item {
    Integer {
        bits: u32,
        is_signed: bool,
        order: Order,
    },
    Float {
        bits: u32,
        order: Order,
    },
    Bits {
        bits: u32,
        order: Order,
    },
    Bytes,
    Text {
        encoding: String,
        ends_at_zero: bool,
    },
    Record {
        target: Target,
        arguments: Vec<Expression>,
        spot: Spot,
    },
}

#[derive(Clone, Copy)]
pub enum Target {
    Type(TypeId),
    /// The token of a word that gives the layout.
    Opaque(i64),
}

/// How the bytes of an item are found, and what is made of them.
#[derive(Clone)]
pub struct Wrapping {
    pub size: Option<Size>,
    pub terminator: Option<Vec<u8>>,
    pub consumes_terminator: bool,
    pub includes_terminator: bool,
    pub needs_terminator: bool,
    pub padding: Option<u8>,
    pub process: Option<Process>,
}

#[derive(Clone)]
pub enum Size {
    Bytes(Expression),
    Rest,
}

#[derive(Clone)]
pub enum Process {
    Zlib,
    Xor(Expression),
    RotateLeft(Expression),
    RotateRight(Expression),
    /// The token of a word, and its arguments.
    Custom(i64, Vec<Expression>),
}

impl Wrapping {
    /// Whether it says where the bytes end, so that a record in them has a stream of its own.
    pub fn encloses(&self) -> bool {
        self.size.is_some() || self.terminator.is_some()
    }
}

impl Read {
    pub fn items(&self) -> Vec<&Item> {
        match &self.shape {
            Shape::Plain(item) => vec![item],
            Shape::Switch(switch) => switch.results().collect(),
        }
    }

    pub fn user_types(&self) -> impl Iterator<Item = TypeId> {
        self.items().into_iter().filter_map(Item::user_type)
    }
}

impl Item {
    pub fn user_type(&self) -> Option<TypeId> {
        match *self {
            Item::Record {
                target: Target::Type(id),
                ..
            } => Some(id),
            _ => None,
        }
    }

    /// The size of a number.
    pub fn bits(&self) -> Option<u32> {
        match *self {
            Item::Integer { bits, .. } | Item::Float { bits, .. } | Item::Bits { bits, .. } => {
                Some(bits)
            }
            _ => None,
        }
    }

    /// The number that a name such as `u4le` or `b3` stands for, with these orders unless it has its own.
    pub fn number(name: &str, byte_order: Order, bit_order: Order) -> Option<Item> {
        let (stem, order) = match name.split_at_checked(name.len().saturating_sub(2))? {
            (stem, "le") => (stem, Some(Order::Little)),
            (stem, "be") => (stem, Some(Order::Big)),
            _ => (name, None),
        };
        let (letter, size) = stem.split_at_checked(1)?;
        let size: u32 = size.parse().ok()?;
        let (bits, byte_order) = (size.saturating_mul(8), order.unwrap_or(byte_order));
        match (letter, size) {
            ("u" | "s", 1 | 2 | 4 | 8) => Some(Item::Integer {
                bits,
                is_signed: letter == "s",
                order: byte_order,
            }),
            ("f", 4 | 8) => Some(Item::Float {
                bits,
                order: byte_order,
            }),
            ("b", 1..=64) => Some(Item::Bits {
                bits: size,
                order: order.unwrap_or(bit_order),
            }),
            _ => None,
        }
    }

    pub fn value_type(&self, labels: Option<EnumId>) -> Type {
        match (self, labels) {
            (Item::Integer { .. } | Item::Bits { .. }, Some(labels)) => Type::Enum(labels),
            (&Item::Integer { is_signed, .. }, _) => Type::Integer { is_signed },
            (Item::Bits { bits: 1, .. }, _) => Type::Flag,
            (Item::Bits { .. }, _) => UNSIGNED,
            (Item::Float { .. }, _) => Type::Float,
            (Item::Bytes, _) => Type::Bytes,
            (Item::Text { .. }, _) => Type::Text,
            (Item::Record { .. }, _) => self
                .user_type()
                .map_or(Type::Opaque, |id| Type::Record(Some(id))),
        }
    }
}

impl Spec {
    pub fn type_ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.types.len()).map(TypeId)
    }

    pub fn field_ids(&self) -> impl Iterator<Item = FieldId> + use<> {
        (0..self.fields.len()).map(FieldId)
    }

    pub fn fields_of(&self, id: TypeId) -> impl Iterator<Item = (FieldId, &Field)> {
        self[id].fields.iter().map(|&field| (field, &self[field]))
    }

    pub fn parameters_of(&self, id: TypeId) -> impl Iterator<Item = &Type> {
        self.fields_of(id)
            .map_while(|(_, field)| match &field.source {
                Source::Parameter(declared) => Some(declared),
                _ => None,
            })
    }

    pub fn describe(&self, kind: &Type) -> String {
        match kind {
            Type::Integer { .. } => "an integer".into(),
            Type::Float => "a float".into(),
            Type::Flag => "a boolean".into(),
            Type::Enum(id) => format!("the enum `{}`", self[*id].name),
            Type::Text => "a string".into(),
            Type::Bytes => "bytes".into(),
            Type::Record(Some(id)) => format!("the type `{}`", self[*id].full_name),
            Type::Record(None) | Type::Opaque => "a record of no one type".into(),
            Type::Stream => "a stream".into(),
            Type::Array(_) => "an array".into(),
            Type::Any => "a value of no one type".into(),
        }
    }

    /// A type and those that it is declared in.
    fn outwards(&self, id: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(id), |&id| self[id].outer)
    }

    pub fn find_type(&self, from: TypeId, path: &[String]) -> Option<TypeId> {
        let (first, rest) = path.split_first()?;
        let near = self.outwards(from).flat_map(|id| {
            [
                self[id].types.get(first).copied(),
                (self[id].name == *first).then_some(id),
            ]
        });
        let mut starts = near.chain([self.tops.get(first).copied()]).flatten();
        starts.find_map(|start| {
            rest.iter()
                .try_fold(start, |id, name| self[id].types.get(name).copied())
        })
    }

    pub fn need_type(&self, from: TypeId, path: &[String], spot: Spot) -> Checked<TypeId> {
        self.find_type(from, path)
            .ok_or_else(|| spot.problem(format!("there is no type `{}`", path.join("::"))))
    }

    pub fn need_enum(&self, from: TypeId, path: &[String], spot: Spot) -> Checked<EnumId> {
        let found = match path {
            [name] => self.outwards(from).find_map(|id| self[id].enums.get(name)),
            [owner @ .., name] => self
                .find_type(from, owner)
                .and_then(|id| self[id].enums.get(name)),
            [] => None,
        };
        found
            .copied()
            .ok_or_else(|| spot.problem(format!("there is no enum `{}`", path.join("::"))))
    }

    /// The type that a parameter or a cast names.
    pub fn value_type(&self, from: TypeId, name: &TypeName, spot: Spot) -> Checked<Type> {
        let built_in = match name.path.join("::").as_str() {
            "bool" => Some(Type::Flag),
            "str" | "strz" => Some(Type::Text),
            "bytes" => Some(Type::Bytes),
            "struct" => Some(Type::Record(None)),
            "io" => Some(Type::Stream),
            "any" => Some(Type::Any),
            other => Item::number(other, Order::Big, Order::Big).map(|item| {
                match item.value_type(None) {
                    // Nothing cuts a value to a narrow type, so it may well be negative.
                    UNSIGNED if item.bits() != Some(64) => SIGNED,
                    other => other,
                }
            }),
        };
        let item = match built_in {
            Some(item) => item,
            None if self[from].defaults.allows_opaque_types
                && self.find_type(from, &name.path).is_none() =>
            {
                Type::Opaque
            }
            None => Type::Record(Some(self.need_type(from, &name.path, spot)?)),
        };
        Ok(if name.is_array { item.array_of() } else { item })
    }
}
