//! `pollhunt verify`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use pollhunt_experiment::internal::{Verification, parse_duration};
use pollhunt_experiment::{FileVerdict, Runner, Verdict};
use pollhunt_sim::Optimality;

use super::Format;
use crate::progress::Terminal;
use crate::table::{Overflow, Table};
use crate::{Exit, console, files};

/// Recheck certificates and other result files, by recomputing everything that they claim
///
/// Exit status 1 means that a claim is false, and 2 that a file is malformed. A file that cannot be
/// judged, such as one about your own Rust or Python code, is "not checked". That gives 2 if it is
/// named on its own, or if nothing in its folder is checked.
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

impl Args {
    pub fn run(self) -> Result<Exit> {
        let terminal = Terminal::default();
        let runner = Runner::new().observed_by(&terminal);
        let mut found = Verification::default();
        for path in &self.paths {
            let verdicts = if path == Path::new("-") {
                let mut verdict =
                    runner.verify_text(&files::name(path), &files::read_text(path)?, self.time);
                verdict.path = "-".into();
                vec![verdict]
            } else {
                runner.verify(path, self.time)?
            };
            found.add(verdicts);
        }
        self.format.print(&found, text)?;
        found.faults.iter().for_each(|(_, message)| console::error(message));
        let exit = |(result, _): &(Verdict, _)| match result {
            Verdict::Invalid => Exit::CheckFailed,
            _ => Exit::BadInput,
        };
        Ok(found.faults.iter().map(exit).max().unwrap_or(Exit::Done))
    }
}

/// A row for each file.
pub fn table(files: &[FileVerdict]) -> Table {
    let mut table = Table::of_names(&["file", "result", ">ratio", "offline", ""])
        .overflow("", Overflow::Below(""));
    for FileVerdict { path, result, ratio, reason, formula, rival, remark, optimality, .. } in files
    {
        let is_fault = *result > Verdict::NotChecked;
        let word = if is_fault { result.to_string().to_uppercase() } else { result.to_string() };
        let ratio = ratio.as_ref().map(|ratio| ratio.decimal_down(4)).unwrap_or_default();
        let (offline, needs_reason) = match optimality {
            Some(_) if rival.is_some() => ("the rival's", false),
            Some(Optimality::Proved) => ("optimal", false),
            Some(Optimality::NotClaimed) => ("best found", false),
            Some(Optimality::Unconfirmed) => ("best found", true),
            None => ("", true),
        };
        let formula = formula.as_ref().map(|name| format!("for the policy {name}"));
        let rival = rival.as_ref().map(|name| format!("against the policy {name}"));
        let remarks = [formula, rival, needs_reason.then(|| reason.clone()), remark.clone()];
        let remarks: Vec<_> = remarks.into_iter().flatten().collect();
        table.row(&[path, &word, &ratio, &offline, &remarks.join("; ")]);
    }
    table
}

fn text(Verification { files, not_checked, .. }: &Verification) -> String {
    let valid = files.iter().filter(|file| file.valid).count();
    let rest =
        if *not_checked > 0 { format!(", {not_checked} not checked") } else { String::new() };
    format!("{}\n{valid} of {} valid{rest}\n", table(files), files.len())
}
