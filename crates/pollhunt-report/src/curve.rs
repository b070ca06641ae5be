//! A proved curve as a line in a plot.

use pollhunt_family::{Curve, Parameter};
use pollhunt_sim::{Bound, Rational};

use crate::plot::{Series, Style};

/// The points of a line, over all its pieces.
const POINTS: usize = 120;

/// Its Greek letter.
pub fn letter(parameter: Parameter) -> &'static str {
    match parameter {
        Parameter::Theta => "θ",
        Parameter::Gamma => "γ",
        Parameter::Omega => "ω",
    }
}

impl Series {
    /// The line of `curve` up to the value `last`, in the colour of any series before it. It breaks
    /// where nothing is proved, or the ratio is unbounded.
    pub fn of_curve(curve: &Curve, name: &str, last: &Rational) -> Self {
        let (mut points, mut end) = (Vec::new(), None);
        for piece in curve.pieces().iter().filter(|piece| piece.range.from < *last) {
            let (from, to) = (&piece.range.from, piece.range.to.finite().unwrap_or(last).min(last));
            points.extend(end.filter(|end| *end != from).map(|_| (f64::NAN, f64::NAN)));
            let steps = (POINTS / curve.pieces().len()).max(4);
            // They are closer at the lower end, for an axis that is logarithmic.
            let values = (0..=steps).map(|step| {
                from + (to - from) * (Rational::from(step) / Rational::from(steps)).pow(2)
            });
            points.extend(values.map(|value| match piece.limit.at(&value) {
                Bound::Finite(limit) => (value.to_f64(), limit.to_f64_down()),
                Bound::Infinite => (f64::NAN, f64::NAN),
            }));
            end = Some(to);
        }
        Self { name: name.to_owned(), points, style: Style::Curve }
    }
}
