use pollhunt_report::release_notes;
use pollhunt_sim::Benchmark;

use crate::cases::{certify, instance, theorem_5};

/// The note on a unit job at queue 1, released while `policy` works on three jobs at queue 2.
fn note(policy: &str, setup: &str, release: &str) -> Option<String> {
    let jobs = [(2, "0", "1", 3), (1, release, "1", 1)];
    let certificate = certify(policy, Benchmark::Srpt, instance(2, setup, &jobs));
    let note = release_notes(&certificate).remove(1)?;
    Some(note.strip_prefix("just after the policy starts ").unwrap().to_owned())
}

#[test]
fn theorem_5_releases_just_after_the_server_leaves() {
    let expected = "just after the policy starts its setup for queue 2 at 9000002";
    assert_eq!(release_notes(&theorem_5()), [None, None, None, Some(expected.to_owned())]);
}

#[test]
fn names_each_kind_of_decision() {
    assert_eq!(note("gated", "7", "0.001").unwrap(), "its setup for queue 2 at 0");
    assert_eq!(note("gated", "7", "7.001").unwrap(), "serving queue 2 at 7");
    assert_eq!(note("gated", "7", "9.001").unwrap(), "another job of queue 2 at 9");
    assert_eq!(note("spt", "0", "0.001").unwrap(), "serving queue 2 at 0");
    let round = note("gated:skip_empty=false", "1", "100.001").unwrap();
    assert!(round.contains("setup") && round.ends_with(" at 100"), "{round}");
}

#[test]
fn a_huge_setup_makes_a_whole_unit_short() {
    assert_eq!(note("gated", "1e7", "1").unwrap(), "its setup for queue 2 at 0");
    assert_eq!(note("gated", "1e7", "10000001").unwrap(), "serving queue 2 at 10⁷");
}

#[test]
fn a_release_at_or_well_after_a_decision_has_no_note() {
    for release in ["0", "3", "7", "8", "8.5", "10.001", "50"] {
        assert_eq!(note("gated", "7", release), None, "{release}");
    }
}

#[test]
fn an_unknown_policy_has_its_setups_inferred() {
    let mut certificate = theorem_5().certificate().clone();
    let known = release_notes(&certificate);
    certificate.policy = "mine".to_owned();
    assert_eq!(release_notes(&certificate), known);
}
