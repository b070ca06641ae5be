//! Gathers a folder's results into `report.html`.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use pollhunt_family::{CheckedFamily, Family, Parameter};
use pollhunt_report::{Finding, KnownBound, Page};
use pollhunt_search::internal::recheck_effort;
use pollhunt_sim::internal::visible;
use pollhunt_sim::{Bound, Checked, Halt, Unchecked};
use pollhunt_theory::{ProvedBound, known_bounds_against};
use rayon::prelude::*;
use serde::Serialize;

use super::cell_folder::CellFolder;
use super::proofs::Proofs;
use super::rows::{Row, Rows};
use super::{RAW, WORST};
use crate::verify::{Contents, Evidence};
use crate::{Cell, Observer, VERSION, files};

/// Cells past this many get a row but no figure, so that the page stays small.
const MOST_DETAILS: usize = 200;
/// A page written in haste begins no figure after this long, or of a certificate of more bytes.
const HASTY_TIME: Duration = Duration::from_millis(300);
const HASTY_BYTES: u64 = 1 << 20;

/// A report that was written.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Reported {
    /// The page's path.
    pub report: String,
    /// The certificates that failed their recheck and were left out, each with its path and why.
    pub rejected: Vec<String>,
}

/// The page of a search's grid. It keeps the figures, so that writing it again costs little.
#[derive(Default)]
pub struct GridPage {
    /// By cell: the row that each was drawn for, and the result.
    details: HashMap<usize, (Row, Finding)>,
    proofs: Proofs,
}

impl GridPage {
    /// `run_state` is shown if some cell is unfinished. Once `hurry` holds, it leaves out what is slow.
    pub fn write(
        &mut self,
        folder: &Path,
        rows: &Rows,
        run_state: &str,
        hurry: Halt,
        observer: &dyn Observer,
    ) -> Result<Reported> {
        let (began, is_hasty) = (Instant::now(), hurry());
        self.details.retain(|index, (drawn, _)| {
            rows.by_cell.get(index).is_some_and(|row| row.is_like(drawn))
        });
        let shown = rows.by_cell.iter().take(MOST_DETAILS);
        let undrawn: Vec<_> =
            shown.filter(|(index, _)| !self.details.contains_key(index)).collect();
        let drawn = undrawn.into_par_iter().filter_map(|(index, row)| {
            let cell = rows.experiment.cell(*index);
            let files = CellFolder::new(folder, &cell, observer);
            let is_large =
                || files.path().join(WORST).metadata().is_ok_and(|file| file.len() > HASTY_BYTES);
            let is_spared = is_hasty && (began.elapsed() > HASTY_TIME || is_large());
            (!is_spared).then(|| Some((*index, row, detail(&files, &cell, row).transpose()?)))?
        });
        let mut rejected = rows.rejected.clone();
        for (index, row, detail) in drawn.collect::<Vec<_>>() {
            match detail {
                Ok(finding) => drop(self.details.insert(index, (row.clone(), finding))),
                Err(error) => drop(rejected.insert(index, format!("{error:#}"))),
            }
        }

        self.proofs.refresh(folder, is_hasty.then_some(HASTY_BYTES), observer);
        let parameters = Parameter::ALL.into_iter().filter(|_| !is_hasty);
        let curves = parameters.flat_map(|parameter| rows.curves(folder, parameter, hurry));
        let curves: Vec<_> = curves.map(|(first, curve)| (first, Arc::new(curve))).collect();
        let mut page = empty_page(folder)?;
        for (index, row) in rows.by_cell.iter().filter(|(index, _)| !rejected.contains_key(index)) {
            let cell = rows.experiment.cell(*index);
            let summary = rows.summarise(&cell, row);
            let bound = |value: Option<Bound>, source: Option<String>| {
                Some(KnownBound { value: value?, source: source? })
            };
            let mut finding = match self.details.get(index) {
                Some((_, detail)) => detail.clone(),
                None => with_family(row.finding.clone(), &cell, row),
            };
            finding.conclusion = summary.conclusion;
            (finding.evaluations, finding.is_unfinished) = (row.evaluations, !row.finished);
            finding.known_lower = bound(summary.known_lower, summary.known_lower_source);
            finding.known_upper = bound(summary.known_upper, summary.known_upper_source);
            finding.advice = summary.advice;
            let own = curves.iter().filter(|(first, _)| first == index);
            finding.curves = own.map(|(_, curve)| curve.clone()).collect();
            let subject = (cell.policy, &cell.class, &cell.baseline);
            page.findings.push(self.proofs.beside(finding, subject));
        }
        page.waiting = rows.waiting().map(|cell| visible(&cell.to_string())).collect();
        page.rejected =
            rejected.keys().map(|index| rows.experiment.cell(*index).certificate_path()).collect();
        let families = rows.rejected_families.keys();
        page.rejected.extend(families.map(|index| rows.experiment.cell(*index).family_path()));
        let is_unfinished =
            !page.waiting.is_empty() || rows.by_cell.values().any(|row| !row.finished);
        page.run_state = is_unfinished.then(|| run_state.to_owned());
        let faults = rejected.into_values().chain(rows.rejected_families.values().cloned());
        let faults = faults.chain(self.proofs.list_on(&mut page, folder)).collect();
        write(folder, &page, faults)
    }
}

fn with_family(finding: Finding, cell: &Cell, row: &Row) -> Finding {
    row.family
        .iter()
        .fold(finding, |finding, family| finding.with_family(family, cell.family_path()))
}

fn detail(files: &CellFolder, cell: &Cell, row: &Row) -> Result<Option<Finding>> {
    let status = files.status().unwrap_or_default();
    let in_detail = |checked| {
        Finding::in_detail(&checked, cell.certificate_path(), &status.progress, &status.command)
    };
    Ok(files
        .read(WORST, recheck_effort)?
        .map(in_detail)
        .map(|finding| with_family(finding, cell, row)))
}

/// The page of any other folder of certificates.
pub fn write_loose(folder: &Path, observer: &dyn Observer) -> Result<Reported> {
    let (mut page, mut rejected) = (empty_page(folder)?, Vec::new());
    let mut proofs = Proofs::default();
    for path in Contents::of(folder)?.json.into_iter().filter(|path| !path.ends_with(RAW)) {
        let relative = path.strip_prefix(folder).unwrap_or(&path).display().to_string();
        let mut leave_out = |why: pollhunt_sim::Error| {
            observer.warning(&format!("{}: not checked, and left out: {why}", path.display()));
            page.not_checked.push(relative.clone());
        };
        let certificate = match Evidence::found(folder, &path, observer) {
            Ok(Some(Evidence::Certificate(certificate))) => *certificate,
            Ok(Some(Evidence::Family(family))) => {
                if let Err(why) = family.check_is_supplied() {
                    leave_out(why);
                    continue;
                }
                match family_finding(*family, &relative, page.findings.len() < MOST_DETAILS) {
                    Ok(finding) => page.findings.push(finding),
                    Err(why) => {
                        rejected.push(format!("{}: {why:#}", path.display()));
                        page.rejected.push(relative);
                    }
                }
                continue;
            }
            Ok(Some(Evidence::Proof(proof))) => {
                proofs.add(path, *proof, observer);
                continue;
            }
            Ok(_) => continue,
            Err(error) => {
                rejected.push(format!("{error:#}"));
                page.rejected.push(relative);
                continue;
            }
        };
        let effort = recheck_effort(&certificate.instance);
        match Checked::by_name(certificate, &effort) {
            Ok(checked) => page.findings.push(loose_finding(
                &checked,
                relative,
                page.findings.len() < MOST_DETAILS,
            )?),
            Err(Unchecked::OwnCode(why)) => leave_out(why),
            Err(why) => {
                rejected.push(format!("{}: {why}", path.display()));
                page.rejected.push(relative);
            }
        }
    }
    rejected.extend(proofs.list_on(&mut page, folder));
    let is_empty = page.findings.is_empty() && rejected.is_empty() && proofs.is_empty();
    ensure!(!is_empty, "{} holds no certificate to report", folder.display());
    write(folder, &page, rejected)
}

/// A family has the row of the best member that its recheck tried.
fn family_finding(family: Family, path: &str, in_detail: bool) -> Result<Finding> {
    let checked = CheckedFamily::new(family)?;
    let family = checked.family();
    let (n, _) = checked.best_member().context("its members are all too large to show")?;
    let member = family.as_stated(&family.member(n)?)?;
    Ok(loose_finding(&member, path.to_owned(), in_detail)?.with_family(&checked, path.to_owned()))
}

fn loose_finding(checked: &Checked, path: String, in_detail: bool) -> Result<Finding> {
    let certificate = checked.certificate();
    let bounds = known_bounds_against(
        &certificate.policy_spec()?,
        &certificate.class,
        &certificate.baseline,
    );
    let command = ["pollhunt".into(), "verify".into(), path.clone()];
    let mut finding = if in_detail {
        Finding::in_detail(checked, path, &[], &command)
    } else {
        Finding::of(checked, path)
    };
    let known = |bound: Option<ProvedBound>| {
        bound.map(|ProvedBound { value, source }| KnownBound { value, source })
    };
    (finding.known_lower, finding.known_upper) = (known(bounds.lower), known(bounds.upper));
    Ok(finding)
}

fn empty_page(folder: &Path) -> Result<Page> {
    let folder = std::path::absolute(folder)?;
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    Ok(Page::new(&format!("Worst cases in {name}"), VERSION))
}

fn write(folder: &Path, page: &Page, rejected: Vec<String>) -> Result<Reported> {
    let path = folder.join("report.html");
    files::write_unlocked(&path, page.html())?;
    Ok(Reported { report: path.display().to_string(), rejected })
}
