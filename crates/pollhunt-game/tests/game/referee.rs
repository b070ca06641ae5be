//! Follows a strategy file against a real policy in the simulator, as `docs/game.md` describes.

use pollhunt_sim::{Batch, Event, Instance, Policy, Rational, trace};
use serde_json::Value;

enum Move {
    Setup(usize),
    Serve(usize),
}

fn whole(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

fn time(value: &Value) -> Rational {
    value.as_u64().unwrap().into()
}

/// The instance that the strategy in `file` builds against `policy`.
pub fn instance_against(file: &Value, policy: &impl Policy) -> Instance {
    let mut instance = Instance {
        queues: whole(&file["class"]["queues"]),
        setup: time(&file["setup"]).into(),
        p_min: time(&file["p_min"]),
        p_max: time(&file["p_max"]),
        jobs: Vec::new(),
    };
    // The real queue behind each of the strategy's numbers.
    let mut named = Vec::new();
    let (mut node, mut moves_seen, mut at) = (0, 0, None);
    loop {
        let (kind, step) = file["nodes"][node].as_object().unwrap().iter().next().unwrap();
        let branch = |list: &str, key: usize| {
            let mut pairs = step[list].as_array().unwrap().iter();
            whole(&pairs.find(|pair| whole(&pair[0]) == key).expect("a branch for the move")[1])
        };
        node = match kind.as_str() {
            "release" => {
                if whole(&step["queue"]) > named.len() {
                    let unused = (1..=instance.queues).filter(|queue| !named.contains(queue));
                    named.push(unused.min_by_key(|queue| at == Some(*queue)).unwrap());
                }
                instance.jobs.push(Batch::new(
                    named[whole(&step["queue"]) - 1],
                    time(&step["at"]),
                    time(&step["size"]),
                    step["count"].as_u64().unwrap(),
                ));
                whole(&step["then"])
            }
            "watch" => {
                let moves = moves_before(&instance, policy, &time(&step["until"]));
                let next = moves.get(moves_seen);
                moves_seen += usize::from(next.is_some());
                match next {
                    None => whole(&step["wait"]),
                    Some(Move::Serve(batch)) => branch("serve", *batch),
                    Some(Move::Setup(queue)) => {
                        at = Some(*queue);
                        let place = named.iter().position(|name| name == queue);
                        branch("setup", place.map_or(0, |place| place + 1))
                    }
                }
            }
            _ => return instance,
        };
    }
}

fn moves_before(instance: &Instance, policy: &impl Policy, until: &Rational) -> Vec<Move> {
    // The simulation ends with its last job, so one more keeps the policy going up to `until`.
    let mut longer = instance.clone();
    let processing = instance.p_max.clone();
    longer.jobs.push(Batch::new(1, until.clone(), processing, 1));
    let starts = |first: Rational, length: Rational| {
        std::iter::successors(Some(first), move |start| Some(start + &length))
            .take_while(|start| start < until)
    };
    let (setup, queues) = (instance.setup.longest(), instance.queues as i128);
    let (mut moves, mut at) = (Vec::new(), None);
    for event in trace(&longer, policy).unwrap() {
        let (start, end, last) = match event {
            Event::Run(run) => {
                let size = &longer.jobs[run.batch].processing;
                let count = if size.is_zero() { 0 } else { run.count as usize };
                let jobs = starts(run.start, size.clone()).take(count);
                moves.extend(jobs.map(|_| Move::Serve(run.batch)));
                continue;
            }
            Event::Setup { start, queue } => (start.clone(), start + setup, queue),
            Event::Tour { start, end, queue } => (start, end, queue),
            other => panic!("an event that the referee does not know: {other:?}"),
        };
        for start in starts(start, setup.clone()).take_while(|start| *start < end) {
            // Tours follow the default table.
            let still_to_come = ((&end - start) / setup).to_integer().unwrap() - 1;
            let queue = (last as i128 - 1 - still_to_come).rem_euclid(queues) as usize + 1;
            if at.replace(queue) != Some(queue) {
                moves.push(Move::Setup(queue));
            }
        }
    }
    moves
}
