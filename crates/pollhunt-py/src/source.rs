//! An input: a file, or the text of one.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use pollhunt_experiment::Observer;
use pollhunt_experiment::internal::{InputOrFamily, read_text};
use pollhunt_logs::Options;
use pollhunt_sim::NamedFormulas;
use pollhunt_sim::internal::unknown;
use pyo3::prelude::*;

const LOG_OPTIONS: [&str; 9] = [
    "setup",
    "queue_by",
    "first",
    "release_column",
    "processing_column",
    "count_column",
    "weight_column",
    "decimal",
    "unit",
];

/// A `pollhunt._inputs.Source`.
#[derive(FromPyObject)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    pub path: Option<PathBuf>,
    /// Empty if there is a path.
    pub text: String,
    /// How to read a job log.
    options: BTreeMap<String, String>,
}

impl Source {
    pub fn text(&self, observer: &dyn Observer) -> Result<Cow<'_, str>> {
        Ok(match &self.path {
            Some(path) => read_text(path, observer)?.into(),
            None => self.text.as_str().into(),
        })
    }

    pub fn read(&self, known: &NamedFormulas, observer: &dyn Observer) -> Result<InputOrFamily> {
        let options = self.log_options()?;
        InputOrFamily::parse(&self.name, &self.text(observer)?, &options, known, observer)
    }

    fn log_options(&self) -> Result<Options> {
        let mut options = Options::default();
        for (key, text) in &self.options {
            let place = || key.clone();
            match key.as_str() {
                "setup" => {
                    let times = text.split(',').map(str::parse);
                    options.setup = times.collect::<Result<_, _>>().with_context(place)?;
                }
                "queue_by" => options.queue_by = Some(text.clone()),
                "first" => options.first = Some(text.parse().with_context(place)?),
                "release_column" => options.release_column = Some(text.clone()),
                "processing_column" => options.processing_column = Some(text.clone()),
                "count_column" => options.count_column = Some(text.clone()),
                "weight_column" => options.weight_column = Some(text.clone()),
                "decimal" => options.decimal = Some(text.parse().with_context(place)?),
                "unit" => options.unit = Some(text.parse().with_context(place)?),
                _ => bail!(unknown("argument", key, LOG_OPTIONS)),
            }
        }
        Ok(options)
    }
}
