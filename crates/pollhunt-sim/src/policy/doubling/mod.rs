//! `doubling`: at each time τ·2^i, run a largest set of waiting jobs that ends by the next.

mod largest_set;
mod relaxation;
mod stock;
mod table;

use self::largest_set::LargestSet;
use super::group::{Entry, Group, Member};
use super::keys::Keys;
use super::phases::{Clock, Phase, PhaseServer, Planner, Waiting};
use super::rulebook::{PhaseRules, Plan};
use crate::engine::View;
use crate::error::Error;
use crate::model::Setting;
use crate::number::{Rational, Time};

/// `doubling` with its key read.
#[derive(Debug, Clone, PartialEq)]
pub struct Doubling(Clock);

impl Group for Doubling {
    const MEMBERS: &[Member<Self>] = &[Member {
        entry: Entry {
            name: "doubling",
            summary: "at each time tau·2^i, a largest set of jobs that ends by the next",
            keys: &[("base", "2, or any number from 1.01 to 1000")],
        },
        build: Self::from_keys,
    }];

    type Server<'a, T: Time> = PhaseServer<'a, T, LargestSet<T>>;

    fn server<T: Time>(&self) -> Self::Server<'_, T> {
        PhaseServer::new(&self.0, LargestSet::default())
    }

    fn reads_bounds(&self) -> bool {
        false
    }

    fn has_phases(&self) -> bool {
        true
    }

    fn tick_parts(&self, setting: &Setting<i64>) -> Option<i64> {
        self.0.tick_parts(setting)
    }
}

impl Doubling {
    fn from_keys(keys: &Keys) -> Result<Self, Error> {
        let base = keys.number("base")?.unwrap_or(2.into());
        if base < Rational::new(101, 100) || base > 1000.into() {
            return Err(Error::Invalid("base must be from 1.01 to 1000".into()));
        }
        Ok(Self(Clock::of_powers(base)))
    }

    pub(super) fn rules(&self) -> PhaseRules {
        self.0.rules(Plan::LargestSet)
    }

    /// The ratio between the starts of two phases in a row.
    pub fn base(&self) -> &Rational {
        &self.0.base
    }
}

impl<T: Time> Planner<T> for LargestSet<T> {
    const NAME: &'static str = "doubling";

    #[inline]
    fn plan<'a>(
        &mut self,
        phase: Phase<T>,
        view: &View<T>,
        fitting: impl Iterator<Item = &'a Waiting<T>>,
        plan: &mut Vec<(usize, u64)>,
    ) -> Result<(), Error> {
        self.begin(view.setting, phase.length);
        for Waiting { size, queue, id } in fitting {
            self.add(*id, *queue, size, view.batches[*id].count);
        }
        self.choose(plan)
    }

    fn work(&self) -> u64 {
        LargestSet::work(self)
    }
}
