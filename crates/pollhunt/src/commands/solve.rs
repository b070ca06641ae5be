//! `pollhunt solve`.

use std::fmt::Display;
use std::time::Duration;

use anyhow::{Context, Result};
use pollhunt_experiment::Observer;
use pollhunt_experiment::internal::parse_duration;
use pollhunt_sim::{Benchmark, Instance, Objective, Rational, Run, Solution};
use serde::Serialize;

use super::Format;
use crate::Exit;
use crate::flags::ObjectiveArg;
use crate::input::InputArgs;
use crate::progress::{Terminal, solve_in_view};
use crate::signals::Stop;
use crate::table::{Overflow, Table};

const RUNS_SHOWN: usize = 100;

/// Find the best offline schedule of an instance, or its cost under preemptive SRPT
///
/// When the time runs out it prints the best schedule found and a lower bound.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pollhunt solve instance.json --time 30s")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// opt or srpt
    #[arg(long, value_name = "B", default_value_t = Benchmark::Opt)]
    benchmark: Benchmark,
    /// How long to try: 90, 30s, 10m or 12h
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = parse_duration)]
    time: Duration,
    /// The memory that the solver's tables may take; past it the solver slows down
    #[arg(long, value_name = "MEGABYTES", default_value_t = 1024)]
    memory: u32,
    #[command(flatten)]
    objective: ObjectiveArg,
    #[command(flatten)]
    format: Format,
}

#[derive(Serialize)]
struct Output {
    benchmark: Benchmark,
    #[serde(skip_serializing_if = "Objective::is_default")]
    objective: Objective,
    cost: Rational,
    lower_bound: Rational,
    optimal: bool,
    runs: Vec<Run>,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let input = self.input.read()?;
        let (stop, terminal) = (Stop::on_signals()?, Terminal::eager());
        let objective = input.objective(self.objective.chosen);
        let solved = solve_in_view(
            (input.instance(), self.benchmark, objective),
            (self.time, self.memory),
            &|| stop.is_set(),
            &|share, elapsed, message| terminal.show(share, elapsed, || message),
        );
        terminal.stage_ended();
        let Solution { cost, lower_bound, optimal, runs, .. } =
            solved.with_context(|| self.input.name())?;
        let output =
            Output { benchmark: self.benchmark, objective, cost, lower_bound, optimal, runs };
        self.format.print(&output, |output| output.text(input.instance()))?;
        Ok(stop.exit())
    }
}

impl Output {
    fn text(&self, instance: &Instance) -> String {
        let cost = if self.objective.is_default() { ">cost" } else { ">flow cost" };
        let mut head = Table::new(&["benchmark", cost, ">lower bound", "optimal"])
            .overflow("lower bound", Overflow::Below("lower bound "))
            .overflow(&cost[1..], Overflow::Below("cost "));
        let verdict =
            if self.optimal { "yes" } else { "not proved: the best found in the time given" };
        head.row(&[&self.benchmark, &self.cost, &self.lower_bound, &verdict]);
        let has_weights = instance.jobs.iter().any(|batch| batch.weight != Rational::ONE);
        let columns = 5 + usize::from(has_weights);
        let mut runs =
            Table::new(&[">start", ">batch", ">queue", ">count", ">size", ">weight"][..columns])
                .overflow("size", Overflow::Below("size "));
        for run in self.runs.iter().take(RUNS_SHOWN) {
            let batch = &instance.jobs[run.batch];
            let cells: [&dyn Display; 6] = [
                &run.start,
                &run.batch,
                &batch.queue,
                &run.count,
                &batch.processing,
                &batch.weight,
            ];
            runs.row(&cells[..columns]);
        }
        match self.runs.len() {
            0 => head.to_string(),
            1..=RUNS_SHOWN => format!("{head}\n{runs}"),
            all => {
                format!("{head}\n{runs}and {} more runs; --json lists them all\n", all - RUNS_SHOWN)
            }
        }
    }
}
