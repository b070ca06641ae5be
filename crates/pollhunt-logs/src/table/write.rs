//! Writes an instance as a table that reads back to it.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt::Display;

use pollhunt_sim::{Instance, Rational};

/// The instance as CSV, one batch a row.
///
/// The columns are `queue`, `release`, `processing`, `weight` unless all are 1, `count` and the queue's
/// `setup`, then `p_min`, `p_max` and `queues`, which are the same in every row. `queue_name` follows if
/// there are names. Where setups differ, a queue with no job has a row with the count 0.
pub fn write_csv(instance: &Instance, queue_names: &[String]) -> String {
    let Instance { queues, setup, p_min, p_max, jobs } = instance;
    let constants = format!("{p_min},{p_max},{queues}");
    let names: Vec<String> = queue_names.iter().map(|name| name_cell(name)).collect();
    let has_weights = jobs.iter().any(|job| job.weight != Rational::ONE);
    let weight = |cell: &dyn Display| if has_weights { format!(",{cell}") } else { String::new() };
    let mut text =
        format!("queue,release,processing{},count,setup,p_min,p_max,queues", weight(&"weight"));
    text += if names.is_empty() { "\n" } else { ",queue_name\n" };
    let mut write = |queue: usize, job: String| {
        text += &format!("{queue},{job},{},{constants}", setup.of(queue));
        if !names.is_empty() {
            text += ",";
            text += names.get(queue.wrapping_sub(1)).map_or("", |name| name);
        }
        text += "\n";
    };
    for job in jobs {
        write(
            job.queue,
            format!("{},{}{},{}", job.release, job.processing, weight(&job.weight), job.count),
        );
    }
    if setup.equal().is_none() {
        let used: HashSet<usize> = jobs.iter().map(|job| job.queue).collect();
        for queue in (1..=*queues).filter(|queue| !used.contains(queue)) {
            write(queue, format!(",{},0", weight(&"")));
        }
    }
    text
}

/// Also quotes the separators of other locales, where a spreadsheet would start a new cell.
fn name_cell(name: &str) -> String {
    let text = csv_text(name);
    if text.contains([',', ';', '\t', '"', '\r', '\n']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.into_owned()
    }
}

/// `cell` with an apostrophe in front if a spreadsheet would run it as a formula.
///
/// The result still needs a CSV writer's quoting.
pub fn csv_text(cell: &str) -> Cow<'_, str> {
    if needs_guard(cell) { format!("'{cell}").into() } else { cell.into() }
}

/// Undoes [`csv_text`].
pub(super) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell)
}

/// A cell that only looks guarded is guarded again, so that the guard can be undone.
fn needs_guard(cell: &str) -> bool {
    let cell = cell.trim_start_matches('\'');
    cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@'])
}
