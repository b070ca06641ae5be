//! Any JSON can be told apart, and a strategy that parses can be verified.
#![no_main]

use pollhunt_experiment::internal::JsonKind;
use pollhunt_game::Strategy;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let kind = JsonKind::of(text);
    let Ok(strategy) = Strategy::from_json(text) else { return };
    assert!(!text.trim_start().starts_with('{') || kind == Ok(JsonKind::Strategy));
    let _ = strategy.verify();
});
