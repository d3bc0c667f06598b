//! Declares what one item of a field is: a number, bytes, text, a record, or a choice of them.

use super::checker::{Checker, Moment};
use super::plan::{Code, code};
use super::sizes::constant;
use super::spec::{
    FieldId, Item, Order, Process, Read, Shape, Size, Switch, Target, TypeId, Wrapping,
};
use super::syntax::{Expression, Term};
use super::types::{SIGNED, Type};
use super::{Checked, Spot};

/// A larger size is given as an expression, since a layout's fixed part has a limit.
const LARGEST_FIXED: u64 = 1 << 24;

/// The name of an encoding in capitals, without punctuation.
fn plain_name(encoding: &str) -> String {
    encoding.replace(['-', '_'], "").to_ascii_uppercase()
}

pub fn is_transcoded(encoding: &str) -> bool {
    !["UTF8", "ASCII", "USASCII"].contains(&plain_name(encoding).as_str())
}

/// What ends a `strz`.
fn zero_character(encoding: &str) -> Vec<u8> {
    match plain_name(encoding).get(..5) {
        Some("UTF16") => vec![0; 2],
        Some("UTF32") => vec![0; 4],
        _ => vec![0],
    }
}

fn number(bits: u32, word: &'static str, order: Order) -> Code {
    let order = match order {
        Order::Little => "/le",
        Order::Big => "/be",
        Order::Decided => "",
    };
    code![i64::from(bits), "in-bits", word, order]
}

/// For `measured-by`: how far an item without a size reaches.
fn measure(wrapping: &Wrapping) -> Option<Code> {
    let terminator = wrapping
        .terminator
        .clone()
        .filter(|_| wrapping.size.is_none())?;
    Some(code![
        Code::string(terminator),
        wrapping.consumes_terminator,
        wrapping.needs_terminator,
        "terminated-size"
    ])
}

/// For `trimmed-by`: the part of an item that counts.
fn trim(wrapping: &Wrapping) -> Option<Code> {
    let padding = wrapping
        .padding
        .map(|byte| code![i64::from(byte), "without-padding"]);
    let Some(terminator) = wrapping.terminator.clone().map(Code::string) else {
        return padding;
    };
    if wrapping.size.is_none() && !wrapping.consumes_terminator {
        return wrapping
            .includes_terminator
            .then(|| code![terminator, "with-terminator"]);
    }
    Some(code![
        terminator,
        wrapping.includes_terminator,
        "up-to-terminator ?exit",
        padding
    ])
}

impl Checker<'_> {
    /// Declares the field, up to what it has in common with its variants, and then those.
    pub fn shape(&mut self, id: FieldId, read: &Read) -> Checked<(Code, Code)> {
        match &read.shape {
            Shape::Plain(item @ Item::Record { .. }) => {
                let record = self.item(id, read, item)?;
                Ok((
                    code![record, self.enclosure(id, &read.wrapping)?],
                    Code::default(),
                ))
            }
            Shape::Plain(item) => Ok((self.item(id, read, item)?, Code::default())),
            Shape::Switch(switch) => self.switch(id, read, switch),
        }
    }

    fn switch(&mut self, id: FieldId, read: &Read, switch: &Switch<Item>) -> Checked<(Code, Code)> {
        let chooser = self.case_number(switch, self.scope(id, Moment::BeforeItem))?;
        let unmatched = (!read.wrapping.encloses()).then_some("or-nothing");
        let mut choice = code![
            chooser.quoted(),
            "choice:",
            unmatched,
            self.enclosure(id, &read.wrapping)?
        ];
        let mut variants = Code::default();
        for (number, item) in switch.results().enumerate() {
            let takes_nothing = |&used: &_| {
                self.spec.parameters_of(used).count() == 0 && !self.fostered.contains(&used)
            };
            match (item, item.user_type().filter(takes_nothing)) {
                (Item::Record { arguments, .. }, Some(used)) if arguments.is_empty() => {
                    choice.add(code![number, used, "when"])
                }
                _ => variants.add(code![number, "when-variant", self.item(id, read, item)?]),
            }
        }
        Ok((choice, variants))
    }

    fn item(&mut self, id: FieldId, read: &Read, item: &Item) -> Checked<Code> {
        let declared = match *item {
            Item::Integer {
                bits,
                is_signed: true,
                order,
            } => number(bits, "int:", order),
            Item::Integer { bits, order, .. } | Item::Bits { bits, order } => {
                number(bits, "uint:", order)
            }
            Item::Float { bits, order } => number(bits, "float:", order),
            Item::Bytes => self.wrapped(id, &read.wrapping, "bytes:")?,
            Item::Text {
                ref encoding,
                ends_at_zero,
            } => {
                let mut wrapping = read.wrapping.clone();
                if ends_at_zero {
                    wrapping
                        .terminator
                        .get_or_insert_with(|| zero_character(encoding));
                }
                let decoding = is_transcoded(encoding)
                    .then(|| code![Code::string(encoding.as_str()), "in-encoding"]);
                code![self.wrapped(id, &wrapping, "tag:")?, decoding]
            }
            Item::Record {
                target,
                ref arguments,
                spot,
            } => self.record(id, read, target, arguments, spot)?,
        };
        Ok(code![
            declared,
            presentation(&item.value_type(self.spec[id].labels))
        ])
    }

    fn enclosure(&mut self, id: FieldId, wrapping: &Wrapping) -> Checked<Code> {
        match wrapping.encloses() {
            true => self.wrapped(id, wrapping, "item-size as-stream"),
            false => Ok(Code::default()),
        }
    }

    /// `words` take the size.
    fn wrapped(&mut self, id: FieldId, wrapping: &Wrapping, words: &'static str) -> Checked<Code> {
        let size = match &wrapping.size {
            Some(Size::Bytes(size)) => match constant(&size.term) {
                Some(bytes @ 1..=LARGEST_FIXED) => code![8 * bytes as i64, "in-bits"],
                _ => self
                    .compile_as(size, &SIGNED, self.scope(id, Moment::BeforeItem))?
                    .quoted(),
            },
            _ => "the-rest".into(),
        };
        let process = wrapping
            .process
            .as_ref()
            .map(|process| self.process(id, process))
            .transpose()?;
        let by = |action: Option<Code>, word| action.map(|action| code![action.quoted(), word]);
        Ok(code![
            size,
            words,
            by(measure(wrapping), "measured-by"),
            by(trim(wrapping), "trimmed-by"),
            by(process, "processed-by")
        ])
    }

    fn process(&mut self, id: FieldId, process: &Process) -> Checked<Code> {
        let scope = self.scope(id, Moment::AfterItem);
        Ok(match process {
            Process::Zlib => "inflated".into(),
            Process::Xor(key) if self.compile(key, scope)?.kind.is_integer() => {
                code![self.compile_as(key, &SIGNED, scope)?, "xor-byte"]
            }
            Process::Xor(key) => code![self.compile_as(key, &Type::Bytes, scope)?, "xor-bytes"],
            Process::RotateLeft(bits) => code![self.compile_as(bits, &SIGNED, scope)?, "rotated"],
            Process::RotateRight(bits) => {
                code![self.compile_as(bits, &SIGNED, scope)?, "negate rotated"]
            }
            Process::Custom(token, arguments) => code![
                Code::from_iter(self.as_they_are(arguments, id)?),
                *token,
                "execute"
            ],
        })
    }

    fn as_they_are(&mut self, arguments: &[Expression], id: FieldId) -> Checked<Vec<Code>> {
        let scope = self.scope(id, Moment::AfterItem);
        arguments
            .iter()
            .map(|argument| Ok(self.compile(argument, scope)?.code))
            .collect()
    }

    fn record(
        &mut self,
        id: FieldId,
        read: &Read,
        target: Target,
        arguments: &[Expression],
        spot: Spot,
    ) -> Checked<Code> {
        let (mut code, arguments) = match target {
            Target::Opaque(token) => (
                code![token, "execute record:"],
                self.as_they_are(arguments, id)?,
            ),
            Target::Type(used) => (
                code![used, "record:"],
                self.arguments(id, read, used, arguments, spot)?,
            ),
        };
        for argument in arguments {
            code.add(code![argument.quoted(), "with-argument"]);
        }
        Ok(code)
    }

    fn arguments(
        &mut self,
        id: FieldId,
        read: &Read,
        used: TypeId,
        given: &[Expression],
        spot: Spot,
    ) -> Checked<Vec<Code>> {
        let parameters: Vec<&Type> = self.spec.parameters_of(used).collect();
        if parameters.len() != given.len() {
            let name = &self.spec[used].full_name;
            return spot.refuse(format!(
                "the number of arguments for `{name}` is {}, not {}",
                parameters.len(),
                given.len()
            ));
        }
        // The bytes of a record with a stream of its own have been read by then.
        let scope = self.scope(
            id,
            if read.wrapping.encloses() {
                Moment::AfterItem
            } else {
                Moment::BeforeItem
            },
        );
        let mut arguments = Vec::new();
        for (argument, declared) in given.iter().zip(parameters) {
            arguments.push(self.compile_as(argument, declared, scope)?);
        }
        if self.fostered.contains(&used) {
            arguments.push(match &read.parent {
                None => "this".into(),
                Some(Expression {
                    term: Term::Flag(false),
                    ..
                }) => 0_i64.into(),
                Some(parent) => self.compile_as(parent, &Type::Record(None), scope)?,
            });
        }
        Ok(arguments)
    }
}

/// The modifier that shows a number as its type asks for.
pub fn presentation(kind: &Type) -> Code {
    match *kind {
        Type::Flag => "as-boolean".into(),
        Type::Enum(labels) => code![labels, "labelled-by"],
        _ => Code::default(),
    }
}
