//! The sizes that are known without any data: for `sizeof`, and for fields that need no expression.

use super::Checked;
use super::checker::{Checker, Scope, Typed};
use super::spec::{FieldId, Item, Order, Read, Repetition, Size, TypeId};
use super::syntax::{Operator, Term, TypeName};
use super::types::UNSIGNED;

/// The value of a term that is only arithmetic on literals.
pub fn constant(term: &Term) -> Option<u64> {
    match term {
        &Term::Integer(number) => Some(number),
        Term::Chain(first, rest) => {
            rest.iter()
                .try_fold(constant(first)?, |left, (operator, right)| {
                    let right = constant(right)?;
                    match operator {
                        Operator::Add => left.checked_add(right),
                        Operator::Subtract => left.checked_sub(right),
                        Operator::Multiply => left.checked_mul(right),
                        Operator::Divide => left.checked_div(right),
                        _ => None,
                    }
                })
        }
        _ => None,
    }
}

fn known(bits: Option<u64>, unit: u64, name: &str, scope: Scope) -> Checked<Typed> {
    match bits {
        Some(bits) => Ok(Typed::new(UNSIGNED, bits.div_ceil(unit) as i64)),
        None => scope.spot.refuse(format!("`{name}` has no fixed size")),
    }
}

impl Checker<'_> {
    pub fn size_of_name(&mut self, name: &TypeName, in_bits: bool, scope: Scope) -> Checked<Typed> {
        let text = name.path.join("::");
        let bits = match Item::number(&text, Order::Big, Order::Big) {
            Some(number) => number.bits().map(u64::from),
            None => self.type_bits(
                self.spec.need_type(scope.owner, &name.path, scope.spot)?,
                scope,
            )?,
        };
        known(
            bits.filter(|_| !name.is_array),
            if in_bits { 1 } else { 8 },
            &text,
            scope,
        )
    }

    pub fn size_of_type(&mut self, id: TypeId, scope: Scope) -> Checked<Typed> {
        known(
            self.type_bits(id, scope)?,
            8,
            &self.spec[id].full_name,
            scope,
        )
    }

    pub fn size_of_field(&mut self, id: FieldId, scope: Scope) -> Checked<Typed> {
        let field = &self.spec[id];
        let bits = field
            .read()
            .map(|read| self.read_bits(read, scope))
            .transpose()?;
        known(bits.flatten(), 8, &field.name, scope)
    }

    fn type_bits(&mut self, id: TypeId, scope: Scope) -> Checked<Option<u64>> {
        if let Some(&known) = self.fixed_sizes.get(&id) {
            return Ok(known);
        }
        // A type that contains itself has no fixed size.
        self.fixed_sizes.insert(id, None);
        let mut total = Some(0_u64);
        for (_, field) in self.spec.fields_of(id) {
            let Some(read) = field.in_sequence() else {
                continue;
            };
            let bits = self.nested(scope.spot, |checker| checker.read_bits(read, scope))?;
            let is_bits = matches!(read.items()[..], [Item::Bits { .. }]);
            let start =
                total.and_then(|end| end.checked_next_multiple_of(if is_bits { 1 } else { 8 }));
            total = start
                .zip(bits)
                .and_then(|(start, bits)| start.checked_add(bits));
            total = total.filter(|_| field.condition.is_none());
        }
        self.fixed_sizes.insert(id, total);
        Ok(total)
    }

    fn read_bits(&mut self, read: &Read, scope: Scope) -> Checked<Option<u64>> {
        let count = match &read.repetition {
            None => Some(1),
            Some(Repetition::Count(count)) => constant(&count.term),
            Some(_) => None,
        };
        let each = match (&read.wrapping.size, &read.items()[..]) {
            (Some(Size::Bytes(size)), _) => {
                constant(&size.term).and_then(|bytes| bytes.checked_mul(8))
            }
            (None, [item]) if !read.wrapping.encloses() => match item.user_type() {
                Some(id) => self.type_bits(id, scope)?,
                None => item.bits().map(u64::from),
            },
            _ => None,
        };
        Ok(each
            .zip(count)
            .and_then(|(each, count)| each.checked_mul(count)))
    }
}
