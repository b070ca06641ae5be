//! The table of all cells: as `summary.csv`, as JSON and on the terminal.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use pollhunt_sim::{Bound, Rational};
use pollhunt_theory::{Figure, Known, known_bounds};
use serde_json::{Value, json};

use super::{Shelf, Status, WORST};
use crate::config::{Budget, Cell, Experiment};
use crate::table::{self, Table, brief_down, brief_up, short_exact};
use crate::{console, files};

const COLUMNS: [&str; 14] = [
    "policy",
    "queues",
    "gamma",
    "theta",
    "benchmark",
    "ratio",
    "ratio_decimal",
    "evaluations",
    "certificate",
    "finished",
    "known_lower",
    "known_upper",
    "limited_by",
    "below_known_lower",
];

#[derive(Debug, Clone)]
pub struct Row {
    pub ratio: Rational,
    pub evaluations: u64,
    pub seconds: f64,
    pub finished: bool,
    pub limited_by: Option<Vec<String>>,
}

impl From<&Status> for Row {
    fn from(status: &Status) -> Self {
        let Status { evaluations, seconds, finished, .. } = *status;
        Self {
            ratio: status.ratio.clone(),
            evaluations,
            seconds,
            finished,
            limited_by: status.limited_by.clone(),
        }
    }
}

/// The cells that have a result, by their index in the grid.
pub struct Summary<'a> {
    pub experiment: &'a Experiment,
    pub rows: BTreeMap<usize, Row>,
}

/// A row with what is known of its cell.
pub struct Line<'a> {
    pub cell: Cell<'a>,
    pub row: &'a Row,
    pub known: Known,
}

impl Line<'_> {
    pub fn certificate(&self) -> String {
        format!("{}/{WORST}", self.cell.folder_name())
    }

    /// The proved upper bound that the ratio is above, if there is one.
    fn broken_bound(&self) -> Option<&Figure> {
        self.known
            .upper
            .as_ref()
            .filter(|upper| upper.value.finite().is_some_and(|most| self.row.ratio > *most))
    }

    fn limited_by(&self) -> &[String] {
        self.row.limited_by.as_deref().unwrap_or_default()
    }

    /// Whether the ratio lies more than 1% below a proved lower bound.
    fn is_below_known_lower(&self) -> bool {
        let reached = Bound::Finite(&self.row.ratio * Rational::new(100, 99));
        self.known.lower.as_ref().is_some_and(|lower| reached < lower.value)
    }

    /// Why the true ratio is higher than the one that a finished search found, and what to do.
    pub fn advice(&self, budget: &Budget) -> Option<String> {
        if !self.row.finished {
            return None;
        }
        let is_unbounded =
            self.known.lower.as_ref().is_some_and(|lower| lower.value == Bound::Infinite);
        let cause = match (self.is_below_known_lower(), self.limited_by()) {
            (true, _) if is_unbounded => "unbounded",
            (true, _) => "below the proved bound",
            (false, []) => return None,
            (false, _) => "at a limit",
        };
        let keys = match self.limited_by() {
            [] => budget.key_spent(self.row.evaluations).to_owned(),
            keys => keys.join(" or "),
        };
        Some(format!("{cause}: raise {keys}"))
    }

    fn json(&self) -> Value {
        let Self { cell, row, known } = self;
        let value =
            |figure: &Option<Figure>| figure.as_ref().map(|figure| figure.value.to_string());
        let source = |figure: &Option<Figure>| figure.as_ref().map(|figure| figure.source.clone());
        json!({
            "policy": cell.policy.to_string(),
            "queues": cell.class.queues,
            "gamma": cell.class.gamma,
            "theta": cell.class.theta,
            "benchmark": cell.benchmark,
            "ratio": row.ratio,
            "ratio_decimal": row.ratio.to_f64_down(),
            "evaluations": row.evaluations,
            "certificate": self.certificate(),
            "finished": row.finished,
            "known_lower": value(&known.lower),
            "known_lower_source": source(&known.lower),
            "known_upper": value(&known.upper),
            "known_upper_source": source(&known.upper),
            "exceeds_known_upper": self.broken_bound().is_some(),
            "limited_by": self.limited_by(),
            "below_known_lower": self.is_below_known_lower(),
        })
    }
}

fn brief(figure: &Option<Figure>, round: fn(&Rational) -> String) -> String {
    match figure.as_ref().map(|figure| &figure.value) {
        Some(Bound::Finite(value)) => round(value),
        Some(Bound::Infinite) => "inf".into(),
        None => "?".into(),
    }
}

impl<'a> Summary<'a> {
    /// The results that `folder` already holds.
    pub fn read(folder: &Path, experiment: &'a Experiment) -> Self {
        let row = |(index, cell)| Some((index, Row::from(&Shelf::new(folder, &cell).status()?)));
        Self { experiment, rows: experiment.cells().enumerate().filter_map(row).collect() }
    }

    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.rows.iter().map(|(index, row)| {
            let cell = self.experiment.cell(*index);
            Line { known: known_bounds(cell.policy, &cell.class, cell.benchmark), cell, row }
        })
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        let text = table::csv_of_objects(&COLUMNS, self.lines().map(|line| line.json()))?;
        files::write(&folder.join("summary.csv"), text)
    }

    pub fn json(&self) -> Value {
        json!({"cells": self.lines().map(|line| line.json()).collect::<Vec<_>>()})
    }

    pub fn table(&self) -> Table {
        let mut table = Table::new(&[
            "policy",
            ">k",
            ">gamma",
            ">theta",
            "against",
            ">found",
            "exact",
            "proved range",
            ">evaluations",
            "",
        ]);
        for line in self.lines() {
            let Line { cell, row, known } = &line;
            let range =
                format!("{} to {}", brief(&known.lower, brief_down), brief(&known.upper, brief_up));
            let remark = match line.broken_bound() {
                Some(_) => "ABOVE THE PROVED BOUND".into(),
                None if !row.finished => "unfinished".into(),
                None => line.advice(&self.experiment.budget).unwrap_or_default(),
            };
            table.row(&[
                cell.policy,
                &cell.class.queues,
                &cell.class.gamma,
                &cell.class.theta,
                &cell.benchmark,
                &row.ratio.decimal_down(4),
                &short_exact(&row.ratio),
                &range,
                &row.evaluations,
                &remark,
            ]);
        }
        table
    }

    pub fn announce_broken_bounds(&self) {
        for line in self.lines() {
            if let Some(Figure { value, source }) = line.broken_bound() {
                console::warning(format_args!(
                    "ABOVE A PROVED BOUND: {} reaches exactly {}, but the bound is {value} ({source}). \
                     This is either a bug or news: recheck {}",
                    line.cell,
                    line.row.ratio,
                    line.certificate()
                ));
            }
        }
    }
}
