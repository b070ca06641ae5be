//! Rechecks a plan in exact arithmetic. Nothing here is shared with the search.

mod costs;
mod state;

use std::collections::HashSet;
use std::fmt;

use pollhunt_sim::{Batch, Benchmark, Class, Instance, Rational};

use crate::plan::{Node, Plan};
use state::{Move, Rules, State};

/// The most steps that a verification takes. A position counts one, and one for each batch.
pub(crate) const WORK: usize = 1_000_000;

/// Why a plan proves nothing.
#[derive(Debug)]
pub(crate) enum Fault {
    /// It needs more than this many steps.
    TooLarge(usize),
    Wrong(String),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLarge(limit) => {
                write!(f, "nodes: the strategy is past the limit of {limit} verification steps")
            }
            Self::Wrong(why) => f.write_str(why),
        }
    }
}

/// The least ratio over all plays, and a node where it occurs.
pub(crate) struct Forced {
    pub ratio: Rational,
    pub node: usize,
}

/// Walks every play of `plan`, in at most `work_limit` steps.
pub(crate) fn forced_ratio(
    class: &Class,
    benchmark: Benchmark,
    plan: &Plan,
    work_limit: usize,
) -> Result<Forced, Fault> {
    let rules = rules(class, plan).map_err(Fault::Wrong)?;
    // Links point forwards, so a node has all its states by the time that its turn comes.
    let mut arrivals: Vec<Vec<State>> = vec![Vec::new(); plan.nodes.len()];
    if let Some(root) = arrivals.first_mut() {
        root.push(State::default());
    }
    let mut work = 0;
    let mut least: Option<Forced> = None;
    for (index, node) in plan.nodes.iter().enumerate() {
        let wrong = |why: String| Fault::Wrong(format!("nodes[{index}]: {why}"));
        let states = std::mem::take(&mut arrivals[index]);
        if states.is_empty() {
            return Err(wrong("no play reaches it".into()));
        }
        let mut seen = HashSet::new();
        for state in states.iter().filter(|state| seen.insert(*state)) {
            if let Node::End { offline } = node {
                work += offline.len();
                let ratio = costs::ratio(&rules, benchmark, state, offline).map_err(wrong)?;
                if least.as_ref().is_none_or(|least| ratio < least.ratio) {
                    least = Some(Forced { ratio, node: index });
                }
            }
            for (next, state) in successors(&rules, state, node).map_err(wrong)? {
                if next <= index || next >= plan.nodes.len() {
                    return Err(wrong(format!("it leads to {next}, which is not a later node")));
                }
                work += 1 + state.batches.len();
                arrivals[next].push(state);
            }
            if work > work_limit {
                return Err(Fault::TooLarge(work_limit));
            }
        }
    }
    least.ok_or_else(|| Fault::Wrong("nodes: the list is empty".into()))
}

fn rules(class: &Class, plan: &Plan) -> Result<Rules, String> {
    let Plan { setup, p_min, p_max, .. } = *plan;
    let told = Instance {
        queues: class.queues,
        setup: Rational::from(setup).into(),
        p_min: p_min.into(),
        p_max: p_max.into(),
        // Only an instance with a job can lie in a class.
        jobs: vec![Batch::new(1, Rational::ZERO, p_min.into(), 1)],
    };
    class.validate().map_err(|error| format!("class: {error}"))?;
    class.admits(&told).map_err(|error| error.to_string())?;
    Ok(Rules { queues: class.queues, setup: setup.into(), sizes: p_min..=p_max })
}

/// Every node that can follow `node`, with the state that it is entered in.
fn successors(rules: &Rules, state: &State, node: &Node) -> Result<Vec<(usize, State)>, String> {
    match node {
        Node::End { .. } => Ok(Vec::new()),
        Node::Release { at, queue, size, count, then } => {
            Ok(vec![(*then, state.after_release(rules, *at, *queue, *size, *count)?)])
        }
        Node::Watch { until, wait, setup, serve } => {
            let setups = setup.iter().map(|(queue, next)| (Move::Setup(*queue), *next));
            let serves = serve.iter().map(|(batch, next)| (Move::Serve(*batch), *next));
            let mut open = state.moves(rules, *until);
            let mut successors = vec![(*wait, state.after_wait(*until))];
            for (answered, next) in setups.chain(serves) {
                let Some(place) = open.iter().position(|possible| *possible == answered) else {
                    return Err(format!("the branch for {answered} is impossible or repeated"));
                };
                open.remove(place);
                successors.push((next, state.after_move(rules, answered, *until)));
            }
            match open.first() {
                Some(missing) => Err(format!("the branch for {missing} is missing")),
                None => Ok(successors),
            }
        }
    }
}
