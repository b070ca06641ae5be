//! Snaps a candidate's numbers to the simplest ones nearby.

use pollhunt_sim::Server;

use super::Editor;
use crate::anchor::{Follow, Tie};

const DENOMINATORS: [i64; 19] =
    [2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 25, 40, 50, 100, 200, 500, 1_000, 10_000];
const GAP_DENOMINATORS: [i64; 4] = [10, 100, 1_000, 10_000];

/// Values near `value` that are simpler than it, the simplest first: the `favourites`, then the
/// neighbours on ever finer grids, where `unit` stands for 1.
pub(super) fn simpler(value: i64, unit: i64, favourites: &[i64]) -> Vec<i64> {
    let decades = std::iter::successors(Some(unit), |grid| {
        grid.checked_mul(10).filter(|next| *next <= value)
    });
    let mut grids: Vec<i64> = decades.collect();
    grids.reverse();
    grids.extend(DENOMINATORS.iter().filter(|parts| unit % *parts == 0).map(|parts| unit / parts));
    let neighbours = grids.into_iter().flat_map(|grid| {
        let below = value - value % grid;
        if 2 * (value - below) <= grid { [below, below + grid] } else { [below + grid, below] }
    });
    let mut found = Vec::new();
    for candidate in
        favourites.iter().copied().chain(neighbours).take_while(|other| *other != value)
    {
        if !found.contains(&candidate) {
            found.push(candidate);
        }
    }
    found
}

impl<S: Server<i64>> Editor<'_, S> {
    pub(super) fn round_numbers(&mut self) {
        let space = self.evaluator.space;
        let unit = space.unit;
        let setups = simpler(self.current.setup, unit, &[0, space.max_setup, unit]);
        (setups.into_iter().filter(|setup| *setup <= space.max_setup))
            .any(|setup| self.try_shifted(|candidate| candidate.setup = setup));
        self.round_setups();
        self.round_weights();
        if space.reads_bounds {
            (simpler(self.current.p_max, unit, &[unit, space.max_size]).into_iter())
                .filter(|size| (unit..=space.max_size).contains(size))
                .any(|size| self.try_shifted(|candidate| candidate.p_max = size));
        }
        for batch in 0..self.current.jobs.len() {
            let count = self.current.jobs[batch].count as i64;
            (simpler(count, 1, &[1, space.max_count as i64]).into_iter().map(|count| count as u64))
                .filter(|count| (1..=space.max_count).contains(count))
                .any(|count| self.try_shifted(|candidate| candidate.jobs[batch].count = count));
            self.round_size(batch);
        }
        for batch in 0..self.current.jobs.len() {
            if self.anchors[batch].tie == Tie::Loose {
                self.round_release(batch);
            }
        }
    }

    fn round_setups(&mut self) {
        let space = self.evaluator.space;
        if self.current.setups.is_empty() || self.try_shifted(|candidate| candidate.setups.clear())
        {
            return;
        }
        for queue in 1..=space.queues {
            let (longest, own) = (self.current.setup, self.current.setup_of(queue));
            let least = space.least_setup(longest);
            (simpler(own, space.unit, &[longest, least])
                .into_iter()
                .filter(|setup| (least..=longest).contains(setup)))
            .any(|setup| {
                self.try_shifted(|candidate| candidate.set_setup(queue, setup, space.queues))
            });
        }
    }

    fn round_weights(&mut self) {
        let space = self.evaluator.space;
        let (lightest, _) = self.current.extreme_weights();
        if lightest > space.light {
            let scaled =
                |weight: i64| space.weight(weight as f64 * space.light as f64 / lightest as f64);
            self.try_shifted(|candidate| {
                candidate.jobs.iter_mut().for_each(|job| job.weight = scaled(job.weight))
            });
        }
        for batch in 0..self.current.jobs.len() {
            let old = self.current.jobs[batch].weight;
            let allowed = |weight: &i64| (space.light..=space.max_weight).contains(weight);
            simpler(old, space.light, &[space.light, space.max_weight])
                .into_iter()
                .filter(allowed)
                .any(|new| {
                    // Equal weights may have to stay so.
                    self.try_shifted(|candidate| {
                        candidate.set_weight(batch, new, space.has_queue_weights)
                    }) || self.try_shifted(|candidate| {
                        candidate
                            .jobs
                            .iter_mut()
                            .filter(|job| job.weight == old)
                            .for_each(|job| job.weight = new);
                    })
                });
        }
    }

    /// Sizes within a tick or two of each other are a tie, and try to move together first.
    fn round_size(&mut self, batch: usize) {
        let space = self.evaluator.space;
        let old = self.current.jobs[batch].processing;
        let allowed = |size: &i64| (space.unit..=space.max_size).contains(size);
        let is_tied = |size: i64| size.abs_diff(old) <= 2;
        let has_twin = self.current.jobs.iter().filter(|job| is_tied(job.processing)).count() > 1;
        let favourites = [if old == 0 { 0 } else { space.unit }, space.max_size];
        simpler(old, space.unit, &favourites).into_iter().filter(allowed).any(|size| {
            self.try_shifted(|candidate| candidate.jobs[batch].processing = size)
                || has_twin
                    && self.try_shifted(|candidate| {
                        for job in candidate.jobs.iter_mut().filter(|job| is_tied(job.processing)) {
                            job.processing =
                                (size + job.processing - old).clamp(space.unit, space.max_size);
                        }
                    })
        });
    }

    fn round_release(&mut self, batch: usize) {
        let space = self.evaluator.space;
        simpler(self.current.jobs[batch].release, space.unit, &[]).into_iter().any(|release| {
            let mut changed = self.current.clone();
            changed.jobs[batch].release = space.release(release);
            self.accept(changed, Follow::Ties)
        });
    }

    /// Widens the one-tick gaps that break ties to a round number such as 1/100. This comes last,
    /// because the anchors know a tie only by its tiny gap.
    pub(super) fn round_gaps(&mut self) {
        let space = self.evaluator.space;
        let anchors = self.anchors.clone();
        let gaps = GAP_DENOMINATORS.iter().filter(|parts| space.unit % *parts == 0);
        for (gap, widens_sizes) in
            gaps.flat_map(|parts| [true, false].map(|sizes| (space.unit / parts, sizes)))
        {
            self.anchors.clone_from(&anchors);
            for anchor in self.anchors.iter_mut().filter(|anchor| anchor.tie != Tie::Loose) {
                anchor.ticks *= gap;
            }
            let mut changed = self.current.clone();
            let grid = (space.unit / 1_000).max(1);
            let mut has_tied_sizes = false;
            for job in &mut changed.jobs {
                let off = (job.processing + grid / 2) % grid - grid / 2;
                if (1..=2).contains(&off.abs()) {
                    has_tied_sizes = true;
                    if widens_sizes {
                        job.processing =
                            (job.processing + off * (gap - 1)).clamp(space.unit, space.max_size);
                    }
                }
            }
            let is_last_chance = gap * GAP_DENOMINATORS[3] <= space.unit;
            if (widens_sizes || has_tied_sizes && is_last_chance)
                && self.accept(changed, Follow::Ties)
            {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::simpler;

    #[test]
    fn simpler_values_come_in_order_and_stop_at_the_value() {
        assert_eq!(simpler(390, 60, &[0]), [0, 360, 420]);
        assert_eq!(simpler(1234, 1, &[1]), [1, 1000, 2000, 1200, 1300, 1230, 1240]);
        assert_eq!(simpler(60, 60, &[60, 120]), [0i64; 0]);
    }
}
