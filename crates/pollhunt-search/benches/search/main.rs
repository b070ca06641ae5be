//! The search's benchmarks.
//!
//! - `rate`: evaluations a second on one thread and on two.
//! - `policies`: evaluations a second for each policy.
//! - `models`: the same with weights, unequal setups and flow time, as shares of the plain rate.
//! - `reach [SET] [SEEDS] [SECONDS] [MAX_BATCHES]`: the time to reach each cell's target, and what
//!   each move earned.
//! - `best [SET] [SEEDS] [SECONDS] [MAX_BATCHES]`: the ratios reached in the whole time.
//! - `limits [SET] [SEEDS] [SECONDS]`: on one thread, the proved limit and the ratio after the whole
//!   time, and when the ratio reached the target.
//!
//! `SET:TEXT` takes only the cells whose policy has that text. `any` is a value of `MAX_BATCHES`.

mod cells;
mod rate;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use cells::Cell;
use pollhunt_search::internal::Tally;

fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn reach(cells: &[Cell], seeds: u64, time: Duration) {
    let mut tallies: BTreeMap<&str, Tally> = BTreeMap::new();
    println!(
        "| policy | k | γ | θ | against | target | reached | median | slowest | median evaluations |"
    );
    println!("|---|---|---|---|---|---|---|---|---|---|");
    for cell in cells {
        let goal = cell.goal();
        let (mut times, mut evaluations, mut reached) = (Vec::new(), Vec::new(), 0);
        for seed in 1..=seeds {
            let (search, took) = cell.search(seed, time, Some(&goal));
            reached += u64::from(search.ratio() >= Some(&goal));
            times.push(took.as_secs_f64());
            evaluations.push(search.evaluations() as f64);
            for (name, tally) in search.tallies() {
                let total = tallies.entry(name).or_default();
                total.tried += tally.tried;
                total.improved += tally.improved;
                total.gain += tally.gain;
            }
        }
        println!(
            "| {} | {} | {reached}/{seeds} | {:.2} s | {:.2} s | {} |",
            cell.label(),
            cell.target.decimal_down(4),
            median(times.iter().copied()),
            times.iter().copied().fold(0.0, f64::max),
            median(evaluations.into_iter()),
        );
    }
    println!("\n| move | share of tries | of improvements | of gain |\n|---|---|---|---|");
    let parts = |tally: &Tally| [tally.tried as f64, tally.improved as f64, tally.gain];
    for (name, tally) in &tallies {
        let [tried, improved, gain] = [0, 1, 2].map(|part| {
            100.0 * parts(tally)[part] / tallies.values().map(|all| parts(all)[part]).sum::<f64>()
        });
        println!("| {name} | {tried:.1}% | {improved:.1}% | {gain:.1}% |");
    }
}

fn best(cells: &[Cell], seeds: u64, time: Duration) {
    println!(
        "| policy | k | γ | θ | against | target | ratio for each seed |\n|---|---|---|---|---|---|---|"
    );
    for cell in cells {
        let ratio =
            |seed| cell.search(seed, time, None).0.outcome().unwrap().worst.ratio.decimal_down(4);
        let ratios: Vec<String> = (1..=seeds).map(ratio).collect();
        println!("| {} | {} | {} |", cell.label(), cell.target.decimal_down(4), ratios.join(" "));
    }
}

fn limits(cells: &[Cell], seeds: u64, time: Duration) {
    println!("| policy | k | γ | θ | against | target | limit, ratio and seconds for each seed |");
    println!("|---|---|---|---|---|---|---|");
    for cell in cells {
        let found = |seed| {
            let (mut search, took) = cell.search(seed, time, Some(&cell.goal()));
            let began = Instant::now();
            while took + began.elapsed() < time {
                search.advance(u64::MAX, &|| took + began.elapsed() >= time).unwrap();
            }
            let outcome = search.outcome().unwrap();
            let limit = outcome.family.and_then(|family| Some(family.limit()?.finite()?.to_f64()));
            let ratio = outcome.worst.ratio.decimal_down(4);
            format!("{:.4}, {ratio}, {:.1}", limit.unwrap_or(0.0), took.as_secs_f64())
        };
        let found: Vec<String> = (1..=seeds).map(found).collect();
        println!("| {} | {} | {} |", cell.label(), cell.target.decimal_down(4), found.join("; "));
    }
}

fn main() {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let argument = |index: usize| arguments.get(index).map(String::as_str);
    let number = |index: usize| argument(index).map(|text| text.parse::<f64>().unwrap());
    let choice = argument(1).unwrap_or("reference");
    let (set, text) = choice.split_once(':').unwrap_or((choice, ""));
    let mut cells = cells::all();
    cells
        .retain(|cell| (set == "all" || set == cell.set) && cell.policy.to_string().contains(text));
    if let Some(batches) = argument(4) {
        cells.iter_mut().for_each(|cell| cell.set_max_batches(batches));
    }
    let (seeds, time) =
        (number(2).unwrap_or(10.0) as u64, Duration::from_secs_f64(number(3).unwrap_or(5.0)));
    if argument(0).is_none_or(|mode| mode == "rate") {
        rate::by_threads();
    }
    if argument(0).is_none_or(|mode| mode == "policies") {
        rate::by_policy();
    }
    if argument(0).is_none_or(|mode| mode == "models") {
        rate::by_model();
    }
    if argument(0).is_none_or(|mode| mode == "reach") {
        pool(2).install(|| reach(&cells, seeds, time));
    }
    if argument(0) == Some("limits") {
        pool(1).install(|| limits(&cells, seeds, time));
    }
    if argument(0) == Some("best") {
        pool(2).install(|| best(&cells, seeds, time));
    }
}
