//! The formula policies that every binary knows by name. Files carry their formulas, as they do a
//! user's, and `scripts/checker/visits.py` has its own copy for families that leave them out.

use crate::formula::Formulas;

/// A formula policy that needs no definition.
#[derive(Debug)]
pub struct Shipped {
    /// The name.
    pub name: &'static str,
    /// What it does, in a line.
    pub summary: &'static str,
    /// Each key with its formula.
    rules: &'static [(&'static str, &'static str)],
    /// Each parameter with its default.
    pub parameters: &'static [(&'static str, &'static str)],
}

/// Every one.
pub const SHIPPED: [Shipped; 9] = [
    Shipped {
        name: "globally-gated",
        summary: "each cycle serves the jobs that were waiting when it began",
        rules: &[("route", "distance"), ("gate", "cycle")],
        parameters: &[],
    },
    Shipped {
        name: "elevator",
        summary: "sweeps up the queues and then down, and empties each",
        rules: &[(
            "route",
            "if(queue == at, 3 * k, abs(queue - at) + k * ((queue - at) * heading < 0))",
        )],
        parameters: &[],
    },
    Shipped {
        name: "graded-limits",
        summary: "a visit to queue 1, 2, 3, … serves at most 1, 2, 4, … jobs",
        rules: &[("route", "distance"), ("limit", "2 ^ (queue - 1)")],
        parameters: &[],
    },
    Shipped {
        name: "time-limited",
        summary: "a visit ends with the job that takes it to quantum·p_max",
        rules: &[("route", "distance"), ("deadline", "now + quantum * p_max")],
        parameters: &[("quantum", "1")],
    },
    Shipped {
        name: "threshold",
        summary: "empties the longest queue that has enough jobs, or has waited patience·τ",
        rules: &[
            ("route", "-waiting"),
            ("hold", "if(waiting >= enough, 0, oldest + patience * tau)"),
        ],
        parameters: &[("enough", "3"), ("patience", "2")],
    },
    Shipped {
        name: "wait-and-see",
        summary: "stays at a queue for at least credit·τ, in case more jobs come",
        rules: &[("route", "distance"), ("linger", "now + credit * tau")],
        parameters: &[("credit", "3/2")],
    },
    Shipped {
        name: "best-rate",
        summary: "a gated visit, shortest first, to the queue with the least time per job",
        rules: &[("route", "(work + tau * switch) / waiting"), ("gate", "now"), ("order", "p")],
        parameters: &[],
    },
    Shipped {
        name: "wspt",
        summary: "the job with the least size over weight first",
        rules: &[("priority", "p / w")],
        parameters: &[],
    },
    Shipped {
        name: "delayed-wspt",
        summary: "as wspt, but the server idles until time alpha·p of the job that it picks",
        rules: &[("priority", "p / w"), ("not_before", "alpha * p")],
        parameters: &[("alpha", "1")],
    },
];

impl Shipped {
    /// The one called `name`.
    pub fn named(name: &str) -> Option<&'static Self> {
        SHIPPED.iter().find(|shipped| shipped.name == name)
    }

    /// Its definition.
    pub fn formulas(&self) -> Formulas {
        let text = |key| self.rules.iter().find(|rule| rule.0 == key).map(|rule| rule.1.to_owned());
        let parameter = |(name, value): &(&str, &str)| {
            ((*name).to_owned(), value.parse().expect("each default is a number"))
        };
        Formulas::of_keys(Formulas::KEYS.map(text), self.parameters.iter().map(parameter).collect())
            .expect("each has a priority or a route")
    }
}
