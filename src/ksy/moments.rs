//! Where the stream stands when an instance is first asked for.
//!
//! In Kaitai's parsers that depends on who asks first, and specs use it to save `_io.pos`. Nodes are read in any
//! order, so it is worked out here, from which fields use the instance.

use std::collections::{HashMap, HashSet};

use super::checker::{Moment, Use};
use super::plan::{Slot, Step};
use super::spec::{FieldId, Spec};

/// The uses of each field.
type Users = HashMap<FieldId, Vec<Use>>;

fn by_used(uses: impl Iterator<Item = Use>) -> Users {
    let mut users = Users::new();
    for entry in uses {
        users.entry(entry.used).or_default().push(entry);
    }
    users
}

/// To read a field is to read the sequence of its type.
fn uses_by_nesting(spec: &Spec, user: FieldId) -> impl Iterator<Item = Use> {
    spec[user].read().into_iter().flat_map(move |read| {
        let moment = if read.wrapping.encloses() {
            Moment::AfterItem
        } else {
            Moment::BeforeItem
        };
        let inner = read.user_types().flat_map(|id| spec.fields_of(id));
        inner
            .filter(|(_, field)| field.in_sequence().is_some())
            .map(move |(used, _)| Use { user, used, moment })
    })
}

/// All the uses that lead to a field.
fn uses_of(field: FieldId, users: &Users) -> Vec<Use> {
    let (mut found, mut seen, mut pending) = (Vec::new(), HashSet::from([field]), vec![field]);
    while let Some(used) = pending.pop() {
        for &entry in users.get(&used).into_iter().flatten() {
            found.push(entry);
            if seen.insert(entry.user) {
                pending.push(entry.user);
            }
        }
    }
    found
}

pub struct Moments<'a> {
    spec: &'a Spec,
    named: Users,
    named_or_nested: Users,
}

impl<'a> Moments<'a> {
    pub fn new(spec: &'a Spec, uses: &[Use]) -> Self {
        let nested = spec.field_ids().flat_map(|id| uses_by_nesting(spec, id));
        Moments {
            spec,
            named: by_used(uses.iter().copied()),
            named_or_nested: by_used(uses.iter().copied().chain(nested)),
        }
    }

    /// Gives the position, from the start of the instance's record.
    pub fn position(&self, instance: FieldId) -> Vec<Step> {
        let spec = self.spec;
        let in_sequence = |users| {
            let mut uses = uses_of(instance, users);
            uses.retain(|entry| spec[entry.user].in_sequence().is_some());
            uses
        };
        let first_own = |uses: &[Use]| {
            let own = uses
                .iter()
                .filter(|entry| spec[entry.user].owner == spec[instance].owner);
            own.min_by_key(|entry| (entry.user.0, entry.moment as u8))
                .copied()
        };
        let of_field = |id, word| vec![Step::Recall(Slot::Field(id)), Step::Words(word)];
        let named = in_sequence(&self.named);
        match first_own(&named).or_else(|| first_own(&in_sequence(&self.named_or_nested))) {
            Some(Use {
                user,
                moment: Moment::AfterItem,
                ..
            }) => of_field(user, "after-first-item"),
            Some(Use { user, .. }) => of_field(user, "next-in-line"),
            None if named.is_empty() => vec![Step::Words("last-position")],
            None => vec![Step::Words("record-bits")],
        }
    }
}
