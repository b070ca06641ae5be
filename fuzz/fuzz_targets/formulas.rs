//! A formula policy that parses runs, and a batch costs what its jobs do one by one. The lines are
//! the policy's keys, and then a formula for each key of a definition. An empty line leaves one out.
#![no_main]

use pollhunt_sim::{Formulas, PolicySpec, Rational};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut lines = text
        .split('\n')
        .take(1 + Formulas::KEYS.len())
        .map(|line| (!line.is_empty()).then(|| line.to_owned()));
    let name = lines.next().flatten().map_or("mine".into(), |keys| format!("mine:{keys}"));
    let used = text.contains("alpha").then(|| ("alpha".to_owned(), Rational::new(1, 2)));
    let texts = Formulas::KEYS.map(|_| lines.next().flatten());
    let Ok(formulas) = Formulas::of_keys(texts, used.into_iter().collect()) else { return };
    if let Ok(policy) = PolicySpec::defined_as(&name, Some(formulas)) {
        pollhunt_fuzz::run(&policy);
    }
});
