//! Configs: texts from a file, from flags or from code, and the experiment that they describe.

mod changes;
mod describe;
mod file;
mod keys;
mod values;
mod write;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;

use anyhow::{Context, bail, ensure};
pub use describe::{commented_example, schema};
use file::Given;
pub use keys::KEYS;
use keys::Key;
use pollhunt_sim::Definitions;
use pollhunt_sim::internal::unknown;

use crate::{Error, Experiment, Observer, files};

const MOST_CELLS: usize = 100_000;

/// The keys of an experiment, as they were written. [`Self::resolve`] reads and checks them.
///
/// ```
/// use pollhunt_experiment::Config;
///
/// let config = Config::parse("mine.toml", "[problem]\npolicy = 'gated'\nqueues = 0")?;
/// assert!(config.resolve().unwrap_err().to_string().starts_with("mine.toml, line 3: queues"));
/// let grid = config.set("queues", [2, 3])?.set("theta", ["1/2", "inf"])?.resolve()?;
/// assert_eq!(grid.cell_count(), 4);
/// # Ok::<(), pollhunt_experiment::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Config {
    /// What messages call the file, if there is one.
    name: Option<String>,
    given: BTreeMap<&'static str, Given>,
    definitions: Definitions,
}

impl Config {
    /// A config with no key. It needs at least `policy` and `queues`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a TOML file in any usual encoding. `observer` is told of an unusual one; `&()` will do.
    pub fn read(path: impl AsRef<Path>, observer: &dyn Observer) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::parse(&path.display().to_string(), &files::read_text(path, observer)?)
    }

    /// Reads TOML text, which messages call `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        let (given, definitions) = file::parse(name, text)?;
        Ok(Self { name: Some(name.to_owned()), given, definitions })
    }

    /// Replaces the values of `key`, as a flag does. Only keys under `[problem]` take several.
    pub fn set(
        mut self,
        key: &str,
        values: impl IntoIterator<Item = impl Display>,
    ) -> Result<Self, Error> {
        let Some(known) = KEYS.iter().find(|known| known.name == key) else {
            return Err(Error::Invalid(unknown("key", key, KEYS.iter().map(|key| key.name))));
        };
        let texts = values::texts(values);
        if texts.is_empty() || (texts.len() > 1 && !known.is_axis()) {
            return Err(Error::Invalid(format!("`{key}` cannot take {} values", texts.len())));
        }
        self.given.insert(known.name, Given { place: key.to_owned(), texts });
        Ok(self)
    }

    /// Adds formula policies, in place of any with the same names.
    pub fn define(mut self, definitions: Definitions) -> Self {
        self.definitions.extend(definitions);
        self
    }

    /// Its formula policies.
    pub fn definitions(&self) -> &Definitions {
        &self.definitions
    }

    /// Reads every value, fills in the defaults and checks the grid.
    pub fn resolve(&self) -> Result<Experiment, Error> {
        let mut experiment = Experiment::defaults();
        experiment.definitions = self.definitions.clone();
        for key in KEYS {
            self.apply(key, &mut experiment)?;
        }
        let Experiment { policies, definitions, .. } = &mut experiment;
        definitions.retain(|name, _| policies.iter().any(|policy| policy.family() == name));
        check_grid(&experiment).with_context(|| self.given["policy"].place.clone())?;
        Ok(experiment)
    }

    fn apply(&self, key: &Key, experiment: &mut Experiment) -> anyhow::Result<()> {
        match self.given.get(key.name) {
            Some(Given { place, texts }) => (key.read)(experiment, texts)
                .and_then(|()| Ok(experiment.options.validate()?))
                .with_context(|| place.clone()),
            None if key.is_axis() && key.default_value().is_none() => {
                let file = self.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
                let name = key.name;
                bail!(
                    "{file}`{name}` is not given: pass --{name}, or set it under [problem] in a config"
                )
            }
            None => Ok(()),
        }
    }
}

impl Key {
    /// Gives `config` the values of this key's flag, so that messages name the flag.
    pub fn set_by_flag(&self, config: &mut Config, texts: Vec<String>) {
        if !texts.is_empty() {
            config.given.insert(self.name, Given { place: format!("--{}", self.flag()), texts });
        }
    }
}

fn check_grid(experiment: &Experiment) -> anyhow::Result<()> {
    let cells = experiment.cell_count();
    ensure!(cells <= MOST_CELLS, "the grid has {cells} cells, past the limit of {MOST_CELLS}");
    for policy in &experiment.policies {
        experiment.queues.iter().try_for_each(|queues| policy.check_queues(*queues))?;
    }
    Ok(())
}
