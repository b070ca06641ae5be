//! A pattern's own offline order, for where Lemma M does not apply.
//!
//! Parts go by their ranks. Neighbours of one stream may instead take turns, each with the batches
//! of a few periods, since with flow time the order matters in every period.

use pollhunt_sim::internal::order_cost;
use pollhunt_sim::{Batch, Setups};

use super::{GRAIN, Pattern};
use crate::family::Construction;
use crate::order::{Order, Step};

/// The periods of a turn that are tried, after no turns at all.
const TURNS: [usize; 6] = [1, 2, 3, 4, 8, 16];
/// Turns are compared on a member with at most so many batches, and no larger weight in any.
const MOST_BATCHES: usize = 1_000;
const MOST_WEIGHT: i64 = 1 << 40;

/// Where the batches of a part lie in a member.
#[derive(Clone, Copy)]
struct Places {
    rank: usize,
    group: usize,
    first: usize,
    stride: usize,
    repeats: usize,
}

impl Pattern {
    /// By rank.
    fn places(&self, scale: f64, n: i64) -> Vec<Places> {
        let (mut all, mut written) = (Vec::new(), 0usize);
        for (group, (repeat, parts)) in self.groups().enumerate() {
            let repeats =
                repeat.factor(scale).saturating_mul(n.saturating_pow(repeat.power.into()));
            let (stride, repeats) = (parts.clone().count(), repeats as usize);
            all.extend(parts.enumerate().map(|(place, part)| Places {
                rank: part.rank,
                group,
                first: written.saturating_add(place),
                stride,
                repeats,
            }));
            written = written.saturating_add(stride.saturating_mul(repeats));
        }
        all.sort_by_key(|places| places.rank);
        all
    }

    /// The batches of member `n` in the order of service, where a turn is so many `periods`.
    pub fn served(&self, n: i64, periods: Option<usize>) -> Vec<usize> {
        served(&self.places(1.0, n), periods).collect()
    }

    /// The least weighted sum of completion times over all lengths of a turn, and that length, for the
    /// `setups` and `batches` that [`Self::write`] gave.
    pub fn best_turns(
        &self,
        (scale, n): (f64, i64),
        setups: &Setups<i64>,
        batches: &[Batch<i64>],
    ) -> (i128, Option<usize>) {
        let places = self.places(scale, n);
        let cost = |periods: Option<usize>| {
            let pieces = served(&places, periods).map(|batch| (batch, batches[batch].count));
            (order_cost(|queue| setups.of(queue), batches, pieces, |_, _, _| {}), periods)
        };
        let has_turns = places.windows(2).any(|pair| pair[0].group == pair[1].group);
        let turns = TURNS.into_iter().filter(|_| has_turns).map(|periods| cost(Some(periods)));
        turns.fold(cost(None), std::cmp::min)
    }

    /// The best length of a turn on a member of moderate size. The proportions must be whole.
    pub fn turns(&self) -> Option<usize> {
        let mut batches = Vec::new();
        [192, 48, 12, 1].into_iter().find_map(|n| {
            let length = self
                .places(1.0, n)
                .iter()
                .fold(0, |sum: usize, own| sum.saturating_add(own.repeats));
            let setups = (length <= MOST_BATCHES)
                .then(|| self.write((1.0, n), (GRAIN, 60), &mut batches))?;
            let is_light =
                |batch: &Batch<i64>| batch.weight.saturating_mul(batch.count as i64) <= MOST_WEIGHT;
            batches.iter().all(is_light).then(|| self.best_turns((1.0, n), &setups, &batches).1)
        })?
    }

    /// That order for its family's `construction`.
    pub fn order(&self, construction: &Construction, periods: Option<usize>) -> Order {
        let mut entries: Vec<_> = self.groups().flat_map(|(_, parts)| parts).enumerate().collect();
        entries.sort_by_key(|(_, part)| part.rank);
        let order: Order = entries.into_iter().map(|(entry, _)| Step::of(entry)).collect();
        periods.and_then(|periods| order.in_turns(construction, None, periods)).unwrap_or(order)
    }

    /// Gives a part this `place` in the order.
    pub fn set_rank(&mut self, part: usize, place: usize) {
        let mut others: Vec<usize> = (0..self.parts.len()).filter(|other| *other != part).collect();
        others.sort_by_key(|other| self.parts[*other].rank);
        others.insert(place.min(others.len()), part);
        others.into_iter().enumerate().for_each(|(rank, part)| self.parts[part].rank = rank);
    }

    /// Its neighbours, and then itself with a part served first or last.
    pub(crate) fn neighbours_and_orders(&self) -> Vec<Self> {
        let moves = (0..self.parts.len()).flat_map(|part| [(part, 0), (part, usize::MAX)]);
        let mut all = self.neighbours();
        all.extend(moves.map(|(part, place)| self.with(|other| other.set_rank(part, place))));
        all
    }
}

fn served(places: &[Places], periods: Option<usize>) -> impl Iterator<Item = usize> {
    places.chunk_by(|a, b| a.group == b.group).flat_map(move |row| {
        let repeats = row[0].repeats;
        let turn = periods.unwrap_or(repeats);
        (0..repeats).step_by(turn).flat_map(move |start| {
            let turn = start..repeats.min(start + turn);
            row.iter().flat_map(move |own| {
                turn.clone().map(move |period| own.first + period * own.stride)
            })
        })
    })
}
