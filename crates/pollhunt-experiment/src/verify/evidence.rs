//! Reads a file that may be evidence.

use std::path::Path;

use anyhow::{Context, Result, bail};
use pollhunt_family::Family;
use pollhunt_family::internal::CurveFile;
use pollhunt_game::Strategy;
use pollhunt_proof::Proof;
use pollhunt_sim::{Certificate, NamedFormulas};

use super::json_kind::{JsonKind, check_json_text};
use crate::store::{CURVE, FAMILY, RAW, STRATEGY, WORST};
use crate::{Observer, files};

/// Keys that mark a file as ours even if it is no JSON.
const OUR_KEYS: [&str; 5] = ["benchmark", "online", "offline", "lower_bound", "ratio"];

/// A well-formed file that makes a claim, or may.
pub enum Evidence {
    Certificate(Box<Certificate>),
    Strategy(Box<Strategy>),
    Family(Box<Family>),
    Proof(Box<Proof>),
    Curve(CurveFile),
    /// Why no more can be said of it.
    Unknown(String),
}

impl Evidence {
    /// `None` if it is some other JSON.
    pub fn parse(text: &str) -> Result<Option<Self>> {
        let kind = JsonKind::of(text);
        if !matches!(kind, Ok(JsonKind::Other | JsonKind::Later(_))) {
            check_json_text(text)?;
        }
        Ok(Some(match kind? {
            JsonKind::Certificate => Self::Certificate(Certificate::from_json(text)?.into()),
            JsonKind::Strategy => Self::Strategy(Strategy::from_json(text)?.into()),
            JsonKind::Family => Self::Family(Family::from_json(text)?.into()),
            JsonKind::Proof => Self::Proof(Proof::from_json(text)?.into()),
            JsonKind::Curve => Self::Curve(CurveFile::from_json(text)?),
            JsonKind::Later(kind) => {
                let kind: String = kind.chars().take(40).collect();
                Self::Unknown(format!("this release does not know the kind `{kind}`"))
            }
            JsonKind::Other => return Ok(None),
        }))
    }

    /// The same with the code `known` by the name of a policy that is the user's own.
    pub fn supplied(mut self, known: &NamedFormulas) -> Result<Self> {
        match &mut self {
            Self::Certificate(certificate) => certificate.supply(known)?,
            Self::Family(family) => family.supply(known)?,
            Self::Strategy(_) | Self::Proof(_) | Self::Curve(_) | Self::Unknown(_) => {}
        }
        Ok(self)
    }

    /// Of a file that must be evidence.
    pub fn expected(text: &str) -> Result<Self> {
        Self::parse(text)?.context("this is neither a certificate nor a strategy nor a family")
    }

    /// Of a file that was found under `folder`. `None` if it is some other JSON.
    pub fn found(folder: &Path, path: &Path, observer: &dyn Observer) -> Result<Option<Self>> {
        let name = || path.display().to_string();
        files::require_regular(path)?;
        let text = files::read_text(path, observer);
        if [WORST, RAW, STRATEGY, FAMILY, CURVE].iter().any(|name| path.ends_with(name)) {
            return match Self::expected(&text?).with_context(name)? {
                Self::Unknown(why) => bail!("{}: {why}", name()),
                evidence => Ok(Some(evidence)),
            };
        }
        // Editors and file managers leave hidden files that are JSON in name only.
        let mut parts = path.strip_prefix(folder).unwrap_or(path).iter();
        let may_be_litter = parts.any(|part| part.as_encoded_bytes().starts_with(b"."))
            && !text
                .as_ref()
                .is_ok_and(|text| OUR_KEYS.iter().any(|key| text.contains(&format!("\"{key}\""))));
        if may_be_litter && !text.as_ref().is_ok_and(|text| JsonKind::of(text).is_ok()) {
            return Ok(Some(Self::Unknown(
                "it is hidden, is no JSON, and has none of our keys".into(),
            )));
        }
        Self::parse(&text?).with_context(name)
    }
}
