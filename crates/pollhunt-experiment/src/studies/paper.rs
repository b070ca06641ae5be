//! Xu and Gautam's results, rebuilt and checked.

use std::path::Path;

use anyhow::Result;
use pollhunt_report::{Plot, Series, Style};
use pollhunt_search::{Options, Search};
use pollhunt_sim::{Benchmark, Certificate, Checked, Class, PolicySpec, Rational};
use pollhunt_theory::{Claim, reproduce};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::store::answers::held_certificate;
use crate::store::{Folder, Manifest};
use crate::{Cell, Error, Observer, Runner, csv};

/// The length of each search that tries to refute an upper bound.
const ATTACK_EVALUATIONS: u64 = 400_000;
/// Enough for a pattern to repeat, yet few enough for small certificates.
const ATTACK_BATCHES: usize = 12;
const COLUMNS: [&str; 7] =
    ["claim", "holds", "evidence", "paper", "measured_decimal", "folder", "note"];

/// What became of the paper's results.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reproduction {
    /// Its statements, in its order.
    pub claims: Vec<CheckedClaim>,
}

/// One statement of the paper, and what became of it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CheckedClaim {
    /// The statement, beginning with the paper's label.
    pub claim: String,
    /// Whether every check passed.
    pub holds: bool,
    /// `certified`, `not refuted` or `refuted`.
    pub evidence: String,
    /// The value that the paper states.
    pub paper: String,
    /// The ratio to set beside it.
    pub measured: Option<Rational>,
    /// The same, rounded down.
    pub measured_decimal: Option<f64>,
    /// Where its certificates are, within the results folder.
    pub folder: String,
    /// What was checked, and the reason if the claim fails.
    pub note: String,
}

impl Runner<'_> {
    /// Builds and checks every result of the paper, as `pollhunt paper` does.
    pub fn paper(&self, out: impl AsRef<Path>) -> Result<Reproduction, Error> {
        let folder = Folder::claim(out.as_ref(), &Manifest::new("paper", []), self.observer)?;
        let claims = reproduce(&attack)?;
        claims.par_iter().try_for_each(|claim| write(&folder, claim, self.observer))?;
        let claims: Vec<_> = claims.into_iter().map(checked).collect();
        folder.write("claims.csv", csv::of_records(&COLUMNS, &claims)?)?;
        Ok(Reproduction { claims })
    }
}

fn attack(
    policy: &PolicySpec,
    class: &Class,
    benchmark: Benchmark,
) -> Result<Certificate, pollhunt_sim::Error> {
    let mut options = Options::default();
    options.max_batches = ATTACK_BATCHES;
    let mut search = Search::new(policy, class.clone(), benchmark, options)?;
    search.run(ATTACK_EVALUATIONS)?;
    Ok(search.outcome()?.worst.into())
}

fn write(folder: &Folder, claim: &Claim, observer: &dyn Observer) -> Result<()> {
    for (stem, certificate) in &claim.certificates {
        // Another release's search may have left a worse instance.
        let (name, policy) = (format!("{}/{stem}.json", claim.slug), certificate.policy_spec()?);
        let question = Cell::of(&policy, &certificate.class, certificate.baseline.clone());
        let held = held_certificate(&folder.path().join(&name), &question, |_| true)?;
        folder.keep(&name, Checked::fresh(certificate.clone(), &policy)?, held, observer)?;
    }
    if let Some(family) = &claim.family {
        folder.write(format!("{}/family.json", claim.slug), family.family().to_json())?;
    }
    if claim.curves.is_empty() {
        return Ok(());
    }
    let curve = |curve: &pollhunt_theory::Curve| Series {
        name: curve.name.clone(),
        points: curve.points.clone(),
        style: Style::Line,
    };
    let mut series: Vec<Series> = claim.curves.iter().map(curve).collect();
    let sizes = || claim.curves.iter().flat_map(|curve| &curve.points).map(|point| point.0);
    let ends = [sizes().fold(f64::INFINITY, f64::min), sizes().fold(0.0, f64::max)];
    series.extend(claim.limit.map(|limit| Series {
        name: "the paper's limit".into(),
        points: ends.map(|n| (n, limit)).to_vec(),
        style: Style::Dashed,
    }));
    let highest = claim
        .curves
        .iter()
        .flat_map(|curve| &curve.points)
        .map(|point| point.1)
        .fold(0.0, f64::max);
    let plot = Plot {
        title: claim.claim.clone(),
        x_label: "n".into(),
        y_label: "ratio".into(),
        log_x: true,
        log_y: highest > 50.0,
        series,
    };
    folder.write(format!("{}/ratio.svg", claim.slug), plot.svg())
}

fn checked(claim: Claim) -> CheckedClaim {
    CheckedClaim {
        claim: claim.claim,
        holds: claim.holds,
        evidence: claim.evidence.to_string(),
        paper: claim.paper_value,
        measured_decimal: claim.measured.as_ref().map(Rational::to_f64_down),
        measured: claim.measured,
        folder: claim.slug,
        note: claim.note,
    }
}
