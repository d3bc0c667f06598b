//! Which types may start or end within a byte. Bit fields go on where the last one ended, also across records.

use std::collections::HashSet;

use super::spec::{Field, Item, Read, Spec, TypeId};

/// The types that are declared `bit-packed`.
pub struct Packing(HashSet<TypeId>);

/// How many bits of a byte have been read, if that is known.
type Phase = Option<u32>;

/// Whether a field's items are read from wherever the last field ended.
fn goes_on(read: &Read) -> bool {
    !read.wrapping.encloses()
}

impl Packing {
    pub fn of(spec: &Spec) -> Packing {
        let mut packing = Packing(HashSet::new());
        loop {
            let known = packing.0.len();
            for id in spec.type_ids() {
                packing.follow(spec, id);
            }
            if packing.0.len() == known {
                return packing;
            }
        }
    }

    pub fn has(&self, id: TypeId) -> bool {
        self.0.contains(&id)
    }

    /// Whether a field's items may start or end within a byte.
    pub fn is_unaligned(&self, read: &Read) -> bool {
        let is_unaligned = |item: &&Item| {
            matches!(item, Item::Bits { .. }) || item.user_type().is_some_and(|id| self.has(id))
        };
        goes_on(read) && read.items().iter().any(is_unaligned)
    }

    fn follow(&mut self, spec: &Spec, id: TypeId) {
        let mut phase = if self.has(id) { None } else { Some(0) };
        for (_, field) in spec.fields_of(id) {
            let Some(read) = field.in_sequence() else {
                continue;
            };
            if goes_on(read)
                && (phase != Some(0) || read.repetition.is_some() && self.is_unaligned(read))
            {
                self.0.extend(read.user_types());
            }
            phase = self.phase_after(field, read, phase);
        }
        if phase != Some(0) {
            self.0.insert(id);
        }
    }

    fn phase_after(&self, field: &Field, read: &Read, before: Phase) -> Phase {
        let after = match read.items()[..] {
            [&Item::Bits { bits, .. }] if read.repetition.is_none() || bits % 8 == 0 => {
                before.map(|phase| (phase + bits) % 8)
            }
            _ if self.is_unaligned(read) => None,
            _ => Some(0),
        };
        after.filter(|_| field.condition.is_none() || after == before)
    }
}
