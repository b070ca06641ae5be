//! Gathers a folder's results into `report.html`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use pollhunt_report::{Detail, KnownBound, Report, ReportCell};
use pollhunt_sim::{Certificate, Effort};
use pollhunt_theory::{Figure, known_bounds};
use rayon::prelude::*;

use super::{RAW, Shelf, Summary, WORST};
use crate::input::JsonKind;
use crate::{VERSION, files};

/// Cells past this many get a row but no figure, so that the page stays small.
const MOST_DETAILS: usize = 200;

fn known(figure: Option<Figure>) -> Option<KnownBound> {
    figure.map(|Figure { value, source }| KnownBound { value, source })
}

/// The page of a search's grid.
pub fn write_grid(folder: &Path, summary: &Summary) -> Result<PathBuf> {
    let lines: Vec<_> = summary.lines().collect();
    let advice: Vec<_> = lines.iter().map(|line| line.advice(&summary.experiment.budget)).collect();
    let cells = lines.into_par_iter().enumerate().map(|(position, line)| {
        let shelf = Shelf::new(folder, &line.cell);
        let shown =
            (position < MOST_DETAILS).then(|| shelf.read(WORST, &Effort::default().work(0)));
        let detail = shown.transpose()?.flatten().map(|certificate| {
            let status = shelf.status().unwrap_or_default();
            Detail { certificate, progress: status.progress, command: status.command }
        });
        Ok(ReportCell {
            policy: line.cell.policy.to_string(),
            class: line.cell.class.clone(),
            benchmark: line.cell.benchmark,
            ratio: detail
                .as_ref()
                .map_or(&line.row.ratio, |detail| &detail.certificate.ratio)
                .clone(),
            evaluations: line.row.evaluations,
            certificate_path: line.certificate(),
            known_lower: known(line.known.lower),
            known_upper: known(line.known.upper),
            detail,
        })
    });
    write(folder, cells.collect::<Result<_>>()?, &advice)
}

/// The page of any other folder of certificates.
pub fn write_loose(folder: &Path) -> Result<PathBuf> {
    let mut cells = Vec::new();
    for path in files::json_files(folder)?.into_iter().filter(|path| !path.ends_with(RAW)) {
        let text = files::read_text(&path)?;
        let relative = path.strip_prefix(folder).unwrap_or(&path).display().to_string();
        let cell = loose_cell(&text, relative, cells.len() < MOST_DETAILS);
        cells.extend(cell.with_context(|| files::name(&path))?);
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
