//! What the report says of one certificate.

use std::sync::Arc;

use pollhunt_family::{CheckedFamily, Curve, ProofStatus};
use pollhunt_proof::CheckedProof;
use pollhunt_sim::{Bound, Checked, Formulas, Policy, PolicySpec, Rational, Scope};

use super::section::Section;
use crate::{Exhibit, FamilyExhibit, family};

/// A row of the report. Its ratio comes from a checked certificate, which it does not keep.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Finding {
    pub(crate) policy: String,
    pub(crate) class: Scope,
    /// The benchmark's name, or the rival's.
    pub(crate) against: String,
    pub(crate) has_rival: bool,
    pub(crate) ratio: Rational,
    /// The name and the formulas of its policy and its rival, where they have formulas.
    pub(crate) definitions: Vec<(String, Formulas)>,
    pub(crate) section: Option<Section>,
    pub(crate) family: Option<Limit>,
    /// The proved curves through it, over θ, γ or ω. One finding of a series is enough to show them.
    pub curves: Vec<Arc<Curve>>,
    /// What a proof for a few jobs adds, in words.
    pub(crate) exact: Option<String>,
    /// Whether its instance has a single job.
    pub is_one_job: bool,
    /// What it means that it has no family.
    pub conclusion: Option<&'static str>,
    /// The certificate's path relative to the page.
    pub path: String,
    /// How many instances the search has tried.
    pub evaluations: u64,
    /// Whether its search has budget left.
    pub is_unfinished: bool,
    /// The best lower bound known before the search.
    pub known_lower: Option<KnownBound>,
    /// The best proved upper bound. A ratio above it is flagged.
    pub known_upper: Option<KnownBound>,
    /// Why the true ratio is known to be higher, and what to raise.
    pub advice: Option<String>,
}

/// A bound on a ratio, and where it comes from.
#[derive(Debug, Clone)]
pub struct KnownBound {
    /// The bound.
    pub value: Bound,
    /// Such as `Theorem 5`.
    pub source: String,
}

/// What a checked family adds to a finding.
#[derive(Debug, Clone)]
pub(crate) struct Limit {
    pub value: Bound,
    pub growth: Option<String>,
    pub path: String,
    pub status: ProofStatus,
    pub figure: Option<String>,
}

impl Finding {
    /// A row with no more than the certificate tells.
    pub fn of(checked: &Checked, path: String) -> Self {
        let certificate = checked.certificate();
        let defined = |policy: PolicySpec| {
            let formulas = policy.formulas().filter(|_| !policy.is_own_code())?;
            Some((policy.label().split(':').next()?.to_owned(), formulas))
        };
        let policies = [certificate.policy_spec().ok(), certificate.baseline.rival().cloned()];
        Self {
            policy: certificate.policy_label(),
            class: certificate.class.clone(),
            against: certificate.baseline.to_string(),
            has_rival: certificate.baseline.rival().is_some(),
            ratio: certificate.ratio.clone(),
            definitions: policies.into_iter().flatten().filter_map(defined).collect(),
            section: None,
            family: None,
            curves: Vec::new(),
            exact: None,
            is_one_job: certificate.instance.job_count() == 1,
            conclusion: None,
            path,
            evaluations: 0,
            is_unfinished: false,
            known_lower: None,
            known_upper: None,
            advice: None,
        }
    }

    /// The same with a section of its own: the figure, the batches, the best ratio by evaluations
    /// made, and the unquoted `command` that reproduces it.
    pub fn in_detail(
        checked: &Checked,
        path: String,
        progress: &[(u64, f64)],
        command: &[String],
    ) -> Self {
        let section = Section::new(&Exhibit::of(checked), progress, command);
        Self { section: Some(section), ..Self::of(checked, path) }
    }

    /// The same with the limit of the family at `path`, and with its figure if the finding is in
    /// detail. A family that is not proved adds nothing.
    pub fn with_family(self, checked: &CheckedFamily, path: String) -> Self {
        let exhibit = self.section.as_ref().and_then(|_| FamilyExhibit::of(checked, None).ok());
        let family = checked.limit().map(|value| Limit {
            value,
            growth: family::growth(checked),
            path,
            status: checked.status(),
            figure: exhibit.map(|exhibit| exhibit.svg()),
        });
        Self { family, ..self }
    }

    /// The same with a remark on the proof about its policy, class and benchmark.
    #[doc(hidden)]
    pub fn with_proof(self, checked: &CheckedProof) -> Self {
        Self { exact: super::exact::remark(checked), ..self }
    }

    /// The certified ratio.
    pub fn ratio(&self) -> &Rational {
        &self.ratio
    }

    /// The limit of its family, or else its ratio.
    pub(crate) fn highest(&self) -> Bound {
        self.family.as_ref().map_or(Bound::Finite(self.ratio.clone()), |limit| limit.value.clone())
    }
}
