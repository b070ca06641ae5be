//! The last step of a cell: stating its worst case as a family, unless the search has found a better.

use anyhow::Result;
use pollhunt_family::{CheckedFamily, Inferred, infer};
use pollhunt_sim::{Bound, Checked};

use super::bookkeeper::Bookkeeper;
use super::grid_run::GridRun;
use crate::Cell;
use crate::store::{CellFolder, FamilySearch, Row, Status, WORST};

/// In a grid of more cells than this, a cell with fewer evaluations gets no family. Looking for
/// them would take many times as long as the whole search.
const FEW_CELLS: usize = 10;
const LEAST_EVALUATIONS: u64 = 50_000;

impl GridRun<'_> {
    /// Whether a cell is finished, and its family is yet to be looked for.
    pub(super) fn awaits_family(&self, row: &Row) -> bool {
        let is_worth_it =
            row.evaluations >= LEAST_EVALUATIONS || self.experiment.cell_count() <= FEW_CELLS;
        row.finished && row.family_search.is_none() && is_worth_it
    }

    /// Looks for the family of a finished cell, and records how that ended. A stop leaves it to the
    /// next run.
    pub(super) fn state_family(&self, index: usize, cell: &Cell, books: &Bookkeeper) -> Result<()> {
        let folder = CellFolder::new(self.folder, cell, self.runner.observer);
        let Some((worst, status)) = folder.read_quickly(WORST)?.zip(folder.status()) else {
            return Ok(());
        };
        let inferred = self.infer(cell, &worst, &status);
        if self.should_stop() {
            return Ok(());
        }
        let earlier = books.row(index).and_then(|row| row.family).map(|family| (*family).clone());
        let (search, family) = match (inferred, earlier) {
            (Inferred::Family(new), earlier)
                if earlier.as_ref().is_none_or(|earlier| new.is_as_good_as(earlier)) =>
            {
                (FamilySearch::Found, Some(*new))
            }
            (_, Some(earlier)) => (FamilySearch::Found, Some(earlier)),
            (Inferred::NoneNeeded, None) => (FamilySearch::NoneNeeded, None),
            (_, None) => (FamilySearch::NotFound, None),
        };
        let family = family.map(CheckedFamily::following_bounds);
        family.iter().try_for_each(|family| folder.write_family(family))?;
        let status = Status { family: Some(search), ..status };
        folder.write_status(&status)?;
        books.enter(index, Row::of(cell, &worst, family, &status))?;
        // Only now has the summary stopped naming it.
        if search != FamilySearch::Found {
            folder.remove_family()?;
        }
        books.refresh_report(true)
    }

    fn infer(&self, cell: &Cell, worst: &Checked, status: &Status) -> Inferred {
        let known = cell.known_bounds();
        let found = Bound::Finite(worst.ratio.clone());
        if known.upper.is_some_and(|upper| upper.value == found) {
            return Inferred::NoneNeeded;
        }
        let can_rise = known.lower.is_some_and(|lower| lower.value > found)
            || status.limited_by.as_ref().is_some_and(|keys| !keys.is_empty());
        match infer(worst, &self.experiment.options.simplify, &|| self.should_stop()) {
            Inferred::NoneNeeded if can_rise => Inferred::NotFound,
            inferred => inferred,
        }
    }
}
