//! What `certify` makes of an input file, and of the choices that override what the file says.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use pollhunt_family::{Family, Parameter, Range};
use pollhunt_sim::{
    Baseline, Benchmark, Bound, Formulas, NamedFormulas, Objective, Policy, PolicySpec, Scope,
    Weights,
};
use serde::Serialize;

use super::{Certified, CertifiedCurve, CertifiedFamily, Runner};
use crate::input::{Input, InputOrFamily};
use crate::{Cell, Error};

const INSTANCE_TIME: Duration = Duration::from_secs(10);
const MEMBER_TIME: Duration = Duration::from_secs(1);

/// What `certify` is asked. A choice that is left out is the file's.
pub struct Certify<'a> {
    /// What messages call the input.
    pub name: &'a str,
    /// The policy, as `name[:key=value,…]`.
    pub policy: Option<&'a str>,
    /// The benchmark, unless there is a rival.
    pub benchmark: Option<Benchmark>,
    /// The rival.
    pub rival: Option<&'a str>,
    /// A value or a range, for a family's class or to pick among results.
    pub theta: Option<&'a str>,
    /// The same.
    pub gamma: Option<&'a str>,
    /// The same.
    pub omega: Option<&'a str>,
    /// For a family's class, or to pick among results.
    pub weights: Option<Weights>,
    /// The same.
    pub sigma: Option<Bound>,
    /// What the costs measure.
    pub objective: Option<Objective>,
    /// To pick among results.
    pub queues: Option<usize>,
    /// The definitions that both may name, beside the file's own.
    pub formulas: &'a NamedFormulas,
    /// The members of a family.
    pub members: &'a [u64],
    /// The solver's time on each instance.
    pub time: Option<Duration>,
    /// The results folder.
    pub out: &'a Path,
}

/// What `certify` has written.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Certification {
    /// Of an instance.
    Instance(Certified),
    /// Of a family, in one class.
    Family(CertifiedFamily),
    /// Over a range.
    Curve(CertifiedCurve),
}

/// The bounds that are given one value, and any that is given a range.
type Bounds = (Vec<(Parameter, Bound)>, Option<Range>);

/// The definitions of the policies that an input file `names`, and over them the `given` ones.
pub fn known_formulas<'a>(
    names: impl Iterator<Item = &'a PolicySpec>,
    given: &NamedFormulas,
) -> NamedFormulas {
    names.filter_map(PolicySpec::named_formulas).chain(given.clone()).collect()
}

impl Certify<'_> {
    /// Certifies what a file holds.
    pub fn file(&self, runner: &Runner, input: &InputOrFamily) -> Result<Certification> {
        let (name, (values, range)) = (self.name, self.bounds()?);
        ensure!(
            self.queues.is_none(),
            "--queues picks among the cells of a folder, and {name} is none"
        );
        let input = match input {
            InputOrFamily::Curve(..) => {
                bail!("{name}: this is a curve; `pollhunt verify` rechecks it")
            }
            InputOrFamily::Input(input) => input,
            InputOrFamily::Family(family) => {
                let (family, time) =
                    (self.family(runner, family, &values)?, self.time.unwrap_or(MEMBER_TIME));
                return self.named(match range {
                    Some(range) => {
                        runner.certify_range(&family, &range, self.out).map(Certification::Curve)
                    }
                    None => runner
                        .certify_family(&family, self.members, time, self.out)
                        .map(Certification::Family),
                });
            }
        };
        let has_no_bounds = values.is_empty() && self.weights.is_none() && self.sigma.is_none();
        let is_as_it_is = has_no_bounds
            && self.policy.or(self.rival).is_none()
            && self.benchmark.is_none()
            && self.objective.is_none();
        match (range, input.certificate()) {
            (None, _) if has_no_bounds => self.instance(runner, input).map(Certification::Instance),
            (Some(range), Some(worst)) if is_as_it_is => self.named(
                runner
                    .certify_worst(worst, &range, self.out)
                    .map(Certification::Curve)
                    .map_err(Error::from),
            ),
            _ => bail!(
                "{name}: --theta, --gamma, --omega, --weights and --sigma are for a family, a results folder, \
                 or with a range and no other choice a certificate. \
                 An instance gets the smallest class that holds it"
            ),
        }
    }

    /// Proves one curve from the results under `folder`. The other choices pick among its cells.
    pub fn results(&self, runner: &Runner, folder: &Path) -> Result<Certification> {
        let (values, range) = self.bounds()?;
        let range = range.with_context(|| {
            format!("{}: a folder needs a range, such as --theta 1..8", self.name)
        })?;
        let is_named = |text: Option<&str>, own: Option<&PolicySpec>| {
            let spelt = |text, own: &PolicySpec| {
                PolicySpec::defined_as(text, own.formulas())
                    .is_ok_and(|named| named.is_same_as(own))
            };
            text.is_none_or(|text| own.is_some_and(|own| spelt(text, own)))
        };
        let is_wanted = |cell: &Cell| {
            is_named(self.policy, Some(cell.policy))
                && is_named(self.rival, cell.baseline.rival())
                && self.benchmark.is_none_or(|benchmark| cell.baseline == benchmark.into())
                && self.queues.is_none_or(|queues| cell.class.queues == queues)
                && self.class(&cell.class, &values) == cell.class
        };
        Ok(Certification::Curve(runner.certify_results(folder, is_wanted, &range, self.out)?))
    }

    fn bounds(&self) -> Result<Bounds> {
        let (mut values, mut ranges) = (Vec::new(), Vec::new());
        for (parameter, text) in
            Parameter::ALL.into_iter().zip([self.theta, self.gamma, self.omega])
        {
            let flag = || format!("--{parameter}");
            match text {
                Some(text) if text.contains("..") => {
                    ranges.push(Range::parse(parameter, text).with_context(flag)?)
                }
                Some(text) => values.push((parameter, text.parse().with_context(flag)?)),
                None => {}
            }
        }
        ensure!(
            ranges.len() < 2,
            "only one of --theta, --gamma and --omega may be a range; give the others one value"
        );
        ensure!(
            ranges.is_empty() || self.members.is_empty(),
            "--n picks a member in one class, and does not go with a range"
        );
        Ok((values, ranges.pop()))
    }

    /// `class` with the choices, and these `values` for its bounds.
    fn class(&self, class: &Scope, values: &[(Parameter, Bound)]) -> Scope {
        let chosen = class.with(|class| {
            class.weights = self.weights.unwrap_or(class.weights);
            class.sigma = self.sigma.as_ref().unwrap_or(&class.sigma).clone();
            class.objective = self.objective.unwrap_or(class.objective);
        });
        values.iter().fold(chosen, |class, (own, value)| own.set(&class, value.clone()))
    }

    fn instance(&self, runner: &Runner, input: &Input) -> Result<Certified> {
        let (name, certificate) = (self.name, input.certificate());
        ensure!(self.members.is_empty(), "--n picks a member of a family, and {name} is none");
        let (policy, baseline) = self.subject(
            runner,
            certificate.and_then(|own| own.policy_spec().ok()),
            certificate.map_or(Benchmark::Opt.into(), |own| own.baseline.clone()),
        )?;
        let time = self.time.unwrap_or(INSTANCE_TIME);
        let known = certificate.map_or(&[][..], |certificate| &certificate.offline.runs);
        self.named(runner.certify_from(
            input.instance(),
            known,
            (&policy, &baseline, input.objective(self.objective)),
            time,
            self.out,
        ))
    }

    /// The file's `family`, with the choices and these `values` for the bounds of its class.
    fn family(
        &self,
        runner: &Runner,
        family: &Family,
        values: &[(Parameter, Bound)],
    ) -> Result<Family> {
        let (policy, baseline) =
            self.subject(runner, Some(family.policy.clone()), family.baseline.clone())?;
        let class = self.class(&family.class, values);
        let moved = |family: Family| match class == family.class {
            true => Ok(family),
            false => family.in_class(class.clone()),
        };
        let against = |family: Family| match policy.is_same_as(&family.policy)
            && baseline == family.baseline
        {
            true => Ok(family),
            false => family.against(policy.clone(), baseline.clone()),
        };
        // The file's own policy or benchmark may have no meaning in the new class, or the reverse.
        let chosen = match moved(family.clone()) {
            Ok(moved) => against(moved),
            Err(_) => against(family.clone()).and_then(moved),
        };
        chosen.with_context(|| self.name.to_owned())
    }

    fn subject(
        &self,
        runner: &Runner,
        own: Option<PolicySpec>,
        baseline: Baseline,
    ) -> Result<(PolicySpec, Baseline)> {
        let formulas = known_formulas(baseline.rival().into_iter().chain(&own), self.formulas);
        let policy = match (self.policy, own) {
            (Some(text), _) => PolicySpec::parse_with(text, &formulas).context("--policy")?,
            (None, Some(own)) => self.as_given(runner, own)?,
            (None, None) => bail!("{}: say which policy to run on it, with --policy", self.name),
        };
        let baseline = match (self.rival, self.benchmark) {
            (Some(_), Some(_)) => bail!("with a rival, leave `benchmark` out"),
            (Some(text), _) => PolicySpec::parse_with(text, &formulas).context("--rival")?.into(),
            (None, Some(benchmark)) => benchmark.into(),
            (None, None) => match baseline.rival() {
                Some(rival) => self.as_given(runner, rival.clone())?.into(),
                None => baseline,
            },
        };
        for each in [&policy].into_iter().chain(baseline.rival()) {
            each.check_is_supplied().with_context(|| self.name.to_owned())?;
            each.misleading_name().iter().for_each(|warning| runner.observer.warning(warning));
        }
        Ok((policy, baseline))
    }

    /// A policy of the file. A definition that is given wins over the file's own.
    fn as_given(&self, runner: &Runner, own: PolicySpec) -> Result<PolicySpec> {
        let given = self.formulas.get(own.family());
        // Given code is already supplied, and runs with the parameters that the file states.
        let is_supplied = own.is_own_code() && matches!(given, Some(Formulas::OwnCode(_)));
        if is_supplied || given.is_none_or(|given| Some(given) == own.formulas().as_ref()) {
            return Ok(own);
        }
        let (name, label) = (self.name, own.label());
        runner.observer.note(&format!("{name}: {label} is as --policies defines it, not as here"));
        PolicySpec::parse_with(&own.to_string(), self.formulas).context("--policies")
    }

    /// A fault of the folder has its own path, and any other is the input's.
    fn named<T>(&self, result: Result<T, Error>) -> Result<T> {
        match result {
            Err(error @ Error::Invalid(_)) => Err(error).context(self.name.to_owned()),
            other => Ok(other?),
        }
    }
}
