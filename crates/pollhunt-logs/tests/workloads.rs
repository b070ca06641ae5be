//! The Standard Workload Format, and logs that other people wrote.

mod common;

use common::{assert_refused, gzip, jobs, options, read, read_with};
use pollhunt_logs::Options;

const LOG: &str = "; Version: 2.2
;
1  0 5 30.5 1 -1 -1 1 60 -1 1 12 1 -1 -1 1 -1 -1
1  0 5 10   1 -1 -1 1 60 -1 2 12 1 -1 -1 1 -1 -1
2  8 0 -1.0 1 -1 -1 1 70 -1 5 40 1 -1 -1 1 -1 -1
3  9 0 0    1 -1 -1 1 80 -1 0  3 2 -1 -1 1 -1 -1 extra 7
  ; a remark
4 11 0 6    1 -1 -1 1 90 -1 3 -1 2 -1 -1 1 -1 -1
   \n";

fn by(field: &str) -> Options {
    Options { queue_by: Some(field.into()), ..options() }
}

#[test]
fn skipped_rows_are_counted_by_reason() {
    let log = read_with(gzip(LOG.as_bytes()), &by("user")).unwrap();
    assert_eq!(jobs(&log), "2 0 61/2, 1 9 0");
    assert_eq!(log.queue_names, ["3", "12"]);
    assert_eq!(log.warnings.len(), 3);
    for (warning, (reason, line)) in
        log.warnings.iter().zip([("partial run", 4), ("no size", 5), ("no queue", 8)])
    {
        assert!(warning.contains(reason) && warning.ends_with(&format!("(line {line})")));
    }
}

#[test]
fn flags_name_fields() {
    for field in ["group", "Group ID", "13"] {
        let log = read_with(LOG, &by(field)).unwrap();
        assert_eq!(jobs(&log), "1 0 61/2, 2 9 0, 2 11 6");
        assert!(log.queue_names.is_empty());
    }
    let estimates =
        Options { processing_column: Some("requested_time".into()), first: Some(2), ..options() };
    assert_eq!(jobs(&read_with(LOG, &estimates).unwrap()), "1 0 60, 1 8 70");
}

#[test]
fn the_queue_field_is_the_default_where_it_is_known() {
    let unknown = read(LOG);
    assert_eq!(unknown.instance.queues, 1);
    assert!(unknown.notes[0].contains("one queue; try --queue-by user"));
    let known = LOG.replace(" 1 -1 -1 1 -1 -1", " 1 -1 5 1 -1 -1").replace("2 -1 -1", "2 -1 0");
    assert_eq!(read(known).queue_names, ["0", "5"]);
}

#[test]
fn errors_name_the_line_and_the_field() {
    assert_refused(read_with(LOG, &by("queue")), &["unknown (-1) in every row", "user"]);
    assert_refused(read_with(LOG, &by("team")), &["`team`", "user, group"]);
    assert_refused(read_with(LOG, &Options::default()), &["--setup"]);
    let broken = |to| read_with(LOG.replace("30.5", to), &options());
    assert_refused(broken("x"), &["line 3, field 4 (run-time)", "`x`"]);
    assert_refused(broken("1,234"), &["`1,234`", "--decimal comma"]);
    assert_refused(broken(""), &["line 3", "17 fields"]);
}

#[test]
#[ignore = "needs outside data; see CONTRIBUTING.md"]
fn published_logs_read() {
    let folder = std::env::var("POLLHUNT_DATA").expect("POLLHUNT_DATA names the outside data");
    let file = |name| std::fs::read(format!("{folder}/{name}")).unwrap();
    let (hpc2n, batsim) = (file("hpc2n.swf"), file("batsim_out_jobs.csv"));
    let log = read_with(hpc2n, &by("user")).unwrap();
    assert_eq!((log.instance.jobs.len(), log.instance.queues), (3145, 17));
    assert!(log.warnings[0].starts_with("skipped 25 rows with no size"));
    let log = read(batsim);
    assert_eq!((log.instance.jobs.len(), log.warnings.len()), (800, 0));
    assert!(jobs(&log).starts_with("1 11739317/1000000 3993/1000, "));
}
