//! Reading files as people save them, and writing files so that a kill cannot tear them.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::Observer;

const MOST_BYTES: u64 = 2 << 30;
/// Ends the name of a file that is still being written.
pub const PARTIAL: &str = ".partial";

/// For a file met on a walk through a folder, where reading a pipe would never end.
pub fn require_regular(path: &Path) -> Result<()> {
    ensure!(path.is_file(), "{}: this is a broken link, or no regular file", path.display());
    Ok(())
}

/// The text of a file in UTF-8 or marked UTF-16.
pub fn read_text(path: &Path, observer: &dyn Observer) -> Result<String> {
    let name = path.display().to_string();
    let open = || File::open(path).and_then(|file| Ok((file.metadata()?.len(), file)));
    let (size, file) = open().with_context(|| name.clone())?;
    read_stream(&name, file, size, observer)
}

/// As [`read_text`], from a `source` of at least `size` bytes that messages call `name`.
pub fn read_stream(
    name: &str,
    source: impl Read,
    size: u64,
    observer: &dyn Observer,
) -> Result<String> {
    let read = || -> Result<String> {
        let mut bytes = Vec::new();
        if size <= MOST_BYTES {
            bytes
                .try_reserve_exact(size as usize + 1)
                .context("the file does not fit in memory")?;
            source.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
        }
        ensure!(size.max(bytes.len() as u64) <= MOST_BYTES, "the file is past the limit of 2 GiB");
        let (text, is_lossy) = pollhunt_logs::decode(bytes)?;
        if is_lossy {
            observer.note(&format!("{name}: some bytes are not UTF-8"));
        }
        Ok(text)
    };
    read().with_context(|| name.to_owned())
}

/// A complete, synced copy of a file's next contents. It is removed unless it is put in place.
pub struct Staged {
    partial: PathBuf,
    target: PathBuf,
}

impl Staged {
    /// The temporary name is fixed, so one left by a kill is reused rather than piling up.
    pub fn new(target: &Path, contents: &[u8]) -> Result<Self> {
        Self::marked(target, contents, "")
    }

    fn marked(target: &Path, contents: &[u8], mark: &str) -> Result<Self> {
        let name = target.file_name().unwrap_or_default().to_string_lossy();
        let staged = Self {
            partial: target.with_file_name(format!(".{name}{mark}{PARTIAL}")),
            target: target.to_owned(),
        };
        let write = || {
            // One left by a kill may have taken a read-only target's permissions.
            let _ = fs::remove_file(&staged.partial);
            let mut file = File::create(&staged.partial)?;
            if let Ok(existing) = fs::metadata(target) {
                // Some file systems have none to keep.
                let _ = file.set_permissions(existing.permissions());
            }
            file.write_all(contents)?;
            file.sync_all()
        };
        write().with_context(|| cannot_write(target))?;
        Ok(staged)
    }

    pub fn put_in_place(self) -> Result<()> {
        fs::rename(&self.partial, &self.target).with_context(|| cannot_write(&self.target))?;
        // Not every system can sync a folder; the file is whole either way.
        let folder = self
            .target
            .parent()
            .filter(|folder| *folder != Path::new(""))
            .unwrap_or(Path::new("."));
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.partial);
    }
}

/// The start of the message for a failed write.
pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// Replaces a file whole or not at all, and keeps its permissions.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    Staged::new(path, contents.as_ref())?.put_in_place()
}

/// As [`write`], for a file that another process may be writing at the same time.
pub fn write_unlocked(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    Staged::marked(path, contents.as_ref(), &format!(".{}", std::process::id()))?.put_in_place()
}

pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).with_context(|| format!("cannot create the folder {}", path.display()))
}
