//! Makes the plan that declares the enumerations and layouts of a spec.

use std::collections::{HashMap, HashSet};

use super::Checked;
use super::checker::{Checker, Moment, Scope};
use super::items::presentation;
use super::methods::item_at;
use super::moments::Moments;
use super::packing::Packing;
use super::plan::{Code, Piece, Slot, Step, code};
use super::sizes::constant;
use super::spec::{
    EnumId, FieldId, Item, MAIN, Order, Place, Read, Repetition, Shape, Source, Spec, Switch,
    TypeId,
};
use super::syntax::Expression;
use super::types::{SIGNED, Storage, Type};

/// A larger count is given as an expression, since a layout's fixed part has a limit.
const MOST_FIXED_ITEMS: u64 = 1 << 12;

pub fn plan(spec: &Spec) -> Checked<Vec<Step>> {
    let mut declarer = Declarer {
        checker: Checker::new(spec),
        packing: Packing::of(spec),
        spec,
    };
    let mut code = names(spec);
    let order = inner_types_first(spec);
    let mut layouts = spec
        .type_ids()
        .map(|id| declarer.layout(id))
        .collect::<Checked<Vec<_>>>()?;
    for id in &order {
        code.add(std::mem::take(&mut layouts[id.0]));
    }
    // The words of imports are left to a `require` of their own.
    for id in spec
        .type_ids()
        .filter(|&id| id != MAIN && spec[id].top == MAIN)
        .chain([MAIN])
    {
        code.add(code![Step::At(spec[id].spot), id, "define-words"]);
    }
    Ok(steps(code, spec, &declarer.checker))
}

fn steps(code: Code, spec: &Spec, checker: &Checker) -> Vec<Step> {
    let (mut moments, mut positions, mut steps) = (None, HashMap::new(), Vec::new());
    for piece in code.0 {
        match piece {
            Piece::Step(step) => steps.push(step),
            Piece::MomentOf(instance) => {
                let moments = moments.get_or_insert_with(|| Moments::new(spec, &checker.uses));
                steps.extend_from_slice(
                    positions
                        .entry(instance)
                        .or_insert_with(|| moments.position(instance)),
                );
            }
        }
    }
    steps
}

/// Makes all that has a name, so that any expression can refer to it.
fn names(spec: &Spec) -> Code {
    let mut code = Code::default();
    for (index, labels) in spec.enums.iter().enumerate() {
        let id = EnumId(index);
        code.add(code![
            labels.members.len(),
            "enumeration",
            Step::Keep(Slot::Enumeration(id))
        ]);
        for (value, name) in &labels.members {
            code.add(code![
                *value as i64,
                Code::string(name.as_str()),
                id,
                "enumerate"
            ]);
        }
        if labels.top == MAIN {
            code.add(code![
                Code::string(labels.name.as_str()),
                id,
                "define-labels"
            ]);
        }
    }
    for id in spec.type_ids() {
        code.add(code![
            Code::string(spec[id].full_name.as_str()),
            "new-layout",
            Step::Keep(Slot::Layout(id))
        ]);
    }
    for id in spec.field_ids() {
        code.add(code![
            Code::string(spec[id].name.as_str()),
            "blank-field",
            Step::Keep(Slot::Field(id))
        ]);
    }
    code
}

/// A record has a fixed size for those around it only if it is declared before them.
fn inner_types_first(spec: &Spec) -> Vec<TypeId> {
    let (mut order, mut seen) = (Vec::new(), HashSet::new());
    let mut pending: Vec<_> = spec.type_ids().map(|id| (id, false)).collect();
    while let Some((id, is_ready)) = pending.pop() {
        if is_ready {
            order.push(id);
        } else if seen.insert(id) {
            let inner = spec
                .fields_of(id)
                .filter_map(|(_, field)| field.read())
                .flat_map(Read::user_types);
            pending.push((id, true));
            pending.extend(inner.map(|inner| (inner, false)));
        }
    }
    order
}

struct Declarer<'a> {
    spec: &'a Spec,
    checker: Checker<'a>,
    packing: Packing,
}

impl Declarer<'_> {
    fn layout(&mut self, id: TypeId) -> Checked<Code> {
        let (declared, scope) = (&self.spec[id], Scope::of_type(id));
        let mut code = code![
            id,
            declared.top,
            "begin-type",
            self.packing.has(id).then_some("bit-packed")
        ];
        match &declared.order_test {
            Some(test) => code.add(code![
                self.order_test(test, scope)?.quoted(),
                "big-endian-if"
            ]),
            None => code.add(
                (declared.defaults.byte_order == Some(Order::Decided)).then_some("outer-endian"),
            ),
        }
        for (index, (field_id, field)) in self.spec.fields_of(id).enumerate() {
            code.add(Step::At(field.spot));
            code.add(match &field.source {
                Source::Parameter(kind) => code![
                    remembered(field_id, code![index, "the-argument"], kind, self.spec),
                    "unshown"
                ],
                Source::Value(value) => self.value(field_id, value)?,
                Source::Read(read) => self.read(field_id, read)?,
            });
        }
        if let Some(text) = &declared.to_string {
            self.checker.compile_as(text, &Type::Text, scope)?;
        }
        Ok(code![code, "finish-layout"])
    }

    fn order_test(&mut self, test: &Switch<bool>, scope: Scope) -> Checked<Code> {
        let orders: Vec<u8> = test.results().map(|&is_big| is_big.into()).collect();
        let number = self.checker.case_number(test, scope)?;
        Ok(code![
            "[:",
            number,
            ";] execute",
            Code::string(orders),
            "nth-order"
        ])
    }

    /// An expression that runs before the field is read.
    fn before(&mut self, id: FieldId, expression: &Expression, wanted: &Type) -> Checked<Code> {
        self.checker.compile_as(
            expression,
            wanted,
            self.checker.scope(id, Moment::BeforeField),
        )
    }

    fn condition(&mut self, id: FieldId) -> Checked<Code> {
        let Some(condition) = &self.spec[id].condition else {
            return Ok(Code::default());
        };
        Ok(code![
            self.before(id, condition, &Type::Flag)?.quoted(),
            "only-if"
        ])
    }

    fn value(&mut self, id: FieldId, value: &Expression) -> Checked<Code> {
        let kind = self.checker.field_type(id)?;
        let given = self
            .checker
            .compile(value, self.checker.scope(id, Moment::BeforeField))?;
        let code = match self.spec[id].labels {
            Some(_) if given.kind.is_integer() || given.kind == kind => given.code,
            Some(_) => return self.checker.mismatch(&SIGNED, &given.kind, value.spot),
            None => given.code,
        };
        let declared = code![remembered(id, code, &kind, self.spec), self.condition(id)?];
        Ok(match &kind {
            Type::Array(item) if is_shown(item) => {
                // The field that expressions use holds the array, and another shows its items.
                let array = || code!["this", id, "pointer@"];
                let items = computed(code![array(), "item-index", item_at(item)], item, self.spec);
                let count = code![array(), "array-size"].quoted();
                code![
                    declared,
                    "unshown",
                    id,
                    "show-array",
                    items,
                    count,
                    "items",
                    self.condition(id)?,
                    "or-null"
                ]
            }
            _ => code![
                declared,
                if is_shown(&kind) {
                    "or-null"
                } else {
                    "unshown"
                }
            ],
        })
    }

    fn read(&mut self, id: FieldId, read: &Read) -> Checked<Code> {
        let start = match (&read.place, &read.shape) {
            (Some(_), _) => "elsewhere",
            (None, Shape::Plain(Item::Bits { .. })) => "",
            _ if self.packing.is_unaligned(read) => "unaligned",
            _ => "byte-aligned",
        };
        let (declared, variants) = self.checker.shape(id, read)?;
        let contents = read
            .contents
            .clone()
            .map(|bytes| code![Code::string(bytes), "must-match"]);
        let repetition = read
            .repetition
            .as_ref()
            .map(|repetition| self.repetition(id, repetition))
            .transpose()?;
        let place = read
            .place
            .as_ref()
            .map(|place| self.place(id, place))
            .transpose()?;
        let tests = match read.tests.is_empty() {
            true => Code::default(),
            false => code![self.test_of_item(id, &read.tests)?, "must-satisfy"],
        };
        Ok(code![
            start,
            id,
            "declare-next",
            declared,
            contents,
            repetition,
            tests,
            self.condition(id)?,
            place,
            variants
        ])
    }

    fn repetition(&mut self, id: FieldId, repetition: &Repetition) -> Checked<Code> {
        Ok(match repetition {
            Repetition::ToEnd => "items-to-end".into(),
            Repetition::Count(count) => match constant(&count.term) {
                Some(count @ 1..=MOST_FIXED_ITEMS) => code![count as i64, "items"],
                _ => code![
                    code![self.before(id, count, &SIGNED)?, 0_i64, "max"].quoted(),
                    "items"
                ],
            },
            Repetition::Until(test) => code![
                self.test_of_item(id, std::slice::from_ref(test))?,
                "items-up-to"
            ],
        })
    }

    /// The token of a word `( node -- flag )` that is true if all the tests are.
    fn test_of_item(&mut self, id: FieldId, tests: &[Expression]) -> Checked<Code> {
        let scope = Scope {
            has_subject: true,
            ..self.checker.scope(id, Moment::AfterItem)
        };
        let mut code = code!["enter-subject true"];
        for test in tests {
            code.add(code![
                self.checker.compile_as(test, &Type::Flag, scope)?,
                "and"
            ]);
        }
        Ok(code![code, "leave-subject"].quoted())
    }

    fn place(&mut self, id: FieldId, place: &Place) -> Checked<Code> {
        let stream = place
            .stream
            .as_ref()
            .map(|stream| self.before(id, stream, &Type::Stream))
            .transpose()?;
        let offset = match &place.offset {
            Some(offset) => self.before(id, offset, &SIGNED)?,
            None => {
                let position = self
                    .checker
                    .position(self.checker.scope(id, Moment::BeforeField));
                code![
                    stream.clone().unwrap_or("this stream-in".into()),
                    position,
                    "stream-offset"
                ]
            }
        };
        Ok(code![
            offset.quoted(),
            "found-at",
            stream.map(|stream| code![stream.quoted(), "in-stream"]),
            "or-null"
        ])
    }
}

/// Whether a value of this type can be in a tree or in JSON.
fn is_shown(kind: &Type) -> bool {
    !matches!(kind, Type::Stream | Type::Array(_))
}

/// Declares the next field as one that an expression gives.
fn computed(value: Code, kind: &Type, spec: &Spec) -> Code {
    let word = match *kind {
        SIGNED => "computed:",
        Type::Enum(id) if spec[id].integer_type() == SIGNED => "computed:",
        Type::Float => "computed-float:",
        Type::Text => "computed-text:",
        Type::Bytes => "computed-bytes:",
        Type::Record(_) | Type::Opaque | Type::Any => "reference:",
        _ => "computed-uint:",
    };
    let to_bit = (*kind == Type::Flag).then_some("negate");
    code![code![value, to_bit].quoted(), word, presentation(kind)]
}

/// The same for a field that is worked out once, so that the temporaries of its value must last.
fn remembered(id: FieldId, value: Code, kind: &Type, spec: &Spec) -> Code {
    let is_view = kind.storage() == Storage::View;
    let value = match is_view || matches!(kind, Type::Array(_)) {
        true => code!["scratch >r", value, "r> keep-temporaries"],
        false => value,
    };
    code![
        id,
        "declare-next",
        computed(value, kind, spec),
        is_view.then_some("remembered")
    ]
}
