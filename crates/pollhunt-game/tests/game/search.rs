//! What the search reaches, and how it obeys its limits.

use std::sync::atomic::Ordering;

use pollhunt_game::{Strategy, play};
use pollhunt_sim::{Benchmark, Rational};

use crate::{class_of, played};

#[test]
fn reaches_the_known_bounds_and_never_passes_them() {
    let root_two = std::f64::consts::SQRT_2;
    for (case, known) in [
        ("2 inf 1/2 srpt", 2.0),
        ("1 inf 0 opt", 2.0),
        ("2 inf inf opt", 1.0 + root_two),
        ("10000 1 inf opt", 1.0 + root_two),
        ("3 1 0 opt", 1.0),
    ] {
        let bound = played(case, 1).lower_bound.to_f64();
        assert!(known - 1e-5 < bound && bound <= known, "{case}: {bound}");
    }
}

#[test]
fn returns_without_limits_at_a_ratio_that_cannot_be_beaten() {
    for (class, ratio) in [("2 inf 3", "4"), ("5 7/3 22/7", "29/7"), ("2 1 1/3", "4/3")] {
        let strategy = play((&class_of(class), Benchmark::Srpt), 20, None, &|| false, |_, _| {});
        assert_eq!(strategy.unwrap().lower_bound.to_string(), ratio);
    }
    let strategy = play((&class_of("2 inf 1/2"), Benchmark::Opt), 20, None, &|| false, |_, _| {});
    assert!(strategy.unwrap().lower_bound.to_f64() > 1.99999);
}

#[test]
fn a_third_release_uses_a_third_queue() {
    let bound = |case| played(case, 3).lower_bound.to_f64();
    assert!(bound("3 1 4 opt") > bound("2 1 4 opt") + 0.005);
}

#[test]
fn every_class_gets_a_strategy_that_survives_its_file() {
    for queues in ["1", "2", "10000"] {
        for gamma in ["1", "1.000000000000000000001", "7/3", "1e300", "inf"] {
            for theta in ["0", "1e-40", "1/1000", "5/3", "1e300", "inf"] {
                for benchmark in ["opt", "srpt"] {
                    let case = format!("{queues} {gamma} {theta} {benchmark}");
                    let strategy = played(&case, u32::from(queues == "2"));
                    assert!(strategy.lower_bound >= Rational::ONE, "{case}");
                    let read = Strategy::from_json(&strategy.to_json()).unwrap();
                    assert_eq!(read, strategy, "{case}");
                    assert_eq!(read.verify(), Ok(()), "{case}");
                }
            }
        }
    }
}

#[test]
fn a_spent_limit_still_gives_a_strategy() {
    let strategy =
        play((&class_of("2 inf inf"), Benchmark::Opt), 20, None, &|| true, |_, _| {}).unwrap();
    assert_eq!(strategy.verify(), Ok(()));
    assert_eq!(strategy.lower_bound, Rational::ONE);
}

#[test]
fn reports_each_improvement_until_it_is_stopped() {
    let (stop, mut bounds) = (std::sync::atomic::AtomicBool::new(false), Vec::new());
    let halt = || stop.load(Ordering::Relaxed);
    let best = play((&class_of("2 inf inf"), Benchmark::Opt), 20, None, &halt, |best, progress| {
        bounds.extend(progress.is_none().then(|| best.lower_bound.clone()));
        stop.store(best.lower_bound > Rational::from(2), Ordering::Relaxed);
    });
    assert!(bounds.len() > 1 && bounds.is_sorted_by(|a, b| a < b));
    assert_eq!(bounds.last(), Some(&best.unwrap().lower_bound));
}

#[test]
fn the_number_of_threads_does_not_matter() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| played("3 2 3 opt", 2))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn an_empty_class_is_refused() {
    let error = play((&class_of("2 1/2 1"), Benchmark::Opt), 20, None, &|| false, |_, _| {});
    assert!(error.unwrap_err().to_string().contains("gamma must be at least 1"));
}
