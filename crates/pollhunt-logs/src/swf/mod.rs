//! The Standard Workload Format of the Parallel Workloads Archive.

mod record;

use std::cell::LazyCell;

use pollhunt_sim::{Batch, Instance, Rational};

pub(crate) use self::record::FIELDS;
use self::record::{
    CPU_TIME, JOB, PARTITION, QUEUE, RUN_TIME, SUBMIT_TIME, USER, check_names,
    parts_without_summary, records,
};
use crate::error::quoted;
use crate::log::{self, FINER_TIMES_FROM, Rows, Tally, UNIX_TIMES_FROM};
use crate::options::name_key;
use crate::queues::Labels;
use crate::{Decimal, Error, Log, Options, Unit};

/// Reads a log in the Standard Workload Format.
pub fn read_swf(text: &str, options: &Options) -> Result<Log, Error> {
    if options.count_column.is_some() {
        return Err(Error("--count-column is for CSV; a row of an SWF log is one job".into()));
    }
    if options.weight_column.is_some() && !options.has_no_weights() {
        return Err(Error(
            "--weight-column is for CSV; each job of an SWF log has the weight 1".into(),
        ));
    }
    if options.unit.is_some() {
        return Err(Error("--unit is for CSV; an SWF log counts in seconds".into()));
    }
    let release = field("--release-column", &options.release_column)?.unwrap_or(SUBMIT_TIME);
    let size = field("--processing-column", &options.processing_column)?.unwrap_or(RUN_TIME);
    let mut notes = Vec::from_iter(check_names(text)?);
    let queue = queue_field(text, options, &mut notes)?;
    let decimal = options.decimal.unwrap_or(Decimal::Point);
    let parts = LazyCell::new(|| parts_without_summary(text));

    let (mut rows, mut labels) = (Rows::new(options)?, Labels::default());
    let (mut later_parts, mut first_unix_time) = (Tally::default(), None::<Rational>);
    for record in records(text) {
        let record = record?;
        let line = record.line;
        let parts = match record.is_partial().then(|| parts.get(record.fields[JOB])) {
            None => std::slice::from_ref(&record),
            Some(Some(parts)) if parts[0].line == line => parts,
            Some(Some(_)) => {
                later_parts.add(line);
                continue;
            }
            Some(None) => {
                rows.skip(line, "with a partial run of a job that has a summary row");
                continue;
            }
        };
        // Each part has its own run time, but repeats what the job asked for.
        let parts = if [RUN_TIME, CPU_TIME].contains(&size) { parts } else { &parts[..1] };
        let sizes = parts.iter().map(|part| part.time(size, decimal));
        let release = record.time(release, decimal)?;
        let unix_time = release.iter().filter(|time| **time >= UNIX_TIMES_FROM.into());
        first_unix_time = unix_time.chain(&first_unix_time).min().cloned();
        match (release, sizes.sum::<Result<Option<Rational>, _>>()?) {
            (None, _) => rows.skip(line, "with no release, as the time is unknown or negative"),
            (_, None) => rows.skip(line, "with no size, as the run time is unknown or negative"),
            _ if queue.is_some_and(|queue| !record.knows(queue)) => {
                rows.skip(line, "with no queue, as the field is unknown");
            }
            (Some(release), Some(processing)) => {
                let label = queue.map_or("1", |queue| record.fields[queue]);
                let queue = labels.index(label).map_err(|cause| Error::on_line(line, cause))?;
                rows.push(line, Batch::new(queue, release, processing, 1))?;
            }
        }
        if rows.is_full() {
            break;
        }
    }
    let (mut jobs, mut warnings) = rows.finish()?;
    let later_parts = later_parts.describe("with a later part of a job that has no summary row");
    notes.extend(later_parts.map(|rows| format!("joined {rows} to the job's first part")));
    if let Some(start) = first_unix_time {
        check_unix_times(&start, &jobs)?;
        notes.push(log::count_from(&start, &mut jobs));
    }
    warnings.extend(log::late_start(&jobs, "subtract the earliest to count from there"));
    let numbering = labels.as_names();
    numbering.apply(&mut jobs);
    let setups = log::given_setups(options, numbering.queues, &numbering.names, &mut notes)?;
    let instance = Instance::with_setups(numbering.queues, setups, jobs);
    Log { instance, queue_names: numbering.names, unit: Some(Unit::SECONDS), notes, warnings }
        .validated()
}

/// The format counts from the start of the log, but some logs have Unix times, from `start` on.
fn check_unix_times(start: &Rational, jobs: &[Batch]) -> Result<(), Error> {
    let cause = match jobs.iter().find(|job| job.release < *start) {
        Some(Batch { release, .. }) => format!(
            "some releases are Unix times, such as {start}, and others are not, such as {release}; \
             write -1 for one that is unknown"
        ),
        None if *start >= FINER_TIMES_FROM.into() => format!(
            "the releases start at {start}, which is too late for a Unix time in seconds; \
             write them in seconds, as the format asks"
        ),
        None => return Ok(()),
    };
    Err(Error(cause))
}

/// The field that a flag gives by name, or by number from 1.
fn field(flag: &str, name: &Option<String>) -> Result<Option<usize>, Error> {
    let Some(name) = name else { return Ok(None) };
    let key = name_key(name);
    let is_named = |index: &usize| {
        name.trim() == (index + 1).to_string()
            || FIELDS[*index].iter().any(|known| name_key(known) == key)
    };
    (0..FIELDS.len()).find(is_named).map(Some).ok_or_else(|| {
        let names = FIELDS.map(|names| names[0]).join(", ");
        Error(format!("{flag}: an SWF log has no field {}; its fields are {names}", quoted(name)))
    })
}

/// The field whose values are the queues, or `None` for one queue.
fn queue_field(
    text: &str,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Option<usize>, Error> {
    let asked = field("--queue-by", &options.queue_by)?;
    let chosen = asked.unwrap_or(QUEUE);
    let Some(first) = records(text).next().transpose()? else { return Ok(None) };
    if records(text).flatten().any(|record| record.knows(chosen)) {
        if asked.is_none() {
            notes.push("the queues are the log's `queue` field; --queue-by picks another".into());
        }
        return Ok(Some(chosen));
    }
    let known = (USER..=PARTITION).filter(|field| first.knows(*field));
    let known: Vec<&str> = known.map(|field| FIELDS[field][0]).collect();
    let advice = match known[..] {
        [] => "--queue-by picks another field".into(),
        _ => format!("try --queue-by {}", known.join(" or ")),
    };
    let cause = format!("the field `{}` is unknown (-1) in every row", FIELDS[chosen][0]);
    if asked.is_some() {
        return Err(Error(format!("{cause}; {advice}")));
    }
    notes.push(format!("{cause}, so there is one queue; {advice}"));
    Ok(None)
}
