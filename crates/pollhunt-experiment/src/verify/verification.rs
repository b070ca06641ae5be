//! What the recheck of several files and folders comes to.

use serde::Serialize;

use super::{FileVerdict, Verdict};

/// The verdicts of one call of `verify`.
#[derive(Debug, Serialize)]
pub struct Verification {
    /// Whether there is no fault.
    pub valid: bool,
    /// Every verdict.
    pub files: Vec<FileVerdict>,
    /// How many are [`Verdict::NotChecked`]. That is a fault only in a file named on its own, or in
    /// a folder with no other.
    pub not_checked: usize,
    /// Each fault, in words.
    #[serde(skip)]
    pub faults: Vec<(Verdict, String)>,
}

impl Default for Verification {
    fn default() -> Self {
        Self { valid: true, files: Vec::new(), not_checked: 0, faults: Vec::new() }
    }
}

impl Verification {
    /// Adds the verdict of a file, or those of a folder.
    pub fn add(&mut self, verdicts: Vec<FileVerdict>) {
        let has_checked = verdicts.iter().any(|verdict| verdict.result != Verdict::NotChecked);
        for FileVerdict { path, result, reason, .. } in &verdicts {
            self.not_checked += usize::from(*result == Verdict::NotChecked);
            let message = match result {
                Verdict::Valid => continue,
                Verdict::NotChecked if has_checked => continue,
                Verdict::NotChecked => format!("{path}: not checked: {reason}"),
                Verdict::Invalid => format!("{path}: {reason}"),
                Verdict::Unreadable => reason.clone(),
            };
            self.faults.push((*result, message));
        }
        self.valid = self.faults.is_empty();
        self.files.extend(verdicts);
    }
}
