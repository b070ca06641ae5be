//! A fast upper bound on `opt`: the cost of serving a candidate's batches in some order.
//!
//! Any order gives a valid ratio, so a candidate inherits its parent's and improves it only where
//! that is likely to pay. The cost is continuous in the times, so floats are safe here.

use pollhunt_sim::Batch;

use crate::candidate::Candidate;

/// Rounding must not pass for an improvement, or a descent could cycle.
const CLEARLY_LESS: f64 = 1.0 - 1e-13;

#[derive(Debug, Clone, Copy)]
struct Piece {
    queue: usize,
    release: f64,
    length: f64,
    setup: f64,
    /// Of all its jobs.
    weight: f64,
    /// What its jobs wait from its start.
    within: f64,
}

/// The server after some prefix of the order. `cost` counts each job up to its batch's start.
#[derive(Debug, Clone, Copy, Default)]
struct Prefix {
    time: f64,
    queue: usize,
    cost: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Batches {
    pieces: Vec<Piece>,
    /// What the jobs wait within their own batches, which no order changes.
    within: f64,
    weight: f64,
}

impl Piece {
    #[inline]
    fn of(job: &Batch<i64>, candidate: &Candidate) -> Self {
        let (count, weight) = (job.count as i64 as f64, job.weight as f64);
        let (length, setup) = (job.processing as f64 * count, candidate.setup_of(job.queue) as f64);
        let within = length * (count + 1.0) / 2.0 * weight;
        Self {
            queue: job.queue,
            release: job.release as f64,
            length,
            setup,
            weight: count * weight,
            within,
        }
    }
}

impl Prefix {
    #[inline]
    fn then(self, piece: &Piece) -> Self {
        // A product, as a branch on the queues would be mispredicted half the time.
        let ready = self.time + piece.setup * f64::from(u8::from(piece.queue != self.queue));
        let start = if ready > piece.release { ready } else { piece.release };
        Self {
            time: start + piece.length,
            queue: piece.queue,
            cost: self.cost + start * piece.weight,
        }
    }
}

impl Batches {
    /// The cost of `candidate`'s order, and one that no order goes below.
    #[inline]
    pub fn cost_and_floor(candidate: &Candidate) -> (f64, f64) {
        let (mut prefix, mut within, mut floor) = (Prefix::default(), 0.0, 0.0);
        for index in &candidate.order {
            let piece = Piece::of(&candidate.jobs[*index], candidate);
            prefix = prefix.then(&piece);
            within += piece.within;
            floor += piece.weight
                * if piece.setup > piece.release { piece.setup } else { piece.release };
        }
        (within + prefix.cost, within + floor)
    }

    /// Prepares to reorder `candidate`.
    #[inline]
    pub fn load(&mut self, candidate: &Candidate) {
        self.pieces.clear();
        self.pieces.extend(candidate.jobs.iter().map(|job| Piece::of(job, candidate)));
        let add = |(within, weight), piece: &Piece| (within + piece.within, weight + piece.weight);
        (self.within, self.weight) = self.pieces.iter().fold((0.0, 0.0), add);
    }

    /// Moves `batch` to its best place in `order`, if the cost there is below `cutoff`. Each
    /// place reuses the schedule before it, and is given up once it cannot get below the cutoff.
    pub fn reinsert(&self, order: &mut [usize], batch: usize, cutoff: f64) -> Option<f64> {
        let from = order.iter().position(|index| *index == batch)?;
        let moved = self.pieces[batch];
        let other = |place: usize| &self.pieces[order[place + usize::from(place >= from)]];
        let others = order.len() - 1;
        let (mut least, mut best) = (cutoff * CLEARLY_LESS - self.within, None);
        let (mut prefix, mut behind) = (Prefix::default(), self.weight - moved.weight);
        for place in 0..=others {
            if place != from {
                let (mut state, mut next, mut left) = (prefix.then(&moved), place, behind);
                while next < others && state.cost + state.time * left < least {
                    left -= other(next).weight;
                    state = state.then(other(next));
                    next += 1;
                }
                if next == others && state.cost < least {
                    (least, best) = (state.cost, Some(place));
                }
            }
            if place < others {
                behind -= other(place).weight;
                prefix = prefix.then(other(place));
                // No later place can do better than the schedule before it.
                if prefix.cost + prefix.time * (behind + moved.weight) >= least {
                    break;
                }
            }
        }
        match best? {
            place if place < from => order[place..=from].rotate_right(1),
            place => order[from..=place].rotate_left(1),
        }
        Some(least + self.within)
    }
}

/// When the offline server of `candidate` could start the batch at `position` of its order, were
/// that batch already released and at `queue`.
pub(crate) fn ready_time(candidate: &Candidate, position: usize, queue: usize) -> i64 {
    let (mut time, mut at) = (0i64, 0);
    let ready = |time: i64, at, queue| {
        time.saturating_add(if at == queue { 0 } else { candidate.setup_of(queue) })
    };
    for &index in &candidate.order[..position] {
        let job = &candidate.jobs[index];
        let length = job.processing.saturating_mul(job.count as i64);
        (time, at) =
            (ready(time, at, job.queue).max(job.release).saturating_add(length), job.queue);
    }
    ready(time, at, queue)
}
