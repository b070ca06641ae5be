//! The files that list results, each of which must match its evidence.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use pollhunt_sim::internal::{deserialize_result, excerpt};
use pollhunt_sim::{Bound, Rational};
use serde_json::Value;

use super::FileVerdict;
use crate::config::KEYS;
use crate::files;
use crate::grid::WIDER_KEYS;
use crate::store::{GAP_TABLE, SUMMARY, TUNED};

/// The keys that say what a result is about.
const SUBJECT: [&str; 6] = ["policy", "rival", "queues", "gamma", "theta", "benchmark"];
/// A spreadsheet that saves a decimal again may round it up by this share.
const ROUNDING: f64 = 1e-9;

/// The cells of a row, or the values of an object, by their keys.
type Record = BTreeMap<String, String>;

/// What a listing states, and the file that is to prove it.
pub struct Listed {
    /// Empty, or as in `line 2: `.
    pub place: String,
    pub evidence: PathBuf,
    subject: Vec<(&'static str, String)>,
    is_limit: bool,
    value: Bound,
    /// The same as a decimal, for reading.
    decimal: Option<f64>,
}

impl Listed {
    /// What `record` states under `key`, with its evidence under `source`.
    fn new(record: &Record, [key, source]: [&str; 2], folder: &Path, place: &str) -> Result<Self> {
        let text =
            |key: &str| record.get(key).with_context(|| format!("{place}`{key}` is missing"));
        let value = match text(key)?.parse() {
            Ok(Bound::Infinite) => Bound::Infinite,
            _ => {
                let quoted = serde_json::to_string(text(key)?)?;
                let value = deserialize_result(&mut serde_json::Deserializer::from_str(&quoted));
                Bound::Finite(value.with_context(|| format!("{place}{key}"))?)
            }
        };
        let decimal = record.get(&format!("{key}_decimal")).filter(|text| !text.is_empty());
        let decimal = decimal.map(|text| text.replace(',', ".").parse()).transpose();
        let stated = |key| Some((key, record.get(key)?.trim().to_owned()));
        Ok(Self {
            place: place.to_owned(),
            evidence: folder.join(text(source)?),
            subject: SUBJECT.into_iter().chain(WIDER_KEYS).filter_map(stated).collect(),
            is_limit: key == "limit",
            value,
            decimal: decimal.with_context(|| format!("{place}{key}_decimal"))?,
        })
    }

    /// What is stated and what the file has, if a file with no fault does not bear it out.
    pub fn fault(&self, verdict: &FileVerdict) -> Option<(String, String)> {
        let what = if self.is_limit { "the limit " } else { "" };
        let stated = format!("{what}{}", self.value);
        let Some(subject) = &verdict.subject else {
            return Some((stated, "is no certificate, family or strategy".into()));
        };
        let shown = |text: &str| {
            if text.is_empty() { "none".into() } else { format!("`{}`", excerpt(text)) }
        };
        for (key, listed) in &self.subject {
            if let Some(own) = subject.differs(key, listed) {
                return Some((
                    format!("the {key} {}", shown(listed)),
                    format!("has {}", shown(&own)),
                ));
            }
        }
        let has = match (self.is_limit, verdict.ratio.as_ref().or(subject.ratio.as_ref())) {
            (true, _) => verdict.limit.clone().or(subject.limit.clone()),
            // The members of a family that is not checked have no known ratio.
            (false, None) if !verdict.valid => return None,
            (false, ratio) => ratio.cloned().map(Bound::Finite),
        };
        let Some(has) = has else { return Some((stated, "has none".into())) };
        let most = has.finite().map_or(f64::INFINITY, Rational::to_f64) * (1.0 + ROUNDING);
        let stated = match self.decimal {
            _ if self.value > has => stated,
            Some(decimal) if decimal > most || decimal.is_nan() => format!("{what}{decimal}"),
            _ => return None,
        };
        Some((stated, format!("has only {has}")))
    }
}

/// What the file at `path` lists. Most files list nothing.
pub fn listed_in(path: &Path) -> Result<Vec<Listed>> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let text = || {
        files::require_regular(path)?;
        files::read_text(path, &())
    };
    let listed = match path.file_name().and_then(|name| name.to_str()) {
        Some(SUMMARY) => summary(&text()?, folder),
        Some(GAP_TABLE) => gap(&text()?, folder),
        Some(TUNED) => tuned(&text()?, folder),
        _ => return Ok(Vec::new()),
    };
    listed.with_context(|| path.display().to_string())
}

fn summary(text: &str, folder: &Path) -> Result<Vec<Listed>> {
    let mut listed = Vec::new();
    for (place, mut row) in rows(text, ["policy", "ratio", "certificate"])? {
        // To leave one of these out is to state its default.
        for key in KEYS.iter().filter(|key| WIDER_KEYS.contains(&key.name)) {
            let stated = row.entry(key.name.to_owned()).or_default();
            if stated.trim().is_empty() {
                *stated = key.default_value().unwrap_or_default();
            }
        }
        listed.extend(results(&row, folder, &place)?);
    }
    Ok(listed)
}

fn gap(text: &str, folder: &Path) -> Result<Vec<Listed>> {
    let rows = rows(text, ["lower_kind", "lower", "lower_source"])?.into_iter();
    let listed = |(place, mut row): (String, Record)| {
        // The bound is for every policy, so no certificate of one proves it.
        row.insert("policy".into(), String::new());
        Listed::new(&row, ["lower", "lower_source"], folder, &place)
    };
    rows.filter(|(_, row)| row["lower_kind"] == "certified").map(listed).collect()
}

fn tuned(text: &str, folder: &Path) -> Result<Vec<Listed>> {
    if !text.contains("\"certificate\"") {
        return Ok(Vec::new());
    }
    let object: BTreeMap<String, Value> = serde_json::from_str(text)?;
    let plain = |(key, value)| match value {
        Value::String(text) => (key, text),
        other => (key, other.to_string()),
    };
    results(&object.into_iter().map(plain).collect(), folder, "")
}

/// The ratio that a record states, after any limit.
fn results(record: &Record, folder: &Path, place: &str) -> Result<Vec<Listed>> {
    let stated = |key: &str| record.get(key).filter(|text| !text.is_empty()).cloned();
    let (has_limit, mut record) =
        (stated("limit").or(stated("limit_decimal")).is_some(), record.clone());
    // A decimal alone is a claim too, which only a family could bear out.
    for (key, other) in [("limit", "limit_decimal"), ("family", "certificate")] {
        record.extend(stated(key).or(stated(other)).map(|text| (key.to_owned(), text)));
    }
    let keys =
        has_limit.then_some(["limit", "family"]).into_iter().chain([["ratio", "certificate"]]);
    keys.map(|keys| Listed::new(&record, keys, folder, place)).collect()
}

/// Each row with its place. A table with fewer than two of the `columns` is not ours.
fn rows(text: &str, columns: [&str; 3]) -> Result<Vec<(String, Record)>> {
    // A spreadsheet may have saved it again.
    let first_line = text.lines().next().unwrap_or_default();
    let separator = first_line.bytes().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new().delimiter(separator).from_reader(text.as_bytes());
    let headings = reader.headers()?.clone();
    let is_missing = |name: &&str| !headings.iter().any(|heading| heading == *name);
    match columns.into_iter().filter(is_missing).collect::<Vec<_>>()[..] {
        [] => {}
        [missing] => bail!("the column `{missing}` is missing"),
        _ => return Ok(Vec::new()),
    }
    let placed = |row: csv::Result<csv::StringRecord>| {
        let row = row?;
        let place = format!("line {}: ", row.position().map_or(0, csv::Position::line));
        Ok((place, row.deserialize(Some(&headings))?))
    };
    reader.records().map(placed).collect()
}
