//! Rechecks a proof. It reruns the policy along each tree, and solves no linear program.

use std::fmt;

use pollhunt_sim::internal::excerpt;
use pollhunt_sim::{Bound, Server};
use rayon::prelude::*;

use crate::line::Word;
use crate::linear::Inequality;
use crate::offline::{Claim, Sides, precedence};
use crate::part::{Part, Shape};
use crate::prover::derive_again;
use crate::symbolic::{Form, Guide, Obstacle};
use crate::trace::{Halt, Tracer, tracer};
use crate::{Problem, Proof, Row, Watcher};

/// Why a proof was not confirmed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Failure {
    /// Something that it claims is false, or is not shown.
    False(String),
    /// The watcher stopped a row from being derived again.
    Stopped,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::False(why) => f.write_str(why),
            Self::Stopped => f.write_str("the check was stopped"),
        }
    }
}

/// The rows of a proof that have passed their recheck. The report takes only this.
#[derive(Debug, Clone)]
pub struct CheckedProof(Proof);

impl CheckedProof {
    /// The proof, without its trees.
    pub fn proof(&self) -> &Proof {
        &self.0
    }
}

impl Proof {
    /// Checks that each ratio is reached or approached, and that no instance beats it.
    pub fn verify(&self, watcher: Watcher) -> Result<(), Failure> {
        self.verify_what_is_written()?;
        self.rows.iter().try_for_each(|row| row.derive_if_needed(&self.problem, watcher))
    }

    /// Checks the witnesses and the trees, but derives no row again.
    pub fn verify_what_is_written(&self) -> Result<(), Failure> {
        let verdicts = self.rows.par_iter().map(|row| row.verify_what_is_written(&self.problem));
        verdicts.collect::<Vec<_>>().into_iter().collect()
    }

    /// As [`Self::verify`], but if it is stopped, the rows so far stand.
    pub fn into_checked(mut self, watcher: Watcher) -> Result<CheckedProof, Failure> {
        self.verify_what_is_written()?;
        let mut rows = Vec::new();
        for row in self.rows {
            match row.derive_if_needed(&self.problem, watcher) {
                Ok(()) => rows.push(Row { tree: None, ..row }),
                Err(Failure::Stopped) => break,
                Err(failure) => return Err(failure),
            }
        }
        self.rows = rows;
        Ok(CheckedProof(self))
    }
}

impl Row {
    fn failure(&self, why: impl fmt::Display) -> Failure {
        Failure::False(format!("jobs = {}: {why}", self.jobs))
    }

    fn claim(&self) -> Option<Claim> {
        Some(Claim { ratio: self.ratio.finite()?.clone(), attained: self.attained })
    }

    pub(crate) fn verify_witness(&self, problem: &Problem) -> Result<(), Failure> {
        let shown: Bound = (self.witness.ratio(problem, self.jobs))
            .map_err(|error| self.failure(error.at("witness")))?;
        if shown != self.ratio {
            let [stated, shown] = [&self.ratio, &shown].map(|ratio| excerpt(&ratio.to_string()));
            return Err(self.failure(format!("{stated} is stated, but its witness has {shown}")));
        }
        match self.attained == self.witness.limit.is_none() {
            true => Ok(()),
            false => {
                Err(self.failure("a witness has a limit exactly if the ratio is not attained"))
            }
        }
    }

    fn verify_what_is_written(&self, problem: &Problem) -> Result<(), Failure> {
        self.verify_witness(problem)?;
        let Some((tree, claim)) = self.tree.as_ref().zip(self.claim()) else { return Ok(()) };
        check_tree(problem, self.jobs, &claim, tree).map_err(|why| self.failure(why))
    }

    fn derive_if_needed(&self, problem: &Problem, watcher: Watcher) -> Result<(), Failure> {
        let Some(claim) = self.claim().filter(|_| self.tree.is_none()) else { return Ok(()) };
        match derive_again(problem, self.jobs, claim, watcher) {
            Ok(Some(true)) => Ok(()),
            Ok(Some(false)) => Err(self.failure("some instance beats the stated ratio")),
            Ok(None) => Err(Failure::Stopped),
            Err(error) => Err(self.failure(error)),
        }
    }
}

/// The answers on the way to a region, each with whether it is a split.
type Path = Vec<(bool, bool)>;

fn check_tree(
    problem: &Problem,
    jobs: usize,
    claim: &Claim,
    tree: &[String],
) -> Result<(), String> {
    let (mut tracer, mut lines) = (tracer(problem), tree.iter().zip(1..));
    for shape in Shape::all(problem, jobs) {
        let part = Part::new(problem, &shape).map_err(|error| error.to_string())?;
        let mut open = vec![Path::new()];
        while let Some(path) = open.pop() {
            let (line, number) = lines.next().ok_or("the tree ends before its last branch")?;
            let branches = check_region(&mut tracer, &part, claim, path, line)
                .map_err(|why| format!("line {number} of the tree: {why}"))?;
            open.extend(branches.into_iter().rev());
        }
    }
    lines.next().map_or(Ok(()), |(_, number)| Err(format!("line {number} of the tree is spare")))
}

/// Returns the branches that later lines must cover.
fn check_region(
    tracer: &mut Tracer<impl Server<Form>>,
    part: &Part,
    claim: &Claim,
    mut path: Path,
    line: &str,
) -> Result<Vec<Path>, String> {
    let parse = |text| Word::parse(text).ok_or_else(|| format!("`{}` is malformed", excerpt(text)));
    let words = line.split(' ').map(parse).collect::<Result<Vec<_>, _>>()?;
    let inherited = path.len();
    path.extend(words.iter().map_while(|word| match word {
        Word::Split(holds) => Some((*holds, true)),
        Word::Forced(holds, _) => Some((*holds, false)),
        _ => None,
    }));
    let trace = tracer.trace(part, path.iter().map(|(holds, _)| *holds).collect(), Guide::None);
    if trace.answers.len() < path.len() {
        return Err("it answers more comparisons than the policy makes".into());
    }
    if matches!(trace.costs, Err(Halt::Obstacle(Obstacle::Unanswered))) {
        return Err(Obstacle::Unanswered.to_string());
    }
    let (mut known, mut branches) = (part.bounds.clone(), Vec::new());
    for (index, (answer, &(holds, is_split))) in trace.answers.iter().zip(&path).enumerate() {
        match index.checked_sub(inherited).map(|place| &words[place]) {
            Some(Word::Forced(_, multipliers)) => {
                known.push(Inequality::answering(answer, !holds));
                if !multipliers.refute(&known) {
                    return Err(format!("{multipliers} does not force its answer"));
                }
                known.pop();
            }
            Some(_) => branches.push([&path[..index], &[(!holds, true)]].concat()),
            None => {}
        }
        known.extend(is_split.then(|| Inequality::answering(answer, holds)));
    }
    // A region in which the policy fails must be empty.
    let sides = trace.costs.ok().map(|costs| Sides::new(part, &costs));
    if let Some(sides) = &sides {
        known.push(sides.breach(claim));
        known.extend(sides.least_waits(part));
    }
    let has_orders = sides.is_some_and(|sides| sides.has_orders);
    let mut words = words[path.len() - inherited..].iter();
    let pairs = if has_orders { part.jobs.len().pow(2) } else { 0 };
    check_orders(part, &mut known, &mut words, pairs)?;
    words.next().map_or(Ok(branches), |word| Err(format!("`{word}` is spare")))
}

/// At most `pairs` more pairs may be ordered.
fn check_orders<'a>(
    part: &Part,
    known: &mut Vec<Inequality>,
    words: &mut impl Iterator<Item = &'a Word>,
    pairs: usize,
) -> Result<(), String> {
    match words.next().ok_or("it ends before its last branch")? {
        Word::Leaf(multipliers) if multipliers.refute(known) => Ok(()),
        Word::Leaf(multipliers) => Err(format!("{multipliers} does not bound the ratio")),
        &Word::Pair(a, b) if pairs > 0 && a != b && a.max(b) < part.jobs.len() => {
            [(a, b), (b, a)].into_iter().try_for_each(|(first, second)| {
                known.push(precedence(part, first, second));
                check_orders(part, known, words, pairs - 1)?;
                known.pop();
                Ok(())
            })
        }
        word => Err(format!("`{word}` is out of place")),
    }
}
