//! A column with one value for the whole table, or for each queue. Its other cells repeat it or are empty.

use std::collections::BTreeMap;

use pollhunt_sim::Rational;

use super::cells::Cells;
use super::missing::is_unknown;
use super::scale::Scale;
use super::split::Row;
use crate::Error;
use crate::error::quoted;
use crate::unit::Unit;

/// The one group of a column that has a value for the whole table.
pub(super) const WHOLE_TABLE: usize = 0;

pub(super) struct Constant {
    pub scale: Option<Scale>,
    /// The first value of each group of rows.
    pub firsts: BTreeMap<usize, Stated>,
}

pub(super) struct Stated {
    pub line: usize,
    pub text: String,
    pub value: Rational,
}

impl Stated {
    /// Why another value is refused, in words that follow that value.
    pub fn differs(&self, fix: &str) -> String {
        format!("differs from {} on line {}; {fix}", quoted(&self.text), self.line)
    }
}

impl Constant {
    pub fn read(&mut self, row: &Row, group: usize, cells: &Cells, fix: &str) -> Result<(), Error> {
        let Some(scale) = &mut self.scale else { return Ok(()) };
        let (column, text) = (scale.column, row.cell(scale.column));
        if is_unknown(text) || self.firsts.get(&group).is_some_and(|first| first.text == text) {
            return Ok(());
        }
        let value = scale.admit(cells.span(row, column)?, row, cells)?;
        match self.firsts.get(&group) {
            None => {
                drop(self.firsts.insert(group, Stated { line: row.line, text: text.into(), value }))
            }
            Some(first) if first.value == value => {}
            Some(first) => return Err(cells.refuse(row, column, first.differs(fix))),
        }
        Ok(())
    }

    /// Turns the values into the log's unit, where both are known.
    pub fn convert_to(&mut self, log_unit: Option<Unit>) {
        if let Some((own, log)) = self.scale.as_ref().and_then(Scale::unit).zip(log_unit) {
            for first in self.firsts.values_mut() {
                first.value = &first.value * own.seconds() / log.seconds();
            }
        }
    }

    /// The value stated for the whole table if it `fits`, and `tight` if none is stated.
    pub fn or(
        mut self,
        name: &str,
        tight: Rational,
        fits: impl Fn(&Rational, &Rational) -> bool,
        demand: &str,
    ) -> Result<Rational, Error> {
        match self.firsts.remove(&WHOLE_TABLE) {
            None => Ok(tight),
            Some(first) if fits(&first.value, &tight) => Ok(first.value),
            Some(Stated { line, text, .. }) => Err(Error(format!(
                "line {line}, column `{name}`: {} must be {demand}, which is {tight}; \
                 correct it or remove the column",
                quoted(&text)
            ))),
        }
    }
}
