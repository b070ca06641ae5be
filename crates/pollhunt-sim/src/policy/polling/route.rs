//! A routing table, and which of its entries have jobs waiting.

#[derive(Default)]
pub(in crate::policy) struct Route {
    /// The queue of each entry.
    pub table: Vec<usize>,
    /// The entries of each queue.
    entries: Vec<Vec<usize>>,
    /// The bits of each queue's entries, if the table fits in one word.
    masks: Vec<u64>,
    /// A bit for each entry whose queue is not empty.
    occupied: Vec<u64>,
    /// A stop is an entry whose queue differs from the one before, so that it needs a setup.
    pub stop_entries: Vec<usize>,
    pub stop_queues: Vec<usize>,
}

impl Route {
    pub fn new(table: Vec<usize>, queues: usize) -> Self {
        let mut entries = vec![Vec::new(); queues + 1];
        for (entry, queue) in table.iter().enumerate() {
            entries[*queue].push(entry);
        }
        let length = table.len();
        let mask = |entries: &Vec<usize>| entries.iter().map(|entry| 1u64 << entry).sum();
        let masks = if length <= 64 { entries.iter().map(mask).collect() } else { Vec::new() };
        let is_stop = |entry: &usize| table[*entry] != table[(entry + length - 1) % length];
        let stop_entries: Vec<usize> = (0..length).filter(is_stop).collect();
        let stop_queues = stop_entries.iter().map(|entry| table[*entry]).collect();
        Self {
            occupied: vec![0; length.div_ceil(64)],
            table,
            entries,
            masks,
            stop_entries,
            stop_queues,
        }
    }

    pub fn queues(&self) -> usize {
        self.entries.len().saturating_sub(1)
    }

    pub fn entries_of(&self, queue: usize) -> usize {
        self.entries[queue].len()
    }

    #[inline]
    pub fn clear(&mut self) {
        match self.occupied.as_mut_slice() {
            // The usual case, spared a call to memset.
            [word] => *word = 0,
            words => words.fill(0),
        }
    }

    /// Records that `queue` has turned from empty to occupied or back, if it `has_turned`. That is
    /// hard to predict, so small tables do without a branch.
    #[inline(always)]
    pub fn toggle(&mut self, queue: usize, has_turned: bool) {
        if let Some(mask) = self.masks.get(queue) {
            self.occupied[0] ^= mask * u64::from(has_turned);
        } else if has_turned {
            for entry in &self.entries[queue] {
                self.occupied[entry / 64] ^= 1 << (entry % 64);
            }
        }
    }

    #[inline]
    pub fn after(&self, entry: usize) -> usize {
        if entry + 1 == self.table.len() { 0 } else { entry + 1 }
    }

    /// The first occupied entry from `from` on, going round.
    #[inline(always)]
    pub fn next_occupied(&self, from: usize) -> Option<usize> {
        if let [bits] = self.occupied[..] {
            let offset = bits.rotate_right(from as u32).trailing_zeros() as usize;
            return (bits != 0).then_some((from + offset) % 64);
        }
        let word = from / 64;
        let ahead = self.occupied[word] >> (from % 64);
        if ahead != 0 {
            return Some(from + ahead.trailing_zeros() as usize);
        }
        let word =
            (word + 1..self.occupied.len()).chain(0..=word).find(|w| self.occupied[*w] != 0)?;
        Some(64 * word + self.occupied[word].trailing_zeros() as usize)
    }

    /// The queues of the occupied entries, in table order.
    #[inline]
    pub fn occupied_queues(&self) -> impl Iterator<Item = usize> {
        let (mut word, mut bits) = (0, self.occupied[0]);
        std::iter::from_fn(move || {
            while bits == 0 {
                word += 1;
                bits = *self.occupied.get(word)?;
            }
            let entry = 64 * word + bits.trailing_zeros() as usize;
            bits &= bits - 1;
            Some(self.table[entry])
        })
    }

    /// The entry reached by `visits` more visits to the queue of `entry` alone.
    pub fn revisit(&self, entry: usize, visits: u64) -> usize {
        let entries = &self.entries[self.table[entry]];
        let position = entries.partition_point(|earlier| *earlier < entry) as u64;
        entries[((position + visits) % entries.len() as u64) as usize]
    }

    /// The number of the stop at `entry`.
    pub fn stop_at(&self, entry: usize) -> usize {
        self.stop_entries.partition_point(|earlier| *earlier < entry)
    }
}
