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
use pollhunt_sim::internal::unknown;
use pollhunt_sim::{NamedFormulas, Policy};

use crate::{Cell, Error, Experiment, Observer, files};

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
    formulas: NamedFormulas,
}

impl Config {
    /// A config with no key. It needs at least `policy` and `queues`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a TOML file. `observer` is told of bytes that are no text; `&()` will do.
    pub fn read(path: impl AsRef<Path>, observer: &dyn Observer) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::parse(&path.display().to_string(), &files::read_text(path, observer)?)
    }

    /// Reads TOML text, which messages call `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        let (given, formulas) = file::parse(name, text)?;
        Ok(Self { name: Some(name.to_owned()), given, formulas })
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

    /// Adds job policies and visit policies, in place of any with the same names.
    pub fn define_formulas(mut self, formulas: NamedFormulas) -> Self {
        self.formulas.extend(formulas);
        self
    }

    /// Its job policies and visit policies.
    pub fn formulas(&self) -> &NamedFormulas {
        &self.formulas
    }

    /// Reads every value, fills in the defaults and checks the grid.
    pub fn resolve(&self) -> Result<Experiment, Error> {
        let mut experiment = Experiment::defaults();
        experiment.formulas = self.formulas.clone();
        if let Some((rival, benchmark)) = self.given.get("rival").zip(self.given.get("benchmark")) {
            return Err(Error::Invalid(format!(
                "{}: with a rival ({}), the ratio is to that policy's cost; leave `benchmark` out",
                benchmark.place, rival.place
            )));
        }
        for key in KEYS {
            self.apply(key, &mut experiment)?;
        }
        experiment.keep_used_formulas();
        experiment.pair_up();
        self.check_grid(&experiment)?;
        Ok(experiment)
    }

    fn check_grid(&self, experiment: &Experiment) -> anyhow::Result<()> {
        let (cells, place) = (experiment.cell_count(), |key: &str| self.given[key].place.clone());
        ensure!(
            cells <= MOST_CELLS,
            "{}: the grid has {cells} cells, past the limit of {MOST_CELLS}",
            place("policy")
        );
        ensure!(
            cells > 0,
            "{}: the only policy is its own rival, so there is no cell",
            place("rival")
        );
        for Cell { policy, class, baseline } in experiment.cells() {
            policy.check_scope(&class).with_context(|| place("policy"))?;
            let key = if baseline.rival().is_some() { "rival" } else { "benchmark" };
            baseline.check_scope(&class).with_context(|| place(key))?;
        }
        Ok(())
    }

    fn apply(&self, key: &Key, experiment: &mut Experiment) -> anyhow::Result<()> {
        match self.given.get(key.name) {
            Some(Given { place, texts }) => (key.read)(experiment, texts)
                .and_then(|()| Ok(experiment.options.validate()?))
                .with_context(|| place.clone()),
            None if key.is_required() => {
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
