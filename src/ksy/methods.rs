//! The methods of numbers, strings, bytes and arrays.

use super::Checked;
use super::checker::{Checker, Scope, Typed};
use super::items::is_transcoded;
use super::plan::{Code, code};
use super::syntax::Term;
use super::types::{SIGNED, Storage, Type, UNSIGNED};

/// Code `( array index -- value )`.
pub fn item_at(item: &Type) -> Code {
    match item.storage() {
        Storage::Cell => code!["cell-at", (*item == Type::Flag).then_some("0<>")],
        Storage::Float => "float-at".into(),
        Storage::View => "view-at".into(),
        Storage::Node => "pointer-at".into(),
    }
}

fn array_property(item: &Type, name: &str, size: Code) -> Option<(Type, Code)> {
    let order = match *item {
        SIGNED => Some("signed-order"),
        UNSIGNED => Some("unsigned-order"),
        Type::Float => Some("float-order"),
        Type::Text | Type::Bytes => Some("view-order"),
        _ => None,
    };
    let index = match name {
        "size" => return Some((UNSIGNED, size)),
        "first" => 0_i64.into(),
        "last" => code!["dup", size, "1-"],
        "min" => code!["dup", order?, "least-index"],
        "max" => code!["dup", order?, "greatest-index"],
        _ => return None,
    };
    Some((item.clone(), code![index, item_at(item)]))
}

impl Checker<'_> {
    /// To the sequence, a list that is still being read has only the items before.
    fn array_size(&self, scope: Scope) -> Code {
        let Some(id) = scope
            .field
            .filter(|&id| self.spec[id].in_sequence().is_some())
        else {
            return "array-size".into();
        };
        code![
            id,
            "item-index",
            scope.has_subject.then_some("1+"),
            "size-so-far"
        ]
    }

    /// A method without arguments.
    pub fn property(&self, object: Typed, name: &str, scope: Scope) -> Checked<Typed> {
        let plain = |kind, words: &'static str| Some((kind, words.into()));
        let found = match (&object.kind, name) {
            (&SIGNED, "to_s") => plain(Type::Text, "signed>text"),
            (&UNSIGNED, "to_s") => plain(Type::Text, "unsigned>text"),
            (Type::Float, "to_i") => plain(SIGNED, "f>s"),
            (Type::Flag, "to_i") => plain(UNSIGNED, "negate"),
            (&Type::Enum(id), "to_i") => plain(self.spec[id].integer_type(), ""),
            (Type::Text, "length") => plain(UNSIGNED, "text-length"),
            (Type::Text, "reverse") => plain(Type::Text, "reversed"),
            (Type::Text, "to_i") => plain(SIGNED, "decimal>integer"),
            (Type::Bytes, "length" | "size") => plain(UNSIGNED, "nip"),
            (Type::Bytes, "first") => plain(UNSIGNED, "first-byte"),
            (Type::Bytes, "last") => plain(UNSIGNED, "last-byte"),
            (Type::Bytes, "min") => plain(UNSIGNED, "least-byte"),
            (Type::Bytes, "max") => plain(UNSIGNED, "greatest-byte"),
            (Type::Array(item), _) => array_property(item, name, self.array_size(scope)),
            _ => None,
        };
        match found {
            Some((kind, words)) => Ok(Typed::new(kind, code![object.code, words])),
            None => scope.spot.refuse(format!(
                "`{name}` is no property of {}",
                self.spec.describe(&object.kind)
            )),
        }
    }

    pub fn call(
        &mut self,
        object: &Term,
        name: &str,
        arguments: &[Term],
        scope: Scope,
    ) -> Checked<Typed> {
        let object = self.term(object, scope)?;
        let mut integer = |term| self.term_as(term, &SIGNED, scope);
        let (kind, words) = match (&object.kind, name, arguments) {
            (Type::Text, "to_i", [radix]) => (SIGNED, code![integer(radix)?, "text>integer"]),
            (Type::Text, "substring", [from, to]) => {
                (Type::Text, code![integer(from)?, integer(to)?, "substring"])
            }
            (Type::Bytes, "to_s", [Term::Text(encoding)]) => {
                let decoding = code![Code::string(encoding.as_str()), "transcoded temporary-copy"];
                (
                    Type::Text,
                    is_transcoded(encoding).then_some(decoding).into(),
                )
            }
            (Type::Bytes, "to_s", _) => {
                return scope
                    .spot
                    .refuse("`to_s` of bytes takes the name of an encoding, in quotes");
            }
            (_, _, []) => return self.property(object, name, scope),
            (kind, ..) => {
                let kind = self.spec.describe(kind);
                return scope.spot.refuse(format!(
                    "`{name}` with these arguments is no method of {kind}"
                ));
            }
        };
        Ok(Typed::new(kind, code![object.code, words]))
    }

    pub fn indexed(&mut self, object: &Term, index: &Term, scope: Scope) -> Checked<Typed> {
        let object = self.term(object, scope)?;
        let operands = code![object.code, self.term_as(index, &SIGNED, scope)?];
        match object.kind {
            Type::Bytes => Ok(Typed::new(UNSIGNED, code![operands, "byte-at"])),
            Type::Array(item) => Ok(Typed {
                node: Some(code![operands.clone(), "item-in"]),
                ..Typed::new((*item).clone(), code![operands, item_at(&item)])
            }),
            other => scope.spot.refuse(format!(
                "only arrays and bytes have items, and this is {}",
                self.spec.describe(&other)
            )),
        }
    }
}
