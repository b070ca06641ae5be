//! The theorem of a curve: a case for each piece, whose proof is its family's run with n and the
//! parameter as symbols.

use pollhunt_family::{Curve, Family, Piece, Range};
use pollhunt_sim::{Benchmark, Bound};

use super::construction::states_weights;
use super::of_family::{schedules, setting};
use super::{Claim, Statement};
use crate::typeset::{Script, Typesetter};

/// With more pieces, their schedules are left to the files.
const MOST_TOLD: usize = 4;
const SETTER: Typesetter = Typesetter { script: Script::Tex, epsilon: None };

/// `curve` as a LaTeX theorem with its proof, to `\input` after `\usepackage{booktabs}`. `None` if it
/// has no piece.
pub fn theorem(curve: &Curve) -> Option<String> {
    let (pieces, parameter) = (curve.pieces(), curve.parameter());
    let shown = |piece: &Piece| {
        Some(piece.family.written_out(Some(parameter)).ok()?.with_unused_queues_last())
    };
    let families: Vec<Family> = pieces.iter().map(shown).collect::<Option<_>>()?;
    let (first, x) = (families.first()?, format!("\\{parameter}"));
    let statement = Statement {
        label: first.policy.label(),
        policy: Some(&first.policy),
        baseline: first.baseline.clone(),
        class: &first.class,
        states_weights: families.iter().any(|own| states_weights(&own.construction)),
        lists_setups: families.iter().any(|own| own.construction.setup.equal().is_none()),
        fewest_queues: families.iter().filter_map(Family::fewest_queues).max(),
        bound: Claim::Over(parameter, cases(pieces)),
    };
    let has_root = families.iter().any(|family| family.to_json().contains(parameter.root_name()));
    let dense =
        if has_root { format!("${x}$ with a rational root") } else { format!("rational ${x}$") };
    let mut paragraphs = vec![format!(
        "A class holds every class with a smaller ${x}$, so the ratio never falls as ${x}$ grows. Each \
         formula is continuous. So it is enough to prove it for the {dense} in its range, but for \
         finitely many. For each such ${x}$, let $n$ grow through the multiples of a number that makes \
         all counts whole."
    )];
    for (piece, family) in pieces.iter().zip(&families) {
        let heading = format!("\\emph{{The case ${}$.}}", values(&piece.range));
        paragraphs.push(format!("{heading} {}", setting(family, &statement)));
        match &piece.cases[..] {
            [case] if pieces.len() <= MOST_TOLD => {
                paragraphs.extend(schedules(
                    family,
                    &statement,
                    [&case.online, &case.offline],
                    &case.grouping,
                ));
            }
            _ => paragraphs.push(in_brief(piece, family, &statement)),
        }
        let optimum = match statement.baseline.benchmark() {
            Some(Benchmark::Opt) => "The optimum costs no more than the offline schedule. ",
            _ => "",
        };
        let course = match piece.limit.is_infinite() {
            true => "grows without bound".to_owned(),
            false => format!("tends to ${}$", SETTER.set(&piece.limit)),
        };
        paragraphs
            .push(format!("{optimum}As $n \\to \\infty$, the ratio of the two costs {course}."));
    }
    let status = format!(
        "This proof was found and checked by machine, with pollhunt. It ran both schedules with $n$ and \
         ${x}$ as symbols, in exact arithmetic: each decision is a comparison that holds for all these \
         ${x}$ and all large $n$, and each repetition follows by induction. The curve's files let anyone \
         recheck it."
    );
    Some(statement.with_proof(&paragraphs, &status))
}

/// For math mode.
fn values(Range { parameter, from, to, .. }: &Range) -> String {
    match to {
        Bound::Finite(to) => format!("{from} < \\{parameter} \\leq {to}"),
        Bound::Infinite => format!("\\{parameter} > {from}"),
    }
}

/// What the ratio is, to the end of the sentence.
fn cases(pieces: &[Piece]) -> String {
    let case = |piece: &Piece| match piece.limit.is_infinite() {
        true => format!("unbounded for every ${}$", values(&piece.range)),
        false => {
            format!("at least ${}$ for every ${}$", SETTER.set(&piece.limit), values(&piece.range))
        }
    };
    match pieces {
        [only] => case(only) + ".",
        _ => {
            let items: Vec<String> =
                pieces.iter().map(|piece| format!("\\item {}", case(piece))).collect();
            format!(
                "\n\\begin{{enumerate}}\\setlength{{\\itemsep}}{{0pt}}\n{}.\n\\end{{enumerate}}",
                items.join(";\n")
            )
        }
    }
}

/// The leading terms of both costs, where all forms of the schedules share them.
fn in_brief(piece: &Piece, family: &Family, statement: &Statement) -> String {
    let mut leading: Vec<_> = piece.cases.iter().map(|case| case.leading_costs()).collect();
    leading.dedup();
    let forms = match piece.cases.len() {
        1 => "The schedules are left to the family's file.".to_owned(),
        forms => format!(
            "The schedules take {forms} forms in this range, which are left to the family's file."
        ),
    };
    let grouped = match statement.baseline == Benchmark::Opt.into()
        && piece.cases.iter().any(|case| case.grouping.is_some())
    {
        true if states_weights(&family.construction) => {
            " The offline schedule follows the order of completion of the preemptive schedule without setups \
             that runs the job with the least remaining time over weight. It does so in groups that share \
             their setups, and serves any few very long jobs last."
        }
        true => {
            " The offline schedule follows the order in which SRPT completes the jobs, in groups that \
                 share their setups, and serves any few very long jobs last."
        }
        false => "",
    };
    let [[online, offline]] = &leading[..] else { return forms + grouped };
    format!(
        "{forms}{grouped} But for terms of lower order, the policy has the cost ${}$. {} has the cost ${}$.",
        SETTER.set(online),
        statement.offline_name(),
        SETTER.set(offline)
    )
}
