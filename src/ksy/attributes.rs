//! Reads the parameters, the sequence and the instances of a type.

use super::spec::{
    EnumId, Field, FieldId, Item, Order, Place, Process, Read, Repetition, Shape, Size, Source,
    Spec, Target, TypeId, Wrapping,
};
use super::syntax::{self, Expression, Invocation, Operator, Term};
use super::types::Type;
use super::yaml::Node;
use super::{Checked, Surroundings, outline};

const COMMON_KEYS: &str =
    "id doc doc-ref type if valid repeat enum terminator consume include eos-error";
const BYTES_KEYS: &str = "contents size size-eos pad-right process encoding parent";

struct Reader<'a> {
    spec: &'a Spec,
    owner: TypeId,
    world: &'a dyn Surroundings,
}

pub fn read_fields(
    spec: &mut Spec,
    owner: TypeId,
    body: &Node,
    world: &dyn Surroundings,
) -> Checked {
    for field in (Reader { spec, owner, world }).fields(body)? {
        let id = FieldId(spec.fields.len());
        if spec[owner]
            .fields_by_name
            .insert(field.name.clone(), id)
            .is_some()
        {
            return field
                .spot
                .refuse(format!("the type has `{}` twice", field.name));
        }
        spec[owner].fields.push(id);
        spec.fields.push(field);
    }
    Ok(())
}

/// The bytes of `contents`: a text, or a list of bytes and texts.
pub fn contents(node: &Node) -> Checked<Vec<u8>> {
    let Ok(parts) = node.items() else {
        return Ok(node.text()?.into());
    };
    let mut bytes = Vec::new();
    for part in parts {
        match part.integer() {
            Ok(negative @ -128..0) => bytes.push(negative as u8),
            Ok(_) => bytes.push(part.byte()?),
            Err(_) => bytes.extend(part.text()?.bytes()),
        }
    }
    Ok(bytes)
}

/// The keys that go with the kind of repetition, too.
fn repetition(node: &Node) -> Checked<(Option<Repetition>, &'static str)> {
    let Some(kind) = node.get("repeat") else {
        return Ok((None, ""));
    };
    let (repetition, key) = match kind.text()? {
        "eos" => (Repetition::ToEnd, ""),
        "expr" => (
            Repetition::Count(syntax::expression(node.need("repeat-expr")?)?),
            "repeat-expr",
        ),
        "until" => (
            Repetition::Until(syntax::expression(node.need("repeat-until")?)?),
            "repeat-until",
        ),
        other => {
            return kind.spot.refuse(format!(
                "`repeat` is `eos`, `expr` or `until`, not `{other:.40}`"
            ));
        }
    };
    Ok((Some(repetition), key))
}

fn comparison(operator: Operator, node: &Node) -> Checked<Term> {
    let subject = Term::Name("_".into());
    Ok(Term::Chain(
        subject.into(),
        vec![(operator, syntax::expression(node)?.term)],
    ))
}

/// What `valid` asks for, as expressions.
fn tests(node: &Node) -> Checked<Vec<Expression>> {
    if !node.is_map() {
        let term = comparison(Operator::Equal, node)?;
        return Ok(vec![Expression {
            term,
            spot: node.spot,
        }]);
    }
    node.allow_keys("eq min max any-of in-enum expr")?;
    let mut tests = Vec::new();
    for (key, value) in node.entries()? {
        let term = match key.text()? {
            "eq" => comparison(Operator::Equal, value)?,
            "min" => comparison(Operator::AtLeast, value)?,
            "max" => comparison(Operator::AtMost, value)?,
            "expr" => syntax::expression(value)?.term,
            "any-of" => {
                let alternative = |item| Ok((Operator::Or, comparison(Operator::Equal, item)?));
                let alternatives = value
                    .items()?
                    .iter()
                    .map(alternative)
                    .collect::<Checked<_>>()?;
                Term::Chain(Term::Flag(false).into(), alternatives)
            }
            "in-enum" if value.flag()? => Term::HasLabel,
            "in-enum" => return value.spot.refuse("`in-enum` can only be `true`"),
            _ => continue,
        };
        tests.push(Expression {
            term,
            spot: value.spot,
        });
    }
    Ok(tests)
}

impl Reader<'_> {
    fn fields(&self, body: &Node) -> Checked<Vec<Field>> {
        let mut fields = Vec::new();
        for node in body.items_of("params")? {
            node.allow_keys("id type enum doc doc-ref")?;
            let source = Source::Parameter(self.parameter_type(node)?);
            fields.push(self.field(node.need("id")?.identifier()?, node, source)?);
        }
        for (index, node) in body.items_of("seq")?.iter().enumerate() {
            let name = node.optional("id", Node::identifier)?;
            let source = self.read(node, false)?;
            fields.push(self.field(name.unwrap_or(&format!("_unnamed{index}")), node, source)?);
        }
        for (key, node) in body.entries_of("instances")? {
            let source = match node.get("value") {
                Some(value) => {
                    node.allow_keys("value if enum doc doc-ref")?;
                    Source::Value(syntax::expression(value)?)
                }
                None => self.read(node, true)?,
            };
            fields.push(self.field(key.identifier()?, node, source)?);
        }
        Ok(fields)
    }

    fn field(&self, name: &str, node: &Node, source: Source) -> Checked<Field> {
        Ok(Field {
            name: name.into(),
            owner: self.owner,
            spot: node.spot,
            condition: node.optional("if", syntax::expression)?,
            labels: self.labels(node)?,
            source,
        })
    }

    fn labels(&self, node: &Node) -> Checked<Option<EnumId>> {
        node.optional("enum", |name| {
            self.spec
                .need_enum(self.owner, &syntax::type_name(name)?.path, name.spot)
        })
    }

    fn parameter_type(&self, node: &Node) -> Checked<Type> {
        let Some(name) = node.get("type") else {
            return Ok(Type::Bytes);
        };
        let declared = self
            .spec
            .value_type(self.owner, &syntax::type_name(name)?, name.spot)?;
        Ok(match (self.labels(node)?, declared) {
            (Some(labels), Type::Array(_)) => Type::Enum(labels).array_of(),
            (Some(labels), _) => Type::Enum(labels),
            (None, declared) => declared,
        })
    }

    fn read(&self, node: &Node, is_instance: bool) -> Checked<Source> {
        let shape = match node.get("type") {
            Some(switch) if switch.is_map() => {
                Shape::Switch(outline::switch(switch, |name| self.item(name, node))?)
            }
            Some(name) => Shape::Plain(self.item(name, node)?),
            None => Shape::Plain(Item::Bytes),
        };
        let (repetition, repetition_key) = repetition(node)?;
        let is_number = matches!(&shape, Shape::Plain(item) if item.bits().is_some());
        let bytes_keys = if is_number { "" } else { BYTES_KEYS };
        let place_keys = if is_instance { "pos io" } else { "" };
        node.allow_keys(&[COMMON_KEYS, repetition_key, bytes_keys, place_keys].join(" "))?;

        let place = Place {
            offset: node.optional("pos", syntax::expression)?,
            stream: node.optional("io", syntax::expression)?,
        };
        let contents = node.optional("contents", contents)?;
        let read = Read {
            place: is_instance.then_some(place),
            repetition,
            shape,
            wrapping: self.wrapping(node, contents.as_deref())?,
            contents,
            tests: node.optional("valid", tests)?.unwrap_or_default(),
            parent: node.optional("parent", syntax::expression)?,
        };
        check_keys_agree(&read, node)?;
        Ok(Source::Read(read.into()))
    }

    fn item(&self, name: &Node, field: &Node) -> Checked<Item> {
        let defaults = &self.spec[self.owner].defaults;
        let (text, bit_order) = (name.text()?, Order::fixed(!defaults.has_low_bits_first));
        if let Some(number) =
            Item::number(text, defaults.byte_order.unwrap_or(Order::Big), bit_order)
        {
            let needs_order = !matches!(number, Item::Bits { .. })
                && number.bits() != Some(8)
                && !text.ends_with('e');
            if needs_order && defaults.byte_order.is_none() {
                return name.spot.refuse(format!(
                    "`{text}` needs a byte order: `{text}le`, `{text}be`, or `endian` in `meta`"
                ));
            }
            return Ok(number);
        }
        if text == "str" || text == "strz" {
            let encoding = field
                .optional("encoding", Node::text)?
                .or(defaults.encoding.as_deref());
            let encoding = encoding.ok_or_else(|| {
                name.spot
                    .problem("a string needs an `encoding`, here or in `meta`")
            })?;
            return Ok(Item::Text {
                encoding: encoding.into(),
                ends_at_zero: text == "strz",
            });
        }
        let Invocation { path, arguments } = syntax::invocation(name, "::")?;
        let target =
            if defaults.allows_opaque_types && self.spec.find_type(self.owner, &path).is_none() {
                Target::Opaque(self.own_word(&path.join("::"), name)?)
            } else {
                Target::Type(self.spec.need_type(self.owner, &path, name.spot)?)
            };
        Ok(Item::Record {
            target,
            arguments,
            spot: name.spot,
        })
    }

    /// A file from a stranger must not be able to name `system`.
    fn own_word(&self, name: &str, node: &Node) -> Checked<i64> {
        self.world.own_word(name).ok_or_else(|| {
            node.spot.problem(format!(
                "`{name}` must be a word that the program has defined before"
            ))
        })
    }

    fn wrapping(&self, node: &Node, contents: Option<&[u8]>) -> Checked<Wrapping> {
        let flag = |key, default| Ok(node.optional(key, Node::flag)?.unwrap_or(default));
        let size = match (
            node.optional("size", syntax::expression)?,
            flag("size-eos", false)?,
            contents,
        ) {
            (None, false, None) => None,
            (Some(size), false, None) => Some(Size::Bytes(size)),
            (None, true, None) => Some(Size::Rest),
            (_, false, Some(bytes)) => Some(Size::Bytes(Expression {
                term: Term::Integer(bytes.len() as u64),
                spot: node.spot,
            })),
            _ => {
                return node
                    .spot
                    .refuse("`size-eos` does not go with `size` or `contents`");
            }
        };
        Ok(Wrapping {
            size,
            terminator: node
                .optional("terminator", Node::byte)?
                .map(|byte| vec![byte]),
            consumes_terminator: flag("consume", true)?,
            includes_terminator: flag("include", false)?,
            needs_terminator: flag("eos-error", true)?,
            padding: node.optional("pad-right", Node::byte)?,
            process: node.optional("process", |process| self.process(process))?,
        })
    }

    fn process(&self, node: &Node) -> Checked<Process> {
        let Invocation { path, arguments } = syntax::invocation(node, ".")?;
        Ok(match (path.join(".").as_str(), &arguments[..]) {
            ("zlib", []) => Process::Zlib,
            ("xor", [key]) => Process::Xor(key.clone()),
            ("rol", [bits]) => Process::RotateLeft(bits.clone()),
            ("ror", [bits]) => Process::RotateRight(bits.clone()),
            (name @ ("zlib" | "xor" | "rol" | "ror"), _) => {
                return node
                    .spot
                    .refuse(format!("`{name}` has the wrong number of arguments"));
            }
            (name, _) => Process::Custom(self.own_word(name, node)?, arguments),
        })
    }
}

fn check_keys_agree(read: &Read, node: &Node) -> Checked {
    let items = read.items();
    let needs_size = |item: &&Item| {
        matches!(
            item,
            Item::Bytes
                | Item::Text {
                    ends_at_zero: false,
                    ..
                }
        )
    };
    let is_zero_terminated = matches!(
        read.shape,
        Shape::Plain(Item::Text {
            ends_at_zero: true,
            ..
        })
    );
    let is_wrapped =
        items.iter().any(needs_size) || read.wrapping.process.is_some() && !is_zero_terminated;
    if is_wrapped && !read.wrapping.encloses() {
        return node
            .spot
            .refuse("this field needs `size`, `size-eos` or `terminator`");
    }
    if read.contents.is_some() && !matches!(read.shape, Shape::Plain(Item::Bytes)) {
        return node.spot.refuse("`contents` does not go with `type`");
    }
    let is_integer = |item: &&Item| matches!(item, Item::Integer { .. } | Item::Bits { .. });
    match node.get("enum") {
        Some(name) if !items.iter().all(is_integer) => {
            name.spot.refuse("only an integer can have an `enum`")
        }
        _ => Ok(()),
    }
}
