//! Turns a raw winner into an instance that a person can read, at a bounded loss of ratio.

mod gaps;
mod numbers;
mod padding;
mod shape;

pub(crate) use gaps::with_decimal_gaps;
pub(crate) use padding::drop_padding;
use pollhunt_sim::{Policy, Server};

use crate::anchor::{Anchor, Follow, find_anchors};
use crate::candidate::Candidate;
use crate::evaluator::{Evaluator, Reorder};
use crate::problem::Problem;

const MOST_EVALUATIONS: u64 = 20_000;
const MOST_WORK: u64 = 6_000_000;
/// The tolerance is let out in stages, so that no one number spends it all.
const STAGES: [f64; 4] = [0.0, 0.04, 0.25, 0.7];

/// A candidate that changes only while its score stays at or above `floor`.
struct Editor<'a, S> {
    evaluator: Evaluator<'a, S>,
    current: Candidate,
    anchors: Vec<Anchor>,
    floor: f64,
}

impl<S: Server<i64>> Editor<'_, S> {
    fn accept(&mut self, mut changed: Candidate, follow: Follow) -> bool {
        let verdict =
            self.evaluator.evaluate(&mut changed, &self.anchors, follow, Reorder::All, self.floor);
        if verdict.is_some() {
            self.current = changed;
            self.find_anchors();
        }
        verdict.is_some()
    }

    /// `current` must have been evaluated last.
    fn find_anchors(&mut self) {
        self.anchors.clear();
        find_anchors(&self.current, &self.evaluator.trace, &mut self.anchors);
    }

    /// Tries a change that leaves the releases as it sets them.
    fn try_placed(&mut self, change: impl FnOnce(&mut Candidate)) -> bool {
        let mut changed = self.current.clone();
        change(&mut changed);
        self.accept(changed, Follow::Nothing)
    }

    /// Tries a change with the tied releases following their events.
    fn try_shifted(&mut self, change: impl FnOnce(&mut Candidate)) -> bool {
        let mut changed = self.current.clone();
        change(&mut changed);
        self.accept(changed.clone(), Follow::Ties) || self.accept(changed, Follow::All)
    }
}

/// A simpler candidate whose score is at least `1 - tolerance` times that of `raw`.
pub(crate) fn simplify<P: Policy>(
    problem: &Problem<P>,
    raw: &Candidate,
    tolerance: f64,
) -> Candidate {
    let evaluator = problem.evaluator(MOST_EVALUATIONS, MOST_WORK);
    let mut editor = Editor { evaluator, current: raw.clone(), anchors: Vec::new(), floor: 0.0 };
    let Some(score) = editor.evaluator.score(&mut editor.current) else { return editor.current };
    editor.find_anchors();
    let floor = |share: f64| score * (1.0 - (share * tolerance).max(1e-15));
    for share in STAGES {
        // Fewer batches are worth more than rounder numbers.
        editor.floor = floor(share.max(0.6));
        editor.shed_batches();
        let reached = editor.evaluator.score(&mut editor.current.clone()).unwrap_or(score);
        editor.floor =
            floor(share).min(reached * (1.0 - 0.3 * share * tolerance - 1e-15)).max(floor(0.85));
        editor.tie_releases();
        editor.rescale();
        editor.round_numbers();
    }
    editor.floor = floor(0.98);
    editor.renumber_queues();
    editor.round_gaps();
    editor.current
}
