//! A priority queue with the model's tie rule: the least key first, then the least id.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

#[derive(Debug, Clone)]
pub(crate) struct Keyed<K, P = ()> {
    pub key: K,
    pub id: usize,
    pub payload: P,
}

/// Whether `a` goes before `b`. It makes exactly one comparison of keys, the one that matters.
#[inline]
pub(crate) fn precedes<K: PartialOrd>(a: (&K, usize), b: (&K, usize)) -> bool {
    if a.1 < b.1 { a.0 <= b.0 } else { a.0 < b.0 }
}

impl<K: PartialOrd, P> Ord for Keyed<K, P> {
    /// Reversed, because the standard heap gives its greatest element.
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if precedes((&self.key, self.id), (&other.key, other.id)) {
            Ordering::Greater
        } else if self == other {
            Ordering::Equal
        } else {
            Ordering::Less
        }
    }
}

impl<K: PartialOrd, P> PartialOrd for Keyed<K, P> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    #[inline(always)]
    fn gt(&self, other: &Self) -> bool {
        precedes((&self.key, self.id), (&other.key, other.id))
    }
}

impl<K: PartialOrd, P> PartialEq for Keyed<K, P> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && self.key == other.key
    }
}

impl<K: PartialOrd, P> Eq for Keyed<K, P> {}

/// An entry joins the sorted list if it passes at most this many others there.
const REACH: usize = 16;

/// A sorted list beats a heap on the search's tiny instances, and on long ones whose jobs come
/// nearly in order. So only the entries that come far out of order go to the heap.
#[derive(Debug, Clone)]
pub(crate) struct MinHeap<K, P = ()> {
    /// Sorted from `head` on. Those before it have been removed.
    list: Vec<Keyed<K, P>>,
    head: usize,
    heap: BinaryHeap<Keyed<K, P>>,
}

impl<K: PartialOrd, P> Default for MinHeap<K, P> {
    fn default() -> Self {
        Self { list: Vec::new(), head: 0, heap: BinaryHeap::new() }
    }
}

impl<K: PartialOrd + Clone, P: Clone> MinHeap<K, P> {
    #[inline(always)]
    pub fn push(&mut self, key: K, id: usize, payload: P) {
        let entry = Keyed { key, id, payload };
        let mut place = self.list.len();
        if place > self.head + REACH && entry > self.list[place - REACH - 1] {
            return self.push_to_heap(entry);
        }
        self.list.push(entry.clone());
        while place > self.head && entry > self.list[place - 1] {
            self.list[place] = self.list[place - 1].clone();
            place -= 1;
        }
        self.list[place] = entry;
    }

    #[inline(never)]
    fn push_to_heap(&mut self, entry: Keyed<K, P>) {
        self.heap.push(entry);
    }

    #[inline(always)]
    fn heap_is_first(&self) -> bool {
        let Some(top) = self.heap.peek() else { return false };
        self.list.get(self.head).is_none_or(|first| top > first)
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<&Keyed<K, P>> {
        if self.heap_is_first() { self.heap.peek() } else { self.list.get(self.head) }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Keyed<K, P>> {
        if self.heap_is_first() {
            return self.heap.pop();
        }
        let first = self.list.get(self.head)?;
        self.head += 1;
        Some(first.clone())
    }

    /// Drops first entries for as long as `is_spent` holds of their id, and shows the next.
    #[inline(always)]
    pub fn first_live(&mut self, is_spent: impl Fn(usize) -> bool) -> Option<&Keyed<K, P>> {
        while is_spent(self.peek()?.id) {
            self.pop();
        }
        self.peek()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.list.clear();
        self.head = 0;
        self.heap.clear();
    }
}
