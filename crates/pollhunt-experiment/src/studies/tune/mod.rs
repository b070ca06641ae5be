//! The parameters of a policy whose worst case is smallest.

mod checkpoints;
mod curve;

use std::path::Path;
use std::str::FromStr;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use pollhunt_family::{CheckedFamily, Family};
use pollhunt_search::internal::{self as search, Range, Tuning};
use pollhunt_sim::internal::{pretty, visible};
use pollhunt_sim::{Bound, Certificate, Checked, Effort, Rational, Watch};
use serde::Serialize;

use self::checkpoints::{Checkpoints, TuningCheckpoint};
use crate::run::Stage;
use crate::store::{FAMILY, Folder, Manifest, TUNED, WORST, checkpoint, keep_old_default};
use crate::{Error, Experiment, Runner, files};

const DEFAULT_TIME: Duration = Duration::from_secs(20);
const CAVEAT: &str = "This ratio is the worst found, not a proved bound.";

/// A key of a policy and the values to try, written `KEY=LOW..HIGH`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Vary(Range);

impl Vary {
    /// The values of `key` from `low` to `high`.
    pub fn new(key: &str, low: Rational, high: Rational) -> Result<Self, Error> {
        if low >= high {
            return Err(Error::Invalid("the low end must be below the high end".into()));
        }
        Ok(Self(Range { key: key.to_owned(), low, high }))
    }
}

impl FromStr for Vary {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parts =
            text.split_once('=').and_then(|(key, range)| Some((key, range.split_once("..")?)));
        let (key, (low, high)) = parts.context("write it as KEY=LOW..HIGH, such as alpha=0..1")?;
        Self::new(key.trim(), low.parse()?, high.parse()?)
    }
}

/// The parameters that tuning chose.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tuned {
    /// The policy with those parameters.
    pub policy: String,
    /// The worst ratio found for it, which is no proved bound.
    pub ratio: Rational,
    /// The same, rounded down.
    pub ratio_decimal: f64,
    /// That caveat, in words.
    pub note: String,
    /// The evaluations of the whole run.
    pub evaluations: u64,
    /// The path within the results folder of the ratio's certificate.
    pub certificate: String,
    /// The proved limit of a family, if that is higher. It is no bound from above either.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<Bound>,
    /// The path of that family.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub family: Option<String>,
    /// Every setting tried, in order of value.
    #[serde(skip)]
    pub trials: Vec<Trial>,
}

/// One setting that tuning tried.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Trial {
    /// The policy with that setting, as it is safe to show.
    pub policy: String,
    /// The worst ratio found for it.
    pub ratio: Rational,
    /// The highest limit of a family, if that is higher. Tuning minimises the higher of the two.
    pub limit: Option<Rational>,
    /// The longest search that it faced.
    pub evaluations: u64,
    /// Whether tuning chose it.
    pub is_chosen: bool,
}

impl Runner<'_> {
    /// Tunes the policy of a one-cell experiment, as `pollhunt tune` does. The budget is for the
    /// whole run, and is 20 s if the experiment has none. It goes on from whatever `out` holds, also
    /// with a larger budget.
    ///
    /// ```
    /// use pollhunt_experiment::{Config, Runner};
    ///
    /// let config = "problem = { policy = 'delayed-spt', queues = 1, gamma = 4, theta = 0 }";
    /// let experiment = Config::parse("example", config)?.set("evaluations", [20_000])?.resolve()?;
    /// let tuned = Runner::new().tune(&experiment, &["alpha=0..1".parse()?], tempfile::tempdir()?)?;
    /// assert!(tuned.trials.len() > 1 && tuned.policy.starts_with("delayed-spt:alpha="));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn tune(
        &self,
        experiment: &Experiment,
        vary: &[Vary],
        out: impl AsRef<Path>,
    ) -> Result<Tuned, Error> {
        let mut experiment = experiment.with_default_time(DEFAULT_TIME);
        experiment.supply(&self.code)?;
        keep_old_default(out.as_ref(), &mut experiment, self.observer)?;
        let ranges: Vec<Range> = vary.iter().map(|vary| vary.0.clone()).collect();
        check(&experiment, &ranges)?;
        let cell = experiment.cell(0).to_string();
        let spelt = |Range { key, low, high }: &Range| format!("{key}={low}..{high}");
        let spelt = ranges.iter().map(spelt).collect::<Vec<_>>().join(" ");
        let fixed =
            [("cell", cell.clone()), ("vary", spelt)].into_iter().chain(experiment.settings());
        let (manifest, may_follow) = (Manifest::new("tune", fixed), Experiment::check_extends);
        let folder =
            Folder::claim_grid(out.as_ref(), &manifest, &experiment, may_follow, self.observer)?;
        self.warn_of_names(&experiment);

        let earlier = self.earlier_choice(&folder.path().join(WORST), &experiment);
        if earlier.is_none() {
            crate::store::answers::set_aside(&folder.path().join(WORST), self.observer)?;
        }
        let search::Tuned { trials, certificate, family, evaluations } =
            self.try_values(&experiment, &ranges, folder.path(), earlier.as_ref())?;
        let certificate = certificate.certificate();
        let chosen = certificate.policy_spec()?.canonical();
        let family_path = folder.path().join(FAMILY);
        let family = [self.earlier_family(&family_path, certificate), family].into_iter().flatten();
        let family = family.max_by_key(CheckedFamily::limit);
        let trial = |trial: &search::Trial| Trial {
            policy: trial.policy.label(),
            ratio: trial.ratio.clone(),
            limit: trial.limit().cloned(),
            evaluations: trial.evaluations,
            is_chosen: trial.policy.canonical() == chosen,
        };
        let tuned = Tuned {
            policy: certificate.policy.clone(),
            ratio: certificate.ratio.clone(),
            ratio_decimal: certificate.ratio.to_f64_down(),
            note: experiment.cell(0).remark().map_or(CAVEAT.into(), |it| format!("{CAVEAT} {it}.")),
            evaluations,
            certificate: WORST.into(),
            limit: family.as_ref().and_then(CheckedFamily::limit),
            family: family.as_ref().map(|_| FAMILY.into()),
            trials: trials.iter().map(trial).collect(),
        };
        family.iter().try_for_each(|family| folder.write(FAMILY, family.family().to_json()))?;
        // In this order, a kill between the two never leaves a ratio that the certificate lacks.
        let mut texts = [(WORST, certificate.to_json()), (TUNED, pretty(&tuned))];
        if earlier.is_some_and(|earlier| earlier.ratio > tuned.ratio) {
            texts.reverse();
        }
        texts.into_iter().try_for_each(|(name, text)| folder.write(name, text))?;
        if family.is_none() && family_path.exists() {
            std::fs::remove_file(&family_path)
                .with_context(|| family_path.display().to_string())?;
        }
        folder.write("curve.csv", curve::table(&ranges, &trials)?)?;
        let plot = curve::plot(&ranges, &trials, &visible(&cell));
        folder.write("curve.svg", plot.svg())?;
        folder.write("curve.tex", plot.tikz())?;
        Ok(tuned)
    }

    fn earlier_choice(&self, path: &Path, experiment: &Experiment) -> Option<Checked> {
        let read = || -> Result<Checked> {
            let mut certificate = Certificate::from_json(&files::read_text(path, self.observer)?)?;
            certificate.supply(&experiment.formulas)?;
            Ok(Checked::by_name(certificate, &Effort::default().work(0))?)
        };
        let warn = |error: &_| {
            self.observer
                .warning(&format!("{}: {error:#}; it will be written anew", path.display()))
        };
        path.exists().then(read)?.inspect_err(warn).ok()
    }

    /// That of an earlier run, if it is about the setting of `chosen` and passes its ratio.
    fn earlier_family(&self, path: &Path, chosen: &Certificate) -> Option<CheckedFamily> {
        let family = Family::from_json(&files::read_text(path, self.observer).ok()?).ok()?;
        let is_chosen = family.policy.to_string() == chosen.policy && family.class == chosen.class;
        let checked = is_chosen.then(|| CheckedFamily::new(family).ok()).flatten();
        checked.filter(|checked| checked.limit() > Some(Bound::Finite(chosen.ratio.clone())))
    }

    fn try_values(
        &self,
        experiment: &Experiment,
        ranges: &[Range],
        folder: &Path,
        earlier: Option<&Checked>,
    ) -> Result<search::Tuned> {
        let cell = experiment.cell(0);
        let saved: Option<TuningCheckpoint> = checkpoint::load(folder, self.observer)?;
        let (spent, saved) = saved.map(|saved| (saved.spent, saved.tuning)).unzip();
        let stage = Stage::new(self.observer, 1);
        let tracker = stage.track(0, format!("tuning {cell}"));
        let keeper =
            Checkpoints::new(folder, experiment.checkpoint_every, spent.unwrap_or_default());
        let halt = || self.is_stopped() || experiment.budget.is_spent(keeper.spent(), 0);
        // The evaluations that the tracker knows of, once it knows of any.
        let counted = AtomicU64::new(u64::MAX);
        let show = |(least, evaluations): (Rational, u64)| {
            let more = evaluations.saturating_sub(counted.swap(evaluations, Ordering::Relaxed));
            tracker.update(
                experiment.budget.share(keeper.spent(), evaluations),
                more,
                Some(&least),
            );
        };
        let tuning = Tuning {
            policy: cell.policy,
            ranges,
            class: &cell.class,
            baseline: &cell.baseline,
            options: &experiment.options,
            evaluations: experiment.budget.most_evaluations(),
            earlier,
        };
        Ok(tuning.run(saved, &keeper, Watch { halt: &halt, tell: Some(&show) })?)
    }
}

fn check(experiment: &Experiment, ranges: &[Range]) -> Result<()> {
    let cells = experiment.cell_count();
    ensure!(cells == 1, "tune takes one policy and one class, but this grid has {cells} cells");
    ensure!(!ranges.is_empty(), "tune needs a key to vary");
    for (index, Range { key, low, high }) in ranges.iter().enumerate() {
        let is_new = ranges[..index].iter().all(|earlier| earlier.key != *key);
        ensure!(is_new, "--vary: `{key}` is given twice");
        for end in [low, high] {
            experiment.cell(0).policy.with_key(key, &end.to_string()).context("--vary")?;
        }
    }
    Ok(())
}
