//! CSV as people save it.

use crate::common::{assert_refused, in_unit, jobs, options, read, read_with};
use pollhunt_logs::{Decimal, Options};

#[test]
fn saved_forms_read_like_the_clean_one() {
    for file in [
        "queue,release,processing\nweb,0,1.5\ncafé,1250.5,3\n",
        "\u{FEFF}QUEUE,Arrival,Size\r\nweb,0,1.5\r\ncafé,1250.5,3",
        "sep=;\nQueue;Submission Time;Execution-Time\nweb;0;1,5\ncafé;1.250,5;3\n;;\n",
        "queue\trelease\tduration\t\nweb\t0\t1,5\t\ncafé\t1\u{A0}250,5\t3\t\n",
        "Arrival and size of \"jobs\n\nBy,me\nsize,queue,release\n\n1.5,web,0\n  \n3,café,1250.5\n",
        " queue , release , size , note\n web , 0 , \"3/2\" , \"a,\n\"\"b\"\n café, \"1,250.5\", 3e0,",
        "queue  release  size\nweb    0        1.5\ncafé   1250.5   3  \n",
        "| queue | release | size |\n| web | 0 | 1.5 |\n| café | 1250.5 | 3 |\n",
    ] {
        let log = read(file);
        assert_eq!(jobs(&log), "2 0 3/2, 1 2501/2 3", "{file}");
        assert_eq!(log.queue_names, ["café", "web"]);
        assert!(log.warnings.is_empty(), "{:?}", log.warnings);
    }
}

#[test]
fn a_mark_before_three_digits_needs_other_cells_or_the_flag() {
    for file in ["release;size\n0;1,234\n", "release,size\n0,\"1,234\"", "release;size\n0;1.234"] {
        assert_refused(
            read_with(file, &options()),
            &["line 2, column `size`", "234`", "--decimal"],
        );
    }
    let told = |mark| Options { decimal: Some(mark), ..options() };
    let file = "release;size\n0;1,234\n";
    assert_eq!(jobs(&read_with(file, &told(Decimal::Point)).unwrap()), "1 0 1234");
    assert_eq!(jobs(&read_with(file, &told(Decimal::Comma)).unwrap()), "1 0 617/500");
    assert_refused(read_with("r;p\n0;1,5", &told(Decimal::Point)), &["`1,5`", "--decimal"]);

    assert_eq!(jobs(&read("release,size\n0,1.234")), "1 0 617/500");
    assert_eq!(jobs(&read("release;size\n0;1,234\n0,5;1")), "1 0 617/500, 1 1/2 1");
    let thousands = "release;size\n0;1.234\n0,5;1";
    assert_refused(read_with(thousands, &options()), &["--decimal comma for thousands"]);
    assert_eq!(jobs(&read_with(thousands, &told(Decimal::Comma)).unwrap()), "1 0 1234, 1 1/2 1");
    assert_refused(read_with("r;p\n0.5;1,234\n0,5;1", &options()), &["ambiguous"]);
}

#[test]
fn timestamps_count_in_seconds_from_the_earliest() {
    let zoned = "arrival,size (s)\n2024-03-01T01:00:00.25+01:00,1\n2024-02-28 23:59:00 UTC,1\n";
    assert_eq!(jobs(&read(zoned)), "1 345841/4 1, 1 0 1");
    let local = "Submit|Elapsed\n2024-03-01|1-00:00:01\n2024/03/01 9:30|00:02:03.5\n";
    assert_eq!(jobs(&read(local)), "1 0 86401, 1 34200 247/2");
}

#[test]
fn unix_times_count_from_the_earliest_and_other_numbers_stay() {
    for (file, expected) in [
        ("r,p\n1700000900,1\n1700000000,1", "1 900 1, 1 0 1"),
        ("r (ms),p (s)\n1700000000500,1\n1700000000000,1", "1 1/2 1, 1 0 1"),
        ("r (us),p (us)\n600000000,1", "1 600000000 1"),
        ("queue,r,p,queues\n1,1700000000,1,1", "1 1700000000 1"),
    ] {
        assert_eq!(jobs(&read(file)), expected, "{file}");
    }
}

#[test]
fn bare_numbers_beside_times_with_a_unit_need_the_flag() {
    for (file, bare, in_minutes) in [
        ("r,p\n2024-03-01,2", "`p`", "1 0 120"),
        ("r,p (shifts)\n2024-03-01,2", "`p (shifts)`", "1 0 120"),
        ("r,p\n3,0:00:05", "`r`", "1 180 5"),
        ("r (min),p\n3,5", "`p`", "1 3 5"),
        ("r,p\n1700000000000,5", "`p`", "1 0 5"),
    ] {
        assert_refused(read_with(file, &options()), &[&format!("column {bare} has"), "--unit"]);
        assert_eq!(jobs(&read_with(file, &in_unit("min")).unwrap()), in_minutes, "{file}");
    }
    assert_refused(read_with("r,p,setup (min)\n0,1,2", &Options::default()), &["--unit"]);
    let days = "r,p\n45691.25,30\n45691.5,45";
    assert_refused(read_with(days, &options()), &["column `r`", "ISO 8601", "--unit"]);
    assert_eq!(jobs(&read_with(days, &in_unit("s")).unwrap()), "1 182765/4 30, 1 91383/2 45");
    assert_eq!(jobs(&read("Submit|ElapsedRaw\n2024-03-01|5")), "1 0 5");
}

#[test]
fn differing_units_become_seconds() {
    assert_eq!(jobs(&read("Arrival (min),duration_ms\n2,500")), "1 120 1/2");
    assert_eq!(jobs(&read("arrival,duration\nh,s\n2,500")), "1 7200 500");
    assert_eq!(jobs(&read("arrival [ms],duration [ms]\n2,500")), "1 2 500");
    assert_eq!(jobs(&read("arrival,duration_min\n2024-03-01,2")), "1 0 120");
}

#[test]
fn queues_are_numbered_whatever_the_order_of_rows() {
    assert_eq!(jobs(&read("queue,r,p\nq10,0,1\nQ9,1,1\na,2,1")), "3 0 1, 2 1 1, 1 2 1");
    assert_eq!(jobs(&read("queue,r,p\na,2,1\nq10,0,1\nQ9,1,1")), "1 2 1, 3 0 1, 2 1 1");
    let plain = read("queue,r,p\n4,0,1\n2.0,1,1");
    assert_eq!((jobs(&plain).as_str(), plain.instance.queues), ("4 0 1, 2 1 1", 4));
    assert!(plain.queue_names.is_empty());
    assert_eq!(read("queue,r,p\n10,0,1\n0,1,1\n9,1,1").queue_names, ["0", "9", "10"]);
    let single = read("release,processing\n0,1");
    assert_eq!(single.instance.queues, 1);
    assert!(single.notes[0].contains("one queue"));
}

#[test]
fn a_likely_slip_in_a_name_gets_a_warning() {
    for (one, other) in [("web", "Web"), ("web", "ｗｅｂ."), ("café", "cafe\u{301}"), ("1", "one")]
    {
        let log = read(format!("queue,r,p\n{one},0,1\n{other},0,1"));
        assert_eq!(log.instance.queues, 2);
        assert!(log.warnings[0].contains(other));
    }
}

#[test]
fn flags_name_columns_and_take_the_first_usable_rows() {
    let options = Options {
        queue_by: Some("user id".into()),
        release_column: Some("At".into()),
        processing_column: Some("took".into()),
        count_column: Some("n".into()),
        first: Some(2),
        ..options()
    };
    let file = "User_ID,at,took,n,size,setup\n70,0,1,3,9,1\n5,1,,1,9,2\n8,2,4,,9,3\n\"broken";
    let log = read_with(file, &options).unwrap();
    assert_eq!(jobs(&log), "2 0 1 x3, 1 2 4");
    assert_eq!(
        (log.queue_names, log.instance.setup.to_string()),
        (vec!["8".into(), "70".into()], "2".into())
    );
    let unknown = Options { queue_by: Some("team".into()), ..crate::common::options() };
    assert_refused(read_with("r,p\n0,1", &unknown), &["`team`", "--queue-by", "`r`, `p`"]);
}

#[test]
fn no_row_is_dropped_silently() {
    let log = read("queue,r,p\na,0,1\na,1,NA\na,2,\n,3,1\n# a,4,1\nqueue,r,p\nb,-,1\nTotal,6,3\n");
    assert_eq!(jobs(&log), "1 0 1");
    assert_eq!(
        log.warnings,
        [
            "skipped 2 rows with no size (lines 3, 4)",
            "skipped 1 row with no queue (line 5)",
            "skipped 1 row with a comment or plain text (line 6)",
            "skipped 1 row repeating the header (line 7)",
            "skipped 1 row with no release (line 8)",
            "skipped 1 row of totals (line 9)",
        ]
    );
    assert_eq!(jobs(&read("queue,r,p\ntotal,0,1\ntotal,1,1")), "1 0 1, 1 1 1");
    assert!(read("r,p,note\n0,1").warnings[0].contains("fewer cells"));
}

#[test]
fn errors_name_the_place_and_the_fix() {
    let many: String = (0..=10_000).map(|queue| format!("q{queue},0,1\n")).collect();
    for (file, parts) in [
        ("", &["empty"][..]),
        ("r,p\n", &["no rows"]),
        ("r,p\n0,\n", &["no row is usable", "no size"]),
        ("0,1\n2,3", &["line 1", "no header"]),
        ("Title\nwhen,size\n0,1", &["line 2", "--release-column", "`when`, `size`"]),
        ("\"r,p\n0,1", &["line 1", "quote"]),
        ("release,size,duration\n0,1,2", &["`size`", "`duration`", "--processing-column"]),
        ("r,p,n\n0,1,\"a\nb\"\n\n1,inf,c", &["line 5, column `p`", "`inf` is not a number"]),
        ("r,p\n0,-1", &["line 2, column `p`", "`-1` is negative"]),
        ("r,p\n0,1 2", &["`1 2` is not a number"]),
        ("r,p\n0,1e9999", &["line 2", "limit of 1000"]),
        ("r,p\n0,1,234", &["line 2", "3 cells", "in quotes"]),
        ("r,p\n0,1\n5", &["line 3", "column `p` is missing"]),
        ("r,p,n\n0,1,\"a\n1,1,b\n2,1,\"c\"", &["line 2", "quote"]),
        ("r,p,count\n0,1,1.5", &["column `count`", "`1.5` is not a whole number"]),
        ("r,p,count\n0,1,1e13", &["limit of 1000000000000"]),
        ("r,p\n01/02/2024,1", &["`01/02/2024`", "ISO 8601"]),
        ("r,p\n2023-02-29,1", &["`2023-02-29` is not a valid date"]),
        ("r,p\n2024-01-01T00:00Z,1\n2024-01-01T00:00,1", &["line 3", "no UTC offset", "line 2"]),
        ("r,p\n0,12:30", &["`12:30`", "h:mm:ss"]),
        ("r,p,p_max\n0,5,4", &["line 2, column `p_max`", "which is 5"]),
        ("queue,r,p,queues\n3,0,5,2", &["column `queues`", "which is 3"]),
        (&format!("queue,r,p\n{many}"), &["line 10002", "limit of 10000 queues"]),
    ] {
        assert_refused(read_with(file, &options()), parts);
    }
    assert_refused(read_with("r,p\n0,1", &Options::default()), &["--setup"]);
    let varying = read_with("r,p,setup\n0,1,2\n0,1,3", &Options::default());
    assert_refused(varying, &["line 3", "`2` on line 2", "--setup"]);
}
