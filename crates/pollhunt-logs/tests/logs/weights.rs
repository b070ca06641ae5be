//! Weights, and a setup time for each queue.

use pollhunt_logs::{Log, Options};

use crate::common::{assert_refused, options, read, read_with};

fn weights(log: &Log) -> String {
    log.instance.jobs.iter().map(|job| job.weight.to_string()).collect::<Vec<_>>().join(" ")
}

fn setups(file: &str, options: &Options) -> String {
    read_with(file, options).unwrap().instance.setup.to_string()
}

fn listing(times: &[i32]) -> Options {
    Options { setup: times.iter().map(|time| (*time).into()).collect(), ..Options::default() }
}

#[test]
fn a_column_of_weights_is_read_and_any_other_name_gets_a_note() {
    for (heading, is_noted) in
        [("Weight", false), ("w", true), ("w_j", true), ("Weight (kg)", true)]
    {
        let log =
            read(format!("queue;release;processing;{heading}\n1;0;1;2,5\n1;0;1;1,250\n1;0;1;1/3"));
        assert_eq!(weights(&log), "5/2 5/4 1/3");
        assert_eq!(log.notes.concat().contains("--weight-column none"), is_noted, "{heading}");
    }
}

#[test]
fn a_flag_picks_the_weights_or_ignores_them() {
    let file = "r,p,weight,priority\n0,1,heavy,3";
    let by = |name: &str| Options { weight_column: Some(name.into()), ..options() };
    assert_eq!(weights(&read_with(file, &by("priority")).unwrap()), "3");
    assert_eq!(weights(&read_with(file, &by("none")).unwrap()), "1");
    assert_refused(read_with(file, &by("cost")), &["no column is called `cost`"]);
    let as_size = Options { processing_column: Some("w".into()), ..options() };
    assert_eq!(weights(&read_with("r,w\n0,7", &as_size).unwrap()), "1");
}

#[test]
fn a_weight_must_be_a_positive_number() {
    for (cell, cause) in [
        ("0", "not positive"),
        ("-2", "not positive"),
        ("NaN", "`NaN`"),
        ("heavy", "`heavy`"),
        ("inf", "`inf`"),
        ("", "missing"),
    ] {
        let outcome = read_with(format!("r,p,weight\n0,1,2\n0,1,{cell}"), &options());
        assert_refused(outcome, &["line 3, column `weight`", cause]);
    }
}

#[test]
fn a_setup_column_has_one_value_for_each_queue() {
    let plain = Options::default();
    assert_eq!(
        setups("queue,r,p,setup\nweb,0,1,3\ndb,0,1,0.5\nweb,1,1,\nweb,2,1,3.0", &plain),
        "(1/2, 3)"
    );
    assert_eq!(setups("queue,r,p,setup\nweb,0,1,3\ndb,0,1,", &plain), "3");
    assert_eq!(setups("queue,r (s),p (s),setup (min)\n1,0,1,1\n2,0,1,2", &plain), "(60, 120)");
    let gap = read_with("queue,r,p,setup\n1,0,1,3\n3,0,1,1", &plain).unwrap();
    assert_eq!(gap.instance.setup.to_string(), "(3, 3, 1)");
    assert!(gap.notes.concat().contains("get the longest setup"));
    for (rows, parts) in [
        ("1,0,1,3\n2,0,1,1\n1,0,1,4", ["line 4", "`3` on line 2"]),
        ("7,0,1,3\n07,0,1,1", ["line 3", "`3` on line 2"]),
        ("a,0,1,3\nb,0,1,1\nc,0,1,", ["queue `c`", "--setup"]),
    ] {
        assert_refused(read_with(format!("queue,r,p,setup\n{rows}"), &plain), &parts);
    }
}

#[test]
fn the_flag_lists_a_setup_for_each_queue() {
    let file = "queue,r,p\nweb,0,1\ndb,0,1";
    let log = read_with(file, &listing(&[1, 5])).unwrap();
    assert_eq!(log.instance.setup.to_string(), "(1, 5)");
    assert!(log.notes.concat().contains("1 for `db`, 5 for `web`"));
    assert_eq!(setups(file, &listing(&[4, 4])), "4");
    assert_refused(read_with(file, &listing(&[1, 2, 3])), &["--setup lists 3 times", "2 queues"]);
    assert_refused(read_with(file, &listing(&[1, -2])), &["--setup -2 is negative"]);
    let swf = |queue| format!("1 0 0 5 1 -1 -1 1 9 -1 1 1 1 1 {queue} 1 -1 -1\n");
    assert_eq!(setups(&(swf(4) + &swf(9)), &listing(&[1, 5])), "(1, 5)");
}
