//! A policy in words and LaTeX, so that a proposition about it stands alone.

use pollhunt_sim::{Definition, Formulas, Policy, PolicySpec, Rational, VisitDefinition};

use super::built_in::{self, RUNS_IT, TIES};
use super::words::listed;
use crate::typeset::{Script, Typesetter};

/// What a proof has a use of its own for. A parameter of such a name is shown as its value.
const TAKEN: [&str; 11] = ["n", "i", "j", "l", "m", "g", "w", "N", "P", "L", "epsilon"];
const OWN_CODE: &str = "It is defined by the author's own program.";

const OF_JOBS: [(&str, &str); 3] = [
    ("switch", "1 if the job needs a setup, and else 0"),
    ("waiting", "the number of jobs that wait in its queue"),
    ("queue", "the number of its queue"),
];

const OF_QUEUES: [(&str, &str); 15] = [
    ("queue", "the queue's number"),
    ("waiting", "the number of jobs that wait in the queue"),
    ("work", "the total processing time of the jobs that wait in the queue"),
    ("weight", "the total weight of the jobs that wait in the queue"),
    (
        "rate",
        "the least, over the non-empty prefixes of the queue's waiting jobs in rising order of $p/w$, of \
         the prefix's total processing time, plus $\\tau$ if the queue needs a setup, divided by its total weight",
    ),
    ("shortest", "the least processing time of a job that waits in the queue"),
    ("longest", "the greatest processing time of a job that waits in the queue"),
    ("oldest", "the earliest release of a job that waits in the queue"),
    ("total", "the number of jobs that wait in all queues"),
    ("now", "the time"),
    ("at", "the queue that the server is set up for, or 0 at first"),
    ("switch", "1 if the queue needs a setup, and else 0"),
    (
        "distance",
        "the number of steps, from 1 to $k$, in cyclic order from the server's queue (at first the \
         queue's number, and 0 for the server's own queue after a wait in an empty system)",
    ),
    ("heading", "$-1$ if the last setup was for a lower queue, and else 1"),
    (
        "cycle",
        "the time of the last choice that began a cycle: the first choice, the first after a wait in \
         an empty system, or one of a queue no higher than the server's",
    ),
];

/// `None` stands for a policy written in Rust.
pub(super) fn in_words(policy: Option<&PolicySpec>) -> String {
    let words =
        |policy: &PolicySpec| built_in::in_words(policy.kind()).or_else(|| of_formulas(policy));
    policy.and_then(words).unwrap_or_else(|| OWN_CODE.to_owned())
}

fn of_formulas(policy: &PolicySpec) -> Option<String> {
    let (formulas, setter) =
        (policy.formulas()?, Typesetter { script: Script::Tex, epsilon: None });
    let values = formulas.parameters().iter().map(|(name, default)| {
        (name.as_str(), policy.number(name).unwrap_or_else(|| default.clone()))
    });
    let (clashing, named): (Vec<_>, Vec<_>) = values.partition(|(name, _)| TAKEN.contains(name));
    let maths = |formula: &str| format!("${}$", setter.set_with(formula, &clashing));
    let (mut text, variables) = match &formulas {
        Formulas::Job(job) => (of_jobs(job, maths), &OF_JOBS[..]),
        Formulas::Visit(visits) => (of_visits(visits, maths), &OF_QUEUES[..]),
        _ => (OWN_CODE.to_owned(), &[][..]),
    };
    let texts = formulas.texts();
    let words = || {
        texts.iter().flat_map(|(_, text)| text.split(|c: char| !c.is_alphanumeric() && c != '_'))
    };
    let is_read =
        |name: &str| words().any(|word| word == name) && !formulas.parameters().contains_key(name);
    let read = variables.iter().filter(|(name, _)| is_read(name));
    let meanings: Vec<_> =
        read.map(|(name, meaning)| format!("{} is {meaning}", maths(name))).collect();
    if !meanings.is_empty() {
        text += &format!(" Here {}.", meanings.join("; "));
    }
    if is_read("if") {
        text += &format!(" The value of {} is $b$, or $c$ if $a = 0$.", maths("if(a, b, c)"));
    }
    if texts.iter().any(|(_, formula)| formula.contains(['<', '>', '='])) {
        text += " A comparison in square brackets is 1 if it holds, and else 0.";
    }
    let value = |(name, value): &(&str, Rational)| format!("${} = {value}$", setter.set(name));
    let values: Vec<String> = named.iter().map(value).collect();
    if !values.is_empty() {
        text += &format!(" It has {}.", listed(&values));
    }
    Some(text)
}

fn of_jobs(
    Definition { priority, hold, not_before, .. }: &Definition,
    maths: impl Fn(&str) -> String,
) -> String {
    let hold = hold.as_deref().map_or("its release".to_owned(), |hold| {
        format!("its release or from time {}, whichever is later", maths(hold))
    });
    let wait = not_before.as_deref().map(|time| {
        format!(
            " But if the job that it takes has a value of {} that is later than the present time, it \
             neither sets up nor serves. It idles until then, or until a job is released or becomes \
             eligible, and chooses again.",
            maths(time)
        )
    });
    format!(
        "A job is eligible from {hold}. Whenever the server is free, it takes the eligible job with \
         the least {}, {RUNS_IT}{} {TIES}",
        maths(priority),
        wait.unwrap_or_default(),
    )
}

fn of_visits(visits: &VisitDefinition, maths: impl Fn(&str) -> String) -> String {
    let clause = |formula: &Option<String>, before: &str, after: &str| {
        formula.as_deref().map(|formula| format!("{before}{}{after}", maths(formula)))
    };
    let ready = clause(&visits.hold, ", once the clock has reached ", "").unwrap_or_default();
    let gate = clause(&visits.gate, " that were released by time ", "");
    let order = clause(&visits.order, "least ", " first");
    let mut text = format!(
        "A queue is ready if it has a waiting job{ready}. The server visits the ready queue with the \
         least {}, with ties to the lowest number, and idles while none is ready. It sets up if it \
         must. A visit serves the queue's jobs{}, {}. {TIES}",
        maths(&visits.route),
        gate.unwrap_or(", arrivals included".to_owned()),
        order.unwrap_or("oldest first".to_owned()),
    );
    let ends = [
        clause(&visits.limit, "the number of jobs that it has served has reached ", ""),
        clause(&visits.deadline, "the clock has reached ", ""),
    ];
    let ends: Vec<String> = ends.into_iter().flatten().collect();
    if !ends.is_empty() {
        text += &format!(" After a job, a visit ends if {}.", ends.join(", or if "));
    }
    let linger = clause(&visits.linger, " With nothing to serve, a visit goes on until time ", ".");
    text += &linger.unwrap_or_default();
    if visits.gate.is_some() || visits.linger.is_some() || !ends.is_empty() {
        text += " A visit's rules are computed once, after its setup.";
    }
    text
}
