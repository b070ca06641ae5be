//! The words for a class and its objective, and for an instance's weights and setups.

use pollhunt_family::Parameter;
use pollhunt_sim::{Bound, Instance, Rational, Scope, Setups};

use crate::curve::letter;
use crate::number::short_bound;

/// Of a longer list of setups, a sentence has only the first.
const MOST_SETUPS: usize = 8;

/// Each bound with its letter.
pub(crate) fn bounds(class: &Scope) -> [(&'static str, Bound); 5] {
    let Scope { queues, gamma, theta, omega, sigma, .. } = class.clone();
    [("k", Bound::Finite(queues.into())), ("γ", gamma), ("θ", theta), ("ω", omega), ("σ", sigma)]
}

/// Such as `k = 2, γ = 4, θ = 1, ω = 2, flow time`, without the bound whose letter is `varied`.
/// `equation` writes each bound.
pub(crate) fn described(
    class: &Scope,
    varied: &str,
    equation: impl Fn(&str, &Bound) -> String,
) -> String {
    let is_shown = |(name, bound): &(&str, Bound)| {
        *name != varied && !(matches!(*name, "ω" | "σ") && bound.is_one())
    };
    let shown = bounds(class).into_iter().filter(is_shown);
    let mut parts: Vec<String> = shown.map(|(name, bound)| equation(name, &bound)).collect();
    parts.extend((!class.weights.is_default()).then(|| "weights by queue".to_owned()));
    parts.extend((!class.objective.is_default()).then(|| "flow time".to_owned()));
    parts.join(", ")
}

/// The same for a heading.
pub(crate) fn heading(class: &Scope, varied: &str) -> String {
    described(class, varied, |name, bound| format!("{name} = {}", short_bound(bound, 12)))
}

/// `class` and its objective in a line, without any bound that is `varied`.
pub fn class_text(class: &Scope, varied: Option<Parameter>) -> String {
    described(class, varied.map_or("", letter), |name, bound| format!("{name} = {bound}"))
}

/// Whether its weights must be shown.
pub(crate) fn is_weighted(instance: &Instance) -> bool {
    instance.jobs.iter().any(|batch| batch.weight != Rational::ONE)
}

/// `2`, or `(2, 1/2)` in the order of the queues.
pub(crate) fn setups_text<T>(setups: &Setups<T>, time: impl Fn(&T) -> String) -> String {
    let Setups::ByQueue(all) = setups else { return time(setups.of(1)) };
    let first: Vec<String> = all.iter().take(MOST_SETUPS).map(time).collect();
    format!("({}{})", first.join(", "), if all.len() > MOST_SETUPS { ", …" } else { "" })
}
