//! Polynomials in one unknown, and their least positive roots.

use pollhunt_sim::Rational;

/// A root is enclosed to this many bits, before it is taken to be irrational.
const ROOT_BITS: i32 = 100;

/// Its factors, from the constant on. The last is not zero.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Dense(pub Vec<Rational>);

impl Dense {
    pub fn new(mut factors: Vec<Rational>) -> Self {
        while factors.pop_if(|last| last.is_zero()).is_some() {}
        Self(factors)
    }

    pub fn is_constant(&self) -> bool {
        self.0.len() <= 1
    }

    /// The first factor that is not zero. It has the sign of the values just above 0.
    pub fn lowest(&self) -> Option<&Rational> {
        self.0.iter().find(|factor| !factor.is_zero())
    }

    pub fn scaled(&self, by: &Rational) -> Self {
        Self::new(self.0.iter().map(|factor| factor * by).collect())
    }

    pub fn plus(&self, other: &Self) -> Self {
        let (long, short) =
            if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        let mut sum = long.0.clone();
        sum.iter_mut().zip(&short.0).for_each(|(own, more)| *own = &*own + more);
        Self::new(sum)
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = vec![Rational::ZERO; self.0.len() + other.0.len()];
        for (power, factor) in self.0.iter().enumerate() {
            product[power..].iter_mut().zip(&other.0).for_each(|(sum, by)| *sum += factor * by);
        }
        Self::new(product)
    }

    /// The quotient and the remainder, by a `divisor` that is not zero.
    pub fn divided_by(&self, divisor: &Self) -> (Self, Self) {
        let (mut rest, mut quotient) = (self.0.clone(), Vec::new());
        let (highest, lower) = divisor.0.split_last().expect("the divisor is not zero");
        while rest.len() > lower.len() {
            let factor = rest.pop().unwrap_or_default() / highest;
            let below = rest.iter_mut().rev().zip(lower.iter().rev());
            below.for_each(|(own, by)| *own = &*own - by * &factor);
            quotient.push(factor);
        }
        quotient.reverse();
        (Self::new(quotient), Self::new(rest))
    }

    /// A greatest common divisor.
    pub fn gcd(&self, other: &Self) -> Self {
        let (mut common, mut rest) = (self.clone(), other.clone());
        while let Some(highest) = rest.0.last() {
            let monic = rest.scaled(&(Rational::ONE / highest));
            (rest, common) = (common.divided_by(&monic).1, monic);
        }
        common
    }

    pub fn at(&self, value: &Rational) -> Rational {
        self.0.iter().rev().fold(Rational::ZERO, |sum, factor| sum * value + factor)
    }

    /// The same function of the unknown less `by`.
    pub fn shifted(&self, by: &Rational) -> Self {
        let step = Self(vec![by.clone(), Rational::ONE]);
        let add = |sum: Self, factor: &Rational| sum.times(&step).plus(&Self(vec![factor.clone()]));
        self.0.iter().rev().fold(Self::default(), add)
    }

    fn derivative(&self) -> Self {
        let terms = self.0.iter().enumerate().skip(1);
        Self::new(terms.map(|(power, factor)| factor * Rational::from(power)).collect())
    }

    /// Two numbers that enclose its least positive root, if that is below `limit`. They are equal
    /// if the root is a fraction of any likely length.
    pub fn least_root(&self, limit: Option<&Rational>) -> Option<[Rational; 2]> {
        let is_negative = self.lowest()?.is_negative();
        if self.0.iter().all(|factor| factor.is_zero() || factor.is_negative() == is_negative) {
            return None;
        }
        if let [constant, slope] = &self.0[..] {
            let root = -&(constant / slope);
            return limit.is_none_or(|limit| root < *limit).then(|| [root.clone(), root]);
        }
        let simple = self.divided_by(&self.gcd(&self.derivative())).0;
        let (chain, highest) = (simple.sturm_chain(), simple.0.last()?);
        let beyond_all = || simple.0.iter().map(|factor| (factor / highest).abs()).sum();
        let (mut low, mut high) = (Rational::ZERO, limit.cloned().unwrap_or_else(beyond_all));
        let at_zero = sign_changes(&chain, &low);
        if at_zero - sign_changes(&chain, &high) <= usize::from(simple.at(&high).is_zero()) {
            return None;
        }
        let width = Rational::from(2).pow(-ROOT_BITS);
        while &high - &low > width {
            let middle = (&low + &high) / Rational::from(2);
            let is_passed = sign_changes(&chain, &middle) < at_zero;
            (low, high) = if is_passed { (low, middle) } else { (middle, high) };
        }
        let guess = Rational::simplest_between(&low, &high);
        let is_least = guess > low
            && simple.at(&guess).is_zero()
            && sign_changes(&chain, &guess) + 1 == at_zero;
        Some(if is_least { [guess.clone(), guess] } else { [low, high] })
    }

    /// By Sturm's theorem, its sign changes fall by one at each root of a polynomial without
    /// multiple ones.
    fn sturm_chain(&self) -> Vec<Self> {
        let mut chain = vec![self.clone(), self.derivative()];
        while let [.., before, last] = &chain[..]
            && !last.is_constant()
        {
            chain.push(before.divided_by(last).1.scaled(&Rational::from(-1)));
        }
        chain
    }
}

fn sign_changes(chain: &[Dense], place: &Rational) -> usize {
    let values = chain.iter().map(|each| each.at(place)).filter(|value| !value.is_zero());
    let signs: Vec<bool> = values.map(|value| value.is_negative()).collect();
    signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_roots(roots: &[&str]) -> Dense {
        let linear = |root: &&str| Dense(vec![-&root.parse::<Rational>().unwrap(), Rational::ONE]);
        roots.iter().map(linear).reduce(|all, more| all.times(&more)).unwrap()
    }

    #[test]
    fn the_least_positive_root_is_exact_if_it_is_a_fraction() {
        for (roots, limit, least) in [
            (&["7/3"][..], None, Some("7/3")),
            (&["0", "-1", "5", "22/7", "22/7"], None, Some("22/7")),
            (&["1", "1.000001"], Some("9"), Some("1")),
            (&["2", "3"], Some("2"), None),
            (&["2", "3"], Some("3"), Some("2")),
            (&["-2", "0"], None, None),
        ] {
            let limit = limit.map(|limit| limit.parse().unwrap());
            let least = least.map(|least| [(); 2].map(|()| least.parse().unwrap()));
            assert_eq!(with_roots(roots).least_root(limit.as_ref()), least, "{roots:?}");
        }
    }

    #[test]
    fn an_irrational_root_is_enclosed() {
        let [low, high] = Dense([-2, 0, 1].map(Rational::from).into()).least_root(None).unwrap();
        assert!(low.pow(2) < 2.into() && high.pow(2) > 2.into() && (high - low).to_f64() < 1e-20);
        assert_eq!(Dense([2, -2, 1].map(Rational::from).into()).least_root(None), None);
    }
}
