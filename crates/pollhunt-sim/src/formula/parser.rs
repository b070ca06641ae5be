//! Reads a formula into a tree. Policies and families share it, and differ only in their names.
//!
//! ```text
//! formula = sum (("<" | "<=" | ">" | ">=" | "==" | "!=") sum)?
//! sum     = product (("+" | "-") product)*
//! product = factor (("*" | "/") factor)*
//! factor  = ("+" | "-") factor | atom ("^" factor)?
//! atom    = number | name | "(" formula ")" | function "(" formula ("," formula)* ")"
//! ```

use super::expression::{Binary, Expression, Node};
use crate::error::{Error, unknown};
use crate::limits;

pub(super) const FUNCTIONS: [&str; 4] = ["min", "max", "abs", "if"];
const COMPARISONS: [(&str, Binary); 6] = [
    ("<=", Binary::AtMost),
    ("<", Binary::Less),
    (">=", Binary::AtLeast),
    (">", Binary::Greater),
    ("==", Binary::Equal),
    ("!=", Binary::Unequal),
];

pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit()) && text.chars().all(is_in_name)
}

fn is_in_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// `cause`, then the formula with a caret under the byte at `offset`.
pub fn pointing(text: &str, offset: usize, cause: impl std::fmt::Display) -> String {
    const CONTEXT: usize = 40;
    let column = text[..offset].chars().count();
    let skipped = column.saturating_sub(CONTEXT);
    let printable = |letter: char| if letter.is_control() { ' ' } else { letter };
    let shown: String = text.chars().skip(skipped).take(2 * CONTEXT).map(printable).collect();
    let before = if skipped > 0 { "…" } else { "" };
    let after = if text.chars().count() > skipped + 2 * CONTEXT { "…" } else { "" };
    let indent = " ".repeat(column - skipped + before.chars().count());
    format!("column {}: {cause}\n    {before}{shown}{after}\n    {indent}^", column + 1)
}

/// Reads `text`. `meaning` says what a name stands for, or why it may not be used.
pub fn parse<N>(
    text: &str,
    meaning: &dyn Fn(&str) -> Result<N, String>,
) -> Result<Expression<N>, Error> {
    if text.chars().nth(limits::FORMULA_LENGTH).is_some() {
        let limit = limits::FORMULA_LENGTH;
        return Err(Error::Limit(format!("the formula is past the limit of {limit} characters")));
    }
    let mut parser = Parser { text, offset: 0, meaning };
    let formula = parser.formula(0)?;
    match parser.peek() {
        None => Ok(formula),
        Some(')') => Err(parser.fault(parser.offset, "this `)` closes nothing")),
        Some(_) => Err(parser.expected_operator("an operator")),
    }
}

struct Parser<'a, N> {
    text: &'a str,
    offset: usize,
    meaning: &'a dyn Fn(&str) -> Result<N, String>,
}

type Parsed<N> = Result<Expression<N>, Error>;

fn binary<N>(operator: Binary, operands: [Expression<N>; 2], offset: usize) -> Expression<N> {
    Expression { node: Node::Binary(operator, Box::new(operands)), offset }
}

impl<'a, N> Parser<'a, N> {
    fn fault(&self, offset: usize, cause: impl std::fmt::Display) -> Error {
        Error::Invalid(pointing(self.text, offset, cause))
    }

    fn expected(&mut self, what: &str, hint: &str) -> Error {
        let found = match self.peek() {
            Some(letter) => format!("found `{}`", letter.escape_debug()),
            None => "the formula ends".to_owned(),
        };
        self.fault(self.offset, format!("expected {what}, but {found}{hint}"))
    }

    fn expected_operator(&mut self, what: &str) -> Error {
        self.peek();
        let word = self.text[self.offset..].split(|letter| !is_in_name(letter)).next();
        let hint = match self.peek() {
            Some('=') => "; a comparison is written `==`",
            Some('≤' | '≥' | '≠') => "; comparisons are written `<=`, `>=` and `!=`",
            next if matches!(next, Some('&' | '|')) || matches!(word, Some("and" | "or")) => {
                "; for `and` multiply two tests, and for `or` take their `max`"
            }
            next if next == Some('?') || word == Some("if") => {
                "; a choice is written `if(test, then, else)`"
            }
            Some('²' | '³') => "; a power is written with `^`",
            Some(letter) if letter == '(' || is_in_name(letter) => "; a product needs its `*`",
            _ => "",
        };
        self.expected(what, hint)
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.offset..];
        let length = rest.find(|letter| !wanted(letter)).unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }

    /// The next character after any space.
    fn peek(&mut self) -> Option<char> {
        self.take_while(char::is_whitespace);
        self.text[self.offset..].chars().next()
    }

    fn accept(&mut self, symbol: &str) -> bool {
        let found = self.peek().is_some() && self.text[self.offset..].starts_with(symbol);
        self.offset += if found { symbol.len() } else { 0 };
        found
    }

    /// The next operator with its offset, if it is one of these.
    fn operator(&mut self, among: &[(&str, Binary)]) -> Option<(Binary, usize)> {
        let (symbol, operator) = among.iter().find(|(symbol, _)| self.accept(symbol))?;
        Some((*operator, self.offset - symbol.len()))
    }

    fn require(&mut self, symbol: &str, what: &str) -> Result<(), Error> {
        if self.accept(symbol) { Ok(()) } else { Err(self.expected_operator(what)) }
    }

    fn formula(&mut self, depth: usize) -> Parsed<N> {
        let left = self.sum(depth)?;
        let Some((operator, offset)) = self.operator(&COMPARISONS) else { return Ok(left) };
        let right = self.sum(depth)?;
        match self.operator(&COMPARISONS) {
            None => Ok(binary(operator, [left, right], offset)),
            Some((_, offset)) => {
                Err(self.fault(offset, "comparisons do not chain; write (a < b) * (b < c)"))
            }
        }
    }

    fn chain(
        &mut self,
        depth: usize,
        operators: [(&str, Binary); 2],
        operand: fn(&mut Self, usize) -> Parsed<N>,
    ) -> Parsed<N> {
        let mut left = operand(self, depth)?;
        while let Some((operator, offset)) = self.operator(&operators) {
            left = binary(operator, [left, operand(self, depth)?], offset);
        }
        Ok(left)
    }

    fn sum(&mut self, depth: usize) -> Parsed<N> {
        self.chain(depth, [("+", Binary::Add), ("-", Binary::Subtract)], Self::product)
    }

    fn product(&mut self, depth: usize) -> Parsed<N> {
        self.chain(depth, [("*", Binary::Multiply), ("/", Binary::Divide)], Self::factor)
    }

    fn factor(&mut self, depth: usize) -> Parsed<N> {
        self.peek();
        let offset = self.offset;
        if depth > limits::FORMULA_NESTING {
            let cause = format!("nesting is past the limit of {}", limits::FORMULA_NESTING);
            return Err(Error::Limit(pointing(self.text, offset, cause)));
        }
        if self.accept("+") {
            return self.factor(depth + 1);
        }
        if self.accept("-") {
            return Ok(Expression { node: Node::Negate(self.factor(depth + 1)?.into()), offset });
        }
        let base = self.atom(depth)?;
        match self.operator(&[("^", Binary::Power)]) {
            Some((power, offset)) => Ok(binary(power, [base, self.factor(depth + 1)?], offset)),
            None => Ok(base),
        }
    }

    fn atom(&mut self, depth: usize) -> Parsed<N> {
        match self.peek() {
            Some('(') => {
                self.offset += 1;
                let inner = self.formula(depth + 1)?;
                self.require(")", "an operator or `)`").map(|()| inner)
            }
            Some('0'..='9' | '.') => self.number(),
            Some(letter) if is_in_name(letter) => self.name(depth),
            next => {
                let is_python = next == Some('*') && self.text[..self.offset].ends_with('*');
                let hint = if is_python { "; a power is written with `^`" } else { "" };
                Err(self.expected("a number, a name or `(`", hint))
            }
        }
    }

    fn number(&mut self) -> Parsed<N> {
        let offset = self.offset;
        self.take_while(|letter| letter.is_ascii_digit() || letter == '.');
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] =
            self.text.as_bytes()[self.offset..]
        {
            self.offset += 2;
            self.take_while(|letter| letter.is_ascii_digit());
        }
        let number = self.text[offset..self.offset].parse().map_err(|error| match error {
            Error::Limit(cause) => Error::Limit(pointing(self.text, offset, cause)),
            other => self.fault(offset, other),
        })?;
        Ok(Expression { node: Node::Number(number), offset })
    }

    fn name(&mut self, depth: usize) -> Parsed<N> {
        let offset = self.offset;
        let name = self.take_while(is_in_name);
        let is_called = self.peek() == Some('(');
        match (self.meaning)(name) {
            meaning if FUNCTIONS.contains(&name) && (is_called || meaning.is_err()) => {
                self.call(name, offset, depth + 1)
            }
            Ok(meaning) => Ok(Expression { node: Node::Name(meaning), offset }),
            Err(_) if is_called => Err(self.fault(offset, unknown("function", name, FUNCTIONS))),
            Err(why) => Err(self.fault(offset, why)),
        }
    }

    fn call(&mut self, function: &str, offset: usize, depth: usize) -> Parsed<N> {
        if !self.accept("(") {
            return Err(self.expected("`(`", ""));
        }
        let first = self.formula(depth)?;
        let mut argument = |which: &str| {
            self.require(",", &format!("`,` and a {which} argument"))?;
            self.formula(depth)
        };
        let (call, closing) = match function {
            "abs" => (Expression { node: Node::Abs(first.into()), offset }, "an operator or `)`"),
            "if" => {
                let node = Node::If([first, argument("second")?, argument("third")?].into());
                (Expression { node, offset }, "an operator or `)`")
            }
            _ => {
                let operator = if function == "min" { Binary::Min } else { Binary::Max };
                let mut call = binary(operator, [first, argument("second")?], offset);
                while self.accept(",") {
                    call = binary(operator, [call, self.formula(depth)?], offset);
                }
                (call, "an operator, `,` or `)`")
            }
        };
        self.require(")", closing).map(|()| call)
    }
}
