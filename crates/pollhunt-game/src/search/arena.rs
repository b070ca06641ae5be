//! The adversary's menus: which setup time, sizes and counts it may use, and how many releases.

use pollhunt_sim::{Benchmark, Bound, Class, Rational};

/// The most releases in a play.
pub(super) const MAX_BATCHES: usize = 6;
/// The longest action has at least this many ticks, and at most [`MOST_TICKS`].
const FEWEST_TICKS: i64 = 1 << 26;
const MOST_TICKS: i64 = 1 << 44;
/// A larger θ or γ is played as this.
const LARGEST_FACTOR: i64 = 1_000_000_000_000;
/// The largest batch.
pub(super) const FLOOD: i64 = 1_000_000_000;

/// How rich a menu is.
struct Breadth {
    /// Sizes between the smallest and the largest.
    inner_sizes: i32,
    /// Counts of jobs of size zero.
    weights: &'static [i64],
    /// Counts of the smallest jobs, if they take time.
    counts: &'static [i64],
    /// Chances to release during a wait as long as the longest action.
    chances: i64,
}

const BREADTHS: [Breadth; 4] = [
    Breadth { inner_sizes: 0, weights: &[1, 4], counts: &[1], chances: 1 },
    Breadth { inner_sizes: 1, weights: &[1, 2, 6], counts: &[1, 2, 4], chances: 2 },
    Breadth { inner_sizes: 3, weights: &[1, 2, 4, 12], counts: &[1, 2, 3, 5], chances: 4 },
    Breadth { inner_sizes: 7, weights: &[1, 2, 3, 5, 9, 27], counts: &[1, 2, 3, 4, 6], chances: 8 },
];

/// What the policy is told, in ticks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Told {
    pub setup: i64,
    pub p_min: i64,
    pub p_max: i64,
}

/// One finite game.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Arena {
    pub queues: usize,
    pub benchmark: Benchmark,
    pub told: Told,
    /// The most releases in a play.
    pub depth: usize,
    /// The sizes and counts of the batches on offer.
    pub offers: Vec<(i64, i64)>,
    /// See [`Breadth::chances`].
    pub chances: i64,
    /// The first round that plays it.
    pub round: u32,
}

impl Arena {
    /// The smallest gain in the ratio that is worth looking for.
    pub fn precision(&self) -> f64 {
        if self.depth <= 2 { 1e-6 } else { 1e-4 }
    }
}

/// The games to play in `class`, cheapest first.
pub(super) fn arenas(class: &Class, benchmark: Benchmark) -> Vec<Arena> {
    let mut arenas = Vec::new();
    for told in settings(class, benchmark) {
        for depth in 2..=MAX_BATCHES {
            for (breadth, level) in BREADTHS.iter().zip(0..) {
                arenas.push(Arena {
                    queues: class.queues,
                    benchmark,
                    told,
                    depth,
                    offers: offers(told, breadth),
                    chances: breadth.chances,
                    round: depth as u32 - 2 + level,
                });
            }
        }
    }
    arenas.sort_by_key(|arena| (arena.round, arena.depth));
    arenas
}

/// The corners of the class, and some points inside it.
fn settings(class: &Class, benchmark: Benchmark) -> Vec<Told> {
    let (gamma, theta) = (capped(&class.gamma), capped(&class.theta));
    let unit = FEWEST_TICKS;
    let mut settings = Vec::new();
    let (any_size, any_setup) = (class.gamma == Bound::Infinite, class.theta == Bound::Infinite);
    if any_setup && benchmark == Benchmark::Opt {
        let p_maxes: &[i64] = if any_size { &[0, unit, 4 * unit] } else { &[0] };
        settings.extend(p_maxes.iter().map(|&p_max| Told { setup: unit, p_min: 0, p_max }));
        settings.extend([1, 4, 16].map(|theta| in_ticks(&theta.into(), &gamma, 4)));
    } else if !theta.is_zero() {
        settings.extend([1, 4, 16].map(|reach| in_ticks(&theta, &gamma, reach)));
        settings.push(in_ticks(&(theta / Rational::from(2)), &gamma, 4));
    }
    settings.push(match any_size {
        true => Told { setup: 0, p_min: 0, p_max: unit },
        false => in_ticks(&Rational::ZERO, &gamma, LARGEST_FACTOR),
    });
    let mut distinct = Vec::new();
    for told in settings {
        if !distinct.contains(&told) {
            distinct.push(told);
        }
    }
    distinct
}

/// The value that `bound` is played as.
pub(super) fn capped(bound: &Bound) -> Rational {
    let cap = Rational::from(LARGEST_FACTOR);
    bound.finite().map_or(cap.clone(), |value| value.clone().min(cap))
}

/// A setup of `theta` smallest sizes, and sizes up to `gamma` of them or `reach` times the longer
/// of the two. Both are exact if the ticks allow it, and rounded into the class otherwise.
fn in_ticks(theta: &Rational, gamma: &Rational, reach: i64) -> Told {
    let longer = theta.clone().max(Rational::ONE);
    let gamma = gamma.clone().min(&longer * Rational::from(reach));
    let longest = longer.max(gamma.clone());
    let whole = |value: Rational| {
        let value = value.floor().to_integer().and_then(|value| i64::try_from(value).ok());
        value.expect("no action is longer than MOST_TICKS")
    };
    let fits = |p_min: &Rational| p_min * &longest <= Rational::from(MOST_TICKS);
    let exact = [theta.denominator() * gamma.denominator(), theta.denominator()];
    let finest = (Rational::from(MOST_TICKS) / &longest).floor();
    let mut p_min = exact.into_iter().find(fits).unwrap_or(finest);
    while &p_min * &longest < Rational::from(FEWEST_TICKS) {
        p_min = p_min * Rational::from(2);
    }
    Told { setup: whole(theta * &p_min), p_max: whole(gamma * &p_min), p_min: whole(p_min) }
}

/// The smallest jobs in several counts, a batch of short jobs, and single jobs on a geometric ladder of sizes.
fn offers(told: Told, breadth: &Breadth) -> Vec<(i64, i64)> {
    let Told { p_min, p_max, .. } = told;
    let counts = if p_min == 0 { breadth.weights } else { breadth.counts };
    let mut offers: Vec<_> = counts.iter().map(|count| (p_min, *count)).collect();
    let foot = p_min.max(p_max / 16);
    if foot > p_min && told.setup > 0 {
        offers.extend(breadth.counts[1..].last().map(|count| (foot, *count)));
    }
    let foot = foot as f64;
    for rung in 1..=breadth.inner_sizes {
        let height = f64::from(rung) / f64::from(breadth.inner_sizes + 1);
        let size = foot * (p_max as f64 / foot.max(1.0)).powf(height);
        offers.push(((size.round() as i64).clamp(p_min, p_max), 1));
    }
    offers.push((p_max, 1));
    offers.sort_unstable();
    offers.dedup();
    offers
}
