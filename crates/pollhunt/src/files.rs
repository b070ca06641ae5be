//! Files that the user names, where `-` is standard input.

use std::path::Path;

use anyhow::Result;
use pollhunt_experiment::{Config, internal};

use crate::progress::Terminal;

/// What messages call `path`.
pub fn name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// The text of a file.
pub fn read_text(path: &Path) -> Result<String> {
    let terminal = Terminal::default();
    if path == Path::new("-") {
        internal::read_stream(&name(path), std::io::stdin(), 0, &terminal)
    } else {
        internal::read_text(path, &terminal)
    }
}

/// The config at `path`, or an empty one.
pub fn read_config(path: Option<&Path>) -> Result<Config> {
    let Some(path) = path else { return Ok(Config::new()) };
    Ok(Config::parse(&name(path), &read_text(path)?)?)
}
