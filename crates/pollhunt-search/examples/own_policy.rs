//! A policy that no formula can state, and its worst case:
//! `cargo run --release --example own_policy`.

use pollhunt_search::{Options, Search};
use pollhunt_sim::{Action, Benchmark, Class, Error, Policy, Server, Time, Until, View};

/// Serves the oldest job of its own queue, but leaves once another queue has twice as many jobs.
struct Restless;

impl Policy for Restless {
    fn name(&self) -> String {
        "restless".into()
    }

    fn server<T: Time>(&self) -> impl Server<T> {
        Restless
    }
}

impl<T: Time> Server<T> for Restless {
    fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
        let pull = |queue: usize| {
            let here = view.waiting().filter(|(_, batch)| batch.queue == queue);
            let jobs: u64 = here.map(|(_, batch)| batch.count).sum();
            if view.at == Some(queue) { 2 * jobs } else { jobs }
        };
        let chosen = view.waiting().min_by_key(|(_, batch)| std::cmp::Reverse(pull(batch.queue)));
        Ok(match chosen {
            Some((batch, _)) => Action::Serve { batch, count: 1, until: Until::Done },
            None => Action::Wait { until: None },
        })
    }
}

fn main() -> Result<(), Error> {
    let class = Class { queues: 2, gamma: "2".parse()?, theta: "4".parse()? };
    let mut search = Search::new(&Restless, class, Benchmark::Opt, Options::default())?;
    search.run(500_000)?;
    let worst = search.outcome()?.worst;
    print!("{}", worst.to_json());
    eprintln!("the worst ratio found is {}", worst.ratio.decimal_down(4));
    Ok(())
}
