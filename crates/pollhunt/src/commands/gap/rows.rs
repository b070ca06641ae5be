//! The rows of `gap`, as a table, CSV, JSON and a plot.

use std::collections::BTreeMap;

use anyhow::Result;
use pollhunt_report::{Plot, Series, Style};
use pollhunt_sim::{Benchmark, Bound, Rational};
use pollhunt_theory::{Figure, Known};
use serde_json::json;

use crate::table::{self, Table, brief_down, brief_up};

pub const POLICIES: [&str; 4] = ["om", "mom", "shifted-spt", "doubling"];

/// A figure with its kind (proved, certified or not refuted) and where it comes from.
#[derive(Clone)]
pub struct Value {
    pub value: Bound,
    pub kind: &'static str,
    pub source: String,
}

#[derive(Clone)]
pub struct Row {
    pub theta: Bound,
    pub benchmark: Benchmark,
    /// The bounds on the best ratio that any policy can have.
    pub lower: Value,
    pub upper: Value,
    /// The worst ratio found for each of [`POLICIES`].
    pub found: BTreeMap<String, Value>,
}

impl Row {
    pub fn proved(theta: &Bound, benchmark: Benchmark, known: Known) -> Self {
        let proved = |figure: Option<Figure>, trivial: Bound| {
            let Figure { value, source } =
                figure.unwrap_or(Figure { value: trivial, source: "trivial".into() });
            Value { value, kind: "proved", source }
        };
        let (lower, upper) = (
            proved(known.lower, Bound::Finite(Rational::ONE)),
            proved(known.upper, Bound::Infinite),
        );
        Self { theta: theta.clone(), benchmark, lower, upper, found: BTreeMap::new() }
    }

    /// The paper's line `offset + theta`. Its lower line, Theorem 10, is against `srpt` only.
    fn paper(&self, offset: i32) -> Option<Bound> {
        let line = self
            .theta
            .finite()
            .map_or(Bound::Infinite, |theta| Bound::Finite(theta + Rational::from(offset)));
        (offset == 2 || self.benchmark == Benchmark::Srpt).then_some(line)
    }

    fn json(&self) -> serde_json::Value {
        let down = |value: &Value| value.value.finite().map(Rational::to_f64_down);
        let found = |(policy, found): (&String, &Value)| json!({"policy": policy, "ratio": found.value, "ratio_decimal": down(found), "kind": found.kind, "certificate": found.source});
        json!({
            "theta": self.theta,
            "benchmark": self.benchmark,
            "paper_lower": self.paper(1),
            "paper_upper": self.paper(2),
            "lower": self.lower.value,
            "lower_decimal": down(&self.lower),
            "lower_kind": self.lower.kind,
            "lower_source": self.lower.source,
            "upper": self.upper.value,
            "upper_decimal": self.upper.value.finite().map(Rational::to_f64_up),
            "upper_kind": self.upper.kind,
            "upper_source": self.upper.source,
            "policies": self.found.iter().map(found).collect::<Vec<_>>(),
        })
    }

    /// The columns of [`HEADINGS`], with lower figures rounded down and upper ones up.
    fn cells(&self) -> Vec<String> {
        let shown = |bound: Option<&Bound>, round: fn(&Rational) -> String| match bound {
            Some(Bound::Finite(value)) => round(value),
            Some(Bound::Infinite) => "inf".into(),
            None => String::new(),
        };
        let fixed = [
            self.theta.to_string(),
            self.benchmark.to_string(),
            shown(self.paper(1).as_ref(), brief_down),
            shown(self.paper(2).as_ref(), brief_up),
            shown(Some(&self.lower.value), brief_down),
            self.lower.kind.into(),
            shown(Some(&self.upper.value), brief_up),
            self.upper.kind.into(),
        ];
        let found = POLICIES
            .map(|policy| shown(self.found.get(policy).map(|found| &found.value), brief_down));
        fixed.into_iter().chain(found).collect()
    }
}

const HEADINGS: [&str; 8] = [
    ">theta",
    "benchmark",
    ">paper_lower",
    ">paper_upper",
    ">lower",
    "lower_kind",
    ">upper",
    "upper_kind",
];

pub fn json(rows: &[Row]) -> serde_json::Value {
    json!({"rows": rows.iter().map(Row::json).collect::<Vec<_>>()})
}

pub fn csv(rows: &[Row]) -> Result<Vec<u8>> {
    let fixed = HEADINGS.map(|heading| heading.trim_start_matches('>'));
    let headings: Vec<&str> = fixed
        .into_iter()
        .chain(POLICIES)
        .chain(["policies_kind", "lower_source", "upper_source"])
        .collect();
    let cells = |row: &Row| {
        [
            row.cells(),
            vec!["not refuted".into(), row.lower.source.clone(), row.upper.source.clone()],
        ]
        .concat()
    };
    table::csv(&headings, rows.iter().map(cells))
}

pub fn text(rows: &[Row]) -> String {
    let mut table = Table::new(&[&HEADINGS[..], &POLICIES].concat());
    for cells in rows.iter().map(Row::cells) {
        table.row(&cells.iter().map(|cell| cell as _).collect::<Vec<_>>());
    }
    format!(
        "{table}\nlower and upper bound the best ratio of any deterministic policy; our own proofs are not peer reviewed.\n\
         Under each policy stands the worst ratio found for it. As an upper bound that is merely not refuted, and a\n\
         longer --time can raise it.\n"
    )
}

pub fn plot(rows: &[Row], benchmark: Benchmark, queues: usize) -> Plot {
    let series = |name: String, style: Style, figure: &dyn Fn(&Row) -> Option<Bound>| {
        let point =
            |row: &Row| Some((row.theta.finite()?.to_f64(), figure(row)?.finite()?.to_f64()));
        Series {
            name,
            style,
            points: rows
                .iter()
                .filter(|row| row.benchmark == benchmark)
                .filter_map(point)
                .collect(),
        }
    };
    let mut all = vec![
        series("paper: 2 + θ (proved)".into(), Style::Dashed, &|row| row.paper(2)),
        series("paper: 1 + θ (proved)".into(), Style::Dashed, &|row| row.paper(1)),
        series("upper bound (proved)".into(), Style::Line, &|row| Some(row.upper.value.clone())),
        series("lower bound (proved or certified)".into(), Style::Line, &|row| {
            Some(row.lower.value.clone())
        }),
    ];
    all.extend(POLICIES.map(|policy| {
        series(format!("{policy} (not refuted)"), Style::Points, &|row| {
            Some(row.found.get(policy)?.value.clone())
        })
    }));
    all.retain(|series| !series.points.is_empty());
    Plot {
        title: format!("The best ratio against {benchmark}, k = {queues}"),
        x_label: "θ".into(),
        y_label: "ratio".into(),
        log_x: false,
        log_y: false,
        series: all,
    }
}
