//! Reads an instance as a pattern. Each release is restated as what the server had done by then.

use pollhunt_sim::{Event, Instance, Policy, PolicySpec, Rational, Run, Scope, Time, trace};

use super::fold::{Stretch, fold};
use super::{Amount, GRAIN, Growing, MOST_PARTS, Part, Pattern, Recipe, Stream, UNIT};
use crate::offline::mean_places;

/// Up to this many jobs or setups are counted one by one, and not as a share of a span.
const FEW: u64 = 12;
/// A time of this many units may well grow with n.
const LARGE: u64 = 50;
/// The most ticks in one number.
const MOST_TICKS: f64 = 40.0;
/// A *gap* is a time that only breaks a tie, and becomes ticks. One reading takes a unit over each of
/// these as the widest.
const GAPS_IN_A_UNIT: [i128; 2] = [3, 400];

impl Pattern {
    /// Ways to restate `instance`, on which `policy` and any `rival` run, with nothing that grows, and
    /// the length of their unit. There are none if it is too irregular.
    pub fn readings(
        (instance, offline): (&Instance, &[Run]),
        (policy, rival): (&impl Policy, Option<&PolicySpec>),
    ) -> (Vec<Self>, Rational) {
        let sizes = instance.jobs.iter().map(|batch| &batch.processing).chain([&instance.p_min]);
        let least = sizes.filter(|size| !size.is_zero()).min().unwrap_or(instance.setup.longest());
        let unit = if least.is_zero() { Rational::ONE } else { least.clone() };
        let reads_bounds = policy.reads_bounds() || rival.is_some_and(Policy::reads_bounds);
        let (mut traces, mut readings) = (None, Vec::new());
        // A few repeats may be chance.
        for fewest_repeats in [3, usize::MAX] {
            let Some((stretches, part_of)) = fold(instance, fewest_repeats) else { continue };
            let traces: &Vec<_> = traces.get_or_insert_with(|| {
                trace(instance, policy)
                    .into_iter()
                    .chain(rival.and_then(|rival| trace(instance, rival).ok()))
                    .collect()
            });
            for gaps in GAPS_IN_A_UNIT {
                let (widest_gap, tick) = (&unit * Rational::new(1, gaps), Rational::ZERO);
                let (unit, part_of, known) = (&unit, &part_of[..], Vec::new());
                let mut reader =
                    Reader { instance, unit, part_of, traces, widest_gap, tick, known };
                // The first pass finds the narrowest gap, which is the tick.
                reader.read(&stretches, reads_bounds);
                let mut pattern = reader.read(&stretches, reads_bounds);
                mean_places(offline, part_of)
                    .enumerate()
                    .for_each(|(rank, part)| pattern.parts[part].rank = rank);
                readings.push(pattern);
            }
        }
        (readings, unit)
    }

    /// Such `readings` with guesses at what grows.
    pub fn guesses(readings: &[Self], class: &Scope) -> Vec<Self> {
        // A stream of one part is often a crowd that the limit on counts has cut up.
        let unrolled = readings.first().map(|first| {
            let is_single = |stream: &usize| {
                first.parts.iter().filter(|part| part.stream == Some(*stream)).count() == 1
            };
            (0..first.streams.len())
                .filter(is_single)
                .fold(first.clone(), |own, stream| own.unrolled(stream))
        });
        let [sizes, setup, weights] =
            [&class.gamma, &class.theta, &class.omega].map(|bound| bound.finite().is_none());
        let mut grown: Vec<Self> = readings
            .iter()
            .chain(&unrolled)
            .flat_map(|own| own.grown(Growing { sizes, setup, weights }))
            .collect();
        grown.iter_mut().for_each(Self::rescale);
        let mut all = Vec::new();
        for pattern in grown.iter().map(Self::essence).collect::<Vec<_>>().into_iter().chain(grown)
        {
            all.extend(Some(pattern).filter(|new| !new.parts.is_empty() && !all.contains(new)));
        }
        all
    }
}

/// What is known of a part that has been read.
struct Known {
    /// Its first release, and the recipe of that.
    release: (Rational, Recipe),
    span: Rational,
    /// All its jobs, unless they arrive one period after another.
    jobs_at_once: Option<u64>,
}

struct Reader<'a> {
    instance: &'a Instance,
    unit: &'a Rational,
    /// For each batch of the instance.
    part_of: &'a [usize],
    /// Of the policy, and of any rival.
    traces: &'a [Vec<Event>],
    widest_gap: Rational,
    /// The narrowest gap so far, or 0.
    tick: Rational,
    known: Vec<Known>,
}

/// What the server has done without a pause.
#[derive(Default)]
struct Busy {
    start: Rational,
    end: Rational,
    /// Their number, and the time that they took.
    setups: (u64, Rational),
    /// The jobs and the work of each part.
    served: [(u64, Rational); MOST_PARTS],
}

fn counted(count: u64) -> Amount {
    Amount { proportion: count as f64, ..Amount::fixed(count as i64) }
}

impl Reader<'_> {
    fn read(&mut self, stretches: &[Stretch], reads_bounds: bool) -> Pattern {
        let Instance { setup, p_min, p_max, jobs, .. } = self.instance;
        let is_tight = jobs.iter().any(|batch| batch.processing == *p_max);
        // It is rounded up, which keeps it in the class.
        let share = |own: &Rational| {
            let share = own / setup.longest();
            Rational::simplest_between(
                &share,
                &(&share * Rational::new(501, 500)).min(Rational::ONE),
            )
            .to_f64()
        };
        let mut pattern = Pattern {
            setup: self.length(setup.longest()),
            setup_shares: if setup.equal().is_some() {
                Vec::new()
            } else {
                setup.times().iter().map(share).collect()
            },
            parts: Vec::new(),
            streams: Vec::new(),
            p_min: reads_bounds.then(|| self.length(p_min).fixed),
            p_max: (reads_bounds && !is_tight).then(|| self.length(p_max)),
            tick_power: 1,
        };
        self.known.clear();
        stretches.iter().for_each(|stretch| self.add(stretch, &mut pattern));
        pattern
    }

    fn add(&mut self, stretch: &Stretch, pattern: &mut Pattern) {
        let (repeats, period, first) = (stretch.repeats(), stretch.period(), pattern.parts.len());
        let release = |place: usize| {
            let own = &stretch.batch(place, 0).release;
            let in_step =
                &stretch.batch(place, repeats / 2).release - period.times(repeats as u64 / 2);
            if ((&in_step - own).abs() <= period || period.is_zero()) && !in_step.is_negative() {
                in_step
            } else {
                own.clone()
            }
        };
        let (start, stream) =
            (self.explain(&release(0)), (repeats > 1).then_some(pattern.streams.len()));
        let lightest =
            self.instance.jobs.iter().map(|batch| &batch.weight).min().unwrap_or(self.unit);
        let (mut lap, mut idle, mut known) = (Recipe::default(), period.clone(), Vec::new());
        for place in 0..stretch.width {
            let [early, middle, late] =
                [0, repeats / 2, repeats - 1].map(|at| stretch.batch(place, at));
            let drift = early.processing.cmp(&middle.processing);
            let drift =
                if drift == middle.processing.cmp(&late.processing) { -(drift as i64) } else { 0 };
            let size = if drift == 0 {
                &middle.processing
            } else {
                (&early.processing).min(&late.processing)
            };
            let after =
                |reader: &mut Self, base| reader.by_scale(base, release(place) - release(0));
            pattern.parts.push(Part {
                size: self.length(size),
                weight: self.length(&(&early.weight / lightest * self.unit)),
                count: counted(early.count),
                release: if repeats > 1 { after(self, Recipe::default()) } else { start },
                stream,
                drift,
                ..Part::new(early.queue, 0)
            });
            lap.jobs[first + place] = early.count.min(i16::MAX as u64) as i16;
            idle = idle - size.times(lap.jobs[first + place] as u64);
            let jobs_at_once = period.is_zero().then_some(early.count * repeats as u64);
            let span = jobs_at_once.map_or(period.times(repeats as u64), |jobs| size.times(jobs));
            known.push(Known { release: (release(place), after(self, start)), span, jobs_at_once });
        }
        if repeats > 1 {
            // A server that is kept just busy needs the jobs' time and some setups in each period.
            let period = match self.whole_setups(&idle).filter(|_| !period.is_zero()) {
                Some(setups) => Recipe { setups, ..lap },
                None => {
                    let earlier = std::mem::take(&mut self.known);
                    let period = self.by_scale(Recipe::default(), period);
                    self.known = earlier;
                    period
                }
            };
            pattern.streams.push(Stream { repeat: counted(repeats as u64), period, start });
        }
        self.known.append(&mut known);
    }

    fn length(&mut self, time: &Rational) -> Amount {
        Amount { proportion: (time / self.unit).to_f64(), ..Amount::fixed(self.ticks(time, false)) }
    }

    /// A time that lies just off a simple one gets ticks for the gap. With `may_vanish`, 0 is such a one.
    fn ticks(&mut self, time: &Rational, may_vanish: bool) -> i64 {
        let on_grid = |parts: i32| {
            (time / self.unit * Rational::from(parts)).nearest() / Rational::from(parts) * self.unit
        };
        let is_within = |simple: &Rational, gap: Rational| (time - simple).abs() <= gap;
        let whole = Some(on_grid(1)).filter(|whole| match whole.is_zero() {
            true => may_vanish && is_within(whole, self.widest_gap.clone()),
            false => is_within(whole, &self.widest_gap / Rational::from(10)),
        });
        let near = [on_grid(12), on_grid(10)]
            .into_iter()
            .find(|near| is_within(near, self.unit / Rational::from(400)));
        let simple = whole.or(near).unwrap_or_else(|| time.clone());
        let (gap, mut ticks) = (time - &simple, 0);
        if !gap.is_zero() {
            self.tick =
                if self.tick.is_zero() { gap.abs() } else { gap.abs().min(self.tick.clone()) };
            ticks = (gap / &self.tick).to_f64().round().clamp(-MOST_TICKS, MOST_TICKS) as i64;
        }
        let grains =
            (simple.abs() / self.unit * Rational::from(UNIT / GRAIN)).floor().to_f64().min(1e15)
                as i64;
        ticks + grains * if simple.is_negative() { -GRAIN } else { GRAIN }
    }

    fn whole_setups(&self, time: &Rational) -> Option<f64> {
        let setup = self.instance.setup.longest();
        let setups =
            if setup.is_zero() { time.is_zero().then_some(Rational::ZERO)? } else { time / setup };
        setups.to_integer().filter(|setups| *setups >= 0).map(|setups| setups as f64)
    }

    /// The recipe of a release that comes after those of all known parts.
    fn explain(&mut self, time: &Rational) -> Recipe {
        // Counting the setups through a long stream would say nothing.
        let is_passed =
            |own: &Known| own.jobs_at_once.is_none() && (time - &own.release.0).times(2) > own.span;
        if let Some(part) = self.known.iter().rposition(is_passed) {
            let (first, mut recipe) = self.known[part].release.clone();
            recipe.shares[part] += 1.0;
            return self.by_scale(recipe, time - first - &self.known[part].span);
        }
        // The release follows the policy's decision, unless the rival's is nearer.
        let stretches = self.traces.iter().map(|events| self.busy_until(events, time));
        let Busy { start, end, setups: (setups, setup_time), served } =
            stretches.max_by_key(|busy| busy.end.clone()).unwrap_or_default();
        let origin = self.known.iter().find(|own| own.release.0 == start).map(|own| own.release.1);
        let mut recipe = origin.unwrap_or_else(|| self.by_scale(Recipe::default(), start));
        let mut rest = time - end;
        for (part, (jobs, work)) in served.into_iter().enumerate() {
            let left = self.known.get(part).and_then(|own| Some(own.jobs_at_once? - jobs));
            match left {
                Some(left) if left <= FEW && left < jobs => {
                    recipe.shares[part] += 1.0;
                    recipe.jobs[part] -= left as i16;
                }
                _ if jobs <= FEW && part < self.known.len() => recipe.jobs[part] += jobs as i16,
                Some(left) => recipe.shares[part] += jobs as f64 / (jobs + left) as f64,
                None => rest += work,
            }
        }
        let longest = self.instance.setup.longest();
        match setups <= 2 * FEW {
            true if longest.is_zero() => recipe.setups += setups as f64,
            true => recipe.setups += (setup_time / longest).to_f64(),
            false => rest += setup_time,
        }
        self.by_scale(recipe, rest)
    }

    /// The server's last stretch of work, up to its last decision at or before `time`.
    fn busy_until(&self, events: &[Event], time: &Rational) -> Busy {
        let (Instance { setup, jobs, .. }, mut busy) = (self.instance, Busy::default());
        for event in events {
            let (start, step, count) = match event {
                Event::Setup { start, queue } => (start, setup.of(*queue), 1),
                Event::Tour { start, end, .. } => match setup.equal() {
                    Some(setup) => (start, setup, (end - start).steps_within(setup, u64::MAX)),
                    None => (start, &(end - start), 1),
                },
                Event::Run(run) => (&run.start, &jobs[run.batch].processing, run.count),
                _ => continue,
            };
            if start >= time {
                break;
            }
            if *start > busy.end {
                busy = Busy { start: start.clone(), ..Busy::default() };
            }
            let done = (time - start).steps_within(step, count);
            busy.end = start + step.times(done);
            if let Event::Run(run) = event {
                let (jobs, work) = &mut busy.served[self.part_of[run.batch]];
                *jobs += done;
                *work += step.times(done);
            } else {
                busy.setups =
                    (busy.setups.0.saturating_add(done), &busy.setups.1 + step.times(done));
            }
        }
        busy
    }

    /// Adds `rest` to a recipe, in multiples of the large times that the setup and the known parts offer.
    fn by_scale(&mut self, mut recipe: Recipe, mut rest: Rational) -> Recipe {
        if let Some(setups) = self.whole_setups(&rest).filter(|setups| *setups <= FEW as f64) {
            return Recipe { setups: recipe.setups + setups, ..recipe };
        }
        let large = self.unit.times(LARGE);
        let spans = self.known.iter().enumerate().map(|(part, own)| (&own.span, Some(part)));
        let mut scales: Vec<_> = spans
            .chain([(self.instance.setup.longest(), None)])
            .filter(|(time, _)| **time >= large)
            .collect();
        scales.sort_unstable();
        let mut take = |part: Option<usize>, share: &Rational| {
            *part.map_or(&mut recipe.setups, |part| &mut recipe.shares[part]) += share.to_f64();
        };
        for (time, part) in scales.iter().rev() {
            let multiple = (&rest / *time).nearest();
            let remainder = &rest - &multiple * *time;
            if remainder.abs().times(LARGE) < **time && multiple.abs() <= FEW.into() {
                take(*part, &multiple);
                rest = remainder;
            }
        }
        let nearest =
            scales.iter().find(|(time, _)| time.times(FEW) >= rest.abs()).or(scales.last());
        if let Some((time, part)) = nearest.filter(|_| rest.abs() >= large) {
            // A simple share and a small constant, as in (p − 1)/12, may be the exact law.
            let (share, slack) = (&rest / *time, self.unit.times(FEW) / *time);
            let simple =
                Rational::simplest_between(&(share.abs() - &slack), &(share.abs() + &slack));
            let is_telling = simple.denominator().pow(2) * slack.times(FEW) < Rational::ONE
                && !share.is_negative();
            let share = if is_telling { simple } else { share };
            take(*part, &share);
            rest = rest - share * *time;
        }
        recipe.ticks =
            recipe.ticks.saturating_add(self.ticks(&rest, true)).clamp(-(1 << 62), 1 << 62);
        recipe
    }
}
