//! One cell's folder: its certificates, its family and its status.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use pollhunt_family::{CheckedFamily, Family};
use pollhunt_sim::internal::{deserialize_result, pretty};
use pollhunt_sim::{Certificate, Checked, Effort, Instance, Rational};
use serde::{Deserialize, Serialize};

use super::answers::set_aside;
use super::{FAMILY, WORST};
use crate::{Cell, Observer, files};

const STATUS: &str = "status.json";

/// How far a cell has come. The certificates are the evidence; this is only bookkeeping.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Status {
    #[serde(deserialize_with = "deserialize_result")]
    pub ratio: Rational,
    pub evaluations: u64,
    pub seconds: f64,
    pub finished: bool,
    /// Whether a process was at work on it at the time `updated`. A kill leaves this true.
    #[serde(default)]
    pub running: bool,
    /// When this was written, in UTC, unless the cell is finished.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub updated: Option<String>,
    /// The keys whose raising would raise the ratio. The first release did not record them.
    pub limited_by: Option<Vec<String>>,
    /// How the look for a family ended. It is made when the cell finishes, and not by early releases.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub family: Option<FamilySearch>,
    /// The arguments that repeat the search, when run in the results folder. No command can
    /// repeat that of the user's own code.
    pub command: Vec<String>,
    /// Evaluations made, and the ratio then.
    pub progress: Vec<(u64, f64)>,
}

/// How the look for a family ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FamilySearch {
    Found,
    NoneNeeded,
    NotFound,
}

/// As in `2025-03-01T09:30:00Z`.
pub fn time_now() -> String {
    format!("{:.0}", jiff::Timestamp::now())
}

pub struct CellFolder<'a> {
    cell: &'a Cell<'a>,
    folder: PathBuf,
    observer: &'a dyn Observer,
}

impl<'a> CellFolder<'a> {
    pub fn new(results: &Path, cell: &'a Cell<'a>, observer: &'a dyn Observer) -> Self {
        Self { cell, folder: results.join(cell.folder_name()), observer }
    }

    pub fn path(&self) -> &Path {
        &self.folder
    }

    /// `None` unless both the status and the certificate are there.
    pub fn status(&self) -> Option<Status> {
        let text = std::fs::read_to_string(self.folder.join(STATUS)).ok()?;
        serde_json::from_str(&text).ok().filter(|_| self.folder.join(WORST).exists())
    }

    pub fn write_status(&self, status: &Status) -> Result<()> {
        files::write(&self.folder.join(STATUS), pretty(status))
    }

    /// The certificate called `name`, if there is one, after checking that it is about this cell
    /// and holds. `effort` is for its claim to be optimal.
    pub fn read(
        &self,
        name: &str,
        effort: fn(&Instance) -> Effort<'static>,
    ) -> Result<Option<Checked>> {
        let path = self.folder.join(name);
        if !path.exists() {
            return Ok(None);
        }
        let text = files::read_text(&path, self.observer)?;
        let check = || -> Result<Checked> {
            let mut certificate = Certificate::from_json(&text)?;
            certificate.supply(&self.cell.own_code())?;
            ensure!(self.cell.is_subject_of(&certificate), "it is not about {}", self.cell);
            let effort = effort(&certificate.instance);
            Ok(Checked::new(certificate, self.cell.policy, &effort)?)
        };
        check().map(Some).with_context(|| path.display().to_string())
    }

    /// As [`Self::read`], where only the ratio matters.
    pub fn read_quickly(&self, name: &str) -> Result<Option<Checked>> {
        self.read(name, |_| Effort::default().work(0))
    }

    /// The ratio of the certificate called `name`, if it is there. One that fails is set aside.
    pub fn ratio(&self, name: &str) -> Result<Option<Rational>> {
        match self.read_quickly(name) {
            Ok(held) => Ok(held.map(|held| held.ratio.clone())),
            Err(why) => self.set_aside(name, &format!("{why:#}")).map(|()| None),
        }
    }

    /// Moves away the file called `name`, which failed its recheck, and says `why`.
    pub fn set_aside(&self, name: &str, why: &str) -> Result<()> {
        self.observer.warning(&format!("{why}; it will be written anew"));
        set_aside(&self.folder.join(name), self.observer)
    }

    /// The cell's family, if it has one whose limit or estimate is above `ratio`, after checking
    /// that it is about this cell and holds.
    pub fn family_above(&self, ratio: &Rational) -> Result<Option<CheckedFamily>> {
        let path = self.folder.join(FAMILY);
        if !path.exists() {
            return Ok(None);
        }
        let text = files::read_text(&path, self.observer)?;
        let check = || -> Result<CheckedFamily> {
            let mut family = Family::from_json(&text)?;
            family.supply(&self.cell.own_code())?;
            let is_ours = self.cell.is(&family.policy, &family.class, &family.baseline);
            ensure!(is_ours, "it is not about {}", self.cell);
            Ok(CheckedFamily::new(family)?)
        };
        let checked = check().with_context(|| path.display().to_string())?;
        Ok(checked.passes(ratio).then_some(checked))
    }

    pub fn write_family(&self, checked: &CheckedFamily) -> Result<()> {
        files::write(&self.folder.join(FAMILY), checked.family().to_json())
    }

    /// Removes a family that is false, or that the certificate has overtaken.
    pub fn remove_family(&self) -> Result<()> {
        let path = self.folder.join(FAMILY);
        let removed = path.exists().then(|| std::fs::remove_file(&path)).transpose();
        removed.map(drop).with_context(|| files::cannot_write(&path))
    }

    /// Writes the certificate unless the one there, whose ratio is `held`, is better. Says whether
    /// it did.
    pub fn offer(&self, name: &str, checked: &Checked, held: Option<&Rational>) -> Result<bool> {
        let certificate = checked.certificate();
        let is_taken = held.is_none_or(|held| certificate.ratio >= *held);
        if is_taken {
            files::create_folder(&self.folder)?;
            files::write(&self.folder.join(name), certificate.to_json())?;
        }
        Ok(is_taken)
    }
}
