//! Turns the bytes of any input file into text.

use std::io::Read;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use crate::Error;

/// The most bytes that a gzip file may unpack to.
pub const UNPACKED_LIMIT: usize = 512 << 20;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// How files that hold no readable text begin, and what to do about each.
const NOT_TEXT: [(&[u8], &str); 11] = [
    (b"PK\x03\x04", "a workbook (xlsx, ods) or a zip archive; save the sheet as CSV, or unpack it"),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook (xls); save the sheet as CSV"),
    (b"%PDF-", "a PDF document; export the data as CSV"),
    (b"{\\rtf", "rich text (RTF); save it as plain text"),
    (b"PAR1\x15", "a Parquet file; export the data as CSV"),
    (b"SQLite format 3\0", "an SQLite database; export the table as CSV"),
    (b"BZh91AY", "packed with bzip2; unpack it first, as only gzip is read"),
    (b"\xFD7zXZ", "packed with xz; unpack it first, as only gzip is read"),
    (b"\x28\xB5\x2F\xFD", "packed with zstd; unpack it first, as only gzip is read"),
    (b"\xFF\xFE\0\0", "in UTF-32; save it as UTF-8"),
    (b"\0\0\xFE\xFF", "in UTF-32; save it as UTF-8"),
];

/// A file's text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Text {
    /// The text, with no byte-order mark. Lines end in LF or CRLF and keep their numbers.
    pub text: String,
    /// What had to be guessed.
    pub notes: Vec<String>,
}

/// Unpacks gzip and decodes UTF-8, UTF-16 or Windows-1252. Clean UTF-8 is not copied.
pub fn decode(mut bytes: Vec<u8>) -> Result<Text, Error> {
    if bytes.starts_with(b"\x1F\x8B") {
        bytes = unpack(&bytes, UNPACKED_LIMIT)?;
    }
    if let Some((_, what)) = NOT_TEXT.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Error(format!("the file is {what}")));
    }
    let mut notes = Vec::new();
    let mut text = match utf16_order(&bytes) {
        Some(order) => from_utf16(&bytes, order)?,
        None if bytes.contains(&0) => return Err(binary(&bytes)),
        None => String::from_utf8(bytes)
            .or_else(|error| from_legacy(error.as_bytes(), error.utf8_error(), &mut notes))?,
    };
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    // DOS tools end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1A').len());
    if text.match_indices('\r').any(|(at, _)| !text[at + 1..].starts_with('\n')) {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    let text = without_code_fence(&text).unwrap_or(text);
    Ok(Text { text, notes })
}

/// `text` without the odd spaces that come with pasting from a web page or a word processor.
pub fn with_plain_spaces(text: &str) -> String {
    let plain = |c: char| match c {
        '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => None,
        _ if c.is_whitespace() && !c.is_ascii() => Some(' '),
        _ => Some(c),
    };
    text.chars().filter_map(plain).collect()
}

fn is_control(byte: &u8) -> bool {
    matches!(byte, 0x00..=0x08 | 0x0E..=0x19)
}

fn binary(bytes: &[u8]) -> Error {
    let line = line_of(bytes, bytes.iter().position(is_control).unwrap_or(0));
    Error(format!(
        "the file is binary data, not text (line {line} has a NUL or another control byte); \
         save it as plain text in UTF-8"
    ))
}

fn line_of(bytes: &[u8], offset: usize) -> usize {
    1 + bytes[..offset].iter().filter(|byte| **byte == b'\n').count()
}

fn unpack(packed: &[u8], limit: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    MultiGzDecoder::new(packed)
        .take(limit as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|cause| Error(format!("the gzip file is damaged or cut short ({cause})")))?;
    if bytes.len() > limit {
        return Err(Error(format!(
            "the gzip file unpacks past the limit of {} MiB; unpack it first",
            limit >> 20
        )));
    }
    Ok(bytes)
}

/// Without a mark, UTF-16 shows in the zero half of each digit, separator and Latin letter.
fn utf16_order(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((marked, _)) = Encoding::for_bom(bytes) {
        return [UTF_16LE, UTF_16BE].into_iter().find(|order| *order == marked);
    }
    let pairs = bytes.chunks_exact(2).take(2048);
    let mostly_zero = |half: usize| {
        3 * pairs.clone().filter(|pair| pair[half] == 0 && pair[1 - half] != 0).count()
            > pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(half, _)| mostly_zero(*half)).map(|it| it.1)
}

fn from_utf16(bytes: &[u8], order: &'static Encoding) -> Result<String, Error> {
    match order.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) if text.contains('\0') => Err(binary(text.as_bytes())),
        Some(text) => Ok(text.into_owned()),
        None => Err(Error(
            "the file begins as UTF-16 but is damaged or cut short; save it again as UTF-8".into(),
        )),
    }
}

fn from_legacy(
    bytes: &[u8],
    fault: std::str::Utf8Error,
    notes: &mut Vec<String>,
) -> Result<String, Error> {
    if bytes.iter().any(is_control) {
        return Err(binary(bytes));
    }
    let line = line_of(bytes, fault.valid_up_to());
    if bytes.starts_with(UTF8_MARK) {
        let cause = "the file is marked as UTF-8, but this line is not; save it again as UTF-8";
        return Err(Error::on_line(line, cause));
    }
    notes.push(format!(
        "line {line} is not UTF-8, so such text is read as Windows-1252; \
         if names look wrong, save it as UTF-8"
    ));
    // Rows may have been added to a UTF-8 file, and a name should match in both parts.
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    Ok(text)
}

/// Blanks the fence of a block that was copied from Markdown.
fn without_code_fence(text: &str) -> Option<String> {
    let fenced = text.trim().strip_prefix("```")?.strip_suffix("```")?;
    let indent = &text[..text.len() - text.trim_start().len()];
    Some([indent, &fenced[fenced.find('\n')?..]].concat())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    #[test]
    fn unpacking_stops_at_the_limit() {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(&vec![b' '; (1 << 20) + 1]).unwrap();
        let packed = packer.finish().unwrap();
        assert!(super::unpack(&packed, 1 << 20).unwrap_err().0.contains("limit of 1 MiB"));
        assert_eq!(super::unpack(&packed, (1 << 20) + 1).unwrap().len(), (1 << 20) + 1);
    }
}
