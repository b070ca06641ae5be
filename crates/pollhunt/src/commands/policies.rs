//! `pollhunt policies`.

use std::fmt::Write;

use anyhow::{Result, anyhow};
use pollhunt_sim::Formulas;
use pollhunt_sim::internal::{CATALOGUE, SHIPPED, unknown};
use pollhunt_theory::summary;
use serde::Serialize;

use super::Format;
use crate::Exit;
use crate::console::wrapped;
use crate::table::Table;

/// List the policies, their keys and their known bounds
///
/// Given the name of a policy that is written as formulas, it prints that definition as TOML, to
/// copy into a config and change.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  pollhunt policies --json\n  pollhunt policies threshold > mine.toml"
)]
pub struct Args {
    /// Show only this policy
    name: Option<String>,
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
    definition: Option<Formulas>,
}

#[derive(Serialize, PartialEq)]
struct Key {
    key: &'static str,
    values: &'static str,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let built_in = CATALOGUE.iter().map(|entry| (entry.name, entry.summary, entry.keys, None));
        let shipped =
            SHIPPED.iter().map(|one| (one.name, one.summary, one.parameters, Some(one.formulas())));
        let listed = built_in.chain(shipped).map(|(name, about, keys, definition)| Listed {
            name,
            summary: about,
            keys: keys.iter().map(|&(key, values)| Key { key, values }).collect(),
            bounds: summary(name),
            definition,
        });
        let mut policies: Vec<Listed> = listed.collect();
        if let Some(name) = &self.name {
            let names = || policies.iter().map(|policy| policy.name);
            let place = names().position(|known| known == name.trim());
            let place = place.ok_or_else(|| anyhow!(unknown("policy", name, names())))?;
            policies = vec![policies.swap_remove(place)];
        }
        self.format.print(&Output { policies }, |output| match &output.policies[..] {
            [policy @ Listed { definition: Some(formulas), .. }] => toml(policy, formulas),
            policies => tables(policies),
        })?;
        Ok(Exit::Done)
    }
}

/// Shipped names and formulas need no escapes.
fn toml(Listed { name, summary, .. }: &Listed, formulas: &Formulas) -> String {
    let mut text = format!("# {name}: {summary}.\n[policies.{name}]\n");
    for (key, formula) in formulas.texts() {
        let _ = writeln!(text, "{key} = \"{formula}\"");
    }
    let parameters = formulas.parameters().iter().map(|(name, value)| match value.to_integer() {
        Some(whole) => format!("{name} = {whole}"),
        None => format!("{name} = \"{value}\""),
    });
    let parameters: Vec<String> = parameters.collect();
    if !parameters.is_empty() {
        let _ = writeln!(text, "parameters = {{ {} }}", parameters.join(", "));
    }
    text
}

fn tables(listed: &[Listed]) -> String {
    let [mut built_in, mut shipped] =
        [(); 2].map(|()| Table::new(&["policy", "what it does", "keys"]));
    let mut keys = Table::new(&["key", "values, the default first"]);
    let mut bounds = Table::new(&["policy", "known bounds on its worst ratio"]);
    let mut shown = Vec::new();
    for policy in listed {
        for (index, line) in policy.bounds.iter().enumerate() {
            bounds.row(&[if index == 0 { &policy.name } else { &"" }, line]);
        }
        if policy.definition.is_some() {
            let defaults = policy.keys.iter().map(|Key { key, values }| format!("{key}={values}"));
            shipped.row(&[&policy.name, &policy.summary, &defaults.collect::<Vec<_>>().join(", ")]);
            continue;
        }
        let names: Vec<&str> = policy.keys.iter().map(|key| key.key).collect();
        built_in.row(&[&policy.name, &policy.summary, &names.join(", ")]);
        for key in &policy.keys {
            if !shown.contains(&key) {
                shown.push(key);
                keys.row(&[&key.key, &key.values]);
            }
        }
    }
    let mut text = format!("Write a policy as name[:key=value,…].\n\n{built_in}");
    if !shown.is_empty() {
        let _ = write!(text, "\n{keys}");
    }
    let scope =
        "A bound is for completion times, with equal weights and setups, unless it says otherwise.";
    let _ = write!(text, "\n{bounds}\n{}", wrapped(scope));
    if listed.len() > 1 {
        let _ = write!(
            text,
            "\nThese are formulas, which `pollhunt policies NAME` prints.\n\n{shipped}"
        );
    }
    text
}
