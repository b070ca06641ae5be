//! `verify` trusts nothing in a certificate.

use crate::common::Scratch;
use serde_json::{Value, json};

/// `fcfs` serves the long job first; the optimum waits for the short ones.
fn certificate() -> Value {
    json!({
        "format": 1, "policy": "fcfs", "benchmark": "opt",
        "class": {"queues": 2, "gamma": "4", "theta": "1"},
        "instance": {"queues": 2, "setup": "1", "p_min": "1", "p_max": "4", "jobs": [
            {"queue": 1, "release": "0", "processing": "4", "count": 1},
            {"queue": 2, "release": "1", "processing": "1", "count": 2}]},
        "online": {"cost": "20", "runs": [
            {"batch": 0, "start": "1", "count": 1}, {"batch": 1, "start": "6", "count": 2}]},
        "offline": {"cost": "13", "optimal": true, "runs": [
            {"batch": 1, "start": "1", "count": 2}, {"batch": 0, "start": "4", "count": 1}]},
        "ratio": "20/13", "ratio_decimal": 1.5384
    })
}

fn verify(changes: &[(&str, Value)]) -> crate::common::Outcome {
    let mut certificate = certificate();
    for (pointer, value) in changes {
        *certificate.pointer_mut(pointer).unwrap() = value.clone();
    }
    Scratch::new().write("worst.json", certificate.to_string()).run("verify worst.json")
}

#[test]
fn a_certificate_worked_out_on_paper_holds() {
    verify(&[]).exits(0);
    let job_by_job = json!([{"batch": 0, "start": 1, "count": 1}, {"batch": 1, "start": 6, "count": 1}, {"batch": 1, "start": 7, "count": 1}]);
    verify(&[("/online/runs", job_by_job)]).exits(0);
}

#[test]
fn every_alteration_fails_with_its_reason() {
    for (pointer, value, reason) in [
        ("/ratio", json!("21/13"), "ratio"),
        ("/ratio_decimal", json!(1.6), "ratio_decimal"),
        ("/online/cost", json!("21"), "online.cost"),
        ("/offline/cost", json!("12"), "offline.cost"),
        ("/online/runs/1/start", json!("7"), "online.runs"),
        ("/online/runs/1/batch", json!(9), "does not exist"),
        ("/offline/runs/0/start", json!("1/2"), "before its release"),
        ("/offline/runs/1/start", json!("3"), "before the server is ready"),
        ("/offline/runs/0/count", json!(1), "unserved"),
        ("/offline/runs/0/count", json!(3), "has 2 left"),
        ("/class/gamma", json!("3"), "outside the class"),
        ("/class/theta", json!("1/2"), "outside the class"),
        ("/class/queues", json!(3), "outside the class"),
        ("/instance/jobs/0/processing", json!("5"), "p_max"),
        ("/instance/jobs/1/count", json!(3), "online.cost"),
        ("/instance/setup", json!("1/2"), "online.cost"),
        ("/policy", json!("om"), "online.runs"),
        ("/benchmark", json!("srpt"), "offline.cost"),
    ] {
        verify(&[(pointer, value)]).exits(1).says(&["worst.json", reason]);
    }
}

#[test]
fn a_false_claim_of_optimality_fails_and_an_honest_bound_holds() {
    let as_online = |optimal| {
        let mut offline = certificate()["online"].clone();
        offline["optimal"] = json!(optimal);
        verify(&[("/offline", offline), ("/ratio", json!("1")), ("/ratio_decimal", json!(1))])
    };
    as_online(true).exits(1).says(&["optimal", "13"]);
    as_online(false).exits(0);
}

#[test]
fn what_cannot_be_read_is_bad_input() {
    verify(&[("/format", json!(3))]).exits(2).says(&["format"]);
    verify(&[("/policy", json!("fifo"))]).exits(2).says(&["unknown policy"]);
    let scratch = Scratch::new();
    scratch.write("empty/notes.json", "{}").run("verify empty").exits(2).says(&["no certificate"]);
    scratch
        .write("cut/cell/worst.json", &certificate().to_string()[..90])
        .run("verify cut")
        .exits(2)
        .says(&["worst.json", "cut short"]);
}
