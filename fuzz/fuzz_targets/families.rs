//! A family that parses survives being written, and has a member or an error for any n.
#![no_main]

use pollhunt_experiment::internal::JsonKind;
use pollhunt_family::Family;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let kind = JsonKind::of(text);
    let Ok(family) = Family::from_json(text) else { return };
    assert!(!text.trim_start().starts_with('{') || kind == Ok(JsonKind::Family));
    let written = family.to_json();
    assert_eq!(
        Family::from_json(&written).expect("what is written can be read").to_json(),
        written
    );
    for n in [1, 6, 1_000_000_000_000_000_000] {
        if family.check_member(n, true).is_ok() {
            let instance = family.instance(n).expect("a member that was checked exists");
            assert!(family.class.admits(&instance).is_ok());
        }
    }
});
