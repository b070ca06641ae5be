//! Theorem 3: with equal sizes, a routing table's ratio is at least 1 + the visits that it makes
//! before it first reaches its last queue.

use pollhunt_sim::{Bound, Class, Error, PolicySpec, Rational};

use super::case::{Case, Stated, certify, unbounded};
use super::construction::{Construction, LowerBound, SIZES, jobs, triangle};
use super::theorem_1::{last_queue_drawn, seeded};
use super::{Attack, Claim, Claims, Evidence, with_each};

pub(super) fn claims(_: Attack) -> Claims {
    let mut cyclic = for_table(&[1, 2, 3])?;
    show_that_a_repeated_visit_is_free(&mut cyclic)?;
    let mut elevator = for_table(&[1, 2, 3, 2])?;
    elevator.remark(
        "This table is not cyclic, yet the construction gives it only k. So the proof does not show that cyclic routing alone can achieve k.",
    );
    let (star, wide_star) = (for_table(&[1, 2, 1, 3])?, for_table(&[1, 2, 1, 3, 1, 4])?);
    Ok(vec![cyclic, star, wide_star, elevator, random()?])
}

fn for_table(table: &[usize]) -> Result<Claim, Error> {
    let name = table.iter().map(usize::to_string).collect::<Vec<_>>().join("-");
    let is_new = |entry: &usize| !table[..*entry].contains(&table[*entry]);
    let visits = (0..table.len()).rfind(is_new).unwrap_or(0);
    let limit = visits + 1;
    let claim = Claim::new(
        &format!("theorem-3-table-{name}"),
        &format!("Theorem 3: with equal sizes, the table {name} has a ratio of at least {limit}"),
        &format!("1 + visits = {limit}"),
        Evidence::Certified,
    );
    let mut services = with_each(&["exhaustive", "gated"], &["", "skip_empty=false"]);
    services.push("limited".into());
    let bound = LowerBound {
        policies: with_each(&services, &[format!("table={name}")]),
        sizes: SIZES,
        limit: Bound::Finite(limit.into()),
        build: &|_| Ok(crowd_after(&table[..visits], table[visits], true)),
    };
    bound.check(claim)
}

fn random() -> Result<Claim, Error> {
    const QUEUES: usize = 3;
    let statement = "Theorem 3: with equal sizes, random routing has a ratio of at least k";
    let value = format!("k = {QUEUES}");
    let mut claim = Claim::new("theorem-3-random", statement, &value, Evidence::Certified);
    claim.remark("As in Theorem 1, each seed has its own instance.");
    let build = |policy: &PolicySpec| {
        let last = last_queue_drawn(policy, QUEUES)?;
        let others: Vec<usize> = (1..=QUEUES).filter(|queue| *queue != last).collect();
        // The draws are among the queues with jobs, so all must have theirs from the start.
        Ok(crowd_after(&others, last, false))
    };
    let limit = Bound::Finite(QUEUES.into());
    LowerBound { policies: seeded(4), sizes: SIZES, limit, build: &build }.check(claim)
}

/// n unit jobs at the `last` queue, and one for each earlier visit. If it `is_timed`, that is released
/// as the server turns to it. τ = n².
fn crowd_after(visits: &[usize], last: usize, is_timed: bool) -> Construction {
    let (mut all, mut shared) = (vec![jobs("n", last, 0, 1)], format!("n^3 + {}", triangle("n")));
    let (mut setups, mut at) = (0, 0);
    for (served, &queue) in visits.iter().enumerate() {
        all.push(jobs(
            1,
            queue,
            if is_timed { format!("{setups} * n^2 + {served}") } else { "0".into() },
            1,
        ));
        (setups, at) = (setups + usize::from(queue != at), queue);
        shared += &format!(" + {setups} * n^2 + {served} + 1");
    }
    let (queues, early) = (visits.iter().copied().fold(last, usize::max), visits.len());
    Construction {
        class: Class { gamma: Bound::Finite(Rational::ONE), ..unbounded(queues) },
        setup: "n^2",
        jobs: all,
        online: Stated::AtLeast(format!("{shared} + {early} * n^3")),
        offline: Stated::AtMost(format!("{shared} + {early} * (n + n^2)")),
    }
}

fn show_that_a_repeated_visit_is_free(claim: &mut Claim) -> Result<(), Error> {
    let policy = "gated:table=1-1-2-3".parse()?;
    let Case { class, benchmark, instance, .. } =
        crowd_after(&[1, 1, 2], 3, true).case(&policy, 3000)?;
    let certificate = certify(&policy, benchmark, class, instance)?;
    claim.remark(&format!(
        "A visit counts only if it needs a setup: the table 1-1-2-3 gives {}, not 4.",
        certificate.ratio.decimal_down(3),
    ));
    claim.keep("repeated-visit", certificate);
    Ok(())
}
