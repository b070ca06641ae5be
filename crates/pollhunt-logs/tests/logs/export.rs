//! An exported table reads back, here and in another CSV reader.

use pollhunt_logs::{Options, csv_text, read_csv, write_csv};
use pollhunt_sim::{Batch, Instance, Rational, Setups};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const QUEUES: usize = 4;

fn time() -> impl Strategy<Value = Rational> {
    (0..5_000i128, 1..9i128).prop_map(|(above, below)| Rational::new(above, below))
}

fn instance() -> impl Strategy<Value = Instance> {
    let weight =
        prop_oneof![Just(Rational::ONE), time().prop_map(|time| time + Rational::new(1, 9))];
    let job = (1..=QUEUES, time(), time(), weight, 1..2_000u64).prop_map(
        |(queue, release, processing, weight, count)| Batch {
            queue,
            release,
            processing,
            weight,
            count,
        },
    );
    let setups =
        prop_oneof![time().prop_map(Setups::Equal), vec(time(), QUEUES).prop_map(Setups::ByQueue)];
    (vec(job, 1..6), setups, time()).prop_map(|(jobs, setups, slack)| {
        let tight = Instance::with_setups(QUEUES, setups, jobs);
        Instance { p_min: &tight.p_min / Rational::from(2), p_max: &tight.p_max + slack, ..tight }
    })
}

fn names() -> impl Strategy<Value = Vec<String>> {
    let letters = prop::sample::select("=+-@'\",;#\t\n 1aé".chars().collect::<Vec<_>>());
    let name = vec(letters, 1..5)
        .prop_map(|letters| String::from_iter(letters).trim().to_owned())
        .prop_filter("a name is not blank", |name| !name.is_empty());
    prop_oneof![Just(Vec::new()), vec(name, QUEUES)]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_export_reads_back(instance in instance(), names in names()) {
        let text = write_csv(&instance, &names);
        let log = read_csv(&text, &Options::default()).unwrap();
        prop_assert_eq!(&log.instance, &instance);
        prop_assert_eq!(log.queue_names.len(), names.len());
        prop_assert!(log.notes.is_empty() && log.warnings.is_empty());

        let mut other = csv::Reader::from_reader(text.as_bytes());
        let rows: Vec<_> = other.records().map(Result::unwrap).collect();
        prop_assert_eq!(rows.iter().filter(|row| !row[1].is_empty()).count(), instance.jobs.len());
        for (row, job) in rows.iter().zip(&instance.jobs) {
            prop_assert_eq!(log.queue_names.get(job.queue - 1), names.get(job.queue - 1));
            prop_assert_eq!(&row[2], job.processing.to_string());
            prop_assert!(row.iter().all(|cell| !cell.starts_with(['=', '+', '-', '@'])));
        }
    }
}

#[test]
fn only_what_a_spreadsheet_would_run_is_guarded() {
    for cell in ["=1+1", "+a", "-a", "@a", " =a", "\ta", "'=a"] {
        assert_eq!(csv_text(cell), format!("'{cell}"));
    }
    for cell in ["", "web", "a=b", "'tis", "delayed-spt:alpha=1/2"] {
        assert_eq!(csv_text(cell), cell);
    }
}
