//! What batch systems, spreadsheets and data frames put in a log beside its jobs.

use crate::common::{assert_refused, in_unit, jobs, options, read, read_with};
use pollhunt_logs::Options;

#[track_caller]
fn assert_warns(file: &str, words: &str) {
    let warnings = read(file).warnings.join("\n");
    assert!(warnings.contains(words), "{words:?} is not in {warnings:?}");
}

#[test]
fn steps_are_no_jobs() {
    for (job, steps) in [
        ("7", ["7.batch", "7.0"]),
        ("7_2", ["7_2.extern", "7_2.13"]),
        ("7+0", ["7+0.0", "7+0.interactive"]),
        ("1234567", ["1234567.bat+", "1234567.ext+"]),
    ] {
        let [one, other] = steps;
        let log = read(format!("JobID|Submit|Elapsed\n{one}|1|5\n{job}|0|5\n{other}|1|4\n"));
        assert_eq!((jobs(&log).as_str(), log.warnings.len()), ("1 0 5", 0), "{job}");
        assert!(log.notes.concat().contains("skipped 2 rows of job steps"));
    }
    let no_ids = "JobName|Submit|Elapsed\nfit|0|5\nbatch|1|5\nsolver|1|5";
    assert_refused(read_with(no_ids, &options()), &["line 3", "`JobID`"]);
    for ids in [["1.0", "2.0"], ["7.srv", "8.srv"], ["1", "1.1"]] {
        let file = format!("job_id,arrival,size\n{},0,1\n{},0,2", ids[0], ids[1]);
        assert_eq!(jobs(&read(file)), "1 0 1, 1 0 2");
    }
}

#[test]
fn jobs_that_never_ran_are_skipped_and_instant_ones_kept() {
    for (column, never, ran) in [
        ("State", "PENDING", "COMPLETED"),
        ("State", "CANCELLED by 1", "FAILED"),
        ("State", "CANCELLED+", "TIMEOUT"),
        ("Start", "Unknown", "2025-01-06T09:00:00"),
        ("start_time", "", "3"),
    ] {
        let file = format!(
            "Submit (s)|Elapsed|{column}\n0|00:00:00|{never}\n1|00:00:00|{ran}\n2|00:00:09|{never}"
        );
        assert_eq!(jobs(&read(&file)), "1 1 0, 1 2 9");
        assert_warns(&file, "1 row of jobs that never ran (line 2)");
    }
    let running = "Submit|Elapsed|State\n0|5|RUNNING\n1|2|COMPLETED";
    assert_eq!(jobs(&read(running)), "1 1 2");
    assert_warns(running, "1 row of jobs that were still running");
}

#[test]
fn a_line_of_dashes_fixes_the_widths() {
    let file = "  JobName   Queue Submit Elapsed      State \n\
                --------- ------- ------ ------- ---------- \n\
                two words     cpu      0       1 CANCELLED+ \n\
                \x20             gpu      2       3\n\
                \x20   café longest      4       5  COMPLETED \n\
                \x20    café     cpu      6       7  COMPLETED \n";
    assert_eq!(jobs(&read(file)), "1 0 1, 2 2 3, 3 4 5, 1 6 7");
    let cut = file.replace("longest", "longna+");
    assert_refused(read_with(cut, &options()), &["line 5", "`longna+` was cut", "queue%40"]);
}

#[test]
fn a_quote_in_a_jobs_name_swallows_no_row() {
    let file = "JobID|JobName|Submit|Elapsed\n1|\"a|0|5\n2|b|1|5\n3|c\"|2|5";
    assert_eq!(jobs(&read(file)), "1 0 5, 1 1 5, 1 2 5");
    assert_refused(read_with(file.replace('|', ";"), &options()), &["line 2", "quote"]);
    assert_eq!(jobs(&read("JobID,JobName,Submit,Elapsed\n1,\"a,b\",0,5")), "1 0 5");
}

#[test]
fn a_separator_within_a_name_is_an_error_even_if_the_last_cells_are_empty() {
    for rows in [
        "0|a|4|600||\n1|a|b|8|900||",
        "0|a|4|600|1K|2K\n1|a|b|8|900||",
        "0|a|4|600||\n1|a|7|8|900||",
    ] {
        let file = format!("Submit|JobName|NCPUS|Elapsed|MaxRSS|MaxVMSize\n{rows}");
        assert_refused(read_with(file, &options()), &["line 3", "7 cells"]);
    }
    assert_eq!(jobs(&read("r,p,note\n0,1,a,\n2,3,,")), "1 0 1, 1 2 3");
    assert_refused(read_with("r,p,note\n0,1,a\n2,3,b,,", &options()), &["line 3", "5 cells"]);
}

#[test]
fn summary_rows_are_no_jobs() {
    for file in [
        "id,r,p\n1,0,4\n2,2,3\nTotal:,2,7\nAverage,1,3.5\nMax,2,4\n",
        "id,r,p\nSum,2,7\n1,0,4\nSubtotal,0,4\n2,2,3\nStd. Dev.,1,1\n50%,1,3\n",
        "name,r,p\na,0,4\nb,2,3\n\nMin,0,3\nMax,2,4\nMade by me\n",
        "name,r,p\na,0,4\na Total,0,4\nb,2,3\nb Total,2,3\nGrand Total,2,7\n",
        "name,r,p\na,0,4\nTotal,0,4\nb,2,3\nTotal,2,3\nTotal (2 jobs),2,7\n",
        "id,r,p\n1,0,4\n2,2,3\nSUM,2,7\nSTDEV.S,1,1\nVar,1,1\n",
        "id,r,p\n1,0,4\n2,2,3\nSomme,2,7\nMoyenne,1,3.5\n",
        "id,r,p\n1,0,4\n2,2,3\n,2,7\n",
        "r,p\n0,4\n2,3\nMean,3.5\nCount,2\n",
    ] {
        assert_eq!(jobs(&read(file)), "1 0 4, 1 2 3", "{file}");
        assert_warns(file, "of totals");
    }
}

#[test]
fn a_job_with_the_name_of_a_summary_is_kept() {
    let users = read("queue,r,p\nmax,0,4\nann,2,3\nmax,5,4\n");
    assert_eq!((users.instance.jobs.len(), users.warnings.len()), (3, 0));
    for file in
        ["queue,r,p\na,0,1\nmax,1,1\nmin,2,1\nmin,3,1", "cpu,r,p\n9%,0,1\n8%,1,1\n7%,2,1\n6%,3,1"]
    {
        assert_eq!(read(file).instance.jobs.len(), 4, "{file}");
    }
    assert_eq!(read("id,r,p\n1,0,4\n2,2,3\nx,2,7\n4,3,1\n,5,5").instance.jobs.len(), 5);
    for file in [
        "name,r,p\na,0,4\nb,2,3\nTotal,2,7\nMax,2,4\nRange,2,1\n",
        "name,r,p\na,0,4\nsum,1,9\nb,2,3\n",
        "queue,r,p\nann,0,4\nbob,1,1\nmax,2,3\n",
    ] {
        assert_eq!(read(file).instance.jobs.len(), 3);
        assert_warns(file, "is read as a job");
    }
}

#[test]
fn units_are_read_however_they_are_spelt() {
    for name in [
        "Duration (hour)",
        "duration [Hr.]",
        "Duration (in hours)",
        "duration in h",
        "DurationHours",
        "duration/h",
        "duration {hrs}",
    ] {
        let log = read(format!("arrival_sec,{name}\n1,2"));
        assert_eq!((jobs(&log).as_str(), log.warnings.len()), ("1 1 7200", 0), "{name}");
    }
    assert_warns("arrival,duration\n[ticks],[ticks]\n0,2", "`[ticks]` is no known unit");
    assert!(read("arrival (UTC),duration (h:mm:ss)\n2025-01-06,0:00:02").warnings.is_empty());
    assert_eq!(jobs(&read("r,p,p_min\n0,2,1")), "1 0 2");
}

#[test]
fn the_setup_column_is_turned_into_the_unit_of_the_log() {
    for (file, setup) in [
        ("r (h),p (h),Setup time (min)\n0,1,30", "1/2"),
        ("r_h,p_h,setup_minutes\n0,1,30", "1/2"),
        ("r,p,setup\nh,h,[min]\n0,1,30", "1/2"),
        ("r (h),p (h),setup\n0,1,0:30:00", "1/2"),
        ("r (h),p (min),tau (min)\n0,1,30", "1800"),
        ("r,p,setup (min)\n2025-01-06,0:01:00,30", "1800"),
        ("r (h),p (h),setup\n0,1,30\n0,1,NaN", "30"),
    ] {
        assert_eq!(
            read_with(file, &Options::default()).unwrap().instance.setup.to_string(),
            setup,
            "{file}"
        );
    }
}

#[test]
fn missing_values_are_skipped_with_a_warning() {
    for missing in ["NaN", "nan", "NAN", "NaT", "<NA>", "None", "\\N", "#N/A", "--", "INVALID"] {
        let file = format!("r,p\n0,1\n{missing},1\n2,{missing}");
        assert_eq!((jobs(&read(&file)).as_str(), read(&file).warnings.len()), ("1 0 1", 2));
    }
    assert_warns("r,p,count\n0,1,\n0,1,NaN", "1 row with no count");
    assert_warns("queue,r,p\n2.0,0,1\nnan,1,1", "1 row with no queue");
    assert_warns("queue,r,p\nEU,0,1\nNA,1,1", "`NA` is read as a queue's name");
}

#[test]
fn durations_are_read_as_programs_print_them() {
    for (duration, seconds) in [
        ("0 days 00:10:00.500000", "1201/2"),
        ("2 days", "172800"),
        ("\"1 day, 2:00:00\"", "93600"),
        ("\"3 days, 0:00:00.25\"", "1036801/4"),
        ("P1DT2H0M0S", "93600"),
        ("100:00:01", "360001"),
        ("0-00:10:00", "600"),
        ("\"0:00:01,500\"", "3/2"),
        ("1h 30m", "5400"),
        ("12:34.5", "1509/2"),
        ("1.5 Hours", "5400"),
        ("600000000000 nanoseconds", "600"),
    ] {
        assert_eq!(
            jobs(&read_with(format!("r,p\n0,{duration}\n0,0:00:01"), &in_unit("s")).unwrap()),
            format!("1 0 {seconds}, 1 0 1")
        );
    }
    for (duration, words) in [
        ("1-02:03", "h:mm:ss"),
        ("1-2", "not a number"),
        ("-0:00:01", "negative"),
        ("-1 days +23:59:00", "negative"),
        ("1 month", "no duration"),
        ("\"1,500 s\"", "1,500 s"),
    ] {
        assert_refused(read_with(format!("r,p\n0,{duration}"), &options()), &["line 2", words]);
    }
}

#[test]
fn a_queue_column_that_is_a_measurement_gets_a_warning() {
    assert_warns("queue,r,p\n7,0,1\n97,0,1", "nearly all queues are empty");
    let waits: String = (0..30).map(|wait| format!("{wait},0,1\n")).collect();
    assert_warns(&format!("queue,r,p\n{waits}"), "most queues have a single row");
}

#[test]
fn another_format_is_told_what_is_read() {
    for file in [
        "; a note\n01/06/2025 09:10:05;Q;7.srv;queue=short\n",
        "\"JOB_FINISH\" \"10.1\" 1736154605 7\n",
        "all.q:node1:users:0:0\n",
        "{\"id\": 1}\n{\"id\": 2}\n",
    ] {
        assert_refused(read_with(file, &options()), &["no header", "CSV", "SWF"]);
    }
    assert_refused(read_with("JobID|Elapsed\n1|5\n", &options()), &["add `Submit`"]);
}
