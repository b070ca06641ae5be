//! The states reached so far, by the jobs that they leave.
//!
//! It lives in a few flat lists, so that a gigabyte of it is dropped at once.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::number::Whole;
use crate::solver::meter::WorkMeter;
use crate::solver::problem::{Problem, State};

const NONE: u32 = u32::MAX;

struct Entry<N> {
    state: State<N>,
    /// Where its key begins in `keys`.
    key: usize,
    hash: u32,
    next: u32,
}

pub(super) struct Memo<N> {
    /// By hash, the first entry of a chain.
    heads: Vec<u32>,
    entries: Vec<Entry<N>>,
    keys: Vec<u64>,
    /// The key being looked up.
    key: Vec<u64>,
    bytes_left: usize,
}

impl<N: Whole> Memo<N> {
    pub fn new(bytes_left: usize) -> Self {
        let heads = vec![NONE; 64];
        Self { heads, entries: Vec::new(), keys: Vec::new(), key: Vec::new(), bytes_left }
    }

    /// Whether no state seen so far does as well. If so, and there is room, it is remembered.
    pub fn admits(
        &mut self,
        problem: &Problem<N>,
        left: &[u64],
        state: &State<N>,
        meter: &mut WorkMeter,
    ) -> bool {
        let (hash, weight_left) = self.set_key(problem, left);
        let (mut known_key, mut beaten) = (None, None);
        for (index, entry) in self.matches(hash) {
            meter.spend(4);
            if problem.dominates(&entry.state, state, &weight_left) {
                return false;
            }
            known_key = Some(entry.key);
            if problem.dominates(state, &entry.state, &weight_left) {
                beaten = Some(index);
            }
        }
        match beaten {
            Some(index) => self.entries[index].state = state.clone(),
            None => self.insert(hash, known_key, state, meter),
        }
        true
    }

    /// Whether a better state has come since `state` was admitted.
    pub fn has_better(&mut self, problem: &Problem<N>, left: &[u64], state: &State<N>) -> bool {
        let (hash, weight_left) = self.set_key(problem, left);
        let better = |other| other != state && problem.dominates(other, state, &weight_left);
        self.matches(hash).any(|(_, entry)| better(&entry.state))
    }

    /// The key is its own length, a bit for each unfinished batch, and the counts of those that
    /// are begun. Gives its hash and the weight left.
    fn set_key(&mut self, problem: &Problem<N>, left: &[u64]) -> (u32, N) {
        self.key.clear();
        self.key.resize(1 + left.len().div_ceil(64), 0);
        for (batch, &count) in left.iter().enumerate().filter(|(_, count)| **count > 0) {
            self.key[1 + batch / 64] |= 1 << (batch % 64);
            if count < problem.jobs[batch].count {
                self.key.extend([batch as u64, count]);
            }
        }
        self.key[0] = self.key.len() as u64;
        (FxBuildHasher.hash_one(&self.key) as u32, problem.weight_of(left.iter().copied()))
    }

    fn matches(&self, hash: u32) -> impl Iterator<Item = (usize, &Entry<N>)> {
        let entry = |index: u32| Some((index as usize, self.entries.get(index as usize)?));
        let first = entry(self.heads[hash as usize & (self.heads.len() - 1)]);
        std::iter::successors(first, move |(_, previous)| entry(previous.next)).filter(
            move |(_, entry)| entry.hash == hash && self.keys[entry.key..].starts_with(&self.key),
        )
    }

    fn insert(
        &mut self,
        hash: u32,
        known_key: Option<usize>,
        state: &State<N>,
        meter: &mut WorkMeter,
    ) {
        let key_bytes = if known_key.is_some() { 0 } else { 8 * self.key.len() };
        let digits = 32 * (meter.slowness as usize - 1);
        // The same for both widths of machine integer, so that the result does not depend on that.
        let entry = size_of::<Entry<N>>().max(size_of::<Entry<i128>>());
        let bytes = entry + 3 * size_of::<u32>() + key_bytes + digits;
        if bytes > self.bytes_left || self.entries.len() >= NONE as usize / 2 {
            return;
        }
        self.bytes_left -= bytes;
        let key = known_key.unwrap_or_else(|| {
            self.keys.extend(&self.key);
            self.keys.len() - self.key.len()
        });
        self.entries.push(Entry { state: state.clone(), key, hash, next: NONE });
        let mut unlinked = self.entries.len() - 1;
        if self.entries.len() > self.heads.len() {
            (self.heads, unlinked) = (vec![NONE; 2 * self.heads.len()], 0);
        }
        let mask = self.heads.len() - 1;
        // If this is cut short, the entries that it misses are merely forgotten.
        for (index, entry) in self.entries.iter_mut().enumerate().skip(unlinked) {
            entry.next =
                std::mem::replace(&mut self.heads[entry.hash as usize & mask], index as u32);
            if !meter.spend(2) {
                break;
            }
        }
    }
}
