//! Standard output and standard error. A closed pipe or terminal is no error.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};

use anyhow::{Context, Result};
use pollhunt_sim::internal::visible;
use serde::Serialize;

use crate::signals;

/// Writes a result to standard output.
pub fn output(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut stdout = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut stdout).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe || signals::has_hung_up() => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

pub fn print(text: impl Display) -> Result<()> {
    output(|stdout| write!(stdout, "{text}"))
}

pub fn print_json(value: &impl Serialize) -> Result<()> {
    output(|stdout| {
        // A concrete buffer spares a virtual call for each token of a long schedule.
        let mut buffer = BufWriter::new(stdout);
        serde_json::to_writer(&mut buffer, value)?;
        buffer.write_all(b"\n")?;
        buffer.flush()
    })
}

/// Whether standard error is a terminal that wants colour.
pub fn has_colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// The columns of the terminal. A pipe or a file gets 80, or as many as `COLUMNS` says.
pub fn width() -> usize {
    let of_terminal =
        terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0.into());
    of_terminal
        .or_else(|| std::env::var("COLUMNS").ok()?.parse::<u16>().ok().map(usize::from))
        .unwrap_or(80)
}

/// `text` broken at spaces, with each line indented.
pub fn wrapped_to(width: usize, text: &str, indent: &str) -> String {
    let whole_words = textwrap::Options::new(width)
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(text, whole_words.initial_indent(indent).subsequent_indent(indent))
}

/// A paragraph for standard output.
pub fn wrapped(text: &str) -> String {
    wrapped_to(width(), text, "") + "\n"
}

fn tell(label: &str, colour: u8, message: impl Display) {
    // A file's text must not drive the terminal.
    let lines: Vec<String> = message.to_string().lines().map(visible).collect();
    let label = if has_colour() {
        format!("\r\x1b[K\x1b[1;{colour}m{label}:\x1b[0m")
    } else {
        format!("{label}:")
    };
    // There is nowhere left to report a failure to write here.
    let _ = writeln!(io::stderr(), "{label} {}", lines.join("\n"));
}

pub fn note(message: impl Display) {
    tell("note", 36, message);
}

pub fn progress(message: impl Display) {
    tell("progress", 32, message);
}

pub fn warning(message: impl Display) {
    tell("warning", 33, message);
}

pub fn error(message: impl Display) {
    tell("error", 31, message);
}

/// A paragraph with the `remark` on a result, or nothing.
pub fn remark(remark: Option<&str>) -> String {
    remark.map(|remark| wrapped(&format!("{remark}."))).unwrap_or_default()
}
