//! The rule for every result that a folder holds: the same question keeps the better answer, another
//! question is refused, and a file that does not hold is set aside.

use std::cmp::Reverse;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use pollhunt_family::{CheckedFamily, Family};
use pollhunt_sim::{Certificate, Checked, Effort, Instance};

use super::Folder;
use crate::{Cell, Error, Observer, files};

/// A rechecked result.
pub trait Answer {
    /// Whether it may take the place of `held`, which answers the same question.
    fn may_replace(&self, held: &Self) -> bool;
    fn to_json(&self) -> String;
}

impl Answer for Checked {
    fn may_replace(&self, held: &Self) -> bool {
        let (own, held) = (self.certificate(), held.certificate());
        (&own.ratio, own.offline.optimal) >= (&held.ratio, held.offline.optimal)
    }

    fn to_json(&self) -> String {
        self.certificate().to_json()
    }
}

impl Answer for CheckedFamily {
    fn may_replace(&self, held: &Self) -> bool {
        // Of two with one limit, the better says more of it, and for more n.
        let reach = |family: &Self| {
            let status = family.status();
            (status.limit_is_exact, Reverse(status.multiple_of), Reverse(status.from))
        };
        self.is_as_good_as(held) && (!held.is_as_good_as(self) || reach(self) >= reach(held))
    }

    fn to_json(&self) -> String {
        self.family().to_json()
    }
}

impl Folder {
    /// Leaves the better of `found` and `held` in the file `name`, and returns it. `held` is what
    /// that file has, if it holds.
    pub fn keep<A: Answer>(
        &self,
        name: &str,
        found: A,
        held: Option<A>,
        observer: &dyn Observer,
    ) -> Result<A> {
        match held {
            Some(held) if !found.may_replace(&held) => return Ok(held),
            Some(_) => {}
            None => set_aside(&self.path().join(name), observer)?,
        }
        self.write(name, found.to_json())?;
        Ok(found)
    }
}

/// Moves away any file at `path`, which failed its recheck, so that it is not written over.
pub fn set_aside(path: &Path, observer: &dyn Observer) -> Result<()> {
    if path.exists() {
        let aside = path.with_extension("json.damaged");
        fs::rename(path, &aside).with_context(|| files::cannot_write(path))?;
        let (path, aside) = (path.display(), aside.file_name().unwrap_or_default().display());
        observer.warning(&format!("{path} does not hold, and is kept as {aside}"));
    }
    Ok(())
}

/// The refusal of the folder in which `path` answers another question.
pub fn another_question(path: &Path) -> Error {
    Error::FolderTaken(format!(
        "{} is about another input, policy, class or benchmark, so choose another folder",
        path.display()
    ))
}

/// The certificate at `path`, if it is there and holds. It fails if that is not about `question`
/// and an instance that `fits`.
pub fn held_certificate(
    path: &Path,
    question: &Cell,
    fits: impl Fn(&Instance) -> bool,
) -> Result<Option<Checked>> {
    let Some(mut held) = read(path, Certificate::from_json) else { return Ok(None) };
    ensure!(question.is_subject_of(&held) && fits(&held.instance), another_question(path));
    held.supply(&question.own_code())?;
    Ok(Checked::new(held, question.policy, &Effort::default().work(0)).ok())
}

/// The family at `path`, if it is there and holds. It fails if that has other members than `asked`,
/// or another policy or baseline.
pub fn held_family(path: &Path, asked: &Family) -> Result<Option<CheckedFamily>> {
    let Some(mut held) = read(path, Family::from_json) else { return Ok(None) };
    let question = Cell::of(&asked.policy, &asked.class, asked.baseline.clone());
    ensure!(question.is(&held.policy, &held.class, &held.baseline), another_question(path));
    let respelt = asked.clone().against(held.policy.clone(), held.baseline.clone())?;
    ensure!(respelt.identity() == held.identity(), another_question(path));
    held.supply(&question.own_code())?;
    Ok(CheckedFamily::new(held).ok())
}

pub fn read<T>(path: &Path, parse: fn(&str) -> Result<T, pollhunt_sim::Error>) -> Option<T> {
    files::require_regular(path).ok()?;
    parse(&files::read_text(path, &()).ok()?).ok()
}
