//! The JSON of a curve. Each piece names the file of its family.

use pollhunt_sim::internal::{check_format, each_by_keys, excerpt, pretty};
use pollhunt_sim::{Bound, Error};
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Curve, Limit, Piece, Range};
use crate::algebra::{Parameter, Unknown};
use crate::family::Family;

/// Format 1 has no range of omega, and no weights, flow time or setups by queue in its class.
const FORMAT: u32 = 2;
const KIND: &str = "curve";
const MOST_PIECES: usize = 1_000;

/// A lower bound on a policy's competitive ratio for a range of theta, gamma or omega.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a curve")]
#[schemars(rename = "Curve")]
pub struct CurveFile {
    /// The version of the file format.
    #[schemars(range(min = 1, max = FORMAT))]
    format: u32,
    /// What tells a curve from other files.
    #[schemars(extend("const" = KIND))]
    kind: String,
    /// The bound of the class that varies.
    pub parameter: Parameter,
    /// In rising order. They do not overlap.
    #[serde(deserialize_with = "each_by_keys")]
    pub pieces: Vec<PieceFile>,
}

/// For every value above `from` and up to `to`, the competitive ratio is at least `limit`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Piece")]
pub struct PieceFile {
    /// It is finite.
    pub from: Bound,
    /// It is above `from`.
    pub to: Bound,
    /// A formula in the parameter, and in its root if the family reads that, or `inf`.
    pub limit: String,
    /// The name of the file beside this one whose family has that limit.
    pub family: String,
}

impl CurveFile {
    /// That of `curve`, where `name` gives each piece the name of its family's file.
    pub fn of(curve: &Curve, mut name: impl FnMut(&Piece) -> String) -> Self {
        let piece = |piece: &Piece| PieceFile {
            from: Bound::Finite(piece.range.from.clone()),
            to: piece.range.to.clone(),
            limit: piece.limit.to_string(),
            family: name(piece),
        };
        let pieces = curve.pieces.iter().map(piece).collect();
        let is_plain = curve.parameter != Parameter::Omega
            && curve.pieces.iter().all(|piece| piece.family.class.departures().is_empty());
        Self {
            format: if is_plain { 1 } else { FORMAT },
            kind: KIND.to_owned(),
            parameter: curve.parameter,
            pieces,
        }
    }

    /// The file's text.
    pub fn to_json(&self) -> String {
        pretty(self)
    }

    /// Reads a curve and checks its form. [`Self::recheck`] checks what it states.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        #[serde(expecting = "a curve")]
        struct Version {
            format: u32,
        }
        let Version { format } = serde_json::from_str(text)?;
        check_format(format, FORMAT)?;
        let file: Self = serde_json::from_str(text)?;
        if file.kind != KIND {
            return Err(Error::Invalid(format!("kind: a curve has the kind `{KIND}`")));
        }
        if !(1..=MOST_PIECES).contains(&file.pieces.len()) {
            return Err(Error::Invalid(format!("pieces: there must be 1 to {MOST_PIECES}")));
        }
        let widest = Unknown { parameter: file.parameter, is_root: true };
        (0..file.pieces.len()).try_for_each(|index| file.claim(index, widest).map(drop))?;
        Ok(file)
    }

    fn claim(&self, index: usize, open: Unknown) -> Result<(Range, Limit), Error> {
        let PieceFile { from, to, limit, family } = &self.pieces[index];
        let read = || {
            if self.pieces[..index].last().is_some_and(|before| before.to > *from) {
                return Err(Error::Invalid("it starts before the one before it ends".into()));
            }
            if family.is_empty() || family.starts_with('.') || family.contains(['/', '\\']) {
                let shown = excerpt(family);
                return Err(Error::Invalid(format!(
                    "family: `{shown}` is no name of a file beside this one"
                )));
            }
            let range = Range::new(self.parameter, from.clone(), to.clone())?;
            Ok((range, Limit::parse(limit, open).map_err(|error| error.at("limit"))?))
        };
        read().map_err(|error| error.at(format!("pieces[{index}]")))
    }

    /// Proves each piece again, from the `families` that they name in turn. The error is a refutation,
    /// or says what could not be proved.
    pub fn recheck(&self, families: &[Family]) -> Result<Curve, Error> {
        let class = |family: &Family| self.parameter.set(&family.class, Bound::Infinite);
        let piece = |index: usize| {
            let fault = |cause: String| Error::Invalid(cause).at(format!("pieces[{index}]"));
            let family = families.get(index).ok_or_else(|| fault("it has no family".into()))?;
            let (first, (range, limit)) =
                (&families[0], self.claim(index, family.unknown(self.parameter))?);
            if !family.policy.is_same_as(&first.policy)
                || family.baseline != first.baseline
                || class(family) != class(first)
            {
                return Err(fault(
                    "its family is about another policy, class or benchmark than the first".into(),
                ));
            }
            Piece::prove(family.clone(), range, limit).map_err(fault)
        };
        let pieces: Vec<_> = (0..self.pieces.len()).into_par_iter().map(piece).collect();
        let pieces = pieces.into_iter().collect::<Result<_, _>>()?;
        Ok(Curve { parameter: self.parameter, pieces, gaps: Vec::new() })
    }
}
