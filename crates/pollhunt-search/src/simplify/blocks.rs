//! Simplifications of blocks: a plain pace, equal sizes, and few and round repeats.

use pollhunt_sim::Server;

use super::Editor;
use super::numbers::simpler;
use crate::candidate::Pace;
use crate::growth::Growth;

impl<S: Server<i64>> Editor<'_, S> {
    pub(super) fn simplify_blocks(&mut self) {
        for factor in [0.125, 0.5, 0.75] {
            while !self.current.blocks.is_empty() && self.shrink(factor) {}
        }
        for index in (0..self.current.blocks.len()).rev() {
            if self.try_shifted(|candidate| _ = candidate.blocks.remove(index)) {
                continue;
            }
            let block = self.current.blocks[index];
            if self.current.jobs[block.range()].iter().any(|job| job.size_step != 0) {
                self.try_shifted(|candidate| {
                    candidate.jobs[block.range()].iter_mut().for_each(|job| job.size_step = 0);
                });
            }
            self.round_pace(index);
            let most = self.evaluator.space.max_batches - self.current.length();
            (simpler(block.repeats as i64, 1, &[]).into_iter().map(|repeats| repeats as usize))
                .filter(|repeats| (2..=block.repeats + most / block.entries).contains(repeats))
                .any(|repeats| {
                    self.try_shifted(|candidate| candidate.blocks[index].repeats = repeats)
                });
        }
    }

    fn shrink(&mut self, factor: f64) -> bool {
        let mut changed = self.current.clone();
        let follow = Growth::PLAIN.apply(&mut changed, factor, self.evaluator.space);
        changed.length() < self.current.length() && self.accept(changed, follow)
    }

    fn round_pace(&mut self, index: usize) {
        let space = self.evaluator.space;
        let periods = match self.current.blocks[index].pace {
            Pace::Ticks(period) => simpler(period, space.unit, &[0]),
            _ => vec![0],
        };
        periods.into_iter().any(|period| {
            self.try_shifted(|candidate| {
                candidate.blocks[index].pace = Pace::Ticks(space.release(period))
            })
        });
    }
}
