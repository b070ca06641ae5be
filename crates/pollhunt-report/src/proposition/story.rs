//! A schedule in words, stretch by stretch.

use pollhunt_family::internal::{Quotient, Run, Stretch};
use pollhunt_sim::{Objective, Rational};

use crate::typeset::Typesetter;

/// A schedule with more runs, or more characters, is not told.
const MOST_RUNS: usize = 30;
const MOST_TEXT: usize = 6_000;
const COUNTERS: [&str; 10] = ["i", "j", "l", "m", "s", "t", "u", "v", "x", "y"];

/// What the proposition calls an entry.
pub(super) struct Name {
    pub letter: String,
    pub queue: usize,
    pub is_in_block: bool,
    /// The jobs of one batch, where that is known.
    pub count: Option<Quotient>,
}

pub(super) struct Story<'a> {
    pub setter: Typesetter,
    pub names: &'a [Name],
    /// Whether setups take time and count.
    pub has_setups: bool,
    /// Whether some weight is not 1.
    pub is_weighted: bool,
    pub objective: Objective,
    /// Whether a job may be interrupted, so that only its completion is told.
    pub is_preemptive: bool,
}

impl Story<'_> {
    /// `who` and what it does, as a list, and then its `cost`.
    pub fn told(&self, who: &str, stretches: &[Stretch], total: &Quotient) -> String {
        let (runs, cost) = (stretches.iter().flat_map(Stretch::runs).count(), self.maths(total));
        let brief = format!("{who} has the cost {cost}. Its schedule is too long to print.");
        if runs > MOST_RUNS || runs == 0 {
            return brief;
        }
        let weighted = if self.is_weighted { " weighted" } else { "" };
        let (mut items, mut at) = (String::new(), 0);
        for stretch in stretches {
            let sum = match stretch {
                Stretch::Run(run) if run.jobs == one() => String::new(),
                _ if stretches.len() == 1 => String::new(),
                _ => format!(
                    " These{weighted} completion times sum to {}.",
                    self.maths(&stretch.cost())
                ),
            };
            let told = self.stretch(stretch, 0, &[at]);
            items += &format!("\\item {}{}.{sum}\n", told[..1].to_uppercase(), &told[1..]);
            at = self.last_queue(stretch);
        }
        if items.len() > MOST_TEXT {
            return brief;
        }
        let verb = if self.is_preemptive { "completes" } else { "serves" };
        let sums = match self.objective {
            Objective::Completion => String::new(),
            Objective::Flow => {
                let completions: Quotient = stretches.iter().map(Stretch::cost).sum();
                let [completions, releases] =
                    [&completions, &(&completions - total)].map(|sum| self.maths(sum));
                format!(
                    "All{weighted} completion times sum to {completions}, and all{weighted} releases to {releases}. "
                )
            }
        };
        format!(
            "{who} {verb} the jobs as follows.\n\
             \\begin{{enumerate}}\\setlength{{\\itemsep}}{{0pt}}\n{items}\\end{{enumerate}}\n\
             {sums}So its cost is {cost}."
        )
    }

    fn maths(&self, number: &Quotient) -> String {
        format!("${}$", self.setter.set(number))
    }

    fn last_queue(&self, stretch: &Stretch) -> usize {
        stretch.runs().last().map_or(0, |run| self.names[run.entry].queue)
    }

    /// Before it, the server is set up for one of the queues `after`.
    fn stretch(&self, stretch: &Stretch, depth: usize, after: &[usize]) -> String {
        let (count, body) = match stretch {
            Stretch::Run(run) => return format!("it {}", self.run(run, after)),
            Stretch::Repeat(count, body) => (count, body),
        };
        let queue = self.last_queue(stretch);
        let stays = stretch.runs().iter().all(|run| self.names[run.entry].queue == queue);
        // One setup serves a repetition that never leaves its queue.
        let (setup, mut after) = match self.setup(queue, after).filter(|_| stays) {
            Some(setup) => (format!("it {setup}, and "), vec![queue]),
            None => (String::new(), [after, &[queue]].concat()),
        };
        let parts = body.iter().map(|part| {
            let told = self.stretch(part, depth + 1, &after);
            after = vec![self.last_queue(part)];
            if matches!(part, Stretch::Repeat(..)) { format!("({told})") } else { told }
        });
        format!(
            "{setup}for ${} = 0, \\ldots, {}$, {}",
            COUNTERS[depth],
            self.setter.set(count - one()),
            parts.collect::<Vec<_>>().join("; then ")
        )
    }

    fn setup(&self, queue: usize, after: &[usize]) -> Option<String> {
        let may_stay = if after.contains(&queue) { " unless it is there" } else { "" };
        let may_change = after.iter().any(|at| *at != queue);
        (self.has_setups && !self.is_preemptive && may_change)
            .then(|| format!("sets up for queue {queue}{may_stay}"))
    }

    fn run(&self, run: &Run, after: &[usize]) -> String {
        let name = &self.names[run.entry];
        let batch = match run.repetition.as_ref().filter(|_| name.is_in_block) {
            Some(i) => format!("{}$_{{{}}}$", name.letter, self.setter.set(i)),
            None => name.letter.clone(),
        };
        let is_whole = name.count.as_ref() == Some(&run.jobs) && run.repetition.is_some();
        let jobs = match (run.jobs == one(), is_whole) {
            (true, true) => batch,
            (true, false) => format!("one job of {batch}"),
            (false, true) => format!("the {} jobs of {batch}", self.maths(&run.jobs)),
            (false, false) => format!("{} jobs of {batch}", self.maths(&run.jobs)),
        };
        let end = self.maths(&run.last_end());
        if self.is_preemptive {
            return match run.jobs == one() {
                true => format!("completes {jobs} at time {end}"),
                false => format!(
                    "completes {jobs} in a row, at times {} to {end}",
                    self.maths(&run.first_end)
                ),
            };
        }
        let setup = self.setup(name.queue, after).map_or(String::new(), |setup| setup + " and ");
        let start = self.maths(&(&run.first_end - &run.size));
        format!("{setup}serves {jobs} from time {start} to {end}")
    }
}

fn one() -> Quotient {
    Rational::ONE.into()
}
