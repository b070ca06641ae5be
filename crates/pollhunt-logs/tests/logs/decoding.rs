//! Bytes to text, and text to format.

use crate::common::{assert_refused, gzip, jobs, options, read, read_with};
use pollhunt_logs::{Format, Options, check_readable, decode, detect};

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
        TEXT.replace('\n', "\r").into_bytes(),
        gzip(&utf16(&marked, u16::to_le_bytes)),
        [gzip(&TEXT.as_bytes()[..5]), gzip(&TEXT.as_bytes()[5..])].concat(),
    ] {
        assert_eq!(decode(bytes).unwrap(), (TEXT.into(), false));
    }
    let packed = gzip(TEXT.as_bytes());
    assert_refused(decode(packed[..packed.len() - 9].to_vec()), &["cut short"]);
}

#[test]
fn a_bad_byte_is_harmless_where_it_is_not_used() {
    for file in [
        &b"Caf\xE9\nr;p;Gr\xF6\xDFe\n0;1,5;caf\xE9\nTotal\xA0:;0;1,5\n"[..],
        b"r,p\n0,1.5\n\x1A",
        b"```csv\nr,p\n0,1.5\n```\n",
        b"; Universit\xE4t\n1 0 5 1.5 1 -1 -1 1 60 -1 1 \xE9 1 -1 -1 1 -1 -1\n",
    ] {
        assert_eq!(jobs(&read(file)), "1 0 3/2");
    }
}

#[test]
fn a_bad_byte_that_is_used_is_refused_with_its_cause() {
    let unmarked = |order| utf16("release,processing\r\n0,1\r\n", order);
    for (file, place) in [
        (&b"queue,r,p\ncaf\xE9,0,1\ncaf\xE8,0,1\n"[..], "line 2"),
        (b"queue,r,p,queue_name\n1,0,1,caf\xE9\n", "line 2"),
        (b"r,p,queue\n0,1,web\n0,1,web\x1A", "line 3"),
        (b"r;p\n0;1\xA0250\n", "line 2, column `p`"),
        (b"r (s),p (\xB5s)\n0,1\n", "line 1"),
        (b"r_s,p_s,setup_\xB5s\n0,1,1\n", "line 1"),
        (b"r,p\ns,\xB5s\n0,1\n", "line 2"),
        (b"queue\xA0,r,p\na,0,1\n", "line 1"),
        (b";\n1 0 5 1 1 -1 -1 1 60 -1 1 1 1 -1 \xE9 1 -1 -1\n", "line 2"),
        (b"PK\x03\x04\x14\0\x06\0", "cannot be read"),
        (&unmarked(u16::to_le_bytes), "line 1"),
        (&unmarked(u16::to_be_bytes), "line 1"),
    ] {
        assert_refused(read_with(file, &Options::default()), &[place, "not UTF-8"]);
    }
    let asked = Options { processing_column: Some("Größe".into()), ..options() };
    assert_refused(read_with(b"r,Gr\xF6\xDFe\n0,1\n", &asked), &["line 1", "not UTF-8"]);
    let (text, is_lossy) = decode(b"a\nname = 'caf\xE9'".to_vec()).unwrap();
    assert!(is_lossy && check_readable(&text, 0..6).is_ok());
    assert_refused(check_readable(&text, 0..text.len()), &["line 2", "`caf\u{FFFD}`", "not UTF-8"]);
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
