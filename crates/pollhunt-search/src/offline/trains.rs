//! The offline cost of a candidate with blocks.
//!
//! The batches of one entry form a *train*, and the order is one of trains. A train whose batches
//! arrive slowly would keep the server waiting, so trains that are neighbours in the order may be
//! *woven* instead: the server always takes whichever of their next batches it can start first.
//! For flow time they may also go *in turn*, one batch each, so that the server can wait for an urgent one.

use pollhunt_sim::{Batch, Objective};

use super::CLEARLY_LESS;
use crate::candidate::Candidate;

/// After this many, some hundredths of a second, a candidate keeps the order that it has reached.
/// Reordering dozens of long trains would take seconds.
const MOST_LOOKUPS: u64 = 10_000_000;

#[derive(Debug, Clone, Copy, Default)]
struct Train {
    queue: usize,
    setup: f64,
    /// Its batches are at `first`, `first + stride` and so on, before `end`.
    first: usize,
    stride: usize,
    end: usize,
    weight: f64,
    length: f64,
    /// The weighted sum of its completion times if it runs without a pause from time 0.
    cost: f64,
    /// Begun at this time or later, it runs without a pause.
    unbroken_from: f64,
}

/// One batch, with the weighted sum of its completion times if it begins at time 0.
#[derive(Debug, Clone, Copy)]
struct Piece {
    release: f64,
    length: f64,
    weight: f64,
    cost: f64,
}

#[derive(Debug, Clone, Copy, Default)]
struct Server {
    time: f64,
    queue: usize,
    cost: f64,
    served: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Trains {
    /// The ways to serve neighbours that are tried.
    weaves: &'static [Weave],
    weight: f64,
    trains: Vec<Train>,
    pieces: Vec<Piece>,
    /// The trains being woven, each with `first` at its next batch.
    woven: Vec<Train>,
    /// The batches looked at since the last load.
    pub lookups: u64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Weave {
    SoonestFirst,
    InTurn,
}

impl Server {
    #[inline]
    fn start(&self, setup: f64, queue: usize, release: f64) -> f64 {
        let ready = self.time + if queue == self.queue { 0.0 } else { setup };
        if ready > release { ready } else { release }
    }

    #[inline]
    fn serve(&mut self, queue: usize, start: f64, piece: &Piece) {
        (self.time, self.queue) = (start + piece.length, queue);
        self.cost += piece.cost + start * piece.weight;
        self.served += piece.weight;
    }
}

impl Trains {
    pub fn new(objective: Objective) -> Self {
        let weaves: &[Weave] = match objective {
            Objective::Completion => &[Weave::SoonestFirst],
            Objective::Flow => &[Weave::SoonestFirst, Weave::InTurn],
        };
        Self { weaves, ..Self::default() }
    }

    /// Prepares for `candidate`, written out as `batches`, and returns the cost of its order.
    pub fn load(&mut self, candidate: &Candidate, batches: &[Batch<i64>]) -> f64 {
        self.pieces.clear();
        self.pieces.extend(batches.iter().map(|batch| {
            let (jobs, weight) = (batch.count as i64 as f64, batch.weight as f64);
            let length = batch.processing as f64 * jobs;
            Piece {
                release: batch.release as f64,
                length,
                weight: jobs * weight,
                cost: length * (jobs + 1.0) / 2.0 * weight,
            }
        }));
        self.trains.clear();
        let mut written = 0;
        while self.trains.len() < candidate.jobs.len() {
            let group = candidate.group_of(self.trains.len());
            let (stride, repeats) = (group.len(), candidate.repeats_of(group.start));
            let end = written + stride * repeats;
            for (first, entry) in (written..).zip(&candidate.jobs[group]) {
                let mut train = Train {
                    queue: entry.queue,
                    setup: candidate.setup_of(entry.queue) as f64,
                    first,
                    stride,
                    end,
                    ..Train::default()
                };
                for piece in self.pieces[first..end].iter().step_by(stride) {
                    train.unbroken_from = train.unbroken_from.max(piece.release - train.length);
                    train.cost += piece.cost + train.length * piece.weight;
                    train.length += piece.length;
                    train.weight += piece.weight;
                }
                self.trains.push(train);
            }
            written = end;
        }
        self.weight = self.trains.iter().map(|train| train.weight).sum();
        self.lookups = 2 * batches.len() as u64;
        self.cost(&candidate.order, f64::INFINITY, None)
    }

    /// The loaded batches in the order of service.
    pub fn written_out(&mut self, order: &[usize]) -> Vec<usize> {
        let mut served = Vec::with_capacity(self.pieces.len());
        self.cost(order, f64::INFINITY, Some(&mut served));
        served
    }

    /// The cost of `order`, or some value that is at least `cutoff`.
    fn cost(&mut self, mut order: &[usize], cutoff: f64, mut log: Option<&mut Vec<usize>>) -> f64 {
        let mut server = Server::default();
        while !order.is_empty() {
            let is_train = |entry: &&usize| {
                let Train { first, stride, end, .. } = self.trains[**entry];
                first + stride < end
            };
            let neighbours;
            (neighbours, order) = order.split_at(order.iter().take_while(is_train).count().max(1));
            let before = server;
            let mut has_waited = false;
            for entry in neighbours {
                has_waited |= self.serve_whole(&mut server, *entry);
            }
            let mut woven = None;
            for &way in self.weaves.iter().filter(|_| has_waited && neighbours.len() > 1) {
                let after = self.weave(way, before, neighbours, |_| {});
                if self.outlook(&after) < self.outlook(&server) {
                    (server, woven) = (after, Some(way));
                }
            }
            match (&mut log, woven) {
                (Some(log), Some(way)) => {
                    _ = self.weave(way, before, neighbours, |next| log.push(next))
                }
                (Some(log), None) => log.extend(neighbours.iter().flat_map(|entry| {
                    let Train { first, stride, end, .. } = self.trains[*entry];
                    (first..end).step_by(stride)
                })),
                (None, _) if self.outlook(&server) >= cutoff => return cutoff,
                (None, _) => {}
            }
        }
        server.cost
    }

    /// The cost so far, with the jobs that are left counted up to now.
    #[inline]
    fn outlook(&self, server: &Server) -> f64 {
        server.cost + server.time * (self.weight - server.served)
    }

    /// Returns whether the server had to wait within the train.
    #[inline]
    fn serve_whole(&mut self, server: &mut Server, entry: usize) -> bool {
        let Train { queue, setup, first, stride, end, weight, length, cost, unbroken_from } =
            self.trains[entry];
        let release = self.pieces[first].release;
        let start = server.start(setup, queue, release);
        self.lookups += 1;
        if start >= unbroken_from {
            server.serve(queue, start, &Piece { release, length, weight, cost });
            return false;
        }
        for piece in self.pieces[first..end].iter().step_by(stride) {
            server.serve(queue, server.start(setup, queue, piece.release), piece);
        }
        self.lookups += ((end - first) / stride) as u64;
        true
    }

    /// The first train gets the first batch, and earlier trains win ties.
    fn weave(
        &mut self,
        way: Weave,
        mut server: Server,
        entries: &[usize],
        mut log: impl FnMut(usize),
    ) -> Server {
        self.woven.clear();
        self.woven.extend(entries.iter().map(|entry| self.trains[*entry]));
        let mut choices = 0..1;
        while !self.woven.is_empty() {
            let (mut place, mut start) = (0, f64::INFINITY);
            for (other, train) in choices.clone().zip(&self.woven[choices]) {
                let time = server.start(train.setup, train.queue, self.pieces[train.first].release);
                if time < start {
                    (place, start) = (other, time);
                }
            }
            let train = &mut self.woven[place];
            server.serve(train.queue, start, &self.pieces[train.first]);
            log(train.first);
            train.first += train.stride;
            if train.first >= train.end {
                self.woven.remove(place);
            } else {
                place += 1;
            }
            let next = if place < self.woven.len() { place } else { 0 };
            choices = if way == Weave::InTurn { next..next + 1 } else { 0..self.woven.len() };
            self.lookups += 1 + choices.len() as u64;
        }
        server
    }

    /// Moves `entry` to its best place in `order`, if the cost there is below `cutoff`.
    pub fn reinsert(&mut self, order: &mut [usize], entry: usize, cutoff: f64) -> Option<f64> {
        let from = order.iter().position(|index| *index == entry)?;
        order[..=from].rotate_right(1);
        let (mut least, mut best) = (cutoff * CLEARLY_LESS, None);
        for place in 0..order.len() {
            order.swap(place.saturating_sub(1), place);
            if place != from && self.lookups < MOST_LOOKUPS {
                let cost = self.cost(order, least, None);
                if cost < least {
                    (least, best) = (cost, Some(place));
                }
            }
        }
        order[best.unwrap_or(from)..].rotate_right(1);
        best.map(|_| least)
    }
}
