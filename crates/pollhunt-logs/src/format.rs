//! Tells the input formats apart.

/// What a file holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// An instance or a certificate.
    Json,
    /// A table with a header.
    Csv,
    /// The Standard Workload Format.
    Swf,
}

/// The format by the extension under any `.gz`, or else by the content.
pub fn detect(file_name: Option<&str>, text: &str) -> Format {
    let name = file_name.unwrap_or_default().to_lowercase();
    match name.trim_end_matches(".gz").rsplit_once('.') {
        Some((_, "json")) => Format::Json,
        Some((_, "csv" | "tsv")) => Format::Csv,
        Some((_, "swf")) => Format::Swf,
        _ if is_json(text) => Format::Json,
        _ if is_swf(text) => Format::Swf,
        _ => Format::Csv,
    }
}

fn is_json(text: &str) -> bool {
    text.trim_start_matches(|c: char| c == '[' || c.is_whitespace()).starts_with('{')
}

/// The first line that is no comment and no list of field names is a long row of numbers.
fn is_swf(text: &str) -> bool {
    let commented = text.trim_start().starts_with(';');
    let lines = text.lines().map(str::trim);
    let mut rows = lines.filter(|line| !line.is_empty() && !line.starts_with(';')).peekable();
    // A table whose sizes have a usual name is read by its names instead.
    rows.next_if(|names| {
        names.split_whitespace().nth(3).is_some_and(|size| size.eq_ignore_ascii_case("run"))
    });
    let Some(row) = rows.next() else { return commented };
    let numbers = row.split_whitespace().take_while(|field| field.parse::<f64>().is_ok());
    // Under a comment, a short row is a damaged log, and deserves that format's message.
    let least = if commented { 2 } else { crate::swf::FIELDS.len() };
    numbers.take(least).count() == least
}
