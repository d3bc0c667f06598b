//! The operators between two values.

use super::Checked;
use super::checker::{Checker, Scope, Typed};
use super::plan::{Code, code};
use super::syntax::{Operator, Term};
use super::types::{SIGNED, Type, UNSIGNED};

/// The word that compares signed cells.
fn comparison(operator: Operator) -> &'static str {
    match operator {
        Operator::Equal => "=",
        Operator::Unequal => "<>",
        ordering => ordering.sign(),
    }
}

fn float_word(operator: Operator) -> Option<&'static str> {
    Some(match operator {
        Operator::Equal => "f=",
        Operator::Unequal => "f<>",
        Operator::AtMost => "f<=",
        Operator::AtLeast => "f>=",
        Operator::Less => "f<",
        Operator::Greater => "f>",
        Operator::Add => "f+",
        Operator::Subtract => "f-",
        Operator::Multiply => "f*",
        Operator::Divide => "f/",
        Operator::Modulo => "float-modulo",
        _ => return None,
    })
}

fn compare_integers(left: &Type, operator: Operator, right: &Type) -> Code {
    let preparation = match (left, right) {
        (&SIGNED, &SIGNED) => "",
        (&SIGNED, _) => "signed-first",
        (_, &SIGNED) => "signed-second",
        _ => "both-unsigned",
    };
    code![preparation, comparison(operator)]
}

/// The word, and whether its result may be negative.
fn integer_word(left: &Type, operator: Operator, right: &Type) -> Option<(&'static str, bool)> {
    let (is_left_signed, is_right_signed) = (*left == SIGNED, *right == SIGNED);
    let is_signed = is_left_signed || is_right_signed;
    Some(match operator {
        Operator::Add => ("+", is_signed),
        Operator::Subtract => ("-", true),
        Operator::Multiply => ("*", is_signed),
        Operator::Divide => (if is_signed { "/" } else { "u/" }, is_signed),
        Operator::Modulo => (if is_signed { "mod" } else { "umod" }, is_right_signed),
        Operator::BitOr => ("or", is_signed),
        Operator::BitXor => ("xor", is_signed),
        Operator::BitAnd => ("and", is_left_signed && is_right_signed),
        Operator::ShiftLeft => ("lshift", is_left_signed),
        Operator::ShiftRight => (
            if is_left_signed { "arshift" } else { "rshift" },
            is_left_signed,
        ),
        _ => return None,
    })
}

/// The result's type, and the code that follows both operands.
fn operation(left: &Type, operator: Operator, right: &Type) -> Option<(Type, Code)> {
    let is_equality = matches!(operator, Operator::Equal | Operator::Unequal);
    let test = |code: Code| Some((Type::Flag, code));
    match (left, right) {
        (Type::Integer { .. }, Type::Integer { .. }) if operator.is_comparison() => {
            test(compare_integers(left, operator, right))
        }
        (Type::Integer { .. }, Type::Integer { .. }) => {
            let (word, is_signed) = integer_word(left, operator, right)?;
            Some((if is_signed { SIGNED } else { UNSIGNED }, word.into()))
        }
        _ if left != right => None,
        (Type::Float, _) if operator.is_comparison() => test(float_word(operator)?.into()),
        (Type::Float, _) => Some((Type::Float, float_word(operator)?.into())),
        (Type::Text, _) if operator == Operator::Add => Some((Type::Text, "joined".into())),
        (Type::Text | Type::Bytes, _) if operator.is_comparison() => {
            test(code!["compare", 0_i64, comparison(operator)])
        }
        (Type::Flag | Type::Enum(_), _) if is_equality => test(comparison(operator).into()),
        _ => None,
    }
}

impl Checker<'_> {
    pub fn chain(
        &mut self,
        first: &Term,
        rest: &[(Operator, Term)],
        scope: Scope,
    ) -> Checked<Typed> {
        let mut left = self.term(first, scope)?;
        for (operator, term) in rest {
            let right = self.term(term, scope)?;
            left = self.operate(left, *operator, right, scope)?;
        }
        Ok(left)
    }

    pub fn operate(
        &self,
        mut left: Typed,
        operator: Operator,
        mut right: Typed,
        scope: Scope,
    ) -> Checked<Typed> {
        if let Operator::And | Operator::Or = operator {
            let (left, right) = (
                self.convert(left, &Type::Flag, scope)?,
                self.convert(right, &Type::Flag, scope)?,
            );
            let settled = if operator == Operator::And {
                "dup if drop"
            } else {
                "dup 0= if drop"
            };
            return Ok(Typed::new(Type::Flag, code![left, settled, right, "then"]));
        }
        let guards = [left.presence.take(), right.presence.take()];
        if left.kind.or(&right.kind) == Type::Float {
            left = Typed::new(Type::Float, self.convert(left, &Type::Float, scope)?);
            right = Typed::new(Type::Float, self.convert(right, &Type::Float, scope)?);
        }
        let Some((kind, words)) = operation(&left.kind, operator, &right.kind) else {
            let [left, right] = [left, right].map(|operand| self.spec.describe(&operand.kind));
            return scope.spot.refuse(format!(
                "`{}` does not work on {left} and {right}",
                operator.sign()
            ));
        };
        let mut code = code![left.code, right.code, words];
        // As in Kaitai's dynamic targets, a field that is absent equals nothing.
        if let Operator::Equal | Operator::Unequal = operator {
            for presence in guards.into_iter().flatten() {
                code = code![
                    presence,
                    "if",
                    code,
                    "else",
                    operator == Operator::Unequal,
                    "then"
                ];
            }
        }
        Ok(Typed::new(kind, code))
    }
}
