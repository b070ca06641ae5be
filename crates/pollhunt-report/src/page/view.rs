//! The report as the strings that its template prints.

use pollhunt_sim::{Bound, Certificate, Rational};
use serde::Serialize;

use super::trends::{Trend, trends};
use super::{Detail, KnownBound, Report, ReportCell};
use crate::number::{counted, rounded_down, rounded_up, short, short_bound};
use crate::subject::batch_name;
use crate::{Plot, Series, Style, Subject, release_notes, shell_quote, svg};

/// Later rows are shown only if they are flagged or have details, so that a browser copes.
const MOST_ROWS: usize = 5_000;
const MOST_BATCHES: usize = 50;

#[derive(Serialize)]
pub(super) struct Page<'a> {
    title: &'a str,
    version: &'a str,
    style: &'a str,
    size: String,
    cell_count: usize,
    detail_count: usize,
    violation_count: usize,
    advice_count: usize,
    rows: Vec<Row<'a>>,
    trends: Vec<Trend>,
}

#[derive(Serialize)]
struct Row<'a> {
    number: usize,
    policy: &'a str,
    queues: usize,
    gamma: String,
    theta: String,
    benchmark: String,
    ratio: String,
    lower: Option<Known<'a>>,
    upper: Option<Known<'a>>,
    is_violation: bool,
    advice: Option<&'a str>,
    evaluations: u64,
    path: &'a str,
    link: String,
    section: Option<Section>,
}

#[derive(Serialize)]
struct Known<'a> {
    value: String,
    source: &'a str,
}

#[derive(Serialize)]
struct Section {
    exact_ratio: String,
    figure: String,
    progress: Option<String>,
    batches: Vec<[String; 6]>,
    batch_count: usize,
    setup: String,
    p_min: String,
    p_max: String,
    command: String,
}

impl<'a> Page<'a> {
    pub fn new(report: &'a Report, advice: &'a [Option<String>], style: &'a str) -> Self {
        let cells = &report.cells;
        let is_shown = |(index, cell): &(usize, &ReportCell)| {
            *index < MOST_ROWS || cell.detail.is_some() || is_violation(cell)
        };
        Self {
            title: &report.title,
            version: &report.version,
            style,
            size: counted(cells.len(), "cell", "cells"),
            cell_count: cells.len(),
            detail_count: cells.iter().filter(|cell| cell.detail.is_some()).count(),
            violation_count: cells.iter().filter(|cell| is_violation(cell)).count(),
            advice_count: advice.iter().flatten().count(),
            rows: cells.iter().enumerate().filter(is_shown).map(|cell| row(cell, advice)).collect(),
            trends: trends(cells),
        }
    }
}

fn is_violation(cell: &ReportCell) -> bool {
    let upper = cell.known_upper.as_ref().and_then(|known| known.value.finite());
    upper.is_some_and(|upper| cell.ratio > *upper)
}

fn row<'a>((index, cell): (usize, &'a ReportCell), advice: &'a [Option<String>]) -> Row<'a> {
    Row {
        number: index + 1,
        policy: &cell.policy,
        queues: cell.class.queues,
        gamma: short_bound(&cell.class.gamma, 12),
        theta: short_bound(&cell.class.theta, 12),
        benchmark: cell.benchmark.to_string(),
        ratio: rounded_down(&cell.ratio),
        lower: cell.known_lower.as_ref().map(|bound| known(bound, rounded_down)),
        upper: cell.known_upper.as_ref().map(|bound| known(bound, rounded_up)),
        is_violation: is_violation(cell),
        advice: advice.get(index).and_then(Option::as_deref),
        evaluations: cell.evaluations,
        path: &cell.certificate_path,
        link: relative_link(&cell.certificate_path),
        section: cell.detail.as_ref().map(|detail| section(cell, detail)),
    }
}

fn known(bound: &KnownBound, round: fn(&Rational) -> String) -> Known<'_> {
    let value = match &bound.value {
        Bound::Finite(value) => round(value),
        Bound::Infinite => "∞".to_owned(),
    };
    Known { value, source: &bound.source }
}

/// A link that no path can turn into a scheme, a host or a query.
fn relative_link(path: &str) -> String {
    let encoded = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-_.".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("./{}", path.bytes().map(encoded).collect::<String>())
}

fn section(cell: &ReportCell, detail: &Detail) -> Section {
    let certificate = &detail.certificate;
    let instance = &certificate.instance;
    let words: Vec<String> = detail.command.iter().map(|word| shell_quote(word)).collect();
    Section {
        exact_ratio: cell.ratio.to_string(),
        figure: svg(&Subject::Certificate(certificate)),
        progress: progress(cell.evaluations, &detail.progress),
        batches: batches(certificate),
        batch_count: instance.jobs.len(),
        setup: short(&instance.setup, 40),
        p_min: short(&instance.p_min, 40),
        p_max: short(&instance.p_max, 40),
        command: words.join(" "),
    }
}

fn batches(certificate: &Certificate) -> Vec<[String; 6]> {
    let instance = &certificate.instance;
    let noted = instance.jobs.iter().zip(release_notes(certificate));
    let rows = noted.take(MOST_BATCHES).enumerate().map(|(index, (batch, note))| {
        [
            batch_name(instance, index),
            batch.queue.to_string(),
            short(&batch.release, 40),
            short(&batch.processing, 40),
            batch.count.to_string(),
            note.unwrap_or_default(),
        ]
    });
    rows.collect()
}

/// The best ratio over the evaluations, carried on to the last of them.
fn progress(evaluations: u64, steps: &[(u64, f64)]) -> Option<String> {
    let (last, best) = *steps.last()?;
    let end = (evaluations > last).then_some((evaluations, best));
    let point = |(evaluations, ratio): (u64, f64)| (evaluations.max(1) as f64, ratio);
    let points = steps.iter().copied().chain(end).map(point).collect();
    let plot = Plot {
        title: "Progress of the search".to_owned(),
        x_label: "evaluations".to_owned(),
        y_label: "best ratio".to_owned(),
        log_x: true,
        log_y: best > 100.0,
        series: vec![Series { name: String::new(), points, style: Style::Steps }],
    };
    Some(plot.svg())
}
