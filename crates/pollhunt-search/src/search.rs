//! The search as a sequence of turns.
//!
//! In each round every island takes one turn, reading only the archive as it stood when the round
//! began. So the turns of a round can run in parallel, yet the state after any number of them is
//! that of one fixed sequence. Nothing in that sequence depends on the budget.

use pollhunt_family::{CheckedFamily, Family};
use pollhunt_sim::{Baseline, Benchmark, Error, Halt, Instance, Policy, Rational, Run, Scope};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use crate::anneal::NOTICEABLE;
use crate::archive::Archive;
use crate::best_found::{BestFound, Finalist, Outcome};
use crate::candidate::Scored;
use crate::exact;
use crate::hunt::{Catch, Hunt, News, proved};
use crate::island::{Island, Report, Round};
use crate::limits::{Limit, limits_on};
use crate::moves::{MOVES, Tally};
use crate::nearest::nearest;
use crate::options::{MOST_BATCHES, Options};
use crate::plan::Plan;
use crate::problem::Problem;
use crate::random::Random;
use crate::snapshot::Snapshot;
use crate::space::MOST_MAGNITUDE;
use crate::state::State;
use crate::work::Tier;

const MOST_PROGRESS_POINTS: usize = 200;
/// Between two examinations, the search does this many times the work of simulating the record.
const EXAMINATION: u64 = 500;
/// An instance with at most this many batches is annealed batch by batch, even if it has a pattern.
const SHORT: usize = 64;

/// A search for the worst instance of one policy in one class.
pub struct Search<'a, P> {
    problem: Problem<'a, P>,
    state: State,
    tallies: Vec<Tally>,
}

impl<'a, P: Policy> Search<'a, P> {
    /// A search that starts from random instances.
    pub fn new(
        policy: &'a P,
        class: impl Into<Scope>,
        benchmark: Benchmark,
        options: Options,
    ) -> Result<Self, Error> {
        Self::against(policy, class, benchmark.into(), options)
    }

    /// As [`Self::new`], against a benchmark or a rival.
    pub fn against(
        policy: &'a P,
        class: impl Into<Scope>,
        baseline: Baseline,
        options: Options,
    ) -> Result<Self, Error> {
        let class = class.into();
        class.validate()?;
        baseline.check_scope(&class).and_then(|()| policy.check_scope(&class))?;
        options.validate()?;
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(options.seed);
        let island = |_| {
            // Each jump is 2^128 draws long, so no two islands ever share one.
            generator.jump();
            Island::new(Random(generator.clone()))
        };
        let state = State {
            round: 0,
            next_island: 0,
            evaluations: 0,
            work: 0,
            round_work: 0,
            examined_at: 0,
            islands: (0..options.islands).map(island).collect(),
            archive: Archive::default(),
            to_beat: 0.0,
            migrants: Vec::new(),
            records: Vec::new(),
            best_found: None,
            hunt: Hunt::default(),
            progress: Vec::new(),
            cut_turn: None,
        };
        let problem = Problem::new(policy, class, baseline, options);
        Ok(Self { problem, state, tallies: vec![Tally::default(); MOVES.len()] })
    }

    /// Once `halt` holds, [`Self::advance`] leaves new records for later, and [`Self::outcome`]
    /// gives up, with an error or a poorer result.
    pub fn halt_on(&mut self, halt: Halt<'a>) {
        self.problem.halt = halt;
    }

    /// Adds a starting instance, with an offline schedule for it if one is known. The search
    /// never ends below it, and allows at least its number of batches and its counts.
    pub fn start_from(&mut self, instance: &Instance, offline: &[Run]) -> Result<(), Error> {
        instance.validate()?;
        if instance.jobs.len() > MOST_BATCHES {
            return Err(Error::Limit(format!(
                "a start is past the limit of {MOST_BATCHES} batches"
            )));
        }
        let Some(finalist) = Finalist::new(&self.problem, instance.clone(), offline)? else {
            return Err(self.problem.baseline.has_no_ratio());
        };
        let space = &mut self.problem.space;
        space.allow_batches(instance.jobs.len());
        space.max_count =
            instance.jobs.iter().map(|batch| batch.count).fold(space.max_count, u64::max);
        self.take_up(finalist);
        Ok(())
    }

    /// Goes on from an instance that was found elsewhere, as a pattern or as a candidate.
    fn take_up(&mut self, finalist: Finalist) {
        let is_regular = self.state.hunt.learn_from(&self.problem, &finalist);
        if !is_regular || finalist.instance.jobs.len() <= SHORT {
            self.anneal_near(&finalist);
        }
        if self.state.best_found.as_ref().is_none_or(|best| best.raw.ratio < finalist.ratio) {
            self.state.best_found = Some(BestFound::alone(finalist));
        }
    }

    /// The search's family is never worse than this one is for the search's policy. To go on from its
    /// shape, also give a member to [`Self::start_from`].
    #[doc(hidden)]
    pub fn keep_family(&mut self, family: &Family) {
        // In another class, `theta` and `gamma` would mean other instances.
        let same = (family.class == self.problem.class).then(|| family.clone());
        let same = same.or_else(|| family.written_out(None).ok());
        self.state.hunt.keep_if_better(same.and_then(|same| {
            proved(
                &self.problem,
                same.construction,
                self.problem.space.is_flow().then_some(same.order),
            )
        }));
    }

    /// Offers the archive the candidate nearest to an instance.
    fn anneal_near(&mut self, Finalist { instance, offline, .. }: &Finalist) {
        let mut evaluator = self.problem.evaluator(1, u64::MAX);
        if let Some(mut candidate) = nearest(&self.problem.space, instance, offline)
            && let Some(score) = evaluator.score(&mut candidate)
        {
            self.state.archive.offer(evaluator.scored(score, candidate));
        }
    }

    /// Goes on until it has made `evaluations` in all.
    pub fn run(&mut self, evaluations: u64) -> Result<(), Error> {
        while self.evaluations() < evaluations {
            self.advance(evaluations, &|| false)?;
        }
        Ok(())
    }

    /// Goes on for a moment: at most one round, and not past `evaluations` in all. Once
    /// `should_pause` holds, no further turn begins.
    pub fn advance(
        &mut self,
        evaluations: u64,
        should_pause: &(impl Fn() -> bool + Sync),
    ) -> Result<(), Error> {
        if !self.examine_records()? || self.evaluations() >= evaluations {
            return Ok(());
        }
        let Self { problem, state, .. } = self;
        let plan = Plan::of(problem, state);
        let (length, left) = (plan.length, evaluations - state.evaluations);
        let waiting = &state.islands[state.next_island..];
        let turns = (left / length).clamp(1, waiting.len() as u64) as usize;
        let round =
            Round { archive: &state.archive, hunt: &state.hunt, to_beat: state.to_beat, plan };
        let number = |index: usize| state.round + (state.next_island + index) as u64;
        // The island is missing if the budget cut its turn short.
        let take_turn = |index: usize, island: &Island| -> Result<_, Error> {
            let take = |evaluations| island.take_turn(problem, &round, number(index), evaluations);
            // A turn may end early for its work, and only room for one more shows that it did.
            let (after, report) = take(length.min(left.saturating_add(1)))?;
            Ok(if report.evaluations <= left {
                (Some(after), report)
            } else {
                (None, take(left)?.1)
            })
        };
        // The bridge hands out islands in order, so the turns taken are always a prefix.
        let mut taken: Vec<_> = (waiting[..turns].iter().enumerate())
            .take_while(|(index, _)| *index == 0 || !should_pause())
            .fuse()
            .par_bridge()
            .map(|(index, island)| (index, take_turn(index, island)))
            .collect();
        taken.sort_unstable_by_key(|(index, _)| *index);
        self.state.cut_turn = None;
        for (_, outcome) in taken {
            match outcome? {
                (Some(island), report) => self.end_turn(island, report),
                (None, report) => self.state.cut_turn = Some((report.evaluations, report.record)),
            }
        }
        if self.state.next_island == self.state.islands.len() {
            self.end_round();
        }
        self.examine_records().map(drop)
    }

    fn end_turn(&mut self, island: Island, report: Report) {
        let state = &mut self.state;
        state.islands[state.next_island] = island;
        state.next_island += 1;
        state.evaluations += report.evaluations;
        state.round_work += report.work;
        state.migrants.extend(report.migrants);
        add_record(&mut state.records, report.record);
        state.hunt.offer(report.patterns);
        for (total, turn) in self.tallies.iter_mut().zip(report.tallies) {
            total.tried += turn.tried;
            total.improved += turn.improved;
            total.gain += turn.gain;
        }
    }

    fn end_round(&mut self) {
        let state = &mut self.state;
        state.work += std::mem::take(&mut state.round_work);
        if let Some(best) = state.records.last() {
            state.to_beat = best.score;
            state.archive.offer(best.clone());
        }
        state.migrants.drain(..).for_each(|migrant| state.archive.offer(migrant));
        state.hunt.end_round(state.work, state.to_beat);
        state.round += 1;
        state.next_island = 0;
    }

    /// Between two rounds, recomputes the records and the leading patterns in fractions. Returns `false`
    /// if it was halted.
    fn examine_records(&mut self) -> Result<bool, Error> {
        let state = &self.state;
        // A long record takes so long to examine that it waits until the search has earned that.
        let has_records = state.records.last().is_some_and(|best| {
            best.tier <= Tier(1)
                || state.work - state.examined_at >= EXAMINATION * best.tier.most_work()
        });
        let news = self.news(&[], false);
        if state.next_island > 0 || !has_records && news.is_empty() {
            return Ok(true);
        }
        let (best_found, is_ahead, catch) =
            self.examined(if has_records { &state.records } else { &[] }, news)?;
        if self.problem.is_halted() {
            return Ok(false);
        }
        let short = catch.members.iter().flatten().filter(|own| own.instance.jobs.len() <= SHORT);
        short.for_each(|member| self.anneal_near(member));
        let state = &mut self.state;
        (state.best_found, state.hunt.is_ahead) = (best_found, is_ahead);
        state.hunt.keep(catch, state.work);
        if has_records {
            state.records.clear();
            state.examined_at = state.work;
        }
        if state.progress.len() == MOST_PROGRESS_POINTS {
            state.progress = state.progress.iter().copied().step_by(2).collect();
        }
        let ratio =
            state.best_found.as_ref().map(|best_found| best_found.readable.ratio.to_f64_down());
        state.progress.extend(ratio.map(|ratio| (state.evaluations, ratio)));
        Ok(true)
    }

    /// The patterns to examine, beside these `records`.
    fn news(&self, records: &[Scored], is_over: bool) -> News<'_> {
        let State { hunt, to_beat, best_found, work, .. } = &self.state;
        let candidate = records.last().map_or(*to_beat, |best| best.score);
        hunt.news(&self.problem, (candidate, ratio_of(best_found)), *work, is_over)
    }

    /// The best found with these `records` and `news`, and whether it is the member that shows the limit.
    fn examined(
        &self,
        records: &[Scored],
        news: News,
    ) -> Result<(Option<BestFound>, bool, Catch), Error> {
        let (state, problem) = (&self.state, &self.problem);
        let (best_found, catch) = rayon::join(
            || BestFound::after(state.best_found.clone(), problem, records),
            || news.examine(problem),
        );
        let (mut best_found, catch) = (best_found?, catch?);
        let [of_limit, longest] = &catch.members;
        BestFound::offer(&mut best_found, problem, longest);
        let stays_ahead =
            state.hunt.is_ahead && ratio_of(&best_found) == ratio_of(&state.best_found);
        let is_ahead = BestFound::offer(&mut best_found, problem, of_limit) || stays_ahead;
        Ok((best_found, is_ahead, catch))
    }

    /// The candidates simulated and compared with the benchmark so far.
    pub fn evaluations(&self) -> u64 {
        self.state.evaluations
            + self.state.cut_turn.as_ref().map_or(0, |(evaluations, _)| *evaluations)
    }

    /// The exact ratio of the worst instance as of the last full round.
    pub fn ratio(&self) -> Option<&Rational> {
        self.state.best_found.as_ref().map(|best_found| &best_found.readable.ratio)
    }

    /// The worst instance found, recomputed and verified in exact arithmetic.
    pub fn outcome(&self) -> Result<Outcome, Error> {
        let none = || {
            Error::Invalid(
                "no instance with a ratio was found; give the search a larger budget".into(),
            )
        };
        let problem = &self.problem;
        let Latest { best_found, is_a_member, family } = self.latest()?;
        if best_found.is_none() && !problem.is_halted() {
            exact::check_serves_one_job(&self.problem.class, self.problem.policy)?;
        }
        let best_found = best_found.filter(|_| !problem.is_halted()).ok_or_else(none)?;
        // A longer member comes nearer to its limit.
        let limited_by = || if is_a_member { vec![Limit::MaxBatches] } else { self.limited_by() };
        let (outcome, limited_by) = rayon::join(|| best_found.finish(problem), limited_by);
        Ok(Outcome { limited_by, family, ..outcome? })
    }

    /// The family of the best pattern that has been examined.
    #[doc(hidden)]
    pub fn family(&self) -> Option<CheckedFamily> {
        self.state.hunt.family(&self.problem)
    }

    /// About its limit, or 0 unless that is proved.
    #[doc(hidden)]
    pub fn limit(&self) -> f64 {
        self.state.hunt.limit
    }

    /// The limits that the best candidate or the longest pattern so far presses against.
    #[doc(hidden)]
    pub fn limited_by(&self) -> Vec<Limit> {
        let State { archive, records, cut_turn, hunt, .. } = &self.state;
        let cut = cut_turn.as_ref().and_then(|(_, record)| record.as_ref());
        let leaders = archive.members().first().into_iter().chain(records.last()).chain(cut);
        let winner = leaders.max_by(|a, b| a.score.total_cmp(&b.score));
        limits_on(&self.problem, winner, hunt)
    }

    /// The best found, with this round's turns counted, and no further work on the offline side.
    pub(crate) fn latest(&self) -> Result<Latest, Error> {
        let (state, problem) = (&self.state, &self.problem);
        let mut records = state.records.clone();
        add_record(&mut records, state.cut_turn.clone().and_then(|(_, record)| record));
        let (best_found, is_a_member, Catch { family, .. }) =
            self.examined(&records, self.news(&records, true))?;
        let family = family.filter(|family| state.hunt.is_beaten_by(family));
        let family = family.or_else(|| self.family().filter(|_| !problem.is_halted()));
        Ok(Latest { best_found, is_a_member, family })
    }

    /// Certificates for [`Self::ratio`]. No later outcome is lower.
    #[doc(hidden)]
    pub fn interim_outcome(&self) -> Result<Option<Outcome>, Error> {
        self.state
            .best_found
            .as_ref()
            .map(|best_found| best_found.interim(&self.problem))
            .transpose()
    }

    /// The evaluations made and the ratio reached, at each improvement or a sample of them.
    #[doc(hidden)]
    pub fn progress(&self) -> &[(u64, f64)] {
        &self.state.progress
    }

    /// What each move has earned in this process.
    #[doc(hidden)]
    pub fn tallies(&self) -> impl Iterator<Item = (&'static str, Tally)> {
        MOVES.iter().map(|kind| kind.name).zip(self.tallies.iter().copied())
    }

    /// All that the search needs to go on, in the format of checkpoints.
    #[doc(hidden)]
    pub fn snapshot(&self) -> Snapshot {
        Snapshot::of(&self.state)
    }

    /// Goes on from a state that the same search was in.
    #[doc(hidden)]
    pub fn restore(&mut self, snapshot: Snapshot) -> Result<(), Error> {
        let (state, long) = snapshot.into_state(self.problem.space.max_batches);
        let held = state.archive.members().iter().chain(&state.migrants).chain(&state.records);
        let mut candidates = held
            .map(|scored| &scored.candidate)
            .chain(state.islands.iter().flat_map(Island::candidates));
        let fits = state.islands.len() == self.problem.options.islands
            && state.next_island < state.islands.len()
            && state.hunt.fits(&self.problem)
            && candidates.all(|candidate| self.problem.space.holds(candidate));
        drop(candidates);
        if !fits {
            return Err(Error::Invalid("the saved state belongs to another search".into()));
        }
        self.state = state;
        if let Some(long) = long.filter(|long| long.magnitude.abs() <= MOST_MAGNITUDE)
            && let Ok(Some(finalist)) =
                Finalist::new(&self.problem, self.problem.space.instance(&long), &long.runs())
        {
            self.take_up(finalist);
        }
        Ok(())
    }
}

/// What a search has found, if it ends now.
pub(crate) struct Latest {
    pub best_found: Option<BestFound>,
    /// Whether that is a pattern's member.
    is_a_member: bool,
    /// That of the best pattern.
    pub family: Option<CheckedFamily>,
}

fn ratio_of(best_found: &Option<BestFound>) -> f64 {
    best_found.as_ref().map_or(0.0, |best| best.raw.ratio.to_f64())
}

fn add_record(records: &mut Vec<Scored>, record: Option<Scored>) {
    let to_beat = records.last().map_or(0.0, |best| best.score * NOTICEABLE);
    records.extend(record.filter(|record| record.score > to_beat));
}
