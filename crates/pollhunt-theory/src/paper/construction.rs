//! A construction of the paper is a family, which is run and proved for every policy that a result names.

use std::fmt::Display;

use pollhunt_family::Family;
use pollhunt_sim::{Benchmark, Bound, Class, Error, PolicySpec, Rational};

use super::case::{Case, Stated};
use super::{Claim, Curve};

/// The n of most constructions.
pub(super) const SIZES: &[u64] = &[3, 10, 30, 100, 300, 1000, 3000];

/// A family, and its costs as the paper states them. Its batches are listed in the order of the paper's
/// offline schedule.
pub(super) struct Construction {
    pub class: Class,
    pub setup: &'static str,
    pub jobs: Vec<String>,
    pub online: Stated<String>,
    pub offline: Stated<String>,
}

/// An item of a family's `jobs`.
pub(super) fn jobs(
    count: impl Display,
    queue: usize,
    release: impl Display,
    size: impl Display,
) -> String {
    format!(
        r#"{{"queue": {queue}, "release": "{release}", "processing": "{size}", "count": "{count}"}}"#
    )
}

/// 1 + 2 + … + `last`, as a formula.
pub(super) fn triangle(last: impl Display) -> String {
    format!("({last}) * ({last} + 1) / 2")
}

impl Construction {
    fn family(&self, policy: &PolicySpec) -> Result<Family, Error> {
        let Self { class: Class { queues, gamma, theta }, setup, jobs, .. } = self;
        Family::from_json(&format!(
            r#"{{"format": 1, "kind": "family", "policy": "{policy}", "setup": "{setup}", "jobs": [{}],
                "class": {{"queues": {queues}, "gamma": "{gamma}", "theta": "{theta}"}}}}"#,
            jobs.join(", ")
        ))
    }

    /// Its member `n`, on which `policy` is to run.
    pub fn case(&self, policy: &PolicySpec, n: u64) -> Result<Case, Error> {
        let (class, instance) = (self.class.clone(), self.family(policy)?.instance(n)?);
        let (online, offline) = (self.online.at(n)?, self.offline.at(n)?);
        Ok(Case { class, benchmark: Benchmark::Opt, instance, online, offline })
    }
}

/// A result that some construction gives each of its policies a ratio that tends to a limit.
pub(super) struct LowerBound<'a> {
    pub policies: Vec<String>,
    /// The values of n, each about three times the last.
    pub sizes: &'a [u64],
    pub limit: Bound,
    pub build: &'a dyn Fn(&PolicySpec) -> Result<Construction, Error>,
}

impl LowerBound<'_> {
    /// Checks the costs at every n, and proves the limit. Keeps every
    /// certificate and the family of the first policy, and the last certificate of each other.
    pub fn check(&self, mut claim: Claim) -> Result<Claim, Error> {
        let mut curves: Vec<(Curve, usize)> = Vec::new();
        let mut proved_optimal = 0;
        for (index, name) in self.policies.iter().enumerate() {
            let policy: PolicySpec = name.parse()?;
            let (construction, mut ratios) = ((self.build)(&policy)?, Vec::new());
            for n in self.sizes {
                let certificate = construction.case(&policy, *n)?.check(&policy, &mut claim)?;
                proved_optimal += usize::from(certificate.offline.optimal);
                ratios.push(certificate.ratio.clone());
                if index == 0 || Some(n) == self.sizes.last() {
                    claim.keep(&format!("n{n}"), certificate);
                }
            }
            let family = construction.family(&policy)?.with_quick_closed_forms()?;
            if family.limit().as_ref() != Some(&self.limit) {
                claim.refute(&format!(
                    "the ratio of `{name}` is not proved to tend to {}",
                    self.limit
                ));
            }
            claim.family.get_or_insert(family);
            let point = |(n, ratio): (&u64, &Rational)| (*n as f64, ratio.to_f64_down());
            let points: Vec<_> = self.sizes.iter().zip(&ratios).map(point).collect();
            match curves.iter_mut().find(|(curve, _)| curve.points == points) {
                Some((_, others)) => *others += 1,
                None => curves.push((Curve { name: name.clone(), points }, 0)),
            }
            claim.measured = claim.measured.take().into_iter().chain(ratios.pop()).min();
        }
        claim.curves.extend(curves.into_iter().map(|(curve, others)| match others {
            0 => curve,
            _ => Curve { name: format!("{} and {others} more", curve.name), ..curve },
        }));
        claim.limit = self.limit.finite().map(Rational::to_f64);
        claim.remark(&format!(
            "{} policies ran for n up to {}, and the offline cost is proved optimal in {proved_optimal} of the {} cases. For each policy the limit is proved, from both costs for all large n.",
            self.policies.len(),
            self.sizes.last().unwrap_or(&0),
            self.policies.len() * self.sizes.len(),
        ));
        Ok(claim)
    }
}

#[cfg(test)]
mod tests {
    use super::super::Evidence;
    use super::*;

    /// `fcfs` on n jobs behind one of twice their work, which gives it 5.
    fn check(stated_cost: &str, limit: &str) -> Claim {
        let construction = |_: &PolicySpec| {
            Ok(Construction {
                class: super::super::case::unbounded(1),
                setup: "0",
                jobs: vec![jobs(1, 1, 0, "2 * n"), jobs("n", 1, 0, 1)],
                online: Stated::Exactly(format!("{stated_cost} * (n + 1) + {}", triangle("n"))),
                offline: Stated::Exactly(format!("3 * n + {}", triangle("n"))),
            })
        };
        let bound = LowerBound {
            policies: vec!["fcfs".into()],
            sizes: &[1, 3],
            limit: limit.parse().unwrap(),
            build: &construction,
        };
        bound.check(Claim::new("slug", "claim", "5", Evidence::Certified)).unwrap()
    }

    #[test]
    fn a_wrong_cost_or_limit_refutes() {
        assert!(check("2 * n", "5").holds);
        assert!(check("3 * n", "5").note.contains("is 5, where the paper has 7"));
        for claim in [check("3 * n", "5"), check("2 * n", "5.001"), check("2 * n", "inf")] {
            assert_eq!((claim.holds, claim.evidence), (false, Evidence::Refuted));
        }
    }
}
