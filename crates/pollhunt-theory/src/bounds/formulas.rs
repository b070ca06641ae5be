//! The closed forms that take more than a line.

use pollhunt_sim::Rational;

/// Irrational values are enclosed between multiples of one over this.
const GRID: i128 = 1_000_000_000;

/// Two close fractions around a number. They are equal if it lies on the grid.
pub(crate) struct Enclosure {
    pub below: Rational,
    pub above: Rational,
}

/// The root x ≥ 0 of x² + b·x = c, for b from 0 to 10 and c from 0 to 10^8.
fn root(b: &Rational, c: &Rational) -> Enclosure {
    let left_side = |steps: i128| {
        let x = Rational::new(steps, GRID);
        (&x + b) * x
    };
    // The float only saves steps: the loops decide exactly.
    let half = b.to_f64() / 2.0;
    let mut steps = (((half * half + c.to_f64()).sqrt() - half) * GRID as f64) as i128;
    while left_side(steps) < *c {
        steps += 1;
    }
    let above = loop {
        match left_side(steps).cmp(c) {
            std::cmp::Ordering::Greater => steps -= 1,
            std::cmp::Ordering::Equal => break steps,
            std::cmp::Ordering::Less => break steps + 1,
        }
    };
    Enclosure { below: Rational::new(steps, GRID), above: Rational::new(above, GRID) }
}

/// The square root of a number that is at least 1.
pub(super) fn square_root(number: &Rational) -> Enclosure {
    let (step, squared_step) = (Rational::from(10_000), Rational::from(100_000_000));
    let (mut small, mut scale) = (number.clone(), Rational::ONE);
    while small > squared_step {
        (small, scale) = (small / &squared_step, scale * &step);
    }
    let Enclosure { below, above } = root(&Rational::ZERO, &small);
    Enclosure { below: below * &scale, above: above * scale }
}

/// Theorem 5's κ = max((k+1)γ/k, k+1).
pub(crate) fn kappa(queues: usize, gamma: &Rational) -> Rational {
    let k = Rational::from(queues);
    (&k + Rational::ONE) * (gamma / k).max(Rational::ONE)
}

/// Table 2's alpha = (γ−1)/(1+√(1+γ(γ−1))), the root of γx² + 2x = γ − 1.
pub(crate) fn table_2_alpha(gamma: &Rational) -> Enclosure {
    root(&(Rational::from(2) / gamma), &((gamma - Rational::ONE) / gamma))
}

/// Its like for any weights, (√(4γ² + 1) − 1)/(2γ), the root of γx² + x = γ.
pub(super) fn weighted_alpha(gamma: &Rational) -> Enclosure {
    root(&(Rational::ONE / gamma), &Rational::ONE)
}

/// Part I's λ = (θ + √(θ² + 4θ + 4γ))/2, the root of λ² = θλ + θ + γ.
pub(super) fn lambda(gamma: &Rational, theta: &Rational) -> Enclosure {
    let half = theta / Rational::from(2);
    if *gamma == Rational::ONE {
        return Enclosure { below: theta + gamma, above: theta + gamma };
    }
    let Enclosure { below, above } = square_root(&(&half * &half + theta + gamma));
    Enclosure { below: below + &half, above: above + half }
}

/// Part K: 1 + √θ − 1/(2 + 2θ), rounded down, for θ ≥ 1.
pub(super) fn starvation(theta: &Rational) -> Rational {
    let one = Rational::ONE;
    &one + square_root(theta).below - Rational::new(1, 2) / (theta + &one)
}

/// Part L: 1 + (1 + θ)/(1 + 97√θ/56), rounded down, for θ ≥ 1.
pub(super) fn staying_put(theta: &Rational) -> Rational {
    let (one, root) = (Rational::ONE, square_root(theta).above * Rational::new(97, 56));
    &one + (theta + &one) / (root + &one)
}

/// Part C: 1 + √2, rounded down.
pub(super) fn one_plus_root_two() -> Rational {
    Rational::ONE + square_root(&2.into()).below
}

/// Part C for finite θ, rounded down: 1 + x, where N(θ+1)x² + (θ + N(N+1)/2)x = 2(N−1)θ.
pub(super) fn decoy_and_flood(theta: &Rational) -> Rational {
    // Every N ≥ 2 gives a true bound, so neither the float nor its saturation can spoil it.
    let jobs = Rational::from(((5.0 * theta.to_f64()).sqrt().ceil() as u64).max(2));
    let (one, two) = (Rational::ONE, Rational::from(2));
    let leading = &jobs * (theta + &one);
    let b = (theta + &jobs * (&jobs + &one) / &two) / &leading;
    let c = two * (jobs - &one) * theta / leading;
    one + root(&b, &c).below
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_are_enclosed_and_exact_on_the_grid() {
        assert_eq!(one_plus_root_two().decimal_up(9), "2.414213562");
        let alpha = table_2_alpha(&4.into());
        assert_eq!(alpha.below.decimal_up(9), "0.651387818");
        assert_eq!(alpha.above.decimal_up(9), "0.651387819");
        for (gamma, exact) in [("1", "0"), ("8/3", "1/2"), ("40/7", "3/4")] {
            let alpha = table_2_alpha(&gamma.parse().unwrap());
            assert_eq!([alpha.below.to_string(), alpha.above.to_string()], [exact, exact]);
        }
    }

    #[test]
    fn square_roots_of_any_size_are_enclosed() {
        for number in ["1", "9", "10/3", "99999999", "100000001", "7e999"] {
            let number: Rational = number.parse().unwrap();
            let Enclosure { below, above } = square_root(&number);
            assert!(&below * &below <= number && number <= &above * &above);
            assert!(above / below <= Rational::new(GRID + 1, GRID));
        }
    }

    #[test]
    fn the_finite_bound_passes_two_and_tends_to_its_limit() {
        assert_eq!(decoy_and_flood(&Rational::new(35, 4)), 2.into());
        assert_eq!(decoy_and_flood(&"1e900".parse().unwrap()), one_plus_root_two());
    }
}
