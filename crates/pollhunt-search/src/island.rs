//! An island: one walker that anneals episode after episode, a turn at a time. Now and then it
//! spends a turn on patterns instead.

use pollhunt_sim::{Error, Policy, Server};

use crate::anneal::{Annealer, Episode, NOTICEABLE};
use crate::archive::Archive;
use crate::breed::next_episode;
use crate::candidate::{Candidate, Scored};
use crate::hunt::{Finds, Hunt};
use crate::moves::Tally;
use crate::plan::Plan;
use crate::polish::polish;
use crate::problem::Problem;
use crate::random::Random;
use crate::simplify::drop_padding;
use crate::work::{Tier, USUAL};

/// An episode's best is polished if it is within this share of the best of all.
const FINALIST: f64 = 0.97;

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
    pub hunt: &'a Hunt,
    pub plan: Plan,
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
    pub patterns: Finds,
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
        if let Some(aim) = round.plan.aim_of(number) {
            let mut island = self.clone();
            let report =
                round.hunt.take_turn(problem, round, (aim, evaluations), &mut island.random)?;
            return Ok((island, report));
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
        turn.walk()?;
        let Turn { mut island, annealer: Annealer { evaluator, tallies, .. }, report, .. } = turn;
        if let Some(candidate) = &evaluator.failure {
            problem.confirm_failure(&problem.space.instance(candidate))?;
        }
        island.age += evaluator.evaluations;
        let (evaluations, work) = (evaluator.evaluations, evaluator.work);
        Ok((island, Report { evaluations, work, tallies, ..report }))
    }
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
        let Round { archive, plan: Plan { length, affordable, .. }, .. } = *self.round;
        self.annealer.evaluator.most_work = 2 * USUAL * length;
        while !self.annealer.evaluator.is_spent() {
            if self.island.episode.is_over() {
                self.end_episode()?;
                let Island { random, age, episode, walker, .. } = &mut self.island;
                let evaluator = &mut self.annealer.evaluator;
                let age = *age + evaluator.evaluations;
                (*episode, *walker) = evaluator.uncounted(|evaluator| {
                    next_episode(evaluator, archive, Tier::of(affordable), age, random)
                });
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
        let exact = (online > 0.0).then(|| self.problem.exact_ticks(&scored.candidate));
        scored.score = match exact {
            Some(Ok((_, Some(0.0)))) => 0.0,
            Some(Ok((exact, Some(rival)))) => score.min(exact / rival),
            Some(Ok((exact, None))) => score * (exact / online).min(1.0),
            Some(Err(Error::Limit(_))) | None => 0.0,
            Some(Err(error)) => return Err(error),
        };
        Ok(())
    }
}
