//! Checks an expression, and compiles it: literals, lists, choices and casts.

use super::Checked;
use super::checker::{Checker, Scope, Typed};
use super::plan::{Code, Step, code};
use super::spec::Switch;
use super::syntax::{Expression, Operator, Term, TypeName};
use super::types::{SIGNED, Storage, Type, UNSIGNED};

/// Code that turns a node into its value.
pub fn value_in_node(kind: &Type) -> Code {
    match kind.storage() {
        Storage::Cell if *kind == Type::Flag => "cell-in 0<>".into(),
        Storage::Cell => "cell-in".into(),
        Storage::Float => "float-in".into(),
        Storage::View => "view-in".into(),
        Storage::Node => Code::default(),
    }
}

fn byte_literals(terms: &[Term]) -> Option<Vec<u8>> {
    let byte = |term: &Term| match *term {
        Term::Integer(number) => number.try_into().ok(),
        _ => None,
    };
    terms.iter().map(byte).collect()
}

fn array(items: Vec<Code>, item_type: &Type) -> Code {
    let store = match item_type.storage() {
        Storage::Cell | Storage::Node => "append-cell",
        Storage::Float => "append-float",
        Storage::View => "append-view",
    };
    let mut code = code![items.len(), "new-array"];
    for item in items {
        code.add(code![item, store]);
    }
    code
}

impl Checker<'_> {
    pub fn compile(&mut self, expression: &Expression, scope: Scope) -> Checked<Typed> {
        self.term(
            &expression.term,
            Scope {
                spot: expression.spot,
                ..scope
            },
        )
    }

    pub fn compile_as(
        &mut self,
        expression: &Expression,
        wanted: &Type,
        scope: Scope,
    ) -> Checked<Code> {
        self.term_as(
            &expression.term,
            wanted,
            Scope {
                spot: expression.spot,
                ..scope
            },
        )
    }

    pub fn term_as(&mut self, term: &Term, wanted: &Type, scope: Scope) -> Checked<Code> {
        match (term, wanted) {
            (Term::List(terms), Type::Array(item)) => {
                Ok(array(self.terms_as(terms, item, scope)?, item))
            }
            (Term::List(terms), Type::Bytes) => Ok(match byte_literals(terms) {
                Some(bytes) => Code::string(bytes),
                None => code![
                    array(self.terms_as(terms, &SIGNED, scope)?, &SIGNED),
                    "array>bytes"
                ],
            }),
            _ => {
                let typed = self.term(term, scope)?;
                self.convert(typed, wanted, scope)
            }
        }
    }

    fn terms_as(&mut self, terms: &[Term], wanted: &Type, scope: Scope) -> Checked<Vec<Code>> {
        terms
            .iter()
            .map(|term| self.term_as(term, wanted, scope))
            .collect()
    }

    /// What needs no cast.
    pub fn convert(&self, typed: Typed, wanted: &Type, scope: Scope) -> Checked<Code> {
        let Typed {
            code, kind, node, ..
        } = typed;
        match (&kind, wanted) {
            _ if kind == *wanted => Ok(code),
            (Type::Integer { .. }, Type::Integer { .. }) => Ok(code),
            (&SIGNED, Type::Float) => Ok(code![code, "s>f"]),
            (&UNSIGNED, Type::Float) => Ok(code![code, "unsigned>float"]),
            (Type::Record(Some(_)), Type::Record(Some(_))) => self.mismatch(wanted, &kind, scope.spot),
            (Type::Record(_) | Type::Opaque | Type::Any, Type::Record(_) | Type::Opaque | Type::Any) => Ok(code),
            (Type::Array(one), Type::Array(other)) if one.storage() == other.storage() => Ok(code),
            (_, Type::Any) => node.ok_or_else(|| {
                scope.spot.problem("values of different types can only be mixed if each is a field: make this one an instance")
            }),
            _ => self.mismatch(wanted, &kind, scope.spot),
        }
    }

    pub fn term(&mut self, term: &Term, scope: Scope) -> Checked<Typed> {
        self.nested(scope.spot, |checker| match term {
            &Term::Integer(number) => Ok(Typed::new(UNSIGNED, number as i64)),
            &Term::Float(number) => Ok(Typed::new(Type::Float, Step::Float(number))),
            &Term::Flag(flag) => Ok(Typed::new(Type::Flag, flag)),
            Term::Text(text) => Ok(Typed::new(Type::Text, Code::string(text.as_str()))),
            Term::Joined(parts) => checker.joined(parts, scope),
            Term::List(terms) => checker.list(terms, scope),
            Term::Name(name) => checker.name(name, scope),
            Term::Label(path, name) => checker.label(path, name, scope),
            Term::Negate(term) => checker.negated(term, scope),
            Term::Invert(term) => checker.applied(term, SIGNED, "invert", scope),
            Term::Not(term) => checker.applied(term, Type::Flag, "0=", scope),
            Term::Chain(first, rest) => checker.chain(first, rest, scope),
            Term::Choice(terms) => checker.choice(terms, scope),
            Term::Member(object, name) => checker.member(object, name, scope),
            Term::Call(object, name, arguments) => checker.call(object, name, arguments, scope),
            Term::Index(object, index) => checker.indexed(object, index, scope),
            Term::Cast(term, name) => checker.cast(term, name, scope),
            Term::SizeOf { name, in_bits } => checker.size_of_name(name, *in_bits, scope),
            Term::HasLabel => checker.has_label(scope),
        })
    }

    fn applied(
        &mut self,
        term: &Term,
        kind: Type,
        word: &'static str,
        scope: Scope,
    ) -> Checked<Typed> {
        let operand = self.term_as(term, &kind, scope)?;
        Ok(Typed::new(kind, code![operand, word]))
    }

    fn negated(&mut self, term: &Term, scope: Scope) -> Checked<Typed> {
        let operand = self.term(term, scope)?;
        Ok(match operand.kind {
            Type::Float => Typed::new(Type::Float, code![operand.code, "fnegate"]),
            _ => Typed::new(
                SIGNED,
                code![self.convert(operand, &SIGNED, scope)?, "negate"],
            ),
        })
    }

    fn label(&self, path: &[String], name: &str, scope: Scope) -> Checked<Typed> {
        let id = self.spec.need_enum(scope.owner, path, scope.spot)?;
        match self.spec[id].values.get(name) {
            Some(&value) => Ok(Typed::new(Type::Enum(id), value as i64)),
            None => scope
                .spot
                .refuse(format!("the enum `{}` has no `{name}`", self.spec[id].name)),
        }
    }

    fn has_label(&mut self, scope: Scope) -> Checked<Typed> {
        let subject = self.name("_", scope)?;
        let Type::Enum(id) = subject.kind else {
            return scope.spot.refuse("`in-enum` needs a field with an `enum`");
        };
        Ok(Typed::new(
            Type::Flag,
            code![subject.code, id, "shared-label 0<>"],
        ))
    }

    fn joined(&mut self, parts: &[Term], scope: Scope) -> Checked<Typed> {
        let mut code = Code::string("");
        for part in parts {
            let part = match self.term(part, scope)? {
                number if number.kind.is_integer() => self.property(number, "to_s", scope)?,
                other => other,
            };
            code.add(code![self.convert(part, &Type::Text, scope)?, "joined"]);
        }
        Ok(Typed::new(Type::Text, code))
    }

    fn list(&mut self, terms: &[Term], scope: Scope) -> Checked<Typed> {
        if let Some(bytes) = byte_literals(terms) {
            return Ok(Typed::new(Type::Bytes, Code::string(bytes)));
        }
        let (items, kind) = self.alike(terms, scope)?;
        Ok(Typed::new(kind.clone().array_of(), array(items, &kind)))
    }

    /// Compiles terms so that all give the same type.
    fn alike(&mut self, terms: &[Term], scope: Scope) -> Checked<(Vec<Code>, Type)> {
        let items: Vec<Typed> = terms
            .iter()
            .map(|term| self.term(term, scope))
            .collect::<Checked<_>>()?;
        let types = items.iter().map(|item| item.kind.clone());
        let kind = types
            .reduce(|one, other| one.or(&other))
            .unwrap_or(Type::Any);
        let codes = items
            .into_iter()
            .map(|item| self.convert(item, &kind, scope));
        Ok((codes.collect::<Checked<_>>()?, kind))
    }

    fn choice(&mut self, [condition, branches @ ..]: &[Term; 3], scope: Scope) -> Checked<Typed> {
        let mut code = self.term_as(condition, &Type::Flag, scope)?;
        let (branches, kind) = self.alike(branches, scope)?;
        for (word, branch) in ["if", "else"].into_iter().zip(branches) {
            code.add(code![word, branch]);
        }
        Ok(Typed::new(kind, code![code, "then"]))
    }

    fn cast(&mut self, term: &Term, name: &TypeName, scope: Scope) -> Checked<Typed> {
        let wanted = self.spec.value_type(scope.owner, name, scope.spot)?;
        if self.is_inferring {
            return Ok(Typed::new(wanted, Code::default()));
        }
        if let Term::List(_) = term {
            let code = self.term_as(term, &wanted, scope)?;
            return Ok(Typed::new(wanted, code));
        }
        let operand = self.term(term, scope)?;
        let is_node = operand.kind.is_record() || operand.kind == Type::Any;
        let code = match (&operand.kind, &wanted) {
            (_, &Type::Record(Some(id))) if is_node => code![operand.code, id, "as-record"],
            _ if is_node => code![operand.code, value_in_node(&wanted)],
            (Type::Enum(_), Type::Integer { .. }) => operand.code,
            (Type::Flag | Type::Float, Type::Integer { .. }) => {
                self.property(operand, "to_i", scope)?.code
            }
            (Type::Integer { .. }, Type::Text) => self.property(operand, "to_s", scope)?.code,
            (Type::Array(item), Type::Bytes) if item.is_integer() => {
                code![operand.code, "array>bytes"]
            }
            _ => self.convert(operand, &wanted, scope)?,
        };
        Ok(Typed::new(wanted, code))
    }

    /// Code that gives the number of the case that fits. That of the default is the last.
    pub fn case_number<T>(&mut self, switch: &Switch<T>, scope: Scope) -> Checked<Code> {
        let on = self.compile(&switch.on, scope)?;
        let (copy, discard) = match on.kind.storage() {
            Storage::Cell | Storage::Node => ("dup", "drop"),
            Storage::Float => ("fdup", "fdrop"),
            Storage::View => ("2dup", "2drop"),
        };
        let default = switch.cases.len();
        let mut code = code![
            on.presence
                .map(|presence| code![presence, "0= if", default, "exit then"]),
            on.code
        ];
        for (number, (key, _)) in switch.cases.iter().enumerate() {
            let (copy, value) = (Typed::new(on.kind.clone(), copy), self.compile(key, scope)?);
            let test = self.operate(
                copy,
                Operator::Equal,
                value,
                Scope {
                    spot: key.spot,
                    ..scope
                },
            )?;
            code.add(code![test.code, "if", discard, number, "exit then"]);
        }
        Ok(code![code, discard, default])
    }
}
