//! Gathers a folder's results into `report.html`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use pollhunt_report::{Detail, KnownBound, Report, ReportCell};
use pollhunt_sim::{Bound, Certificate, Effort};
use pollhunt_theory::{ProvedBound, known_bounds};
use rayon::prelude::*;

use super::cell_folder::CellFolder;
use super::json_kind::JsonKind;
use super::rows::Rows;
use super::{RAW, WORST};
use crate::{Observer, VERSION, files};

/// Cells past this many get a row but no figure, so that the page stays small.
const MOST_DETAILS: usize = 200;

fn known(bound: Option<ProvedBound>) -> Option<KnownBound> {
    bound.map(|ProvedBound { value, source }| KnownBound { value, source })
}

/// The page of a search's grid.
pub fn write_grid(folder: &Path, rows: &Rows, observer: &dyn Observer) -> Result<PathBuf> {
    let found: Vec<_> = rows.cells().collect();
    let advice: Vec<_> = found.iter().map(|(_, summary)| summary.advice.clone()).collect();
    let cells = found.into_par_iter().enumerate().map(|(position, (cell, summary))| {
        let files = CellFolder::new(folder, &cell, observer);
        let shown =
            (position < MOST_DETAILS).then(|| files.read(WORST, &Effort::default().work(0)));
        let detail = shown.transpose()?.flatten().map(|certificate| {
            let status = files.status().unwrap_or_default();
            Detail { certificate, progress: status.progress, command: status.command }
        });
        let bound = |value: Option<Bound>, source: Option<String>| {
            Some(KnownBound { value: value?, source: source? })
        };
        Ok(ReportCell {
            policy: summary.policy,
            class: cell.class.clone(),
            benchmark: cell.benchmark,
            ratio: detail.as_ref().map_or(summary.ratio, |detail| detail.certificate.ratio.clone()),
            evaluations: summary.evaluations,
            certificate_path: summary.certificate,
            known_lower: bound(summary.known_lower, summary.known_lower_source),
            known_upper: bound(summary.known_upper, summary.known_upper_source),
            detail,
        })
    });
    write(folder, cells.collect::<Result<_>>()?, &advice)
}

/// The page of any other folder of certificates.
pub fn write_loose(folder: &Path, observer: &dyn Observer) -> Result<PathBuf> {
    let mut cells = Vec::new();
    for path in files::json_files(folder)?.into_iter().filter(|path| !path.ends_with(RAW)) {
        let text = files::read_text(&path, observer)?;
        let relative = path.strip_prefix(folder).unwrap_or(&path).display().to_string();
        let cell = loose_cell(&text, relative, cells.len() < MOST_DETAILS);
        cells.extend(cell.with_context(|| path.display().to_string())?);
    }
    write(folder, cells, &[])
}

fn loose_cell(text: &str, path: String, in_detail: bool) -> Result<Option<ReportCell>> {
    if JsonKind::of(text)? != JsonKind::Certificate {
        return Ok(None);
    }
    let certificate = Certificate::from_json(text)?;
    let policy = certificate.policy_spec()?;
    certificate.verify(&policy, &Effort::default().work(0))?;
    let bounds = known_bounds(&policy, &certificate.class, certificate.benchmark);
    let command = vec!["pollhunt".into(), "verify".into(), path.clone()];
    Ok(Some(ReportCell {
        policy: certificate.policy.clone(),
        class: certificate.class.clone(),
        benchmark: certificate.benchmark,
        ratio: certificate.ratio.clone(),
        evaluations: 0,
        known_lower: known(bounds.lower),
        known_upper: known(bounds.upper),
        certificate_path: path,
        detail: in_detail.then(|| Detail { certificate, progress: Vec::new(), command }),
    }))
}

fn write(folder: &Path, cells: Vec<ReportCell>, advice: &[Option<String>]) -> Result<PathBuf> {
    ensure!(!cells.is_empty(), "{} holds no certificate to report", folder.display());
    let name =
        std::path::absolute(folder)?.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let report = Report { title: format!("Worst cases in {name}"), version: VERSION.into(), cells };
    let path = folder.join("report.html");
    files::write(&path, pollhunt_report::html_with_advice(&report, advice))?;
    Ok(path)
}
