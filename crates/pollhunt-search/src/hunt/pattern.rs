//! A shape of instance that knows which of its numbers grow with n.

use pollhunt_sim::Batch;

/// A time is some grains and a few ticks. A tick only breaks a tie, however many add up.
pub(super) const GRAIN: i64 = 1 << 12;
/// The smallest size. Many small numbers divide its grains.
pub(super) const UNIT: i64 = 720_720 * GRAIN;
pub(super) const MOST_PARTS: usize = 6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    /// One batch, whose count grows with n.
    Crowd,
    /// A batch in each period. The periods grow in number with n.
    Stream,
    /// One batch.
    Single,
    /// One job, whose size grows with n.
    Giant,
}

/// A time that follows the setup and the sizes when they change.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Recipe {
    pub setups: i64,
    /// How many jobs of each part.
    pub jobs: [i64; MOST_PARTS],
    pub ticks: i64,
}

/// A time that grows with n: a share of the work of a crowd or a giant, or else of all periods.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Start {
    pub part: usize,
    pub share: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Part {
    pub shape: Shape,
    pub queue: usize,
    /// A giant has none.
    pub size: i64,
    /// The jobs in a batch of a stream or a single.
    pub count: u64,
    /// The jobs of a crowd, or the units of a giant's size, for each period.
    pub weight: f64,
    /// The release is the sum of these two. A stream has the pattern's start.
    pub start: Start,
    pub offset: Recipe,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Pattern {
    pub setup: i64,
    pub parts: Vec<Part>,
    /// The streams share these.
    pub period: Recipe,
    pub start: Start,
}

/// `per_n · n + fixed`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Linear {
    pub per_n: i64,
    pub fixed: i64,
}

/// An entry of a family.
#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    pub queue: usize,
    pub release: Linear,
    pub size: Linear,
    pub count: Linear,
    pub is_repeated: bool,
}

/// A pattern with its proportions rounded to whole numbers. It is a family, in ticks.
#[derive(Debug, Clone, Default)]
pub(super) struct Layout {
    pub setup: i64,
    /// Those that are repeated come last, as one block.
    pub rows: Vec<Row>,
    pub period: i64,
    pub periods_per_n: i64,
}

impl Linear {
    fn growing(per_n: i64) -> Self {
        Self { per_n, fixed: 0 }
    }

    fn fixed(fixed: i64) -> Self {
        Self { per_n: 0, fixed }
    }

    pub fn at(self, n: i64) -> i64 {
        self.per_n.saturating_mul(n).saturating_add(self.fixed)
    }
}

impl Pattern {
    pub(super) fn time(&self, recipe: &Recipe) -> i64 {
        let sized =
            self.parts.iter().zip(recipe.jobs).filter(|(part, _)| part.shape != Shape::Giant);
        let work: i64 = sized.map(|(part, jobs)| part.size * jobs).sum();
        (recipe.setups * self.setup + work + recipe.ticks).max(0)
    }

    /// Makes `layout` the one whose first member has about so many `jobs`. `None` if no count grows.
    pub(super) fn lay_out(&self, jobs: f64, layout: &mut Layout) -> Option<()> {
        let per_period = |part: &Part| match part.shape {
            Shape::Crowd => part.weight,
            Shape::Stream => part.count as f64,
            Shape::Single | Shape::Giant => 0.0,
        };
        let periods =
            jobs / Some(self.parts.iter().map(per_period).sum::<f64>()).filter(|sum| *sum > 0.0)?;
        let whole = |number: f64| ((number + 0.5) as i64).max(1);
        let (period, periods_per_n) = (self.time(&self.period), whole(periods));
        // Crowds are rounded against the periods as they came out.
        let has_stream = self.parts.iter().any(|part| part.shape == Shape::Stream);
        let periods = if has_stream && periods >= 1.0 { periods_per_n as f64 } else { periods };
        let start = |Start { part, share }: Start| {
            let part = &self.parts[part];
            let (pieces, length) = match part.shape {
                Shape::Crowd => (whole(part.weight * periods), part.size),
                Shape::Giant => (whole(part.weight * periods), UNIT),
                Shape::Stream | Shape::Single => (periods_per_n, period),
            };
            ((share * pieces as f64 + 0.5) as i64).saturating_mul(length)
        };
        let row = |part: &Part| {
            let is_repeated = part.shape == Shape::Stream;
            let (size, count) = (Linear::fixed(part.size), Linear::fixed(part.count as i64));
            let many = whole(part.weight * periods);
            let (size, count) = match part.shape {
                Shape::Crowd => (size, Linear::growing(many)),
                Shape::Giant => (Linear::growing(many.saturating_mul(UNIT)), Linear::fixed(1)),
                Shape::Stream | Shape::Single => (size, count),
            };
            let per_n = start(if is_repeated { self.start } else { part.start });
            let release = Linear { per_n, fixed: self.time(&part.offset) };
            Row { queue: part.queue, release, size, count, is_repeated }
        };
        layout.rows.clear();
        layout.rows.extend(self.parts.iter().map(row));
        layout.rows.sort_by_key(|row| row.is_repeated);
        (layout.setup, layout.period, layout.periods_per_n) = (self.setup, period, periods_per_n);
        Some(())
    }
}

impl Layout {
    /// The rows that are written once, and those of the block.
    pub fn once_and_repeated(&self) -> (&[Row], &[Row]) {
        self.rows.split_at(self.rows.partition_point(|row| !row.is_repeated))
    }

    /// The batches of member `n`, in the order of the family's file.
    pub fn write(&self, n: i64, batches: &mut Vec<Batch<i64>>) {
        let batch = |row: &Row| Batch {
            queue: row.queue,
            release: row.release.at(n),
            processing: row.size.at(n),
            count: row.count.at(n) as u64,
        };
        batches.clear();
        batches.extend(self.rows.iter().map(batch));
        let repeated = self.once_and_repeated().1.len();
        for _ in 0..(self.periods_per_n * n - 1) * repeated as i64 {
            let earlier = batches[batches.len() - repeated];
            batches.push(Batch { release: earlier.release.saturating_add(self.period), ..earlier });
        }
    }
}
