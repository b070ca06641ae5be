//! Chooses the few stretches of time, if any, that the lanes leave out.

use pollhunt_sim::{Instance, Rational};

use crate::timeline::{Activity, Span, Timeline};

const MOST_BREAKS: usize = 3;
/// An interval can be read if it takes one part in this many of the axis.
const READABLE_PARTS: i32 = 150;
/// A readable run is worth this many setups: a few slight setups are no reason for a break.
const RUN_WORTH: usize = 4;
/// Further breaks must magnify the rest this much.
const LEAST_GAIN: i32 = 4;
/// Spans kept before and after a break in a long tail, to show its pattern.
const HEAD: usize = 7;
const TAIL: usize = 4;

#[derive(Debug, Clone)]
pub(super) struct Break {
    pub from: Rational,
    pub to: Rational,
    /// Whether whole runs and setups lie in it. Otherwise nothing starts or ends there.
    pub hides_spans: bool,
}

impl Break {
    pub fn length(&self) -> Rational {
        &self.to - &self.from
    }

    pub fn hides(&self, span: &Span) -> bool {
        self.from <= span.start && span.start < self.to && span.end <= self.to
    }

    /// What is left out if `kept` of the stretch is still drawn, half on each side.
    fn keeping(&self, kept: &Rational) -> Self {
        let side = if self.hides_spans { Rational::ZERO } else { kept * Rational::new(1, 2) };
        Self { from: &self.from + &side, to: &self.to - side, ..*self }
    }
}

/// The breaks in time order, on an axis from 0 to `end`.
pub(super) fn choose(instance: &Instance, timelines: &[Timeline], end: &Rational) -> Vec<Break> {
    let mut releases: Vec<&Rational> = instance.jobs.iter().map(|batch| &batch.release).collect();
    releases.sort();
    releases.dedup();
    let spans = || timelines.iter().flat_map(|timeline| &timeline.spans);
    let readable = |breaks: &[Break], shown: &Rational| {
        let least = shown / Rational::from(READABLE_PARTS);
        if spans().next().is_none() {
            let intervals = releases.windows(2).filter(|pair| pair[1] - pair[0] >= least);
            return intervals.count() * RUN_WORTH;
        }
        let is_drawn = |span: &&Span| !breaks.iter().any(|gap| gap.hides(span));
        let wide = spans().filter(is_drawn).filter(|span| &span.end - &span.start >= least);
        wide.map(|span| if span.batch().is_some() { RUN_WORTH } else { 1 }).sum()
    };

    let stretches = longest_stretches(&releases, timelines, end);
    let (mut chosen, mut shown) = (Vec::new(), end.clone());
    for count in 1..stretches.len() {
        let cut = &stretches[..count];
        if !may_cut(&cut[count - 1], timelines, end) {
            break;
        }
        let rest = end - cut.iter().map(Break::length).sum::<Rational>();
        // A broken stretch should not look shorter than a whole one.
        let kept = stretches[count].length().max(rest / Rational::from(4));
        let breaks: Vec<Break> = cut.iter().map(|stretch| stretch.keeping(&kept)).collect();
        let left = end - breaks.iter().map(Break::length).sum::<Rational>();
        if &left * Rational::from(LEAST_GAIN) > shown || breaks.iter().any(|b| b.from >= b.to) {
            continue;
        }
        let before = readable(&chosen, &shown);
        if readable(&breaks, &left) >= before + (before / 2).max(2 * RUN_WORTH) {
            (chosen, shown) = (breaks, left);
        }
    }
    chosen.sort_by(|a, b| a.from.cmp(&b.from));
    chosen
}

/// The uneventful stretches, longest first: one more than may be cut.
fn longest_stretches(releases: &[&Rational], timelines: &[Timeline], end: &Rational) -> Vec<Break> {
    let zero = Rational::ZERO;
    let tail = long_tail(releases, timelines, end);
    let spans = timelines.iter().flat_map(|timeline| &timeline.spans);
    let mut events: Vec<&Rational> = spans.flat_map(|span| [&span.start, &span.end]).collect();
    events.extend(releases.iter().copied().chain([&zero, end]));
    events.retain(|time| tail.is_none_or(|(from, to)| *time <= from || to <= *time));
    events.sort();
    events.dedup();
    let mut longest: Vec<(Rational, Break)> = Vec::new();
    for pair in events.windows(2) {
        let length = pair[1] - pair[0];
        let rank = longest.partition_point(|(other, _)| *other >= length);
        if rank <= MOST_BREAKS {
            let hides_spans = tail == Some((pair[0], pair[1]));
            let stretch = Break { from: pair[0].clone(), to: pair[1].clone(), hides_spans };
            longest.insert(rank, (length, stretch));
            longest.truncate(MOST_BREAKS + 1);
        }
    }
    longest.into_iter().map(|(_, stretch)| stretch).collect()
}

/// Where one schedule works on alone, after the last release, for nine tenths of the time.
fn long_tail<'a>(
    releases: &[&Rational],
    timelines: &'a [Timeline],
    end: &Rational,
) -> Option<(&'a Rational, &'a Rational)> {
    let spans = &timelines.iter().max_by_key(|timeline| timeline.end())?.spans;
    let alone = timelines.iter().filter_map(Timeline::end).min()?.max(releases.last()?);
    let first = spans.partition_point(|span| span.start < *alone) + HEAD;
    let last = spans.len().checked_sub(TAIL).filter(|last| first < *last)?;
    // The break never parts a run from its setup, lest the setup look broken.
    let edge = |index: usize| &spans[index - usize::from(spans[index - 1].batch().is_none())].start;
    let (from, to) = (edge(first), edge(last));
    (to - from >= end * Rational::new(9, 10)).then_some((from, to))
}

/// Setups are the reader's yardstick, so one is cut only if it alone fills the axis.
fn may_cut(stretch: &Break, timelines: &[Timeline], end: &Rational) -> bool {
    let is_setting_up = |timeline: &Timeline| {
        let next = timeline.spans.partition_point(|span| span.end <= stretch.from);
        let span = timeline.spans.get(next).filter(|span| span.start < stretch.to);
        span.is_some_and(|span| span.activity == Activity::Setup)
    };
    stretch.length() >= end * Rational::new(9, 10) || !timelines.iter().any(is_setting_up)
}
