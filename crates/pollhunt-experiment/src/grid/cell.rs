//! One cell of a grid.

use std::fmt;

use pollhunt_sim::internal::remark_on;
use pollhunt_sim::{Baseline, Certificate, NamedFormulas, PolicySpec, Scope};
use pollhunt_theory::{Known, known_bounds_against};

use super::wider_text;
use crate::store::{FAMILY, WORST};

const LONGEST_NAME_PART: usize = 48;
/// With it, the longest name still has at most 255 bytes.
const LONGEST_WIDER_PART: usize = 32;

/// One question of an [`Experiment`](crate::Experiment): how bad can this policy be in this class?
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Cell<'a> {
    /// The policy.
    pub policy: &'a PolicySpec,
    /// The instances that it may face, and the objective.
    pub class: Scope,
    /// What its cost is divided by.
    pub baseline: Baseline,
}

/// FNV-1a. Folder names and seeds rest on it, so it may never change.
pub(crate) fn stable_hash(text: &str) -> u64 {
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0000_0100_0000_01B3);
    text.bytes().fold(0xCBF2_9CE4_8422_2325, mix)
}

impl<'a> Cell<'a> {
    pub(crate) fn of(policy: &'a PolicySpec, class: &Scope, baseline: impl Into<Baseline>) -> Self {
        Self { policy, class: class.clone(), baseline: baseline.into() }
    }

    /// Its policy, and then any rival.
    pub(crate) fn policies(&self) -> impl Iterator<Item = &PolicySpec> {
        [self.policy].into_iter().chain(self.baseline.rival())
    }

    /// Whether it has weights, flow time or setups by queue, or a formula that is meant for them.
    pub(crate) fn is_wider(&self) -> bool {
        !self.class.departures().is_empty()
            || self.policies().any(PolicySpec::needs_weighted_format)
    }

    /// What must be said beside its ratio, lest that be misread.
    pub(crate) fn remark(&self) -> Option<String> {
        remark_on(self.policies())
    }

    pub(crate) fn known_bounds(&self) -> Known {
        known_bounds_against(self.policy, &self.class, &self.baseline)
    }

    /// The baseline, the same however it is spelt.
    fn against(&self) -> String {
        self.baseline
            .rival()
            .map_or(self.baseline.to_string(), |rival| format!("vs {}", rival.canonical()))
    }

    /// The same however the cell is spelt, and wherever it stands in a grid.
    fn identity(&self) -> String {
        let Scope { queues, gamma, theta, .. } = &self.class;
        let (policy, wider) = (self.policy.canonical(), wider_text(&self.class));
        format!("{policy} {queues} {gamma} {theta}{wider} {}", self.against())
    }

    /// The seed of the cell's `replica`-th independent search.
    pub(crate) fn seed(&self, experiment_seed: u64, replica: usize) -> u64 {
        stable_hash(&format!("{} {experiment_seed} {replica}", self.identity()))
    }

    /// The name of its folder among the results. It is readable, safe on every file system, and
    /// made unique by a hash.
    pub fn folder_name(&self) -> String {
        let plain = |text: String| {
            let safe =
                |c: char| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '-' };
            let text: String = text.chars().map(safe).take(LONGEST_NAME_PART).collect();
            text.trim_start_matches('-').to_owned()
        };
        let Scope { queues, gamma, theta, .. } = &self.class;
        let [policy, gamma, theta, against] =
            [self.policy.canonical(), gamma.to_string(), theta.to_string(), self.against()]
                .map(plain);
        let part = |(key, value)| match key {
            "omega" => format!("_w{}", plain(value)),
            "sigma" => format!("_s{}", plain(value)),
            _ => format!("_{value}"),
        };
        let mut wider: String = self.class.departures().into_iter().map(part).collect();
        wider.truncate(LONGEST_WIDER_PART);
        let hash = stable_hash(&self.identity());
        format!(
            "{policy}_k{queues}_g{gamma}_t{theta}{wider}_{against}_{:08x}",
            (hash ^ (hash >> 32)) as u32
        )
    }

    /// Where its worst instance is, within the results folder.
    pub(crate) fn certificate_path(&self) -> String {
        format!("{}/{WORST}", self.folder_name())
    }

    pub(crate) fn family_path(&self) -> String {
        format!("{}/{FAMILY}", self.folder_name())
    }

    /// The definitions of its policy and rival, if they are the user's own code.
    pub(crate) fn own_code(&self) -> NamedFormulas {
        let own = self.policies().filter(|each| each.is_own_code());
        own.filter_map(PolicySpec::named_formulas).collect()
    }

    pub(crate) fn is(&self, policy: &PolicySpec, class: &Scope, baseline: &Baseline) -> bool {
        (class, baseline) == (&self.class, &self.baseline) && policy.is_same_as(self.policy)
    }

    pub(crate) fn is_subject_of(&self, certificate: &Certificate) -> bool {
        let policy = certificate.policy_spec();
        policy.is_ok_and(|policy| self.is(&policy, &certificate.class, &certificate.baseline))
    }
}

impl fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Scope { queues, gamma, theta, .. } = &self.class;
        write!(
            f,
            "{} (queues {queues}, gamma {gamma}, theta {theta}{}, against {})",
            self.policy,
            wider_text(&self.class),
            self.baseline.clone()
        )
    }
}
