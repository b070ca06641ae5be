//! The Standard Workload Format, and logs that other people wrote.

use crate::common::{assert_refused, gzip, jobs, options, read, read_with};
use pollhunt_logs::{Options, read_swf};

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

/// A row with this job number, submit time, run time and status.
fn row(job: u32, submitted: i64, ran: i64, status: u8) -> String {
    format!("{job} {submitted} 0 {ran} 1 -1 -1 1 60 -1 {status} 1 1 -1 1 -1 -1 -1\n")
}

#[test]
fn unix_times_count_from_the_first_submission_and_other_times_stay() {
    let from = |start: i64| {
        read([row(1, start, -1, 5), row(2, start + 9, 1, 1), row(3, start + 4, 2, 1)].concat())
    };
    for start in [749_458_803, 1_700_000_000] {
        assert_eq!(jobs(&from(start)), jobs(&from(0)));
        assert!(from(start).notes.concat().contains(&format!("first submission, at {start}")));
    }
    assert_eq!(jobs(&from(100_000_000)), "1 100000009 1, 1 100000004 2");
    assert_refused(read_with(row(1, 1_700_000_000_000, 1, 1), &options()), &["in seconds"]);
    let mixed = row(1, 0, 1, 1) + &row(2, 1_700_000_000, 1, 1);
    assert_refused(read_with(mixed, &options()), &["others are not", "-1"]);
}

#[test]
fn the_parts_of_a_job_with_no_summary_row_add_up() {
    let file = [row(1, 0, 10, 2), row(2, 3, 7, 1), row(1, -1, 20, 2), row(1, -1, 70, 4)].concat();
    assert_eq!(jobs(&read(&file)), "1 0 100, 1 3 7");
    assert!(read(&file).notes.concat().contains("joined 2 rows"));
    let first = Options { first: Some(1), ..options() };
    assert_eq!(jobs(&read_with(&file, &first).unwrap()), "1 0 100");
    let asked = Options { processing_column: Some("requested-time".into()), ..options() };
    assert_eq!(jobs(&read_with(&file, &asked).unwrap()), "1 0 60, 1 3 60");
    assert_eq!(jobs(&read(file.replace(" 20 ", " -1 "))), "1 3 7");
}

#[test]
fn a_line_of_names_is_passed_over_unless_it_moves_the_times() {
    let with = |names: &str| read_swf(&format!("{names}\n{}", row(1, 2, 3, 1)), &options());
    for names in ["Job Number  Submit Time  Wait Time", "# by me", "job,submit,wait"] {
        assert_eq!(jobs(&with(names).unwrap()), "1 2 3");
    }
    assert_eq!(jobs(&read(format!("job submit wait run etc\n{}", row(1, 2, 3, 1)))), "1 2 3");
    assert_refused(with("job run wait submit a b c d e f g h i j k l m n"), &["field 4 here"]);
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
