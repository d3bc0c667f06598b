//! The names in an expression, and the members of records and streams.

use super::Checked;
use super::checker::{Checker, Moment, Scope, Typed, Use};
use super::expressions::value_in_node;
use super::items::is_transcoded;
use super::plan::{Code, Piece, code};
use super::spec::{FieldId, Item, Shape, Source, TypeId};
use super::syntax::Term;
use super::types::{Storage, Type, UNSIGNED};

/// The way to a record is only compiled twice if it has at most this many steps.
const LONGEST_REPEATED: usize = 16;

impl Checker<'_> {
    pub fn name(&mut self, name: &str, scope: Scope) -> Checked<Typed> {
        let field = scope.field.map(|id| &self.spec[id]);
        let reading = field.and_then(|field| Some((field, field.read()?)));
        match (name, reading) {
            ("_", Some((field, read))) if scope.has_subject => {
                let kind = self.item_type(field, read);
                let code = code!["subject", value_in_node(&kind)];
                Ok(Typed {
                    node: Some("subject".into()),
                    ..Typed::new(kind, code)
                })
            }
            ("_", _) => scope
                .spot
                .refuse("`_` is only known in `repeat-until` and `valid`"),
            ("_index", Some((_, read)))
                if read.repetition.is_some() && scope.moment != Moment::BeforeField =>
            {
                Ok(Typed::new(UNSIGNED, "item-index"))
            }
            ("_index", _) => scope
                .spot
                .refuse("`_index` is only known for the items of a `repeat`"),
            _ => self.record_member("this".into(), Some(scope.owner), name, scope),
        }
    }

    pub fn member(&mut self, object: &Term, name: &str, scope: Scope) -> Checked<Typed> {
        if name == "_sizeof"
            && let Some(field) = self.field_named(object, scope)?
        {
            return self.size_of_field(field, scope);
        }
        let object = self.term(object, scope)?;
        match object.kind {
            Type::Record(id) => self.record_member(object.code, id, name, scope),
            Type::Opaque if name.starts_with('_') => {
                self.record_member(object.code, None, name, scope)
            }
            Type::Opaque => Ok(Typed::new(
                Type::Any,
                code![object.code, Code::string(name), "child-named"],
            )),
            Type::Stream => self.stream_member(object.code, name, scope),
            _ => self.property(object, name, scope),
        }
    }

    /// The field that a term ends in, if it does.
    fn field_named(&mut self, term: &Term, scope: Scope) -> Checked<Option<FieldId>> {
        let (owner, name) = match term {
            Term::Name(name) => (Type::Record(Some(scope.owner)), name),
            Term::Member(object, name) => (self.term(object, scope)?.kind, name),
            _ => return Ok(None),
        };
        let Type::Record(Some(owner)) = owner else {
            return Ok(None);
        };
        Ok(self.spec[owner].fields_by_name.get(name).copied())
    }

    fn record_member(
        &mut self,
        record: Code,
        id: Option<TypeId>,
        name: &str,
        scope: Scope,
    ) -> Checked<Typed> {
        let spec = self.spec;
        match (name, id) {
            ("_io", _) => Ok(Typed::new(Type::Stream, code![record, "stream-in"])),
            ("_parent", None) => Ok(Typed::new(Type::Record(None), code![record, "parent-of"])),
            ("_parent", Some(id)) => {
                let way = match self.fostered.contains(&id) {
                    true => code![spec.parameters_of(id).count(), "argument-of"],
                    false => "parent-of".into(),
                };
                Ok(Typed::new(
                    Type::Record(self.parent_type(id)?),
                    code![record, way],
                ))
            }
            ("_root", Some(id)) => Ok(Typed::new(
                Type::Record(Some(spec[id].top)),
                code![record, "root-of"],
            )),
            ("_sizeof", Some(id)) => self.size_of_type(id, scope),
            (_, Some(id)) => match spec[id].fields_by_name.get(name) {
                Some(&field) => self.field_of(record, field, scope),
                None => scope
                    .spot
                    .refuse(format!("`{}` has no field `{name}`", spec[id].full_name)),
            },
            (_, None) => scope.spot.refuse(format!(
                "`{name}` is asked of a record whose type is not known here: give that with `.as<>`"
            )),
        }
    }

    fn field_of(&mut self, record: Code, id: FieldId, scope: Scope) -> Checked<Typed> {
        let (field, kind) = (&self.spec[id], self.field_type(id)?);
        if let Some(user) = scope.field
            && field.in_sequence().is_none()
        {
            self.uses.push(Use {
                user,
                used: id,
                moment: scope.moment,
            });
        }
        let is_optional = field.condition.is_some() && record.0.len() <= LONGEST_REPEATED;
        let presence = is_optional.then(|| code![record.clone(), id, "has?"]);
        // A walk checks the sequence. An instance that is not valid fails what uses it.
        let is_checked = field.read().is_some_and(|read| {
            read.place.is_some() && (read.contents.is_some() || !read.tests.is_empty())
        });
        let operands = code![record, id, is_checked.then_some("?valid")];
        let to_flag = (kind == Type::Flag).then_some("0<>");
        let access = match &field.source {
            Source::Read(read) if read.repetition.is_some() => "list@".into(),
            Source::Read(read) => match &read.shape {
                Shape::Switch(_) | Shape::Plain(Item::Record { .. }) => {
                    code!["child@", value_in_node(&kind)]
                }
                Shape::Plain(Item::Text { encoding, .. }) if is_transcoded(encoding) => {
                    "value@ temporary-copy".into()
                }
                Shape::Plain(_) => code!["value@", to_flag],
            },
            _ if kind.storage() == Storage::Node => "pointer@".into(),
            _ => code!["value@", to_flag],
        };
        let node = (kind.storage() != Storage::Node).then(|| code![operands.clone(), "child@"]);
        let code = match &presence {
            Some(presence) if kind == Type::Flag => {
                code![presence.clone(), "dup if drop", operands, access, "then"]
            }
            _ => code![operands, access],
        };
        Ok(Typed {
            code,
            kind,
            node,
            presence,
        })
    }

    /// Gives the position that reading has reached, from the start of the record.
    pub fn position(&self, scope: Scope) -> Code {
        let Some(id) = scope.field else {
            return "first-bit".into();
        };
        let (read, first_use) = (self.spec[id].read(), Code(vec![Piece::MomentOf(id)]));
        let Some(read) = read else { return first_use };
        match (&read.place, scope.moment) {
            (None, Moment::BeforeField) => code![id, "next-in-line"],
            (Some(_), Moment::BeforeField) => first_use,
            (Some(place), _) if place.stream.is_some() => first_use,
            (_, Moment::BeforeItem) if read.repetition.is_none() => code![id, "start-of"],
            _ => "reached".into(),
        }
    }

    fn stream_member(&self, stream: Code, name: &str, scope: Scope) -> Checked<Typed> {
        match name {
            "size" => Ok(Typed::new(UNSIGNED, code![stream, "stream-size"])),
            "pos" => Ok(Typed::new(
                UNSIGNED,
                code![stream, self.position(scope), "stream-offset"],
            )),
            "eof" => Ok(Typed::new(
                Type::Flag,
                code![stream, self.position(scope), "stream-ended?"],
            )),
            _ => scope.spot.refuse(format!(
                "a stream has `size`, `pos` and `eof`, but no `{name}`"
            )),
        }
    }
}
