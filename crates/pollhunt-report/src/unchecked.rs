//! The entry points that take bare certificates, and so check each before they show it.

use pollhunt_sim::internal::visible;
use pollhunt_sim::{Benchmark, Certificate, Checked, Class, Effort, Instance, Rational, Unchecked};

use crate::page::Section;
use crate::{Exhibit, Finding, KnownBound, Page};

/// The solver's effort on a claim that the offline schedule is optimal.
const RECHECK_WORK: u64 = 1_000_000;

/// What a figure or table shows.
#[derive(Debug, Clone, Copy)]
pub enum Subject<'a> {
    /// The policy's schedule and the benchmark's, if the certificate holds.
    Certificate(&'a Certificate),
    /// The releases alone.
    Instance {
        /// The jobs.
        instance: &'a Instance,
        /// The heading. May be empty.
        title: &'a str,
        /// The names of queues 1, 2, …. A queue without one is shown by its number.
        queue_names: &'a [String],
    },
}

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
    /// The ratio. That of the certificate in `detail` wins, if there is one.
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

impl<'a> Subject<'a> {
    fn exhibit(self) -> Exhibit<'a> {
        match self {
            Self::Instance { instance, title, queue_names } => {
                Exhibit::of_instance(instance, title, queue_names)
            }
            Self::Certificate(certificate) => {
                match Checked::by_name(certificate.clone(), &Effort::default().work(RECHECK_WORK)) {
                    Ok(checked) => Exhibit::judged(certificate, Some(checked.optimality())),
                    Err(Unchecked::OwnCode(_)) => Exhibit::judged(certificate, None),
                    Err(_) => {
                        Exhibit::of_instance(&certificate.instance, "A false certificate", &[])
                    }
                }
            }
        }
    }
}

/// As [`Exhibit::svg`]. Of a false certificate it draws the releases alone, and of one whose policy
/// is the caller's own code it says that the policy was not rerun.
pub fn svg(subject: &Subject) -> String {
    subject.exhibit().svg()
}

/// As [`Exhibit::tikz`], with the check of [`svg`].
pub fn tikz(subject: &Subject) -> String {
    subject.exhibit().tikz()
}

/// As [`Exhibit::latex`], with the check of [`svg`].
pub fn latex(subject: &Subject) -> String {
    subject.exhibit().latex()
}

/// As [`Page::html`]. It leaves out a cell whose certificate is false, and says how many cells have
/// no certificate to check.
pub fn html(report: &Report) -> String {
    let mut page = Page::new(&report.title, &report.version);
    for cell in &report.cells {
        let (policy, path) = (visible(&cell.policy), cell.certificate_path.clone());
        let mut finding = Finding::stated(
            policy,
            cell.class.clone(),
            &cell.benchmark.into(),
            cell.ratio.clone(),
            path,
        );
        (finding.known_lower, finding.known_upper) =
            (cell.known_lower.clone(), cell.known_upper.clone());
        finding.evaluations = cell.evaluations;
        if let Some(Detail { certificate, progress, command }) = &cell.detail {
            let exhibit = Subject::Certificate(certificate).exhibit();
            if exhibit.certificate.is_none() {
                page.rejected.push(finding.path);
                continue;
            }
            let end = progress.last().filter(|(made, _)| *made < cell.evaluations);
            let steps: Vec<_> = progress
                .iter()
                .copied()
                .chain(end.map(|(_, best)| (cell.evaluations, *best)))
                .collect();
            finding.ratio = certificate.ratio.clone();
            finding.section = Some(Section::new(&exhibit, &steps, command));
        }
        page.only_stated += usize::from(finding.section.is_none());
        page.findings.push(finding);
    }
    page.html()
}
