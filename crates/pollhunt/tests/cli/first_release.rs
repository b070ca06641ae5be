//! The flags and config keys of the first release, and the keys and types of its JSON, still hold.

use serde::Deserialize;
use serde_json::Value;

use crate::common::{INSTANCE, Scratch};

const CONFIG: &str = r#"
[problem]
policy = ["mine:alpha=1/3", "gated:order=spt"]
queues = [2]
gamma = "7/2"
theta = [1.5, "inf"]
benchmark = "srpt"

[search]
time = "1.5d"
evaluations = 2_000
max_batches = 4
max_count = 50
max_scale = 1e4
seed = 3
islands = 2
simplify = 1e-3
checkpoint_every = 60

[policies.mine]
priority = "p + tau * switch"
hold = "alpha * p"
parameters = { alpha = 0.5 }
"#;

/// A command, and what the first release printed for it, with each list cut to its first item.
#[derive(Deserialize)]
struct Recorded {
    command: String,
    json: Option<Value>,
}

#[track_caller]
fn assert_keeps_shape(then: &Value, now: Option<&Value>, place: &str) {
    match (then, now.unwrap_or_else(|| panic!("{place} is gone"))) {
        (Value::Object(then), Value::Object(now)) => then.iter().for_each(|(key, value)| {
            assert_keeps_shape(value, now.get(key), &format!("{place}.{key}"));
        }),
        (Value::Array(then), Value::Array(now)) => then.iter().for_each(|item| {
            assert_keeps_shape(item, now.first(), &format!("{place}[0]"));
        }),
        (then, now) => {
            let is_alike = std::mem::discriminant(then) == std::mem::discriminant(now);
            assert!(is_alike, "{place} was {then} and is now {now}");
        }
    }
}

#[test]
fn its_commands_run_and_print_the_same_keys() {
    let scratch = Scratch::new();
    scratch.write("instance.json", INSTANCE).write("config.toml", CONFIG);
    scratch.write("log.csv", "team;at;takes;jobs\na;0;1,5;2\nb;1;2;1\n");
    let recorded: Vec<Recorded> =
        serde_json::from_str(include_str!("../fixtures/first-commands.json")).unwrap();
    assert!(recorded.len() > 16);
    for Recorded { command, json } in recorded {
        match json {
            Some(then) => assert_keeps_shape(&then, Some(&scratch.json(&command)), &command),
            None => drop(scratch.run(&command).exits(0)),
        }
    }
    let header = "policy,queues,gamma,theta,benchmark,ratio,ratio_decimal,evaluations,certificate,\
                  finished,known_lower,known_upper";
    assert!(scratch.read("grid/summary.csv").starts_with(header));
}
