//! The rows of a batch system's accounting, such as Slurm's `sacct`, that are no finished jobs.

use std::cell::OnceCell;
use std::collections::HashSet;

use super::cells::Cells;
use super::header::Header;
use super::missing::is_unknown;
use super::split::{Row, Splitter};
use crate::Error;
use crate::options::name_key;

/// The steps that Slurm makes for a job, beside the numbered ones.
const NAMED_STEPS: [&str; 3] = ["batch", "extern", "interactive"];
/// How the states begin in which a job may never have started.
const UNSTARTED: [&str; 9] =
    ["pend", "pd", "ca", "revoked", "deadline", "requeue", "queued", "held", "waiting"];

pub(super) struct BatchSystem<'a> {
    body: Splitter<'a>,
    id: Option<usize>,
    name: Option<usize>,
    state: Option<usize>,
    start: Option<usize>,
    has_slurm_names: bool,
    /// Found only once an id has a dot, since that takes a pass over the table.
    ids: OnceCell<Ids>,
}

#[derive(Default)]
struct Ids {
    without_dot: HashSet<String>,
    has_named_step: bool,
}

impl<'a> BatchSystem<'a> {
    pub fn new(header: &Header, body: Splitter<'a>) -> Self {
        let size = name_key(header.row.cell(header.processing));
        Self {
            body,
            id: header.column(&["jobid", "jobidraw"]),
            name: header.column(&["jobname"]),
            state: header.column(&["state", "jobstate", "status"]),
            start: header.column(&["start", "starttime", "started", "startedat"]),
            has_slurm_names: size.starts_with("elapsed")
                || header.has_key(header.release, "submit"),
            ids: OnceCell::new(),
        }
    }

    /// A step is a part of a job, whose own row already has its time.
    pub fn is_step(&self, row: &Row) -> Result<bool, Error> {
        let Some(column) = self.id else {
            let is_named = |column| NAMED_STEPS[..2].contains(&row.cell(column));
            if self.has_slurm_names && self.name.is_some_and(is_named) {
                let cause = "this is a job step, and only the column `JobID` tells all steps from \
                             jobs; add it to `sacct -o`";
                return Err(Error::on_line(row.line, cause));
            }
            return Ok(false);
        };
        Ok(row.cell(column).split_once('.').is_some_and(|(job, step)| {
            let ids = self.ids.get_or_init(|| self.survey(column));
            let is_slurm = self.has_slurm_names || ids.has_named_step;
            (is_slurm && ids.without_dot.contains(job))
                || (NAMED_STEPS.contains(&step) && !ids.without_dot.is_empty())
        }))
    }

    /// `sacct` cuts a cell to its column's width, and ends it with a plus. A cut id may be a step's,
    /// and a cut name may be that of several queues.
    pub fn check_is_whole(&self, row: &Row, header: &Header, cells: &Cells) -> Result<(), Error> {
        let queue = header.queue.filter(|_| self.body.has_fixed_widths());
        let mut columns = self.id.filter(|_| self.has_slurm_names).into_iter().chain(queue);
        columns.find(|column| row.cell(*column).ends_with('+')).map_or(Ok(()), |column| {
            let cause = format!(
                "was cut to the column's width; use `sacct -P`, which cuts nothing, or widen the \
                 column, as in `-o {}%40`",
                name_key(header.row.cell(column))
            );
            Err(cells.refuse(row, column, cause))
        })
    }

    /// Of a row whose size is zero.
    pub fn never_ran(&self, row: &Row) -> bool {
        self.start.is_some_and(|column| is_unknown(row.cell(column))) || self.is_in(row, &UNSTARTED)
    }

    pub fn is_running(&self, row: &Row) -> bool {
        self.is_in(row, &["running", "suspended"])
    }

    fn is_in(&self, row: &Row, states: &[&str]) -> bool {
        let state = self.state.map_or("", |column| row.cell(column));
        states
            .iter()
            .any(|known| state.get(..known.len()).is_some_and(|s| s.eq_ignore_ascii_case(known)))
    }

    fn survey(&self, column: usize) -> Ids {
        let mut ids = Ids::default();
        for row in self.body.rows() {
            match row.cell(column).split_once('.') {
                Some((_, step)) => ids.has_named_step |= NAMED_STEPS.contains(&step),
                None => drop(ids.without_dot.insert(row.cell(column).to_owned())),
            }
        }
        ids
    }
}
