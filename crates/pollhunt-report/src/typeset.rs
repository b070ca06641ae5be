//! Formulas as a paper prints them: `2*i/n^2 + n^2` becomes `2iε + n²`.

use pollhunt_family::Family;
use pollhunt_family::internal::{Entry, Formula, Group};
use pollhunt_sim::Rational;
use pollhunt_sim::internal::{Binary, Expression, Node, parse_formula};

use crate::draw::tex;
use crate::number::{raised, terminating};
use crate::symbols::EntrySymbols;

type Tree = Expression<String>;

/// The parameters of a policy that are set as Greek letters.
const GREEK: &str =
    "alpha beta gamma delta epsilon eta theta kappa lambda mu nu rho sigma tau phi omega";

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Script {
    Unicode,
    /// For LaTeX's math mode, with no package.
    Tex,
}

/// How tightly a piece of text holds together, rising.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Quotient,
    Product,
    Power,
    Atom,
}

struct Piece(String, Binding);

#[derive(Debug, Clone, Copy)]
pub(crate) struct Typesetter {
    pub script: Script,
    /// ε stands for 1/n to this power.
    pub epsilon: Option<u32>,
}

/// `None` if it is past the limits of a formula, as a computed one may be.
fn tree(text: &str) -> Option<Tree> {
    parse_formula(text, &|name| Ok(name.to_owned())).ok()
}

fn substitute(tree: &mut Tree, values: &[(&str, Rational)]) {
    match &mut tree.node {
        Node::Number(_) => {}
        Node::Negate(operand) | Node::Abs(operand) => substitute(operand, values),
        Node::Binary(_, operands) => operands.iter_mut().for_each(|each| substitute(each, values)),
        Node::If(operands) => operands.iter_mut().for_each(|each| substitute(each, values)),
        Node::Name(name) => {
            if let Some((_, value)) = values.iter().find(|(known, _)| known == name) {
                let size = Tree { node: Node::Number(value.abs()), offset: tree.offset };
                tree.node = if value.is_negative() { Node::Negate(size.into()) } else { size.node };
            }
        }
    }
}

fn small_whole(tree: &Tree) -> Option<u32> {
    let Node::Number(number) = &tree.node else { return None };
    number.to_integer()?.try_into().ok().filter(|whole| (1..100).contains(whole))
}

/// `factor · n^power`, as the factor if it has one and the power.
fn power_of_n(tree: &Tree) -> Option<(Option<&Tree>, u32)> {
    let is_n = |tree: &Tree| matches!(&tree.node, Node::Name(name) if name == "n");
    match (&tree.node, tree.operands()) {
        _ if is_n(tree) => Some((None, 1)),
        (Node::Binary(Binary::Power, _), [base, power]) if is_n(base) => {
            Some((None, small_whole(power)?))
        }
        (Node::Binary(Binary::Multiply, _), [factor, rest])
            if matches!(factor.node, Node::Number(_)) =>
        {
            let (None, power) = power_of_n(rest)? else { return None };
            Some((Some(factor), power))
        }
        _ => None,
    }
}

/// The greatest power of 1/n of which each division by a power of n in `formulas` is a power.
fn epsilon_of(formulas: impl Iterator<Item = String>) -> Option<u32> {
    fn collect(tree: &Tree, powers: &mut Vec<u32>) {
        if let Node::Binary(Binary::Divide, operands) = &tree.node {
            powers.extend(power_of_n(&operands[1]).map(|(_, power)| power));
        }
        tree.operands().iter().for_each(|operand| collect(operand, powers));
    }
    let mut powers = Vec::new();
    formulas.filter_map(|formula| tree(&formula)).for_each(|tree| collect(&tree, &mut powers));
    (1..=*powers.iter().min()?).rfind(|unit| powers.iter().all(|power| power % unit == 0))
}

impl Typesetter {
    /// With the ε that suits the family's numbers.
    pub fn of(family: &Family, script: Script) -> Self {
        Self { script, epsilon: epsilon_of(family.construction.formulas().map(Formula::to_string)) }
    }

    /// `formula` is one that has been read or computed.
    pub fn set(self, formula: impl ToString) -> String {
        self.set_with(&formula.to_string(), &[])
    }

    /// The same, with `values` in place of some names.
    pub fn set_with(self, formula: &str, values: &[(&str, Rational)]) -> String {
        let Some(mut tree) = tree(formula) else {
            return self.symbol("…", r"\mbox{(too long to print)}").to_owned();
        };
        substitute(&mut tree, values);
        self.piece(&tree).0
    }

    /// The last value of i in a block.
    pub fn last_repetition(self, repeat: &Formula) -> String {
        match repeat.to_string().parse::<Rational>() {
            Ok(number) => (number - Rational::ONE).to_string(),
            Err(_) => format!("{} {} 1", self.set(repeat), self.symbol("−", "-")),
        }
    }

    pub fn entry(self, group: &Group, entry: &Entry) -> EntrySymbols {
        let repetitions = |repeat| format!("i = 0, …, {}", self.last_repetition(repeat));
        EntrySymbols {
            queue: entry.queue,
            count: entry.count.as_ref().map_or("1".to_owned(), |count| self.set(count)),
            size: self.set(&entry.processing),
            weight: entry.weight.as_ref().map(|weight| self.set(weight)),
            release: self.set(&entry.release),
            repeat: group.repeat.as_ref().map(repetitions),
        }
    }

    /// What ε stands for, as in `ε = 1/n²`.
    pub fn epsilon_equation(self) -> Option<String> {
        let fraction = self
            .epsilon
            .map(|power| if power == 1 { "1/n".into() } else { format!("1/n^{power}") })?;
        Some(format!(
            "{} = {}",
            self.symbol("ε", r"\varepsilon "),
            Self { epsilon: None, ..self }.set(fraction)
        ))
    }

    pub fn symbol(self, unicode: &'static str, tex: &'static str) -> &'static str {
        if self.script == Script::Tex { tex } else { unicode }
    }

    /// In brackets unless it binds at least as tightly as `least`.
    fn operand(self, tree: &Tree, least: Binding) -> String {
        self.piece(tree).within(least)
    }

    fn piece(self, tree: &Tree) -> Piece {
        let minus = self.symbol("−", "-");
        match &tree.node {
            Node::Number(number) => number_piece(number),
            Node::Name(name) => Piece(self.name(name), Binding::Atom),
            Node::Negate(operand) => {
                Piece(format!("{minus}{}", self.operand(operand, Binding::Quotient)), Binding::Sum)
            }
            Node::Abs(_) => self.call("abs", tree.operands()),
            Node::If(_) => self.call("if", tree.operands()),
            Node::Binary(operator, operands) => self.binary(*operator, operands),
        }
    }

    fn binary(self, operator: Binary, operands: &[Tree; 2]) -> Piece {
        let [left, right] = operands;
        let sum = |sign: &str, least: Binding| {
            let right = match (&right.node, self.operand(right, least)) {
                (Node::Negate(_), text) if least == Binding::Sum => format!("({text})"),
                (_, text) => text,
            };
            Piece(format!("{} {sign} {right}", self.piece(left).0), Binding::Sum)
        };
        // Iverson's brackets: 1 if it holds, else 0.
        let truth = |sign: &str| {
            Piece(format!("[{} {sign} {}]", self.piece(left).0, self.piece(right).0), Binding::Atom)
        };
        match operator {
            Binary::Add => sum("+", Binding::Sum),
            Binary::Subtract => sum(self.symbol("−", "-"), Binding::Quotient),
            Binary::Multiply => self.product(self.piece(left), self.piece(right)),
            Binary::Divide => self.quotient(left, right),
            Binary::Power => self.power(&self.operand(left, Binding::Atom), &self.piece(right).0),
            Binary::Min => self.call("min", operands),
            Binary::Max => self.call("max", operands),
            Binary::Less => truth("<"),
            Binary::AtMost => truth(self.symbol("≤", r"\leq")),
            Binary::Greater => truth(">"),
            Binary::AtLeast => truth(self.symbol("≥", r"\geq")),
            Binary::Equal => truth("="),
            Binary::Unequal => truth(self.symbol("≠", r"\neq")),
        }
    }

    fn product(self, left: Piece, right: Piece) -> Piece {
        let (left, right) = (left.within(Binding::Product), right.within(Binding::Product));
        let is_letter = |c: char| c.is_ascii_alphabetic();
        // Side by side, these would read as one number or one word.
        let needs_dot = right.starts_with(|c: char| c.is_ascii_digit())
            || [&left, &right].iter().any(|side| side.contains(r"\mathit"))
            || (self.script == Script::Unicode
                && left.ends_with(is_letter)
                && right.starts_with(is_letter));
        let dot = if needs_dot { self.symbol("·", r" \cdot ") } else { "" };
        Piece(format!("{left}{dot}{right}"), Binding::Product)
    }

    fn quotient(self, top: &Tree, bottom: &Tree) -> Piece {
        let over = |top: Piece, bottom: &Tree| {
            Piece(
                format!(
                    "{}/{}",
                    top.within(Binding::Product),
                    self.operand(bottom, Binding::Power)
                ),
                Binding::Quotient,
            )
        };
        let small =
            power_of_n(bottom).zip(self.epsilon).filter(|((_, power), unit)| power % unit == 0);
        let Some(((factor, power), unit)) = small else { return over(self.piece(top), bottom) };
        let mut piece = match (self.symbol("ε", r"\varepsilon "), power / unit) {
            (epsilon, 1) => Piece(epsilon.to_owned(), Binding::Atom),
            (epsilon, times) => self.power(epsilon, &times.to_string()),
        };
        if small_whole(top) != Some(1) {
            piece = self.product(self.piece(top), piece);
        }
        factor.into_iter().fold(piece, over)
    }

    fn power(self, base: &str, exponent: &str) -> Piece {
        let exponent = match self.script {
            Script::Tex => format!("^{{{exponent}}}"),
            Script::Unicode => {
                raised(&exponent.replace(' ', "")).unwrap_or_else(|| format!("^({exponent})"))
            }
        };
        Piece(format!("{base}{exponent}"), Binding::Power)
    }

    fn call(self, name: &str, arguments: &[Tree]) -> Piece {
        let arguments: Vec<String> =
            arguments.iter().map(|argument| self.piece(argument).0).collect();
        let name = if self.script == Script::Tex {
            format!(r"\mathrm{{{name}}}")
        } else {
            name.to_owned()
        };
        Piece(format!("{name}({})", arguments.join(", ")), Binding::Atom)
    }

    fn name(self, name: &str) -> String {
        match name {
            _ if self.script == Script::Unicode || (name.len() == 1 && name != "_") => {
                name.to_owned()
            }
            "root_theta" | "root_gamma" | "root_omega" => format!(r"\sqrt{{\{}}}", &name[5..]),
            "p_min" | "p_max" => format!(r"{{p_{{\{}}}}}", &name[2..]),
            _ if GREEK.split(' ').any(|letter| letter == name) => format!(r"\{name} "),
            _ => format!(r"\mathit{{\mbox{{\itshape {}}}}}", tex::escape(name)),
        }
    }
}

fn number_piece(number: &Rational) -> Piece {
    match terminating(number, 20) {
        Some(decimal) => Piece(decimal, Binding::Atom),
        None => Piece(number.to_string(), Binding::Quotient),
    }
}

impl Piece {
    fn within(self, least: Binding) -> String {
        if self.1 >= least { self.0 } else { format!("({})", self.0) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_keep_their_meaning_with_fewer_signs() {
        let setter = Typesetter { script: Script::Unicode, epsilon: Some(2) };
        for (formula, set) in [
            ("(2 * i + 1) / n^2", "(2i + 1)ε"),
            ("n^2 + 2 + 1/n^2", "n² + 2 + ε"),
            ("3/(2*n^4) - 1/n", "3ε²/2 − 1/n"),
            ("13*n^2/2", "13n²/2"),
            ("n/2*i", "(n/2)i"),
            ("1/(2*i)", "1/(2i)"),
            ("n - (i - 1) + -2", "n − (i − 1) + (−2)"),
            ("n*i*2", "n·i·2"),
            ("(-n)^2 - n^(i + 1) - 2^(n/2)", "(−n)² − nⁱ⁺¹ − 2^(n/2)"),
            ("(n^2)^3", "(n²)³"),
            ("max(0.5, n) * (i <= 2)", "max(0.5, n)[i ≤ 2]"),
        ] {
            assert_eq!(setter.set(formula), set);
        }
    }

    #[test]
    fn a_policy_is_set_in_its_usual_letters() {
        let setter = Typesetter { script: Script::Tex, epsilon: None };
        assert_eq!(setter.set("alpha * p_min + tau"), r"\alpha {p_{\min}} + \tau ");
        assert!(setter.set("p * my_key").starts_with(r"p \cdot \mathit{"));
    }

    #[test]
    fn epsilon_is_the_largest_power_that_serves_all() {
        let of = |formulas: &[&str]| epsilon_of(formulas.iter().map(|text| text.to_string()));
        assert_eq!(of(&["n^2 + 1/2"]), None);
        assert_eq!(of(&["i/n^2", "1/(3*n^4)"]), Some(2));
        assert_eq!(of(&["1/n^2 + 1/n^3"]), Some(1));
    }
}
