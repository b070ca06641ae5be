//! What `simulate` found, as JSON and as text.

use std::fmt::Display;

use pollhunt_logs::Unit;
use pollhunt_sim::{Benchmark, Objective, Rational, Run};
use serde::{Serialize, Serializer};

use super::flow::{at_a_glance, three_digits};
use crate::console::wrapped;
use crate::table::{Overflow, Table};

#[derive(Serialize)]
pub struct Output {
    pub jobs: u64,
    pub queues: usize,
    #[serde(skip_serializing_if = "Objective::is_default")]
    pub objective: Objective,
    /// `None` where weights differ.
    pub srpt: Option<Rational>,
    pub results: Vec<Outcome>,
    #[serde(flatten)]
    pub log: Option<LogFacts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<Certified>,
}

#[derive(Serialize)]
pub struct Outcome {
    pub policy: String,
    #[serde(skip)]
    pub label: String,
    /// Whether it is the policy of the certificate.
    #[serde(skip)]
    pub is_certified: bool,
    pub cost: Rational,
    /// `None` where `srpt` costs nothing, or weights differ.
    pub ratio_to_srpt: Option<Rational>,
    pub mean_flow_time: Rational,
    /// Only where weights differ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weighted_mean_flow_time: Option<Rational>,
    #[serde(flatten)]
    pub tail: Option<Tail>,
    pub setups: Rational,
    pub runs: Vec<Run>,
}

/// The long flow times of a log.
#[derive(Serialize)]
pub struct Tail {
    pub p95_flow_time: Rational,
    pub max_flow_time: Rational,
}

#[derive(Serialize)]
pub struct LogFacts {
    #[serde(serialize_with = "unit_by_name")]
    pub unit: Option<Unit>,
    pub load: Option<Rational>,
}

/// A certificate that holds: its own policy's outcome, and its benchmark or rival.
#[derive(Serialize)]
pub struct Certified {
    #[serde(flatten)]
    pub outcome: Outcome,
    pub benchmark: Option<Benchmark>,
    pub rival: Option<String>,
    /// The name of either, as it is safe to show.
    #[serde(skip)]
    pub against: String,
    pub benchmark_cost: Rational,
    /// Whether that cost was proved again to be the least.
    pub optimal: bool,
    pub ratio: Rational,
}

fn unit_by_name<S: Serializer>(unit: &Option<Unit>, serializer: S) -> Result<S::Ok, S::Error> {
    unit.map(Unit::name).serialize(serializer)
}

impl Outcome {
    /// Its ratio to `srpt`, or where weights differ its weighted mean flow time as `time` shows it.
    fn measure(&self, time: impl Fn(&Rational) -> String) -> String {
        match (&self.weighted_mean_flow_time, &self.ratio_to_srpt) {
            (Some(mean), _) => time(mean),
            (None, Some(ratio)) => ratio.decimal_down(4),
            (None, None) => "no ratio".into(),
        }
    }
}

impl Output {
    pub fn text(&self) -> String {
        let counted =
            |count: u64, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let (jobs, queues) = (counted(self.jobs, "job"), counted(self.queues as u64, "queue"));
        let costs = match (self.objective, &self.srpt) {
            (Objective::Completion, Some(srpt)) => format!("srpt costs {srpt}"),
            (Objective::Flow, Some(srpt)) => format!("costs are flow times; srpt costs {srpt}"),
            (objective, None) => format!("costs are weighted {objective} times"),
        };
        let opening = format!("{jobs} in {queues}; {costs}");
        match &self.log {
            Some(facts) => self.text_of_log(&opening, facts),
            None => self.text_of_instance(&opening),
        }
    }

    /// The heading of [`Outcome::measure`].
    fn measure(&self) -> &'static str {
        if self.srpt.is_some() { ">ratio to srpt" } else { ">weighted mean" }
    }

    fn text_of_log(&self, opening: &str, LogFacts { unit, load }: &LogFacts) -> String {
        let headings = ["policy", ">cost", self.measure(), ">mean", ">95th", ">max", ">setups"];
        let mut table = Table::of_names(&headings)
            .overflow("setups", Overflow::Dropped)
            .overflow("cost", Overflow::Below("cost "));
        for outcome @ Outcome { label, cost, mean_flow_time, tail, setups, .. } in &self.results {
            let times = [
                Some(mean_flow_time),
                tail.as_ref().map(|tail| &tail.p95_flow_time),
                tail.as_ref().map(|tail| &tail.max_flow_time),
            ];
            let [mean, p95, max] =
                times.map(|time| time.map(|time| at_a_glance(time, *unit)).unwrap_or_default());
            table.row(&[
                label,
                cost,
                &outcome.measure(|time| at_a_glance(time, *unit)),
                &mean,
                &p95,
                &max,
                setups,
            ]);
        }
        let unit = unit.map_or("The log names no unit of time.".into(), |unit| {
            format!("The unit of costs and of the setup is {}.", unit.name())
        });
        let load =
            load.as_ref().map_or("All jobs arrive at once, so there is no load.".into(), |load| {
                format!("The load is {}.", three_digits(load.to_f64()))
            });
        let key = "mean, 95th (percentile) and max are flow times, from release to completion.";
        format!(
            "{}{}\n{table}\n{}",
            wrapped(opening),
            wrapped(&format!("{unit} {load}")),
            wrapped(key)
        )
    }

    fn text_of_instance(&self, opening: &str) -> String {
        let offline = self
            .certificate
            .as_ref()
            .filter(|certified| certified.benchmark != Some(Benchmark::Srpt));
        let (heading, name) = match offline {
            Some(Certified { rival: Some(_), against, .. }) => {
                ("rival", format!("the rival {against}"))
            }
            Some(Certified { optimal: true, .. }) => ("opt", "opt".to_owned()),
            _ => ("best found", "best found".to_owned()),
        };
        let against = offline.map(|_| format!(">ratio to {heading}"));
        let headings = ["policy", ">cost"].into_iter().chain(against.as_deref());
        let headings: Vec<_> =
            headings.chain([self.measure(), ">mean flow time", ">setups"]).collect();
        let mut table = Table::of_names(&headings)
            .overflow("mean flow time", Overflow::Dropped)
            .overflow("cost", Overflow::Below("cost "))
            .overflow("setups", Overflow::Dropped);
        let own = self.certificate.as_ref().map(|certified| &certified.outcome);
        let unlisted = own.filter(|_| !self.results.iter().any(|outcome| outcome.is_certified));
        for outcome in unlisted.into_iter().chain(&self.results) {
            let Outcome { label, cost, mean_flow_time, setups, .. } = outcome;
            let label = format!("{label}{}", if outcome.is_certified { " *" } else { "" });
            let to_offline =
                offline.map(|offline| (cost / &offline.benchmark_cost).decimal_down(4));
            let (measure, mean) =
                (outcome.measure(|time| time.decimal_down(2)), mean_flow_time.decimal_down(2));
            let mut cells: Vec<&dyn Display> = vec![&label, cost];
            cells.extend(to_offline.as_ref().map(|ratio| ratio as &dyn Display));
            cells.extend([&measure as &dyn Display, &mean, setups]);
            table.row(&cells);
        }
        let offline = offline.map(|offline| format!("; {name} costs {}", offline.benchmark_cost));
        let key = if own.is_some() { "\n* the certificate's own policy\n" } else { "" };
        format!("{}\n{table}{key}", wrapped(&format!("{opening}{}", offline.unwrap_or_default())))
    }
}
