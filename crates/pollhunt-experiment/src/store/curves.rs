//! The files of a curve, and the curves through a grid's results.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use pollhunt_family::internal::{CurveFile, PieceFile};
use pollhunt_family::{Curve, Family, Parameter, Piece, Range, Seed};
use pollhunt_sim::{Bound, Certificate, Halt};
use rayon::prelude::*;

use super::answers::read;
use super::{CURVE, Folder, Rows};
use crate::files;

/// A report has curves for so many series over each parameter, of at most so many cells.
const MOST_SERIES: usize = 12;
const MOST_CELLS: usize = 32;

/// The families of the curve `file` at `path`, piece by piece.
pub fn families_of(file: &CurveFile, path: &Path) -> Result<Vec<Family>> {
    let family = |piece: &PieceFile| {
        let path = path.with_file_name(&piece.family);
        files::require_regular(&path)?;
        Family::from_json(&files::read_text(&path, &())?)
            .with_context(|| path.display().to_string())
    };
    file.pieces.iter().map(family).collect()
}

impl Folder {
    /// Writes `curve` in place of the `earlier` one. A kill leaves one of them whole.
    pub fn write_curve(&self, curve: &Curve, earlier: Option<&CurveFile>) -> Result<CurveFile> {
        let earlier: BTreeSet<_> =
            earlier.iter().flat_map(|file| &file.pieces).map(|piece| &piece.family).collect();
        let (mut used, path) = (BTreeSet::new(), |name: &String| self.path().join(name));
        let name = |piece: &Piece| {
            let is_same = |name: &String| {
                fs::read_to_string(path(name)).is_ok_and(|held| held == piece.family.to_json())
            };
            let mut names = (1..).map(|number| format!("family-{number}.json"));
            let free = names
                .find(|name| !used.contains(name) && (!earlier.contains(name) || is_same(name)));
            used.extend(free.clone());
            free.unwrap_or_default()
        };
        let file = CurveFile::of(curve, name);
        for (named, piece) in file.pieces.iter().zip(curve.pieces()) {
            self.write(&named.family, piece.family.to_json())?;
        }
        self.write(CURVE, file.to_json())?;
        for outdated in earlier.into_iter().filter(|name| !used.contains(*name)).map(path) {
            fs::remove_file(&outdated).with_context(|| files::cannot_write(&outdated))?;
        }
        Ok(file)
    }
}

impl Rows<'_> {
    /// A curve for each series of finished cells that differ only in `parameter`, with the index of its
    /// first cell. `folder` holds their files.
    pub fn curves(&self, folder: &Path, parameter: Parameter, halt: Halt) -> Vec<(usize, Curve)> {
        let mut series = BTreeMap::<String, Vec<usize>>::new();
        for (index, _) in self.by_cell.iter().filter(|(_, row)| row.finished) {
            let mut cell = self.experiment.cell(*index);
            if parameter.of(&cell.class).finite().is_some() && cell.own_code().is_empty() {
                cell.class = parameter.set(&cell.class, Bound::Infinite);
                series.entry(cell.folder_name()).or_default().push(*index);
            }
        }
        let mut series: Vec<_> =
            series.into_values().filter(|own| (2..=MOST_CELLS).contains(&own.len())).collect();
        series.sort();
        let curve = |indices: &Vec<usize>| {
            let cells =
                indices.iter().map(|index| (self.experiment.cell(*index), &self.by_cell[index]));
            let values: BTreeSet<Bound> =
                cells.clone().map(|(cell, _)| parameter.of(&cell.class).clone()).collect();
            let range =
                Range::new(parameter, values.first()?.clone(), values.last()?.clone()).ok()?;
            let seeds = cells.flat_map(|(cell, row)| {
                let family =
                    row.family.as_ref().map(|own| Seed::Family(own.family().clone().into()));
                let worst = read(&folder.join(cell.certificate_path()), Certificate::from_json);
                family.into_iter().chain(worst.map(|worst| Seed::Instance(worst.into())))
            });
            let curve = Curve::of_seeds(&seeds.collect::<Vec<_>>(), &range, halt);
            (!halt() && !curve.pieces().is_empty()).then_some((indices[0], curve))
        };
        series.par_iter().take(MOST_SERIES).filter_map(curve).collect()
    }
}
