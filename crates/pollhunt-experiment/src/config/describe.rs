//! Tells people and editors what a config may hold.

use std::fmt::Write;

use pollhunt_sim::{Definition, Formulas, OwnCode, VisitDefinition};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

use super::keys::{Key, POLICIES, PROBLEM, SEARCH, in_table};

fn description(key: &Key) -> String {
    let default = key.default_value().map(|value| format!(" Default: {value}."));
    format!("{}.{}", key.help, default.unwrap_or_default())
}

/// A config that runs as it is, with every key explained.
pub fn commented_example() -> String {
    let mut text = String::from("# Run this with: pollhunt search THIS_FILE --out out\n");
    text += "# Each key is also a flag, and a flag wins. A list under [problem] makes a grid of cells.\n";
    text += "# A budget is for each cell.\n";
    for table in [PROBLEM, SEARCH] {
        let _ = write!(text, "\n[{table}]\n");
        for key @ Key { name, example, .. } in in_table(table) {
            let help = description(key);
            let (mark, value) =
                example.strip_prefix('#').map_or(("", *example), |value| ("# ", value));
            let _ = match value {
                "" => writeln!(text, "# Or else `{name}`. {help}"),
                _ => writeln!(text, "# {help}\n{mark}{name} = {value}"),
            };
        }
    }
    text + r#"
# A policy of your own. Name it above as "patient" or "patient:alpha=0.4".
# [policies.patient]
# priority = "p + beta * tau * switch"     # the smallest goes first
# hold = "alpha * p"                       # eligible from max(r, hold)
# not_before = "p - tau"                   # once it is picked, the server idles until then
# parameters = { alpha = "1/2", beta = 2 }

# A polling policy of your own. `pollhunt policies threshold` prints another to start from.
# [policies.halving]
# route = "distance"                       # the queue with the smallest value goes next
# limit = "waiting / 2"                    # a visit serves half of the jobs that it finds
"#
}

/// The JSON Schema of a config.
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
                    let schema = json_schema!({"description": description(key), "anyOf": forms});
                    (key.name.to_owned(), schema.to_value())
                };
                let properties: serde_json::Map<_, _> = in_table(table).map(property).collect();
                json_schema!({"type": "object", "additionalProperties": false, "properties": properties})
            });
            // In TOML a formula may be a bare number.
            let kinds = [
                Definition::json_schema(generator),
                VisitDefinition::json_schema(generator),
                OwnCode::json_schema(generator),
            ];
            let kinds = kinds.map(|kind| {
                let mut kind = kind.to_value();
                for key in Formulas::KEYS {
                    if let Some(formula) = kind["properties"].get_mut(key) {
                        formula["type"] = serde_json::json!(["string", "number"]);
                    }
                }
                kind
            });
            let policies =
                json_schema!({"type": "object", "additionalProperties": {"anyOf": kinds}});
            json_schema!({
                "description": "An experiment, as read from TOML.",
                "type": "object",
                "additionalProperties": false,
                "properties": {PROBLEM: problem, SEARCH: search, POLICIES: policies},
            })
        }
    }
    schemars::schema_for!(Config)
}
