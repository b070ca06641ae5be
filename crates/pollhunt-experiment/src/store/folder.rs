//! A results folder: ours alone while we run, and never one that holds something else.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use pollhunt_sim::internal::pretty;
use serde::{Deserialize, Serialize};

use super::own_code::{behaviour, check_reproduced};
use super::{CONFIG, WORST};
use crate::{Cell, Config, Error, Experiment, Observer, VERSION, files};

const MANIFEST: &str = "run.json";
const LOCK: &str = ".lock";
/// What file managers, file systems and version control leave in a folder that is otherwise empty.
const LITTER: [&str; 8] = [
    ".ds_store",
    "thumbs.db",
    "desktop.ini",
    ".directory",
    "lost+found",
    ".gitkeep",
    ".keep",
    ".gitignore",
];
/// That of a folder with weights, flow time or setups by queue, which earlier releases must not touch.
const FORMAT: u32 = 3;
const PLAIN_FORMAT: u32 = 2;
/// In a folder of this format, `max_batches` was 6 where the user left it out.
const SIX_BATCH_FORMAT: u32 = 1;

/// Marks a folder as ours.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Manifest {
    format: u32,
    pub command: String,
    /// The release that ran here last.
    pub version: String,
    /// What must stay the same for a command to go on in this folder, beyond its config.
    pub fixed: BTreeMap<String, String>,
    /// By the name of a cell's folder, the checksum of what the user's own code does there.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    behaviour: BTreeMap<String, String>,
}

impl Manifest {
    pub fn new(command: &str, fixed: impl IntoIterator<Item = (&'static str, String)>) -> Self {
        let fixed = fixed.into_iter().map(|(key, value)| (key.to_owned(), value)).collect();
        let behaviour = BTreeMap::new();
        Self {
            format: PLAIN_FORMAT,
            command: command.into(),
            version: VERSION.into(),
            fixed,
            behaviour,
        }
    }

    pub fn wider_if(self, is_wider: bool) -> Self {
        Self { format: if is_wider { FORMAT } else { self.format }, ..self }
    }

    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(MANIFEST);
        if !path.exists() {
            return Ok(None);
        }
        let mut manifest: Self = serde_json::from_str(&files::read_text(&path, &())?)
            .with_context(|| {
                format!("{} is damaged, or was not written by pollhunt", path.display())
            })?;
        let format = manifest.format;
        ensure!(
            (1..=FORMAT).contains(&format),
            "{}: format {format} needs a later release of pollhunt",
            path.display()
        );
        // Its files state the question. The first releases put a checksum of that here too.
        if manifest.command == "certify" {
            manifest.fixed.clear();
        }
        Ok(Some(manifest))
    }

    /// Whether the folder holds a config and a folder for each of its cells.
    pub fn has_grid(&self) -> bool {
        matches!(self.command.as_str(), "search" | "merge")
    }

    fn check_same_behaviour(&self, earlier: &Self) -> Result<()> {
        let has_changed = |(cell, before): &(_, _)| self.behaviour.get(*cell) != Some(*before);
        match earlier.behaviour.iter().find(has_changed) {
            Some((cell, _)) => {
                bail!("the policy of {cell} has changed, or something that it reads")
            }
            None => Ok(()),
        }
    }

    fn check_continues(&self, earlier: &Self) -> Result<()> {
        ensure!(self.command == earlier.command, "`pollhunt {}` wrote it", earlier.command);
        for key in self.fixed.keys().chain(earlier.fixed.keys()) {
            let [before, now] = [earlier, self]
                .map(|manifest| manifest.fixed.get(key).map_or("not given", String::as_str));
            ensure!(before == now, "`{key}` was {before} and is now {now}");
        }
        Ok(())
    }
}

/// The experiment that `folder` records.
pub fn saved_experiment(folder: &Path) -> Result<Experiment> {
    Ok(Config::read(folder.join(CONFIG), &())?.resolve()?)
}

/// In a folder of format 1, a config without `max_batches` means six batches.
pub fn keep_old_default(
    folder: &Path,
    experiment: &mut Experiment,
    observer: &dyn Observer,
) -> Result<()> {
    let config = folder.join(CONFIG);
    if experiment.options.batch_limit().is_none()
        && Manifest::read(folder)?.is_some_and(|manifest| manifest.format == SIX_BATCH_FORMAT)
        && config.exists()
        && saved_experiment(folder)?.options.max_batches == 6
    {
        experiment.options.max_batches = 6;
        observer.note(&format!(
            "{} was begun with at most 6 batches, and keeps that limit; a new folder has none",
            folder.display()
        ));
    }
    Ok(())
}

/// The operating system drops the lock with the process, so a kill leaves none behind.
pub struct Folder {
    path: PathBuf,
    lock: File,
}

/// A child that was forked meanwhile shares the open file, so closing it would not be enough.
impl Drop for Folder {
    fn drop(&mut self) {
        let _ = self.lock.unlock();
    }
}

impl Folder {
    /// Takes a folder that is new, empty, or holds earlier results of the same command.
    pub fn claim(path: &Path, manifest: &Manifest, observer: &dyn Observer) -> Result<Self> {
        Self::claim_if(path, manifest, observer, || Ok(()))
    }

    /// As [`Self::claim`], but the folder of a grid or of one of its cells is only locked, and
    /// stays the grid's.
    pub fn claim_or_share(
        path: &Path,
        manifest: &Manifest,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let has_grid =
            |path: &Path| Manifest::read(path).ok().flatten().is_some_and(|m| m.has_grid());
        if has_grid(path) || path.join(WORST).exists() && has_grid(&path.join("..")) {
            return Ok(Self { path: path.to_owned(), lock: lock(path, observer)? });
        }
        Self::claim(path, manifest, observer)
    }

    /// Takes a folder for `experiment` and records its config. An earlier config there must pass
    /// `may_follow`.
    pub fn claim_grid(
        path: &Path,
        manifest: &Manifest,
        experiment: &Experiment,
        may_follow: fn(&Experiment, &Experiment) -> Result<()>,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let config = path.join(CONFIG);
        let entry =
            |cell: Cell| behaviour(&cell, &experiment.options).map(|sum| (cell.folder_name(), sum));
        let behaviour = experiment.cells().filter_map(entry).collect();
        let is_wider = experiment.cells().any(|cell| cell.is_wider());
        let manifest = Manifest { behaviour, ..manifest.clone() }.wider_if(is_wider);
        let folder = Self::claim_if(path, &manifest, observer, || {
            if config.exists() {
                may_follow(experiment, &saved_experiment(path)?)?;
            }
            check_reproduced(path, &experiment.formulas)?;
            let mut own = experiment.cells().filter(|cell| !cell.own_code().is_empty());
            own.try_for_each(|cell| {
                check_reproduced(&path.join(cell.folder_name()), &cell.own_code())
            })
        })?;
        folder.write(CONFIG, experiment.to_toml())?;
        Ok(folder)
    }

    /// As [`Self::claim`], with a further check of what is there before anything is written.
    pub fn claim_if(
        path: &Path,
        manifest: &Manifest,
        observer: &dyn Observer,
        may_continue: impl FnOnce() -> Result<()>,
    ) -> Result<Self> {
        let shown = path.display();
        ensure!(
            !path.starts_with("~") || path.exists(),
            "{shown} would make a folder called `~`; write out the path of the home folder"
        );
        files::create_folder(path)?;
        if Manifest::read(path)?.is_none() {
            let is_leftover = |name: &str| {
                name == LOCK
                    || name == format!(".{MANIFEST}{}", files::PARTIAL)
                    || LITTER.contains(&&*name.to_lowercase())
                    || ["._", ".nfs"].iter().any(|start| name.starts_with(start))
            };
            let mut names = fs::read_dir(path)
                .with_context(|| shown.to_string())?
                .flatten()
                .map(|entry| entry.file_name());
            if let Some(name) = names.find(|name| !is_leftover(&name.to_string_lossy())) {
                let name = name.display();
                bail!(Error::FolderTaken(format!(
                    "{shown} already holds other files, such as {name}; choose a new or empty folder"
                )));
            }
        }
        let folder = Self { path: path.to_owned(), lock: lock(path, observer)? };
        let mut manifest = manifest.clone();
        if let Some(earlier) = Manifest::read(path)? {
            // A folder keeps the meaning that it was made with.
            manifest.format = match earlier.format {
                SIX_BATCH_FORMAT => SIX_BATCH_FORMAT,
                format => format.max(manifest.format),
            };
            let goes_on = manifest.check_continues(&earlier).and_then(|()| may_continue());
            goes_on.and_then(|()| manifest.check_same_behaviour(&earlier)).with_context(|| {
                Error::FolderTaken(format!(
                    "{shown} holds another experiment, so choose another folder"
                ))
            })?;
        }
        files::write(&path.join(MANIFEST), pretty(&manifest))?;
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes a file at `name`, a path within the folder.
    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<()> {
        let path = self.path.join(name);
        path.parent().map(files::create_folder).transpose()?;
        files::write(&path, contents)
    }
}

/// Whether a run holds the folder, as far as this machine can tell.
pub fn is_in_use(folder: &Path) -> bool {
    let attempt = File::open(folder.join(LOCK)).map(|file| file.try_lock_shared());
    matches!(attempt, Ok(Err(TryLockError::WouldBlock)))
}

fn lock(folder: &Path, observer: &dyn Observer) -> Result<File> {
    // Windows cannot lock a file that is open for appending only.
    let mut options = File::options();
    let file = options.read(true).write(true).create(true).truncate(false).open(folder.join(LOCK));
    let file = file.with_context(|| files::cannot_write(folder))?;
    // `is_in_use` holds the lock for a moment.
    let retry = |_| {
        std::thread::sleep(Duration::from_millis(200));
        file.try_lock()
    };
    match file.try_lock().or_else(retry) {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => {
            let shown = folder.display();
            bail!(Error::FolderInUse(format!(
                "{shown} is in use: another pollhunt process has locked it"
            )))
        }
        // Some cluster file systems have no locks, and a run there should still start.
        Err(TryLockError::Error(error)) => {
            observer.warning(&format!(
                "cannot lock {} ({error}); run only one process in it",
                folder.display()
            ));
        }
    }
    Ok(file)
}
