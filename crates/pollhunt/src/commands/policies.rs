//! `pollhunt policies`.

use anyhow::Result;
use pollhunt_sim::internal::CATALOGUE;
use pollhunt_theory::summary;
use serde::Serialize;

use super::Format;
use crate::Exit;
use crate::table::Table;

/// List the built-in policies, their keys and their known bounds
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pollhunt policies --json")]
pub struct Args {
    #[command(flatten)]
    format: Format,
}

#[derive(Serialize)]
struct Output {
    policies: Vec<Listed>,
}

#[derive(Serialize)]
struct Listed {
    name: &'static str,
    summary: &'static str,
    keys: Vec<Key>,
    bounds: &'static [&'static str],
}

#[derive(Serialize, PartialEq)]
struct Key {
    key: &'static str,
    values: &'static str,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let policies = CATALOGUE.iter().map(|entry| Listed {
            name: entry.name,
            summary: entry.summary,
            keys: entry.keys.iter().map(|&(key, values)| Key { key, values }).collect(),
            bounds: summary(entry.name),
        });
        self.format.print(&Output { policies: policies.collect() }, text)?;
        Ok(Exit::Done)
    }
}

fn text(output: &Output) -> String {
    let mut policies = Table::new(&["policy", "what it does", "keys"]);
    let mut keys = Table::new(&["key", "values, the default first"]);
    let mut bounds = Table::new(&["policy", "known bounds on its worst ratio"]);
    let mut shown = Vec::new();
    for policy in &output.policies {
        let names: Vec<&str> = policy.keys.iter().map(|key| key.key).collect();
        policies.row(&[&policy.name, &policy.summary, &names.join(", ")]);
        for key in &policy.keys {
            if !shown.contains(&key) {
                shown.push(key);
                keys.row(&[&key.key, &key.values]);
            }
        }
        for (index, line) in policy.bounds.iter().enumerate() {
            bounds.row(&[if index == 0 { &policy.name } else { &"" }, line]);
        }
    }
    format!("Write a policy as name[:key=value,…].\n\n{policies}\n{keys}\n{bounds}")
}
