//! A config that resolves is saved as one that reads back the same.
#![no_main]

use pollhunt_experiment::Config;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let resolve = |text: &str| Config::parse("fuzzed", text)?.resolve();
    let Ok(saved) = resolve(text).map(|experiment| experiment.to_toml()) else { return };
    match resolve(&saved) {
        Ok(again) => assert_eq!(again.to_toml(), saved),
        // Written out in full, a number may be longer than input is allowed to be.
        Err(error) => assert!(error.to_string().contains("digits or exponent"), "{error}"),
    }
});
