//! What Python may ask for. Each request comes as a dict, and is answered in JSON.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use pollhunt::views::solve_in_view;
use pollhunt::views::{Table, proof_table, summary_table, tuning_table, verdict_table};
use pollhunt_experiment::internal::{
    self as experiment, ExportFormat, Input, InputOrFamily, Verification, known_formulas,
    parse_duration,
};
use pollhunt_experiment::{Config, Experiment, Merged, Observer, SearchOptions, Vary};
use pollhunt_sim::internal::simulate_until;
use pollhunt_sim::{Certificate, Class, PolicySpec, Schedule, Scope, Solution};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::means::Means;
use crate::source::Source;

/// As long as `export` gives a claim of optimality by default.
const RECHECK_TIME: Duration = Duration::from_secs(10);
const LISTEN_EVERY: Duration = Duration::from_millis(50);

pub trait Request: Send + Sync {
    fn carry_out(&self, means: &mut Means) -> Result<Value>;
}

pub fn request(command: &str, arguments: &Bound<PyAny>) -> PyResult<Box<dyn Request>> {
    Ok(match command {
        "simulate" => Box::new(arguments.extract::<Simulate>()?),
        "solve" => Box::new(arguments.extract::<Solve>()?),
        "search" => Box::new(arguments.extract::<Search>()?),
        "tune" => Box::new(arguments.extract::<Tune>()?),
        "prove" => Box::new(arguments.extract::<Prove>()?),
        "certify" => Box::new(arguments.extract::<Certify>()?),
        "verify" => Box::new(arguments.extract::<Verify>()?),
        "open" => Box::new(arguments.extract::<Open>()?),
        "merge" => Box::new(arguments.extract::<Merge>()?),
        "export" => Box::new(arguments.extract::<Export>()?),
        "read" => Box::new(arguments.extract::<Read>()?),
        _ => return Err(PyValueError::new_err(format!("there is no command {command}"))),
    })
}

fn table(table: &Table) -> Value {
    let (rows, is_number) = table.cells();
    json!({"text": table.to_string(), "rows": rows, "is_number": is_number})
}

fn parsed<T: FromStr<Err = pollhunt_sim::Error>>(
    text: &Option<String>,
    key: &'static str,
) -> Result<Option<T>> {
    text.as_deref().map(str::parse).transpose().context(key)
}

impl Means<'_> {
    fn read(&self, source: &Source) -> Result<InputOrFamily> {
        let mut input = source.read(&self.formulas, self.outbox)?;
        input.supply(&self.formulas).with_context(|| source.name.clone())?;
        Ok(input)
    }

    fn read_instance(&self, source: &Source) -> Result<Input> {
        self.read(source)?.into_input(&source.name)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Simulate {
    source: Source,
    policy: String,
    objective: Option<String>,
}

impl Request for Simulate {
    fn carry_out(&self, means: &mut Means) -> Result<Value> {
        let input = means.read_instance(&self.source)?;
        let objective = input.objective(parsed(&self.objective, "objective")?);
        let own = input.certificate().and_then(|certificate| certificate.policy_spec().ok());
        let rival = input.certificate().and_then(|certificate| certificate.baseline.rival());
        let formulas = known_formulas(rival.into_iter().chain(&own), &means.formulas);
        let policy = PolicySpec::parse_with(&self.policy, &formulas)?;
        policy.misleading_name().iter().for_each(|warning| means.outbox.warning(warning));
        // It runs on the caller's thread, where Python handles a signal only when it is asked to.
        let (last, raised) = (Mutex::new(Instant::now()), OnceLock::new());
        let listen = || {
            let mut last = last.lock().expect("no holder panics");
            if last.elapsed() >= LISTEN_EVERY {
                *last = Instant::now();
                let _ = Python::attach(|py| py.check_signals()).map_err(|error| raised.set(error));
            }
            raised.get().is_some()
        };
        let outcome = simulate_until(input.instance(), &policy, &listen);
        raised.into_inner().map_or(Ok(()), Err)?;
        let Schedule { cost, runs, setups, .. } = outcome
            .inspect_err(|_| means.blame(input.instance()))
            .with_context(|| format!("{}: running {policy}", self.source.name))?;
        let cost = cost - objective.discount(input.instance());
        Ok(
            json!({"policy": policy.to_string(), "objective": objective, "cost": cost, "setups": setups, "runs": runs}),
        )
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Solve {
    source: Source,
    benchmark: String,
    objective: Option<String>,
    time: String,
    megabytes: u32,
}

impl Request for Solve {
    fn carry_out(&self, means: &mut Means) -> Result<Value> {
        let (input, benchmark) = (means.read_instance(&self.source)?, self.benchmark.parse()?);
        let objective = input.objective(parsed(&self.objective, "objective")?);
        let Solution { cost, lower_bound, optimal, runs, .. } = solve_in_view(
            (input.instance(), benchmark, objective),
            (parse_duration(&self.time).context("time")?, self.megabytes),
            &|| means.runner.is_stopped(),
            &|share, _, message| means.outbox.news().progress = Some((share, message)),
        )
        .with_context(|| self.source.name.clone())?;
        Ok(
            json!({"objective": objective, "cost": cost, "lower_bound": lower_bound, "optimal": optimal, "runs": runs}),
        )
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Grid {
    config: Option<Source>,
    keys: BTreeMap<String, Vec<String>>,
}

impl Grid {
    fn experiment(&self, means: &Means) -> Result<Experiment> {
        let mut config = match &self.config {
            Some(file) => Config::parse(&file.name, &file.text(means.outbox)?)?,
            None => Config::new(),
        };
        for (key, texts) in &self.keys {
            config = config.set(key, texts)?;
        }
        Ok(config.define_formulas(means.formulas.clone()).resolve()?)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Search {
    grid: Grid,
    out: PathBuf,
    shard: String,
    start: Option<Source>,
}

impl Request for Search {
    fn carry_out(&self, means: &mut Means) -> Result<Value> {
        let (experiment, mut options) = (self.grid.experiment(means)?, SearchOptions::default());
        options.shard = self.shard.parse().context("shard")?;
        if let Some(start) = &self.start {
            options.start = Some(means.read(start)?.to_start(&start.name)?);
        }
        let summary = means.runner.search_with(&experiment, &self.out, &options)?;
        Ok(json!({"cells": summary.cells, "table": table(&summary_table(&summary))}))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Tune {
    grid: Grid,
    out: PathBuf,
    vary: Vec<String>,
}

impl Request for Tune {
    fn carry_out(&self, means: &mut Means) -> Result<Value> {
        let vary =
            self.vary.iter().map(|text| text.parse().with_context(|| format!("vary: {text}")));
        let vary: Vec<Vary> = vary.collect::<Result<_>>()?;
        let tuned = means.runner.tune(&self.grid.experiment(means)?, &vary, &self.out)?;
        Ok(json!({"tuned": tuned, "trials": tuned.trials, "table": table(&tuning_table(&tuned))}))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Prove {
    policy: String,
    queues: usize,
    gamma: String,
    theta: String,
    omega: String,
    weights: String,
    sigma: String,
    objective: String,
    benchmark: String,
    jobs: usize,
    time: Option<String>,
    out: PathBuf,
}

impl Request for Prove {
    fn carry_out(&self, means: &mut Means) -> Result<Value> {
        let policy = PolicySpec::parse_with(&self.policy, &means.formulas)?;
        let (gamma, theta) =
            (self.gamma.parse().context("gamma")?, self.theta.parse().context("theta")?);
        let mut class = Scope::from(Class { queues: self.queues, gamma, theta });
        class.omega = self.omega.parse().context("omega")?;
        class.weights = self.weights.parse()?;
        class.sigma = self.sigma.parse().context("sigma")?;
        class.objective = self.objective.parse()?;
        let benchmark = self.benchmark.parse()?;
        let mut request = pollhunt_experiment::Prove::new(policy, class, benchmark, self.jobs);
        request.time = self.time.as_deref().map(parse_duration).transpose().context("time")?;
        let proved = means.runner.prove(&request, &self.out)?;
        Ok(
            json!({"rows": proved.rows, "remark": proved.remark, "table": table(&proof_table(&proved))}),
        )
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Certify {
    source: Source,
    out: PathBuf,
    policy: Option<String>,
    benchmark: Option<String>,
    rival: Option<String>,
    theta: Option<String>,
    gamma: Option<String>,
    omega: Option<String>,
    weights: Option<String>,
    sigma: Option<String>,
    objective: Option<String>,
    queues: Option<usize>,
    members: Vec<u64>,
    time: Option<String>,
}

impl Request for Certify {
    fn carry_out(&self, means: &mut Means) -> Result<Value> {
        let certify = experiment::Certify {
            name: &self.source.name,
            policy: self.policy.as_deref(),
            benchmark: self.benchmark.as_deref().map(str::parse).transpose()?,
            rival: self.rival.as_deref(),
            theta: self.theta.as_deref(),
            gamma: self.gamma.as_deref(),
            omega: self.omega.as_deref(),
            weights: parsed(&self.weights, "weights")?,
            sigma: parsed(&self.sigma, "sigma")?,
            objective: parsed(&self.objective, "objective")?,
            queues: self.queues,
            formulas: &means.formulas,
            members: &self.members,
            time: self.time.as_deref().map(parse_duration).transpose().context("time")?,
            out: &self.out,
        };
        if let Some(folder) = self.source.path.as_ref().filter(|path| path.is_dir()) {
            return Ok(json!(certify.results(&means.runner, folder)?));
        }
        let input = means.read(&self.source)?;
        let found = certify.file(&means.runner, &input);
        if let (Err(_), InputOrFamily::Input(input)) = (&found, &input) {
            means.blame(input.instance());
        }
        Ok(json!(found?))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Verify {
    sources: Vec<Source>,
    time: String,
}

impl Request for Verify {
    fn carry_out(&self, Means { runner, .. }: &mut Means) -> Result<Value> {
        let (time, mut found) =
            (parse_duration(&self.time).context("time")?, Verification::default());
        for source in &self.sources {
            match &source.path {
                Some(path) => found.add(runner.verify(path, time)?),
                None => found.add(vec![runner.verify_text(&source.name, &source.text, time)]),
            }
        }
        let faults: Vec<_> = found.faults.iter().map(|(_, message)| message).collect();
        Ok(json!({"found": found, "faults": faults, "table": table(&verdict_table(&found.files))}))
    }
}

fn gathered(Merged { summary, missing, rejected, .. }: Merged, observer: &dyn Observer) -> Value {
    rejected.iter().for_each(|why| observer.warning(&format!("left out: {why}")));
    let table = table(&summary_table(&summary));
    json!({"cells": summary.cells, "missing": missing, "rejected": rejected, "table": table})
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Open {
    folder: PathBuf,
}

impl Request for Open {
    fn carry_out(&self, means: &mut Means) -> Result<Value> {
        Ok(gathered(means.runner.open(&self.folder)?, means.outbox))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Merge {
    folders: Vec<PathBuf>,
    out: PathBuf,
}

impl Request for Merge {
    fn carry_out(&self, means: &mut Means) -> Result<Value> {
        Ok(gathered(means.runner.merge(&self.folders, &self.out)?, means.outbox))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Export {
    source: Source,
    format: String,
    n: Option<u64>,
    has_title: bool,
}

impl Request for Export {
    fn carry_out(&self, means: &mut Means) -> Result<Value> {
        let format = match self.format.as_str() {
            "svg" => ExportFormat::Svg,
            "tikz" => ExportFormat::Tikz,
            "latex" => ExportFormat::Latex,
            "proposition" => ExportFormat::Proposition,
            "json" => ExportFormat::Json,
            other => bail!("there is no format {other}"),
        };
        let (name, title) = (&self.source.name, self.has_title.then_some(""));
        let export = experiment::Export {
            name,
            format,
            title,
            n: self.n,
            time: RECHECK_TIME,
            observer: means.outbox,
        };
        Ok(export.of(means.read(&self.source)?)?.into())
    }
}

/// A certificate or family as pollhunt would have written it, however it was saved.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Read {
    source: Source,
}

impl Request for Read {
    fn carry_out(&self, means: &mut Means) -> Result<Value> {
        let text = match means.read(&self.source)? {
            InputOrFamily::Family(family) => Some(family.to_json()),
            InputOrFamily::Curve(file) => Some(file.to_json()),
            InputOrFamily::Input(input) => input.certificate().map(Certificate::to_json),
        };
        let name = &self.source.name;
        Ok(text
            .with_context(|| format!("{name}: this is neither a certificate nor a family"))?
            .into())
    }
}
