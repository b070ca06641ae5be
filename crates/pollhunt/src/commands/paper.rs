//! `pollhunt paper`.

use std::path::PathBuf;

use anyhow::Result;
use pollhunt_report::{Plot, Series, Style};
use pollhunt_search::{Options, Search};
use pollhunt_sim::{Benchmark, Certificate, Class, Error, PolicySpec};
use pollhunt_theory::{Claim, reproduce};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::Format;
use crate::Exit;
use crate::results::{Folder, Manifest};
use crate::table::{self, Table};

/// The length of each search that tries to refute an upper bound.
const ATTACK_EVALUATIONS: u64 = 400_000;
/// Enough for a pattern to repeat, yet few enough for small certificates.
const ATTACK_BATCHES: usize = 12;
const COLUMNS: [&str; 7] =
    ["claim", "holds", "evidence", "paper", "measured_decimal", "folder", "note"];

/// Build and check the results of Xu and Gautam's "On Competitive Analysis for Polling Systems"
///
/// Lower bounds are certified by the paper's constructions. Upper bounds are attacked by a short
/// search, and so are at best not refuted.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pollhunt paper --out paper")]
pub struct Args {
    /// The results folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    format: Format,
}

fn attack(policy: &PolicySpec, class: &Class, benchmark: Benchmark) -> Result<Certificate, Error> {
    let mut options = Options::default();
    options.max_batches = ATTACK_BATCHES;
    let mut search = Search::new(policy, class.clone(), benchmark, options)?;
    search.run(ATTACK_EVALUATIONS)?;
    Ok(search.outcome()?.worst)
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let folder = Folder::claim(&self.out, &Manifest::new("paper", []))?;
        let claims = reproduce(&attack)?;
        claims.par_iter().try_for_each(|claim| write(&folder, claim))?;
        let objects: Vec<Value> = claims.iter().map(json).collect();
        folder.write("claims.csv", table::csv_of_objects(&COLUMNS, objects.iter().cloned())?)?;
        self.format.print(|| json!({"claims": objects}), || text(&claims))?;
        Ok(Exit::Done)
    }
}

fn write(folder: &Folder, claim: &Claim) -> Result<()> {
    for (stem, certificate) in &claim.certificates {
        folder.write(format!("{}/{stem}.json", claim.slug), certificate.to_json())?;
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

fn json(claim: &Claim) -> Value {
    json!({
        "claim": claim.claim,
        "holds": claim.holds,
        "evidence": claim.evidence.to_string(),
        "paper": claim.paper_value,
        "measured": claim.measured,
        "measured_decimal": claim.measured.as_ref().map(|measured| measured.to_f64_down()),
        "folder": claim.slug,
        "note": claim.note,
    })
}

fn text(claims: &[Claim]) -> String {
    let mut table = Table::new(&["holds", "evidence", ">measured", "paper", "claim"]);
    let mut reasons = String::new();
    for claim in claims {
        let measured =
            claim.measured.as_ref().map(|measured| measured.decimal_down(4)).unwrap_or_default();
        table.row(&[
            &if claim.holds { "yes" } else { "NO" },
            &claim.evidence,
            &measured,
            &claim.paper_value,
            &claim.claim,
        ]);
        if !claim.holds {
            reasons += &format!("\n{}\n  {}\n", claim.claim, claim.note);
        }
    }
    format!("{table}{reasons}")
}
