//! The keys of a config. Parsing, the JSON Schema and `init` all read this one list.

use std::fmt::Write;

use pollhunt_sim::{Benchmark, Bound, Definitions, Rational};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

pub const PROBLEM: &str = "problem";
pub const SEARCH: &str = "search";
pub const POLICIES: &str = "policies";

pub struct Key {
    pub table: &'static str,
    pub name: &'static str,
    help: &'static str,
    /// The value that `init` writes. One that starts with `#` is commented out.
    example: &'static str,
    schema: fn(&mut SchemaGenerator) -> Schema,
}

const fn key<T: JsonSchema>(
    table: &'static str,
    name: &'static str,
    example: &'static str,
    help: &'static str,
) -> Key {
    Key { table, name, help, example, schema: SchemaGenerator::subschema_for::<T> }
}

/// Seconds, or a text such as "10m".
#[derive(JsonSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only describes the values of two keys")]
enum LengthOfTime {
    Seconds(f64),
    Text(String),
}

pub const KEYS: &[Key] = &[
    key::<String>(
        PROBLEM,
        "policy",
        r#"["exhaustive", "gated:order=spt"]"#,
        "The policies to attack; `pollhunt policies` lists them.",
    ),
    key::<Rational>(PROBLEM, "queues", "2", "The number of queues, k."),
    key::<Bound>(PROBLEM, "gamma", "2", r#"The largest size over the smallest. Default: "inf"."#),
    key::<Bound>(
        PROBLEM,
        "theta",
        r#"[1, "inf"]"#,
        r#"The setup time over the smallest size. Default: "inf"."#,
    ),
    key::<Benchmark>(
        PROBLEM,
        "benchmark",
        r#""opt""#,
        r#"What the policy's cost is divided by: "opt" or "srpt"."#,
    ),
    key::<LengthOfTime>(
        SEARCH,
        "time",
        r#""2s""#,
        r#"The time for each cell: 90, "30s", "10m" or "12h"."#,
    ),
    key::<Rational>(
        SEARCH,
        "evaluations",
        "#50_000_000",
        "The evaluations for each cell. The first budget spent ends it.",
    ),
    key::<Rational>(
        SEARCH,
        "max_batches",
        "#6",
        "The most batches in an instance. Without it the search chooses, up to 20,000.",
    ),
    key::<Rational>(SEARCH, "max_count", "1000", "The most jobs in one batch."),
    key::<Rational>(
        SEARCH,
        "max_scale",
        "#1e7",
        "Under an inf bound: the largest size or setup over the smallest positive size.",
    ),
    key::<Rational>(
        SEARCH,
        "seed",
        "1",
        "The same seed and evaluations give the same certificates.",
    ),
    key::<Rational>(
        SEARCH,
        "islands",
        "#64",
        "Independent walkers, and so the most threads that one cell can use.",
    ),
    key::<Rational>(
        SEARCH,
        "simplify",
        "#1e-4",
        "The share of the ratio that may go for a simpler instance; 0 keeps it all.",
    ),
    key::<LengthOfTime>(
        SEARCH,
        "checkpoint_every",
        r#"#"60s""#,
        "How often the whole state is saved.",
    ),
];

pub fn in_table(table: &str) -> impl Iterator<Item = &'static Key> {
    KEYS.iter().filter(move |key| key.table == table)
}

/// A config that runs as it is, with every key explained.
pub fn commented_example() -> String {
    let mut text = String::from("# Run this with: pollhunt search THIS_FILE --out out\n");
    text += "# Each key is also a flag, and a flag wins. A list under [problem] makes a grid of cells.\n";
    for table in [PROBLEM, SEARCH] {
        let _ = write!(text, "\n[{table}]\n");
        for Key { name, help, example, .. } in in_table(table) {
            let (mark, value) =
                example.strip_prefix('#').map_or(("", *example), |value| ("# ", value));
            let _ = write!(text, "# {help}\n{mark}{name} = {value}\n");
        }
    }
    text + r#"
# A policy of your own. Name it above as "patient" or "patient:alpha=0.4".
# [policies.patient]
# priority = "p + weight * tau * switch"   # the smallest goes first
# hold = "alpha * p"                       # eligible from max(r, hold)
# parameters = { alpha = "1/2", weight = 2 }
"#
}

pub fn schema() -> Schema {
    struct Config;

    impl JsonSchema for Config {
        fn schema_name() -> std::borrow::Cow<'static, str> {
            "Config".into()
        }

        fn json_schema(generator: &mut SchemaGenerator) -> Schema {
            let [problem, search] = [PROBLEM, SEARCH].map(|table| {
                let property = |key: &Key| {
                    let mut forms = vec![(key.schema)(generator)];
                    if table == PROBLEM {
                        forms.push(json_schema!({"type": "array", "minItems": 1, "items": forms[0]}));
                    }
                    (key.name.to_owned(), serde_json::json!({"description": key.help, "anyOf": forms}))
                };
                let properties: serde_json::Map<_, _> = in_table(table).map(property).collect();
                json_schema!({"type": "object", "additionalProperties": false, "properties": properties})
            });
            json_schema!({
                "description": "An experiment, as read from TOML.",
                "type": "object",
                "additionalProperties": false,
                "properties": {PROBLEM: problem, SEARCH: search, POLICIES: generator.subschema_for::<Definitions>()},
            })
        }
    }
    schemars::schema_for!(Config)
}
