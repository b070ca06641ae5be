//! The winning nodes found so far, each stored once.

use num_integer::gcd;
use rustc_hash::FxHashMap;

use super::arena::Told;
use super::meter::Spent;
use crate::plan::{Node, Plan};

/// Bounds the memory of one search.
const MOST_NODES: usize = 200_000;

/// A node is added after those that it leads to.
#[derive(Default)]
pub(super) struct Nodes {
    list: Vec<Node>,
    index: FxHashMap<Node, usize>,
}

impl Nodes {
    pub fn add(&mut self, node: Node) -> Result<usize, Spent> {
        if self.list.len() == MOST_NODES {
            return Err(Spent);
        }
        Ok(*self.index.entry(node).or_insert_with_key(|node| {
            self.list.push(node.clone());
            self.list.len() - 1
        }))
    }

    /// The nodes that `root` leads to, renumbered so that links point forwards.
    pub fn plan(mut self, root: usize, told: Told) -> Plan {
        let mut is_reached = vec![false; root + 1];
        is_reached[root] = true;
        let mut renumbered = vec![0; root + 1];
        let mut nodes = Vec::new();
        for (old, mut node) in self.list.drain(..=root).enumerate().rev() {
            if is_reached[old] {
                for_links(&mut node, |link| is_reached[*link] = true);
                renumbered[old] = nodes.len();
                nodes.push(node);
            }
        }
        for node in &mut nodes {
            for_links(node, |link| *link = renumbered[*link]);
        }
        let [setup, p_min, p_max] = [told.setup, told.p_min, told.p_max].map(|time| time as u64);
        in_longest_ticks(Plan { setup, p_min, p_max, nodes })
    }
}

/// The same plan with the smallest whole numbers.
fn in_longest_ticks(mut plan: Plan) -> Plan {
    let mut times = vec![&mut plan.setup, &mut plan.p_min, &mut plan.p_max];
    for node in &mut plan.nodes {
        match node {
            Node::Release { at, size, .. } => times.extend([at, size]),
            Node::Watch { until, .. } => times.push(until),
            Node::End { .. } => {}
        }
    }
    let tick = times.iter().fold(0, |tick, time| gcd(tick, **time)).max(1);
    times.into_iter().for_each(|time| *time /= tick);
    plan
}

fn for_links(node: &mut Node, mut visit: impl FnMut(&mut usize)) {
    match node {
        Node::Release { then, .. } => visit(then),
        Node::Watch { wait, setup, serve, .. } => {
            visit(wait);
            setup.iter_mut().chain(serve).for_each(|(_, link)| visit(link));
        }
        Node::End { .. } => {}
    }
}
