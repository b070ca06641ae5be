//! The keys of a config, each defined once. An entry of [`KEYS`] drives the key's parsing, its
//! flag, its place in the schema and in `init`, the saved config, and what may change on a resume.

use anyhow::Result;
use pollhunt_sim::{Benchmark, Bound, NamedFormulas, Objective, PolicySpec, Rational, Weights};
use schemars::{Schema, SchemaGenerator};

use super::values::{
    LengthOfTime, axis, parsed, positive, set, texts, whole, whole_schema, without_repeats,
};
use crate::grid::WIDER_KEYS;
use crate::{Experiment, duration};

pub const PROBLEM: &str = "problem";
pub const SEARCH: &str = "search";
pub const POLICIES: &str = "policies";

/// What a key does, which decides whether runs that differ in it belong together.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// An axis of the grid, under `[problem]`. It takes a list, which may grow on a resume.
    Axis,
    /// It ends a search, and may grow on a resume.
    Budget,
    /// It shapes the question. Runs that differ in it can be neither resumed nor merged.
    Setting,
    /// It shapes only the path of a search. Runs that differ in it can be merged.
    Path,
    /// It shapes no result.
    Upkeep,
}

/// A key of a config, which is also a flag.
pub struct Key {
    /// Its name in a config. The flag has `-` for `_`.
    pub name: &'static str,
    pub(super) role: Role,
    /// What the flag's help calls its value.
    pub value_name: &'static str,
    /// What it means, without a full stop.
    pub help: &'static str,
    /// The value that `init` writes. One that starts with `#` is commented out. A key that
    /// excludes another has none, and is only described.
    pub(super) example: &'static str,
    pub(super) schema: fn(&mut SchemaGenerator) -> Schema,
    /// Stores the values given: at least one, and several only for an axis.
    pub(super) read: fn(&mut Experiment, &[String]) -> Result<()>,
    /// Texts that `read` reads back, or none if the key is not set.
    pub(super) show: fn(&Experiment) -> Vec<String>,
}

/// Every key.
pub const KEYS: &[Key] = &[
    Key {
        name: "policy",
        role: Role::Axis,
        value_name: "P",
        help: "The policy whose worst case is sought, as name[:key=value,…]; see `pollhunt policies`",
        example: r#"["exhaustive", "gated:order=spt"]"#,
        schema: SchemaGenerator::subschema_for::<String>,
        read: |experiment, texts| {
            set(&mut experiment.policies, policies(texts, &experiment.formulas)?)
        },
        show: |experiment| texts(&experiment.policies),
    },
    Key {
        name: "queues",
        role: Role::Axis,
        value_name: "K",
        help: "The number of queues",
        example: "2",
        schema: whole_schema,
        read: |experiment, texts| {
            set(&mut experiment.queues, axis(texts, whole, |class, queues| class.queues = queues)?)
        },
        show: |experiment| texts(&experiment.queues),
    },
    Key {
        name: "gamma",
        role: Role::Axis,
        value_name: "G",
        help: "The most that the largest job size may be, as a multiple of the smallest",
        example: "2",
        schema: SchemaGenerator::subschema_for::<Bound>,
        read: |experiment, texts| {
            set(&mut experiment.gammas, axis(texts, parsed, |class, gamma| class.gamma = gamma)?)
        },
        show: |experiment| texts(&experiment.gammas),
    },
    Key {
        name: "theta",
        role: Role::Axis,
        value_name: "T",
        help: "The most that a setup time may be, as a multiple of the smallest job size",
        example: r#"[1, "inf"]"#,
        schema: SchemaGenerator::subschema_for::<Bound>,
        read: |experiment, texts| {
            set(&mut experiment.thetas, axis(texts, parsed, |class, theta| class.theta = theta)?)
        },
        show: |experiment| texts(&experiment.thetas),
    },
    Key {
        name: "omega",
        role: Role::Axis,
        value_name: "W",
        help: "The most that the largest weight may be, as a multiple of the smallest",
        example: "#4",
        schema: SchemaGenerator::subschema_for::<Bound>,
        read: |experiment, texts| {
            set(&mut experiment.omegas, axis(texts, parsed, |class, omega| class.omega = omega)?)
        },
        show: |experiment| texts(&experiment.omegas),
    },
    Key {
        name: "weights",
        role: Role::Axis,
        value_name: "BY",
        help: "What has a weight of its own: each job, or each queue",
        example: r#"#"queue""#,
        schema: SchemaGenerator::subschema_for::<Weights>,
        read: |experiment, texts| set(&mut experiment.weights, axis(texts, parsed, |_, _| {})?),
        show: |experiment| texts(&experiment.weights),
    },
    Key {
        name: "sigma",
        role: Role::Axis,
        value_name: "S",
        help: "The most that one queue's setup time may be, as a multiple of another's",
        example: "#2",
        schema: SchemaGenerator::subschema_for::<Bound>,
        read: |experiment, texts| {
            set(&mut experiment.sigmas, axis(texts, parsed, |class, sigma| class.sigma = sigma)?)
        },
        show: |experiment| texts(&experiment.sigmas),
    },
    Key {
        name: "objective",
        role: Role::Axis,
        value_name: "O",
        help: "The cost: completion, the weighted sum of completion times, or flow, that of the times since release",
        example: r#"#"flow""#,
        schema: SchemaGenerator::subschema_for::<Objective>,
        read: |experiment, texts| set(&mut experiment.objectives, axis(texts, parsed, |_, _| {})?),
        show: |experiment| texts(&experiment.objectives),
    },
    Key {
        name: "benchmark",
        role: Role::Axis,
        value_name: "B",
        help: "What to compare with: opt, the offline optimum, or srpt, preemptive and with no setups",
        example: r#"#"opt""#,
        schema: SchemaGenerator::subschema_for::<Benchmark>,
        read: |experiment, texts| set(&mut experiment.benchmarks, axis(texts, parsed, |_, _| {})?),
        show: |experiment| texts(&experiment.benchmarks),
    },
    Key {
        name: "rival",
        role: Role::Axis,
        value_name: "P",
        help: "A policy whose cost on the same instance takes the place of the benchmark",
        example: "",
        schema: SchemaGenerator::subschema_for::<String>,
        read: |experiment, texts| {
            experiment.benchmarks.clear();
            set(&mut experiment.rivals, policies(texts, &experiment.formulas)?)
        },
        show: |experiment| texts(&experiment.rivals),
    },
    Key {
        name: "time",
        role: Role::Budget,
        value_name: "TIME",
        help: "How long to search, such as 90, 30s, 10m or 12h",
        example: r#""2s""#,
        schema: SchemaGenerator::subschema_for::<LengthOfTime>,
        read: |experiment, texts| {
            set(&mut experiment.budget.time, Some(positive(duration::parse(&texts[0])?)?))
        },
        show: |experiment| texts(experiment.budget.time.map(duration::format)),
    },
    Key {
        name: "evaluations",
        role: Role::Budget,
        value_name: "N",
        help: "How many instances to try; with a time too, the search ends at whichever is reached first",
        example: "#50_000_000",
        schema: whole_schema,
        read: |experiment, texts| {
            set(&mut experiment.budget.evaluations, Some(positive(whole(&texts[0])?)?))
        },
        show: |experiment| texts(experiment.budget.evaluations),
    },
    Key {
        name: "max_batches",
        role: Role::Setting,
        value_name: "N",
        help: "The most batches (groups of identical jobs) in an instance; if unset, up to 20,000",
        example: "#6",
        schema: whole_schema,
        read: |experiment, texts| set(&mut experiment.options.max_batches, whole(&texts[0])?),
        show: |experiment| texts(experiment.options.batch_limit()),
    },
    Key {
        name: "max_count",
        role: Role::Setting,
        value_name: "N",
        help: "The most jobs in one batch",
        example: "1000",
        schema: whole_schema,
        read: |experiment, texts| set(&mut experiment.options.max_count, whole(&texts[0])?),
        show: |experiment| texts([&experiment.options.max_count]),
    },
    Key {
        name: "max_scale",
        role: Role::Setting,
        value_name: "X",
        help: "If a bound of the class is inf: the largest multiple of the smallest positive value to try",
        example: "#1e7",
        schema: SchemaGenerator::subschema_for::<Rational>,
        read: |experiment, texts| set(&mut experiment.options.max_scale, texts[0].parse()?),
        show: |experiment| texts([&experiment.options.max_scale]),
    },
    Key {
        name: "seed",
        role: Role::Path,
        value_name: "N",
        help: "The seed of every random choice",
        example: "1",
        schema: whole_schema,
        read: |experiment, texts| set(&mut experiment.options.seed, whole(&texts[0])?),
        show: |experiment| texts([&experiment.options.seed]),
    },
    Key {
        name: "islands",
        role: Role::Path,
        value_name: "N",
        help: "How many local searches run side by side, and so the most threads that one cell can use",
        example: "#64",
        schema: whole_schema,
        read: |experiment, texts| set(&mut experiment.options.islands, whole(&texts[0])?),
        show: |experiment| texts([&experiment.options.islands]),
    },
    Key {
        name: "simplify",
        role: Role::Setting,
        value_name: "X",
        help: "Prefer a simpler instance if its ratio is lower by at most this fraction",
        example: "#1e-4",
        schema: SchemaGenerator::subschema_for::<Rational>,
        read: |experiment, texts| set(&mut experiment.options.simplify, texts[0].parse()?),
        show: |experiment| texts([&experiment.options.simplify]),
    },
    Key {
        name: "checkpoint_every",
        role: Role::Upkeep,
        value_name: "TIME",
        help: "How often the search saves its state, so that it can be resumed",
        example: r#"#"60s""#,
        schema: SchemaGenerator::subschema_for::<LengthOfTime>,
        read: |experiment, texts| {
            set(&mut experiment.checkpoint_every, duration::parse(&texts[0])?)
        },
        show: |experiment| vec![duration::format(experiment.checkpoint_every)],
    },
];

fn policies(texts: &[String], formulas: &NamedFormulas) -> Result<Vec<PolicySpec>> {
    let policies = texts.iter().map(|text| PolicySpec::parse_with(text, formulas));
    Ok(without_repeats(policies.collect::<Result<_, _>>()?, PolicySpec::canonical))
}

impl Key {
    /// Whether its values are policies, which may have commas in them.
    pub fn names_policies(&self) -> bool {
        Experiment::defaults().policies_of(self.name).is_some()
    }

    pub(super) fn is_required(&self) -> bool {
        matches!(self.name, "policy" | "queues")
    }

    /// Whether it takes a list, which makes a grid.
    pub fn is_axis(&self) -> bool {
        self.role == Role::Axis
    }

    /// Its value where it is not given, if it has one.
    pub fn default_value(&self) -> Option<String> {
        (self.show)(&Experiment::defaults()).pop()
    }

    /// Its flag, without the leading dashes.
    pub fn flag(&self) -> String {
        self.name.replace('_', "-")
    }

    /// Whether `experiment` has it at a default that files leave out, so that earlier releases read them.
    pub(crate) fn is_left_out(&self, experiment: &Experiment) -> bool {
        WIDER_KEYS.contains(&self.name)
            && (self.show)(experiment) == (self.show)(&Experiment::defaults())
    }

    pub(super) fn table(&self) -> &'static str {
        if self.is_axis() { PROBLEM } else { SEARCH }
    }
}

pub(super) fn in_table(table: &str) -> impl Iterator<Item = &'static Key> {
    KEYS.iter().filter(move |key| key.table() == table)
}

pub(super) fn with_roles(roles: &[Role]) -> impl Iterator<Item = &'static Key> {
    KEYS.iter().filter(move |key| roles.contains(&key.role))
}
