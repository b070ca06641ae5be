//! The proposition of a proved family, whose proof is the run with n as a symbol.

use pollhunt_family::Family;
use pollhunt_family::internal::{Domain, Fluid, Grouping, Proof, Quotient, Schedule};
use pollhunt_sim::{Benchmark, Bound, Rational};

use super::story::{Name, Story};
use super::words::{exactly, is_long, listed, whole};
use super::{Claim, Statement, built_in, construction};
use crate::draw::tex;
use crate::exhibit::letter_or_index;
use crate::number::rounded_down;
use crate::typeset::{Script, Typesetter};

const STATUS: &str = "This proof was found and checked by machine, with pollhunt. It ran both \
    schedules with $n$ as a symbol, in exact arithmetic: each decision is a comparison that holds for \
    all these $n$, and each repetition follows by induction. The family's file lets anyone recheck it.";

const WEIGHTED_SRPT: &str = "It always works on the job with the least remaining time over weight, may \
    interrupt a job, and needs no setup. Its ties go to the earlier release, then to the job listed first.";

/// `family` may have its queues renumbered in a way that does not change the `proof`.
pub(crate) fn of_family(family: &Family, proof: &Proof, limit: Bound) -> String {
    let setter = Typesetter::of(family, Script::Tex);
    let statement = Statement {
        label: family.policy.label(),
        policy: Some(&family.policy),
        baseline: family.baseline.clone(),
        class: &family.class,
        states_weights: construction::states_weights(&family.construction),
        lists_setups: family.construction.setup.equal().is_none(),
        fewest_queues: family.fewest_queues(),
        bound: Claim::AtLeast(limit.clone()),
    };
    let Domain { from, step } = proof.steady;
    let n = match (from > step, step) {
        (false, 1) => "a positive integer".to_owned(),
        (false, _) => format!("a positive multiple of ${}$", whole(step)),
        (true, 1) => format!("an integer of at least ${}$", whole(from)),
        (true, _) => format!("a multiple of ${}$ that is at least ${}$", whole(step), whole(from)),
    };
    let [online, offline] =
        schedules(family, &statement, [&proof.online, &proof.offline], &proof.grouping);
    let jobs = format!("Let $n$ be {n}. {}", setting(family, &statement));
    statement
        .with_proof(&[jobs, online, offline, conclusion(&statement, &limit, proof, setter)], STATUS)
}

/// A paragraph on the policy's schedule, and one on the other.
pub(super) fn schedules(
    family: &Family,
    statement: &Statement,
    [online, offline]: [&Schedule; 2],
    grouping: &Option<Grouping>,
) -> [String; 2] {
    let (setter, names) = (Typesetter::of(family, Script::Tex), names(family));
    let has_setups = family.construction.setup.times().iter().any(|setup| {
        let is_open = statement.open().is_some_and(|open| setup.reads(open));
        is_open || !setup.closed_form().is_some_and(|setup| setup.is_zero())
    });
    let story = Story {
        setter,
        names: &names,
        has_setups,
        is_weighted: construction::states_weights(&family.construction),
        objective: family.class.objective,
        is_preemptive: false,
    };
    let is_srpt = statement.baseline.benchmark() == Some(Benchmark::Srpt);
    let preemptive = Story { is_preemptive: true, ..story };
    let other = match grouping {
        Some(Grouping { fluid: Some(fluid), .. }) if is_srpt => as_a_fluid(fluid, setter),
        Some(grouping) => by_groups(grouping, offline, &preemptive, statement),
        None => (if is_srpt { &preemptive } else { &story }).told(
            statement.offline_name(),
            &offline.stretches,
            &offline.cost,
        ),
    };
    [story.told("The policy", &online.stretches, &online.cost), other]
}

fn names(family: &Family) -> Vec<Name> {
    let (entries, one) = (family.construction.entries(), Quotient::from(Rational::ONE));
    let all = family.construction.entries().count();
    let named = entries.enumerate().map(|(index, (group, entry))| Name {
        letter: tex::escape(&letter_or_index(index, all)),
        queue: entry.queue,
        is_in_block: group.repeat.is_some(),
        count: entry.count.as_ref().map_or(Some(one.clone()), |count| count.closed_form()),
    });
    named.collect()
}

/// The setup, and the table of the jobs.
pub(super) fn setting(family: &Family, statement: &Statement) -> String {
    let (construction, setter) = (&family.construction, Typesetter::of(family, Script::Tex));
    let mut settings: Vec<String> =
        setter.epsilon_equation().map(|text| format!("${text}$")).into_iter().collect();
    settings
        .push(statement.setup_equation(construction.setup.map(|time| setter.set(time)).times()));
    for (name, formula) in [("min", &construction.p_min), ("max", &construction.p_max)] {
        let declared = |formula| format!("the declared $p_{{\\{name}}} = {}$", setter.set(formula));
        settings.extend(formula.as_ref().map(declared));
    }
    let has_block = construction.groups.iter().any(|group| group.entries.len() > 1);
    let listing =
        if has_block { " The rows for one $i$ are listed before those for the next." } else { "" };
    format!(
        "Take {}, and the jobs below.{listing}{}\n{}",
        listed(&settings),
        statement.on_further_queues(),
        construction::table(construction, setter, &names(family))
    )
}

/// For math mode: n to a power that is whole or a half.
fn power(exponent: &Rational) -> String {
    match exponent.to_integer() {
        Some(0) => "1".to_owned(),
        Some(1) => "n".to_owned(),
        _ => format!("n^{{{exponent}}}"),
    }
}

/// Lemma N with its proof.
fn as_a_fluid(fluid: &Fluid, setter: Typesetter) -> String {
    let level = |(place, (size, work)): (usize, &(Quotient, Quotient))| {
        let k = place + 1;
        format!("$s_{{{k}}} = {}$ with $W_{{{k}}} = {}$", setter.set(size), setter.set(work))
    };
    format!(
        "In the limit, nearly all jobs have one of the sizes $s_1 < s_2 < \\cdots$, and arrive at once or at \
         a steady rate. If smaller sizes go first, the unfinished work of those up to $s_j$ is as small as \
         it can be at every time, and is piecewise linear. Let $W_j$ be its integral, and $W_0 = 0$. The \
         jobs of size $s_j$ then spend the time $(W_j - W_{{j-1}})/s_j$ in the system. But for terms of \
         lower order, we have {}, and the releases sum to ${}$. So SRPT has the cost ${} + O({})$.",
        listed(&fluid.levels.iter().enumerate().map(level).collect::<Vec<_>>()),
        setter.set(&fluid.releases),
        setter.set(fluid.cost()),
        power(&(2 * fluid.degree - 1).into()),
    )
}

/// SRPT's schedule, and Lemma M with its proof.
fn by_groups(
    grouping: &Grouping,
    offline: &Schedule,
    story: &Story,
    statement: &Statement,
) -> String {
    let giants: Vec<String> =
        grouping.giants.iter().map(|entry| story.names[*entry].letter.clone()).collect();
    let (aside, last) = match giants.is_empty() {
        true => (String::new(), String::new()),
        false => (
            format!(", and leave out the jobs of {} for now", listed(&giants)),
            format!(", also with {} served last", listed(&giants)),
        ),
    };
    let orders = ["N", "P", "L", "\\tau"].iter().zip(grouping.degrees).map(|(name, degree)| {
        let order = degree.map_or("0".to_owned(), |degree| format!("O({})", power(&degree.into())));
        format!("${name} = {order}$")
    });
    // Among the jobs of one weight it is SRPT, so each weight adds at most P of unfinished work.
    let pick = |weighted, plain| if story.is_weighted { weighted } else { plain };
    let (name, rule) = (pick("weighted SRPT", "SRPT"), pick(WEIGHTED_SRPT, built_in::SRPT));
    let (c, begun, factor) = (pick("c", "1"), pick("cP", "P"), pick("${w_{\\max}}$ times ", ""));
    let subject = pick(
        "Weighted SRPT serves the jobs of each weight by least remaining time. It thus",
        "SRPT",
    );
    let unweighted = pick(" to the sum of the completion times", "");
    let weights = pick(
        " Let them have $c = O(1)$ distinct weights, and let ${w_{\\max}}$ be the greatest weight in the table.",
        "",
    );
    let longest = if statement.has_setups_by_queue() {
        " Let $\\tau$ be the longest setup time."
    } else {
        ""
    };
    format!(
        "For an offline schedule, start from {name}{aside}. {rule} {}\n\\par\\smallskip\n\
         Let these $N$ jobs have processing times of at most $P$, and let {name} end at time $L$.{weights}{longest} Cut \
         its order of completion into groups of $g$. Serve the groups in that order, each queue by \
         queue once all its jobs are released. {subject} has never done more than ${begun}$ of work on unfinished \
         jobs, so group $m$ now ends at most $(g + {c})P + mk\\tau$ later than under {name}. To count each \
         job as completed with its group adds at most $gL${unweighted}. So this feasible schedule costs at most \
         {factor}$gL + N(g + {c})P + N \\lceil N/g \\rceil k\\tau$ more than {name}. Here {}. With \
         $g = \\lceil {} \\rceil$ it costs at most ${} + O({})${last}.",
        match &grouping.fluid {
            Some(fluid) => as_a_fluid(fluid, story.setter),
            None => story.told("It", &offline.stretches, &offline.cost),
        },
        listed(&orders.collect::<Vec<_>>()),
        power(&grouping.group),
        story.setter.set(&offline.cost),
        power(&grouping.excess),
    )
}

fn conclusion(statement: &Statement, limit: &Bound, proof: &Proof, setter: Typesetter) -> String {
    let course = match limit {
        Bound::Infinite => format!("grows like ${}$", setter.set(proof.leading_ratio())),
        Bound::Finite(limit) if is_long(limit) => {
            format!("tends to ${} \\geq {{}}${}", exactly(limit), tex::escape(&rounded_down(limit)))
        }
        Bound::Finite(limit) => format!("tends to ${limit}$"),
    };
    let optimum = match statement.baseline.benchmark() {
        Some(Benchmark::Opt) => "The optimum costs no more than this schedule. ",
        _ => "",
    };
    format!("{optimum}As $n \\to \\infty$, the ratio of the two costs {course}.")
}
