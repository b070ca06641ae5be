//! Reading files as people save them, and writing files so that a kill cannot tear them.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::Observer;

const MOST_BYTES: u64 = 2 << 30;
/// Ends the name of a file that is still being written.
pub const PARTIAL: &str = ".partial";

/// The text of a file in any usual encoding.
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
            bytes.reserve_exact(size as usize + 1);
            source.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
        }
        ensure!(size.max(bytes.len() as u64) <= MOST_BYTES, "the file is past the limit of 2 GiB");
        let decoded = pollhunt_logs::decode(bytes)?;
        decoded.notes.iter().for_each(|note| observer.note(&format!("{name}: {note}")));
        Ok(decoded.text)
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
        let name = target.file_name().unwrap_or_default().to_string_lossy();
        let staged = Self {
            partial: target.with_file_name(format!(".{name}{PARTIAL}")),
            target: target.to_owned(),
        };
        let write = || {
            let mut file = File::create(&staged.partial)?;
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

/// Replaces a file whole or not at all.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    Staged::new(path, contents.as_ref())?.put_in_place()
}

pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).with_context(|| format!("cannot create the folder {}", path.display()))
}

/// Every `.json` file under `folder`, in order of name. Links to folders are not followed.
pub fn json_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let list = || fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>();
    let mut entries = list().with_context(|| folder.display().to_string())?;
    entries.sort_by_key(fs::DirEntry::file_name);
    let mut found = Vec::new();
    for entry in
        entries.iter().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
    {
        let path = entry.path();
        if entry.file_type().with_context(|| path.display().to_string())?.is_dir() {
            found.extend(json_files(&path)?);
        } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
            found.push(path);
        }
    }
    Ok(found)
}
