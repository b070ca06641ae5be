//! Checkpoints: a line with the format's version and a checksum, then the whole state as JSON.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use pollhunt_search::internal::Snapshot;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Observer;
use crate::files::{Staged, cannot_write};

const LATEST: &str = "checkpoint";
const PREVIOUS: &str = "checkpoint.previous";

/// What a kind of checkpoint holds.
pub trait Body: Serialize + DeserializeOwned {
    /// The version that is written. Every earlier one is read too.
    const FORMAT: u32;
}

/// That of a cell. Like the snapshot in it, it changes only with the format's version.
#[derive(Serialize, Deserialize)]
pub struct Checkpoint {
    pub spent: Duration,
    /// Which of the cell's independent searches this is.
    pub replica: usize,
    pub state: Snapshot,
}

impl Body for Checkpoint {
    const FORMAT: u32 = Snapshot::FORMAT;
}

fn header(format: u32, body: &[u8]) -> String {
    let mut checksum = crc32fast::Hasher::new();
    checksum.update(&format.to_le_bytes());
    checksum.update(body);
    format!("pollhunt checkpoint format {format} crc32 {:08x}", checksum.finalize())
}

/// Keeps the last checkpoint as the previous one. One of the two is whole at every moment.
pub fn save<B: Body>(folder: &Path, checkpoint: &B) -> Result<()> {
    let body = serde_json::to_vec(checkpoint)?;
    let latest = folder.join(LATEST);
    let staged =
        Staged::new(&latest, &[header(B::FORMAT, &body).as_bytes(), b"\n", &body].concat())?;
    if latest.exists() {
        fs::rename(&latest, folder.join(PREVIOUS)).with_context(|| cannot_write(&latest))?;
    }
    staged.put_in_place()
}

/// The newest checkpoint that is whole. A damaged one is reported and set aside.
pub fn load<B: Body>(folder: &Path, observer: &dyn Observer) -> Result<Option<B>> {
    for name in [LATEST, PREVIOUS] {
        let path = folder.join(name);
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => continue,
            outcome => outcome.with_context(|| path.display().to_string())?,
        };
        if let Some(checkpoint) = parse(&bytes).with_context(|| path.display().to_string())? {
            return Ok(Some(checkpoint));
        }
        let has_fallback = name == LATEST && folder.join(PREVIOUS).exists();
        let next = if has_fallback {
            "using the one before it"
        } else {
            "the work starts over, and keeps its best result"
        };
        observer.warning(&format!("the checkpoint {} is damaged; {next}", path.display()));
        fs::rename(&path, folder.join(format!("{name}.damaged")))
            .with_context(|| cannot_write(&path))?;
    }
    Ok(None)
}

/// `None` if the checksum fails.
fn parse<B: Body>(bytes: &[u8]) -> Result<Option<B>> {
    let mut parts = bytes.splitn(2, |byte| *byte == b'\n');
    let first = String::from_utf8_lossy(parts.next().unwrap_or_default());
    let body = parts.next().unwrap_or_default();
    match first.split(' ').nth(3).and_then(|format| format.parse().ok()) {
        Some(format) if first != header(format, body) => Ok(None),
        Some(format) if (1..=B::FORMAT).contains(&format) => {
            Ok(Some(serde_json::from_slice(body)?))
        }
        Some(format) => bail!("format {format} needs a later release of pollhunt"),
        None => Ok(None),
    }
}
