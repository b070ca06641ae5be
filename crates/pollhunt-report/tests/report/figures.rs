use pollhunt_report::Exhibit;
use pollhunt_sim::{Benchmark, Certificate, Checked, Effort, PolicySpec};

use crate::cases::{AWKWARD, certify, draws, for_each_subject, instance, log, om, theorem_5};
use crate::shapes::words;

#[test]
fn theorem_5_reads_like_the_construction() {
    let figure = words(&Exhibit::of(&theorem_5()).svg());
    for expected in [
        "Ratio ≥ 3.993",
        "D×3000",
        "3000 jobs of size 1 in queue 1 at τ + 2 + ε, just after",
        "the policy starts its setup for queue 2 at τ + 2",
        "ε stands for 0.001.",
    ] {
        assert!(figure.contains(expected), "{expected} is not in {figure}");
    }
    assert!(!figure.contains("inferred"));
}

#[test]
fn a_simple_case_is_drawn_to_scale() {
    let figure = Exhibit::of(&om()).svg();
    let width = |fill: &str| {
        let bar = figure.lines().find(|l| l.starts_with("<polygon") && l.contains(fill)).unwrap();
        let numbers = bar.split('"').nth(1).unwrap().split([' ', ',']);
        let numbers: Vec<f64> = numbers.map(|number| number.parse().unwrap()).collect();
        numbers[2] - numbers[0]
    };
    let setup_over_service = width("#fde8bd") / width("#1f4e79");
    assert!((setup_over_service - 4.0).abs() < 0.01, "{setup_over_service}");
    assert!(words(&figure).contains("idle") && !words(&figure).contains("break"));
}

#[test]
fn every_output_is_small_and_well_formed() {
    for_each_subject(|name, subject| {
        let (svg, tikz, latex) = (subject.svg(), subject.tikz(), subject.latex());
        for output in [&svg, &tikz, &latex] {
            assert!(output.len() < 400_000, "{name}: {} bytes", output.len());
            assert!(!output.contains("NaN") && !output.contains("<b>"), "{name}");
            assert!(output.chars().all(|c| c == '\n' || !c.is_control()), "{name}");
        }
        assert!(tikz.is_ascii() && latex.is_ascii(), "{name}");
    });
}

#[test]
fn says_what_it_leaves_out() {
    assert!(Exhibit::of(&certify("fcfs", Benchmark::Srpt, log(2, 900))).svg().contains("merged"));
    let instance = log(10_000, 100);
    let subject = Exhibit::of_instance(&instance, AWKWARD, &[]);
    let figure = words(&subject.svg());
    assert!(figure.contains("9993 others") && figure.contains("100 batches are not listed"));
    assert!(figure.contains("&lt;b&gt;&amp;_%\\#${}~^&quot;&#39;`--[é][U+0007] 中"));
    assert!(figure.contains("The tallest bar of releases holds"));
    assert!(subject.latex().contains("first 30 of 100 batches"));
}

#[test]
fn a_policy_written_in_rust_is_drawn_from_its_runs_and_says_so() {
    let mut certificate = Certificate::from(theorem_5());
    certificate.policy = "mine".into();
    let policy: PolicySpec = "exhaustive".parse().unwrap();
    let checked = Checked::new(certificate, &policy, &Effort::default()).unwrap();
    assert!(words(&Exhibit::of(&checked).svg()).contains("inferred"));
}

#[test]
fn built_in_policies_are_replayed_on_any_instance() {
    let policies = [
        "exhaustive:linger=true",
        "gated:skip_empty=false",
        "limited:limit=2,routing=random",
        "shifted-spt",
        "mom",
        "doubling",
    ];
    let times = ["0", "1e-6", "1", "1.001", "7/3", "5", "1000", "1e12"];
    let mut below = draws();
    for policy in policies.iter().cycle().take(240) {
        let mut jobs = vec![(1, "0", "1", 1)];
        for _ in 0..below(6) {
            jobs.push((1 + below(3), times[below(8)], times[below(8)], [1, 2, 50][below(3)]));
        }
        let benchmark = [Benchmark::Opt, Benchmark::Srpt][below(2)];
        let certificate = certify(policy, benchmark, instance(3, times[below(8)], &jobs));
        let figure = Exhibit::of(&certificate).svg();
        assert!(!figure.contains("inferred") && !figure.contains("NaN"), "{certificate:?}");
    }
}

#[test]
fn the_title_can_be_dropped_and_the_ratio_stays() {
    let checked = theorem_5();
    for show in [Exhibit::svg, Exhibit::tikz, Exhibit::latex] {
        assert!(show(&Exhibit::of(&checked)).contains("exhaustive"));
        let bare = show(&Exhibit::of(&checked).without_title());
        assert!(!bare.contains("exhaustive") && bare.contains("3.993"));
    }
}

#[test]
fn like_batches_share_a_line_that_names_their_queue() {
    let times: Vec<String> = (0..14).map(|time| time.to_string()).collect();
    let queue = |index| if index == 2 { 2 } else { 1 };
    let jobs: Vec<_> = (0..14).map(|index| (queue(index), &*times[index], "1", 2)).collect();
    let (instance, names) = (instance(2, "1", &jobs), ["build".to_owned()]);
    let figure = words(&Exhibit::of_instance(&instance, "", &names).svg());
    assert!(figure.contains("A, B, D–N each 2 jobs of size 1 in build at 0, 1, 3, 4,"), "{figure}");
    assert!(figure.contains("C 2 jobs of size 1 in queue 2 at 2"));
}
