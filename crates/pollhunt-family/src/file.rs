//! The JSON of a family.

use std::borrow::Cow;
use std::collections::BTreeMap;

use pollhunt_sim::internal::{
    BaselineFile, ByKeys, Count, by_keys, check_format, deserialize_count, each_by_keys,
    json_cause, json_text, pretty,
};
use pollhunt_sim::{
    Benchmark, Bound, Error, Formulas, NamedFormulas, Objective, Policy, PolicySpec, Scope, Setups,
};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

use crate::algebra::Parameter;
use crate::family::{Claims, Construction, Domain, Entry, Family, Group, check_n, order_of};
use crate::formula::Formula;
use crate::order::{Order, Round, Sorting, Step};

/// Format 2 has no weights, flow time or setups by queue, and format 1 no `offline_plus`, repeated steps,
/// `theta` or `gamma` either. A family is written in the lowest that it can be.
const FORMAT: u32 = 3;
const KIND: &str = "family";
/// The most entries, those in blocks included, and the most steps of an offline order.
const MOST_ENTRIES: usize = 10_000;
const MOST_CHECKED: usize = 100;

/// Instances whose numbers are formulas in n.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a family")]
#[schemars(rename = "Family")]
pub struct FamilyFile {
    /// The version of the file format.
    #[schemars(range(min = 1, max = FORMAT))]
    format: u32,
    /// What tells a family from other files.
    #[schemars(extend("const" = KIND))]
    kind: String,
    /// The policy, as `name[:key=value,…]`.
    policy: String,
    /// The policy's formulas, or that it is the user's own code.
    #[serde(skip_serializing_if = "Option::is_none")]
    definition: Option<Formulas>,
    /// What the policy's cost is divided by, unless there is a `rival`. Default: opt.
    #[serde(skip_serializing_if = "Option::is_none")]
    benchmark: Option<Benchmark>,
    /// The policy whose cost the policy's is divided by, in place of a benchmark.
    #[serde(skip_serializing_if = "Option::is_none")]
    rival: Option<String>,
    /// The rival's formulas, or that it is the user's own code.
    #[serde(skip_serializing_if = "Option::is_none")]
    rival_definition: Option<Formulas>,
    /// What a schedule costs. Default: completion.
    #[serde(default, skip_serializing_if = "Objective::is_default")]
    objective: Objective,
    /// The class that every member lies in.
    #[serde(deserialize_with = "by_keys")]
    class: Scope,
    /// The time it takes to set up for a queue, or a list with that of each queue.
    setup: Setups<Text>,
    /// The least size that the policy is told to expect. Default: the smallest size.
    #[serde(skip_serializing_if = "Option::is_none")]
    p_min: Option<Text>,
    /// The greatest size that the policy is told to expect. Default: the largest size.
    #[serde(skip_serializing_if = "Option::is_none")]
    p_max: Option<Text>,
    /// Entries and blocks, in the order that breaks ties between equal releases.
    #[serde(deserialize_with = "each_by_keys")]
    jobs: Vec<Item>,
    /// The offline schedule. Entries are numbered from 0, and those left over follow in file order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    offline_order: Vec<RoundFile>,
    /// The file speaks only of the n that are at least this. Default: 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<Whole>,
    /// The file speaks only of the n that are multiples of this. Default: 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    multiple_of: Option<Whole>,
    /// The policy's cost.
    #[serde(skip_serializing_if = "Option::is_none")]
    online: Option<Text>,
    /// The cost of the offline order, of `srpt` or of the rival.
    #[serde(skip_serializing_if = "Option::is_none")]
    offline: Option<Text>,
    /// A term such as `O(n^1.5)`. With it, `offline` is the cost of `srpt`, by weight, without the giants, and
    /// some schedule costs at most that plus this.
    #[serde(skip_serializing_if = "Option::is_none")]
    offline_plus: Option<String>,
    /// What `online` over `offline` tends to as n grows.
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<Bound>,
    /// The n whose members a checker simulates, beside the proof.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    checked_at: Vec<Whole>,
}

/// An entry, with `queue`, `release` and `processing`, or a block, with `repeat` and `jobs`.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an entry or a block")]
#[schemars(extend("oneOf" = [
    {"required": ["queue", "release", "processing"]},
    {"required": ["repeat", "jobs"]},
]))]
struct Item {
    /// The queue that the jobs join, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    queue: Option<Whole>,
    /// When they arrive.
    #[serde(skip_serializing_if = "Option::is_none")]
    release: Option<Text>,
    /// The size of each.
    #[serde(skip_serializing_if = "Option::is_none")]
    processing: Option<Text>,
    /// The weight of each. Default: 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    weight: Option<Text>,
    /// How many there are, which may be none. Default: 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<Text>,
    /// How often the block is written out, for i = 0, 1, …
    #[serde(skip_serializing_if = "Option::is_none")]
    repeat: Option<Text>,
    /// The block's entries.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "block")]
    jobs: Option<Vec<Item>>,
}

fn block<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Vec<Item>>, D::Error> {
    let entries = Option::<Vec<ByKeys<Item>>>::deserialize(deserializer)?;
    Ok(entries.map(|entries| entries.into_iter().map(|ByKeys(entry)| entry).collect()))
}

/// A step, or steps that are repeated.
#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum RoundFile {
    Once(StepFile),
    Repeated(RepeatedSteps),
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct RepeatedSteps {
    /// How often the steps are served.
    repeat: Text,
    /// At least one.
    steps: Vec<StepFile>,
}

/// The number of one entry, or several that are served together.
#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum StepFile {
    Entry(Whole),
    Full(FullStep),
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct FullStep {
    /// The numbers of the entries.
    entries: Vec<Whole>,
    /// What their batches are sorted by.
    #[serde(default)]
    by: Sorting,
    /// At most this many jobs are served in this step.
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<Text>,
}

fn without_position<E: serde::de::Error>(error: serde_json::Error) -> E {
    E::custom(format!(
        "offline_order: {}",
        json_cause(&error).trim_start_matches("offline_order: ")
    ))
}

impl<'de> Deserialize<'de> for StepFile {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        let step = match raw.get().starts_with('{') {
            true => serde_json::from_str(raw.get()).map(Self::Full),
            false => serde_json::from_str(raw.get()).map(Self::Entry),
        };
        step.map_err(without_position)
    }
}

impl<'de> Deserialize<'de> for RoundFile {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        let keys = serde_json::from_str::<BTreeMap<String, IgnoredAny>>(raw.get());
        let round = match keys
            .is_ok_and(|keys| keys.contains_key("repeat") || keys.contains_key("steps"))
        {
            true => serde_json::from_str(raw.get()).map(Self::Repeated),
            false => serde_json::from_str(raw.get()).map(Self::Once),
        };
        round.map_err(without_position)
    }
}

/// A formula as a string, or a JSON number.
#[derive(Serialize)]
struct Text(String);

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        json_text(deserializer).map(Self)
    }
}

impl JsonSchema for Text {
    fn schema_name() -> Cow<'static, str> {
        "Formula".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "A formula in n, theta, gamma and omega, and within a block in i, or a number.",
            "type": ["string", "number"],
        })
    }
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[schemars(inline, with = "Count")]
struct Whole(#[serde(deserialize_with = "deserialize_count")] u64);

/// The class whose bounds a formula may read, and whether it may read `i`.
type Context<'a> = (&'a Scope, bool);

impl Text {
    fn of(formula: &Formula) -> Self {
        Self(formula.to_string())
    }

    fn read(&self, key: &str, (class, is_in_block): Context) -> Result<Formula, Error> {
        Formula::within(&self.0, is_in_block, Some(class)).map_err(|error| error.at(key))
    }
}

fn optional(text: &Option<Text>, key: &str, context: Context) -> Result<Option<Formula>, Error> {
    text.as_ref().map(|text| text.read(key, context)).transpose()
}

fn invalid<T>(cause: impl Into<String>) -> Result<T, Error> {
    Err(Error::Invalid(cause.into()))
}

fn at_most(key: &str, length: usize, limit: usize, what: &str) -> Result<(), Error> {
    match length > limit {
        true => Err(Error::Limit(format!("{key}: past the limit of {limit} {what}"))),
        false => Ok(()),
    }
}

impl Item {
    fn of(entry: &Entry) -> Self {
        Self {
            queue: Some(Whole(entry.queue as u64)),
            release: Some(Text::of(&entry.release)),
            processing: Some(Text::of(&entry.processing)),
            weight: entry.weight.as_ref().map(Text::of),
            count: entry.count.as_ref().map(Text::of),
            ..Self::default()
        }
    }

    fn group(&self, place: &str, class: &Scope) -> Result<Group, Error> {
        let is_entry = self.queue.is_some()
            || [&self.release, &self.processing, &self.weight, &self.count]
                .iter()
                .any(|key| key.is_some());
        match (&self.repeat, &self.jobs) {
            (None, None) => {
                Ok(Group { repeat: None, entries: vec![self.entry(place, (class, false))?] })
            }
            (Some(repeat), Some(jobs)) if !is_entry && !jobs.is_empty() => {
                let entry = |(index, item): (usize, &Self)| {
                    item.entry(&format!("{place}.jobs[{index}]"), (class, true))
                };
                Ok(Group {
                    repeat: Some(repeat.read(&format!("{place}.repeat"), (class, false))?),
                    entries: jobs.iter().enumerate().map(entry).collect::<Result<_, _>>()?,
                })
            }
            _ => invalid(format!(
                "{place}: a block has `repeat`, a list `jobs` that is not empty, and no other key"
            )),
        }
    }

    fn entry(&self, place: &str, context: Context) -> Result<Entry, Error> {
        let queues = context.0.queues;
        if self.repeat.is_some() || self.jobs.is_some() {
            return invalid(format!("{place}: blocks do not nest"));
        }
        let missing = |key: &str| Error::Invalid(format!("{place}: `{key}` is missing"));
        let read = |text, key: &str| optional(text, &format!("{place}.{key}"), context);
        let Whole(queue) = self.queue.ok_or_else(|| missing("queue"))?;
        if !(1..=queues as u64).contains(&queue) {
            return invalid(format!("{place}: queue {queue} is outside 1..{queues}"));
        }
        Ok(Entry {
            queue: queue as usize,
            release: read(&self.release, "release")?.ok_or_else(|| missing("release"))?,
            processing: read(&self.processing, "processing")?
                .ok_or_else(|| missing("processing"))?,
            weight: read(&self.weight, "weight")?,
            count: read(&self.count, "count")?,
        })
    }
}

impl StepFile {
    fn of(Step { entries, by, count }: &Step) -> Self {
        let entries: Vec<_> = entries.iter().map(|entry| Whole(*entry as u64)).collect();
        match (&entries[..], by, count) {
            ([entry], Sorting::Release, None) => Self::Entry(*entry),
            _ => Self::Full(FullStep { entries, by: *by, count: count.as_ref().map(Text::of) }),
        }
    }

    fn step(&self, entry_count: usize, class: &Scope) -> Result<Step, Error> {
        let (entries, by, count) = match self {
            Self::Entry(entry) => (std::slice::from_ref(entry), Sorting::Release, None),
            Self::Full(step) => {
                (&step.entries[..], step.by, optional(&step.count, "count", (class, false))?)
            }
        };
        let mut entries: Vec<u64> = entries.iter().map(|entry| entry.0).collect();
        entries.sort_unstable();
        entries.dedup();
        if let Some(entry) = entries.last().filter(|entry| **entry >= entry_count as u64) {
            return invalid(format!(
                "there is no entry {entry}; they are 0 to {}",
                entry_count - 1
            ));
        }
        Ok(Step { entries: entries.into_iter().map(|entry| entry as usize).collect(), by, count })
    }
}

impl RoundFile {
    fn of(Round { repeat, steps }: &Round) -> Self {
        match repeat {
            None => Self::Once(StepFile::of(&steps[0])),
            Some(repeat) => Self::Repeated(RepeatedSteps {
                repeat: Text::of(repeat),
                steps: steps.iter().map(StepFile::of).collect(),
            }),
        }
    }

    fn steps(&self) -> &[StepFile] {
        match self {
            Self::Once(step) => std::slice::from_ref(step),
            Self::Repeated(repeated) => &repeated.steps,
        }
    }

    fn round(&self, entry_count: usize, class: &Scope) -> Result<Round, Error> {
        let repeat = match self {
            Self::Once(_) => None,
            Self::Repeated(repeated) if repeated.steps.is_empty() => {
                return invalid("steps: the list is empty");
            }
            Self::Repeated(repeated) => Some(repeated.repeat.read("repeat", (class, false))?),
        };
        let steps = self.steps().iter().map(|step| step.step(entry_count, class));
        Ok(Round { repeat, steps: steps.collect::<Result<_, _>>()? })
    }
}

impl FamilyFile {
    fn construction(&self) -> Result<Construction, Error> {
        let entries = |item: &Item| item.jobs.as_ref().map_or(1, Vec::len);
        at_most("jobs", self.jobs.iter().map(entries).sum(), MOST_ENTRIES, "entries")?;
        if self.jobs.is_empty() {
            return invalid("jobs: the list is empty");
        }
        let group =
            |(index, item): (usize, &Item)| item.group(&format!("jobs[{index}]"), &self.class);
        self.setup.check_length(self.class.queues)?;
        Ok(Construction {
            setup: self.setup.try_map(|setup, place| setup.read(place, (&self.class, false)))?,
            p_min: optional(&self.p_min, "p_min", (&self.class, false))?,
            p_max: optional(&self.p_max, "p_max", (&self.class, false))?,
            groups: self.jobs.iter().enumerate().map(group).collect::<Result<_, _>>()?,
        })
    }

    fn order(&self, entry_count: usize) -> Result<Order, Error> {
        let named =
            |step: &StepFile| if let StepFile::Full(step) = step { step.entries.len() } else { 1 };
        let steps = self.offline_order.iter().flat_map(RoundFile::steps);
        at_most(
            "offline_order",
            steps.map(|step| named(step).max(1)).sum(),
            2 * MOST_ENTRIES,
            "entries",
        )?;
        let round = |(index, round): (usize, &RoundFile)| {
            round
                .round(entry_count, &self.class)
                .map_err(|error| error.at(format!("offline_order[{index}]")))
        };
        Ok(Order {
            rounds: self.offline_order.iter().enumerate().map(round).collect::<Result<_, _>>()?,
        })
    }

    fn claims(&self, follows_order: bool) -> Result<Claims, Error> {
        at_most("checked_at", self.checked_at.len(), MOST_CHECKED, "values")?;
        let closed_form = |text, key: &str| {
            let formula = optional(text, key, (&self.class, false))?;
            match formula.as_ref().map(|formula| formula.function(None)) {
                Some(Err(why)) => invalid(format!("{key}: {why}")),
                _ => Ok(formula),
            }
        };
        let checked =
            |n: &Whole| check_n(n.0).map_err(|error| error.at(format!("checked_at: {}", n.0)));
        let has_lemma = follows_order && self.objective.is_default();
        let exponent = |term: &String| {
            let exponent = term.strip_prefix("O(n^").and_then(|rest| rest.strip_suffix(')'));
            match exponent.and_then(|exponent| exponent.parse().ok()) {
                Some(exponent) if self.offline.is_some() && has_lemma => Ok(exponent),
                Some(_) => invalid(
                    "offline_plus: it needs `offline`, the benchmark opt and the objective completion",
                ),
                None => invalid("offline_plus: write it as in O(n^1.5)"),
            }
        };
        Ok(Claims {
            excess: self.offline_plus.as_ref().map(exponent).transpose()?,
            online: closed_form(&self.online, "online")?,
            offline: closed_form(&self.offline, "offline")?,
            limit: self.limit.clone(),
            checked_at: self.checked_at.iter().map(checked).collect::<Result<_, _>>()?,
        })
    }
}

impl Family {
    /// Reads a family and checks its form. [`CheckedFamily`](crate::CheckedFamily) checks what it
    /// states.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Self::from_json_with(text, &NamedFormulas::new())
    }

    /// As [`Self::from_json`]. A policy or rival that the file does not define may be among `known`.
    pub fn from_json_with(text: &str, known: &NamedFormulas) -> Result<Self, Error> {
        #[derive(Deserialize)]
        #[serde(expecting = "a family")]
        struct Version {
            format: u32,
        }
        let Version { format } = serde_json::from_str(text)?;
        check_format(format, FORMAT)?;
        let mut file: FamilyFile = serde_json::from_str(text)?;
        if file.kind != KIND {
            return invalid(format!("kind: a family has the kind `{KIND}`"));
        }
        file.class.objective = file.objective;
        file.class.validate().map_err(|error| error.at("class"))?;
        let named = |text: &str| known.get(PolicySpec::family_in(text)).cloned();
        let definition = file.definition.take().or_else(|| named(&file.policy));
        let policy = PolicySpec::defined_as(&file.policy, definition);
        let policy = policy.map_err(|error| error.at("policy"))?;
        let rival = file.rival.take();
        let rival_definition = file.rival_definition.take().or_else(|| named(rival.as_deref()?));
        let baseline =
            BaselineFile { benchmark: file.benchmark, rival, rival_definition }.read()?;
        baseline.check_scope(&file.class).and_then(|()| policy.check_scope(&file.class))?;
        let construction = file.construction()?;
        let whole = |value: Option<Whole>, key: &str| {
            value.map_or(Ok(1), |value| check_n(value.0).map_err(|error| error.at(key)))
        };
        Ok(Self {
            order: file.order(construction.entries().count())?,
            domain: Domain {
                from: whole(file.from, "from")?,
                step: whole(file.multiple_of, "multiple_of")?,
            },
            claims: file.claims(baseline.benchmark() == Some(Benchmark::Opt))?,
            policy,
            baseline,
            class: file.class,
            construction,
        })
    }

    /// Whether it has nothing of weights, flow time or setups by queue.
    #[doc(hidden)]
    pub fn is_plain(&self) -> bool {
        self.class.departures().is_empty()
            && self.construction.setup.equal().is_some()
            && self.construction.entries().all(|(_, entry)| entry.weight.is_none())
            && !self.policies().any(PolicySpec::needs_weighted_format)
            && !self.reads(Parameter::Omega)
    }

    /// The lowest version of the file that can hold it.
    fn format(&self) -> u32 {
        let has_rounds = self.order.rounds.iter().any(|round| round.repeat.is_some());
        let reads_bounds = Parameter::ALL.into_iter().any(|name| self.reads(name));
        if self.is_plain() {
            1 + u32::from(self.claims.excess.is_some() || has_rounds || reads_bounds)
        } else {
            FORMAT
        }
    }

    /// The file's text.
    pub fn to_json(&self) -> String {
        let Self { construction, domain, claims, .. } = self;
        let text = |formula: &Option<Formula>| formula.as_ref().map(Text::of);
        let item = |group: &Group| match &group.repeat {
            None => Item::of(&group.entries[0]),
            repeat => {
                let jobs = Some(group.entries.iter().map(Item::of).collect());
                Item { repeat: text(repeat), jobs, ..Item::default() }
            }
        };
        let BaselineFile { benchmark, rival, rival_definition } = BaselineFile::of(&self.baseline);
        pretty(&FamilyFile {
            format: self.format(),
            kind: KIND.to_owned(),
            policy: self.policy.to_string(),
            definition: self.policy.formulas(),
            benchmark,
            rival,
            rival_definition,
            objective: self.class.objective,
            class: self.class.clone(),
            setup: construction.setup.map(Text::of),
            p_min: text(&construction.p_min),
            p_max: text(&construction.p_max),
            jobs: construction.groups.iter().map(item).collect(),
            offline_order: self.order.rounds.iter().map(RoundFile::of).collect(),
            from: (domain.from > domain.step).then_some(Whole(domain.from)),
            multiple_of: (domain.step > 1).then_some(Whole(domain.step)),
            online: text(&claims.online),
            offline: text(&claims.offline),
            offline_plus: claims.excess.as_ref().map(order_of),
            limit: claims.limit.clone(),
            checked_at: claims.checked_at.iter().copied().map(Whole).collect(),
        })
    }
}
