//! A lower bound for a whole range of θ, γ or ω, as formulas in that parameter.
//!
//! `walk` proves one family over a range, `seeds`, `times` and `proportions` make families of a grid's
//! results, and `envelope` picks among them.

// A gap is smaller than the piece in whose place it stands.
#![allow(clippy::result_large_err)]

mod envelope;
mod file;
mod grid;
mod proportions;
mod range;
mod seeds;
mod times;
mod walk;

use pollhunt_sim::{Bound, Error, Halt, Rational};
use rayon::prelude::*;

pub use self::file::{CurveFile, PieceFile};
pub use self::range::{Gap, Limit, Range};
pub use self::seeds::Seed;
pub use self::walk::Case;
use self::walk::{Stretch, Walk};
use crate::algebra::Parameter;
use crate::closed_forms::Reach;
use crate::family::Family;

/// A proved lower bound on a policy's competitive ratio, in pieces. Only a proof can make one.
///
/// ```
/// use pollhunt_family::{Curve, Family, Parameter, Range};
///
/// let family = Family::from_json(
///     r#"{"format": 2, "kind": "family", "policy": "fcfs",
///         "class": {"queues": 2, "gamma": 1, "theta": 4}, "setup": "theta",
///         "jobs": [{"repeat": "n", "jobs": [{"queue": 1, "release": 0, "processing": 1},
///                                           {"queue": 2, "release": 0, "processing": 1}]}]}"#,
/// )?;
/// let curve = Curve::of_family(&family, &Range::parse(Parameter::Theta, "0..inf")?, &|| false)?;
/// assert_eq!(curve.pieces()[0].limit.to_string(), "1 + theta");
/// assert_eq!(curve.at(&"1/2".parse()?), Some("3/2".parse()?));
/// # Ok::<(), pollhunt_sim::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Curve {
    parameter: Parameter,
    pieces: Vec<Piece>,
    gaps: Vec<Gap>,
}

/// For every value in `range`, the competitive ratio is at least `limit`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Piece {
    /// Its values.
    pub range: Range,
    /// What the ratios of the family's members tend to, or against `opt` at least.
    pub limit: Limit,
    /// It is stated in the class of one of those values.
    pub family: Family,
    /// The forms that the two schedules take, in the order of the values.
    #[doc(hidden)]
    pub cases: Vec<Case>,
}

impl Piece {
    /// It fails, with the place and the cause, unless the family has this limit all over the range.
    fn prove(family: Family, range: Range, limit: Limit) -> Result<Self, String> {
        let cases = Walk::PATIENT.confirm(&family, &range, &limit)?;
        Ok(Self { range, limit, family, cases })
    }

    /// The piece of a `stretch`, with its family stated at a value where the proof for that value
    /// alone, and so the simulator, agrees.
    fn of(Stretch { family, range, limit }: Stretch) -> Result<Self, Gap> {
        let stated = range.values_for(&family, 5).into_iter().find_map(|value| {
            let there = family.at(range.parameter, &value).ok()?;
            let checked = there.closed_forms_within(&[], Reach::AS_ORDERED).ok()?;
            (checked.limit() == Some(limit.at(&value))).then(|| checked.family().clone())
        });
        let stated = stated.ok_or("no proof for a single value confirms the limit".to_owned());
        let piece = stated.and_then(|stated| Self::prove(stated, range.clone(), limit));
        piece.map_err(|why| Gap { range, why })
    }
}

impl Family {
    /// The same formulas with this `value` for `parameter`.
    fn at(&self, parameter: Parameter, value: &Rational) -> Result<Self, Error> {
        self.in_class(parameter.set(&self.class, Bound::Finite(value.clone())))
    }
}

impl Curve {
    /// The limit of `family` over as much of `range` as can be proved. A piece ends where the formula
    /// changes. Once `halt` holds, the rest is left unproved.
    pub fn of_family(family: &Family, range: &Range, halt: Halt) -> Result<Self, Error> {
        let family = family.written_out(Some(range.parameter))?;
        // The order that is best at one value serves for all.
        let ordered = range.values_for(&family, 3).into_iter().find_map(|value| {
            let checked = family.at(range.parameter, &value).ok()?.with_closed_forms(&[]).ok()?;
            Some(Family { order: checked.family().order.clone(), ..family.clone() })
        });
        let parts = Walk::THOROUGH.over(&ordered.unwrap_or(family), range, halt);
        Ok(Self::of_parts(range.parameter, parts))
    }

    /// The best of what `seeds` give at each value of `range`, in as few pieces as lose almost
    /// nothing. They must differ only in the range's parameter.
    pub fn of_seeds(seeds: &[Seed], range: &Range, halt: Halt) -> Self {
        let (stretches, gaps) = grid::stretches(seeds, range, halt);
        Self::of_parts(range.parameter, envelope::best(&stretches, &gaps, range))
    }

    fn of_parts(parameter: Parameter, parts: Vec<Result<Stretch, Gap>>) -> Self {
        let parts: Vec<_> = parts.into_par_iter().map(|part| Piece::of(part?)).collect();
        let gaps = parts.iter().filter_map(|part| part.as_ref().err().cloned()).collect();
        Self { parameter, pieces: parts.into_iter().flatten().collect(), gaps }
    }

    /// The bound of the class that varies.
    pub fn parameter(&self) -> Parameter {
        self.parameter
    }

    /// In rising order. They do not overlap.
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// The parts of the range that was asked for of which nothing is proved. A file records none.
    pub fn gaps(&self) -> &[Gap] {
        &self.gaps
    }

    /// Whether it is nowhere clearly below `other`, by a sample of values.
    #[doc(hidden)]
    pub fn is_as_good_as(&self, other: &Self) -> bool {
        other.pieces.iter().all(|theirs| {
            theirs.range.samples(16).all(|value| {
                let own = self.pieces.iter().find(|own| own.range.contains(&value));
                own.is_some_and(|own| {
                    own.limit.near(&value)
                        >= (1.0 - envelope::TOLERANCE) * theirs.limit.near(&value)
                })
            })
        })
    }

    /// The bound at one value, if a piece has it.
    pub fn at(&self, value: &Rational) -> Option<Bound> {
        let piece = self.pieces.iter().find(|piece| piece.range.contains(value))?;
        Some(piece.limit.at(value))
    }
}
