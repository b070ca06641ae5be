//! The job policies that hold each job back for a while, then take the first by a fixed key:
//! `fcfs`, `spt`, `delayed-spt` and `shifted-spt`.

use super::group::{Entry, Group, Member, insist_on_equal_setups};
use crate::engine::{Action, Server, Until, View};
use crate::error::Error;
use crate::heap::MinHeap;
use crate::model::{Batch, Setting};
use crate::number::{Factor, Rational, Time};

/// Which of them.
#[derive(Debug, Clone, PartialEq)]
pub enum Held {
    /// `fcfs`.
    Fcfs,
    /// `spt`.
    Spt,
    /// `delayed-spt`.
    DelayedSpt {
        /// A job of size p is held until alpha·p.
        alpha: Factor,
    },
    /// `shifted-spt`.
    ShiftedSpt,
}

impl Group for Held {
    const MEMBERS: &[Member<Self>] = &[
        Member {
            entry: Entry { name: "fcfs", summary: "the oldest job first", keys: &[] },
            build: |_| Ok(Self::Fcfs),
        },
        Member {
            entry: Entry { name: "spt", summary: "the shortest job first", keys: &[] },
            build: |_| Ok(Self::Spt),
        },
        Member {
            entry: Entry {
                name: "delayed-spt",
                summary: "the shortest job first, each held until time alpha·p",
                keys: &[("alpha", "1, or any number from 0")],
            },
            build: |keys| {
                let alpha = keys.not_negative("alpha")?.unwrap_or(Rational::ONE);
                Ok(Self::DelayedSpt { alpha: Factor::new(alpha) })
            },
        },
        Member {
            entry: Entry {
                name: "shifted-spt",
                summary: "the shortest job first, with holds that allow for the setup",
                keys: &[],
            },
            build: |_| Ok(Self::ShiftedSpt),
        },
    ];

    type Server<'a, T: Time> = HeldServer<'a, T>;

    fn server<T: Time>(&self) -> Self::Server<'_, T> {
        HeldServer::new(self)
    }

    fn reads_bounds(&self) -> bool {
        *self == Self::ShiftedSpt
    }

    fn needs_equal_setups(&self) -> bool {
        *self == Self::ShiftedSpt
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn tick_parts(&self, setting: &Setting<i64>) -> Option<i64> {
        match self {
            Self::DelayedSpt { alpha } => alpha.denominator(),
            Self::ShiftedSpt if setting.setup > setting.p_min => {
                Rational::new(setting.p_min.into(), setting.setup.into())
                    .denominator()
                    .to_integer()?
                    .try_into()
                    .ok()
            }
            _ => Some(1),
        }
    }
}

impl Held {
    /// The time before which a job of this size is not eligible.
    #[inline]
    fn hold<T: Time>(&self, setting: &Setting<T>, size: &T) -> Option<T> {
        let Setting { setup, p_min, .. } = setting;
        match self {
            Self::Fcfs | Self::Spt => None,
            Self::DelayedSpt { alpha } => Some(size.scaled(alpha)),
            Self::ShiftedSpt if setup <= p_min => Some(size.plus(setup).minus(&p_min.times(2))),
            Self::ShiftedSpt => Some(size.minus(p_min).mul_div(p_min, setup)),
        }
    }
}

pub(super) struct HeldServer<'a, T> {
    rule: &'a Held,
    /// Keyed by the end of the hold.
    held: MinHeap<T>,
    eligible: MinHeap<T>,
}

impl<'a, T: Time> HeldServer<'a, T> {
    pub fn new(rule: &'a Held) -> Self {
        Self { rule, held: MinHeap::default(), eligible: MinHeap::default() }
    }

    #[inline]
    fn admit(&mut self, id: usize, batch: &Batch<T>) {
        let key =
            if matches!(self.rule, Held::Fcfs) { T::zero() } else { batch.processing.clone() };
        self.eligible.push(key, id, ());
    }
}

impl<T: Time> Server<T> for HeldServer<'_, T> {
    fn start(&mut self, setting: &Setting<T>) -> Result<(), Error> {
        self.held.clear();
        self.eligible.clear();
        insist_on_equal_setups(setting.has_equal_setups() || !self.rule.needs_equal_setups())
    }

    #[inline(always)]
    fn arrive(&mut self, setting: &Setting<T>, id: usize, batch: &Batch<T>) -> Result<(), Error> {
        match self.rule.hold(setting, &batch.processing) {
            Some(hold) if hold > batch.release => self.held.push(hold, id, ()),
            _ => self.admit(id, batch),
        }
        Ok(())
    }

    #[inline(always)]
    fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
        while let Some(id) =
            self.held.peek().filter(|first| first.key <= *view.now).map(|first| first.id)
        {
            self.held.pop();
            self.admit(id, &view.batches[id]);
        }
        let Some(first) = self.eligible.first_live(|id| view.batches[id].count == 0) else {
            return Ok(Action::Wait { until: self.held.peek().map(|first| first.key.clone()) });
        };
        // Holds grow with size, so a job that is still held is larger and cannot go first.
        let until = if matches!(self.rule, Held::Fcfs) { Until::Done } else { Until::Release };
        Ok(Action::Serve { batch: first.id, count: view.batches[first.id].count, until })
    }

    #[inline]
    fn lookups(&mut self, _: &View<T>) -> u64 {
        0
    }
}
