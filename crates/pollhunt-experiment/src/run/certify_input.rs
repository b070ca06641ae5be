//! What `certify` makes of an input file, and of the choices that override what the file says.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use pollhunt_family::Family;
use pollhunt_sim::{Baseline, Benchmark, Formulas, NamedFormulas, Policy, PolicySpec};

use super::{Certified, CertifiedFamily, Runner};
use crate::Error;
use crate::input::Input;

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
    /// The definitions that both may name, beside the file's own.
    pub formulas: &'a NamedFormulas,
    /// The members of a family.
    pub members: &'a [u64],
    /// The solver's time on each instance.
    pub time: Option<Duration>,
    /// The results folder.
    pub out: &'a Path,
}

/// The definitions of the policies that an input file `names`, and over them the `given` ones.
pub fn known_formulas<'a>(
    names: impl Iterator<Item = &'a PolicySpec>,
    given: &NamedFormulas,
) -> NamedFormulas {
    names.filter_map(PolicySpec::named_formulas).chain(given.clone()).collect()
}

impl Certify<'_> {
    /// Certifies the instance of `input`.
    pub fn instance(&self, runner: &Runner, input: &Input) -> Result<Certified> {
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
            (&policy, &baseline),
            time,
            self.out,
        ))
    }

    /// Certifies some members of `family`, and proves its limit if it can.
    pub fn family(&self, runner: &Runner, mut family: Family) -> Result<CertifiedFamily> {
        let (policy, baseline) =
            self.subject(runner, Some(family.policy.clone()), family.baseline.clone())?;
        if !policy.is_same_as(&family.policy) || baseline != family.baseline.clone() {
            family = family.against(policy, baseline).with_context(|| self.name.to_owned())?;
        }
        let time = self.time.unwrap_or(MEMBER_TIME);
        self.named(runner.certify_family(&family, self.members, time, self.out))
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
