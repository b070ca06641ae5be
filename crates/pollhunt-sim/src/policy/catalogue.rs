//! The list of built-in policies. A new one registers here.

use super::doubling::{Doubling, DoublingServer};
use super::formula::{Formula, FormulaServer};
use super::held::{Held, HeldServer};
use super::one_machine::OneMachineServer;
use super::polling::{Polling, PollingServer, Service};
use super::spec::Keys;
use crate::engine::{Engine, World};
use crate::time::Factor;
use crate::{Action, Batch, Error, Rational, Server, Setting, Time, View};

/// A built-in policy's name, help and constructor.
pub struct Entry {
    /// The name.
    pub name: &'static str,
    /// What it does, in a line.
    pub summary: &'static str,
    /// Each key with its values, the default first.
    pub keys: &'static [(&'static str, &'static str)],
    pub(super) build: fn(&Keys) -> Result<Kind, Error>,
}

const ORDER: (&str, &str) = ("order", "fcfs, spt, lpt");
const ROUTING: (&str, &str) = (
    "routing",
    "cyclic, longest-queue, shortest-job, smallest-max, smallest-mean, least-work, most-work, oldest-job, random",
);
const TABLE: (&str, &str) = ("table", "1-2-…-k, or any cycle that names every queue (cyclic only)");
const SKIP_EMPTY: (&str, &str) = ("skip_empty", "true, false (cyclic only)");
const SEED: (&str, &str) = ("seed", "0, or any whole number (random only)");
const LINGER: (&str, &str) = ("linger", "false, true");

/// Every built-in policy.
pub const CATALOGUE: &[Entry] = &[
    Entry {
        name: "exhaustive",
        summary: "a visit serves the queue until it is empty",
        keys: &[ORDER, ROUTING, TABLE, SKIP_EMPTY, SEED, LINGER],
        build: |keys| Polling::from_keys(Service::Exhaustive, keys).map(Kind::Polling),
    },
    Entry {
        name: "gated",
        summary: "a visit serves the jobs released by its start",
        keys: &[ORDER, ROUTING, TABLE, SKIP_EMPTY, SEED, LINGER],
        build: |keys| Polling::from_keys(Service::Gated, keys).map(Kind::Polling),
    },
    Entry {
        name: "limited",
        summary: "a visit serves at most `limit` jobs",
        keys: &[
            ("limit", "1, or any larger whole number"),
            ORDER,
            ROUTING,
            TABLE,
            SKIP_EMPTY,
            SEED,
        ],
        build: |keys| {
            let limit = keys.whole("limit", 1)?.unwrap_or(1);
            Polling::from_keys(Service::Limited(limit), keys).map(Kind::Polling)
        },
    },
    Entry {
        name: "fcfs",
        summary: "the oldest job first",
        keys: &[],
        build: |_| Ok(Kind::Held(Held::Fcfs)),
    },
    Entry {
        name: "spt",
        summary: "the shortest job first",
        keys: &[],
        build: |_| Ok(Kind::Held(Held::Spt)),
    },
    Entry {
        name: "delayed-spt",
        summary: "the shortest job first, each held until time alpha·p",
        keys: &[("alpha", "1, or any number from 0")],
        build: |keys| {
            let alpha = Factor::new(keys.not_negative("alpha")?.unwrap_or(Rational::ONE));
            Ok(Kind::Held(Held::DelayedSpt { alpha }))
        },
    },
    Entry {
        name: "shifted-spt",
        summary: "the shortest job first, with holds that allow for the setup",
        keys: &[],
        build: |_| Ok(Kind::Held(Held::ShiftedSpt)),
    },
    Entry {
        name: "om",
        summary: "jobs in the order that SRPT without setups completes them",
        keys: &[],
        build: |_| Ok(Kind::OneMachine { modified: false }),
    },
    Entry {
        name: "mom",
        summary: "as om, but the least size plus setup goes first",
        keys: &[],
        build: |_| Ok(Kind::OneMachine { modified: true }),
    },
    Entry {
        name: "doubling",
        summary: "at each time tau·2^i, a largest set of jobs that ends by the next",
        keys: &[("base", "2, or any number from 1.01 to 1000")],
        build: |keys| Doubling::from_keys(keys).map(Kind::Doubling),
    },
];

/// A policy with its keys read.
#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    /// `exhaustive`, `gated` or `limited`.
    Polling(Polling),
    /// `fcfs`, `spt`, `delayed-spt` or `shifted-spt`.
    Held(Held),
    /// `om`, or `mom` if modified.
    OneMachine {
        /// Whether it is `mom`.
        modified: bool,
    },
    /// `doubling`.
    Doubling(Doubling),
    /// A formula policy.
    Formula(Box<Formula>),
}

impl Kind {
    pub(super) fn server<T: Time>(&self) -> AnyServer<'_, T> {
        match self {
            Self::Polling(policy) => AnyServer::Polling(PollingServer::new(policy)),
            Self::Held(rule) => AnyServer::Held(HeldServer::new(rule)),
            Self::OneMachine { modified } => {
                AnyServer::OneMachine(OneMachineServer::new(*modified))
            }
            Self::Doubling(policy) => AnyServer::Doubling(DoublingServer::new(policy)),
            Self::Formula(policy) => AnyServer::Formula(FormulaServer::new(policy)),
        }
    }

    pub(super) fn reads_bounds(&self) -> bool {
        match self {
            Self::Polling(policy) => policy.linger,
            Self::Held(rule) => *rule == Held::ShiftedSpt,
            Self::OneMachine { .. } | Self::Doubling(_) => false,
            Self::Formula(policy) => policy.reads_bounds(),
        }
    }

    pub(super) fn tick_parts(&self, setting: &Setting<i64>) -> Option<i64> {
        match self {
            Self::Held(rule) => rule.tick_parts(setting),
            Self::Doubling(policy) => policy.tick_parts(setting),
            Self::Formula(policy) => policy.tick_parts(setting),
            Self::Polling(_) | Self::OneMachine { .. } => Some(1),
        }
    }
}

/// Declares a server that is any one of the built-in ones, without a virtual call.
macro_rules! any_server {
    ($($variant:ident($server:ty)),* $(,)?) => {
        #[expect(clippy::large_enum_variant, reason = "a simulation has one server, and keeps it")]
        pub(super) enum AnyServer<'a, T: Time> {
            $($variant($server)),*
        }

        impl<T: Time> Server<T> for AnyServer<'_, T> {
            #[inline]
            fn start(&mut self, setting: &Setting<T>) -> Result<(), Error> {
                match self { $(Self::$variant(server) => server.start(setting)),* }
            }
            #[inline]
            fn arrive(&mut self, setting: &Setting<T>, id: usize, batch: &Batch<T>) -> Result<(), Error> {
                match self { $(Self::$variant(server) => server.arrive(setting, id, batch)),* }
            }
            #[inline]
            fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
                match self { $(Self::$variant(server) => server.decide(view)),* }
            }
            #[inline]
            fn play(&mut self, engine: &mut Engine<T>, setting: &Setting<T>, world: &mut impl World<T>) -> Result<T::Cost, Error> {
                match self { $(Self::$variant(server) => server.play(engine, setting, world)),* }
            }
            fn lookups(&mut self, view: &View<T>) -> u64 {
                match self { $(Self::$variant(server) => server.lookups(view)),* }
            }
            fn route(&self) -> &[usize] {
                match self { $(Self::$variant(server) => server.route()),* }
            }
        }
    };
}

any_server! {
    Polling(PollingServer<'a, T>),
    Held(HeldServer<'a, T>),
    OneMachine(OneMachineServer<T>),
    Doubling(DoublingServer<'a, T>),
    Formula(FormulaServer<'a, T>),
}
