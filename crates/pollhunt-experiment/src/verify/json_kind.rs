//! Tells the JSON files of a folder apart. `scripts/check_certificate.py` follows the same rules.

use std::collections::BTreeMap;

use pollhunt_sim::internal::excerpt;
use serde_json::value::RawValue;

/// What a JSON file looks like by its top-level keys, whether or not it is well formed.
#[derive(Debug, PartialEq)]
pub enum JsonKind {
    /// It has keys that only a certificate has.
    Certificate,
    /// It says that it is a strategy, or has keys that only a strategy has.
    Strategy,
    /// It says that it is a family, or has a policy and a class beside its jobs.
    Family,
    /// It says that it is a proof, or has keys that only a proof has.
    Proof,
    /// It says that it is a curve, or has keys that only a curve has.
    Curve,
    /// It has a `format` and this `kind`, which a later release may know.
    Later(String),
    /// Anything else.
    Other,
}

/// Refuses the text of one of our files if it is no JSON object, or has a byte that is no text.
pub fn check_json_text(text: &str) -> anyhow::Result<()> {
    pollhunt_logs::check_readable(text, 0..text.len())?;
    let first = excerpt(text.split_whitespace().next().unwrap_or_default());
    anyhow::ensure!(first.starts_with(['{', '[']), "it begins with `{first}`, where JSON has `{{`");
    Ok(())
}

impl JsonKind {
    /// Fails only if `text` is not JSON. A list looks like its first element.
    pub fn of(text: &str) -> Result<Self, pollhunt_sim::Error> {
        if text.trim_start().starts_with('[') {
            let list: Vec<&RawValue> = serde_json::from_str(text)?;
            let first =
                list.first().map(|first| first.get()).filter(|first| first.starts_with('{'));
            return first.map_or(Ok(Self::Other), Self::of);
        }
        if !text.trim_start().starts_with('{') {
            return Ok(serde_json::from_str::<&RawValue>(text).map(|_| Self::Other)?);
        }
        let keys: BTreeMap<String, &RawValue> = serde_json::from_str(text)?;
        let keys: BTreeMap<String, _> =
            keys.into_iter().map(|(key, value)| (key.to_lowercase(), value)).collect();
        let has = |names: &[&str]| names.iter().any(|name| keys.contains_key(*name));
        let kind =
            keys.get("kind").and_then(|kind| serde_json::from_str::<String>(kind.get()).ok());
        let is_strategy = kind.as_deref() == Some("strategy")
            || (has(&["nodes"]) && has(&["lower_bound", "benchmark", "p_min"]))
            || (has(&["lower_bound"]) && has(&["class", "format"]));
        let is_family = kind.as_deref() == Some("family")
            || (kind.is_none() && has(&["jobs"]) && has(&["policy"]) && has(&["class"]));
        Ok(match kind {
            _ if kind.as_deref() == Some("proof") || has(&["tree_version"]) => Self::Proof,
            _ if kind.as_deref() == Some("curve") || has(&["pieces"]) && has(&["format"]) => {
                Self::Curve
            }
            _ if is_family => Self::Family,
            _ if is_strategy => Self::Strategy,
            Some(kind) if has(&["format"]) && kind != "certificate" && !has(&["instance"]) => {
                Self::Later(kind)
            }
            _ if has(&["instance", "online", "offline"]) => Self::Certificate,
            _ if has(&["format", "class"]) && has(&["policy", "ratio"]) => Self::Certificate,
            _ => Self::Other,
        })
    }
}
