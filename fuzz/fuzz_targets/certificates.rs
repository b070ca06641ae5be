//! A certificate that parses can be verified and written again.
#![no_main]

use pollhunt_sim::{Certificate, Checked, Effort, Error, Instance};

/// A short file can ask for millions of runs, which is allowed and takes seconds.
const MOST_JOBS: u64 = 2_000;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = Instance::from_json(text);
    let Ok(certificate) = Certificate::from_json(text) else { return };
    match Certificate::from_json(&certificate.to_json()) {
        Ok(again) => assert_eq!(again, certificate),
        // Written out in full, a number may be longer than input is allowed to be.
        Err(error) => assert!(
            matches!(error, Error::Limit(_)) || error.to_string().contains("past the limit"),
            "{error}"
        ),
    }
    certificate.policy_label();
    if certificate.instance.job_count() <= MOST_JOBS {
        let _ = Checked::by_name(certificate, &Effort::default().work(2_000));
    }
});
