//! Migrates the candidates of format 2, which could repeat some of their entries as *blocks*.

use super::format::{Block, Candidate, Entry, Pace, Scored, Snapshot};

impl Snapshot {
    /// Removes the candidates that have blocks, and returns the best. Their islands begin new episodes.
    pub(super) fn take_blocks(&mut self) -> Option<Candidate> {
        let is_long = |scored: &mut Scored| !scored.candidate.blocks.is_empty();
        let mut long = Vec::new();
        for list in [&mut self.archive, &mut self.migrants, &mut self.records] {
            long.extend(list.extract_if(.., is_long));
        }
        long.extend(self.cut_turn.as_mut().and_then(|(_, record)| record.take_if(is_long)));
        for island in &mut self.islands {
            if !island.walker.blocks.is_empty() || is_long(&mut island.best) {
                long.extend(Some(std::mem::take(&mut island.best)).take_if(is_long));
                (island.episode, island.walker) = Default::default();
            }
        }
        let best = long.into_iter().max_by(|a, b| a.score.total_cmp(&b.score))?;
        self.to_beat = self.archive.first().map_or(0.0, |best| best.score);
        Some(best.candidate)
    }
}

impl Candidate {
    /// With each repetition of a block as entries of their own, and at `most` so many in all.
    pub(super) fn written_out(self, most: usize) -> Self {
        let (mut jobs, mut origins, mut first) = (Vec::<Entry>::new(), Vec::new(), 0);
        while first < self.jobs.len() {
            let alone = Block { first, entries: 1, repeats: 1, pace: Pace::Ticks(0) };
            let block = self.blocks.iter().find(|block| block.first == first).unwrap_or(&alone);
            let own = &self.jobs[first..][..block.entries.clamp(1, self.jobs.len() - first)];
            let (repeats, mut delay) =
                (block.repeats.min((most - jobs.len()) / own.len()) as i64, 0i64);
            for repetition in 0..repeats {
                let mut work = 0i64;
                for entry in own {
                    let steps =
                        if entry.size_step > 0 { repetition } else { repetition + 1 - repeats };
                    let processing =
                        entry.processing.saturating_add(entry.size_step.saturating_mul(steps));
                    let release = entry
                        .release
                        .saturating_add(delay)
                        .max(jobs.last().map_or(0, |last| last.release));
                    work = work.saturating_add(processing.saturating_mul(entry.count as i64));
                    jobs.push(Entry { release, processing, ..entry.clone() });
                }
                origins.extend(first..first + own.len());
                let busy = |setups: i64| work.saturating_add(self.setup.saturating_mul(setups));
                delay = delay.saturating_add(match block.pace {
                    Pace::Ticks(ticks) => ticks,
                    Pace::Busy(setups) => busy(setups as i64),
                    // The policy's own period is mostly that of a server that is kept busy.
                    Pace::Decisions(_) => busy(own.len() as i64),
                });
            }
            first += own.len();
        }
        let mut order: Vec<usize> = (0..jobs.len()).collect();
        order.sort_by_key(|batch| self.order.iter().position(|entry| *entry == origins[*batch]));
        Self { jobs, order, blocks: Vec::new(), ..self }
    }
}
