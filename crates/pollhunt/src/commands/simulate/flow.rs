//! How long the jobs of a log stay in the system, and whether one server can keep up with them.

use pollhunt_logs::Unit;
use pollhunt_sim::{Instance, Rational, Run};

/// The flow times of one run's jobs: `first`, `first + step` and so on.
#[derive(Clone)]
struct Progression<'a> {
    first: Rational,
    step: &'a Rational,
    count: u64,
}

impl Progression<'_> {
    fn at(&self, index: u64) -> Rational {
        if index == 0 {
            self.first.clone()
        } else {
            &self.first + self.step * Rational::from(index)
        }
    }

    /// How many of its terms pass `test`, which holds up to some point and not after it.
    fn passing(&self, test: impl Fn(&Rational) -> bool) -> u64 {
        let (mut low, mut high) = (0, self.count);
        while low < high {
            let middle = low + (high - low) / 2;
            if test(&self.at(middle)) { low = middle + 1 } else { high = middle }
        }
        low
    }
}

/// The sum of the jobs' flow times, whatever their weights.
pub fn total(instance: &Instance, runs: &[Run]) -> Rational {
    let of_run = |Run { batch, start, count }: &Run| {
        let (batch, count) = (&instance.jobs[*batch], Rational::from(*count));
        let mean = &batch.processing * (&count + Rational::ONE) / Rational::from(2);
        (start - &batch.release + mean) * count
    };
    runs.iter().map(of_run).sum()
}

/// The least flow time that 95% of the jobs stay within, and the greatest.
pub fn percentile_and_greatest(instance: &Instance, runs: &[Run]) -> Option<(Rational, Rational)> {
    let progression = |Run { batch, start, count }: &Run| {
        let batch = &instance.jobs[*batch];
        Progression {
            first: start + &batch.processing - &batch.release,
            step: &batch.processing,
            count: *count,
        }
    };
    let all: Vec<_> = runs.iter().map(progression).collect();
    let greatest = all.iter().map(|run| run.at(run.count - 1)).max()?;
    let jobs = instance.job_count();
    Some((select(all, jobs - jobs / 20)?, greatest))
}

/// The `rank`-th smallest term, from 1. A run may have 10^12 jobs, so they are never listed: each
/// step halves at least half of the runs.
fn select(mut runs: Vec<Progression>, mut rank: u64) -> Option<Rational> {
    while !runs.is_empty() {
        let mut middles: Vec<_> = runs.iter().map(|run| run.at(run.count / 2)).collect();
        let pivot = middles.select_nth_unstable(runs.len() / 2).1.clone();
        let less: Vec<u64> = runs.iter().map(|run| run.passing(|term| *term < pivot)).collect();
        if rank <= less.iter().sum() {
            runs.iter_mut().zip(less).for_each(|(run, less)| run.count = less);
        } else {
            for run in &mut runs {
                let passed = run.passing(|term| *term <= pivot);
                (run.first, run.count, rank) =
                    (run.at(passed), run.count - passed, rank.saturating_sub(passed));
            }
            if rank == 0 {
                return Some(pivot);
            }
        }
        runs.retain(|run| run.count > 0);
    }
    None
}

/// The work of all jobs over the time from the first release to the last, if they differ.
pub fn load(instance: &Instance) -> Option<Rational> {
    let releases = || instance.jobs.iter().map(|batch| &batch.release);
    let span = releases().max()? - releases().min()?;
    let work: Rational =
        instance.jobs.iter().map(|batch| &batch.processing * Rational::from(batch.count)).sum();
    (!span.is_zero()).then(|| work / span)
}

/// A length of time to three digits, in the unit that suits it if the log's own is known.
pub fn at_a_glance(time: &Rational, unit: Option<Unit>) -> String {
    const UNITS: [(&str, f64); 8] = [
        ("years", 31_557_600.0),
        ("days", 86_400.0),
        ("h", 3_600.0),
        ("min", 60.0),
        ("s", 1.0),
        ("ms", 1e-3),
        ("µs", 1e-6),
        ("ns", 1e-9),
    ];
    let Some(unit) = unit else { return three_digits(time.to_f64()) };
    let seconds = (time * unit.seconds()).to_f64();
    let (name, length) =
        UNITS.into_iter().find(|(_, length)| seconds >= *length).unwrap_or(("s", 1.0));
    format!("{} {name}", three_digits(seconds / length))
}

pub fn three_digits(number: f64) -> String {
    match number {
        0.0 => "0".into(),
        1e-3..1e6 => {
            let decimals = (2.0 - number.log10().floor()).max(0.0) as usize;
            format!("{number:.decimals$}")
        }
        _ => format!("{number:.2e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn selection_agrees_with_sorting_and_copes_with_huge_runs() {
        let steps = [0, 1, 3].map(Rational::from);
        let run = |index: u64| Progression {
            first: (index * 7 % 11).into(),
            step: &steps[index as usize % 3],
            count: 1 + index * 5 % 8,
        };
        let runs: Vec<_> = (0..12).map(run).collect();
        let mut terms: Vec<_> =
            runs.iter().flat_map(|run| (0..run.count).map(|index| run.at(index))).collect();
        terms.sort();
        for (term, rank) in terms.into_iter().zip(1..) {
            assert_eq!(select(runs.clone(), rank), Some(term));
        }
        let huge = Progression { first: 1.into(), step: &steps[1], count: 1 << 40 };
        assert_eq!(select(vec![huge.clone(), huge], 1 << 40), Some((1u64 << 39).into()));
    }

    #[test]
    fn times_read_at_a_glance() {
        let seconds = |time: &str| at_a_glance(&time.parse().unwrap(), Some(Unit::SECONDS));
        let shown = ["0", "1/80", "59", "750", "94803", "4e8"].map(seconds);
        assert_eq!(shown, ["0 s", "12.5 ms", "59.0 s", "12.5 min", "1.10 days", "12.7 years"]);
        assert_eq!(at_a_glance(&"123456789".parse().unwrap(), None), "1.23e8");
    }
}
