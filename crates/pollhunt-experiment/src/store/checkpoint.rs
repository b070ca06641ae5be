//! Checkpoints: a line with the format's version and a checksum, then the whole state as JSON.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use pollhunt_search::internal::Snapshot;
use serde::{Deserialize, Serialize};

use crate::Observer;
use crate::files::{Staged, cannot_write};

const LATEST: &str = "checkpoint";
const PREVIOUS: &str = "checkpoint.previous";
const FORMAT: u32 = Snapshot::FORMAT;

/// The body of the file. Like the snapshot in it, it changes only with the format's version.
#[derive(Serialize, Deserialize)]
pub struct Checkpoint {
    pub spent: Duration,
    /// Which of the cell's independent searches this is.
    pub replica: usize,
    pub state: Snapshot,
}

fn header(format: u32, body: &[u8]) -> String {
    let mut checksum = crc32fast::Hasher::new();
    checksum.update(&format.to_le_bytes());
    checksum.update(body);
    format!("pollhunt checkpoint format {format} crc32 {:08x}", checksum.finalize())
}

/// Keeps the last checkpoint as the previous one. One of the two is whole at every moment.
pub fn save(folder: &Path, checkpoint: &Checkpoint) -> Result<()> {
    let body = serde_json::to_vec(checkpoint)?;
    let latest = folder.join(LATEST);
    let staged = Staged::new(&latest, &[header(FORMAT, &body).as_bytes(), b"\n", &body].concat())?;
    if latest.exists() {
        fs::rename(&latest, folder.join(PREVIOUS)).with_context(|| cannot_write(&latest))?;
    }
    staged.put_in_place()
}

/// The newest checkpoint that is whole. A damaged one is reported and set aside.
pub fn load(folder: &Path, observer: &dyn Observer) -> Result<Option<Checkpoint>> {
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
            "the cell starts over, and keeps its certificate"
        };
        observer.warning(&format!("the checkpoint {} is damaged; {next}", path.display()));
        fs::rename(&path, folder.join(format!("{name}.damaged")))
            .with_context(|| cannot_write(&path))?;
    }
    Ok(None)
}

/// `None` if the checksum fails.
fn parse(bytes: &[u8]) -> Result<Option<Checkpoint>> {
    let mut parts = bytes.splitn(2, |byte| *byte == b'\n');
    let first = String::from_utf8_lossy(parts.next().unwrap_or_default());
    let body = parts.next().unwrap_or_default();
    match first.split(' ').nth(3).and_then(|format| format.parse().ok()) {
        Some(format) if first != header(format, body) => Ok(None),
        Some(1..=FORMAT) => Ok(Some(serde_json::from_slice(body)?)),
        Some(format) => bail!("format {format} needs a later release of pollhunt"),
        None => Ok(None),
    }
}
