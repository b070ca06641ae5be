//! Turns the texts of a config into a checked experiment, and back.

use std::collections::HashSet;
use std::fmt::{Display, Write};
use std::hash::Hash;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use pollhunt_search::Options;
use pollhunt_sim::{Benchmark, Bound, Class, Definition, PolicySpec, Rational};

use super::file::Unresolved;
use super::{Budget, Experiment};
use crate::{VERSION, duration, files};

const MOST_CELLS: usize = 100_000;

fn whole<N: TryFrom<i128>>(text: &str) -> Result<N> {
    let number: Rational = text.replace('_', "").parse()?;
    ensure!(
        number == number.floor() && !number.is_negative(),
        "`{text}` is not a whole number of at least 0"
    );
    let whole = number.to_integer().and_then(|whole| whole.try_into().ok());
    whole.with_context(|| format!("`{text}` is past the limit of {}", u64::MAX))
}

fn without_repeats<T, K: Hash + Eq>(mut values: Vec<T>, key: impl Fn(&T) -> K) -> Vec<T> {
    let mut seen = HashSet::new();
    values.retain(|value| seen.insert(key(value)));
    values
}

impl Unresolved {
    fn list<T>(&self, key: &str, read: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
        let Some(given) = self.given.get(key) else { return Ok(Vec::new()) };
        given
            .texts
            .iter()
            .map(|text| read(text))
            .collect::<Result<_>>()
            .context(given.place.clone())
    }

    fn one<T>(&self, key: &str, read: impl Fn(&str) -> Result<T>) -> Result<Option<T>> {
        Ok(self.list(key, read)?.pop())
    }

    /// An axis of the grid, each value checked as part of a class.
    fn axis<T: Clone + Hash + Eq>(
        &self,
        key: &str,
        default: T,
        read: impl Fn(&str) -> Result<T>,
        set: impl Fn(&mut Class, T),
    ) -> Result<Vec<T>> {
        let values = self.list(key, |text| {
            let value = read(text)?;
            let mut class = Class { queues: 1, gamma: Bound::Infinite, theta: Bound::Infinite };
            set(&mut class, value.clone());
            class.validate()?;
            Ok(value)
        })?;
        Ok(if values.is_empty() { vec![default] } else { without_repeats(values, T::clone) })
    }

    fn options(&self) -> Result<Options> {
        type Setter = fn(&mut Options, &str) -> Result<()>;
        let setters: [(&str, Setter); 6] = [
            ("max_batches", |options, text| whole(text).map(|value| options.max_batches = value)),
            ("max_count", |options, text| whole(text).map(|value| options.max_count = value)),
            ("max_scale", |options, text| {
                Ok(text.parse().map(|value| options.max_scale = value)?)
            }),
            ("seed", |options, text| whole(text).map(|value| options.seed = value)),
            ("islands", |options, text| whole(text).map(|value| options.islands = value)),
            ("simplify", |options, text| Ok(text.parse().map(|value| options.simplify = value)?)),
        ];
        let mut options = Options::default();
        options.any_length = !self.given.contains_key("max_batches");
        for (key, set) in setters {
            if let Some(given) = self.given.get(key) {
                set(&mut options, &given.texts[0])
                    .and_then(|()| Ok(options.validate()?))
                    .context(given.place.clone())?;
            }
        }
        Ok(options)
    }

    fn budget(&self, default_time: Duration) -> Result<Budget> {
        const EMPTY: &str = "a budget must be above 0";
        let time = self.one("time", |text| {
            Some(duration::parse(text)?).filter(|time| !time.is_zero()).context(EMPTY)
        })?;
        let evaluations = self.one("evaluations", |text| {
            Some(whole(text)?).filter(|count| *count > 0).context(EMPTY)
        })?;
        Ok(Budget { time: time.or(evaluations.is_none().then_some(default_time)), evaluations })
    }

    pub fn resolve(self, default_time: Duration) -> Result<Experiment> {
        let policies =
            self.list("policy", |text| Ok(PolicySpec::parse(text, &self.definitions)?))?;
        let policies = without_repeats(policies, PolicySpec::canonical);
        let bound = |text: &str| Ok(text.parse::<Bound>()?);
        let mut definitions = self.definitions.clone();
        definitions.retain(|name, _| policies.iter().any(|policy| policy.family() == name));
        let experiment = Experiment {
            policies,
            queues: self.axis("queues", 1, whole, |class, queues| class.queues = queues)?,
            gammas: self
                .axis("gamma", Bound::Infinite, bound, |class, gamma| class.gamma = gamma)?,
            thetas: self
                .axis("theta", Bound::Infinite, bound, |class, theta| class.theta = theta)?,
            benchmarks: self.axis(
                "benchmark",
                Benchmark::Opt,
                |text| Ok(text.parse()?),
                |_, _| {},
            )?,
            definitions,
            options: self.options()?,
            budget: self.budget(default_time)?,
            checkpoint_every: self
                .one("checkpoint_every", duration::parse)?
                .unwrap_or(Experiment::CHECKPOINT_EVERY),
        };
        let place = self.given.get("policy").context("`policy` is not given")?.place.as_str();
        let cells = experiment.cell_count();
        ensure!(
            cells <= MOST_CELLS,
            "{place}: the grid has {cells} cells, past the limit of {MOST_CELLS}"
        );
        for policy in &experiment.policies {
            experiment
                .queues
                .iter()
                .try_for_each(|queues| policy.check_queues(*queues))
                .context(place.to_owned())?;
        }
        Ok(experiment)
    }
}

/// A TOML string, whose escapes JSON's are a subset of.
fn quoted(value: impl Display) -> String {
    serde_json::Value::from(value.to_string()).to_string().replace('\x7f', "\\u007f")
}

/// A bare integer where TOML can hold it, else a string.
fn literal(value: impl Display) -> String {
    let text = value.to_string();
    if text.parse::<i64>().is_ok_and(|number| number.to_string() == text) {
        text
    } else {
        quoted(text)
    }
}

impl Experiment {
    /// Reads the config that [`Self::to_toml`] wrote.
    pub fn read(path: &Path) -> Result<Self> {
        let config = Unresolved::read(path)?;
        ensure!(
            config.given.contains_key("queues"),
            "{}: `queues` is not given",
            files::name(path)
        );
        config.resolve(Duration::ZERO)
    }

    /// The keys that shape a cell's result, with their values. `max_batches` has none where the
    /// search chooses the length.
    pub(super) fn all_settings(&self) -> [(&'static str, Option<String>); 6] {
        let Options {
            max_batches, any_length, max_count, max_scale, seed, islands, simplify, ..
        } = &self.options;
        [
            ("max_batches", (!any_length).then(|| max_batches.to_string())),
            ("max_count", Some(max_count.to_string())),
            ("max_scale", Some(max_scale.to_string())),
            ("seed", Some(seed.to_string())),
            ("islands", Some(islands.to_string())),
            ("simplify", Some(simplify.to_string())),
        ]
    }

    /// Those that have a value.
    pub fn settings(&self) -> impl Iterator<Item = (&'static str, String)> {
        self.all_settings().into_iter().filter_map(|(key, value)| Some((key, value?)))
    }

    /// The axes of the grid, with their values as the user spelt them.
    pub(super) fn axes(&self) -> [(&'static str, Vec<String>); 5] {
        fn texts(values: &[impl Display]) -> Vec<String> {
            values.iter().map(ToString::to_string).collect()
        }
        [
            ("policy", texts(&self.policies)),
            ("queues", texts(&self.queues)),
            ("gamma", texts(&self.gammas)),
            ("theta", texts(&self.thetas)),
            ("benchmark", texts(&self.benchmarks)),
        ]
    }

    /// A config with every default filled in.
    pub fn to_toml(&self) -> String {
        let mut text = format!("# The experiment as pollhunt {VERSION} ran it.\n\n[problem]\n");
        for (key, values) in self.axes() {
            let values: Vec<String> = values.into_iter().map(literal).collect();
            let _ = writeln!(text, "{key} = [{}]", values.join(", "));
        }
        text += "\n[search]\n";
        let budget = [
            self.budget.time.map(|time| ("time", duration::format(time))),
            self.budget.evaluations.map(|evaluations| ("evaluations", evaluations.to_string())),
            Some(("checkpoint_every", duration::format(self.checkpoint_every))),
        ];
        for (key, value) in self.settings().chain(budget.into_iter().flatten()) {
            let _ = writeln!(text, "{key} = {}", literal(value));
        }
        for (name, Definition { priority, hold, parameters }) in &self.definitions {
            let _ =
                write!(text, "\n[policies.{}]\npriority = {}\n", quoted(name), quoted(priority));
            if let Some(hold) = hold {
                let _ = writeln!(text, "hold = {}", quoted(hold));
            }
            for (parameter, value) in parameters {
                let _ = writeln!(text, "parameters.{} = {}", quoted(parameter), literal(value));
            }
        }
        text
    }
}
