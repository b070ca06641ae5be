//! What the fuzz targets share.

use pollhunt_logs::{Decimal, Error, Log, Options, decode, detect, read_csv, write_csv};
use pollhunt_sim::{Batch, Instance, PolicySpec, Rational, simulate};

/// Runs `policy` on a small instance. It may fail, but may not beat the jobs' own sizes, nor treat a
/// batch unlike its jobs written out.
pub fn run(policy: &PolicySpec) {
    let job = |queue, release, processing, count| Batch {
        queue,
        release: Rational::new(release, 2),
        processing: Rational::new(processing, 3),
        weight: Rational::from(queue),
        count,
    };
    let jobs = vec![job(1, 0, 3, 14), job(2, 1, 7, 1), job(3, 1, 1, 3), job(1, 40, 2, 1)];
    let alone =
        |job: &Batch| (&job.release + &job.processing) * &job.weight * Rational::from(job.count);
    let least: Rational = jobs.iter().map(alone).sum();
    let singles = |job: &Batch| vec![Batch { count: 1, ..job.clone() }; job.count as usize];
    let apart = jobs.iter().flat_map(singles).collect();
    let cost = |jobs| Some(simulate(&Instance::new(3, Rational::ONE, jobs), policy).ok()?.cost);
    if let Some((whole, apart)) = cost(jobs).zip(cost(apart)) {
        assert!(whole >= least && whole == apart);
    }
}

/// Decodes a file and reads it as a log. The first byte picks the options.
///
/// What is read must survive an export.
pub fn read_log(data: &[u8], read: fn(&str, &Options) -> Result<Log, Error>) {
    let Some((flags, file)) = data.split_first() else { return };
    let is_set = |bit: u8| flags >> bit & 1 == 1;
    let options = Options {
        setup: Vec::from_iter(is_set(0).then_some(Rational::ONE)),
        queue_by: is_set(1).then(|| "user".into()),
        first: is_set(2).then_some(2),
        decimal: is_set(3).then_some(if is_set(4) { Decimal::Comma } else { Decimal::Point }),
        processing_column: is_set(7).then(|| "wait".into()),
        ..Options::default()
    };
    let Ok((text, _)) = decode(file.to_vec()) else { return };
    detect(None, &text);
    let Ok(log) = read(&text, &options) else { return };
    assert!(log.queue_names.is_empty() || log.queue_names.len() == log.instance.queues);
    match read_csv(&write_csv(&log.instance, &log.queue_names), &Options::default()) {
        Ok(again) => assert_eq!(again.instance, log.instance),
        // Written out in full, a number may be longer than input is allowed to be.
        Err(error) => assert!(error.to_string().contains("digits or exponent"), "{error}"),
    }
}
