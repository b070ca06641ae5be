//! An instance that a search begins from.

use anyhow::{Context, Result};
use pollhunt_sim::internal::pretty;
use pollhunt_sim::{Certificate, Instance, Run};

use crate::{Cell, Experiment, Observer};

/// An instance to begin from. A search never ends below it, in the cells whose class holds it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Start {
    name: String,
    pub(super) instance: Instance,
    /// Empty if no offline schedule is known.
    pub(super) offline: Vec<Run>,
    /// The copy that the results folder keeps.
    pub(super) json: String,
}

impl Start {
    /// `name` is what messages call it.
    pub fn from_instance(name: &str, instance: &Instance) -> Self {
        let json = pretty(instance);
        Self { name: name.to_owned(), instance: instance.clone(), offline: Vec::new(), json }
    }

    /// The certificate's instance, with its offline schedule.
    pub fn from_certificate(name: &str, certificate: &Certificate) -> Self {
        let (instance, offline) = (certificate.instance.clone(), certificate.offline.runs.clone());
        Self { name: name.to_owned(), instance, offline, json: certificate.to_json() }
    }

    /// Checks that it suits at least one cell, and warns of those that it does not.
    pub(super) fn check(&self, experiment: &Experiment, observer: &dyn Observer) -> Result<()> {
        let Self { name, instance, offline, .. } = self;
        let fault = |cell: &Cell| cell.class.admits(instance).err();
        let suited = experiment.cells().find(|cell| fault(cell).is_none());
        (experiment.search_of(&suited.unwrap_or(experiment.cell(0)))?)
            .start_from(instance, offline)
            .with_context(|| format!("--start {name}"))?;
        let mut faults = experiment.cells().filter_map(|cell| fault(&cell));
        if let Some(why) = faults.next() {
            let unsuited = 1 + faults.count();
            observer.warning(&format!("{unsuited} cells begin without {name}, which is {why}"));
        }
        Ok(())
    }
}
