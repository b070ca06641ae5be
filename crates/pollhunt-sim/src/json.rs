//! JSON for people: indented, but with each element of a list on a single line.
//! Also the check of a file's version.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::Formatter;

use crate::error::Error;

/// Refuses a file's `format` unless it is one of the versions from 1 to `newest`.
pub fn check_format(format: u32, newest: u32) -> Result<(), Error> {
    if (1..=newest).contains(&format) {
        return Ok(());
    }
    let known = if newest == 1 { "1".to_owned() } else { format!("1 to {newest}") };
    Err(Error::Invalid(format!(
        "format: {format} is not a version that this release reads; it reads {known}"
    )))
}

/// The message for a part of a file, whose position would hide the one within the file.
pub fn cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause).to_owned()
}

/// `value` as text that ends in a newline.
pub fn pretty(value: &impl Serialize) -> String {
    let mut text = Vec::new();
    let mut serializer = serde_json::Serializer::with_formatter(&mut text, Layout::default());
    value
        .serialize(&mut serializer)
        .expect("our types have string keys, and memory takes any write");
    text.push(b'\n');
    String::from_utf8(text).expect("JSON is UTF-8")
}

#[derive(Default)]
struct Layout {
    depth: usize,
    /// The depth from which everything stays on one line.
    inline_from: Option<usize>,
    is_empty: bool,
}

impl Layout {
    fn is_inline(&self) -> bool {
        self.inline_from.is_some_and(|depth| self.depth >= depth)
    }

    fn open<W: Write + ?Sized>(&mut self, writer: &mut W, bracket: &[u8]) -> io::Result<()> {
        self.depth += 1;
        self.is_empty = true;
        writer.write_all(bracket)
    }

    fn close<W: Write + ?Sized>(&mut self, writer: &mut W, bracket: &[u8]) -> io::Result<()> {
        let breaks = !self.is_inline() && !self.is_empty;
        self.depth -= 1;
        self.is_empty = false;
        if breaks {
            write!(writer, "\n{:1$}", "", 2 * self.depth)?;
        }
        writer.write_all(bracket)
    }

    fn separate<W: Write + ?Sized>(&mut self, writer: &mut W, first: bool) -> io::Result<()> {
        self.is_empty = false;
        match (self.is_inline(), first) {
            (true, true) => Ok(()),
            (true, false) => writer.write_all(b", "),
            (false, _) => {
                write!(writer, "{}\n{:2$}", if first { "" } else { "," }, "", 2 * self.depth)
            }
        }
    }
}

impl Formatter for Layout {
    fn begin_array<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        self.inline_from.get_or_insert(self.depth + 2);
        self.open(writer, b"[")
    }

    fn end_array<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        self.close(writer, b"]")?;
        self.inline_from = self.inline_from.filter(|depth| *depth != self.depth + 2);
        Ok(())
    }

    fn begin_array_value<W: Write + ?Sized>(
        &mut self,
        writer: &mut W,
        first: bool,
    ) -> io::Result<()> {
        self.separate(writer, first)
    }

    fn begin_object<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        self.open(writer, b"{")
    }

    fn end_object<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        self.close(writer, b"}")
    }

    fn begin_object_key<W: Write + ?Sized>(
        &mut self,
        writer: &mut W,
        first: bool,
    ) -> io::Result<()> {
        self.separate(writer, first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        writer.write_all(b": ")
    }
}
