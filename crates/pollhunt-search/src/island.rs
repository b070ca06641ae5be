//! An island: one walker that anneals episode after episode, a turn at a time. Now and then it
//! spends a turn on growing the archive's candidates instead, or on the hunt for limits.

use pollhunt_sim::{Error, Policy, Server};

use crate::anneal::{Annealer, Episode, NOTICEABLE};
use crate::archive::Archive;
use crate::breed::{Interest, next_episode};
use crate::candidate::{Candidate, Scored};
use crate::climb::Climb;
use crate::hunt::{Hunt, Ranked};
use crate::moves::Tally;
use crate::polish::polish;
use crate::problem::Problem;
use crate::random::Random;
use crate::simplify::drop_padding;
use crate::work::{Tier, USUAL};

/// An episode's best is polished if it is within this share of the best of all.
const FINALIST: f64 = 0.97;
/// The turns of every 16 that go to the hunt as its share rises. Those for climbs stay.
const HUNTS_TURNS: [u64; 12] = [1, 9, 5, 13, 3, 11, 7, 15, 2, 10, 6, 14];
/// Each step of a climb gets this part of its turn's work.
const STEPS_IN_A_TURN: u64 = 6;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Island {
    pub random: Random,
    /// Evaluations made.
    pub age: u64,
    pub episode: Episode,
    pub walker: Candidate,
    /// The best of this episode. Its score is 0 before the first.
    pub best: Scored,
}

/// What all turns of a round are given.
pub(crate) struct Round<'a> {
    pub archive: &'a Archive,
    /// The best score when the round began.
    pub to_beat: f64,
    /// The evaluations of a full turn.
    pub length: u64,
    /// The highest tier that the search can afford by now.
    pub top: Tier,
    pub interest: Interest,
    pub hunt: &'a Hunt,
    /// Of every 16 turns, so many are the hunt's.
    pub hunts_share: u64,
}

impl Round<'_> {
    /// The work to spend on growing candidates in the turn with this `number`, if it is one of those.
    fn climbing_work(&self, number: u64) -> Option<u64> {
        let is_costly = self.archive.members().first()?.tier > Tier(0);
        let every = if is_costly { 8 } else { 24 };
        let turns = if self.interest == Interest::Slight { 1 } else { 4 };
        number.is_multiple_of(every).then_some(turns * USUAL * self.length)
    }
}

/// What a turn produced.
#[derive(Debug, Default)]
pub(crate) struct Report {
    pub evaluations: u64,
    pub work: u64,
    /// The best of each episode that ended.
    pub migrants: Vec<Scored>,
    /// The turn's best, if it beats the score it was asked to beat.
    pub record: Option<Scored>,
    /// A pattern that beats the leader of the hunt.
    pub pattern: Option<Ranked>,
    pub tallies: Vec<Tally>,
}

impl Island {
    pub fn new(random: Random) -> Self {
        Self {
            random,
            age: 0,
            episode: Episode::default(),
            walker: Candidate::default(),
            best: Scored::default(),
        }
    }

    /// The candidates that it holds, for checking a state that was read from a file.
    pub fn candidates(&self) -> impl Iterator<Item = &Candidate> {
        [&self.walker, &self.best.candidate]
            .into_iter()
            .filter(|candidate| !candidate.jobs.is_empty())
    }

    /// The island after up to `evaluations` more. A shorter turn is a prefix of a longer one.
    pub fn take_turn<P: Policy>(
        &self,
        problem: &Problem<P>,
        round: &Round,
        number: u64,
        evaluations: u64,
    ) -> Result<(Self, Report), Error> {
        if HUNTS_TURNS[..round.hunts_share as usize].contains(&(number % 16)) {
            let mut island = self.clone();
            let (pattern, evaluations, work) =
                round.hunt.take_turn(problem, (round.length, evaluations), &mut island.random);
            return Ok((island, Report { evaluations, work, pattern, ..Report::default() }));
        }
        let mut turn = Turn {
            // A copy made on this thread shares no cache line with other islands.
            island: self.clone(),
            annealer: Annealer::new(problem.evaluator(evaluations, u64::MAX)),
            problem,
            round,
            to_beat: round.to_beat,
            report: Report::default(),
        };
        match round.climbing_work(number) {
            Some(work) => turn.climb(work)?,
            None => turn.walk()?,
        }
        let Turn { mut island, annealer: Annealer { evaluator, tallies, .. }, report, .. } = turn;
        if let Some((candidate, batches)) = &evaluator.failure {
            // Fractions decide whether the policy really fails, and word the message.
            problem.exact_ticks(candidate, batches).map(drop).or_else(pass_limits)?;
        }
        island.age += evaluator.evaluations;
        let (evaluations, work) = (evaluator.evaluations, evaluator.work);
        Ok((island, Report { evaluations, work, tallies, ..report }))
    }
}

fn pass_limits(error: Error) -> Result<(), Error> {
    if matches!(error, Error::Limit(_)) { Ok(()) } else { Err(error) }
}

struct Turn<'a, P, S> {
    island: Island,
    annealer: Annealer<'a, S>,
    problem: &'a Problem<'a, P>,
    round: &'a Round<'a>,
    to_beat: f64,
    report: Report,
}

impl<P: Policy, S: Server<i64>> Turn<'_, P, S> {
    /// Goes on with the episode, and begins the next when it is over.
    fn walk(&mut self) -> Result<(), Error> {
        let Round { archive, length, interest, .. } = *self.round;
        self.annealer.evaluator.most_work = 2 * USUAL * length;
        while !self.annealer.evaluator.is_spent() {
            if self.island.episode.is_over() {
                self.end_episode()?;
                let Island { random, age, episode, walker, .. } = &mut self.island;
                let evaluator = &mut self.annealer.evaluator;
                let age = *age + evaluator.evaluations;
                (*episode, *walker) = evaluator
                    .uncounted(|evaluator| next_episode(evaluator, archive, interest, age, random));
            }
            let Island { random, episode, walker, best, .. } = &mut self.island;
            self.annealer.anneal(episode, walker, best, random);
        }
        self.report(self.island.best.clone(), false)
    }

    fn end_episode(&mut self) -> Result<(), Error> {
        let mut best = std::mem::take(&mut self.island.best);
        if best.score == 0.0 {
            return Ok(());
        }
        let evaluator = &mut self.annealer.evaluator;
        // The turn's last evaluations may go on this, but its limit on work does not cut it short.
        let most_work = std::mem::replace(&mut evaluator.most_work, u64::MAX);
        drop_padding(evaluator, &mut best);
        if self.island.episode.length >= 1_000 * USUAL
            && best.score >= FINALIST * self.round.archive.best_score()
        {
            polish(self.problem, evaluator, &mut best, &mut self.island.random);
        }
        evaluator.most_work = most_work;
        self.report(best, true)
    }

    /// Grows members of the archive, each until it stops gaining or cannot catch up.
    fn climb(&mut self, budget: u64) -> Result<(), Error> {
        let Round { archive, top, .. } = *self.round;
        let least_gain = self.problem.options.simplify.to_f64().max(1e-6);
        while self.annealer.evaluator.work < budget && !self.annealer.evaluator.is_spent() {
            let random = &mut self.island.random;
            let parent = archive.select_to_grow(random).clone();
            let mut climb = Climb::new(parent.clone(), top, budget / STEPS_IN_A_TURN);
            if parent.tier > Tier(1) {
                climb.refine(&mut self.annealer, random);
            }
            let mut reached =
                Vec::from_iter((climb.scored.score > parent.score).then(|| climb.scored.clone()));
            loop {
                let before = climb.scored.score;
                if !climb.step(&mut self.annealer, least_gain, random) {
                    break;
                }
                // A limit is usually nearer than the last step was long.
                let hope = |climb: &Climb| 2.0 * climb.scored.score - before;
                let to_catch = archive.best_score_up_to(climb.scored.tier);
                if hope(&climb) >= to_catch * 0.98 {
                    climb.refine(&mut self.annealer, random);
                }
                reached.push(climb.scored.clone());
                if hope(&climb) < to_catch {
                    break;
                }
            }
            // The highest first, so that only it needs to be reported as a record.
            reached.into_iter().rev().try_for_each(|scored| self.report(scored, true))?;
        }
        Ok(())
    }

    /// Makes `scored` the turn's record if it is one, and sends it to the archive if it `migrates`.
    fn report(&mut self, mut scored: Scored, migrates: bool) -> Result<(), Error> {
        let is_record = |scored: &Scored, to_beat: f64| scored.score > to_beat * NOTICEABLE;
        let migrates = migrates && self.round.archive.would_keep(&scored);
        if !migrates && !is_record(&scored, self.to_beat) {
            return Ok(());
        }
        self.correct(&mut scored)?;
        if is_record(&scored, self.to_beat) {
            self.to_beat = scored.score;
            self.report.record = Some(scored.clone());
        }
        self.report.migrants.extend(migrates.then_some(scored));
        Ok(())
    }

    /// Replaces a score that rounding may have flattered with the true one.
    fn correct(&mut self, scored: &mut Scored) -> Result<(), Error> {
        /// How much slower fractions are than ticks.
        const SLOWNESS: u64 = 20;
        if !self.problem.may_round(&scored.candidate) {
            return Ok(());
        }
        let mut evaluator = self.problem.evaluator(1, u64::MAX);
        let score = evaluator.score_as_ordered(&mut scored.candidate).unwrap_or(0.0);
        self.annealer.evaluator.work += SLOWNESS * evaluator.work;
        let online = evaluator.online;
        let exact = (evaluator.write_out(&scored.candidate).filter(|_| online > 0.0))
            .map(|(batches, _)| self.problem.exact_ticks(&scored.candidate, &batches));
        scored.score = match exact {
            Some(Ok((_, Some(0.0)))) => 0.0,
            Some(Ok((exact, Some(rival)))) => score.min(exact / rival),
            Some(Ok((exact, None))) => score * (exact / online).min(1.0),
            Some(Err(error)) => pass_limits(error).map(|()| 0.0)?,
            None => 0.0,
        };
        Ok(())
    }
}
