//! A job's *pace* is its size over its weight. With nothing else at stake, the faster goes first.

use std::cmp::Ordering;

use crate::model::Batch;
use crate::number::Whole;

/// A length of time shared among some weight. The less for each unit, the smaller.
#[derive(Clone, Default)]
pub(super) struct Pace<N> {
    pub length: N,
    pub weight: N,
}

impl<N: Whole> Pace<N> {
    /// Compares with the pace of `job`.
    #[inline]
    pub fn against(&self, job: &Batch<N>) -> Ordering {
        self.length.weighed(&job.weight).cmp(&job.processing.weighed(&self.weight))
    }

    #[inline]
    fn compare(&self, other: &Self) -> Ordering {
        self.length.weighed(&other.weight).cmp(&other.length.weighed(&self.weight))
    }
}

/// Orders jobs by their pace.
#[derive(Clone)]
pub(super) struct ByPace<'a, N>(pub &'a Batch<N>);

impl<N: Whole> ByPace<'_, N> {
    #[inline]
    fn compare(&self, other: &Self) -> Ordering {
        let (a, b) = (self.0, other.0);
        if a.weight == b.weight {
            return a.processing.cmp(&b.processing);
        }
        a.processing.weighed(&b.weight).cmp(&b.processing.weighed(&a.weight))
    }
}

macro_rules! ordered_by_compare {
    ($($type:ty),*) => {$(
        impl<N: Whole> Ord for $type {
            #[inline]
            fn cmp(&self, other: &Self) -> Ordering {
                self.compare(other)
            }
        }
        impl<N: Whole> PartialOrd for $type {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }
        impl<N: Whole> PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other).is_eq()
            }
        }
        impl<N: Whole> Eq for $type {}
    )*};
}
ordered_by_compare!(Pace<N>, ByPace<'_, N>);
