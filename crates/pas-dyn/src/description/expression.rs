//! Expressions: read by recursive descent, and kept in postfix order.

use std::f64::consts::PI;

use super::MAX_NESTING;
use super::tokens::{Fault, Token, next_token, quoted, suggestion};
use crate::Scalar;
use crate::trace::Traced;

type Unary = fn(Traced) -> Traced;
type Binary = fn(Traced, Traced) -> Traced;

const UNARY: [(&str, Unary); 13] = [
    ("sin", Scalar::sin),
    ("cos", Scalar::cos),
    ("tan", Scalar::tan),
    ("asin", Scalar::asin),
    ("acos", Scalar::acos),
    ("atan", Scalar::atan),
    ("sinh", Scalar::sinh),
    ("cosh", Scalar::cosh),
    ("tanh", Scalar::tanh),
    ("exp", Scalar::exp),
    ("log", Scalar::ln),
    ("sqrt", Scalar::sqrt),
    ("abs", Scalar::abs),
];
const OTHER_FUNCTIONS: [&str; 4] = ["atan2", "min", "max", "where"];

/// What an expression's names stand for.
pub(super) trait Names {
    fn number_of(&self, name: &str) -> Option<usize>;
    fn all(&self) -> impl Iterator<Item = &str>;
}

/// One step of an evaluation on a stack.
#[derive(Clone, Copy)]
enum Item {
    Number(f64),
    Name(usize),
    Unary(Unary),
    Binary(Binary),
    /// Of a, b, c and d, the choice between c and d.
    Where(fn([Traced; 4]) -> Traced),
}

pub(super) struct Expression(Vec<Item>);

impl Expression {
    /// Reads an expression of at most `room` items.
    pub fn parse(text: &str, names: &impl Names, room: usize) -> Result<Self, Fault> {
        let mut parser = Parser::new(text, names, room)?;
        parser.sum()?;
        parser.finish()
    }

    /// Reads `left <= right` or `left >= right`, as the value that must not be positive.
    pub fn parse_constraint(text: &str, names: &impl Names, room: usize) -> Result<Self, Fault> {
        let mut parser = Parser::new(text, names, room)?;
        parser.sum()?;
        let excess: Binary = match parser.token {
            Token::Symbol("<=") => |left, right| left - right,
            Token::Symbol(">=") => |left, right| right - left,
            _ => return Err(parser.expected("`<=` or `>=`")),
        };
        parser.advance()?;
        parser.sum()?;
        parser.items.push(Item::Binary(excess));
        if let Token::Symbol("<=" | ">=") = parser.token {
            return Err(Fault::new(parser.at, "a second comparison starts; write two constraints"));
        }
        parser.finish()
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// The numbers of the names that it uses.
    pub fn names(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|item| if let Item::Name(number) = item { Some(*number) } else { None })
    }

    pub fn evaluate(&self, value_of: impl Fn(usize) -> Traced) -> Traced {
        let mut stack: Vec<Traced> = Vec::new();
        for item in &self.0 {
            let (value, taken) = match (*item, &stack[..]) {
                (Item::Number(number), _) => (number.into(), 0),
                (Item::Name(number), _) => (value_of(number), 0),
                (Item::Unary(apply), &[.., a]) => (apply(a), 1),
                (Item::Binary(apply), &[.., a, b]) => (apply(a, b), 2),
                (Item::Where(apply), &[.., a, b, c, d]) => (apply([a, b, c, d]), 4),
                _ => unreachable!("the parser puts an operator after its operands"),
            };
            stack.truncate(stack.len() - taken);
            stack.push(value);
        }
        stack[0]
    }
}

/// A whole power is a product, which a negative base may have too.
fn power(base: Traced, exponent: Traced) -> Traced {
    match exponent.constant() {
        Some(whole) if whole == f64::from(whole as i32) => base.powi(whole as i32),
        Some(0.5) => base.sqrt(),
        _ => base.powf(exponent),
    }
}

struct Parser<'a, N> {
    text: &'a str,
    names: &'a N,
    /// The token that comes next, and the bytes at which it starts and ends.
    token: Token<'a>,
    at: usize,
    end: usize,
    depth: usize,
    room: usize,
    items: Vec<Item>,
}

impl<'a, N: Names> Parser<'a, N> {
    fn new(text: &'a str, names: &'a N, room: usize) -> Result<Self, Fault> {
        let (token, at, end) = next_token(text, 0)?;
        Ok(Self { text, names, token, at, end, depth: 0, room, items: Vec::new() })
    }

    fn finish(self) -> Result<Expression, Fault> {
        match self.token {
            Token::End => Ok(Expression(self.items)),
            Token::Symbol(")") => Err(Fault::new(self.at, "`)` closes no bracket")),
            _ => Err(self.expected("an operator such as `*`")),
        }
    }

    fn advance(&mut self) -> Result<(), Fault> {
        if self.items.len() > self.room {
            let limit = super::MAX_OPERATIONS;
            return Err(Fault::new(
                self.at,
                format!("the model passes the limit of {limit} numbers, names and operators"),
            ));
        }
        (self.token, self.at, self.end) = next_token(self.text, self.end)?;
        Ok(())
    }

    /// Passes over `symbol` if it comes next.
    fn take(&mut self, symbol: &'static str) -> Result<bool, Fault> {
        let found = self.token == Token::Symbol(symbol);
        if found { self.advance().map(|()| true) } else { Ok(false) }
    }

    fn require(&mut self, symbol: &'static str, meaning: &str) -> Result<(), Fault> {
        if self.take(symbol)? { Ok(()) } else { Err(self.expected(&format!("`{symbol}`{meaning}"))) }
    }

    fn expected(&self, wanted: &str) -> Fault {
        Fault::new(
            self.at,
            match self.token {
                Token::End => format!("{wanted} is missing"),
                _ => format!("expected {wanted}, but found {}", quoted(&self.text[self.at..self.end])),
            },
        )
    }

    /// Operands that `operators` join from left to right.
    fn chain(
        &mut self,
        operators: [(&'static str, Binary); 2],
        operand: fn(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        operand(self)?;
        while let Some(&(_, apply)) = operators.iter().find(|(symbol, _)| self.token == Token::Symbol(symbol))
        {
            self.advance()?;
            operand(self)?;
            self.items.push(Item::Binary(apply));
        }
        Ok(())
    }

    fn sum(&mut self) -> Result<(), Fault> {
        self.chain([("+", |a, b| a + b), ("-", |a, b| a - b)], Self::product)
    }

    fn product(&mut self) -> Result<(), Fault> {
        self.chain([("*", |a, b| a * b), ("/", |a, b| a / b)], Self::factor)
    }

    /// A power binds tighter than a sign before it, and to the right. Every nesting passes through here.
    fn factor(&mut self) -> Result<(), Fault> {
        if self.depth > MAX_NESTING {
            let problem =
                format!("nesting is over the limit of {MAX_NESTING} levels; name a part under `let`");
            return Err(Fault::new(self.at, problem));
        }
        self.depth += 1;
        if self.take("-")? {
            self.factor()?;
            self.items.push(Item::Unary(|a| -a));
        } else if self.take("+")? {
            self.factor()?;
        } else {
            self.atom()?;
            if self.take("^")? || self.take("**")? {
                self.factor()?;
                self.items.push(Item::Binary(power));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn atom(&mut self) -> Result<(), Fault> {
        let (token, at) = (self.token, self.at);
        if !matches!(token, Token::Number(_) | Token::Name(_) | Token::Symbol("(")) {
            return Err(self.expected("a number, a name or `(`"));
        }
        self.advance()?;
        match token {
            Token::Number(number) => self.items.push(Item::Number(number)),
            Token::Name(name) if self.take("(")? => self.call(name, at)?,
            Token::Name(name) => self.items.push(self.name(name).map_err(|problem| Fault::new(at, problem))?),
            _ => {
                self.sum()?;
                self.require(")", "")?;
            }
        }
        Ok(())
    }

    fn name(&self, name: &str) -> Result<Item, String> {
        match self.names.number_of(name) {
            Some(number) => Ok(Item::Name(number)),
            None if name == "pi" => Ok(Item::Number(PI)),
            None if functions().any(|function| function == name) => {
                Err(format!("`{name}` needs its argument in brackets"))
            }
            None => Err(format!(
                "the name {} is unknown{}",
                quoted(name),
                suggestion(name, self.names.all().chain(["pi"]))
            )),
        }
    }

    /// A call, from after its opening bracket.
    fn call(&mut self, name: &str, at: usize) -> Result<(), Fault> {
        if !functions().any(|function| function == name) {
            let advice = match suggestion(name, functions()) {
                _ if self.names.number_of(name).is_some() => "; write `*` to multiply".into(),
                none if none.is_empty() => {
                    format!("; use one of: {}", functions().collect::<Vec<_>>().join(", "))
                }
                nearest => nearest,
            };
            return Err(Fault::new(at, format!("{} is no function{advice}", quoted(name))));
        }
        self.sum()?;
        match name {
            "where" => self.choice()?,
            "atan2" => {
                self.require(",", " and atan2's second argument")?;
                self.sum()?;
                self.items.push(Item::Binary(Scalar::atan2));
            }
            "min" | "max" => {
                while self.take(",")? {
                    self.sum()?;
                    self.items.push(Item::Binary(if name == "min" { Scalar::min } else { Scalar::max }));
                }
            }
            _ => self
                .items
                .extend(UNARY.iter().find(|known| known.0 == name).map(|known| Item::Unary(known.1))),
        }
        self.require(")", &format!(" to close `{name}(`"))
    }

    /// The rest of `where(a < b, c, d)`, from after a.
    fn choice(&mut self) -> Result<(), Fault> {
        let choose: fn([Traced; 4]) -> Traced = match self.token {
            Token::Symbol("<") => |[a, b, c, d]| a.if_less(b, c, d),
            Token::Symbol(">") => |[a, b, c, d]| b.if_less(a, c, d),
            Token::Symbol("<=") => |[a, b, c, d]| b.if_less(a, d, c),
            Token::Symbol(">=") => |[a, b, c, d]| a.if_less(b, d, c),
            _ => return Err(self.expected("a comparison, as in where(a < b, c, d),")),
        };
        self.advance()?;
        for _ in 0..2 {
            self.sum()?;
            self.require(",", ", as in where(a < b, c, d),")?;
        }
        self.sum()?;
        self.items.push(Item::Where(choose));
        Ok(())
    }
}

fn functions<'a>() -> impl Iterator<Item = &'a str> {
    UNARY.iter().map(|known| known.0).chain(OTHER_FUNCTIONS)
}
