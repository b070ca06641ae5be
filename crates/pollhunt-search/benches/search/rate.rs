//! Evaluations a second. The contestants alternate on the same work, so that noise hits all alike.

use std::time::Instant;

use pollhunt_sim::internal::SHIPPED;

use crate::cells::{Cell, built_in_and};
use crate::{median, pool};

/// The short rounds with which a search begins.
const WARM_UP: u64 = 793_600;

fn six_batches(policy: &str) -> Cell {
    Cell::parse(&format!("-;{policy};3;2;4;opt;6;1000;1"))
}

fn seconds(cell: &Cell, threads: usize, evaluations: u64) -> f64 {
    let (mut search, pool) = (cell.start(1), pool(threads));
    pool.install(|| search.run(WARM_UP).unwrap());
    let began = Instant::now();
    pool.install(|| search.run(WARM_UP + evaluations).unwrap());
    began.elapsed().as_secs_f64()
}

/// Two separate one-thread searches at once show what the machine itself allows.
pub fn by_threads() {
    const EVALUATIONS: u64 = 4_096_000;
    let cell = six_batches("exhaustive");
    let time = |threads| seconds(&cell, threads, EVALUATIONS);
    let apart = || {
        std::thread::scope(|scope| {
            let other = scope.spawn(|| time(1));
            (time(1) + other.join().unwrap()) / 4.0
        })
    };
    let rounds: Vec<[f64; 3]> = (0..5).map(|_| [time(1), time(2), apart()]).collect();
    println!("| threads | evaluations a second | over one thread |\n|---|---|---|");
    for (side, name) in ["one", "two", "two, as separate searches"].iter().enumerate() {
        let rate = median(rounds.iter().map(|round| EVALUATIONS as f64 / round[side]));
        let factor = median(rounds.iter().map(|round| round[0] / round[side]));
        println!("| {name} | {rate:.0} | {factor:.2} |");
    }
}

pub fn by_policy() {
    const EVALUATIONS: u64 = 1_024_000;
    let mut names = built_in_and(&["by-release", "shared-setup", "slow-to-switch", "by-distance"]);
    names.extend(SHIPPED.iter().map(|shipped| shipped.name));
    let time = |name: &&str| seconds(&six_batches(name), 1, EVALUATIONS);
    let rounds: Vec<Vec<f64>> = (0..3).map(|_| names.iter().map(time).collect()).collect();
    println!("| policy | evaluations a second | share of `{}` |\n|---|---|---|", names[0]);
    for (side, name) in names.iter().enumerate() {
        let rate = median(rounds.iter().map(|round| EVALUATIONS as f64 / round[side]));
        let share = median(rounds.iter().map(|round| round[0] / round[side]));
        println!("| `{name}` | {rate:.0} | {share:.2} |");
    }
}

/// The same policy and class, with weights, with unequal setups and with flow time.
pub fn by_model() {
    const EVALUATIONS: u64 = 1_024_000;
    const MODELS: [&str; 5] = [
        "",
        ";4;job;1;completion",
        ";4;queue;1;completion",
        ";1;job;4;completion",
        ";4;job;4;flow",
    ];
    println!(
        "| policy | plain, evaluations a second | ω = 4 | ω = 4 by queue | σ = 4 | ω = σ = 4, flow |\n|---|---|---|---|---|---|"
    );
    for name in ["exhaustive", "spt", "mom", "wspt", "best-rate"] {
        let time = |more: &str| {
            seconds(&Cell::parse(&format!("-;{name};3;2;4;opt;6;1000;1{more}")), 1, EVALUATIONS)
        };
        let rounds: Vec<_> = (0..3).map(|_| MODELS.map(time)).collect();
        let rate = median(rounds.iter().map(|round| EVALUATIONS as f64 / round[0]));
        let share = |side: usize| {
            format!(" {:.2} |", median(rounds.iter().map(|round| round[0] / round[side])))
        };
        println!("| `{name}` | {rate:.0} |{}", (1..MODELS.len()).map(share).collect::<String>());
    }
}
