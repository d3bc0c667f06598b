//! Whether a file starts as a `.ksy` says that it must. This reads only the YAML, so it is quick and needs no imports.

use super::attributes::contents;
use super::spec::{Item, Order};
use super::yaml::{self, Node};

/// How many fields are looked at, and how many types deep.
const MOST_FIELDS: usize = 64;
const DEEPEST: usize = 8;

struct Comparison<'a> {
    top: &'a Node,
    data: &'a [u8],
    offset: usize,
    fields_left: usize,
    /// How many bytes have been as they must be, unless one has not.
    matched: Option<usize>,
}

/// How many bytes at fixed offsets the spec requires, if the data has them all, and else 0.
pub fn signature_match(spec: &str, data: &[u8]) -> usize {
    let Ok(top) = yaml::parse(spec, 0) else {
        return 0;
    };
    let mut comparison = Comparison {
        top: &top,
        data,
        offset: 0,
        fields_left: MOST_FIELDS,
        matched: Some(0),
    };
    if top.get("params").is_none() {
        comparison.sequence(&top, 0);
    }
    comparison.matched.unwrap_or(0)
}

fn text_of<'a>(node: &'a Node, key: &str) -> Option<&'a str> {
    node.get(key)?.text().ok()
}

impl Comparison<'_> {
    /// Gives nothing once the offset is no longer known.
    fn sequence(&mut self, owner: &Node, depth: usize) -> Option<()> {
        owner.items_of("seq").ok()?.iter().try_for_each(|field| {
            self.fields_left = self.fields_left.checked_sub(1)?;
            let is_certain = field.get("if").or(field.get("repeat")).is_none();
            is_certain.then(|| self.field(field, owner, depth))?
        })
    }

    fn field(&mut self, field: &Node, owner: &Node, depth: usize) -> Option<()> {
        let (start, name) = (self.offset, text_of(field, "type"));
        let number = name.and_then(|name| self.number(name));
        let required = match (field.get("contents"), &number) {
            (Some(bytes), _) => contents(bytes).ok(),
            (None, Some(number)) => required_number(field, number),
            (None, None) => required_text(field),
        };
        if let Some(required) = &required {
            let is_there = self
                .data
                .get(start..)
                .is_some_and(|rest| rest.starts_with(required));
            self.matched = self
                .matched
                .filter(|_| is_there)
                .map(|bytes| bytes + required.len());
        }
        let inner = [owner, self.top]
            .into_iter()
            .find_map(|scope| scope.get("types")?.get(name?));
        let inner = inner.filter(|_| depth < DEEPEST && field.get("process").is_none());
        let inner_end =
            inner.and_then(|inner| self.sequence(inner, depth + 1).map(|()| self.offset));
        let size = match (field.get("size"), number, required) {
            (Some(size), ..) => size.integer().ok()?.try_into().ok()?,
            (None, Some(Item::Integer { bits, .. } | Item::Float { bits, .. }), _) => {
                bits as usize / 8
            }
            (None, None, Some(required)) => required.len(),
            _ => inner_end? - start,
        };
        self.offset = start.checked_add(size)?;
        Some(())
    }

    fn number(&self, name: &str) -> Option<Item> {
        let order = self
            .top
            .get("meta")?
            .get("endian")
            .and_then(|order| order.is_big_endian().ok());
        Item::number(name, order.map_or(Order::Decided, Order::fixed), Order::Big)
    }
}

/// The one value that `valid` allows.
fn only_value(field: &Node) -> Option<&Node> {
    let valid = field.get("valid")?;
    Some(valid.get("eq").unwrap_or(valid))
}

fn required_number(field: &Node, number: &Item) -> Option<Vec<u8>> {
    let &Item::Integer { bits, order, .. } = number else {
        return None;
    };
    let mut bytes = only_value(field)?.integer().ok()?.to_le_bytes()[..bits as usize / 8].to_vec();
    match order {
        Order::Little => {}
        Order::Big => bytes.reverse(),
        Order::Decided => return None,
    }
    Some(bytes)
}

fn required_text(field: &Node) -> Option<Vec<u8>> {
    let text = only_value(field)?
        .text()
        .ok()?
        .strip_prefix('"')?
        .strip_suffix('"')?;
    let size = field.get("size")?.integer().ok()?;
    (size == text.len() as i128).then(|| text.into())
}
