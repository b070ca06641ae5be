//! The search finds repeating worst cases for every kind of policy, and says what cramps them.

use std::sync::atomic::{AtomicBool, Ordering};

use pollhunt_search::{Limit, Options, Outcome, Search};
use pollhunt_sim::{
    Action, Benchmark, Class, Definition, Effort, Error, NamedFormulas, Policy, PolicySpec, Server,
    Time, Until, View,
};

/// `fcfs` as a user would write it in Rust.
struct OldestFirst;

impl Policy for OldestFirst {
    fn name(&self) -> String {
        "oldest-first".into()
    }

    fn server<T: Time>(&self) -> impl Server<T> {
        OldestFirst
    }
}

impl<T: Time> Server<T> for OldestFirst {
    fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
        Ok(match view.waiting().next() {
            Some((batch, jobs)) => Action::Serve { batch, count: jobs.count, until: Until::Done },
            None => Action::Wait { until: None },
        })
    }
}

/// The same, but it fails once many batches have arrived.
struct Forgetful;

impl Policy for Forgetful {
    fn name(&self) -> String {
        "forgetful".into()
    }

    fn server<T: Time>(&self) -> impl Server<T> {
        Forgetful
    }
}

impl<T: Time> Server<T> for Forgetful {
    fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
        match view.waiting().next() {
            Some((200.., _)) => Err(Error::Policy("out of room".into())),
            _ => OldestFirst.decide(view),
        }
    }
}

fn class(gamma: &str, theta: &str) -> Class {
    Class { queues: 3, gamma: gamma.parse().unwrap(), theta: theta.parse().unwrap() }
}

fn options(max_batches: Option<usize>) -> Options {
    let mut options = Options::default();
    options.max_batches = max_batches.unwrap_or(usize::MAX);
    options.islands = 16;
    options
}

fn search(policy: &impl Policy, class: Class, options: Options, evaluations: u64) -> Outcome {
    let mut search = Search::new(policy, class, Benchmark::Opt, options).unwrap();
    search.run(evaluations).unwrap();
    let outcome = search.outcome().unwrap();
    outcome.worst.verify(policy, &Effort::default().work(0)).unwrap();
    outcome
}

fn built_in(name: &str) -> PolicySpec {
    name.parse().unwrap()
}

#[test]
fn a_formula_and_a_rust_policy_get_their_long_worst_case() {
    let definition = Definition::new("r");
    let formula =
        PolicySpec::parse_with("mine", &NamedFormulas::from([("mine".into(), definition.into())]));
    for outcome in [
        search(&formula.unwrap(), class("2", "4"), options(None), 400_000),
        search(&OldestFirst, class("2", "4"), options(None), 400_000),
    ] {
        // Six batches give less than 2.7, and 48 less than 4.3.
        assert!(outcome.worst.ratio.to_f64() > 4.7, "{}", outcome.worst.ratio.to_f64());
    }
}

#[test]
fn a_policy_that_fails_only_on_long_instances_is_reported() {
    let mut search =
        Search::new(&Forgetful, class("2", "4"), Benchmark::Opt, options(None)).unwrap();
    let error = search.run(100_000).unwrap_err().to_string();
    assert!(error.contains("out of room") && error.contains("This instance shows it"), "{error}");
}

#[test]
fn the_default_keeps_six_batches_and_any_limit_is_kept() {
    let mut last = 0.0;
    for most in [6, 9, 40, 300] {
        let outcome = search(&built_in("fcfs"), class("1", "4"), options(Some(most)), 200_000);
        assert!(outcome.worst.instance.jobs.len().max(outcome.raw.instance.jobs.len()) <= most);
        assert!(outcome.worst.ratio.to_f64() > last, "{most}");
        assert!(outcome.limited_by.contains(&Limit::MaxBatches), "{most}");
        last = outcome.worst.ratio.to_f64();
    }
}

#[test]
fn only_the_limits_that_hold_the_ratio_down_are_named() {
    let limits = |name, gamma, theta, max_count, max_scale: i64| {
        let mut options = options(Some(6));
        (options.max_count, options.max_scale) = (max_count, max_scale.into());
        search(&built_in(name), class(gamma, theta), options, 150_000).limited_by
    };
    // Its worst case is a few jobs.
    assert_eq!(limits("exhaustive", "2", "4", 1_000, 1_000), []);
    assert!(limits("exhaustive", "2", "inf", 10, 10_000_000).contains(&Limit::MaxCount));
    assert!(limits("exhaustive", "2", "inf", 1_000, 10).contains(&Limit::MaxScale));
    assert!(!limits("exhaustive", "2", "4", 10, 10).contains(&Limit::MaxScale));
}

#[test]
fn a_long_start_is_kept_and_grown() {
    let policy = built_in("fcfs");
    let start = search(&policy, class("1", "4"), options(Some(1_500)), 300_000).worst;
    assert!(start.instance.jobs.len() > 1_000);
    let mut search = Search::new(&policy, class("1", "4"), Benchmark::Opt, options(None)).unwrap();
    search.start_from(&start.instance, &start.offline.runs).unwrap();
    search.run(1).unwrap();
    assert!(search.outcome().unwrap().worst.ratio >= start.ratio);
    search.run(300_000).unwrap();
    assert!(search.outcome().unwrap().worst.instance.jobs.len() > 1_500);
}

#[test]
fn a_pause_after_any_turn_is_repeated_by_its_evaluations() {
    let policy = built_in("limited");
    let new = || Search::new(&policy, class("2", "4"), Benchmark::Opt, options(None)).unwrap();
    let (mut paused, mut budgeted) = (new(), new());
    for _ in 0..100 {
        paused.advance(u64::MAX, &|| true).unwrap();
        budgeted.run(paused.evaluations()).unwrap();
        assert!(budgeted.snapshot() == paused.snapshot(), "{}", paused.evaluations());
    }
}

#[test]
fn a_halted_examination_is_made_up_for() {
    let policy = built_in("fcfs");
    let new = || Search::new(&policy, class("2", "4"), Benchmark::Opt, options(None)).unwrap();
    let (mut whole, mut halted, mut halts) = (new(), new(), 0);
    whole.run(60_000).unwrap();
    let has_begun = AtomicBool::new(false);
    let halt = || has_begun.load(Ordering::Relaxed);
    halted.halt_on(&halt);
    while halted.evaluations() < 60_000 {
        // It halts once a round's turns have begun, so the records of that round must wait.
        let never = || {
            has_begun.store(true, Ordering::Relaxed);
            false
        };
        halted.advance(60_000, &never).unwrap();
        has_begun.store(false, Ordering::Relaxed);
        let before = halted.ratio().cloned();
        halted.advance(0, &|| false).unwrap();
        halts += usize::from(halted.ratio() > before.as_ref());
    }
    assert!(halts > 0 && halted.snapshot() == whole.snapshot());
}

#[test]
fn max_batches_ends_at_a_million() {
    assert!(options(Some(1_000_000)).validate().is_ok());
    assert!(matches!(options(Some(1_000_001)).validate(), Err(Error::Limit(_))));
}

#[test]
fn a_pattern_is_found_above_the_plateau_of_one_job() {
    let (priority, hold) = ("p + tau * switch", Some("p".into()));
    let definition = {
        let mut definition = Definition::new(priority);
        definition.hold = hold;
        definition
    };
    let policy = PolicySpec::parse_with(
        "sticky",
        &NamedFormulas::from([("sticky".into(), definition.into())]),
    );
    let (policy, options) = (policy.unwrap(), options(Some(1_000)));
    let start =
        || Search::new(&policy, class("inf", "2"), Benchmark::Opt, options.clone()).unwrap();
    let mut whole = start();
    whole.run(150_000).unwrap();
    let outcome = whole.outcome().unwrap();
    let (worst, limit) = (outcome.worst.certificate(), outcome.family.unwrap().limit().unwrap());
    assert!(worst.ratio.to_f64() > 2.2 && worst.instance.jobs.len() <= 1_000, "{}", worst.ratio);
    assert!(limit.finite().unwrap().to_f64() > 2.25, "{limit}");
    assert_eq!(outcome.limited_by, [Limit::MaxBatches]);

    // A pause within a turn of the hunt, and a checkpoint, change nothing.
    let (mut paused, mut resumed) = (start(), start());
    paused.run(70_123).unwrap();
    resumed.restore(paused.snapshot()).unwrap();
    resumed.run(150_000).unwrap();
    assert!(resumed.snapshot() == whole.snapshot());
}
