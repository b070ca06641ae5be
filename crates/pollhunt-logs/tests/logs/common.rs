//! What the tests share.

use pollhunt_logs::{Error, Format, Log, Options, decode, detect, read_csv, read_swf};

pub fn options() -> Options {
    Options { setup: vec![2.into()], ..Options::default() }
}

/// Reads a file as the binary does from standard input.
pub fn read_with(file: impl AsRef<[u8]>, options: &Options) -> Result<Log, Error> {
    let text = decode(file.as_ref().to_vec())?.0;
    match detect(None, &text) {
        Format::Swf => read_swf(&text, options),
        _ => read_csv(&text, options),
    }
}

#[track_caller]
pub fn read(file: impl AsRef<[u8]>) -> Log {
    read_with(file, &options()).unwrap()
}

/// The jobs as `queue release size`, with `xN` after a batch.
pub fn jobs(log: &Log) -> String {
    let shown = log.instance.jobs.iter().map(|job| {
        let count = if job.count == 1 { String::new() } else { format!(" x{}", job.count) };
        format!("{} {} {}{count}", job.queue, job.release, job.processing)
    });
    shown.collect::<Vec<_>>().join(", ")
}

#[track_caller]
pub fn assert_refused<T: std::fmt::Debug>(outcome: Result<T, Error>, parts: &[&str]) {
    let message = outcome.unwrap_err().to_string();
    for part in parts {
        assert!(message.contains(part), "{part:?} is not in {message:?}");
    }
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    use std::io::Write;
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

pub fn in_unit(unit: &str) -> Options {
    Options { unit: Some(unit.parse().unwrap()), ..options() }
}
