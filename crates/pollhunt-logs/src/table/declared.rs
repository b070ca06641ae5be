//! The columns that describe the whole instance, as an export writes them.

use std::collections::BTreeMap;

use pollhunt_sim::{Batch, Instance, Rational, limits};

use super::cells::Cells;
use super::constant::{Constant, WHOLE_TABLE};
use super::header::Header;
use super::missing::is_unknown;
use super::scale::Scale;
use super::setups::{self, ONE_A_QUEUE};
use super::split::Row;
use super::write::unguarded;
use crate::error::readable;
use crate::queues::Numbering;
use crate::unit::Unit;
use crate::{Error, Options, log};

pub(super) struct Declared {
    setup: Constant,
    p_min: Constant,
    p_max: Constant,
    queues: Constant,
    name_column: Option<usize>,
    /// The name beside each queue label's index.
    names: BTreeMap<usize, String>,
}

impl Declared {
    /// `numbered` says that the queue column may hold the queues' own numbers.
    pub fn new(
        header: &Header,
        options: &Options,
        numbered: bool,
        notes: &mut Vec<String>,
    ) -> Self {
        let constant = |keys: &[&str], wanted: bool| Constant {
            scale: header
                .extra(keys)
                .filter(|_| wanted)
                .map(|(at, unit)| Scale::new(at, unit, None)),
            firsts: BTreeMap::new(),
        };
        let mut setup = constant(&["setup", "setuptime", "tau"], true);
        if let Some(Scale { column, .. }) = setup.scale.take_if(|_| !options.setup.is_empty()) {
            notes.push(format!("--setup overrides the column {}", header.name(column)));
        }
        Self {
            setup,
            p_min: constant(&["pmin"], true),
            p_max: constant(&["pmax"], true),
            queues: constant(&["queues"], numbered),
            name_column: header.extra(&["queuename"]).filter(|_| numbered).map(|(at, _)| at),
            names: BTreeMap::new(),
        }
    }

    pub fn is_export(&self) -> bool {
        self.queues.scale.is_some()
    }

    /// Whether `row` is the one with which an export gives the setup of a queue that has no job.
    pub fn is_empty_queue(&self, row: &Row, header: &Header) -> bool {
        self.is_export()
            && [header.release, header.processing].iter().all(|at| row.cell(*at).is_empty())
            && header.queue.is_some_and(|at| !is_unknown(row.cell(at)))
            && header.count.is_some_and(|at| row.cell(at) == "0")
    }

    /// The columns that hold times.
    pub fn scales(&mut self) -> impl Iterator<Item = &mut Scale> {
        [&mut self.setup, &mut self.p_min, &mut self.p_max]
            .into_iter()
            .flat_map(|one| &mut one.scale)
    }

    /// Turns its times into the `unit` of the jobs, which must be known if the setup has one.
    pub fn align(
        &mut self,
        unit: Option<Unit>,
        sizes: &Scale,
        header: &Header,
    ) -> Result<(), Error> {
        if let Some(setup) = &self.setup.scale
            && setup.unit().is_some()
            && unit.is_none()
        {
            return Err(sizes.lacks_unit(setup, header));
        }
        for constant in [&mut self.setup, &mut self.p_min, &mut self.p_max] {
            constant.convert_to(unit);
        }
        Ok(())
    }

    pub fn read(&mut self, row: &Row, label: usize, cells: &Cells) -> Result<(), Error> {
        self.setup.read(row, label, cells, ONE_A_QUEUE)?;
        for constant in [&mut self.p_min, &mut self.p_max, &mut self.queues] {
            constant.read(
                row,
                WHOLE_TABLE,
                cells,
                "the column holds one value for the whole table",
            )?;
        }
        let name = self.name_column.map_or("", |column| row.cell(column));
        if !name.is_empty() {
            readable(name).map_err(|cause| Error::on_line(row.line, cause))?;
            self.names.entry(label).or_insert_with(|| unguarded(name).into());
        }
        Ok(())
    }

    /// The instance and its queues' names.
    pub fn finish(
        self,
        jobs: Vec<Batch>,
        numbering: Numbering,
        options: &Options,
        notes: &mut Vec<String>,
    ) -> Result<(Instance, Vec<String>), Error> {
        let is_queues = |stated: &Rational, used: &Rational| {
            stated >= used && *stated <= limits::QUEUES.into() && stated.floor() == *stated
        };
        let demand =
            format!("a whole number up to {}, and at least the last queue", limits::QUEUES);
        let queues = self.queues.or("queues", numbering.queues.into(), is_queues, &demand)?;
        let queues = queues.to_integer().map_or(numbering.queues, |queues| queues as usize);
        let mut names = numbering.names.clone();
        if !names.is_empty() || !self.names.is_empty() {
            names.extend((names.len() + 1..=queues).map(|queue| queue.to_string()));
        }
        for (label, name) in self.names {
            names[numbering.queue_of(label) - 1] = name;
        }
        let setups =
            match setups::of_column(&self.setup.firsts, (&numbering, queues), &jobs, notes)? {
                Some(setups) => setups,
                None => log::given_setups(options, queues, &names, notes)?,
            };
        let tight = Instance::with_setups(queues, setups, jobs);
        let instance = Instance {
            p_min: self.p_min.or("p_min", tight.p_min, Rational::le, "at most the least size")?,
            p_max: self.p_max.or(
                "p_max",
                tight.p_max,
                Rational::ge,
                "at least the largest size",
            )?,
            ..tight
        };
        Ok((instance, names))
    }
}
