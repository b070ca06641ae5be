//! What a file of evidence is about, and what it states, whether or not that can be checked.

use pollhunt_sim::{Baseline, Bound, Formulas, Policy, PolicySpec, Rational, Scope};

use super::Evidence;

#[derive(Debug, Clone, PartialEq)]
pub struct Subject {
    /// Its name and definition. A strategy has none, as it is about every policy.
    pub policy: Option<(String, Option<Formulas>)>,
    pub class: Scope,
    pub baseline: Baseline,
    pub ratio: Option<Rational>,
    pub limit: Option<Bound>,
}

impl Subject {
    pub fn of(evidence: &Evidence) -> Option<Self> {
        let named = |policy: &PolicySpec| Some((policy.name(), policy.formulas()));
        let (policy, class, baseline, ratio, limit) = match evidence {
            Evidence::Certificate(file) => {
                let policy = Some((file.policy.clone(), file.definition.clone()));
                (policy, file.class.clone(), file.baseline.clone(), Some(&file.ratio), None)
            }
            Evidence::Family(file) => (
                named(&file.policy),
                file.class.clone(),
                file.baseline.clone(),
                None,
                file.stated_limit(),
            ),
            Evidence::Strategy(file) => (
                None,
                file.class.clone().into(),
                file.benchmark.into(),
                Some(&file.lower_bound),
                None,
            ),
            Evidence::Proof(_) | Evidence::Curve(_) | Evidence::Unknown(_) => return None,
        };
        let (ratio, limit) = (ratio.cloned(), limit.cloned());
        Some(Self { policy, class, baseline, ratio, limit })
    }

    /// What it has under a listing's `key`, unless that is the `listed` value.
    pub fn differs(&self, key: &str, listed: &str) -> Option<String> {
        let Scope { queues, gamma, theta, omega, weights, sigma, objective, .. } = &self.class;
        let bound = listed.replace(',', ".").parse::<Bound>().ok();
        let named = |policy: Option<(String, Option<Formulas>)>| match policy {
            Some((name, formulas)) => (is_named(listed, &name, formulas), name),
            None => (listed.is_empty(), String::new()),
        };
        let (is_same, own) = match key {
            "policy" => named(self.policy.clone()),
            "rival" => named(self.baseline.rival().map(|rival| (rival.name(), rival.formulas()))),
            "queues" => (bound == Some(Bound::Finite((*queues).into())), queues.to_string()),
            "gamma" => (bound.as_ref() == Some(gamma), gamma.to_string()),
            // A strategy forces its bound in every larger class too.
            "theta" if self.policy.is_none() => (bound.as_ref() >= Some(theta), theta.to_string()),
            "theta" => (bound.as_ref() == Some(theta), theta.to_string()),
            "omega" => (bound.as_ref() == Some(omega), omega.to_string()),
            "sigma" => (bound.as_ref() == Some(sigma), sigma.to_string()),
            "weights" => (listed == weights.to_string(), weights.to_string()),
            "objective" => (listed == objective.to_string(), objective.to_string()),
            _ => {
                let own = self.baseline.benchmark().map(|own| own.to_string()).unwrap_or_default();
                (listed == own, own)
            }
        };
        (!is_same).then_some(own)
    }
}

/// Whether `listed` spells the policy `name`, perhaps behind the apostrophe that guards a cell.
fn is_named(listed: &str, name: &str, formulas: Option<Formulas>) -> bool {
    let canonical = |text: &str| {
        let policy = PolicySpec::defined_as(text, formulas.clone());
        policy.map_or(text.to_owned(), |policy| policy.canonical())
    };
    let mut spellings = [listed].into_iter().chain(listed.strip_prefix('\''));
    spellings.any(|listed| listed == name || canonical(listed) == canonical(name))
}
