//! The policies and classes that the tests of the bounds range over.

use pollhunt_sim::internal::CATALOGUE;
use pollhunt_sim::{Batch, Benchmark, Class, PolicySpec, Rational};

pub const BENCHMARKS: [Benchmark; 2] = [Benchmark::Opt, Benchmark::Srpt];

const VARIANTS: [&str; 26] = [
    "exhaustive:order=spt",
    "exhaustive:order=lpt,skip_empty=false",
    "exhaustive:linger=true",
    "exhaustive:table=2-1",
    "exhaustive:table=1-1-2,order=spt",
    "exhaustive:table=1-2-1-3,skip_empty=false",
    "exhaustive:routing=longest-queue,linger=true",
    "exhaustive:routing=shortest-job,order=spt",
    "exhaustive:routing=random,seed=5",
    "gated:order=spt",
    "gated:skip_empty=false,linger=true",
    "gated:table=3-1-2-1-2,linger=true",
    "gated:routing=most-work",
    "gated:routing=oldest-job",
    "limited:limit=3,order=spt",
    "limited:skip_empty=false",
    "limited:table=1-2-1-3",
    "limited:routing=smallest-mean",
    "gated:routing=least-work",
    "exhaustive:routing=smallest-max",
    "penalised:clock=doubling",
    "penalised:rho=2.7",
    "delayed-spt:alpha=0",
    "delayed-spt:alpha=1/4",
    "delayed-spt:alpha=3/4",
    "delayed-spt:alpha=2",
];

/// Every built-in policy, and those of its variants that can run on this many queues.
pub fn policies(queues: usize) -> Vec<PolicySpec> {
    let names = CATALOGUE.iter().map(|entry| entry.name).chain(VARIANTS);
    let policies = names.map(|name| name.parse::<PolicySpec>().unwrap());
    policies.filter(|policy| policy.check_queues(queues).is_ok()).collect()
}

pub fn class(queues: usize, gamma: &str, theta: &str) -> Class {
    Class { queues, gamma: gamma.parse().unwrap(), theta: theta.parse().unwrap() }
}

pub fn batch(
    count: u64,
    queue: usize,
    release: impl Into<Rational>,
    size: impl Into<Rational>,
) -> Batch {
    Batch::new(queue, release.into(), size.into(), count)
}
