//! What is worked out about a spec as a whole: the type of each field, and the parent of each type.

use std::collections::{HashMap, HashSet};

use super::plan::Code;
use super::spec::{Field, FieldId, Read, Source, Spec, TypeId};
use super::syntax::{Expression, Term};
use super::types::Type;
use super::{Checked, Spot};

/// How deep expressions may nest, together with the instances that they use.
const DEEPEST: usize = 150;

/// How far reading has come when an expression runs.
#[derive(Clone, Copy, PartialEq)]
pub enum Moment {
    BeforeField,
    BeforeItem,
    AfterItem,
}

/// An expression of a field names an instance.
#[derive(Clone, Copy)]
pub struct Use {
    pub user: FieldId,
    pub used: FieldId,
    pub moment: Moment,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
pub struct Scope {
    pub owner: TypeId,
    /// None for an expression of the type itself.
    pub field: Option<FieldId>,
    pub moment: Moment,
    /// Whether `_` is the item.
    pub has_subject: bool,
    pub spot: Spot,
}

impl Scope {
    pub fn of_type(owner: TypeId) -> Scope {
        Scope {
            owner,
            field: None,
            moment: Moment::BeforeField,
            has_subject: false,
            spot: Spot::default(),
        }
    }
}

/// The code of an expression, and the type of what it gives.
#[derive(Clone)]
pub struct Typed {
    pub code: Code,
    pub kind: Type,
    /// Gives the node that has the value, if there is one.
    pub node: Option<Code>,
    /// Tells whether there is a value, if it is that of an optional field.
    pub presence: Option<Code>,
}

impl Typed {
    pub fn new(kind: Type, code: impl Into<Code>) -> Typed {
        Typed {
            code: code.into(),
            kind,
            node: None,
            presence: None,
        }
    }
}

pub struct Checker<'a> {
    pub spec: &'a Spec,
    /// The fields that have each type.
    users: HashMap<TypeId, Vec<FieldId>>,
    /// None while it is being inferred.
    value_types: HashMap<FieldId, Option<Type>>,
    parents: HashMap<TypeId, Option<TypeId>>,
    pub fixed_sizes: HashMap<TypeId, Option<u64>>,
    /// The types that are given their parent as a last argument, since some field names another.
    pub fostered: HashSet<TypeId>,
    pub uses: Vec<Use>,
    /// While only a type is wanted, a cast need not look at what it casts.
    pub is_inferring: bool,
    depth: usize,
}

impl<'a> Checker<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let (mut users, mut fostered) = (HashMap::<_, Vec<_>>::new(), HashSet::new());
        for id in spec.field_ids() {
            let Some(read) = spec[id].read() else {
                continue;
            };
            for used in read.user_types() {
                users.entry(used).or_default().push(id);
                fostered.extend(read.parent.as_ref().map(|_| used));
            }
        }
        Checker {
            spec,
            users,
            value_types: HashMap::new(),
            parents: HashMap::new(),
            fixed_sizes: HashMap::new(),
            fostered,
            uses: Vec::new(),
            is_inferring: false,
            depth: 0,
        }
    }

    pub fn scope(&self, id: FieldId, moment: Moment) -> Scope {
        let Field { owner, spot, .. } = self.spec[id];
        Scope {
            field: Some(id),
            moment,
            spot,
            ..Scope::of_type(owner)
        }
    }

    pub fn nested<T>(
        &mut self,
        spot: Spot,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        if self.depth >= DEEPEST {
            return spot.refuse("this depends on too long a chain of others");
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub fn mismatch<T>(&self, wanted: &Type, found: &Type, spot: Spot) -> Checked<T> {
        let [wanted, found] = [wanted, found].map(|kind| self.spec.describe(kind));
        spot.refuse(format!(
            "expected {wanted}, but the expression gives {found}"
        ))
    }

    fn infer(&mut self, expression: &Expression, scope: Scope) -> Checked<Type> {
        let was_inferring = std::mem::replace(&mut self.is_inferring, true);
        let typed = self.compile(expression, scope);
        self.is_inferring = was_inferring;
        Ok(typed?.kind)
    }

    pub fn item_type(&self, field: &Field, read: &Read) -> Type {
        let types = read
            .items()
            .into_iter()
            .map(|item| item.value_type(field.labels));
        types
            .reduce(|one, other| one.or(&other))
            .unwrap_or(Type::Any)
    }

    pub fn field_type(&mut self, id: FieldId) -> Checked<Type> {
        let field = &self.spec[id];
        match &field.source {
            Source::Parameter(declared) => Ok(declared.clone()),
            Source::Read(read) if read.repetition.is_some() => {
                Ok(self.item_type(field, read).array_of())
            }
            Source::Read(read) => Ok(self.item_type(field, read)),

            Source::Value(value) => match field.labels {
                Some(labels) => Ok(Type::Enum(labels)),
                None => self.value_type(id, value),
            },
        }
    }

    fn value_type(&mut self, id: FieldId, value: &Expression) -> Checked<Type> {
        if let Some(known) = self.value_types.get(&id) {
            let name = &self.spec[id].name;
            let circle = || {
                value.spot.problem(format!(
                    "the type of `{name}` depends on itself: give it with `.as<>`"
                ))
            };
            return known.clone().ok_or_else(circle);
        }
        self.value_types.insert(id, None);
        let inferred = self.infer(value, self.scope(id, Moment::BeforeField))?;
        self.value_types.insert(id, Some(inferred.clone()));
        Ok(inferred)
    }

    /// The type of `_parent`, if that is the same wherever a type is used in its own file.
    pub fn parent_type(&mut self, id: TypeId) -> Checked<Option<TypeId>> {
        if let Some(&known) = self.parents.get(&id) {
            return Ok(known);
        }
        self.parents.insert(id, None);
        let (spec, mut parents) = (self.spec, HashSet::new());
        for user in self.users.get(&id).cloned().unwrap_or_default() {
            let field = &spec[user];
            match field.read().and_then(|read| read.parent.as_ref()) {
                _ if spec[field.owner].top != spec[id].top => continue,
                Some(Expression {
                    term: Term::Flag(false),
                    ..
                }) => continue,
                Some(parent) => match self.infer(parent, self.scope(user, Moment::BeforeItem))? {
                    Type::Record(parent) => parents.insert(parent),
                    _ => parents.insert(None),
                },
                None => parents.insert(Some(field.owner)),
            };
        }
        let parent = parents
            .iter()
            .next()
            .copied()
            .flatten()
            .filter(|_| parents.len() == 1);
        self.parents.insert(id, parent);
        Ok(parent)
    }
}
