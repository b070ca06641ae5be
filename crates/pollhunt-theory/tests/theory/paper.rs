//! `reproduce` as the binary calls it, with simple stand-ins for the search.

use std::cell::Cell;
use std::collections::HashSet;

use pollhunt_sim::{
    Batch, Benchmark, Certificate, Class, Effort, Error, Instance, PolicySpec, Rational,
};
use pollhunt_theory::{Claim, Evidence, reproduce};

fn effort() -> Effort<'static> {
    Effort::default().work(50_000)
}

fn one_job(policy: &PolicySpec, class: &Class, benchmark: Benchmark) -> Result<Certificate, Error> {
    let job = Batch::new(1, 0.into(), 1.into(), 1);
    let setup = class.theta.finite().cloned().unwrap_or(Rational::ONE);
    let instance = Instance::new(class.queues, setup, vec![job]);
    Certificate::new(policy, benchmark, class.clone(), instance, &effort())
}

fn all_differ<'a>(mut names: impl Iterator<Item = &'a String>) -> bool {
    let mut seen = HashSet::new();
    names.all(|name| seen.insert(name))
}

#[test]
fn every_result_holds_and_its_certificates_verify() {
    let calls = Cell::new(0);
    let claims = reproduce(&|policy, class, benchmark| {
        calls.set(calls.get() + 1);
        one_job(policy, class, benchmark)
    })
    .unwrap();
    assert!(calls.get() <= 60);

    let label = |claim: &Claim| claim.claim.split(':').next().unwrap().to_owned();
    let mut labels: Vec<String> = claims.iter().map(label).collect();
    labels.dedup();
    assert_eq!(
        labels.join(", "),
        "Theorem 1, Theorem 2, Theorem 3, Proposition 4, Theorem 5, Proposition 6, Theorem 7, \
         Theorem 8, Theorem 9, Theorem 10, Table 2, Table 3"
    );
    assert!(all_differ(claims.iter().map(|claim| &claim.slug)));

    let (mut files, mut bytes) = (0, 0);
    for claim in &claims {
        let measured = claim.measured.as_ref().unwrap().decimal_down(4);
        println!("{} | {} | {measured}\n    {}", claim.claim, claim.paper_value, claim.note);
        assert!(claim.holds, "{}: {}", claim.claim, claim.note);
        assert!(all_differ(claim.certificates.iter().map(|(stem, _)| stem)), "{}", claim.slug);
        for (_, certificate) in &claim.certificates {
            let text = certificate.to_json();
            let read = Certificate::from_json(&text).unwrap();
            read.verify(&read.policy_spec().unwrap(), &effort()).unwrap();
            (files, bytes) = (files + 1, bytes + text.len());
        }
    }
    println!("{} searches, {files} certificates, {bytes} bytes", calls.get());
    assert!(files < 400 && bytes < 1_500_000);
    let tight = claims.iter().find(|claim| claim.slug == "theorem-5-tight").unwrap();
    assert_eq!(tight.measured.as_ref().unwrap().decimal_down(3), "3.993");
    assert_eq!(tight.family.as_ref().unwrap().limit(), Some("4".parse().unwrap()));
}

#[test]
fn a_search_that_beats_a_bound_refutes_it() {
    let slow: PolicySpec = "delayed-spt:alpha=1000".parse().unwrap();
    let claims = reproduce(&|_, class, benchmark| one_job(&slow, class, benchmark)).unwrap();
    let failed: Vec<&Claim> = claims.iter().filter(|claim| !claim.holds).collect();
    assert_eq!(failed.len(), 7);
    for claim in failed {
        assert_eq!(claim.evidence, Evidence::Refuted);
        assert!(claim.note.starts_with("Fails: "), "{}", claim.note);
    }
}
