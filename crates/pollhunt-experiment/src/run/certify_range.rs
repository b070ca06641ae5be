//! One lower bound for a whole range of θ, γ or ω, from a family or from the results of a grid.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use pollhunt_family::internal::{CurveFile, PieceFile};
use pollhunt_family::{Curve, Family, Gap, Parameter, Range, Seed};
use pollhunt_sim::{Bound, Certificate, Policy};
use serde::Serialize;

use super::runner::Runner;
use crate::grid::wider_text;
use crate::store::answers::{read, set_aside};
use crate::store::curves::families_of;
use crate::store::{CURVE, FAMILY, Folder, Manifest, WORST};
use crate::verify::{Contents, Evidence};
use crate::{Cell, Error};

/// What is proved over a range.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CertifiedCurve {
    /// The bound of the class that varies.
    pub parameter: Parameter,
    /// In rising order. They do not overlap.
    pub pieces: Vec<PieceFile>,
    /// The rest of the range.
    pub not_proved: Vec<NotProved>,
    /// The path within the results folder of the curve, unless it has no piece.
    pub curve: Option<String>,
    /// What must be said beside the bound, as that random routing has one seed.
    pub remark: Option<String>,
}

/// Nothing is proved of the values above `from` and up to `to`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NotProved {
    /// It is finite.
    pub from: Bound,
    /// It is above `from`.
    pub to: Bound,
    /// The cause.
    pub why: String,
}

/// A result, with the question that it answers once the parameter is left open.
struct Source {
    question: String,
    remark: Option<String>,
    seed: Seed,
}

impl Source {
    fn of(mut cell: Cell, parameter: Parameter, seed: Seed) -> Self {
        cell.class = parameter.set(&cell.class, Bound::Finite(parameter.least()));
        let others =
            [Parameter::Gamma, Parameter::Theta].into_iter().filter(|own| *own != parameter);
        let others: String = others.map(|own| format!(", {own} {}", own.of(&cell.class))).collect();
        let formulas = cell.policies().map(Policy::formulas);
        let defined =
            serde_json::to_string(&formulas.flatten().collect::<Vec<_>>()).unwrap_or_default();
        let defined = (defined != "[]")
            .then(|| format!(", formulas {:08x}", crc32fast::hash(defined.as_bytes())));
        let question = format!(
            "{} (queues {}{others}{}, against {}{})",
            cell.policy.canonical(),
            cell.class.queues,
            wider_text(&cell.class),
            cell.baseline,
            defined.unwrap_or_default()
        );
        Self { question, remark: cell.remark(), seed }
    }
}

impl Runner<'_> {
    /// Proves the limit of `family` as a formula over as much of `range` as it can, as
    /// `pollhunt certify FAMILY --theta A..B` does.
    pub fn certify_range(
        &self,
        family: &Family,
        range: &Range,
        out: impl AsRef<Path>,
    ) -> Result<CertifiedCurve, Error> {
        let question = format!("the family {:08x}", crc32fast::hash(family.identity().as_bytes()));
        let remark = Cell::of(&family.policy, &family.class, family.baseline.clone()).remark();
        let prove = || Ok(Curve::of_family(family, range, &|| self.is_stopped())?);
        Ok(self.keep_curve(out.as_ref(), (question, remark), range, prove)?)
    }

    /// Proves the best of the families and worst cases under `results` at each value of `range`, as
    /// `pollhunt certify RESULTS --theta A..B` does. The cells that `is_wanted` must differ only in the
    /// range's parameter.
    pub fn certify_results(
        &self,
        results: impl AsRef<Path>,
        is_wanted: impl Fn(&Cell) -> bool,
        range: &Range,
        out: impl AsRef<Path>,
    ) -> Result<CertifiedCurve, Error> {
        let (results, mut sources) = (results.as_ref(), Vec::new());
        let is_result =
            |path: &&std::path::PathBuf| path.ends_with(FAMILY) || path.ends_with(WORST);
        for path in Contents::of(results)?.json.iter().filter(is_result) {
            let (policy, class, baseline, seed) =
                match Evidence::found(results, path, self.observer)? {
                    Some(Evidence::Family(own)) => (
                        own.policy.clone(),
                        own.class.clone(),
                        own.baseline.clone(),
                        Seed::Family(own),
                    ),
                    Some(Evidence::Certificate(own)) => {
                        let policy =
                            own.policy_spec().with_context(|| path.display().to_string())?;
                        (policy, own.class.clone(), own.baseline.clone(), Seed::Instance(own))
                    }
                    _ => continue,
                };
            let cell = Cell::of(&policy, &class, baseline);
            let is_taken = is_wanted(&cell) && range.parameter.of(&class).finite().is_some();
            sources.extend(is_taken.then(|| Source::of(cell, range.parameter, seed)));
        }
        let curve = self.curve_of(sources, range, out.as_ref());
        curve.map_err(|error| match Error::from(error) {
            Error::Invalid(cause) => Error::Invalid(format!("{}: {cause}", results.display())),
            of_folder => of_folder,
        })
    }

    /// The same for one worst case.
    pub(super) fn certify_worst(
        &self,
        worst: &Certificate,
        range: &Range,
        out: &Path,
    ) -> Result<CertifiedCurve> {
        let policy = worst.policy_spec()?;
        let cell = Cell::of(&policy, &worst.class, worst.baseline.clone());
        self.curve_of(
            vec![Source::of(cell, range.parameter, Seed::Instance(worst.clone().into()))],
            range,
            out,
        )
    }

    fn curve_of(&self, sources: Vec<Source>, range: &Range, out: &Path) -> Result<CertifiedCurve> {
        let (parameter, halt) = (range.parameter, &|| self.is_stopped());
        let Some(first) = sources.first() else {
            bail!("there is no such result with a finite {parameter}")
        };
        let others: BTreeSet<_> =
            sources.iter().map(|own| &own.question).filter(|own| **own != first.question).collect();
        ensure!(
            others.is_empty(),
            "its cells differ in more than {parameter}, such as {} and {}; pick some with --policy, --queues, \
             {}--weights, --sigma, --objective, --benchmark or --rival",
            first.question,
            others.first().map_or("", |other| other),
            parameter.others().map(|other| format!("--{other}, ")).collect::<String>()
        );
        let subject = (first.question.clone(), first.remark.clone());
        let seeds: Vec<Seed> = sources.into_iter().map(|own| own.seed).collect();
        self.keep_curve(out, subject, range, || Ok(Curve::of_seeds(&seeds, range, halt)))
    }

    /// Leaves in `out` the better of what it holds and of what `prove` gives.
    fn keep_curve(
        &self,
        out: &Path,
        (question, remark): (String, Option<String>),
        range: &Range,
        prove: impl FnOnce() -> Result<Curve>,
    ) -> Result<CertifiedCurve> {
        let (parameter, values) = (range.parameter, format!("{}..{}", range.from, range.to));
        let manifest = Manifest::new(
            &format!("certify --{parameter}"),
            [("range", values), ("input", question)],
        );
        let folder = Folder::claim(out, &manifest, self.observer)?;
        let (found, path) = (prove()?, out.join(CURVE));
        let held = read(&path, CurveFile::from_json).and_then(|file| {
            let curve = file.recheck(&families_of(&file, &path).ok()?).ok()?;
            Some((file, curve))
        });
        if held.is_none() {
            set_aside(&path, self.observer)?;
        }
        let mut gaps: Vec<_> = found.gaps().iter().map(NotProved::of).collect();
        let file = match held {
            Some((file, held)) if !found.is_as_good_as(&held) => {
                self.observer.note(&format!("{} is higher in places, and stays", path.display()));
                gaps = left_open(&file.pieces, range);
                Some(file)
            }
            _ if found.pieces().is_empty() => None,
            held => Some(folder.write_curve(&found, held.as_ref().map(|(file, _)| file))?),
        };
        let curve = file.as_ref().map(|_| CURVE.to_owned());
        let pieces = file.map(|file| file.pieces).unwrap_or_default();
        Ok(CertifiedCurve { parameter, pieces, not_proved: gaps, curve, remark })
    }
}

impl NotProved {
    fn of(Gap { range, why, .. }: &Gap) -> Self {
        Self { from: Bound::Finite(range.from.clone()), to: range.to.clone(), why: why.clone() }
    }
}

fn left_open(pieces: &[PieceFile], range: &Range) -> Vec<NotProved> {
    let starts = [Bound::Finite(range.from.clone())]
        .into_iter()
        .chain(pieces.iter().map(|piece| piece.to.clone()));
    let ends = pieces.iter().map(|piece| piece.from.clone()).chain([range.to.clone()]);
    let gap = |(from, to)| NotProved {
        from,
        to,
        why: "the folder's earlier curve has no piece here".into(),
    };
    starts.zip(ends).filter(|(from, to)| from < to).map(gap).collect()
}
