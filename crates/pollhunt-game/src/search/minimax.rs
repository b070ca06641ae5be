//! Decides whether the adversary can force one target ratio in one arena.

use pollhunt_sim::Benchmark;
use rustc_hash::FxHashMap;

use super::arena::{Arena, FLOOD};
use super::estimate::{Order, can_finish_below, offline, online_floor};
use super::meter::{PositionMeter, Spent};
use super::nodes::Nodes;
use super::position::{Position, Reply};
use crate::plan::{Node, Plan};

/// The cache is emptied at this size.
const CACHE_ENTRIES: usize = 800_000;
/// A line of play with more watches than this is given up.
const LONGEST_LINE: u32 = 48;
/// With no more jobs waiting than this, the policy's last moves are worth listing.
const ENDGAME_JOBS: i64 = 12;

/// The node that wins, if one was found.
type Outcome = Result<Option<usize>, Spent>;

#[derive(Clone, Copy)]
enum Verdict {
    Won(usize),
    /// Not with this many releases.
    Lost(usize),
}

/// The winning nodes after each of the policy's moves.
#[derive(Default)]
struct Answers {
    setup: Vec<(usize, usize)>,
    serve: Vec<(usize, usize)>,
}

struct Minimax<'a, 'b> {
    arena: &'a Arena,
    target: f64,
    meter: &'a mut PositionMeter<'b>,
    cache: FxHashMap<u64, Verdict>,
    nodes: Nodes,
    line: u32,
}

/// A plan that forces `target`, if the search finds one.
pub(super) fn force(
    arena: &Arena,
    target: f64,
    meter: &mut PositionMeter,
) -> Result<Option<Plan>, Spent> {
    let (cache, nodes) = Default::default();
    let mut minimax = Minimax { arena, target, meter, cache, nodes, line: 0 };
    let root = minimax.win(&Position::start(), arena.depth)?;
    Ok(root.map(|root| minimax.nodes.plan(root, arena.told)))
}

impl Minimax<'_, '_> {
    /// Wins from `position` with at most `releases` more, and with as few as it can.
    fn win(&mut self, position: &Position, releases: usize) -> Outcome {
        let ended = self.end(position)?;
        if ended.is_some() || releases == 0 || self.line > LONGEST_LINE {
            return Ok(ended);
        }
        let key = position.key();
        let tried = match self.cache.get(&key) {
            Some(Verdict::Won(node)) => return Ok(Some(*node)),
            Some(Verdict::Lost(tried)) => *tried,
            None => 0,
        };
        let mut won = None;
        for releases in tried + 1..=releases {
            won = self.release(position, releases)?;
            if won.is_none() {
                self.line += 1;
                won = self.watch(position, releases)?;
                self.line -= 1;
            }
            if won.is_some() {
                break;
            }
        }
        if self.cache.len() >= CACHE_ENTRIES {
            self.cache.clear();
        }
        self.cache.insert(key, won.map_or(Verdict::Lost(tried.max(releases)), Verdict::Won));
        Ok(won)
    }

    /// Wins with no further release.
    fn end(&mut self, position: &Position) -> Outcome {
        self.meter.spend()?;
        let setup = self.arena.told.setup;
        let floor = online_floor(position, setup);
        // The floor is exact unless setups and unequal sizes pull in different directions.
        let mut waiting = position.batches().iter().filter(|jobs| jobs.waiting > 0);
        let first_size = waiting.next().map(|jobs| jobs.size);
        let is_loose = waiting.any(|jobs| Some(jobs.size) != first_size)
            && position.waiting() <= ENDGAME_JOBS
            && self.line <= LONGEST_LINE;
        let slack = if is_loose { (setup * position.waiting()) as f64 } else { 0.0 };
        let Some(order) = offline(position, self.arena, (floor + slack) / self.target) else {
            return Ok(None);
        };
        let goal = self.target * order.cost;
        if floor >= goal || slack == 0.0 {
            return self.end_node(position, &order).map(Some);
        }
        if can_finish_below(position, setup, goal) {
            return Ok(None);
        }
        let until = too_late(position, goal - floor);
        self.line += 1;
        let answers = self.answers(position, position.now, until, 0)?;
        self.line -= 1;
        let Some(answers) = answers else { return Ok(None) };
        let wait = self.end_node(position, &order)?;
        self.watch_node(until, wait, answers).map(Some)
    }

    /// Wins by releasing a batch at once.
    fn release(&mut self, position: &Position, releases: usize) -> Outcome {
        let arena = self.arena;
        let queues = if arena.told.setup == 0 { 1 } else { arena.queues.min(position.used + 1) };
        let floods = self.floods(position).take_while(|_| releases == 1);
        for (size, count) in arena.offers.iter().copied().chain(floods) {
            for queue in 1..=queues {
                let next = position.released(arena, queue, size, count);
                if let Some(then) = self.win(&next, releases - 1)? {
                    let (at, size, count) = (position.known as u64, size as u64, count as u64);
                    return self
                        .nodes
                        .add(Node::Release { at, queue, size, count, then })
                        .map(Some);
                }
            }
        }
        Ok(None)
    }

    /// Batches of the smallest jobs for a last release, up to the count at which one more job
    /// would cost the policy less than `target` times what it costs the benchmark.
    fn floods(&self, position: &Position) -> impl Iterator<Item = (i64, i64)> + use<> {
        let (setup, size) = (self.arena.told.setup, self.arena.told.p_min);
        let backlog: i64 = position.batches().iter().map(|jobs| jobs.waiting * jobs.size).sum();
        let delay = position.now.max(position.known) + 2 * setup + backlog.min(2 * setup);
        let gain = delay as f64 - self.target * position.known as f64;
        let most = (gain / ((self.target - 1.0) * size as f64) + 1.0).min(FLOOD as f64) as i64;
        let first = if size == 0 { FLOOD } else { 2 };
        std::iter::successors(Some(first), |count| Some(count + 1 + count / 12))
            .take_while(move |count| *count <= most)
            .map(move |count| (size, count))
    }

    /// Wins by watching the policy up to the next chance to release.
    fn watch(&mut self, position: &Position, releases: usize) -> Outcome {
        let Some(stop) = self.next_chance(position) else { return Ok(None) };
        // Moving at once and moving at the last moment are the likeliest escapes.
        if !self.punishes(position, position.now, stop, releases)? {
            return Ok(None);
        }
        let Some(wait) = self.win(&position.waited(stop), releases)? else { return Ok(None) };
        let last = position.now.max(stop - self.narrowest(position));
        if !self.punishes(position, last, stop, releases)? {
            return Ok(None);
        }
        self.cover(position, position.now, stop, wait, releases)
    }

    /// Answers every move begun in `from..until`, halving the window where it is too coarse.
    fn cover(
        &mut self,
        position: &Position,
        from: i64,
        until: i64,
        wait: usize,
        releases: usize,
    ) -> Outcome {
        if let Some(answers) = self.answers(position, from, until, releases)? {
            return self.watch_node(until, wait, answers).map(Some);
        }
        let middle = from + (until - from) / 2;
        if until - from <= self.narrowest(position)
            || !self.punishes(position, middle, until, releases)?
        {
            return Ok(None);
        }
        let Some(later) = self.cover(position, middle, until, wait, releases)? else {
            return Ok(None);
        };
        self.cover(position, from, middle, later, releases)
    }

    /// Whether every move begun at `from` loses, when it is seen as soon as can be.
    fn punishes(
        &mut self,
        position: &Position,
        from: i64,
        stop: i64,
        releases: usize,
    ) -> Result<bool, Spent> {
        let until = stop.min(from + self.narrowest(position));
        Ok(self.answers(position, from, until, releases)?.is_some())
    }

    fn answers(
        &mut self,
        position: &Position,
        from: i64,
        until: i64,
        releases: usize,
    ) -> Result<Option<Answers>, Spent> {
        let mut replies = position.waited(from).replies(self.arena, until);
        // The policy's cheapest move is the likeliest to escape.
        replies.sort_by_cached_key(|(_, next)| online_floor(next, self.arena.told.setup) as u128);
        let mut answers = Answers::default();
        for (reply, next) in replies {
            let Some(node) = self.win(&next, releases)? else { return Ok(None) };
            match reply {
                Reply::Setup(queue) => answers.setup.push((queue, node)),
                Reply::Serve(batch) => answers.serve.push((batch, node)),
            }
        }
        Ok(Some(answers))
    }

    /// The next point of the release grid, or the time by which waiting has lost.
    fn next_chance(&self, position: &Position) -> Option<i64> {
        let setup = self.arena.told.setup;
        let mut stride = (self.longest_action(position) / self.arena.chances).max(1);
        let deadline = if position.waiting() > 0 {
            let goal = self.target * offline(position, self.arena, f64::INFINITY)?.cost;
            too_late(position, goal - online_floor(position, setup))
        } else {
            // An empty system is worth watching only while the benchmark gets ahead on setups.
            Some(2 * setup).filter(|deadline| position.now < *deadline)?
        };
        while (deadline - position.now) / stride > 4 * self.arena.chances {
            stride *= 2;
        }
        Some(deadline.min((position.now / stride + 1) * stride))
    }

    fn longest_action(&self, position: &Position) -> i64 {
        position.batches().iter().map(|jobs| jobs.size).fold(self.arena.told.setup, i64::max)
    }

    fn narrowest(&self, position: &Position) -> i64 {
        ((self.longest_action(position) as f64 * self.arena.precision() / 8.0) as i64).max(1)
    }

    fn end_node(&mut self, position: &Position, order: &Order) -> Result<usize, Spent> {
        let batches = position.batches();
        let listed = if self.arena.benchmark == Benchmark::Opt { batches.len() } else { 0 };
        let runs = order.batches[..listed].iter().map(|at| (*at, batches[*at].count as u64));
        self.nodes.add(Node::End { offline: runs.collect() })
    }

    fn watch_node(&mut self, until: i64, wait: usize, answers: Answers) -> Result<usize, Spent> {
        let Answers { mut setup, mut serve } = answers;
        setup.sort_unstable();
        serve.sort_unstable();
        self.nodes.add(Node::Watch { until: until as u64, wait, setup, serve })
    }
}

/// The time by which idling has added `shortfall` to the policy's cost.
fn too_late(position: &Position, shortfall: f64) -> i64 {
    // The cap keeps the clock far from overflow along the longest line.
    const LONGEST_WAIT: f64 = (1u64 << 52) as f64;
    position.now + (shortfall / position.waiting() as f64).clamp(0.0, LONGEST_WAIT) as i64 + 2
}
