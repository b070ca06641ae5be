//! Reads a certificate as a sketch that has no n yet, and says what each release is made of.

use pollhunt_sim::{Certificate, Event, Policy, Rational, Time, trace};

use super::fold::{Stretch, fold};
use super::sketch::{Block, Line, Moment, Size, Sketch, Unit};
use super::{Subject, simplest_near};
use crate::algebra::Term;
use crate::order::Order;

/// An instance with more entries than this, once it is folded, is too irregular for a family.
const MOST_LINES: usize = 40;
/// Up to this many jobs or setups are counted one by one, and not as a share of a line.
const FEW: u64 = 12;
/// A time of this many smallest sizes may well grow with n.
const LARGE: i64 = 50;
/// The most gaps in one number.
const MOST_GAPS: i64 = 40;

/// The sketch of a certificate, which has much the same instance if it is regular.
pub(super) fn read(subject: &Subject, certificate: &Certificate) -> Option<Sketch> {
    let instance = &certificate.instance;
    let stretches = fold(instance, MOST_LINES)?;
    let constant = |value: &Rational| Term::new(value.clone(), 0);
    let policies = || std::iter::once(subject.policy).chain(subject.baseline.rival());
    let declared = |value: &Rational| policies().any(Policy::reads_bounds).then(|| constant(value));
    let mut sketch = Sketch {
        setup: Size::constant(&instance.setup),
        gap: Term::new(0, 0),
        p_min: declared(&instance.p_min),
        p_max: declared(&instance.p_max),
        lines: Vec::new(),
        blocks: Vec::new(),
        order: Order::default(),
    };
    let (mut line_of, mut releases) = (vec![0; instance.jobs.len()], Vec::new());
    for stretch in &stretches {
        for (index, crowd) in stretch.crowds.iter().enumerate() {
            crowd
                .sources
                .iter()
                .for_each(|source| line_of[*source] = sketch.lines.len() + index % stretch.width);
        }
        releases.extend(add_lines(&mut sketch, stretch));
    }
    if subject.baseline.rival().is_none() {
        sketch.order = Order::like(&certificate.offline.runs, &line_of);
    }
    let events = policies().map(|policy| trace(instance, policy).ok()).collect::<Option<_>>()?;
    let mut reader = Reader { subject, certificate, sketch, line_of, events, releases };
    let mut first = 0;
    for stretch in &stretches {
        reader.explain_stretch(stretch, first);
        first += stretch.width;
    }
    Some(with_gaps(reader.sketch, &subject.smallest))
}

/// Adds the lines of a stretch with no releases yet, and returns the first release of each.
fn add_lines(sketch: &mut Sketch, stretch: &Stretch) -> Vec<Rational> {
    let (repeats, period) = (stretch.repeats(), stretch.usual_step(0, |batch| &batch.release));
    let block = (repeats > 1).then_some(sketch.blocks.len());
    sketch
        .blocks
        .extend(block.map(|_| Block { repeat: Term::new(repeats, 0), period: Moment::default() }));
    let mut releases = Vec::new();
    for place in 0..stretch.width {
        let [first, middle, last] =
            [0, repeats / 2, repeats - 1].map(|repetition| stretch.batch(place, repetition));
        let drifts = first.processing != middle.processing && middle.processing != last.processing;
        sketch.lines.push(Line {
            queue: first.queue,
            count: Term::new(first.count, 0),
            size: Size::constant(if drifts { &first.processing } else { &middle.processing }),
            last_size: drifts.then(|| Size::constant(&last.processing)),
            release: Moment::default(),
            block,
        });
        let in_step = &middle.release - period.times((repeats / 2) as u64);
        let is_near = (&in_step - &first.release).abs() <= period && !in_step.is_negative();
        releases.push(if is_near { in_step } else { first.release.clone() });
    }
    releases
}

struct Reader<'a> {
    subject: &'a Subject<'a>,
    certificate: &'a Certificate,
    sketch: Sketch,
    /// For each batch of the instance.
    line_of: Vec<usize>,
    /// Of the policy, and of any rival.
    events: Vec<Vec<Event>>,
    /// For each line.
    releases: Vec<Rational>,
}

/// What the server has done without a pause.
#[derive(Default)]
struct Busy {
    start: Rational,
    end: Rational,
    setups: Rational,
    /// Jobs by line.
    served: Vec<u64>,
}

impl Reader<'_> {
    fn value(&self, unit: Unit) -> Rational {
        self.sketch.resolve(&Moment::of(unit), &[]).at(&Rational::ONE)
    }

    fn explain_stretch(&mut self, stretch: &Stretch, first: usize) {
        let lines = first..first + stretch.width;
        if let Some(block) = self.sketch.lines[first].block {
            let period = stretch.usual_step(0, |batch| &batch.release);
            let work =
                lines.clone().fold(Moment::default(), |sum, line| sum.plus(Unit::Batch(line), 1));
            let rest = &period - self.sketch.resolve(&work, &[]).at(&Rational::ONE);
            // A server that is kept just busy needs the jobs' time and some setups for each repetition.
            let setups = self.whole_setups(&rest).filter(|_| !period.is_zero());
            self.sketch.blocks[block].period = match setups {
                Some(setups) => work.plus(Unit::Setup, setups),
                None => self.by_scale(Moment::default(), period, 0),
            };
        }
        for line in lines {
            self.sketch.lines[line].release = self.explain(line, first);
        }
    }

    fn whole_setups(&self, time: &Rational) -> Option<Rational> {
        let setup = &self.sketch.setup.term.factor;
        let setups =
            if setup.is_zero() { time.is_zero().then_some(Rational::ZERO)? } else { time / setup };
        (setups.floor() == setups && !setups.is_negative()).then_some(setups)
    }

    /// The release of `line`, whose stretch begins with the line `first`.
    fn explain(&self, line: usize, first: usize) -> Moment {
        let time = &self.releases[line];
        let after =
            |earlier: usize| (Moment::of(Unit::Release(earlier)), time - &self.releases[earlier]);
        if time.is_zero() {
            return Moment::default();
        }
        if let Some((release, rest)) = line.checked_sub(1).map(after)
            && (rest.abs() <= &self.subject.smallest / Rational::from(4) || line > first)
        {
            return self.by_scale(release, rest, first);
        }
        // Counting the setups through a long stream would say nothing.
        for earlier in (0..first).rev() {
            let ((release, rest), span) = (after(earlier), self.value(Unit::Span(earlier)));
            if !span.is_zero() && rest.times(2) > span {
                let last = self
                    .sketch
                    .lines
                    .iter()
                    .position(|other| other.block == self.sketch.lines[earlier].block);
                if last == Some(earlier) {
                    return self.by_scale(release.plus(Unit::Span(earlier), 1), rest - span, first);
                }
            }
        }
        // The release follows the policy's decision, unless the rival's is nearer.
        let stretches = self.events.iter().map(|events| self.busy_until(events, time));
        let busy = stretches.min_by_key(|busy| time - &busy.end).unwrap_or_default();
        let origin = (0..first).find(|earlier| self.releases[*earlier] == busy.start);
        let mut moment = match origin {
            Some(earlier) if !busy.start.is_zero() => Moment::of(Unit::Release(earlier)),
            _ => self.by_scale(Moment::default(), busy.start.clone(), first),
        };
        for (served_line, served) in
            busy.served.iter().enumerate().filter(|(_, served)| **served > 0)
        {
            moment = self.with_service(moment, served_line, *served);
        }
        moment = self.with_setups(moment, &busy);
        let rest = time - busy.end;
        // So far, `Unit::Gap` holds a time and not a multiple.
        match rest <= &self.subject.smallest / Rational::from(3) {
            true => moment.plus(Unit::Gap, rest),
            false => self.by_scale(moment, rest, first),
        }
    }

    /// The server's last stretch of work, up to its last decision at or before `time`.
    fn busy_until(&self, events: &[Event], time: &Rational) -> Busy {
        let instance = &self.certificate.instance;
        let idle = |at: &Rational| Busy {
            start: at.clone(),
            end: at.clone(),
            served: vec![0; self.sketch.lines.len()],
            ..Busy::default()
        };
        let mut busy = idle(&Rational::ZERO);
        for event in events {
            let (start, step, count) = match event {
                Event::Setup { start, .. } => (start, &instance.setup, 1),
                Event::Tour { start, end, .. } => {
                    (start, &instance.setup, (end - start).steps_within(&instance.setup, u64::MAX))
                }
                Event::Run(run) => (&run.start, &instance.jobs[run.batch].processing, run.count),
                _ => continue,
            };
            if start >= time {
                break;
            }
            if *start > busy.end {
                busy = idle(start);
            }
            let done = (time - start).steps_within(step, count);
            busy.end = start + step.times(done);
            match event {
                Event::Run(run) => busy.served[self.line_of[run.batch]] += done,
                _ => busy.setups += done.into(),
            }
        }
        busy
    }

    fn with_service(&self, moment: Moment, line: usize, served: u64) -> Moment {
        let (served, jobs) = (Rational::from(served), self.sketch.jobs(line).factor);
        let left = &jobs - &served;
        if left <= FEW.into() && left < served {
            moment.plus(Unit::Work(line), 1).plus(Unit::Size(line), -&left)
        } else if served <= FEW.into() {
            moment.plus(Unit::Size(line), served)
        } else {
            moment.plus(Unit::Work(line), served / jobs)
        }
    }

    /// Very many setups are taken to be so many for each job of the line that was served most.
    fn with_setups(&self, moment: Moment, busy: &Busy) -> Moment {
        let most_served = (0..busy.served.len()).max_by_key(|line| busy.served[*line]);
        let few = Rational::from(FEW + self.subject.class.queues as u64);
        let Some(line) = most_served.filter(|_| busy.setups > few) else {
            return moment.plus(Unit::Setup, busy.setups.clone());
        };
        let jobs = self.sketch.jobs(line).factor;
        let share = simplest_near(&(&busy.setups / &jobs), 0.05);
        let rest = &busy.setups - &share * jobs;
        moment.plus(Unit::Setups(line), share).plus(Unit::Setup, rest)
    }

    /// Adds `rest`, in multiples of the large times that the first `lines` and the setup offer.
    fn by_scale(&self, mut moment: Moment, mut rest: Rational, lines: usize) -> Moment {
        if let Some(setups) = self.whole_setups(&rest).filter(|setups| *setups <= FEW.into()) {
            return moment.plus(Unit::Setup, setups);
        }
        let large = &self.subject.smallest * Rational::from(LARGE);
        let units =
            (0..lines).flat_map(|line| [Unit::Work(line), Unit::Span(line)]).chain([Unit::Setup]);
        let mut scales: Vec<_> = units
            .map(|unit| (self.value(unit), unit))
            .filter(|(value, _)| *value >= large)
            .collect();
        scales.sort_unstable();
        for (value, unit) in scales.iter().rev() {
            let multiple = (&rest / value).nearest();
            let remainder = &rest - &multiple * value;
            if remainder.abs() * Rational::from(LARGE) < *value && multiple.abs() <= FEW.into() {
                (moment, rest) = (moment.plus(*unit, multiple), remainder);
            }
        }
        let nearest =
            scales.iter().find(|(value, _)| value.times(FEW) >= rest.abs()).or(scales.last());
        match nearest.filter(|_| rest.abs() >= large) {
            Some((value, unit)) => {
                // A simple share and a small constant, as in (p − 1)/12, may be the exact law.
                let slack = &self.subject.smallest * Rational::from(FEW) / value;
                let share = &rest / value;
                let simple = Rational::simplest_between(
                    &(share.abs() - &slack).max(Rational::ZERO),
                    &(share.abs() + &slack),
                );
                let is_telling =
                    simple.denominator().pow(2) * slack * Rational::from(FEW) < Rational::ONE;
                match is_telling && !share.is_negative() {
                    true => moment.plus(Unit::One, rest - &simple * value).plus(*unit, simple),
                    false => moment.plus(*unit, share),
                }
            }
            None => moment.plus(Unit::One, rest),
        }
    }
}

/// Restates what is tiny beside `smallest`, or lies just off a simple fraction, in multiples of the gap.
fn with_gaps(mut sketch: Sketch, smallest: &Rational) -> Sketch {
    let split = |value: &Rational, is_time: bool| {
        let units = value / smallest;
        let nearest = [10, 12].map(Rational::from).map(|grid| (&units * &grid).nearest() / grid);
        let simple =
            nearest.into_iter().min_by_key(|near| (near - &units).abs()).unwrap_or_default();
        let is_decimal = (&units * Rational::from(100)).to_integer().is_some();
        match () {
            () if is_time && units.abs() <= Rational::new(1, 3) => (Rational::ZERO, value.clone()),
            () if !is_decimal && (&units - &simple).abs() <= Rational::new(1, 400) => {
                (&simple * smallest, value - simple * smallest)
            }
            () => (value.clone(), Rational::ZERO),
        }
    };
    let moments = sketch
        .lines
        .iter_mut()
        .map(|line| (&mut line.release, Some((&mut line.size, &mut line.last_size))));
    let mut gaps: Vec<&mut Rational> = Vec::new();
    for (moment, sizes) in
        moments.chain(sketch.blocks.iter_mut().map(|block| (&mut block.period, None)))
    {
        let is_explained = moment.0.contains_key(&Unit::Gap);
        let (simple, gap) = split(&moment.0.remove(&Unit::One).unwrap_or_default(), !is_explained);
        *moment = std::mem::take(moment).plus(Unit::One, simple).plus(Unit::Gap, gap);
        gaps.extend(moment.0.get_mut(&Unit::Gap));
        for size in
            sizes.into_iter().flat_map(|(first, last)| [Some(first), last.as_mut()]).flatten()
        {
            (size.term.factor, size.gaps) = split(&size.term.factor, false);
            gaps.extend(Some(&mut size.gaps).filter(|gaps| !gaps.is_zero()));
        }
    }
    let setup = &mut sketch.setup;
    let (simple, gap) = split(&setup.term.factor, false);
    if !simple.is_zero() && !gap.is_zero() {
        (setup.term.factor, setup.gaps) = (simple, gap);
        gaps.push(&mut setup.gaps);
    }
    let gap = gaps.iter().map(|gap| gap.abs()).min().unwrap_or_default();
    for multiple in gaps {
        let most = Rational::from(MOST_GAPS);
        *multiple = (&*multiple / &gap).nearest().clamp(-&most, most);
    }
    sketch.gap.factor = gap;
    sketch
}
