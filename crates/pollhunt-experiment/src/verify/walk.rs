//! The files of a folder that a check looks at. `scripts/check_certificate.py` finds the same.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// What a folder holds, in order of name.
#[derive(Default)]
pub struct Contents {
    /// The files whose names end in `.json` or `.json.gz`.
    pub json: Vec<PathBuf>,
    pub others: Vec<PathBuf>,
    seen: HashSet<PathBuf>,
}

impl Contents {
    /// Hidden and linked folders are entered too, each once however many links lead to it.
    pub fn of(folder: &Path) -> Result<Self> {
        let mut contents = Self::default();
        contents.add(folder)?;
        Ok(contents)
    }

    fn add(&mut self, folder: &Path) -> Result<()> {
        let name = || folder.display().to_string();
        if !self.seen.insert(fs::canonicalize(folder).with_context(name)?) {
            return Ok(());
        }
        let list =
            || fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>();
        let mut paths: Vec<PathBuf> = list().with_context(name)?;
        paths.sort();
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
            if path.is_dir() {
                self.add(&path)?;
            } else if name.ends_with(".json") || name.ends_with(".json.gz") {
                self.json.push(path);
            } else {
                self.others.push(path);
            }
        }
        Ok(())
    }
}
