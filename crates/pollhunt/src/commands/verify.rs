//! `pollhunt verify`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use pollhunt_experiment::internal::{JsonKind, is_evidence, json_files, parse_duration};
use pollhunt_game::Strategy;
use pollhunt_sim::{Certificate, Effort, Optimality, Rational};
use rayon::prelude::*;
use serde::Serialize;

use super::Format;
use crate::table::Table;
use crate::{Exit, console, files};

/// Recheck certificates and strategies, trusting nothing in them
///
/// Exit status 1 means that a claim is false, and 2 that a file could not be read.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pollhunt verify out")]
pub struct Args {
    /// Files, or folders to look through; `-` is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How long to spend on each file's claim that its offline schedule is optimal
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = parse_duration)]
    time: Duration,
    #[command(flatten)]
    format: Format,
}

struct Verdict {
    exit: Exit,
    /// The ratio, or the lower bound of a strategy, if it holds.
    ratio: Option<Rational>,
    reason: String,
}

impl Verdict {
    fn holds(ratio: Rational, reason: &str) -> Self {
        Self { exit: Exit::Done, ratio: Some(ratio), reason: reason.into() }
    }

    fn fails(exit: Exit, reason: String) -> Self {
        Self { exit, ratio: None, reason }
    }
}

#[derive(Serialize)]
struct Output<'a> {
    valid: bool,
    files: Vec<File<'a>>,
}

#[derive(Serialize)]
struct File<'a> {
    path: &'a str,
    valid: bool,
    reason: &'a str,
    ratio: &'a Option<Rational>,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let mut verdicts: Vec<(String, Verdict)> = Vec::new();
        for path in &self.paths {
            let is_folder = path.is_dir();
            let paths = if is_folder { json_files(path)? } else { vec![path.clone()] };
            let judge = |path: &PathBuf| {
                let is_expected = !is_folder || is_evidence(path);
                let unreadable = |error| Some(Verdict::fails(Exit::BadInput, format!("{error:#}")));
                Some((
                    path.display().to_string(),
                    self.judge(path, is_expected).unwrap_or_else(unreadable)?,
                ))
            };
            let found: Vec<_> = paths.par_iter().filter_map(judge).collect();
            ensure!(!found.is_empty(), "{} holds no certificate or strategy", path.display());
            verdicts.extend(found);
        }
        let exit = verdicts.iter().map(|(_, verdict)| verdict.exit).max().unwrap_or(Exit::Done);
        let files = verdicts.iter().map(|(path, Verdict { exit, ratio, reason })| File {
            path,
            valid: *exit == Exit::Done,
            reason,
            ratio,
        });
        let output = Output { valid: exit == Exit::Done, files: files.collect() };
        self.format.print(&output, |_| text(&verdicts))?;
        for (path, Verdict { exit, reason, .. }) in &verdicts {
            match exit {
                Exit::CheckFailed => console::error(format_args!("{path}: {reason}")),
                Exit::BadInput => console::error(reason),
                _ => {}
            }
        }
        Ok(exit)
    }

    /// `None` for some other JSON file that a folder happens to hold.
    fn judge(&self, path: &Path, is_expected: bool) -> Result<Option<Verdict>> {
        let text = files::read_text(path)?;
        let judge = || match JsonKind::of(&text)? {
            JsonKind::Strategy => judge_strategy(&text).map(Some),
            JsonKind::Certificate => self.judge_certificate(&text).map(Some),
            JsonKind::Other => {
                ensure!(!is_expected, "this is neither a certificate nor a strategy");
                Ok(None)
            }
        };
        judge().with_context(|| files::name(path))
    }

    fn judge_certificate(&self, text: &str) -> Result<Verdict> {
        let certificate = Certificate::from_json(text)?;
        let policy = certificate.policy_spec()?;
        let reason = match certificate.verify(&policy, &Effort::default().time(self.time)) {
            Ok(Optimality::Proved) => "the ratio is exact, and the offline cost optimal",
            Ok(Optimality::NotClaimed) => "the ratio is exact against the offline schedule given",
            Ok(Optimality::Unconfirmed) => {
                "the ratio is exact against the offline schedule given, but its claim to be optimal \
                 could not be rechecked in the time given (--time)"
            }
            Err(rejection) => return Ok(Verdict::fails(Exit::CheckFailed, rejection.to_string())),
        };
        Ok(Verdict::holds(certificate.ratio, reason))
    }
}

fn judge_strategy(text: &str) -> Result<Verdict> {
    let strategy = Strategy::from_json(text)?;
    Ok(match strategy.verify() {
        Ok(()) => Verdict::holds(
            strategy.lower_bound,
            "the strategy forces this on every deterministic policy",
        ),
        Err(reason) => Verdict::fails(Exit::CheckFailed, reason),
    })
}

fn text(verdicts: &[(String, Verdict)]) -> String {
    let mut table = Table::new(&["result", ">ratio", "file", "reason"]);
    for (path, Verdict { exit, ratio, reason }) in verdicts {
        let result = match exit {
            Exit::Done => "valid",
            Exit::CheckFailed => "INVALID",
            _ => "UNREADABLE",
        };
        table.row(&[
            &result,
            &ratio.as_ref().map(|ratio| ratio.decimal_down(4)).unwrap_or_default(),
            path,
            reason,
        ]);
    }
    let valid = verdicts.iter().filter(|(_, verdict)| verdict.exit == Exit::Done).count();
    format!("{table}\n{valid} of {} valid\n", verdicts.len())
}
