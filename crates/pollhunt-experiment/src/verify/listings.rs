//! The files that list results, each of which must have its evidence.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use pollhunt_sim::internal::deserialize_result;
use pollhunt_sim::{Bound, Rational};
use serde::Deserialize;

use super::FileVerdict;
use crate::files;
use crate::store::{GAP_TABLE, SUMMARY, TUNED};

/// What a listing states, and the file that is to prove it.
pub struct Listed {
    /// Empty, or as in `line 2: `.
    pub place: String,
    pub claim: Claim,
    pub evidence: PathBuf,
}

pub enum Claim {
    Ratio(Rational),
    Limit(Bound),
}

impl Claim {
    /// What is stated and what the file has, if a valid file does not bear the claim out.
    pub fn fault(&self, verdict: &FileVerdict) -> Option<(String, String)> {
        match (self, &verdict.ratio, verdict.limit.as_ref().or(verdict.stated_limit.as_ref())) {
            (Self::Ratio(ratio), Some(proved), _) if proved < ratio => {
                Some((ratio.to_string(), format!("proves only {proved}")))
            }
            (Self::Limit(stated), _, limit) if limit < Some(stated) => {
                let has = limit.map_or("has none".into(), |limit| format!("has only {limit}"));
                Some((format!("the limit {stated}"), has))
            }
            _ => None,
        }
    }
}

#[derive(Deserialize)]
struct Tuned {
    #[serde(deserialize_with = "deserialize_result")]
    ratio: Rational,
    certificate: String,
}

/// What the file at `path` lists. Most files list nothing.
pub fn listed_in(path: &Path) -> Result<Vec<Listed>> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let text = || {
        files::require_regular(path)?;
        files::read_text(path, &())
    };
    let listed = match path.file_name().and_then(|name| name.to_str()) {
        Some(SUMMARY) => rows(&text()?, folder, ["policy", "ratio", "certificate"], |_| true),
        Some(GAP_TABLE) => {
            rows(&text()?, folder, ["lower_kind", "lower", "lower_source"], |kind| {
                kind == "certified"
            })
        }
        Some(TUNED) => tuned(&text()?, folder),
        _ => return Ok(Vec::new()),
    };
    listed.with_context(|| path.display().to_string())
}

fn tuned(text: &str, folder: &Path) -> Result<Vec<Listed>> {
    if !text.contains("\"certificate\"") {
        return Ok(Vec::new());
    }
    let Tuned { ratio, certificate } = serde_json::from_str(text)?;
    Ok(vec![Listed {
        place: String::new(),
        claim: Claim::Ratio(ratio),
        evidence: folder.join(certificate),
    }])
}

/// The rows whose first column `counts`. A table with fewer than two of the columns is not ours.
fn rows(
    text: &str,
    folder: &Path,
    columns: [&str; 3],
    counts: fn(&str) -> bool,
) -> Result<Vec<Listed>> {
    // A spreadsheet may have saved it again.
    let first_line = text.lines().next().unwrap_or_default();
    let separator = first_line.bytes().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new().delimiter(separator).from_reader(text.as_bytes());
    let headings = reader.headers()?;
    let found = columns.map(|name| headings.iter().position(|heading| heading == name));
    let [Some(kind), Some(ratio), Some(evidence)] = found else {
        match found.iter().position(Option::is_none) {
            Some(missing) if found.iter().flatten().count() == 2 => {
                bail!("the column `{}` is missing", columns[missing])
            }
            _ => return Ok(Vec::new()),
        }
    };
    let families =
        ["limit", "family"].map(|name| headings.iter().position(|heading| heading == name));
    let mut listed = Vec::new();
    for row in reader.records() {
        let row = row?;
        if counts(&row[kind]) {
            let place = format!("line {}: ", row.position().map_or(0, csv::Position::line));
            let quoted = serde_json::to_string(&row[ratio])?;
            let ratio = deserialize_result(&mut serde_json::Deserializer::from_str(&quoted));
            let ratio = ratio.with_context(|| format!("{place}{}", columns[1]))?;
            if let [Some(limit), Some(family)] =
                families.map(|column| column.map(|column| &row[column]))
                && !limit.is_empty()
            {
                let claim = Claim::Limit(limit.parse().with_context(|| format!("{place}limit"))?);
                listed.push(Listed { place: place.clone(), claim, evidence: folder.join(family) });
            }
            listed.push(Listed {
                place,
                claim: Claim::Ratio(ratio),
                evidence: folder.join(&row[evidence]),
            });
        }
    }
    Ok(listed)
}
