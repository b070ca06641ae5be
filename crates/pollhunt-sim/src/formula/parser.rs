//! Reads a formula into postfix order.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = factor (("*" | "/") factor)*
//! factor  = ("+" | "-") factor | number | name | "(" sum ")" | ("min" | "max") "(" sum ("," sum)+ ")"
//! ```

use std::collections::BTreeMap;

use super::program::{Operator, VARIABLES, Variable};
use crate::error::{Error, unknown};
use crate::limits;
use crate::number::Rational;

pub(super) const FUNCTIONS: [(&str, Operator); 2] =
    [("min", Operator::Min), ("max", Operator::Max)];

pub(super) enum Term<'a> {
    Number(Rational),
    Parameter(&'a str),
    Variable(Variable),
    Negate,
    /// With its byte offset in the text.
    Apply(Operator, usize),
}

pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit()) && text.chars().all(is_in_name)
}

fn is_in_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// `cause`, then the formula with a caret under the byte at `offset`.
pub(super) fn pointing(text: &str, offset: usize, cause: impl std::fmt::Display) -> String {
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

/// Reads a priority, or a hold, which may use fewer variables.
pub(super) fn parse<'a>(
    text: &'a str,
    is_hold: bool,
    parameters: &BTreeMap<String, Rational>,
) -> Result<Vec<Term<'a>>, Error> {
    if text.chars().nth(limits::FORMULA_LENGTH).is_some() {
        let limit = limits::FORMULA_LENGTH;
        return Err(Error::Limit(format!("the formula is past the limit of {limit} characters")));
    }
    let mut parser = Parser { text, offset: 0, is_hold, parameters, terms: Vec::new() };
    parser.sum(0)?;
    match parser.peek() {
        None => Ok(parser.terms),
        Some(')') => Err(parser.fault(parser.offset, "this `)` closes nothing")),
        Some(_) => Err(parser.expected("+, -, * or /")),
    }
}

struct Parser<'a, 'b> {
    text: &'a str,
    offset: usize,
    is_hold: bool,
    parameters: &'b BTreeMap<String, Rational>,
    terms: Vec<Term<'a>>,
}

impl<'a> Parser<'a, '_> {
    fn fault(&self, offset: usize, cause: impl std::fmt::Display) -> Error {
        Error::Invalid(pointing(self.text, offset, cause))
    }

    fn expected(&mut self, what: &str) -> Error {
        let found = match self.peek() {
            Some(letter) => format!("found `{}`", letter.escape_debug()),
            None => "the formula ends".to_owned(),
        };
        self.fault(self.offset, format!("expected {what}, but {found}"))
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

    fn accept(&mut self, symbol: char) -> bool {
        let found = self.peek() == Some(symbol);
        self.offset += usize::from(found);
        found
    }

    fn require(&mut self, symbol: char, what: &str) -> Result<(), Error> {
        if self.accept(symbol) { Ok(()) } else { Err(self.expected(what)) }
    }

    fn chain(
        &mut self,
        depth: usize,
        operators: [(char, Operator); 2],
        operand: fn(&mut Self, usize) -> Result<(), Error>,
    ) -> Result<(), Error> {
        operand(self, depth)?;
        while let Some((_, operator)) = operators.iter().find(|(symbol, _)| self.accept(*symbol)) {
            let offset = self.offset - 1;
            operand(self, depth)?;
            self.terms.push(Term::Apply(*operator, offset));
        }
        Ok(())
    }

    fn sum(&mut self, depth: usize) -> Result<(), Error> {
        self.chain(depth, [('+', Operator::Add), ('-', Operator::Subtract)], Self::product)
    }

    fn product(&mut self, depth: usize) -> Result<(), Error> {
        self.chain(depth, [('*', Operator::Multiply), ('/', Operator::Divide)], Self::factor)
    }

    fn factor(&mut self, depth: usize) -> Result<(), Error> {
        let next = self.peek();
        if depth > limits::FORMULA_NESTING {
            let cause = format!("nesting is past the limit of {}", limits::FORMULA_NESTING);
            return Err(Error::Limit(pointing(self.text, self.offset, cause)));
        }
        match next {
            Some(sign @ ('+' | '-')) => {
                self.offset += 1;
                self.factor(depth + 1)?;
                self.terms.extend((sign == '-').then_some(Term::Negate));
                Ok(())
            }
            Some('(') => {
                self.offset += 1;
                self.sum(depth + 1)?;
                self.require(')', "an operator or `)`")
            }
            Some('0'..='9' | '.') => self.number(),
            Some(letter) if is_in_name(letter) => self.name(depth),
            _ => Err(self.expected("a number, a name or `(`")),
        }
    }

    fn number(&mut self) -> Result<(), Error> {
        let start = self.offset;
        self.take_while(|letter| letter.is_ascii_digit() || letter == '.');
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] =
            self.text.as_bytes()[self.offset..]
        {
            self.offset += 2;
            self.take_while(|letter| letter.is_ascii_digit());
        }
        let number = self.text[start..self.offset].parse().map_err(|error| match error {
            Error::Limit(cause) => Error::Limit(pointing(self.text, start, cause)),
            other => self.fault(start, other),
        })?;
        self.terms.push(Term::Number(number));
        Ok(())
    }

    fn name(&mut self, depth: usize) -> Result<(), Error> {
        let start = self.offset;
        let name = self.take_while(is_in_name);
        if let Some((_, operator)) = FUNCTIONS.iter().find(|(known, _)| *known == name) {
            return self.call(*operator, start, depth);
        }
        let is_allowed = |variable: Variable| !self.is_hold || variable.is_known_at_release();
        let term = match VARIABLES.iter().find(|(known, _)| *known == name) {
            Some((_, variable)) if is_allowed(*variable) => Term::Variable(*variable),
            Some(_) => {
                let cause =
                    format!("`{name}` is for the priority only: a hold is fixed at release");
                return Err(self.fault(start, cause));
            }
            None if self.parameters.contains_key(name) => Term::Parameter(name),
            None if self.text[self.offset..].trim_start().starts_with('(') => {
                return Err(self.fault(start, unknown("function", name, ["min", "max"])));
            }
            None => {
                let variables = VARIABLES.iter().filter(|(_, variable)| is_allowed(*variable));
                let parameters = self.parameters.keys().map(String::as_str);
                let known = variables.map(|(known, _)| *known).chain(parameters);
                return Err(self.fault(start, unknown("variable", name, known)));
            }
        };
        self.terms.push(term);
        Ok(())
    }

    fn call(&mut self, operator: Operator, start: usize, depth: usize) -> Result<(), Error> {
        self.require('(', "`(`")?;
        self.sum(depth + 1)?;
        self.require(',', "`,` and a second argument")?;
        loop {
            self.sum(depth + 1)?;
            self.terms.push(Term::Apply(operator, start));
            if !self.accept(',') {
                return self.require(')', "an operator, `,` or `)`");
            }
        }
    }
}
