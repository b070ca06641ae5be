//! The report of a search, as one HTML page.

mod trends;
mod view;

use minijinja::Environment;
use pollhunt_sim::{Benchmark, Bound, Certificate, Class, Rational};

use crate::draw::svg::escape;

/// The results of an experiment.
#[derive(Debug, Clone, Default)]
pub struct Report {
    /// The heading.
    pub title: String,
    /// The version of pollhunt that ran it.
    pub version: String,
    /// The grid, in the order to show it.
    pub cells: Vec<ReportCell>,
}

/// The worst case found for one policy, class and benchmark.
#[derive(Debug, Clone)]
pub struct ReportCell {
    /// The policy, as `name[:key=value,…]`.
    pub policy: String,
    /// The instances searched.
    pub class: Class,
    /// What the policy's cost is divided by.
    pub benchmark: Benchmark,
    /// The certified ratio.
    pub ratio: Rational,
    /// How many instances the search tried.
    pub evaluations: u64,
    /// The best lower bound known before the search.
    pub known_lower: Option<KnownBound>,
    /// The best proved upper bound. A ratio above it is flagged.
    pub known_upper: Option<KnownBound>,
    /// The certificate's path relative to the page.
    pub certificate_path: String,
    /// What the cell's own section shows. Without it the cell is only a row of the grid.
    pub detail: Option<Detail>,
}

/// A bound on a ratio, and where it comes from.
#[derive(Debug, Clone)]
pub struct KnownBound {
    /// The bound.
    pub value: Bound,
    /// Such as `Theorem 5`.
    pub source: String,
}

/// The evidence for one cell.
#[derive(Debug, Clone)]
pub struct Detail {
    /// The worst case.
    pub certificate: Certificate,
    /// The evaluations made and the best ratio by then.
    pub progress: Vec<(u64, f64)>,
    /// The program and arguments that reproduce the cell, unquoted.
    pub command: Vec<String>,
}

/// The report as an HTML page that needs no script and no other file.
pub fn html(report: &Report) -> String {
    html_with_advice(report, &[])
}

/// As [`html`], with a remark for each cell, by its place, whose ratio is known to fall short.
pub fn html_with_advice(report: &Report, advice: &[Option<String>]) -> String {
    let mut environment = Environment::new();
    environment.set_trim_blocks(true);
    environment.set_lstrip_blocks(true);
    environment.set_keep_trailing_newline(true);
    // The default escaping also rewrites `/`, which would hide fractions and paths from grep.
    environment.set_formatter(|out, _, value| {
        let text = value.to_string();
        Ok(out.write_str(&if value.is_safe() { text } else { escape(&text) })?)
    });
    let page = view::Page::new(report, advice, include_str!("../../templates/report.css"));
    environment
        .render_str(include_str!("../../templates/report.html"), page)
        .expect("the embedded template renders any page")
}
