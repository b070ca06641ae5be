//! Turns the bytes of any input file into text.

use std::io::Read;
use std::ops::Range;

use flate2::read::MultiGzDecoder;

use crate::Error;
use crate::error::{is_unreadable, quoted};

/// The most bytes that a gzip file may unpack to.
const UNPACKED_LIMIT: usize = 512 << 20;

/// Unpacks gzip, and decodes UTF-8 or marked UTF-16. Lines end in LF or CRLF.
///
/// A byte that cannot be decoded becomes U+FFFD, and the flag says whether there was one. Readers
/// refuse it where they use it.
pub fn decode(mut bytes: Vec<u8>) -> Result<(String, bool), Error> {
    if bytes.starts_with(b"\x1F\x8B") {
        bytes = unpack(&bytes, UNPACKED_LIMIT)?;
    }
    let (text, _, is_lossy) = encoding_rs::UTF_8.decode(&bytes);
    // Excel's "CSV (Macintosh)" ends lines in CR.
    if text.match_indices('\r').any(|(at, _)| !text[at + 1..].starts_with('\n')) {
        return Ok((text.replace("\r\n", "\n").replace('\r', "\n"), is_lossy));
    }
    Ok((text.into_owned(), is_lossy))
}

/// Refuses the `used` part of `text` if it holds a byte that is no text.
pub fn check_readable(text: &str, used: Range<usize>) -> Result<(), Error> {
    let found = text.get(used.clone()).and_then(|part| part.find(is_unreadable));
    let Some(at) = found.map(|at| used.start + at) else { return Ok(()) };
    let is_gap = |c: char| c.is_ascii_whitespace() || "\"',".contains(c);
    let start = text[..at].rfind(is_gap).map_or(0, |gap| gap + 1);
    let word = text[start..].split(is_gap).next().unwrap_or_default();
    let line = 1 + text[..at].matches('\n').count();
    Err(Error::on_line(line, format!("{} cannot be read", quoted(word))))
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
