//! A time axis: one scale throughout, and a gap of fixed width at each break.

use pollhunt_sim::Rational;

use super::breaks::Break;

const BREAK_WIDTH: f64 = 8.0;

pub(super) struct Axis {
    pub left: f64,
    pub right: f64,
    pub end: Rational,
    pub breaks: Vec<Break>,
    /// The time outside the breaks.
    pub shown: Rational,
}

impl Axis {
    /// From time 0 to a positive `end`.
    pub fn new(end: Rational, breaks: Vec<Break>, left: f64, right: f64) -> Self {
        let shown = &end - breaks.iter().map(Break::length).sum::<Rational>();
        Self { left, right, end, breaks, shown }
    }

    pub fn unbroken(&self) -> Self {
        Self::new(self.end.clone(), Vec::new(), self.left, self.right)
    }

    /// The width of a `duration` outside the breaks.
    pub fn width(&self, duration: &Rational) -> f64 {
        let room = self.right - self.left - BREAK_WIDTH * self.breaks.len() as f64;
        (duration / &self.shown).to_f64().clamp(0.0, 1.0) * room
    }

    pub fn x(&self, time: &Rational) -> f64 {
        let (mut shown, mut gaps) = (time.clone(), 0.0);
        for gap in self.breaks.iter().filter(|gap| gap.from < *time) {
            let passed = time.min(&gap.to) - &gap.from;
            gaps += (&passed / gap.length()).to_f64();
            shown = shown - passed;
        }
        self.left + self.width(&shown) + gaps * BREAK_WIDTH
    }

    /// The left and right edge of each break.
    pub fn gaps(&self) -> impl Iterator<Item = (f64, f64)> {
        self.breaks.iter().map(|gap| (self.x(&gap.from), self.x(&gap.to)))
    }

    /// The first and last time of each stretch between the breaks.
    pub fn pieces(&self) -> impl Iterator<Item = (Rational, &Rational)> {
        let starts = self.breaks.iter().map(|gap| gap.to.clone());
        let ends = self.breaks.iter().map(|gap| &gap.from).chain([&self.end]);
        [Rational::ZERO].into_iter().chain(starts).zip(ends)
    }
}
