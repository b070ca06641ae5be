//! Aligned tables, and how numbers look in them.

use std::fmt;

use pollhunt_sim::Rational;
use serde_json::Value;

use crate::console::printable;

/// An exact value longer than this is left to the files and `--json`.
const LONGEST_FRACTION: usize = 24;

pub struct Table {
    rows: Vec<Vec<String>>,
    /// Which columns hold numbers.
    right_aligned: Vec<bool>,
}

impl Table {
    /// A heading that starts with `>` marks a right-aligned column.
    pub fn new(headings: &[&str]) -> Self {
        Self {
            rows: vec![
                headings.iter().map(|heading| heading.trim_start_matches('>').to_owned()).collect(),
            ],
            right_aligned: headings.iter().map(|heading| heading.starts_with('>')).collect(),
        }
    }

    pub fn row(&mut self, cells: &[&dyn fmt::Display]) {
        self.rows.push(cells.iter().map(|cell| printable(&cell.to_string())).collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| {
            self.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..self.right_aligned.len()).map(width).collect();
        for row in &self.rows {
            let mut line = String::new();
            for ((cell, width), is_right) in row.iter().zip(&widths).zip(&self.right_aligned) {
                let padding = " ".repeat(width - cell.chars().count());
                line.extend(if *is_right {
                    [&padding, cell, "  "]
                } else {
                    [cell, &padding, "  "]
                });
            }
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

/// The fraction itself if it is short enough to read.
pub fn short_exact(value: &Rational) -> String {
    Some(value.to_string())
        .filter(|text| text.len() <= LONGEST_FRACTION)
        .unwrap_or_else(|| "(long)".into())
}

/// Up to four decimals, rounded down, without trailing zeros.
pub fn brief_down(value: &Rational) -> String {
    trimmed(value.decimal_down(4))
}

/// Up to four decimals, rounded up, without trailing zeros.
pub fn brief_up(value: &Rational) -> String {
    trimmed(value.decimal_up(4))
}

fn trimmed(decimal: String) -> String {
    decimal.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// CSV text. Callers guard users' text with `pollhunt_logs::csv_text`.
pub fn csv(
    headings: &[&str],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> anyhow::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(headings)?;
    for row in rows {
        writer.write_record(row)?;
    }
    Ok(writer.into_inner()?)
}

/// CSV text with the named keys of each JSON object as its columns.
pub fn csv_of_objects(
    columns: &[&str],
    objects: impl Iterator<Item = Value>,
) -> anyhow::Result<Vec<u8>> {
    let fields = |object: Value| {
        let field = |column: &&str| match &object[column] {
            Value::String(text) => pollhunt_logs::csv_text(text).into_owned(),
            Value::Null => String::new(),
            Value::Array(words) => {
                let words: Vec<&str> = words.iter().filter_map(Value::as_str).collect();
                pollhunt_logs::csv_text(&words.join(" ")).into_owned()
            }
            other => other.to_string(),
        };
        columns.iter().map(field).collect()
    };
    csv(columns, objects.map(fields))
}
