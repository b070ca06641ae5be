//! `penalised`: in each phase, run the plan with the least sum of completion times and of prices for
//! the jobs that it leaves out.

mod bound;
mod planner;
mod problem;
mod search;
#[cfg(test)]
mod tests;

use self::planner::LeastPenalty;
use super::group::{Entry, Group, Member};
use super::keys::Keys;
use super::phases::{Clock, PhaseServer};
use super::rulebook::{PhaseRules, Plan};
use crate::error::Error;
use crate::model::Setting;
use crate::number::{Factor, Rational, Time};

/// `penalised` with its keys read.
#[derive(Debug, Clone, PartialEq)]
pub struct Penalised {
    clock: Clock,
    /// ρ, on the slow clock.
    rho: Option<Factor>,
}

impl Group for Penalised {
    const MEMBERS: &[Member<Self>] = &[Member {
        entry: Entry {
            name: "penalised",
            summary: "in phases, the plan with the least cost plus a price for each job left out",
            keys: &[
                ("clock", "slow, doubling"),
                ("rho", "2.97, or any number from 2.6 to 4; with clock=slow only"),
            ],
        },
        build: Self::from_keys,
    }];

    type Server<'a, T: Time> = PhaseServer<'a, T, LeastPenalty<'a, T>>;

    fn server<T: Time>(&self) -> Self::Server<'_, T> {
        PhaseServer::new(&self.clock, LeastPenalty::new(self.rho.as_ref()))
    }

    fn reads_bounds(&self) -> bool {
        false
    }

    fn has_phases(&self) -> bool {
        true
    }

    fn tick_parts(&self, setting: &Setting<i64>) -> Option<i64> {
        self.clock.tick_parts(setting)
    }
}

impl Penalised {
    /// The ρ for which the slow clock's ratio is proved.
    pub fn proved_rho() -> Rational {
        Rational::new(297, 100)
    }

    fn from_keys(keys: &Keys) -> Result<Self, Error> {
        let is_slow = keys.choice("clock", &[("slow", true), ("doubling", false)])?.unwrap_or(true);
        let rho = match (keys.number("rho")?, is_slow) {
            (None, false) => return Ok(Self { clock: Clock::of_powers(2.into()), rho: None }),
            (Some(_), false) => {
                return Err(Error::Invalid("rho has no effect with clock=doubling".into()));
            }
            (rho, true) => rho.unwrap_or_else(Self::proved_rho),
        };
        // The planner needs every job that still fits to be worth its price, which fails below 2.55.
        if rho < Rational::new(13, 5) || rho > 4.into() {
            return Err(Error::Invalid("rho must be from 2.6 to 4".into()));
        }
        let clock = Clock::new(&rho - Rational::ONE, rho.clone(), Rational::ONE);
        Ok(Self { clock, rho: Some(Factor::new(rho)) })
    }

    pub(super) fn rules(&self) -> PhaseRules {
        self.clock.rules(Plan::LeastPenalty { is_slow: self.rho.is_some() })
    }

    /// ρ, if the clock is the slow one.
    pub fn rho(&self) -> Option<&Rational> {
        self.rho.as_ref().map(Factor::exact)
    }
}
