//! `simulate` on ordinary job logs.

use crate::common::with_inputs;
use serde_json::json;

#[test]
fn each_log_has_its_right_cost_and_says_how_it_was_read() {
    let scratch = with_inputs();
    for (arguments, cost, words) in [
        ("unix-times.swf --setup 10", "363", "first submission"),
        ("sacct-steps.txt --setup 60 --queue-by Account", "1500", "3 rows of job steps"),
        ("sacct-fixed-width.txt --setup 60 --queue-by Partition", "1500", "1 row of job steps"),
        (
            "sacct-never-ran.txt --setup 60 --queue-by Partition",
            "1620",
            "2 rows of jobs that never ran",
        ),
        ("queue-is-waiting-time.csv --setup 60 --unit s", "780", "nearly all queues are empty"),
        ("unit-singular.csv --setup 600", "19800", "turned into seconds"),
        ("setup-unit-row.csv", "13/2", "1 row of units"),
        ("setup-unit-header.csv", "99", "release (min)"),
        ("total-then-average.csv --setup 1", "23", "2 rows of totals"),
        ("nan.csv --setup 1", "25/4", "1 row with no size"),
        ("pandas-timedelta.csv --setup 1", "94803", "timestamps"),
        ("header-line.swf --setup 1", "43", "names the fields"),
        ("parts-only.swf --setup 1", "209", "later part"),
        ("sacct-quote-swallows.txt --setup 60 --queue-by Partition", "2880", "timestamps"),
        ("sacct-quote-refused.txt --setup 60 --queue-by Partition", "2880", "timestamps"),
        (
            "sacct-minutes-seconds.txt --setup 60 --queue-by Partition --processing-column TotalCPU",
            "10425951/1000",
            "TotalCPU",
        ),
        ("orders-bare-minutes.csv --setup 300 --unit minutes", "13500", "turned into seconds"),
        ("unix-times.csv --setup 60", "2880", "first submission"),
    ] {
        let command = format!("simulate in/{arguments} --policy fcfs");
        assert_eq!(scratch.json(&command)["results"][0]["cost"], cost, "{arguments}");
        scratch.run(&command).says(&[words]);
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    let scratch = with_inputs();
    for (arguments, words) in [
        ("separator-in-name.txt --setup 60 --processing-column ElapsedRaw", ["line 3", "7 cells"]),
        ("sacct-cut-steps.txt --setup 60 --queue-by Account", ["line 4", "-o jobid%40"]),
        ("sacct-cut-steps-no-name.txt --setup 60 --queue-by Account", ["line 4", "sacct -P"]),
        ("sacct-bar-in-name.txt --setup 60 --queue-by Partition", ["line 3", "out of `sacct -o`"]),
        ("orders-bare-minutes.csv --setup 300", ["column `duration`", "--unit"]),
        ("pbs.log --setup 1", ["no header", "as CSV"]),
        ("batsim.json --setup 1", ["CSV and SWF", "this is JSON"]),
    ] {
        scratch.run(&format!("simulate in/{arguments}")).exits(2).says(&words);
    }
}

#[test]
fn the_unit_the_load_and_the_flow_times_are_shown() {
    let scratch = with_inputs();
    scratch.write("busy.csv", "r (min),p (min),count\n0,1,19\n10,71,1\n");
    let command = "simulate busy.csv --setup 0 --policy fcfs";
    let output = scratch.json(command);
    assert_eq!([&output["unit"], &output["load"]], [&json!("minutes"), &json!("9")]);
    let times = ["mean", "p95", "max"]
        .map(|name| output["results"][0][format!("{name}_flow_time")].clone());
    assert_eq!(times, ["27/2", "19", "80"]);
    let shown = scratch.run(command).says(&["cannot keep up"]).stdout;
    for words in ["minutes", "load is 9.00", "13.5 min  19.0 min  1.33 h"] {
        assert!(shown.contains(words), "{shown}");
    }
    let idle = scratch
        .write("idle.csv", "release,processing\n0,1\n10,1\n")
        .run("simulate idle.csv --setup 0");
    assert!(idle.stdout.contains("names no unit") && !idle.stderr.contains("warning"));
}
