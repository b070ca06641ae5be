//! Widths are durations and areas are costs.

use pollhunt_report::Exhibit;
use pollhunt_sim::{Benchmark, Checked, Objective};

use crate::cases::{certificates, certify, instance, log, proposition_6, theorem_5, under};
use crate::shapes::{Corners, row, shapes, words};

const SETUP: &str = "fill=\"#fde8bd\"";
const SERVICE: &str = "fill=\"#1f4e79\"";

fn drawn(certificate: &Checked) -> String {
    Exhibit::of(certificate).svg()
}

/// Of the bars in the lanes, which are taller than those in the legend.
fn widths(figure: &str, style: &str) -> Vec<f64> {
    let bars = shapes(figure, style).into_iter().filter(|bar| bar[2].1 - bar[0].1 > 9.0);
    bars.map(|bar| bar[1].0 - bar[0].0).collect()
}

fn assert_equal(widths: &[f64], count: usize) {
    assert!(widths.len() >= count, "{widths:?}");
    assert!(
        widths.iter().all(|width| *width > 3.0 && (width - widths[0]).abs() < 0.03),
        "{widths:?}"
    );
}

/// Like the record of `om`: it changes queue for every job, and the optimum hardly ever.
fn thrashing() -> Checked {
    let times: Vec<String> = (0..22).map(|index| (6 + 2 * index).to_string()).collect();
    let mut jobs = vec![(1, "0", "5", 1), (2, "4", "1.00001", 24)];
    jobs.extend(times.iter().map(|time| (1, time.as_str(), "1", 1)));
    certify("om", Benchmark::Opt, instance(2, "4", &jobs))
}

/// A long silence between two like episodes.
fn interrupted() -> Checked {
    let jobs = [(1, "0", "1", 1), (2, "0", "1", 1), (1, "5000", "1", 1), (2, "5000", "1", 1)];
    certify("fcfs", Benchmark::Opt, instance(2, "2", &jobs))
}

#[test]
fn a_busy_schedule_has_one_scale_and_no_break() {
    for (certificate, setups) in [(thrashing(), 40), (theorem_5(), 7)] {
        let figure = drawn(&certificate);
        assert_equal(&widths(&figure, SETUP), setups);
        assert!(!figure.contains("break"));
    }
}

#[test]
fn a_slight_setup_is_no_reason_for_a_break() {
    let lone = certify("doubling", Benchmark::Opt, instance(1, "1e-4", &[(1, "0", "1", 1)]));
    assert!(!drawn(&lone).contains("break"));
}

#[test]
fn the_scale_is_the_same_on_both_sides_of_a_break() {
    let figure = drawn(&interrupted());
    let (setups, jobs) = (widths(&figure, SETUP), widths(&figure, SERVICE));
    assert_equal(&setups, 7);
    assert_equal(&jobs, 8);
    assert!((setups[0] - 2.0 * jobs[0]).abs() < 0.05);
    assert!(words(&figure).contains("break in time") && words(&figure).contains("uneventful"));
}

#[test]
fn a_long_tail_is_broken_between_whole_setups_and_says_so() {
    let figure = drawn(&proposition_6(500));
    assert_equal(&widths(&figure, SETUP), 9);
    let words = words(&figure);
    assert!(words.contains("a stretch of 992τ + 992 with further runs and setups"), "{words}");
    assert!(words.contains("too thin to see"));
}

fn area(curve: &Corners) -> f64 {
    let floor = curve[curve.len() - 1].1;
    curve.windows(2).map(|p| (p[1].0 - p[0].0) * (floor - (p[0].1 + p[1].1) / 2.0)).sum()
}

#[test]
fn the_areas_are_in_the_proportion_of_the_costs() {
    let crowd = [(1, "0", "3", 1_000_000_000_000), (2, "1", "1", 1_000_000_000_000)];
    let resumed = [(1, "0", "5", 3), (2, "2", "1", 2), (2, "13", "1", 1)];
    let mut cases = certificates();
    cases.extend([
        ("thrashing", thrashing()),
        ("interrupted", interrupted()),
        ("crowd", certify("exhaustive", Benchmark::Srpt, instance(2, "1", &crowd))),
        ("crowd-flow", under(Objective::Flow, "exhaustive", instance(2, "1", &crowd))),
        ("resumed", certify("fcfs", Benchmark::Srpt, instance(2, "1", &resumed))),
        ("long", certify("fcfs", Benchmark::Srpt, log(3, 20_000))),
    ]);
    for (name, certificate) in cases {
        let figure = drawn(&certificate);
        let curves = ["#8e3b76\" stroke-width=\"0.9", "#0b6b58\" stroke-width=\"0.9"]
            .map(|style| shapes(&figure, style).pop().unwrap());
        let [online, offline] = [area(&curves[0]), area(&curves[1])];
        // Coordinates are rounded to a hundredth of a point.
        let expected = online / certificate.ratio.to_f64();
        assert!(online > 100.0 && (offline - expected).abs() < 2.0, "{name}: {offline} {expected}");
        assert!(curves.iter().all(|curve| curve.len() < 900) && figure.len() < 150_000, "{name}");
    }
}

#[test]
fn an_axis_has_one_style_of_number() {
    let jobs = [(1, "0", "10/3", 1), (2, "170003/30000", "9/4", 1)];
    let figure = drawn(&certify("fcfs", Benchmark::Opt, instance(2, "7/3", &jobs)));
    let ticks = row(&figure, "time", 0);
    assert!(ticks.contains(&"17/3 + ε".into()) && !ticks.concat().contains('.'), "{ticks:?}");
    assert!(!figure.contains("30000") && figure.matches("ε stands for 0.0001.").count() == 1);

    assert_eq!(row(&drawn(&thrashing()), "time", 0), ["0", "50", "100", "150", "200"]);
    assert_eq!(row(&drawn(&proposition_6(500)), "time", 1)[..3], ["0", "200τ", "400τ"]);
    let huge = certify("fcfs", Benchmark::Srpt, instance(1, "1", &[(1, "0", "2e9", 1)]));
    assert_eq!(row(&drawn(&huge), "time", 1)[1..3], ["0.5×109", "1×109"]);
}
