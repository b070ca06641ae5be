//! An instance or a family that a search begins from.

use anyhow::{Context, Result};
use pollhunt_family::Family;
use pollhunt_search::Search;
use pollhunt_sim::internal::pretty;
use pollhunt_sim::{Certificate, Instance, PolicySpec, Run};

use crate::{Cell, Error, Experiment, Observer};

/// A search goes on from a family's member with at most so many jobs, if there is one.
const MEMBER_JOBS: u64 = 1_000;

/// An instance or a family to begin from. A search never ends below it, in the cells whose class holds it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Start {
    name: String,
    pub(super) instance: Instance,
    /// Empty if no offline schedule is known.
    offline: Vec<Run>,
    /// The one that `instance` is a member of.
    family: Option<Family>,
    /// The copy that the results folder keeps.
    pub(super) json: String,
}

impl Start {
    /// `name` is what messages call it.
    pub fn from_instance(name: &str, instance: &Instance) -> Self {
        let json = pretty(instance);
        Self {
            name: name.to_owned(),
            instance: instance.clone(),
            offline: Vec::new(),
            family: None,
            json,
        }
    }

    /// The certificate's instance, with its offline schedule.
    pub fn from_certificate(name: &str, certificate: &Certificate) -> Self {
        let (instance, offline) = (certificate.instance.clone(), certificate.offline.runs.clone());
        Self { name: name.to_owned(), instance, offline, family: None, json: certificate.to_json() }
    }

    /// The family's instances, whatever policy it names. A cell's limit is at least the one that is
    /// proved of them for the cell's policy. It fails if the family's first member is no instance.
    pub fn from_family(name: &str, family: &Family) -> Result<Self, Error> {
        let first = family.domain.next(1);
        let mut larger = (1..=10).rev().filter_map(|power| {
            let member =
                family.member_within(family.domain.next(1 << power), MEMBER_JOBS as usize).ok()?;
            (member.instance.job_count() <= MEMBER_JOBS).then_some(member.instance)
        });
        let instance = larger
            .next()
            .map_or_else(|| family.instance(first), Ok)
            .with_context(|| format!("--start {name}"))?;
        Ok(Self {
            family: Some(family.clone()),
            json: family.to_json(),
            ..Self::from_instance(name, &instance)
        })
    }

    fn give_instance_to(&self, search: &mut Search<PolicySpec>) -> Result<()> {
        search
            .start_from(&self.instance, &self.offline)
            .with_context(|| format!("--start {}", self.name))
    }

    pub(super) fn give_to(&self, search: &mut Search<PolicySpec>) -> Result<()> {
        self.give_instance_to(search)?;
        self.family.iter().for_each(|family| search.keep_family(family));
        Ok(())
    }

    /// Checks that it suits at least one cell, and warns of those that it does not.
    pub(super) fn check(&self, experiment: &Experiment, observer: &dyn Observer) -> Result<()> {
        let Self { name, instance, .. } = self;
        let fault = |cell: &Cell| cell.class.admits(instance).err();
        let suited = experiment.cells().find(|cell| fault(cell).is_none());
        self.give_instance_to(&mut experiment.search_of(&suited.unwrap_or(experiment.cell(0)))?)?;
        let mut faults = experiment.cells().filter_map(|cell| fault(&cell));
        if let Some(why) = faults.next() {
            let unsuited = 1 + faults.count();
            observer.warning(&format!("{unsuited} cells begin without {name}, which is {why}"));
        }
        Ok(())
    }
}
