//! The proofs in a folder, rechecked for its report.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Result, anyhow};
use pollhunt_proof::{CheckedProof, Proof, Watcher};
use pollhunt_report::{Finding, Page};
use pollhunt_sim::{Baseline, PolicySpec, Scope};

use crate::Observer;
use crate::verify::{Contents, Evidence};

/// A report leaves out the rows that take longer to derive again.
const MOST_TIME: Duration = Duration::from_secs(20);

/// By path: when the file was written, and how its recheck went.
#[derive(Default)]
pub struct Proofs(BTreeMap<PathBuf, (Option<SystemTime>, Result<CheckedProof>)>);

impl Proofs {
    /// Rechecks the files named `proof….json` that are new or have changed. With `most_bytes`, it
    /// spares larger files and derives no row again.
    pub fn refresh(&mut self, folder: &Path, most_bytes: Option<u64>, observer: &dyn Observer) {
        let mut earlier = std::mem::take(&mut self.0);
        for path in Contents::of(folder).unwrap_or_default().json {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let Some(file) = name.starts_with("proof").then(|| path.metadata().ok()).flatten()
            else {
                continue;
            };
            let written = file.modified().ok();
            if let Some(known) = earlier.remove(&path).filter(|known| known.0 == written) {
                self.0.insert(path, known);
            } else if most_bytes.is_none_or(|most| file.len() <= most) {
                let time = most_bytes.map_or(MOST_TIME, |_| Duration::ZERO);
                let checked = match Evidence::found(folder, &path, observer) {
                    Ok(Some(Evidence::Proof(proof))) => recheck(*proof, &path, time, observer),
                    Ok(_) => continue,
                    Err(error) => Err(error),
                };
                self.0.insert(path, (written.filter(|_| most_bytes.is_none()), checked));
            }
        }
    }

    /// Rechecks a proof that has been read.
    pub fn add(&mut self, path: PathBuf, proof: Proof, observer: &dyn Observer) {
        let checked = recheck(proof, &path, MOST_TIME, observer);
        self.0.insert(path, (None, checked));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `finding` with the longest proof about its policy, class and baseline.
    pub fn beside(
        &self,
        finding: Finding,
        (policy, class, baseline): (&PolicySpec, &Scope, &Baseline),
    ) -> Finding {
        let is_about = |checked: &&CheckedProof| {
            let problem = &checked.proof().problem;
            problem.policy.is_same_as(policy)
                && problem.class == *class
                && Some(problem.benchmark) == baseline.benchmark()
        };
        let proofs = self.0.values().filter_map(|(_, checked)| checked.as_ref().ok());
        let longest = proofs.filter(is_about).max_by_key(|checked| checked.proof().rows.len());
        longest.into_iter().fold(finding, Finding::with_proof)
    }

    /// Lists each proof on `page`, and returns why any is rejected.
    pub fn list_on(&self, page: &mut Page, folder: &Path) -> Vec<String> {
        let mut faults = Vec::new();
        for (path, (_, checked)) in &self.0 {
            let relative = path.strip_prefix(folder).unwrap_or(path).display().to_string();
            match checked {
                Ok(checked) => page.add_proof(checked, relative),
                Err(error) => {
                    page.rejected.push(relative);
                    faults.push(format!("{error:#}"));
                }
            }
        }
        faults
    }
}

fn recheck(
    proof: Proof,
    path: &Path,
    time: Duration,
    observer: &dyn Observer,
) -> Result<CheckedProof> {
    let (stated, shown) = (proof.rows.len(), path.display());
    let began = Instant::now();
    let checked = proof.into_checked(Watcher::until(&|| began.elapsed() >= time));
    let checked = checked.map_err(|why| anyhow!("{shown}: {why}"))?;
    let confirmed = checked.proof().rows.len();
    if confirmed < stated && !time.is_zero() {
        observer.note(&format!(
            "{shown}: the report leaves out the rows past {confirmed} jobs, which take over \
             {time:?} to recheck"
        ));
    }
    Ok(checked)
}
