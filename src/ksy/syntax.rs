//! The syntax of Kaitai's expressions.

use super::scanner::{Number, Scanner};
use super::yaml::Node;
use super::{Checked, Spot};

/// All that works on an expression recurses through it.
const DEEPEST: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    AtMost,
    AtLeast,
    Less,
    Greater,
    BitOr,
    BitXor,
    BitAnd,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

/// Each operator and its precedence, with longer signs before those that they start with.
const OPERATORS: [(&str, Operator, u8); 18] = [
    ("or", Operator::Or, 1),
    ("and", Operator::And, 2),
    ("<<", Operator::ShiftLeft, 7),
    (">>", Operator::ShiftRight, 7),
    ("==", Operator::Equal, COMPARISON),
    ("!=", Operator::Unequal, COMPARISON),
    ("<=", Operator::AtMost, COMPARISON),
    (">=", Operator::AtLeast, COMPARISON),
    ("<", Operator::Less, COMPARISON),
    (">", Operator::Greater, COMPARISON),
    ("|", Operator::BitOr, 4),
    ("^", Operator::BitXor, 5),
    ("&", Operator::BitAnd, 6),
    ("+", Operator::Add, 8),
    ("-", Operator::Subtract, 8),
    ("*", Operator::Multiply, 9),
    ("/", Operator::Divide, 9),
    ("%", Operator::Modulo, 9),
];
const COMPARISON: u8 = 3;

impl Operator {
    pub fn sign(self) -> &'static str {
        OPERATORS
            .iter()
            .find(|entry| entry.1 == self)
            .map_or("", |entry| entry.0)
    }

    pub fn is_comparison(self) -> bool {
        OPERATORS
            .iter()
            .any(|&(_, operator, level)| operator == self && level == COMPARISON)
    }
}

/// Names that `::` joins, as in `outer::inner`.
pub type Path = Vec<String>;

#[derive(Clone)]
pub struct TypeName {
    pub path: Path,
    pub is_array: bool,
}

#[derive(Clone)]
pub enum Term {
    Integer(u64),
    Float(f64),
    Flag(bool),
    Text(String),
    /// The parts of `f"..."`.
    Joined(Vec<Term>),
    List(Vec<Term>),
    Name(String),
    /// A member of an enum.
    Label(Path, String),
    Negate(Box<Term>),
    Invert(Box<Term>),
    Not(Box<Term>),
    /// Operators that apply from left to right.
    Chain(Box<Term>, Vec<(Operator, Term)>),
    Choice(Box<[Term; 3]>),
    Member(Box<Term>, String),
    Call(Box<Term>, String, Vec<Term>),
    Index(Box<Term>, Box<Term>),
    Cast(Box<Term>, TypeName),
    SizeOf {
        name: TypeName,
        in_bits: bool,
    },
    /// Whether the enum of `_` has a name for it.
    HasLabel,
}

#[derive(Clone)]
pub struct Expression {
    pub term: Term,
    pub spot: Spot,
}

/// A type or a process, and its arguments.
pub struct Invocation {
    pub path: Path,
    pub arguments: Vec<Expression>,
}

pub fn expression(node: &Node) -> Checked<Expression> {
    let term = Parser::whole(node, Parser::term)?;
    Ok(Expression {
        term,
        spot: node.spot,
    })
}

pub fn type_name(node: &Node) -> Checked<TypeName> {
    Parser::whole(node, Parser::type_name)
}

/// `separator` joins the parts of the name.
pub fn invocation(node: &Node, separator: &str) -> Checked<Invocation> {
    Parser::whole(node, |parser| {
        let path = parser.path(separator)?;
        let terms = if parser.scanner.eat("(") {
            parser.terms_until(")")?
        } else {
            Vec::new()
        };
        let arguments = terms
            .into_iter()
            .map(|term| Expression {
                term,
                spot: node.spot,
            })
            .collect();
        Ok(Invocation { path, arguments })
    })
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn whole<T>(node: &'a Node, parse: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let mut parser = Parser {
            scanner: Scanner::new(node.text()?, node.spot),
            depth: 0,
        };
        let parsed = parse(&mut parser)?;
        parser.scanner.expect_end().map(|()| parsed)
    }

    fn descend(&mut self) -> Checked {
        self.depth += 1;
        if self.depth > DEEPEST {
            return self
                .scanner
                .spot
                .refuse("this expression is nested too deeply");
        }
        Ok(())
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Checked<Term>) -> Checked<Term> {
        let depth = self.depth;
        let term = self.descend().and_then(|()| parse(self));
        self.depth = depth;
        term
    }

    fn path(&mut self, separator: &str) -> Checked<Path> {
        let mut path = vec![self.scanner.name()?];
        while self.scanner.eat(separator) {
            path.push(self.scanner.name()?);
        }
        Ok(path)
    }

    fn type_name(&mut self) -> Checked<TypeName> {
        self.scanner.eat("::");
        let path = self.path("::")?;
        Ok(TypeName {
            path,
            is_array: self.scanner.eat("[]"),
        })
    }

    fn bracketed_type(&mut self) -> Checked<TypeName> {
        let name = self.type_name()?;
        self.scanner.expect(">").map(|()| name)
    }

    fn terms_until(&mut self, end: &str) -> Checked<Vec<Term>> {
        let mut terms = Vec::new();
        while !self.scanner.eat(end) {
            terms.push(self.term()?);
            if !self.scanner.eat(",") {
                self.scanner.expect(end)?;
                break;
            }
        }
        Ok(terms)
    }

    fn term(&mut self) -> Checked<Term> {
        self.nested(|parser| {
            let condition = parser.chain(0)?;
            if !parser.scanner.eat("?") {
                return Ok(condition);
            }
            let if_true = parser.term()?;
            parser.scanner.expect(":")?;
            Ok(Term::Choice(Box::new([condition, if_true, parser.term()?])))
        })
    }

    /// Takes the next operator if its precedence is at least `lowest`.
    fn operator(&mut self, lowest: u8) -> Option<(Operator, u8)> {
        let ahead = self.scanner.ahead();
        let &(sign, operator, level) = OPERATORS.iter().find(|entry| ahead.starts_with(entry.0))?;
        let is_from_c = ahead.starts_with("&&") || ahead.starts_with("||");
        (level >= lowest && !is_from_c && self.scanner.eat(sign)).then_some((operator, level))
    }

    fn chain(&mut self, lowest: u8) -> Checked<Term> {
        let first = if lowest <= COMPARISON && self.scanner.eat("not") {
            Term::Not(self.nested(|parser| parser.chain(COMPARISON))?.into())
        } else {
            self.signed()?
        };
        let mut rest = Vec::new();
        while let Some((operator, level)) = self.operator(lowest) {
            rest.push((operator, self.nested(|parser| parser.chain(level + 1))?));
        }
        Ok(if rest.is_empty() {
            first
        } else {
            Term::Chain(first.into(), rest)
        })
    }

    fn signed(&mut self) -> Checked<Term> {
        if self.scanner.eat("-") {
            Ok(Term::Negate(self.nested(Self::signed)?.into()))
        } else if self.scanner.eat("~") {
            Ok(Term::Invert(self.nested(Self::signed)?.into()))
        } else if self.scanner.eat("+") {
            self.nested(Self::signed)
        } else {
            let depth = self.depth;
            let term = self.suffixed();
            self.depth = depth;
            term
        }
    }

    fn suffixed(&mut self) -> Checked<Term> {
        let mut term = self.atom()?;
        loop {
            term = if self.scanner.eat("[") {
                let index = self.term()?;
                self.scanner.expect("]")?;
                Term::Index(term.into(), index.into())
            } else if self.scanner.eat(".") {
                self.member_of(term.into())?
            } else {
                return Ok(term);
            };
            self.descend()?;
        }
    }

    fn member_of(&mut self, object: Box<Term>) -> Checked<Term> {
        let name = self.scanner.name()?;
        Ok(if name == "as" && self.scanner.eat("<") {
            Term::Cast(object, self.bracketed_type()?)
        } else if self.scanner.eat("(") {
            Term::Call(object, name, self.terms_until(")")?)
        } else {
            Term::Member(object, name)
        })
    }

    fn atom(&mut self) -> Checked<Term> {
        if self.scanner.is_at_number() {
            return Ok(match self.scanner.number()? {
                Number::Integer(integer) => Term::Integer(integer),
                Number::Float(float) => Term::Float(float),
            });
        }
        if self.scanner.eat("(") {
            let term = self.term()?;
            self.scanner.expect(")").map(|()| term)
        } else if self.scanner.eat("[") {
            self.terms_until("]").map(Term::List)
        } else if self.scanner.eat("'") {
            self.scanner.raw_string().map(Term::Text)
        } else if self.scanner.eat("\"") {
            Ok(Term::Text(self.scanner.string_until(&['"'])?.0))
        } else if self.scanner.eat("f\"") {
            self.interpolation()
        } else {
            self.named()
        }
    }

    fn interpolation(&mut self) -> Checked<Term> {
        let mut parts = Vec::new();
        loop {
            let (text, end) = self.scanner.string_until(&['"', '{'])?;
            parts.push(Term::Text(text));
            if end == '"' {
                return Ok(Term::Joined(parts));
            }
            parts.push(self.term()?);
            self.scanner.expect("}")?;
        }
    }

    fn named(&mut self) -> Checked<Term> {
        let mut path = self.path("::")?;
        let name = path.pop().unwrap_or_default();
        Ok(match name.as_str() {
            _ if !path.is_empty() => Term::Label(path, name),
            "true" => Term::Flag(true),
            "false" => Term::Flag(false),
            "sizeof" | "bitsizeof" if self.scanner.eat("<") => Term::SizeOf {
                in_bits: name == "bitsizeof",
                name: self.bracketed_type()?,
            },
            _ => Term::Name(name),
        })
    }
}
