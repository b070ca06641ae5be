//! A number of a family: a formula in n, in the bounds of its class and, within a block, in i.

use std::fmt;

use pollhunt_sim::internal::{
    Binary, Expression, Fault, Node, Real, excerpt, parse_formula, pointing, unknown,
};
use pollhunt_sim::{Error, Rational, Scope, limits};

use crate::algebra::{Parameter, Quotient, Scalar, Unknown};

/// The digits of any value on the way to a formula's result.
const MOST_DIGITS: usize = limits::POWER_DIGITS;

/// What a name in a family's formula stands for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Variable {
    /// `n`, which picks the member.
    Member,
    /// `i`, which counts the repetitions of a block from 0.
    Repetition,
    /// `theta`, `gamma`, `omega` or the root of one, with its value in the family's class.
    Bound(Unknown, Rational),
}

/// What the names of formulas stand for in a proof.
#[derive(Debug, Clone)]
pub(crate) struct Names {
    /// n itself, or one value of it.
    pub n: Quotient,
    /// What stands for a bound that is left open, and the value just above which it lies.
    pub open: Option<(Unknown, Rational)>,
}

impl Names {
    /// With n as a symbol.
    pub fn open(open: Option<(Unknown, Rational)>) -> Self {
        Self { n: Quotient::symbol(0), open }
    }

    /// A bound or its root as a function, if that bound is left open.
    pub fn moving(&self, name: Unknown) -> Option<Quotient> {
        let (open, start) =
            self.open.as_ref().filter(|(open, _)| open.parameter == name.parameter)?;
        let itself = Scalar::above(*open, start);
        Some(Quotient::number(if open.is_root && !name.is_root {
            &itself * &itself
        } else {
            itself
        }))
    }

    pub fn value(&self, variable: &Variable, i: &Quotient) -> Quotient {
        match variable {
            Variable::Member => self.n.clone(),
            Variable::Repetition => i.clone(),
            Variable::Bound(name, value) => {
                self.moving(*name).unwrap_or_else(|| value.clone().into())
            }
        }
    }
}

/// A formula with the text that it was read from.
#[derive(Debug, Clone, PartialEq)]
pub struct Formula {
    text: String,
    expression: Expression<Variable>,
}

impl Formula {
    /// Reads `text`, which may use `i` only if it `is_in_block`, and no bound of a class.
    pub fn new(text: &str, is_in_block: bool) -> Result<Self, Error> {
        Self::within(text, is_in_block, None)
    }

    /// The same, but it may use the finite bounds of `class`.
    pub(crate) fn within(
        text: &str,
        is_in_block: bool,
        class: Option<&Scope>,
    ) -> Result<Self, Error> {
        let bound = |parameter: Parameter, is_root: bool| {
            let (name, value) = (
                Unknown { parameter, is_root },
                class.and_then(|class| parameter.of(class).finite()),
            );
            let value = value.ok_or_else(|| {
                format!("`{parameter}` has no finite value in the family's class")
            })?;
            match name.at(value) {
                own if name.parameter_at(&own) == *value => Ok(Variable::Bound(name, own)),
                _ => Err(format!(
                    "the root of {parameter} = {value} is no fraction; take a square, such as 4 or 9/4"
                )),
            }
        };
        let expression = parse_formula(text, &|name| match name {
            "n" => Ok(Variable::Member),
            "i" if is_in_block => Ok(Variable::Repetition),
            "i" => Err("`i` counts the repetitions of a block, and is only for its jobs".into()),
            _ => {
                let of_bounds = Parameter::ALL.map(|each| [each.name(), each.root_name()]);
                let is_named = |each: &Parameter| of_bounds[*each as usize].contains(&name);
                let known =
                    ["n"].into_iter().chain(of_bounds.concat()).chain(is_in_block.then_some("i"));
                match Parameter::ALL.into_iter().find(is_named) {
                    Some(parameter) => bound(parameter, name != parameter.name()),
                    None => Err(unknown("variable", name, known)),
                }
            }
        })?;
        Ok(Self { text: text.to_owned(), expression })
    }

    /// The formula as a tree.
    pub(crate) fn expression(&self) -> &Expression<Variable> {
        &self.expression
    }

    /// Whether it uses `i`.
    pub fn reads_repetition(&self) -> bool {
        self.expression.reads(&Variable::Repetition)
    }

    /// Whether it uses this bound of the class.
    pub fn reads(&self, parameter: Parameter) -> bool {
        self.text.contains(parameter.name())
    }

    /// Whether it uses the root of this bound.
    pub(crate) fn reads_root(&self, parameter: Parameter) -> bool {
        self.text.contains(parameter.root_name())
    }

    /// The function of n that it is, if it needs no comparison and no `i`.
    pub fn closed_form(&self) -> Option<Quotient> {
        self.function(None).ok().filter(|_| !self.reads_repetition())
    }

    /// The function of n, i and any `open` bound that it is, or why it is no closed form.
    pub(crate) fn function(&self, open: Option<Parameter>) -> Result<Quotient, String> {
        let open = open.map(|parameter| Unknown { parameter, is_root: self.reads_root(parameter) });
        let (names, i) = (Names::open(open.zip(Some(Rational::ZERO))), Quotient::symbol(1));
        Quotient::of(&self.expression, &|variable| names.value(variable, &i))
    }

    /// The same with the numbers of `class` in place of its bounds, but for any that stays `open`.
    pub(crate) fn written_out(
        &self,
        class: &Scope,
        open: Option<Parameter>,
    ) -> Result<Self, Error> {
        let closed =
            Parameter::ALL.into_iter().filter(|name| Some(*name) != open && self.reads(*name));
        let replace = |text: String, parameter: Parameter| {
            let value = parameter.of(class).finite().cloned().unwrap_or_default();
            let root = Unknown { parameter, is_root: true }.at(&value);
            text.replace(parameter.root_name(), &format!("({root})"))
                .replace(parameter.name(), &format!("({value})"))
        };
        let text = closed.fold(self.text.clone(), replace);
        let short = (text != self.text).then(|| self.function(open).ok()).flatten();
        Self::within(&short.map_or(text, |short| short.to_string()), true, Some(class))
    }

    /// Its exact value.
    pub fn at(&self, n: &Rational, i: &Rational) -> Result<Rational, Error> {
        Evaluation { text: &self.text, n, i }.value(&self.expression)
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

struct Evaluation<'a> {
    text: &'a str,
    n: &'a Rational,
    i: &'a Rational,
}

impl Evaluation<'_> {
    fn value(&self, formula: &Expression<Variable>) -> Result<Rational, Error> {
        Ok(match &formula.node {
            Node::Number(number) => number.clone(),
            Node::Name(Variable::Member) => self.n.clone(),
            Node::Name(Variable::Repetition) => self.i.clone(),
            Node::Name(Variable::Bound(_, value)) => value.clone(),
            Node::Negate(operand) => -&self.value(operand)?,
            Node::Abs(operand) => self.value(operand)?.abs(),
            Node::If(operands) => {
                let taken = if self.value(&operands[0])?.is_zero() { 2 } else { 1 };
                self.value(&operands[taken])?
            }
            Node::Binary(operator, operands) => {
                let (left, right) = (self.value(&operands[0])?, self.value(&operands[1])?);
                self.apply(*operator, left, right, formula.offset)?
            }
        })
    }

    fn apply(
        &self,
        operator: Binary,
        left: Rational,
        right: Rational,
        offset: usize,
    ) -> Result<Rational, Error> {
        let text = self.text;
        let invalid = |cause: &str| Err(Error::Invalid(pointing(text, offset, cause)));
        let too_long = || {
            let cause = format!("a value is past the limit of {MOST_DIGITS} digits");
            Err(Error::Limit(pointing(text, offset, cause)))
        };
        let truth = |holds: bool| Rational::from(i32::from(holds));
        let value = match operator {
            Binary::Add => left + right,
            Binary::Subtract => left - right,
            Binary::Multiply => left * right,
            Binary::Divide if right.is_zero() => return invalid("division by zero"),
            Binary::Divide => left / right,
            Binary::Power => match left.power(&right) {
                Ok(power) => power,
                Err(Fault::TooLong) => return too_long(),
                Err(Fault::BrokenExponent) => {
                    let shown = excerpt(&right.to_string());
                    return invalid(&format!("the exponent {shown} is not a whole number"));
                }
                Err(fault) => return invalid(&fault.to_string()),
            },
            Binary::Min => left.min(right),
            Binary::Max => left.max(right),
            Binary::Less => truth(left < right),
            Binary::AtMost => truth(left <= right),
            Binary::Greater => truth(left > right),
            Binary::AtLeast => truth(left >= right),
            Binary::Equal => truth(left == right),
            Binary::Unequal => truth(left != right),
        };
        if value.digits() > MOST_DIGITS { too_long() } else { Ok(value) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Result<String, Error> {
        Ok(Formula::new(text, true)?.at(&3.into(), &2.into())?.to_string())
    }

    #[test]
    fn operators_bind_as_specified() {
        for (text, expected) in [
            ("2^3^2", "512"),
            ("-n^2", "-9"),
            ("n^-i", "1/9"),
            ("2 * -n^2 + 1", "-17"),
            ("0^0 + 0^n", "1"),
            ("(-1)^(10^30 + n)", "-1"),
            ("1 + n < 2 * i + 1", "1"),
            ("(n <= 3) + (n < 3) + (n >= 4) + (n > i) + (n == 3) + (n != 3)", "3"),
            ("abs(i - n) + min(n, i, 7) * max(n, i)", "7"),
            ("if(n - 3, 1 / 0, if(-1/2, 5, 1 / 0))", "5"),
            ("0.1 * 1e1", "1"),
        ] {
            assert_eq!(value(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn mistakes_are_pointed_at() {
        for (text, expected) in [
            ("1 / (n - 3)", "column 3: division by zero"),
            ("(n - 3)^-1", "column 8: division by zero"),
            ("2^(1/n)", "the exponent 1/3 is not a whole number"),
            ("n^n^n^n", "past the limit of 4000 digits"),
            ("1 < n < 5", "column 7: comparisons do not chain"),
            ("2n", "a product needs its `*`"),
            ("n**2", "a power is written with `^`"),
            ("n = 2", "a comparison is written `==`"),
            ("if(n, 1)", "expected `,` and a third argument"),
            ("m + 1", "unknown variable `m`"),
        ] {
            let message = value(text).unwrap_err().to_string();
            assert!(message.contains(expected), "{text}: {message}");
        }
    }
}
