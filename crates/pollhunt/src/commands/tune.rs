//! `pollhunt tune`.

use std::cell::Cell;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use pollhunt_logs::csv_text;
use pollhunt_report::{Plot, Series, Style};
use pollhunt_search::internal::{Range, Trial, Tuned, Tuning};
use pollhunt_sim::Rational;
use pollhunt_sim::internal::pretty;
use serde_json::json;

use super::Format;
use crate::Exit;
use crate::config::ExperimentArgs;
use crate::results::{CONFIG, Folder, Manifest, WORST, keep_old_default};
use crate::runner::Progress;
use crate::signals::Stop;
use crate::table::{self, Table, short_exact};

const DEFAULT_TIME: Duration = Duration::from_secs(20);
const CAVEAT: &str = "This ratio is the worst found, not a proved bound.";

/// Look for the parameters of a policy that have the smallest worst case
///
/// The budget is for the whole run, and defaults to 20 s. It writes curve.csv, curve.svg and the
/// worst.json of the chosen parameters.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pollhunt tune --policy delayed-spt --queues 1 --gamma 4 --theta 0 --vary alpha=0..1 --out tuned"
)]
pub struct Args {
    /// A key of the policy and its range; repeat it for several
    #[arg(long, required = true, value_name = "KEY=LOW..HIGH", value_parser = parse_range)]
    vary: Vec<Range>,
    /// The results folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    experiment: ExperimentArgs,
}

fn parse_range(text: &str) -> Result<Range> {
    let parts = text.split_once('=').and_then(|(key, range)| Some((key, range.split_once("..")?)));
    let (key, (low, high)) = parts.context("write it as KEY=LOW..HIGH, such as alpha=0..1")?;
    let range = Range { key: key.trim().to_owned(), low: low.parse()?, high: high.parse()? };
    ensure!(range.low < range.high, "the low end must be below the high end");
    Ok(range)
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let mut experiment = self.experiment.experiment(DEFAULT_TIME)?;
        keep_old_default(&self.out, &mut experiment)?;
        let cells = experiment.cell_count();
        ensure!(cells == 1, "tune takes one policy and one class, but this grid has {cells} cells");
        let (cell, budget) = (experiment.cell(0), experiment.budget);
        for (index, Range { key, low, high }) in self.vary.iter().enumerate() {
            ensure!(
                self.vary[..index].iter().all(|earlier| earlier.key != *key),
                "--vary: `{key}` is given twice"
            );
            for end in [low, high] {
                cell.policy.with_key(key, &end.to_string()).context("--vary")?;
            }
        }
        let stop = Stop::on_signals()?;
        let ranges: Vec<String> = self
            .vary
            .iter()
            .map(|Range { key, low, high }| format!("{key}={low}..{high}"))
            .collect();
        let fixed = [("cell", cell.to_string()), ("vary", ranges.join(" "))]
            .into_iter()
            .chain(experiment.settings());
        let folder = Folder::claim(&self.out, &Manifest::new("tune", fixed))?;
        folder.write(CONFIG, experiment.to_toml())?;

        let (began, progress, counted) = (Instant::now(), Progress::new(1), Cell::new(0));
        let tracker = progress.track(0, format!("tuning {cell}"));
        let tuning = Tuning {
            policy: cell.policy,
            ranges: &self.vary,
            class: &cell.class,
            benchmark: cell.benchmark,
            options: &experiment.options,
            evaluations: budget.most_evaluations(),
        };
        let tuned = tuning.run(
            &|| stop.is_set() || budget.is_spent(began.elapsed(), 0),
            &|leader, spent| {
                tracker.update(
                    budget.share(began.elapsed(), spent),
                    spent - counted.replace(spent),
                    Some(&leader.ratio),
                );
            },
        )?;
        drop(tracker);
        drop(progress);

        let (certificate, ratio) = (&tuned.certificate, &tuned.certificate.ratio);
        let json = json!({
            "policy": certificate.policy,
            "ratio": ratio,
            "ratio_decimal": ratio.to_f64_down(),
            "note": CAVEAT,
            "evaluations": tuned.evaluations,
            "certificate": WORST,
        });
        folder.write(WORST, certificate.to_json())?;
        folder.write("tuned.json", pretty(&json))?;
        folder.write("curve.csv", self.curve_csv(&tuned)?)?;
        folder.write("curve.svg", self.plot(&tuned, &cell.to_string()).svg())?;
        self.format.print(|| json, || text(&tuned))?;
        Ok(stop.exit())
    }

    fn curve_csv(&self, tuned: &Tuned) -> Result<Vec<u8>> {
        let keys = self.vary.iter().map(|range| range.key.as_str());
        let headings: Vec<&str> =
            keys.chain(["policy", "ratio", "ratio_decimal", "evaluations"]).collect();
        let row = |trial: &Trial| {
            let Trial { values, policy, ratio, evaluations, .. } = trial;
            let policy = csv_text(&policy.to_string()).into_owned();
            let rest = [
                policy,
                ratio.to_string(),
                ratio.to_f64_down().to_string(),
                evaluations.to_string(),
            ];
            values.iter().map(Rational::to_string).chain(rest).collect()
        };
        table::csv(&headings, tuned.trials.iter().map(row))
    }

    fn plot(&self, tuned: &Tuned, cell: &str) -> Plot {
        let series = |(axis, range): (usize, &Range)| Series {
            name: format!("worst found, by {}", range.key),
            points: tuned
                .trials
                .iter()
                .map(|trial| (trial.values[axis].to_f64(), trial.ratio.to_f64()))
                .collect(),
            style: if self.vary.len() == 1 { Style::Line } else { Style::Points },
        };
        Plot {
            title: cell.to_owned(),
            x_label: self
                .vary
                .iter()
                .map(|range| range.key.as_str())
                .collect::<Vec<_>>()
                .join(", "),
            y_label: "worst ratio found".into(),
            log_x: false,
            log_y: false,
            series: self.vary.iter().enumerate().map(series).collect(),
        }
    }
}

fn text(tuned: &Tuned) -> String {
    let mut table = Table::new(&["policy", ">worst found", ">longest search", ""]);
    let chosen = &tuned.certificate;
    for Trial { policy, ratio, evaluations, .. } in &tuned.trials {
        let mark = if policy.to_string() == chosen.policy { "chosen" } else { "" };
        table.row(&[policy, &ratio.decimal_down(4), evaluations, &mark]);
    }
    let (policy, ratio) = (crate::console::printable(&chosen.policy), &chosen.ratio);
    format!("{table}\n{policy}: {} ({}). {CAVEAT}\n", ratio.decimal_down(4), short_exact(ratio))
}
