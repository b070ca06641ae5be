//! Bytes to text, and text to format.

use crate::common::{assert_refused, gzip};
use pollhunt_logs::{Format, decode, detect};

const TEXT: &str = "name = \"café €\"\nseed = 1\n";

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn saved_forms_give_the_same_text() {
    let marked = format!("\u{FEFF}{TEXT}");
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TEXT, u16::to_le_bytes),
        utf16(TEXT, u16::to_be_bytes),
        TEXT.replace('\n', "\r").into_bytes(),
        format!("{TEXT}\x1A").into_bytes(),
        gzip(&utf16(&marked, u16::to_le_bytes)),
        [gzip(&TEXT.as_bytes()[..5]), gzip(&TEXT.as_bytes()[5..])].concat(),
    ] {
        let decoded = decode(bytes).unwrap();
        assert_eq!((decoded.text.as_str(), decoded.notes.len()), (TEXT, 0));
    }
    assert_eq!(decode(format!("```toml\n{TEXT}```\n").into()).unwrap().text, format!("\n{TEXT}"));
}

#[test]
fn windows_1252_comes_with_a_note_and_may_be_mixed_with_utf8() {
    let decoded = decode(b"caf\xC3\xA9\ncaf\xE9 \x80".to_vec()).unwrap();
    assert_eq!(decoded.text, "café\ncafé €");
    assert!(decoded.notes[0].contains("line 2") && decoded.notes[0].contains("Windows-1252"));
}

#[test]
fn clean_text_is_not_copied() {
    let bytes = TEXT.replace('\n', "\r\n").into_bytes();
    let address = bytes.as_ptr();
    assert_eq!(decode(bytes).unwrap().text.as_ptr(), address);
}

#[test]
fn what_is_no_text_is_named() {
    let packed = gzip(TEXT.as_bytes());
    for (bytes, cause) in [
        (&b"PK\x03\x04\x14\0"[..], "xlsx"),
        (b"some\ntext\0with a zero", "line 2 has a NUL"),
        (b"\x89\x01\x02\xFF", "binary"),
        (b"\xFF\xFEa\0b", "UTF-16"),
        (b"\xFF\xFE\0\0a\0\0\0", "UTF-32"),
        (b"\xEF\xBB\xBFa\n\xE9", "line 2: the file is marked as UTF-8"),
        (&packed[..packed.len() - 9], "cut short"),
    ] {
        assert_refused(decode(bytes.to_vec()), &[cause]);
    }
}

#[test]
fn the_extension_decides_and_then_the_content() {
    let row = "1 0 5 30 1 -1 -1 1 60 -1 1 3 1 -1 -1 1 -1 -1\n";
    for (name, text, format) in [
        (Some("LOG.SWF.GZ"), "", Format::Swf),
        (Some("a.tsv"), row, Format::Csv),
        (Some("a.json"), "release,size", Format::Json),
        (Some("runs.csv/log"), row, Format::Swf),
        (Some("a.txt"), "\n {\"queues\": 1}", Format::Json),
        (None, "; Version: 2.2\n1 0 5 30\n", Format::Swf),
        (None, ";;\nqueue;release;size\n1;0;2\n", Format::Csv),
        (None, "[Export]\nrelease,size\n", Format::Csv),
    ] {
        assert_eq!(detect(name, text), format, "{name:?} {text}");
    }
}
