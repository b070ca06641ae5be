//! Tables as CSV.

use anyhow::Result;
use serde::Serialize;
use serde_json::Value;

/// CSV text. Callers guard users' text with `pollhunt_logs::csv_text`.
pub fn of_rows(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(headings)?;
    for row in rows {
        writer.write_record(row)?;
    }
    Ok(writer.into_inner()?)
}

/// CSV text with the named keys of each record as its columns.
pub fn of_records(columns: &[&str], records: &[impl Serialize]) -> Result<Vec<u8>> {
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
    let rows = records.iter().map(|record| serde_json::to_value(record).map(fields));
    of_rows(columns, rows.collect::<Result<Vec<_>, _>>()?)
}
