//! A piece's formula is the limit at each single value, and both checkers refute one that is not.

use std::process::Command;

use pollhunt_family::internal::CurveFile;
use pollhunt_family::{Curve, Family, Parameter, Range};
use pollhunt_sim::{Bound, Rational};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::any_family::drawn;
use crate::common::{block, entry, file, read};

fn with_theta(policy: &str, jobs: Value) -> Value {
    let mut file = file(policy, "theta", jobs);
    file["class"]["theta"] = 4.into();
    file
}

fn curve(file: &Value, parameter: Parameter, range: &str) -> Curve {
    Curve::of_family(&read(file), &Range::parse(parameter, range).unwrap(), &|| false).unwrap()
}

fn told(curve: &Curve) -> Vec<String> {
    let pieces = curve.pieces().iter().map(|piece| format!("{}: {}", piece.range, piece.limit));
    pieces.chain(curve.gaps().iter().map(|gap| format!("{}: {}", gap.range, gap.why))).collect()
}

/// Whether pollhunt's checker accepts it, and the exit status of the other.
fn verdicts(curve: &Curve, change: impl Fn(&mut Value)) -> (bool, Option<i32>) {
    let (folder, mut families) = (tempfile::tempdir().unwrap(), Vec::<Family>::new());
    let written = CurveFile::of(curve, |piece| {
        let name = format!("family-{}.json", families.len());
        std::fs::write(folder.path().join(&name), piece.family.to_json()).unwrap();
        families.push(piece.family.clone());
        name
    });
    let mut json: Value = serde_json::from_str(&written.to_json()).unwrap();
    change(&mut json);
    let path = folder.path().join("curve.json");
    std::fs::write(&path, json.to_string()).unwrap();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../../scripts/check_certificate.py");
    let second = Command::new("python3").arg(script).arg(path).output().unwrap();
    let own = CurveFile::from_json(&json.to_string()).and_then(|file| file.recheck(&families));
    (own.is_ok(), second.status.code())
}

/// `mom` stays at queue 1 only if, after its setup, the first job of size 4 is eligible.
fn changing() -> Value {
    with_theta(
        "mom",
        json!([entry(1, "0", "n", "1"), entry(1, "n", "4", "n"), entry(2, "n", "1", "n")]),
    )
}

#[test]
fn a_range_is_split_where_the_policy_changes_its_mind() {
    let curve = curve(&changing(), Parameter::Theta, "0..inf");
    let ends: Vec<String> = curve.pieces().iter().map(|piece| piece.range.to.to_string()).collect();
    assert_eq!(ends, ["4", "inf"], "{:?}", told(&curve));
    assert!(curve.at(&4.into()) < curve.at(&"4.001".parse().unwrap()));
    assert_eq!(verdicts(&curve, |_| {}), (true, Some(0)));
}

#[test]
fn both_checkers_refute_a_stretched_or_raised_piece() {
    let curve = curve(&changing(), Parameter::Theta, "0..inf");
    let changes: [fn(&mut Value); 3] = [
        |file| {
            (file["pieces"][0]["to"], file["pieces"][1]["from"]) = ("3.999".into(), "3.999".into())
        },
        |file| {
            (file["pieces"][0]["to"], file["pieces"][1]["from"]) = ("4.001".into(), "4.001".into())
        },
        |file| {
            file["pieces"][1]["limit"] =
                format!("{} + theta/10^9", file["pieces"][1]["limit"].as_str().unwrap()).into()
        },
    ];
    for change in changes {
        assert_eq!(verdicts(&curve, change), (false, Some(1)));
    }
}

#[test]
fn what_cannot_be_proved_is_left_out_with_its_cause() {
    let mut fixed = with_theta(
        "fcfs",
        json!([block("n", &[entry(1, "0", "1", "1"), entry(2, "0", "1", "1")])]),
    );
    fixed["setup"] = "2".into();
    assert_eq!(
        told(&curve(&fixed, Parameter::Theta, "1..8")),
        ["2 < theta <= 8: 3", "1 < theta <= 2: setup: 2 is above theta times p_min"]
    );
    let broken = with_theta("fcfs", json!([entry(1, "0", "1", "theta")]));
    assert_eq!(
        told(&curve(&broken, Parameter::Theta, "1..8")),
        ["1 < theta <= 8: jobs[0].count: theta is not a whole number"]
    );
}

#[test]
fn an_irrational_change_lies_in_a_narrow_gap() {
    let sizes = with_theta(
        "spt",
        json!([
            entry(1, "0", "1 + theta^2", "n"),
            entry(1, "1/n", "3", "n"),
            entry(1, "0", "1", "1")
        ]),
    );
    let curve = curve(&sizes, Parameter::Theta, "1..2");
    assert_eq!(
        curve.gaps()[0].range.to_string(),
        "7071/5000 < theta <= 14143/10000",
        "{:?}",
        told(&curve)
    );
    assert_eq!((curve.pieces().len(), verdicts(&curve, |_| {})), (2, (true, Some(0))));
}

#[test]
fn a_proportion_may_be_a_root() {
    let mut crowds = file(
        "exhaustive",
        "0",
        json!([entry(1, "0", "gamma", "n"), entry(2, "0", "1", "root_gamma * n")]),
    );
    crowds["class"]["gamma"] = 4.into();
    for (range, words) in [("1..inf", "gamma > 1"), ("2..3", "2 < gamma <= 3")] {
        let curve = curve(&crowds, Parameter::Gamma, range);
        assert_eq!(told(&curve), [format!("{words}: root_gamma")]);
        assert_eq!(curve.at(&"9/4".parse().unwrap()), "3/2".parse().ok());
        assert_eq!(verdicts(&curve, |_| {}), (true, Some(0)));
        assert_eq!(
            verdicts(&curve, |file| file["pieces"][0]["limit"] = "gamma".into()),
            (false, Some(1))
        );
    }
}

/// A random family, with θ in its setup and in some of its times and counts.
fn reading_theta(file: &Value) -> Value {
    let changes = [
        ("\"0\",\"count", "\"1\",\"count"),
        ("\"6*i\"", "\"(2*theta + 2)*i\""),
        ("\"10*i + 1/n\"", "\"3*theta*i + 1/n\""),
        ("\"count\":\"3*n\"", "\"count\":\"theta*n\""),
        ("\"5/2\"", "\"theta/2\""),
        ("\"7/3\"", "\"1 + theta/3\""),
        ("\"1/2\"", "\"theta\""),
    ];
    let text = changes.iter().fold(file.to_string(), |text, (old, new)| text.replace(old, new));
    let mut file: Value = serde_json::from_str(&text).unwrap();
    (file["setup"], file["class"]["theta"]) = ("theta".into(), 2.into());
    file
}

/// How many values were compared.
fn compare_with_single_values(seed: usize, file: &Value) -> usize {
    let (curve, mut compared) = (curve(file, Parameter::Theta, "1..4"), 0);
    for piece in curve.pieces() {
        let width = piece.range.to.finite().unwrap() - &piece.range.from;
        for draw in [seed * 7 + 3, seed * 13 + 17] {
            let value = &piece.range.from + &width * Rational::new(1 + draw as i128 % 36, 37);
            let class = Parameter::Theta.set(&piece.family.class, Bound::Finite(value.clone()));
            let single = piece.family.in_class(class).unwrap().with_closed_forms(&[]).unwrap();
            let (Some(limit), status) = (single.limit(), single.status()) else { continue };
            // Without Lemma M, `certify` may find a cheaper order for the one value.
            let has_own_order =
                single.family().order != piece.family.order && status.offline_plus.is_none();
            let formula = piece.limit.at(&value);
            assert!(
                limit == formula || limit > formula && has_own_order,
                "{limit} at {value}: {file}"
            );
            compared += 1;
        }
    }
    // The second checker takes seconds for one.
    if !curve.pieces().is_empty() && seed.is_multiple_of(3) {
        let (own, second) = verdicts(&curve, |_| {});
        assert!(own && second != Some(1), "{:?}: {file}", told(&curve));
    }
    compared
}

#[test]
fn a_formula_is_the_limit_at_each_single_value() {
    let files: Vec<Value> = drawn(24).iter().map(reading_theta).collect();
    let compared: usize = files
        .par_iter()
        .enumerate()
        .map(|(seed, file)| compare_with_single_values(seed, file))
        .sum();
    assert!(compared > files.len(), "only {compared} values were compared");
}
