//! Job logs as tables: CSV, in the forms that people save it.

mod batch_system;
mod cells;
mod constant;
mod declared;
mod header;
mod missing;
mod ruler;
mod scale;
mod setups;
mod shape;
mod split;
mod summaries;
mod write;

use std::cell::OnceCell;

use pollhunt_sim::{Batch, Rational, limits};

use self::batch_system::BatchSystem;
use self::cells::Cells;
use self::declared::Declared;
use self::header::Header;
use self::missing::is_unknown;
use self::scale::Scale;
use self::split::{Row, Splitter};
use self::summaries::Summaries;
pub use self::write::{csv_text, write_csv};
use crate::error::quoted;
use crate::log::{self, Rows, Tally};
use crate::queues::Labels;
use crate::unit::Unit;
use crate::{Error, Log, Options};

/// Reads a table whose header names a release and a size.
pub fn read_csv(text: &str, options: &Options) -> Result<Log, Error> {
    let (header, body) = Header::find(text, options)?;
    let mut reader = Reader::new(&header, &body, options)?;
    header.check_names(&header.row, reader.declared.scales().map(|scale| scale.column))?;
    reader.read_rows(body.clone())?;
    reader.finish(options)
}

struct Reader<'a> {
    header: &'a Header<'a>,
    cells: Cells<'a>,
    rows: Rows,
    labels: Labels,
    /// Whether whole numbers in the queue column are the queues' own, and not names.
    numbered: bool,
    releases: Scale,
    sizes: Scale,
    declared: Declared,
    body: Splitter<'a>,
    narrowest: OnceCell<Option<usize>>,
    summaries: Summaries<'a>,
    batch_system: BatchSystem<'a>,
    short_rows: Tally,
    steps: Tally,
    notes: Vec<String>,
}

impl<'a> Reader<'a> {
    fn new(header: &'a Header<'a>, body: &Splitter<'a>, options: &Options) -> Result<Self, Error> {
        let mut notes = column_notes(header);
        let numbered = header
            .queue
            .is_some_and(|queue| header.has_key(queue, "queue") || header.has_key(queue, "q"));
        // Slurm defines these in seconds.
        let is_raw =
            ["elapsedraw", "cputimeraw"].iter().any(|key| header.has_key(header.processing, key));
        let size_unit = if is_raw { Some(Unit::SECONDS) } else { options.unit };
        Ok(Self {
            header,
            cells: Cells::new(header, body.clone(), options.decimal),
            rows: Rows::new(options)?,
            labels: Labels::default(),
            numbered,
            releases: Scale::new(header.release, header.suffix(header.release), options.unit),
            sizes: Scale::new(header.processing, header.suffix(header.processing), size_unit),
            declared: Declared::new(header, options, numbered, &mut notes),
            body: body.clone(),
            narrowest: OnceCell::new(),
            summaries: Summaries::new(header, body),
            batch_system: BatchSystem::new(header, body.clone()),
            short_rows: Tally::default(),
            steps: Tally::default(),
            notes,
        })
    }

    fn read_rows(&mut self, mut body: Splitter<'a>) -> Result<(), Error> {
        let (header, mut row) = (self.header, Row::default());
        let mut is_first = true;
        while !self.rows.is_full() && body.next(&mut row)? {
            let size = || Some(self.cells.span(&row, header.processing).ok()?.0);
            if std::mem::take(&mut is_first) && shape::is_units(&row, header) {
                header.check_names(&row, self.declared.scales().map(|scale| scale.column))?;
                let scales = [&mut self.releases, &mut self.sizes].into_iter();
                scales.chain(self.declared.scales()).for_each(|scale| scale.read_unit(&row));
                self.rows.skip(row.line, "of units");
            } else if self.summaries.is_summary((&row, header), size, &self.rows.jobs, &body) {
                self.rows.skip(row.line, "of totals");
            } else if shape::is_prose(&row) {
                self.rows.skip(row.line, "with a comment or plain text");
            } else {
                self.read_cells(&row)?;
            }
        }
        Ok(())
    }

    fn read_cells(&mut self, row: &Row) -> Result<(), Error> {
        shape::check_width(row, (self.header, &self.body), &self.narrowest)?;
        if self.batch_system.is_step(row)? {
            self.steps.add(row.line);
        } else if self.declared.is_empty_queue(row, self.header) {
            let queue = self.label_index(row)?;
            self.declared.read(row, queue, &self.cells)?;
        } else if let Some(reason) = shape::reason_to_skip(row, self.header) {
            self.rows.skip(row.line, reason);
        } else {
            self.read_job(row)?;
        }
        Ok(())
    }

    fn read_job(&mut self, row: &Row) -> Result<(), Error> {
        let (header, cells) = (self.header, &self.cells);
        let size = cells.span(row, header.processing);
        if size.as_ref().is_ok_and(|(size, _)| size.is_zero()) && self.batch_system.never_ran(row) {
            self.rows.skip(row.line, "of jobs that never ran");
            return Ok(());
        }
        if self.batch_system.is_running(row) {
            self.rows.skip(row.line, "of jobs that were still running, whose size is not known");
            return Ok(());
        }
        self.batch_system.check_is_whole(row, header, cells)?;
        if row.cells.len() < header.row.width() {
            self.short_rows.add(row.line);
        }
        let release = self.releases.admit(cells.release(row)?, row, cells)?;
        let processing = self.sizes.admit(size?, row, cells)?;
        let count = match header.count.filter(|column| !row.cell(*column).is_empty()) {
            Some(column) => cells.whole(row, column, limits::COUNT)?,
            None => 1,
        };
        let weight = header.weight.map_or(Ok(Rational::ONE), |column| cells.weight(row, column))?;
        let queue = self.label_index(row)?;
        self.declared.read(row, queue, &self.cells)?;
        self.rows.push(row.line, Batch { queue, release, processing, weight, count })
    }

    fn label_index(&mut self, row: &Row) -> Result<usize, Error> {
        let label = self.header.queue.map_or("1", |column| write::unguarded(row.cell(column)));
        self.labels.index(label).map_err(|cause| Error::on_line(row.line, cause))
    }

    fn finish(mut self, options: &Options) -> Result<Log, Error> {
        let (mut jobs, mut warnings) = self.rows.finish()?;
        let steps = self.steps.describe("of job steps, whose time is in their job's own row");
        self.notes.extend(steps.map(|rows| format!("skipped {rows}")));
        let (header, scales) = (self.header, (&self.releases, &self.sizes));
        let unit = scale::align(&mut jobs, scales, header, &mut self.notes)?;
        self.declared.align(unit, &self.sizes, header)?;
        if !self.declared.is_export() || unit.is_some() {
            self.notes.extend(scale::count_from_earliest(&mut jobs, scales, unit, header)?);
        }
        let numbering = self.labels.as_numbers().filter(|_| self.numbered);
        let numbering = numbering.unwrap_or_else(|| self.labels.as_names());
        numbering.apply(&mut jobs);

        let scales =
            [&mut self.releases, &mut self.sizes].into_iter().chain(self.declared.scales());
        warnings.extend(scales.filter_map(|scale| scale.doubt(self.header, unit)));
        warnings.extend(self.summaries.doubts.into_iter().flatten());
        warnings.dedup();
        warnings.extend(numbering.doubt());
        warnings.extend(doubtful_name(&numbering.names));
        let short_rows = self.short_rows.describe("with fewer cells than the header");
        warnings.extend(short_rows.map(|rows| format!("read {rows}")));
        if !self.declared.is_export() {
            let advice = "if they are dates, write them in ISO 8601 or subtract the earliest";
            let late_start = log::late_start(&jobs, advice);
            if late_start.is_some()
                && unit.is_none()
                && jobs[0].release < log::DAY_NUMBERS.end.into()
            {
                return Err(Error(format!(
                    "column {} may hold a spreadsheet's numbers for dates; save it as dates in ISO \
                     8601, or else name the unit of all times with --unit",
                    header.name(header.release)
                )));
            }
            warnings.extend(late_start);
            let name = self.header.queue.map(|column| self.header.name(column));
            warnings.extend(name.and_then(|name| numbering.thin_spread(jobs.len(), &name)));
        }
        let (instance, queue_names) =
            self.declared.finish(jobs, numbering, options, &mut self.notes)?;
        Log { instance, queue_names, unit, notes: self.notes, warnings }.validated()
    }
}

fn doubtful_name(names: &[String]) -> Option<String> {
    let name = quoted(names.iter().find(|name| is_unknown(name))?);
    Some(format!("{name} is read as a queue's name; empty the cell if there is no queue"))
}

fn column_notes(header: &Header) -> Vec<String> {
    let mut notes = Vec::new();
    if !header.has_key(header.release, "release")
        || !header.has_key(header.processing, "processing")
    {
        let (release, size) = (header.name(header.release), header.name(header.processing));
        notes.push(format!("the releases are column {release} and the sizes column {size}"));
    }
    if let Some(column) = header.weight.filter(|column| !header.has_key(*column, "weight")) {
        let name = header.name(column);
        notes.push(format!("the weights are column {name}; --weight-column none ignores it"));
    }
    if header.queue.is_none() {
        notes.push("there is no queue column, so there is one queue; --queue-by names one".into());
    }
    notes
}
