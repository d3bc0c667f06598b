//! YAML as a tree with positions. Every scalar stays text, since Kaitai has its own rules for literals.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use saphyr_parser::{Event, Marker, Parser, ScalarStyle};

use super::{Checked, Spot};

const DEEPEST: usize = 64;
/// With its aliases written out, a file may be this many times as large, and a little more.
const MOST_GROWTH: usize = 8;
const SPARE_BYTES: usize = 1 << 18;

#[derive(Clone)]
pub struct Node {
    pub spot: Spot,
    value: Value,
}

#[derive(Clone)]
enum Value {
    Null,
    Text(Rc<str>),
    List(Rc<[Node]>),
    Map(Rc<[(Node, Node)]>),
}

/// A node, its size with all aliases written out, and its height.
#[derive(Clone)]
struct Weighed {
    node: Node,
    bytes: usize,
    height: usize,
}

/// A list or a map that has not ended yet.
struct Open {
    spot: Spot,
    anchor: usize,
    parts: Vec<Weighed>,
}

impl Open {
    fn close(self, is_map: bool) -> Checked<Weighed> {
        let bytes = 1 + self.parts.iter().map(|part| part.bytes).sum::<usize>();
        let height = 1 + self.parts.iter().map(|part| part.height).max().unwrap_or(0);
        let nodes: Vec<Node> = self.parts.into_iter().map(|part| part.node).collect();
        let value = if is_map {
            Value::Map(pair_up(&nodes)?.into())
        } else {
            Value::List(nodes.into())
        };
        let node = Node {
            spot: self.spot,
            value,
        };
        Ok(Weighed {
            node,
            bytes,
            height,
        })
    }
}

/// The entries of a map, with those that `<<` merges into it.
fn pair_up(nodes: &[Node]) -> Checked<Vec<(Node, Node)>> {
    let (mut entries, mut merged, mut keys) = (Vec::new(), Vec::new(), HashSet::new());
    for [key, value] in nodes.as_chunks().0 {
        match (key.text()?, &value.value) {
            ("<<", Value::List(maps)) => merged.extend(maps.iter()),
            ("<<", _) => merged.push(value),
            (name, _) if keys.insert(name) => entries.push((key.clone(), value.clone())),
            (name, _) => return key.spot.refuse(format!("the key `{name}` comes twice")),
        }
    }
    for map in merged {
        for (key, value) in map.entries()? {
            if keys.insert(key.text()?) {
                entries.push((key.clone(), value.clone()));
            }
        }
    }
    Ok(entries)
}

fn scalar(text: &str, style: ScalarStyle, spot: Spot) -> Weighed {
    let is_null = style == ScalarStyle::Plain && ["", "~", "null"].contains(&text);
    let value = if is_null {
        Value::Null
    } else {
        Value::Text(text.into())
    };
    Weighed {
        node: Node { spot, value },
        bytes: text.len() + 1,
        height: 0,
    }
}

/// The first document of a file.
pub fn parse(text: &str, file: usize) -> Checked<Node> {
    let spot_of = |marker: &Marker| Spot {
        file,
        line: marker.line().max(1),
        column: marker.col(),
    };
    let (mut open, mut anchors) = (Vec::<Open>::new(), HashMap::<usize, Weighed>::new());
    let mut allowance = MOST_GROWTH * text.len() + SPARE_BYTES;
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| {
            spot_of(error.marker()).problem(format!("this is not YAML: {}", error.info()))
        })?;
        let spot = spot_of(&span.start);
        let (finished, anchor) = match event {
            Event::Scalar(text, style, anchor, _) => (scalar(&text, style, spot), anchor),
            Event::Alias(anchor) => {
                let named = anchors
                    .get(&anchor)
                    .ok_or_else(|| spot.problem("this alias is part of what it names"))?;
                allowance = allowance
                    .checked_sub(named.bytes)
                    .ok_or_else(|| spot.problem("the aliases multiply the file too many times"))?;
                (named.clone(), 0)
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                ensure_shallow(open.len(), spot)?;
                open.push(Open {
                    spot,
                    anchor,
                    parts: Vec::new(),
                });
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(ended) = open.pop() else { break };
                let anchor = ended.anchor;
                (ended.close(event == Event::MappingEnd)?, anchor)
            }
            _ => continue,
        };
        ensure_shallow(open.len() + finished.height, spot)?;
        if anchor != 0 {
            anchors.insert(anchor, finished.clone());
        }
        match open.last_mut() {
            Some(outer) => outer.parts.push(finished),
            None => return Ok(finished.node),
        }
    }
    Spot {
        file,
        line: 1,
        column: 0,
    }
    .refuse("the file is empty")
}

fn ensure_shallow(depth: usize, spot: Spot) -> Checked {
    if depth > DEEPEST {
        return spot.refuse(format!("this is nested more than {DEEPEST} deep"));
    }
    Ok(())
}

impl Node {
    fn is_not<T>(&self, wanted: &str) -> Checked<T> {
        let found = match &self.value {
            Value::Null => "nothing".into(),
            Value::Text(text) => format!("`{text:.40}`"),
            Value::List(_) => "a list".into(),
            Value::Map(_) => "a map".into(),
        };
        self.spot
            .refuse(format!("expected {wanted}, but found {found}"))
    }

    pub fn is_map(&self) -> bool {
        matches!(self.value, Value::Map(_))
    }

    pub fn text(&self) -> Checked<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => self.is_not("a text or a number"),
        }
    }

    pub fn flag(&self) -> Checked<bool> {
        match self.text() {
            Ok("true") => Ok(true),
            Ok("false") => Ok(false),
            _ => self.is_not("`true` or `false`"),
        }
    }

    /// True for `be`, and false for `le`.
    pub fn is_big_endian(&self) -> Checked<bool> {
        match self.text() {
            Ok("be") => Ok(true),
            Ok("le") => Ok(false),
            _ => self.is_not("`le` or `be`"),
        }
    }

    pub fn integer(&self) -> Checked<i128> {
        let number = self.text().ok().and_then(super::scanner::integer);
        number.map_or_else(|| self.is_not("an integer of up to 64 bits"), Ok)
    }

    pub fn byte(&self) -> Checked<u8> {
        let byte = self
            .integer()
            .ok()
            .and_then(|number| number.try_into().ok());
        byte.map_or_else(|| self.is_not("an integer from 0 to 255"), Ok)
    }

    pub fn identifier(&self) -> Checked<&str> {
        match self.text() {
            Ok(name) if super::scanner::is_identifier(name) => Ok(name),
            _ => self.is_not("a name of small letters, digits and `_` that starts with a letter"),
        }
    }

    pub fn items(&self) -> Checked<&[Node]> {
        match &self.value {
            Value::List(items) => Ok(items),
            _ => self.is_not("a list"),
        }
    }

    pub fn entries(&self) -> Checked<&[(Node, Node)]> {
        match &self.value {
            Value::Map(entries) => Ok(entries),
            _ => self.is_not("a map"),
        }
    }

    /// The value of a key, if this is a map that has it.
    pub fn get(&self, wanted: &str) -> Option<&Node> {
        let Value::Map(entries) = &self.value else {
            return None;
        };
        let is_wanted = |key: &Node| matches!(&key.value, Value::Text(text) if **text == *wanted);
        entries
            .iter()
            .find(|(key, _)| is_wanted(key))
            .map(|(_, value)| value)
    }

    pub fn need(&self, key: &str) -> Checked<&Node> {
        self.get(key)
            .ok_or_else(|| self.spot.problem(format!("the key `{key}` is missing")))
    }

    /// What `read` makes of the value of a key, if that is there.
    pub fn optional<'a, T>(
        &'a self,
        key: &str,
        read: impl FnOnce(&'a Node) -> Checked<T>,
    ) -> Checked<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn items_of(&self, key: &str) -> Checked<&[Node]> {
        Ok(self.optional(key, Node::items)?.unwrap_or_default())
    }

    pub fn entries_of(&self, key: &str) -> Checked<&[(Node, Node)]> {
        Ok(self.optional(key, Node::entries)?.unwrap_or_default())
    }

    /// Refuses all but a map with these keys, which are separated by spaces. One that starts with `-` is for tools.
    pub fn allow_keys(&self, allowed: &str) -> Checked {
        for (key, _) in self.entries()? {
            let name = key.text()?;
            if !name.starts_with('-') && !allowed.split_whitespace().any(|known| known == name) {
                let listed = allowed.split_whitespace().collect::<Vec<_>>().join(", ");
                return key.spot.refuse(format!(
                    "the key `{name:.40}` is not known here: it is none of {listed}"
                ));
            }
        }
        Ok(())
    }
}
