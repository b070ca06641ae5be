//! The report as the strings that its template prints.

use pollhunt_family::ProofStatus;
use pollhunt_sim::{Bound, Formulas, Objective, Rational, Weights};
use serde::Serialize;

use super::exact::ProofView;
use super::finding::Limit;
use super::matrix::Matrices;
use super::section::Section;
use super::trends::{Trend, trends};
use super::{Finding, KnownBound, Page};
use crate::number::{counted, rounded_down, rounded_up, short_bound};
use crate::scope::heading;

/// Later rows are shown only if they are flagged or have details, so that a browser copes.
const MOST_ROWS: usize = 5_000;
const MOST_LISTED: usize = 50;

#[derive(Serialize)]
pub(super) struct View<'a> {
    title: &'a str,
    version: &'a str,
    style: &'a str,
    size: String,
    cell_count: usize,
    detail_count: usize,
    violation_count: usize,
    advice_count: usize,
    unfinished_count: usize,
    run_state: Option<&'a str>,
    waiting: List<'a>,
    rejected: List<'a>,
    not_checked: List<'a>,
    rows: Vec<Row<'a>>,
    definitions: Vec<&'a (String, Formulas)>,
    has_rivals: bool,
    has_weights: bool,
    has_sigma: bool,
    has_flow: bool,
    matrices: Matrices<'a>,
    trends: Vec<Trend>,
    proofs: &'a [ProofView],
}

#[derive(Serialize)]
struct Row<'a> {
    number: usize,
    policy: &'a str,
    queues: usize,
    gamma: String,
    theta: String,
    omega: String,
    weights: Weights,
    sigma: String,
    objective: Objective,
    class: String,
    against: &'a str,
    ratio: String,
    family: Option<FamilyView<'a>>,
    conclusion: Option<&'static str>,
    lower: Option<Known<'a>>,
    upper: Option<Known<'a>>,
    is_violation: bool,
    advice: Option<&'a str>,
    proved: Option<&'a str>,
    evaluations: u64,
    path: &'a str,
    link: String,
    is_unfinished: bool,
    exact_ratio: Option<String>,
    section: Option<&'a Section>,
}

#[derive(Serialize)]
struct FamilyView<'a> {
    limit: String,
    exact_limit: String,
    growth: Option<&'a str>,
    path: &'a str,
    link: String,
    status: &'a ProofStatus,
    figure: Option<&'a str>,
}

#[derive(Serialize)]
struct Known<'a> {
    value: String,
    source: &'a str,
}

#[derive(Serialize)]
struct List<'a> {
    first: &'a [String],
    count: usize,
}

impl<'a> View<'a> {
    pub fn new(page: &'a Page, style: &'a str) -> Self {
        let cells = &page.findings;
        let is_shown = |(index, cell): &(usize, &Finding)| {
            *index < MOST_ROWS || cell.section.is_some() || is_violation(cell)
        };
        let count = |holds: fn(&Finding) -> bool| cells.iter().filter(|cell| holds(cell)).count();
        let list = |all: &'a [String]| List {
            first: &all[..all.len().min(MOST_LISTED)],
            count: all.len(),
        };
        let mut definitions = Vec::new();
        for definition in cells.iter().flat_map(|cell| &cell.definitions) {
            definitions.extend(Some(definition).filter(|new| !definitions.contains(new)));
        }
        Self {
            definitions,
            title: &page.title,
            version: &page.version,
            style,
            size: counted(cells.len() + page.waiting.len(), "cell", "cells"),
            cell_count: cells.len(),
            detail_count: count(|cell| cell.section.is_some()),
            violation_count: count(is_violation),
            advice_count: count(|cell| cell.advice.is_some()),
            unfinished_count: count(|cell| cell.is_unfinished) + page.waiting.len(),
            run_state: page.run_state.as_deref(),
            waiting: list(&page.waiting),
            rejected: list(&page.rejected),
            not_checked: list(&page.not_checked),
            rows: cells.iter().enumerate().filter(is_shown).map(row).collect(),
            has_rivals: cells.iter().any(|cell| cell.has_rival),
            has_weights: count(|cell| {
                !cell.class.omega.is_one() || !cell.class.weights.is_default()
            }) > 0,
            has_sigma: count(|cell| !cell.class.sigma.is_one()) > 0,
            has_flow: count(|cell| !cell.class.objective.is_default()) > 0,
            matrices: Matrices::of(cells),
            trends: trends(cells),
            proofs: &page.proofs,
        }
    }
}

fn is_violation(cell: &Finding) -> bool {
    cell.known_upper.as_ref().is_some_and(|upper| cell.highest() > upper.value)
}

fn row((index, cell): (usize, &Finding)) -> Row<'_> {
    Row {
        number: index + 1,
        policy: &cell.policy,
        queues: cell.class.queues,
        gamma: short_bound(&cell.class.gamma, 12),
        theta: short_bound(&cell.class.theta, 12),
        omega: short_bound(&cell.class.omega, 12),
        weights: cell.class.weights,
        sigma: short_bound(&cell.class.sigma, 12),
        objective: cell.class.objective,
        class: heading(&cell.class, ""),
        against: &cell.against,
        ratio: rounded_down(&cell.ratio),
        family: cell.family.as_ref().map(family),
        conclusion: cell.conclusion,
        lower: cell.known_lower.as_ref().map(|bound| known(bound, rounded_down)),
        upper: cell.known_upper.as_ref().map(|bound| known(bound, rounded_up)),
        is_violation: is_violation(cell),
        advice: cell.advice.as_deref(),
        proved: cell.exact.as_deref(),
        evaluations: cell.evaluations,
        path: &cell.path,
        link: relative_link(&cell.path),
        is_unfinished: cell.is_unfinished,
        exact_ratio: cell.section.as_ref().map(|_| cell.ratio.to_string()),
        section: cell.section.as_ref(),
    }
}

fn family(limit: &Limit) -> FamilyView<'_> {
    FamilyView {
        limit: limit.value.finite().map_or("unbounded".to_owned(), rounded_down),
        exact_limit: limit.value.to_string(),
        growth: limit.growth.as_deref(),
        path: &limit.path,
        link: relative_link(&limit.path),
        status: &limit.status,
        figure: limit.figure.as_deref(),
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
pub(super) fn relative_link(path: &str) -> String {
    let encoded = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-_.".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("./{}", path.bytes().map(encoded).collect::<String>())
}
