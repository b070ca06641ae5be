//! The names and keys of the polling policies.

use super::server::PollingServer;
use super::{Order, Polling, Routing, Service};
use crate::error::Error;
use crate::limits;
use crate::model::Setting;
use crate::number::Time;
use crate::policy::group::{Entry, Group, Member};
use crate::policy::keys::Keys;

const LIMIT: (&str, &str) = ("limit", "1, or any larger whole number");
const ORDER: (&str, &str) = ("order", "fcfs, spt, lpt");
const ROUTING: (&str, &str) = (
    "routing",
    "cyclic, longest-queue, shortest-job, smallest-max, smallest-mean, least-work, most-work, oldest-job, random",
);
const TABLE: (&str, &str) = ("table", "1-2-…-k, or any cycle that names every queue (cyclic only)");
const SKIP_EMPTY: (&str, &str) = ("skip_empty", "true, false (cyclic only)");
const SEED: (&str, &str) = ("seed", "0, or any whole number (random only)");
const LINGER: (&str, &str) = ("linger", "false, true");

const ORDERS: [(&str, Order); 3] =
    [("fcfs", Order::Fcfs), ("spt", Order::Spt), ("lpt", Order::Lpt)];
const ROUTINGS: [(&str, Routing); 9] = [
    ("cyclic", Routing::Cyclic),
    ("longest-queue", Routing::LongestQueue),
    ("shortest-job", Routing::ShortestJob),
    ("smallest-max", Routing::SmallestMax),
    ("smallest-mean", Routing::SmallestMean),
    ("least-work", Routing::LeastWork),
    ("most-work", Routing::MostWork),
    ("oldest-job", Routing::OldestJob),
    ("random", Routing::Random),
];
const BOOLEANS: [(&str, bool); 2] = [("true", true), ("false", false)];

impl Group for Polling {
    const MEMBERS: &[Member<Self>] = &[
        Member {
            entry: Entry {
                name: "exhaustive",
                summary: "a visit serves the queue until it is empty",
                keys: &[ORDER, ROUTING, TABLE, SKIP_EMPTY, SEED, LINGER],
            },
            build: |keys| Self::from_keys(Service::Exhaustive, keys),
        },
        Member {
            entry: Entry {
                name: "gated",
                summary: "a visit serves the jobs released by its start",
                keys: &[ORDER, ROUTING, TABLE, SKIP_EMPTY, SEED, LINGER],
            },
            build: |keys| Self::from_keys(Service::Gated, keys),
        },
        Member {
            entry: Entry {
                name: "limited",
                summary: "a visit serves at most `limit` jobs",
                keys: &[LIMIT, ORDER, ROUTING, TABLE, SKIP_EMPTY, SEED],
            },
            build: |keys| {
                Self::from_keys(Service::Limited(keys.whole("limit", 1)?.unwrap_or(1)), keys)
            },
        },
    ];

    type Server<'a, T: Time> = PollingServer<'a, T>;

    fn server<T: Time>(&self) -> Self::Server<'_, T> {
        PollingServer::new(self)
    }

    fn reads_bounds(&self) -> bool {
        self.linger
    }

    fn tick_parts(&self, _: &Setting<i64>) -> Option<i64> {
        Some(1)
    }

    /// Checks that the table names each of `queues` queues, and no other.
    fn check_queues(&self, queues: usize) -> Result<(), Error> {
        let Some(table) = &self.table else { return Ok(()) };
        let mut named = vec![false; queues];
        for queue in table {
            let Some(seen) = named.get_mut(queue - 1) else {
                return Err(Error::Invalid(format!("table: queue {queue} is outside 1..{queues}")));
            };
            *seen = true;
        }
        match named.iter().position(|seen| !seen) {
            Some(index) => {
                Err(Error::Invalid(format!("table: it never names queue {}", index + 1)))
            }
            None => Ok(()),
        }
    }
}

impl Polling {
    fn from_keys(service: Service, keys: &Keys) -> Result<Self, Error> {
        let routing = keys.choice("routing", &ROUTINGS)?.unwrap_or(Routing::Cyclic);
        for (key, needed, name) in [
            ("table", Routing::Cyclic, "cyclic"),
            ("skip_empty", Routing::Cyclic, "cyclic"),
            ("seed", Routing::Random, "random"),
        ] {
            if keys.text(key).is_some() && routing != needed {
                return Err(Error::Invalid(format!(
                    "`{key}` has no effect without routing={name}"
                )));
            }
        }
        Ok(Self {
            service,
            routing,
            order: keys.choice("order", &ORDERS)?.unwrap_or(Order::Fcfs),
            table: keys.text("table").map(parse_table).transpose()?,
            skip_empty: keys.choice("skip_empty", &BOOLEANS)?.unwrap_or(true),
            linger: keys.choice("linger", &BOOLEANS)?.unwrap_or(false),
            seed: keys.whole("seed", 0)?.unwrap_or(0),
        })
    }
}

fn parse_table(text: &str) -> Result<Vec<usize>, Error> {
    if text.split('-').count() > limits::TABLE {
        return Err(Error::Limit(format!("table: past the limit of {} entries", limits::TABLE)));
    }
    let entry = |entry: &str| entry.trim().parse().ok().filter(|queue| *queue > 0);
    text.split('-').map(entry).collect::<Option<_>>().ok_or_else(|| {
        Error::Invalid("table: write queue numbers from 1 joined by dashes, as in 1-2-1-3".into())
    })
}
