//! Where the ratios of a family that is not proved seem to be going.

use pollhunt_sim::PolicySpec;
use pollhunt_sim::internal::srpt_cost;

use crate::family::{Domain, Family};

/// The batches or decisions of the largest member that is looked at.
const MOST_WORK: u64 = 10_000;
/// The same for a policy in phases, each of whose decisions may be a long search.
const MOST_IN_PHASES: u64 = 1_000;
/// Members are doubled at most this often.
const MOST_DOUBLINGS: u32 = 24;
/// Changes that shrink more slowly than this are not taken to add up.
const MOST_SHRINKING: f64 = 0.8;
/// A ratio that changes by less than this share has come to rest.
const AT_REST: f64 = 0.005;

/// `None` if the ratios do not settle. With `by_srpt`, the optimum is taken to cost what SRPT does.
pub(crate) fn estimate(family: &Family, domain: Domain, by_srpt: bool) -> Option<f64> {
    let has_phases = family.policies().any(PolicySpec::has_phases);
    let most_work = if has_phases { MOST_IN_PHASES } else { MOST_WORK };
    let ratio = |doublings: u32| {
        let n = domain.next(4).checked_mul(1 << doublings)?;
        let costs = family.costs(n, most_work).ok()?;
        let member =
            by_srpt.then(|| family.instance(n).ok()).flatten().filter(|own| !own.has_weights());
        let offline = member.as_ref().map_or(costs.offline, srpt_cost);
        (!offline.is_zero()).then(|| (costs.online / offline).to_f64())
    };
    let ratios: Vec<f64> = (0..=MOST_DOUBLINGS).map_while(ratio).collect();
    let [.., first, second, third] = ratios[..] else { return None };
    let (change, shrinking) = (third - second, (third - second) / (second - first));
    let estimate = match (0.0..MOST_SHRINKING).contains(&shrinking) {
        true => third + change * shrinking / (1.0 - shrinking),
        false if change.abs() < AT_REST * third => third,
        false => return None,
    };
    Some((estimate * 1e3).round() / 1e3).filter(|estimate| estimate.is_finite())
}
