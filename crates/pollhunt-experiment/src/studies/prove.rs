//! The exact worst case for a few jobs.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use pollhunt_proof::{MOST_JOBS, Problem, Proof, Watcher, prove};
use pollhunt_search::{Options, Search};
use pollhunt_sim::internal::remark_on;
use pollhunt_sim::{Batch, Benchmark, Bound, Checked, Halt, Instance, PolicySpec, Rational, Scope};
use serde::Serialize;

use crate::run::Stage;
use crate::store::answers::{another_question, held_certificate};
use crate::store::{Folder, Manifest, PROOF};
use crate::{Cell, Error, Runner, files};

/// A policy that is out of reach nearly always shows it with two jobs, in far less time.
const TRIAL_TIME: Duration = Duration::from_millis(300);
/// With fewer jobs the proof is done before a search would help.
const FEWEST_JOBS_TO_SEARCH: usize = 6;
const EVALUATIONS: u64 = 200_000;
/// Once the time is up, a row still gets a moment of search for its lower bound.
const LATE_EVALUATIONS: u64 = 20_000;
/// An evaluation may take time for every queue, and a few jobs can use only a few of them.
const MOST_SEARCHED_QUEUES: usize = 2 * MOST_JOBS;

/// A request for the supremum of a policy's ratio over the instances with 1, 2, … jobs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Prove {
    /// The policy.
    pub policy: PolicySpec,
    /// The instances, and the objective.
    pub class: Scope,
    /// What the policy's cost is divided by.
    pub benchmark: Benchmark,
    /// The most jobs.
    pub jobs: usize,
    /// How long this run may take. By default it has no limit.
    pub time: Option<Duration>,
}

impl Prove {
    /// A request with these fields, and no limit on time.
    pub fn new(
        policy: PolicySpec,
        class: impl Into<Scope>,
        benchmark: Benchmark,
        jobs: usize,
    ) -> Self {
        Self { policy, class: class.into(), benchmark, jobs, time: None }
    }
}

/// What came of a [`Prove`].
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Proved {
    /// One for each number of jobs, from 1.
    pub rows: Vec<ProvedRow>,
    /// The proof's path within the results folder, if any row is proved.
    pub proof: Option<String>,
    /// What must be said beside the ratios, as that random routing has one seed.
    pub remark: Option<String>,
}

/// The worst case among the instances with one number of jobs.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProvedRow {
    /// The number of jobs.
    pub jobs: usize,
    /// Whether `ratio` is the supremum. If not, it is only a lower bound.
    pub proved: bool,
    /// The supremum, or else the highest ratio found.
    pub ratio: Bound,
    /// The same rounded down, if it is finite.
    pub ratio_decimal: Option<f64>,
    /// Whether the certificate has that very ratio. If not, no instance has, and the certificate
    /// comes within 10^-6 of it, or passes 10^6 if it is infinite.
    pub attained: bool,
    /// The certificate's path within the results folder.
    pub certificate: String,
    /// The regions that this run covered. A row that the folder held needed none.
    pub regions: u64,
}

impl Runner<'_> {
    /// Proves the exact worst case for each number of jobs, as `pollhunt prove` does. The rows that
    /// `out` already holds are kept. It may also be the folder of a search, or of one of its cells.
    ///
    /// ```
    /// use pollhunt_experiment::{Prove, Runner};
    /// use pollhunt_sim::{Benchmark, Class};
    ///
    /// let class = Class { queues: 2, gamma: "2".parse()?, theta: "4".parse()? };
    /// let request = Prove::new("fcfs".parse()?, class, Benchmark::Opt, 3);
    /// let proved = Runner::new().prove(&request, tempfile::tempdir()?)?;
    /// assert_eq!(proved.rows[2].ratio.to_string(), "44/23");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn prove(&self, request: &Prove, out: impl AsRef<Path>) -> Result<Proved, Error> {
        let Prove { policy, class, benchmark, jobs, time } = request.clone();
        let (began, problem) = (Instant::now(), Problem::new(policy, class, benchmark)?);
        let is_past = |time| self.is_stopped() || began.elapsed() >= time;
        let halt = || is_past(time.unwrap_or(Duration::MAX));
        Problem::check_jobs(jobs)?;
        problem.policy.misleading_name().inspect(|warning| self.observer.warning(warning));
        // A refusal should leave no folder behind.
        prove(&problem, jobs.min(2), None, Watcher::until(&|| is_past(TRIAL_TIME)))?;
        let manifest = Manifest::new("prove", []).wider_if(question(&problem).is_wider());
        let folder = Folder::claim_or_share(out.as_ref(), &manifest, self.observer)?;
        let mut proof = self.proof_in(&folder, problem)?;
        // A run that proved nothing has left only its certificates to tell its question by.
        (1..=MOST_JOBS).try_for_each(|jobs| held_in(&folder, &proof.problem, jobs).map(drop))?;
        let mut rows = Vec::new();
        while rows.len() < jobs {
            rows.push(self.next_row(&mut proof, &rows, &folder, &halt)?);
        }
        let remark = remark_on([&proof.problem.policy]);
        Ok(Proved { rows, proof: (!proof.rows.is_empty()).then(|| PROOF.into()), remark })
    }

    fn proof_in(&self, folder: &Folder, problem: Problem) -> Result<Proof> {
        let path = folder.path().join(PROOF);
        if !path.exists() {
            return Ok(Proof::new(problem));
        }
        let shown = path.display();
        let proof =
            Proof::from_json(&files::read_text(&path, self.observer)?).with_context(|| {
                format!("{shown} is damaged, so remove it or choose another folder")
            })?;
        ensure!(proof.problem.is_same_as(&problem), another_question(&path));
        proof.verify_what_is_written().map_err(|why| {
            anyhow!("{shown} does not hold, so remove it or choose another folder: {why}")
        })?;
        if let Some(row) = proof.rows.iter().find(|row| row.needs_deriving()) {
            self.observer.note(&format!(
                "from {} jobs on, the rows of {shown} are kept as they stand; `verify` derives \
                 them again",
                row.jobs
            ));
        }
        Ok(proof)
    }

    fn next_row(
        &self,
        proof: &mut Proof,
        earlier: &[ProvedRow],
        folder: &Folder,
        halt: Halt,
    ) -> Result<ProvedRow> {
        let (jobs, problem) = (earlier.len() + 1, proof.problem.clone());
        let name = certificate_name(jobs);
        let (checked, regions) = match proof.rows.get(jobs - 1) {
            Some(row) => (row.certificate(&problem)?, 0),
            None => {
                let evaluations = match halt() {
                    true => Some(LATE_EVALUATIONS).filter(|_| !self.is_stopped()),
                    false => Some(EVALUATIONS).filter(|_| jobs >= FEWEST_JOBS_TO_SEARCH),
                };
                let hint =
                    evaluations.and_then(|evaluations| searched(&problem, jobs, evaluations));
                let stage = Stage::new(self.observer, 1);
                let tracker = stage.track(0, format!("the regions for {jobs} jobs"));
                let (expected, shown) = (expected_regions(earlier), AtomicU64::new(0));
                let show = |(_, regions, highest): (_, u64, Bound)| {
                    let share = (regions as f64 / expected as f64).min(0.99);
                    let more = regions - shown.swap(regions, Ordering::Relaxed);
                    tracker.update(share, more, highest.finite());
                };
                let attempt =
                    prove(&problem, jobs, hint.as_ref(), Watcher { halt, tell: Some(&show) })?;
                let done = (attempt.certificate.clone(), attempt.regions);
                if let Some(row) = attempt.proved().filter(|_| proof.rows.len() + 1 == jobs) {
                    proof.rows.push(row);
                    folder.write(PROOF, proof.to_json())?;
                }
                done
            }
        };
        let row = proof.rows.get(jobs - 1);
        let held = held_in(folder, &problem, jobs)?;
        let certificate = folder.keep(&name, checked, held, self.observer)?;
        let ratio = row.map_or(Bound::Finite(certificate.ratio.clone()), |row| row.ratio.clone());
        Ok(ProvedRow {
            jobs,
            proved: row.is_some(),
            ratio_decimal: ratio.finite().map(Rational::to_f64_down),
            ratio,
            attained: row.is_none_or(|row| row.attained),
            certificate: name,
            regions,
        })
    }
}

/// A guess for the progress bar: each job multiplies the regions by a little more than the last.
fn expected_regions(earlier: &[ProvedRow]) -> u64 {
    let (mut count, mut factor) = (1.0, 10.0);
    for pair in earlier.windows(2) {
        let [before, now] = [pair[0].regions, pair[1].regions].map(|regions| regions as f64);
        factor = if before > 0.0 && now > before { 1.1 * now / before } else { factor };
        count = if now > 0.0 { now } else { count * factor };
    }
    (count * factor).max(1.0) as u64
}

/// A bad instance with exactly `jobs` jobs. A failure of the policy is left for the proof to find.
fn searched(problem: &Problem, jobs: usize, evaluations: u64) -> Option<Instance> {
    let mut options = Options::default();
    (options.max_batches, options.max_count) = (jobs, 1);
    let queues = problem.class.queues;
    // A list of setups has one for each queue, so such a class keeps them all.
    let searched =
        if problem.class.has_unequal_setups() { queues } else { queues.min(MOST_SEARCHED_QUEUES) };
    let class = problem.class.with(|class| class.queues = searched);
    let mut search = Search::new(&problem.policy, class, problem.benchmark, options).ok()?;
    search.run(evaluations).ok()?;
    let mut instance = search.outcome().ok()?.worst.instance.clone();
    let last = instance.jobs.iter().max_by_key(|job| &job.release)?;
    instance.jobs.resize(jobs, Batch { count: 1, ..last.clone() });
    Some(Instance { queues, ..instance })
}

fn certificate_name(jobs: usize) -> String {
    format!("jobs-{jobs}.json")
}

fn question(problem: &Problem) -> Cell<'_> {
    Cell::of(&problem.policy, &problem.class, problem.benchmark)
}

fn held_in(folder: &Folder, problem: &Problem, jobs: usize) -> Result<Option<Checked>> {
    let path = folder.path().join(certificate_name(jobs));
    held_certificate(&path, &question(problem), |instance| instance.job_count() == jobs as u64)
}
