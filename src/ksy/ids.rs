//! The numbers by which the parts of a spec refer to each other.

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TypeId(pub usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FieldId(pub usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct EnumId(pub usize);
