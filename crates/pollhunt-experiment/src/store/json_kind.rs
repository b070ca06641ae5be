//! Tells the JSON files of a folder apart.

use serde::Deserialize;
use serde::de::IgnoredAny;

/// What a JSON file is, judged by its top-level keys.
#[derive(PartialEq)]
pub enum JsonKind {
    /// It has some key that only a certificate has.
    Certificate,
    /// It says that it is a strategy.
    Strategy,
    /// Anything else.
    Other,
}

impl JsonKind {
    /// Fails only if `text` is not JSON.
    pub fn of(text: &str) -> Result<Self, pollhunt_sim::Error> {
        #[derive(Deserialize)]
        struct Keys {
            instance: Option<IgnoredAny>,
            online: Option<IgnoredAny>,
            offline: Option<IgnoredAny>,
            kind: Option<serde_json::Value>,
        }
        if !text.trim_start().starts_with('{') {
            serde_json::from_str::<IgnoredAny>(text)?;
            return Ok(Self::Other);
        }
        Ok(match serde_json::from_str(text)? {
            Keys { kind: Some(kind), .. } if kind == "strategy" => Self::Strategy,
            Keys { instance: None, online: None, offline: None, .. } => Self::Other,
            _ => Self::Certificate,
        })
    }
}
