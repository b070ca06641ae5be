//! Certificates for the user's own instance or family.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use anyhow::{anyhow, ensure};
use pollhunt_family::internal::USUAL_MEMBERS;
use pollhunt_family::{CheckedFamily, Family, ProofStatus};
use pollhunt_sim::{
    Baseline, Benchmark, Bound, Certificate, Checked, Effort, Instance, Objective, Policy,
    PolicySpec, Rational, Run, Scope,
};
use rayon::prelude::*;
use serde::Serialize;

use super::runner::Runner;
use crate::store::answers::{another_question, held_certificate, held_family};
use crate::store::{FAMILY, Folder, Manifest, check_reproduced};
use crate::{Cell, Error};

const CERTIFICATE: &str = "certificate.json";
/// The solver mostly proves the optimum of a member with no more batches at once.
const MOST_USUAL_BATCHES: usize = 300;

/// A certificate that was written.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Certified {
    /// The exact ratio against the offline schedule in the certificate.
    pub ratio: Rational,
    /// The same, rounded down.
    pub ratio_decimal: f64,
    /// The certificate's path within the results folder.
    pub certificate: String,
    /// The policy's cost.
    pub online_cost: Rational,
    /// The benchmark's or the rival's cost.
    pub offline_cost: Rational,
    /// Whether that is proved to be the least.
    pub optimal: bool,
    /// The rival, if the ratio is to one.
    pub rival: Option<String>,
    /// The class that the certificate names.
    pub class: Scope,
    /// What both costs measure.
    #[serde(skip_serializing_if = "Objective::is_default")]
    pub objective: Objective,
    /// What must be said beside the ratio, as that random routing has one seed.
    pub remark: Option<String>,
}

/// The certificate of one member of a family.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CertifiedMember {
    /// The value of n.
    pub n: u64,
    /// Its certificate.
    #[serde(flatten)]
    pub certified: Certified,
}

/// A family's certified members, and what is proved of it for all n.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CertifiedFamily {
    /// In rising order of n.
    pub members: Vec<CertifiedMember>,
    /// Whether it is proved, and its costs or else why not.
    #[serde(flatten)]
    pub status: ProofStatus,
    /// What the ratio of those costs tends to as n grows.
    pub limit: Option<Bound>,
    /// If that is infinite, the formula that the ratio grows like.
    pub growth: Option<String>,
    /// The n of the members that a checker simulates.
    pub checked_at: Vec<u64>,
    /// The path within the results folder of the family, which states all of this.
    pub family: String,
}

impl Certified {
    fn of(checked: &Checked, question: &Cell, name: String) -> Self {
        let certificate = checked.certificate();
        Self {
            ratio: certificate.ratio.clone(),
            ratio_decimal: certificate.ratio.to_f64_down(),
            certificate: name,
            online_cost: certificate.online.cost.clone(),
            offline_cost: certificate.offline.cost.clone(),
            optimal: certificate.offline.optimal,
            rival: certificate.baseline.rival().map(Policy::name),
            class: certificate.class.clone(),
            objective: certificate.class.objective,
            remark: question.remark(),
        }
    }
}

impl Runner<'_> {
    /// Certifies exactly this instance, in the smallest class that holds it, as `pollhunt certify`
    /// does. The solver has `time` to find the best offline schedule, and ends early on a stop.
    /// It goes on from any certificate in `out`, which only a better one replaces.
    pub fn certify(
        &self,
        instance: &Instance,
        policy: &PolicySpec,
        benchmark: Benchmark,
        time: Duration,
        out: impl AsRef<Path>,
    ) -> Result<Certified, Error> {
        self.certify_against(instance, policy, &benchmark.into(), time, out)
    }

    /// As [`Self::certify`], against a benchmark or a rival.
    pub fn certify_against(
        &self,
        instance: &Instance,
        policy: &PolicySpec,
        baseline: &Baseline,
        time: Duration,
        out: impl AsRef<Path>,
    ) -> Result<Certified, Error> {
        self.certify_under(Objective::Completion, instance, policy, baseline, time, out)
    }

    /// As [`Self::certify_against`], with the costs under `objective`.
    pub fn certify_under(
        &self,
        objective: Objective,
        instance: &Instance,
        policy: &PolicySpec,
        baseline: &Baseline,
        time: Duration,
        out: impl AsRef<Path>,
    ) -> Result<Certified, Error> {
        self.certify_from(instance, &[], (policy, baseline, objective), time, out.as_ref())
    }

    /// The solver starts from the `known` offline schedule, or else from that in `out`.
    pub(super) fn certify_from(
        &self,
        instance: &Instance,
        known: &[Run],
        (policy, baseline, objective): (&PolicySpec, &Baseline, Objective),
        time: Duration,
        out: &Path,
    ) -> Result<Certified, Error> {
        instance.validate()?;
        policy.check_queues(instance.queues)?;
        let class = Scope::around(instance, objective);
        let question = Cell::of(policy, &class, baseline.clone());
        let held = || {
            ensure!(!out.join(FAMILY).exists(), another_question(&out.join(FAMILY)));
            held_certificate(&out.join(CERTIFICATE), &question, |held| held == instance)
        };
        let earlier = held()?.map(|held| held.offline.runs.clone());
        let start = earlier.as_deref().filter(|_| known.is_empty()).unwrap_or(known);
        let effort = self.effort(time).starting_from(start);
        let certificate = Certificate::against(policy, baseline, class, instance.clone(), &effort)?;
        let found = Checked::fresh(certificate, policy)?;
        let folder = self.claim_for(out, &question, found.instance.is_plain())?;
        // Another run may have ended meanwhile.
        let kept = folder.keep(CERTIFICATE, found, held()?, self.observer)?;
        Ok(Certified::of(&kept, &question, CERTIFICATE.to_owned()))
    }

    /// Certifies the `members` of a family, or three small ones if that is empty, and proves its
    /// limit if it can. The solver has `time` for each member. Nothing is written if one fails, and
    /// nothing in `out` is replaced by a weaker result.
    ///
    /// ```
    /// use pollhunt_experiment::Runner;
    /// use pollhunt_family::Family;
    ///
    /// let family = Family::from_json(
    ///     r#"{"format": 1, "kind": "family", "policy": "exhaustive", "setup": "n^2",
    ///         "class": {"queues": 2, "gamma": 1, "theta": "inf"},
    ///         "jobs": [{"queue": 1, "release": 0, "processing": 1},
    ///                  {"queue": 2, "release": 0, "processing": 1, "count": "n"}]}"#,
    /// )?;
    /// let time = std::time::Duration::from_secs(1);
    /// let found = Runner::new().certify_family(&family, &[5], time, tempfile::tempdir()?)?;
    /// assert_eq!(found.limit, Some("2".parse()?));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn certify_family(
        &self,
        family: &Family,
        members: &[u64],
        time: Duration,
        out: impl AsRef<Path>,
    ) -> Result<CertifiedFamily, Error> {
        let out = out.as_ref();
        let question = Cell::of(&family.policy, &family.class, family.baseline.clone());
        let mut chosen = valid_members(family, members)?;
        let found = family.clone().with_closed_forms(&chosen)?;
        let stated = found.family();
        // Members that the proof covers are the more telling, unless they are too large.
        let first = stated.domain.next(1);
        let is_short = stated.member_within(first, MOST_USUAL_BATCHES).is_ok();
        if members.is_empty() && is_short && stated.check_member(first, true).is_ok() {
            chosen = valid_members(stated, &[])?;
        }
        // A proof needs no member, and even the first may be past the limits.
        if chosen.is_empty() && found.limit().is_none() {
            family.check_member(family.domain.next(USUAL_MEMBERS[0]), false)?;
        }
        let certify = |n: &u64| stated.certify(*n, &self.effort(time));
        let certificates: Vec<_> = chosen.par_iter().map(certify).collect();
        let certificates = certificates.into_iter().collect::<Result<Vec<_>, _>>()?;

        let folder = self.claim_for(out, &question, stated.is_plain())?;
        if out.join(CERTIFICATE).exists() {
            return Err(another_question(&out.join(CERTIFICATE)));
        }
        let held = held_family(&out.join(FAMILY), family)?;
        let checked = folder.keep(FAMILY, found, held, self.observer)?;
        self.compare_with_stated(family, &checked);
        let keep = |(n, found): (u64, Checked)| {
            let (name, instance) = (format!("n-{n}.json"), &found.instance);
            let held = held_certificate(&out.join(&name), &question, |held| held == instance)?;
            let kept = folder.keep(&name, found, held, self.observer)?;
            self.compare_with_order(&checked, n, &kept);
            Ok(CertifiedMember { n, certified: Certified::of(&kept, &question, name) })
        };
        Ok(CertifiedFamily {
            members: chosen
                .into_iter()
                .zip(certificates)
                .map(keep)
                .collect::<anyhow::Result<_>>()?,
            status: checked.status(),
            limit: checked.limit(),
            growth: checked.growth(),
            checked_at: checked.checked_at(),
            family: FAMILY.to_owned(),
        })
    }

    fn effort(&self, time: Duration) -> Effort<'static> {
        Effort::default().time(time).stop_on(self.stop.clone())
    }

    fn claim_for(&self, out: &Path, question: &Cell, is_plain: bool) -> anyhow::Result<Folder> {
        let is_reproduced = || check_reproduced(out, &question.own_code());
        let manifest = Manifest::new("certify", []).wider_if(question.is_wider() || !is_plain);
        Folder::claim_if(out, &manifest, self.observer, is_reproduced)
    }

    fn compare_with_stated(&self, given: &Family, found: &CheckedFamily) {
        let found = found.limit();
        if let Some(stated) = given.stated_limit().filter(|stated| Some(*stated) != found.as_ref())
        {
            let found = found.map_or("none".to_owned(), |limit| limit.to_string());
            self.observer
                .warning(&format!("the file states the limit {stated}, but {found} is proved"));
        }
    }

    fn compare_with_order(&self, checked: &CheckedFamily, n: u64, member: &Checked) {
        let cost = &member.offline.cost;
        let proof = checked.proof().filter(|proof| proof.domain.contains(n) && !proof.is_exact);
        let by_formula = proof.and_then(|proof| proof.offline.cost.at(n));
        if let Some(by_formula) = by_formula.filter(|by_formula| by_formula > cost) {
            self.observer.note(&format!(
                "at n = {n} the solver found the offline cost {cost}, below the {by_formula} of the \
                 family's order, so that member's ratio is above the formulas'"
            ));
        }
    }
}

/// The n asked for, rising, or else the usual ones that are not too large. Each has an instance.
fn valid_members(family: &Family, asked: &[u64]) -> Result<Vec<u64>, Error> {
    use pollhunt_sim::Error::Limit;
    let usual = USUAL_MEMBERS.map(|n| family.domain.next(n));
    let members: BTreeSet<u64> =
        if asked.is_empty() { &usual } else { asked }.iter().copied().collect();
    let mut valid = Vec::new();
    for n in members {
        match family.check_member(n, asked.is_empty() && !valid.is_empty()) {
            Ok(()) => valid.push(n),
            Err(Limit(_)) if asked.is_empty() => break,
            Err(error) if asked.is_empty() => Err(anyhow!(
                "{error}\nIf the family is not meant for this n, pick others with --n, or give it \
                 `from` or `multiple_of`"
            ))?,
            Err(error) => Err(error)?,
        }
    }
    Ok(valid)
}
