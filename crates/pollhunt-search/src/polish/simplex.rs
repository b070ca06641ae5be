//! Nelder-Mead on the continuous coordinates, for the policies that no linear program describes.

use std::cell::RefCell;

use argmin::core::{CostFunction, Executor};
use argmin::solver::neldermead::NelderMead;
use pollhunt_sim::Server;

use crate::anchor::{Anchor, Follow, Tie, find_anchors};
use crate::anneal::NOTICEABLE;
use crate::candidate::{Candidate, Scored};
use crate::evaluator::{Evaluator, Reorder};

const FIRST_STEP: f64 = 0.01;
const ITERATIONS_PER_COORDINATE: u64 = 25;
const MOST_COORDINATES: usize = 24;

#[derive(Clone, Copy)]
enum Coordinate {
    Setup,
    Size(usize),
    Weight(usize),
    Release(usize),
}

/// A point multiplies each coordinate of `origin`. Tied releases follow their events.
struct Landscape<'a, 'b, S> {
    origin: Candidate,
    anchors: Vec<Anchor>,
    coordinates: Vec<Coordinate>,
    evaluator: RefCell<&'a mut Evaluator<'b, S>>,
    best: RefCell<&'a mut Scored>,
}

impl<S: Server<i64>> CostFunction for Landscape<'_, '_, S> {
    type Param = Vec<f64>;
    type Output = f64;

    /// Never fails and is always finite, since argmin's Nelder-Mead panics on a failed first point.
    fn cost(&self, point: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        let mut evaluator = self.evaluator.borrow_mut();
        let space = evaluator.space;
        let mut candidate = self.origin.clone();
        for (coordinate, factor) in self.coordinates.iter().zip(point) {
            let times = |ticks: i64| ticks as f64 * factor.abs();
            match *coordinate {
                Coordinate::Setup => candidate.setup = space.setup(times(candidate.setup)),
                Coordinate::Size(index) => {
                    let size = &mut candidate.jobs[index].processing;
                    *size = space.size(times(*size));
                }
                Coordinate::Weight(index) => {
                    let weight = space.weight(times(self.origin.jobs[index].weight));
                    candidate.set_weight(index, weight, space.has_queue_weights);
                }
                Coordinate::Release(index) => {
                    let release = &mut candidate.jobs[index].release;
                    *release = space.release(times(*release) as i64);
                }
            }
        }
        let score =
            evaluator.evaluate(&mut candidate, &self.anchors, Follow::Ties, Reorder::Keep, 0.0);
        let score = score.unwrap_or(0.0);
        let mut best = self.best.borrow_mut();
        if score > best.score * NOTICEABLE {
            **best = evaluator.scored(score, candidate);
        }
        Ok(-score)
    }
}

pub(super) fn climb<S: Server<i64>>(evaluator: &mut Evaluator<S>, finalist: &mut Scored) {
    let mut origin = finalist.candidate.clone();
    if evaluator.score(&mut origin).is_none() {
        return;
    }
    let mut anchors = Vec::new();
    find_anchors(&origin, &evaluator.trace, &mut anchors);
    let space = evaluator.space;
    let batches = 0..origin.jobs.len();
    let is_inside =
        |index: &usize| (space.unit + 1..space.max_size).contains(&origin.jobs[*index].processing);
    let is_middling =
        |index: &usize| (space.light + 1..space.max_weight).contains(&origin.jobs[*index].weight);
    let coordinates: Vec<Coordinate> = (1..space.max_setup)
        .contains(&origin.setup)
        .then_some(Coordinate::Setup)
        .into_iter()
        .chain(batches.clone().filter(is_inside).map(Coordinate::Size))
        .chain(batches.clone().filter(is_middling).map(Coordinate::Weight))
        .chain(batches.filter(|index| anchors[*index].tie == Tie::Loose).map(Coordinate::Release))
        .take(MOST_COORDINATES)
        .collect();
    let dimensions = coordinates.len();
    if dimensions == 0 {
        return;
    }
    let corner = |moved| {
        (0..dimensions).map(|axis| if axis == moved { 1.0 + FIRST_STEP } else { 1.0 }).collect()
    };
    let Ok(solver) =
        NelderMead::new((0..=dimensions).map(corner).collect()).with_sd_tolerance(1e-9)
    else {
        return;
    };
    let (evaluator, best) = (RefCell::new(evaluator), RefCell::new(finalist));
    // The landscape keeps the best point itself, so a solver that gives up loses nothing.
    let _ = Executor::new(Landscape { origin, anchors, coordinates, evaluator, best }, solver)
        .configure(|state| state.max_iters(ITERATIONS_PER_COORDINATE * dimensions as u64))
        .run();
}
