//! The last pieces of a partial schedule, whose counts may be known only as ranges.

use crate::model::Batch;
use crate::number::Whole;
use crate::solver::problem::{Problem, State};

/// From `least` to `most` jobs of a batch, back to back.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub batch: usize,
    pub least: u64,
    pub most: u64,
    /// It leaves part of its batch for later, and no release has yet given a reason to.
    pub open: bool,
}

impl Piece {
    pub fn spare(&self) -> u64 {
        self.most - self.least
    }
}

/// The most that the spare jobs of `pieces` can gain by going before one job of `own`.
pub(super) fn spare_gain<N: Whole>(problem: &Problem<N>, pieces: &[Piece], own: &Batch<N>) -> N {
    pieces.iter().filter(|piece| piece.spare() > 0).fold(N::zero(), |sum, piece| {
        sum.plus(
            &problem.swap_gain(&problem.jobs[piece.batch], own).max(N::zero()).times(piece.spare()),
        )
    })
}

/// While a piece is open, the server is never idle after the first piece has begun.
#[derive(Clone)]
pub(super) struct Tail<N> {
    pub from: State<N>,
    pub pieces: Vec<Piece>,
}

impl<N: Whole> Tail<N> {
    pub fn open(&self) -> impl Iterator<Item = (usize, &Piece)> {
        self.pieces.iter().enumerate().filter(|(_, piece)| piece.open)
    }

    /// The place of the open piece with the largest jobs.
    pub fn coarsest(&self, problem: &Problem<N>) -> Option<usize> {
        let size = |(_, piece): &(usize, &Piece)| &problem.jobs[piece.batch].processing;
        self.open().max_by_key(size).map(|(place, _)| place)
    }

    pub fn with(&self, piece: Piece) -> Self {
        Self { from: self.from.clone(), pieces: [&self.pieces[..], &[piece]].concat() }
    }

    /// The state at the end if every count is at its least and only the first piece waits.
    pub fn shortest(&self, problem: &Problem<N>) -> State<N> {
        let mut state = self.from.clone();
        let Some((first, others)) = self.pieces.split_first() else { return state };
        problem.serve(&mut state, (first.batch, first.least));
        for piece in others {
            let job = &problem.jobs[piece.batch];
            state.time = problem.switched(&state.time, state.at, job.queue);
            state.cost = state.cost.plus(&problem.run(&mut state.time, job, piece.least));
            state.at = job.queue;
        }
        state
    }

    /// What it costs to put one more job in the piece at `place`, rather than after the tail and
    /// a setup for `queue`. Counts are at their least.
    pub fn delay_cost(&self, problem: &Problem<N>, place: usize, queue: usize) -> N {
        let own = &problem.jobs[self.pieces[place].batch];
        let (mut weight, mut length, mut at) = (N::zero(), N::zero(), own.queue);
        for piece in &self.pieces[place + 1..] {
            let job = &problem.jobs[piece.batch];
            length =
                problem.switched(&length, at, job.queue).plus(&job.processing.times(piece.least));
            (weight, at) = (weight.plus(&problem.weigh(N::of(piece.least), job)), job.queue);
        }
        let wait = problem.switched(&length, at, queue);
        own.processing.weighed(&weight).minus(&problem.weigh(wait, own))
    }

    /// The most that the spare jobs of later pieces add to [`Self::delay_cost`].
    pub fn spare_delay_cost(&self, problem: &Problem<N>, place: usize) -> N {
        spare_gain(problem, &self.pieces[place + 1..], &problem.jobs[self.pieces[place].batch])
    }

    /// Serves `count` of each piece, and holds each back until it is clear of its release: by the
    /// size of any open piece before it. Tells `held` each place and the time from when the server
    /// was ready until then, which is negative if there was no need. Gives the end.
    fn held_back(
        &self,
        problem: &Problem<N>,
        count: impl Fn(&Piece) -> u64,
        mut held: impl FnMut(usize, N),
    ) -> N {
        let (mut time, mut at, mut margin) = (self.from.time.clone(), self.from.at, N::zero());
        for (place, piece) in self.pieces.iter().enumerate() {
            let job = &problem.jobs[piece.batch];
            let (ready, clear) =
                (problem.switched(&time, at, job.queue), job.release.plus(&margin));
            if place > 0 {
                held(place, clear.minus(&ready));
            }
            (time, at) = (ready.max(clear).plus(&job.processing.times(count(piece))), job.queue);
            if piece.open {
                margin = margin.later(&job.processing);
            }
        }
        time
    }

    /// No counts that keep every piece clear of its release end before this.
    pub fn soonest_end(&self, problem: &Problem<N>) -> N {
        self.held_back(problem, |piece| piece.least, |_, _| ())
    }

    /// Drops counts with which some piece is not clear of its release, or the server is not ready
    /// for `queue` in `earliest..before`.
    pub fn narrowed(
        &self,
        problem: &Problem<N>,
        queue: usize,
        earliest: &N,
        before: Option<&N>,
    ) -> Option<Self> {
        let size = |piece: &Piece| &problem.jobs[piece.batch].processing;
        let last = problem.jobs[self.pieces.last()?.batch].queue;
        let mut tail = self.clone();
        // By place, the wait just after that piece.
        let mut waits = vec![N::zero(); self.pieces.len()];
        if let Some(before) = before {
            let end = self.held_back(problem, |piece| piece.least, |at, wait| waits[at - 1] = wait);
            let mut room = before.minus(&problem.switched(&end, last, queue));
            if !room.is_positive() || earliest >= before {
                return None;
            }
            for (piece, wait) in tail.pieces.iter_mut().zip(&waits).rev() {
                room = room.plus(&wait.later(&N::zero()));
                piece.most = piece.least + room.steps_below(size(piece), piece.spare() + 1) - 1;
            }
        }
        let end = tail.held_back(problem, |piece| piece.most, |at, wait| waits[at - 1] = wait);
        let mut slack = problem.switched(&end, last, queue).minus(earliest);
        for (place, (piece, wait)) in tail.pieces.iter_mut().zip(&waits).enumerate().rev() {
            if place + 1 < waits.len() {
                slack = slack.min(N::zero().minus(wait));
            }
            if slack < N::zero() {
                return None;
            }
            piece.least = piece.most - slack.steps_within(size(piece), piece.spare());
        }
        Some(tail)
    }
}
