//! Reads the types and enums of a file and of all that it imports, but not yet their fields.

use std::collections::HashMap;

use super::spec::{Defaults, Enum, EnumId, Order, Spec, Switch, TypeId, UserType};
use super::yaml::{self, Node};
use super::{Checked, Source, Surroundings, syntax};

const MOST_FILES: usize = 1000;
const OLDEST_VERSION: [u32; 2] = [0, 6];
const NEWEST_VERSION: [u32; 2] = [0, 11];

const TYPE_KEYS: &str = "meta doc doc-ref to-string params seq instances types enums";
const META_KEYS: &str = "id title application file-extension xref tags license ks-version ks-debug ks-opaque-types \
    ks-zero-copy-substream imports encoding endian bit-endian";

#[derive(Default)]
struct Outline {
    spec: Spec,
    /// The YAML of each type.
    bodies: Vec<Node>,
    /// Those of the file that is being read.
    imports: Vec<Node>,
}

pub fn read(sources: &mut Vec<Source>, world: &mut dyn Surroundings) -> Checked<(Spec, Vec<Node>)> {
    let (mut outline, mut file) = (Outline::default(), 0);
    while file < sources.len() {
        outline.add_file(&yaml::parse(&sources[file].text, file)?)?;
        for import in std::mem::take(&mut outline.imports) {
            let source = world
                .import(&sources[file], import.text()?)
                .map_err(|reason| import.spot.problem(reason))?;
            if sources.iter().all(|known| known.path != source.path) {
                sources.push(source);
            }
            if sources.len() > MOST_FILES {
                return import
                    .spot
                    .refuse(format!("the imports come to more than {MOST_FILES} files"));
            }
        }
        file += 1;
    }
    Ok((outline.spec, outline.bodies))
}

/// Reads `switch-on` and `cases`.
pub fn switch<T>(node: &Node, mut read: impl FnMut(&Node) -> Checked<T>) -> Checked<Switch<T>> {
    node.allow_keys("switch-on cases")?;
    let on = syntax::expression(node.need("switch-on")?)?;
    let (mut cases, mut otherwise) = (Vec::new(), None);
    for (key, value) in node.need("cases")?.entries()? {
        match key.text()? {
            "_" => otherwise = Some(read(value)?),
            _ => cases.push((syntax::expression(key)?, read(value)?)),
        }
    }
    Ok(Switch {
        on,
        cases,
        otherwise,
    })
}

fn check_version(node: &Node) -> Checked {
    let text = node.text()?;
    let parts: Result<Vec<u32>, _> = text.split('.').map(str::parse).collect();
    match parts.as_deref() {
        Ok(&([major, minor] | [major, minor, _]))
            if (OLDEST_VERSION..=NEWEST_VERSION).contains(&[major, minor]) =>
        {
            Ok(())
        }
        _ => {
            let [oldest, newest] =
                [OLDEST_VERSION, NEWEST_VERSION].map(|[major, minor]| format!("{major}.{minor}"));
            node.spot.refuse(format!(
                "`{text:.20}` is no version of Kaitai Struct from {oldest} to {newest}"
            ))
        }
    }
}

fn read_enum(name: String, top: TypeId, node: &Node) -> Checked<Enum> {
    let (mut members, mut values) = (Vec::new(), HashMap::new());
    for (key, entry) in node.entries()? {
        let label = if entry.is_map() {
            entry.allow_keys("id doc doc-ref")?;
            entry.need("id")?
        } else {
            entry
        };
        let (value, name) = (key.integer()?, label.identifier()?);
        if values.insert(name.to_owned(), value).is_some() {
            return label.spot.refuse(format!("the enum has `{name}` twice"));
        }
        members.push((value, name.to_owned()));
    }
    Ok(Enum {
        name,
        top,
        members,
        values,
    })
}

impl Outline {
    fn add_file(&mut self, body: &Node) -> Checked {
        body.allow_keys(TYPE_KEYS)?;
        let meta = body.need("meta")?;
        meta.allow_keys(META_KEYS)?;
        let name = meta.need("id")?.identifier()?;
        let id = self.add_type(name, body, None)?;
        self.spec.tops.entry(name.into()).or_insert(id);
        Ok(())
    }

    fn add_type(&mut self, name: &str, body: &Node, outer: Option<TypeId>) -> Checked<TypeId> {
        body.allow_keys(TYPE_KEYS)?;
        let id = TypeId(self.spec.types.len());
        let around = outer.map(|outer| &self.spec[outer]);
        let mut new = UserType {
            name: name.into(),
            full_name: around.map_or(name.into(), |around| {
                format!("{}::{name}", around.full_name)
            }),
            spot: body.spot,
            outer,
            top: around.map_or(id, |around| around.top),
            defaults: around.map_or_else(Defaults::default, |around| around.defaults.clone()),
            order_test: None,
            to_string: body.optional("to-string", syntax::expression)?,
            types: HashMap::new(),
            enums: HashMap::new(),
            fields: Vec::new(),
            fields_by_name: HashMap::new(),
        };
        body.optional("meta", |meta| self.read_meta(meta, &mut new))?;
        for (key, members) in body.entries_of("enums")? {
            let name = key.identifier()?;
            new.enums.insert(name.into(), EnumId(self.spec.enums.len()));
            self.spec.enums.push(read_enum(
                format!("{}::{name}", new.full_name),
                new.top,
                members,
            )?);
        }
        self.spec.types.push(new);
        self.bodies.push(body.clone());
        for (key, body) in body.entries_of("types")? {
            let name = key.identifier()?;
            let inner = self.add_type(name, body, Some(id))?;
            self.spec[id].types.insert(name.into(), inner);
        }
        Ok(id)
    }

    fn read_meta(&mut self, meta: &Node, owner: &mut UserType) -> Checked {
        meta.allow_keys(META_KEYS)?;
        meta.optional("ks-version", check_version)?;
        self.imports.extend_from_slice(meta.items_of("imports")?);
        let defaults = &mut owner.defaults;
        match meta.get("endian") {
            Some(test) if test.is_map() => {
                owner.order_test = Some(switch(test, Node::is_big_endian)?);
                defaults.byte_order = Some(Order::Decided);
            }
            Some(order) => defaults.byte_order = Some(Order::fixed(order.is_big_endian()?)),
            None => {}
        }
        if let Some(order) = meta.get("bit-endian") {
            defaults.has_low_bits_first = !order.is_big_endian()?;
        }
        if let Some(encoding) = meta.get("encoding") {
            defaults.encoding = Some(encoding.text()?.into());
        }
        if let Some(flag) = meta.get("ks-opaque-types") {
            defaults.allows_opaque_types = flag.flag()?;
        }
        Ok(())
    }
}
