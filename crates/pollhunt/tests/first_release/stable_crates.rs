//! `pollhunt-sim` and `pollhunt-search`. Struct literals and `match`es with no catch-all arm stop
//! compiling if an exhaustive type gains a field or a variant.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use pollhunt_search::{Options, Outcome, Search};
use pollhunt_sim::{
    Action, Batch, Benchmark, Bound, Certificate, Class, Definition, Definitions, Effort, Error,
    Event, Instance, Offline, Online, Optimality, Policy, PolicySpec, Rational, Rejection, Run,
    Schedule, Server, Setting, Solution, Time, Until, View, limits, simulate, solve, trace,
};

pub fn instance() -> Instance {
    let batch = Batch { queue: 2, release: 0.into(), processing: 1.into(), count: 2 };
    Instance { queues: 2, setup: 3.into(), p_min: 1.into(), p_max: 1.into(), jobs: vec![batch] }
}

pub fn class() -> Class {
    Class { queues: 2, gamma: Bound::Infinite, theta: Bound::Finite(3.into()) }
}

pub fn certificate() -> Certificate {
    let policy: PolicySpec = "om".parse().unwrap();
    Certificate::new(&policy, Benchmark::Opt, class(), instance(), &Effort::default()).unwrap()
}

/// Waits for the time of one setup, then serves the oldest job.
struct Patient;

impl Policy for Patient {
    fn name(&self) -> String {
        "patient".into()
    }
    fn server<T: Time>(&self) -> impl Server<T> {
        Patient
    }
    fn reads_bounds(&self) -> bool {
        false
    }
    fn is_scale_free(&self) -> bool {
        true
    }
}

impl<T: Time> Server<T> for Patient {
    fn start(&mut self, setting: &Setting<T>) -> Result<(), Error> {
        let Setting { queues, p_min, p_max, .. } = setting;
        assert!(*queues > 0 && p_min <= p_max);
        Ok(())
    }
    fn arrive(&mut self, _: &Setting<T>, _: usize, _: &Batch<T>) -> Result<(), Error> {
        Ok(())
    }
    fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
        let View { setting, now, at, batches, .. } = view;
        Ok(match view.waiting().next() {
            _ if **now < setting.setup => Action::Wait { until: Some(setting.setup.clone()) },
            None => Action::Wait { until: None },
            Some((_, jobs)) if *at != Some(jobs.queue) => Action::Setup { queue: jobs.queue },
            Some((batch, _)) => {
                Action::Serve { batch, count: batches[batch].count, until: Until::Done }
            }
        })
    }
}

#[test]
fn numbers() {
    let (third, one) = (Rational::new(-1, 3).abs(), Rational::ONE);
    assert_eq!([third.decimal_down(2), third.decimal_up(2)], ["0.33", "0.34"]);
    assert_eq!([third.floor(), third.ceil()], [Rational::ZERO, one.clone()]);
    assert!(third.to_f64_down() <= third.to_f64() && third.to_f64() <= third.to_f64_up());
    assert!(!third.is_zero() && (-&third).is_negative());
    assert_eq!(third.denominator().to_integer(), Some(3));
    assert_eq!(Rational::from_f64(0.5), "1/2".parse().ok());
    assert_eq!(Rational::simplest_between(&Rational::new(3, 10), &Rational::new(7, 20)), third);
    assert_eq!((&one + &third - &one) * Rational::from(6u64) / Rational::from(2usize), one);
    assert_eq!(std::iter::repeat_n(third, 3).sum::<Rational>(), one);

    assert_eq!((7i64.plus(&2).minus(&1).times(3), 7i64.weighted(2)), (24, 14));
    assert_eq!((7i64.mul_div(&1, &2), 7i64.later(&<i64 as Time>::zero())), (4, 7));
    assert_eq!((7i64.steps_within(&2, 9), 7i64.steps_to_reach(&2, 9)), (3, 4));
}

#[test]
fn limits_keep_their_types_and_never_shrink() {
    let sizes: [(usize, usize); 12] = [
        (limits::BATCHES, 2_000_000),
        (limits::QUEUES, 10_000),
        (limits::RUNS, 10_000_000),
        (limits::DIGITS, 1_000),
        (limits::DENOMINATOR_DIGITS, 10_000),
        (limits::RESULT_DIGITS, 60_000),
        (limits::TABLE, 100_000),
        (limits::PHASE_DIGITS, 10_000),
        (limits::FORMULA_LENGTH, 1_000),
        (limits::FORMULA_NESTING, 32),
        (limits::FORMULA_DEGREE, 16),
        (limits::FORMULA_DIGITS, 5_000),
    ];
    let counts: [(u64, u64); 3] = [
        (limits::COUNT, 1_000_000_000_000),
        (limits::PHASE_WORK, 200_000_000),
        (limits::FORMULA_EVALUATIONS, 50_000_000),
    ];
    assert!(sizes.iter().all(|(now, then)| now >= then));
    assert!(counts.iter().all(|(now, then)| now >= then));
}

#[test]
fn exhaustive_enums_keep_their_variants() {
    let bound = |bound: Bound| match bound {
        Bound::Finite(_) => 0,
        Bound::Infinite => 1,
    };
    let benchmark = |benchmark: Benchmark| match benchmark {
        Benchmark::Opt => 0,
        Benchmark::Srpt => 1,
    };
    let until = |until: Until<i64>| match until {
        Until::Done | Until::Release => 0,
        Until::ReleaseOr(time) => time,
    };
    let optimality = |optimality: Optimality| match optimality {
        Optimality::Proved => 1,
        Optimality::NotClaimed | Optimality::Unconfirmed => 0,
    };
    let proved = certificate().verify(&"om".parse::<PolicySpec>().unwrap(), &Effort::default());
    assert_eq!([bound("inf".parse().unwrap()), benchmark("srpt".parse().unwrap())], [1, 1]);
    assert_eq!([until(Until::ReleaseOr(1)), optimality(proved.unwrap())], [1, 1]);
}

#[test]
fn simulating_and_solving() -> Result<(), Error> {
    let instance = instance();
    assert_eq!(Instance::new(2, 3.into(), instance.jobs.clone()), instance);
    assert_eq!(Instance::from_json(&serde_json::to_string(&instance).unwrap())?, instance);
    instance.validate().and(class().validate()).and(class().admits(&instance))?;
    assert_eq!((instance.job_count(), class().theta.finite()), (2, Some(&3.into())));

    let run = Run { batch: 0, start: 6.into(), count: 2 };
    let Schedule { cost, runs, setups, .. } = simulate(&instance, &Patient)?;
    assert_eq!((cost, runs, setups), (15.into(), vec![run.clone()], 1.into()));
    let events = trace(&instance, &Patient)?;
    assert_eq!(events, [Event::Setup { start: 3.into(), queue: 2 }, Event::Run(run.clone())]);
    assert_ne!(events[0], Event::Tour { start: 3.into(), end: 6.into(), queue: 2 });

    let effort = Effort::default().time(Duration::from_secs(60)).work(1_000).memory(1 << 20);
    let effort = effort.stop_on(Arc::default()).starting_from(&[run]);
    let Solution { cost, lower_bound, optimal, runs, .. } =
        solve(&instance, Benchmark::Opt, &effort)?;
    assert_eq!((cost, lower_bound, optimal, runs.len()), (9.into(), 9.into(), true, 1));

    let error = Instance::from_json("{").unwrap_err();
    assert!(!matches!(error, Error::Limit(_) | Error::Policy(_) | Error::Overflow));
    assert!(matches!(error, Error::Invalid(_)));
    Ok(())
}

#[test]
fn formulas_and_certificates() -> Result<(), Error> {
    let parameters = BTreeMap::from([("alpha".to_owned(), Rational::ONE)]);
    let formulas = Definition { priority: "p".into(), hold: Some("alpha * p".into()), parameters };
    formulas.check("mine")?;
    let definitions = Definitions::from([("mine".to_owned(), formulas.clone())]);
    let policy = PolicySpec::parse("mine:alpha=3", &definitions)?;
    policy.check_queues(2)?;
    assert_eq!((policy.family(), policy.to_string()), ("mine", policy.name()));

    let made = Certificate::new(&policy, Benchmark::Opt, class(), instance(), &Effort::default())?;
    let read = Certificate::from_json(&made.to_json())?;
    assert_eq!(read.verify(&read.policy_spec()?, &Effort::default()), Ok(Optimality::Proved));
    let refusal: Rejection =
        read.verify(&"fcfs".parse::<PolicySpec>()?, &Effort::default()).unwrap_err();
    assert!(!refusal.to_string().is_empty());
    let Certificate { format, policy, definition, benchmark, ratio, ratio_decimal, .. } = read;
    assert_eq!((format, policy.as_str(), definition), (1, "mine:alpha=3", Some(formulas)));
    assert_eq!((benchmark, read.class, read.instance), (Benchmark::Opt, class(), instance()));
    let (Online { cost: paid, runs, .. }, Offline { cost, optimal, .. }) =
        (read.online, read.offline);
    assert!(paid / cost == ratio && ratio_decimal.is_some() && optimal && runs.len() == 1);
    Ok(())
}

#[test]
fn searching() -> Result<(), Error> {
    let mut options = Options::default();
    assert_eq!((options.max_batches, options.max_count, options.seed), (6, 1_000, 1));
    (options.max_batches, options.max_count, options.seed, options.islands) = (3, 10, 7, 2);
    (options.max_scale, options.simplify) = (100.into(), Rational::ZERO);
    options.validate()?;
    let mut search = Search::new(&Patient, class(), Benchmark::Opt, options)?;
    search.start_from(&instance(), &[])?;
    search.advance(100, &|| false)?;
    search.run(2_000)?;
    assert_eq!(search.evaluations(), 2_000);
    let Outcome { worst, raw, .. } = search.outcome()?;
    assert!(search.ratio() >= Some(&Rational::new(15, 9)) && raw.ratio >= worst.ratio);
    assert!(worst.instance.jobs.len() <= 3 && worst.verify(&Patient, &Effort::default()).is_ok());
    Ok(())
}
