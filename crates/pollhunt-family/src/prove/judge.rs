//! Decides comparisons and floors for all large n, and records which n that takes.
//!
//! Every answer holds for each n that is [`Known`] by then, and for each value of each counter in
//! its range. A counter that has no range yet is taken at 0, and leaves a [`Guard`] for later.

use pollhunt_sim::internal::{Arithmetic, Binary, Fault, Real};
use pollhunt_sim::{Error, Rational};
use rustc_hash::FxHashSet;

use crate::algebra::{Horizon, Polynomial, Quotient, SYMBOLS, Symbol, Term};
use crate::family::{Domain, MOST_N};

/// A threshold or a modulus with more digits is taken to grow without end.
const MOST_DIGITS: usize = 100;
/// The counter of the period that is being tried.
pub(super) const PERIOD: Symbol = 1;

/// Why a run ends early.
#[derive(Debug, Clone)]
pub(crate) enum Stop {
    /// An answer differs within the range of a counter, or a train is not served from an end.
    Unsure,
    /// The work allowed has been done.
    Spent,
    /// The cause, in the user's terms.
    Unproved(String),
    /// Every large member has this fault.
    Invalid(Error),
}

pub(super) type Outcome<T> = Result<T, Stop>;

/// The n of which something has been shown: the multiples of `step` from `from` on.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Known {
    pub from: Rational,
    pub step: Rational,
    /// With a bound left open, how far up it has been shown. Each value has a `from` and a `step`
    /// of its own, and finitely many values are left out.
    pub horizon: Option<Horizon>,
}

impl Known {
    /// `None` if its first n is past the largest that a file may name.
    pub fn domain(&self) -> Option<Domain> {
        let whole = |number: &Rational| number.to_integer()?.try_into().ok();
        let domain = Domain { from: whole(&self.from)?, step: whole(&self.step)? };
        Some(Domain { from: domain.next(1), ..domain }).filter(|domain| domain.from <= MOST_N)
    }

    pub fn and(&self, other: &Self) -> Self {
        Self {
            from: self.from.clone().max(other.from.clone()),
            step: lcm(&self.step, &other.step),
            horizon: self.horizon.iter().chain(&other.horizon).min().cloned(),
        }
    }
}

pub(super) fn lcm(a: &Rational, b: &Rational) -> Rational {
    a * (a / b).denominator()
}

/// A polynomial in n and [`PERIOD`], and whether it was taken to be negative.
pub(super) type Guard = (Polynomial, bool);

#[derive(Debug, Clone)]
pub(super) struct Judge {
    pub known: Known,
    /// The last value of each counter, from symbol 1 on. The first is 0.
    ranges: Vec<Option<Quotient>>,
    pub guards: FxHashSet<Guard>,
    /// Whether a floor whose slope is not whole may be any number within 1 below its argument.
    pub allows_slack: bool,
    /// The floors of this decision that were left so. Each has a counter from 0 to 1.
    slack: Vec<(Quotient, Quotient)>,
    /// How many periods make whole all the slopes that were not. 0 if there has been none.
    pub periods_to_whole: Rational,
    pub work_left: usize,
}

impl Judge {
    pub fn new(known: Known, work: usize) -> Self {
        Self {
            known,
            ranges: Vec::new(),
            guards: FxHashSet::default(),
            allows_slack: false,
            slack: Vec::new(),
            periods_to_whole: Rational::ZERO,
            work_left: work,
        }
    }

    pub fn spend(&mut self, work: usize) -> Outcome<()> {
        self.work_left = self.work_left.saturating_sub(work);
        let is_endless = self.known.from.digits().max(self.known.step.digits()) > MOST_DIGITS;
        if self.work_left == 0 || is_endless { Err(Stop::Spent) } else { Ok(()) }
    }

    /// The last symbol that is in use.
    pub fn depth(&self) -> Symbol {
        self.ranges.len()
    }

    /// Does `task` at once for all values of a new counter, from 0 to a `last` that is no less.
    pub fn for_all<T>(
        &mut self,
        last: Option<&Quotient>,
        task: impl FnOnce(&mut Self, &Quotient) -> Outcome<T>,
    ) -> Outcome<T> {
        let depth = self.depth();
        let outcome = self.new_counter(last.cloned()).and_then(|counter| task(self, &counter));
        self.forget_after(depth);
        outcome
    }

    fn new_counter(&mut self, last: Option<Quotient>) -> Outcome<Quotient> {
        if self.depth() + 1 == SYMBOLS {
            return Err(Stop::Unsure);
        }
        self.ranges.push(last);
        Ok(Quotient::symbol(self.depth()))
    }

    /// Drops the counters after this symbol.
    pub fn forget_after(&mut self, depth: Symbol) {
        self.ranges.truncate(depth);
        self.slack.retain(|(_, floor)| floor.last_symbol() <= depth);
    }

    pub fn is_less(&mut self, left: &Quotient, right: &Quotient) -> Outcome<bool> {
        self.is_negative(&(left - right))
    }

    pub fn is_equal(&mut self, left: &Quotient, right: &Quotient) -> Outcome<bool> {
        self.is_zero(&(left - right))
    }

    pub fn is_negative(&mut self, number: &Quotient) -> Outcome<bool> {
        let (top, bottom) = number.parts();
        // Each divisor has been shown not to be zero.
        match bottom.map_or(Ok(false), |bottom| self.is_below_zero(bottom))? {
            true => self.is_below_zero(&top.times(&Term::new(-1, 0))),
            false => self.is_below_zero(top),
        }
    }

    /// Fails unless `left` is at most `right`.
    pub fn insist_at_most(&mut self, left: &Quotient, right: &Quotient) -> Outcome<()> {
        if self.is_less(right, left)? { Err(Stop::Unsure) } else { Ok(()) }
    }

    pub fn least(&mut self, mut numbers: Vec<Quotient>) -> Outcome<Option<Quotient>> {
        let Some(last) = numbers.pop() else { return Ok(None) };
        numbers.iter().try_fold(last, |least, next| self.apply(Binary::Min, &least, next)).map(Some)
    }

    /// Whether the first list comes before the second in dictionary order.
    pub fn precedes<'a>(
        &mut self,
        pairs: impl IntoIterator<Item = (&'a Quotient, &'a Quotient)>,
        on_tie: bool,
    ) -> Outcome<bool> {
        let differences = pairs.into_iter().map(|(left, right)| left - right);
        for difference in differences.filter(|difference| !difference.is_zero()) {
            if self.is_negative(&difference)? {
                return Ok(true);
            }
            if self.is_negative(&(Quotient::default() - difference))? {
                return Ok(false);
            }
        }
        Ok(on_tie)
    }

    fn is_below_zero(&mut self, polynomial: &Polynomial) -> Outcome<bool> {
        self.spend(1 + polynomial.size().1 / 8)?;
        let Some(leading) = polynomial.leading() else { return Ok(false) };
        let counter = polynomial.last_symbol();
        if counter == 0 {
            let is_negative = leading.factor.is_negative();
            match polynomial.is_fixed() {
                true => self.known.from = self.settled_from(polynomial, is_negative)?,
                false => leading.factor.limit_to_sign(&mut self.known.horizon),
            }
            return Ok(is_negative);
        }
        if let Some(last) = self.ranges[counter - 1].clone() {
            return self.is_below_zero_up_to(polynomial, counter, &last);
        }
        let at_first = polynomial.by_powers_of(counter)[0].leading();
        let is_negative = at_first.is_some_and(|term| term.factor.is_negative());
        self.guards.insert((polynomial.clone(), is_negative));
        Ok(is_negative)
    }

    /// On a range, a polynomial is a weighted mean of its Bernstein coefficients.
    pub fn is_below_zero_up_to(
        &mut self,
        polynomial: &Polynomial,
        counter: Symbol,
        last: &Quotient,
    ) -> Outcome<bool> {
        let parts = polynomial.by_powers_of(counter);
        let (degree, mut scale) = (parts.len() - 1, Quotient::number(1));
        let mut row: Vec<Quotient> = parts.into_iter().map(Quotient::from).collect();
        for (power, part) in row.iter_mut().enumerate().skip(1) {
            let share = Rational::from(power) / Rational::from(degree + 1 - power);
            scale = scale * last * Quotient::from(share);
            self.check_size(&scale)?;
            *part = &*part * &scale;
        }
        let is_negative = self.is_negative(&row[0])?;
        for _ in 0..degree {
            row = row.windows(2).map(|pair| &pair[0] + &pair[1]).collect();
            if self.is_negative(&row[0])? != is_negative {
                return Err(Stop::Unsure);
            }
        }
        Ok(is_negative)
    }

    /// The least n, from the known one on, past which a polynomial in n surely keeps its answer.
    fn settled_from(&mut self, polynomial: &Polynomial, is_negative: bool) -> Outcome<Rational> {
        if polynomial.terms().all(|term| term.factor.is_negative() == is_negative) {
            return Ok(self.known.from.clone());
        }
        let highest = polynomial.degree();
        let mut factors = vec![Rational::ZERO; (highest - polynomial.lowest()) as usize + 1];
        for Term { factor, power } in polynomial.terms() {
            factors[(highest - power) as usize] =
                if is_negative { -&factor } else { factor }.value();
        }
        // Written in powers of n − start, it then has no negative factor.
        let is_settled = |judge: &mut Self, start: &Rational| {
            judge.spend(factors.len().pow(2) / 4)?;
            let mut shifted = factors.clone();
            for end in (1..shifted.len()).rev() {
                (1..=end).for_each(|at| shifted[at] = &shifted[at] + &shifted[at - 1] * start);
            }
            let touches_zero = is_negative && shifted.last().is_some_and(Rational::is_zero);
            Ok(!touches_zero && !shifted.iter().any(Rational::is_negative))
        };
        let (mut low, mut high) = (&self.known.from - Rational::ONE, self.known.from.clone());
        while !is_settled(self, &high)? {
            if high.digits() > MOST_DIGITS {
                return Err(Stop::Spent);
            }
            (low, high) = (high.clone(), &high + &high);
        }
        while &high - &low > Rational::ONE {
            let middle = ((&low + &high) / Rational::from(2)).floor();
            (low, high) = if is_settled(self, &middle)? { (low, middle) } else { (middle, high) };
        }
        Ok(high)
    }

    pub fn floor(&mut self, number: &Quotient) -> Outcome<Quotient> {
        if !number.is_polynomial_in_counters() {
            return Err(Stop::Unsure);
        }
        if let Some((_, floor)) = self.slack.iter().find(|(known, _)| known == number) {
            return Ok(floor.clone());
        }
        let (mut rest, mut floor, mut is_whole) = (number.clone(), Quotient::default(), true);
        let known = self.known.clone();
        while let counter @ 1.. = rest.last_symbol() {
            let [first, slope] = rest.by_powers_of(counter).try_into().map_err(|_| Stop::Unsure)?;
            let rounded = self.floor(&(&slope + Quotient::number(Rational::new(1, 2))))?;
            if rounded != slope {
                let fraction = (&slope - &rounded).as_constant().filter(|_| counter == PERIOD);
                let periods = fraction.map_or(Rational::ONE, |fraction| fraction.denominator());
                let so_far = self.periods_to_whole.clone().max(Rational::ONE);
                (self.periods_to_whole, is_whole) = (lcm(&so_far, &periods), false);
            }
            (rest, floor) = (first, floor + rounded * Quotient::symbol(counter));
        }
        if !is_whole && self.allows_slack {
            self.known = known;
            let floor = number - self.new_counter(Some(Quotient::number(1)))?;
            self.slack.push((number.clone(), floor.clone()));
            return Ok(floor);
        }
        let floor = floor + self.whole_part(&rest);
        self.insist_at_most(&floor, number)?;
        let is_within = self.is_less(number, &(&floor + Quotient::number(1)))?;
        if is_within { Ok(floor) } else { Err(Stop::Unsure) }
    }

    /// What the floor of a function of n comes to be, once n is a multiple of enough.
    fn whole_part(&mut self, number: &Quotient) -> Quotient {
        let (top, bottom) = number.parts();
        let whole = top.divided_by(bottom.unwrap_or(&Polynomial::constant(1))).0;
        let mut floor = Polynomial::default();
        for mut term in whole.terms() {
            if term.power == 0 {
                term.factor = term.factor.floor();
            } else if let Some(factor) = term.factor.fixed()
                && term.at(&self.known.step).denominator() != Rational::ONE
            {
                self.known.step = lcm(&self.known.step, &factor.denominator());
            }
            floor = &floor + &term.into();
        }
        let floor = Quotient::from(floor);
        if number.ends_below(&floor) { floor - Quotient::number(1) } else { floor }
    }

    pub fn check_size(&self, number: &Quotient) -> Outcome<()> {
        let cause = |excess| Stop::Unproved(format!("a number grows too long: {excess}"));
        number.excess().map(cause).map_or(Ok(()), Err)
    }

    fn power(&mut self, base: &Quotient, exponent: &Quotient) -> Outcome<Quotient> {
        let Some(exponent) = exponent.as_constant() else {
            return Err(Stop::Unproved("an exponent in a formula is not constant".into()));
        };
        if let Some(base) = base.as_constant() {
            return base.power(&exponent).map(Quotient::from).map_err(failure);
        }
        let times = exponent.to_integer().ok_or_else(|| failure(Fault::BrokenExponent))?;
        let operator = if times < 0 { Binary::Divide } else { Binary::Multiply };
        (0..times.abs())
            .try_fold(Quotient::number(1), |power, _| self.apply(operator, &power, base))
    }
}

fn failure(fault: Fault) -> Stop {
    match fault {
        Fault::TooLong => Stop::Unproved(fault.to_string()),
        _ => Stop::Invalid(Error::Invalid(fault.to_string())),
    }
}

impl Arithmetic for Judge {
    type Number = Quotient;
    type Error = Stop;

    fn apply(&mut self, operator: Binary, a: &Quotient, b: &Quotient) -> Outcome<Quotient> {
        let truth = |holds: bool| Quotient::number(i32::from(holds));
        self.spend(1 + a.parts().0.terms().len() * b.parts().0.terms().len() / 4)?;
        let value = match operator {
            Binary::Add => a + b,
            Binary::Subtract => a - b,
            Binary::Multiply => a * b,
            Binary::Divide if self.is_zero(b)? => return Err(failure(Fault::DivisionByZero)),
            Binary::Divide => a.over(b),
            Binary::Power => self.power(a, b)?,
            Binary::Min => if self.is_less(b, a)? { b } else { a }.clone(),
            Binary::Max => if self.is_less(a, b)? { b } else { a }.clone(),
            Binary::Less => truth(self.is_less(a, b)?),
            Binary::AtMost => truth(!self.is_less(b, a)?),
            Binary::Greater => truth(self.is_less(b, a)?),
            Binary::AtLeast => truth(!self.is_less(a, b)?),
            Binary::Equal => truth(self.is_equal(a, b)?),
            Binary::Unequal => truth(!self.is_equal(a, b)?),
        };
        self.check_size(&value).map(|()| value)
    }

    fn is_zero(&mut self, number: &Quotient) -> Outcome<bool> {
        Ok(!self.is_negative(number)? && !self.is_negative(&(Quotient::default() - number))?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Formula;

    fn read(text: &str) -> Quotient {
        Formula::new(text, false).unwrap().closed_form().unwrap()
    }

    fn judge() -> Judge {
        Judge::new(Known { from: Rational::ONE, step: Rational::ONE, horizon: None }, 100_000)
    }

    #[test]
    fn a_sign_holds_from_just_past_the_last_root() {
        for (text, is_negative, from) in [
            ("n - 1000", false, 1000),
            ("1000 - n", true, 1001),
            ("(n - 3) * (70 - n) / n^5", true, 71),
            ("1 / (n - 12.5)", false, 13),
        ] {
            let judge = &mut judge();
            assert_eq!(judge.is_negative(&read(text)).unwrap(), is_negative, "{text}");
            assert_eq!(judge.known.from, from.into(), "{text}");
        }
    }

    #[test]
    fn a_floor_is_a_polynomial_on_some_multiples() {
        for (text, floor, step) in [
            ("2*n/3 + 5/2", "2*n/3 + 2", 3),
            ("n - 1/n", "n - 1", 1),
            ("n^2 / (4*n + 4)", "n/4 - 1", 4),
            ("-1/n^2", "-1", 1),
        ] {
            let judge = &mut judge();
            assert_eq!(judge.floor(&read(text)).unwrap(), read(floor), "{text}");
            assert_eq!(judge.known.step, step.into(), "{text}");
        }
    }

    #[test]
    fn a_dip_between_the_ends_of_a_range_is_noticed() {
        let dips = |judge: &mut Judge, i: &Quotient| {
            judge.is_negative(&((i - read("n")) * (i - read("n + 2"))))
        };
        assert!(matches!(judge().for_all(Some(&read("3*n")), dips), Err(Stop::Unsure)));
        assert!(matches!(judge().for_all(Some(&read("n")), dips), Ok(false)));
    }
}
