//! The built-in policies in words. `docs/policies.md` has the same rules.

use pollhunt_sim::internal::{Held, Kind, OneMachine, Order, Polling, Routing, Service};

pub(super) const SRPT: &str = "SRPT always works on the job with the least remaining time, may \
    interrupt a job, and needs no setup. Its ties go to the earlier release, then to the job listed first.";
pub(super) const TIES: &str =
    "Ties between jobs go to the earlier release, then to the job listed first.";
pub(super) const RUNS_IT: &str = "sets up if it must, and serves it, whatever arrives meanwhile. With no \
    eligible job it idles.";

/// `None` for a policy of the user's.
pub(super) fn in_words(kind: &Kind) -> Option<String> {
    Some(match kind {
        Kind::Polling(polling) => of_polling(polling),
        Kind::Held(held) => of_held(held),
        Kind::OneMachine(which) => format!(
            "It simulates SRPT on the side. {SRPT} A job is eligible once SRPT has completed it. \
             Whenever the server is free, it takes the eligible job {}, {RUNS_IT}",
            match which {
                OneMachine::Plain => "that SRPT completed first",
                OneMachine::Modified => {
                    "with the least $p$, plus $\\tau$ if it needs a setup (of equal ones, that which \
                     SRPT completed first)"
                }
            }
        ),
        Kind::Doubling(doubling) => format!(
            "With $b = {}$, a phase begins at each time $D = \\tau b^i$, for $i = 0, 1, \\ldots$ It takes a \
             largest set of waiting jobs whose processing times, plus $\\tau$ for each of their \
             queues, sum to at most $(b - 1)D$. Of those sets it takes the one with the least sum, then \
             the one with the fewest jobs of the highest queue in which two differ. From $D$ it serves \
             the set's queues by least time per job, setup included, with ties to the lowest number, \
             and each queue's jobs shortest first. {TIES} {WITHOUT_SETUPS}",
            doubling.base()
        ),
        Kind::Penalised(penalised) => format!(
            "{} A plan is a list of waiting jobs, and $c_j$ is the completion time of its job $j$ if it is \
             run from time 0 by a server that is set up for no queue. At time $t_i$, of the plans that \
             end within $t_{{i+1}} - t_i$, the policy runs the one with the least $\\sum_j (t_i + c_j)$ \
             plus the price for each waiting job that it leaves out. Of equal plans it takes the one \
             whose list of queues comes first in dictionary order. {TIES} {WITHOUT_SETUPS}",
            match penalised.rho() {
                Some(rho) => format!(
                    "With $\\rho = {rho}$, phases begin at $t_0 = (\\rho - 1)\\tau$ and $t_{{i+1}} = \\rho t_i - \
                     \\tau$, and phase $i$ has the price $\\rho(t_{{i+1}} - t_i - \\min(i, 2)\\tau)$."
                ),
                None =>
                    "Phase $i$ begins at $t_i = 2^i\\tau$, and has the price $3t_i$.".to_owned(),
            }
        ),
        _ => return None,
    })
}

const WITHOUT_SETUPS: &str = "If $\\tau = 0$, it instead holds each job until time $p$, and serves the \
    shortest first.";

fn of_held(held: &Held) -> String {
    let hold = match held {
        Held::Fcfs | Held::Spt => "its release".to_owned(),
        Held::DelayedSpt { alpha } => {
            format!("time $\\max(r, \\alpha p)$, where $\\alpha = {}$", alpha.exact())
        }
        Held::ShiftedSpt => {
            "time $\\max(r, h)$, where $h = p + \\tau - 2{p_{\\min}}$ if $\\tau \\leq \
            {p_{\\min}}$, and else $h = (p - {p_{\\min}}){p_{\\min}}/\\tau$"
                .to_owned()
        }
    };
    let first = if *held == Held::Fcfs { "oldest" } else { "shortest" };
    format!(
        "A job is eligible from {hold}. Whenever the server is free, it takes the {first} eligible \
         job, {RUNS_IT} {TIES}"
    )
}

fn of_polling(polling: &Polling) -> String {
    let served = match polling.service {
        Service::Exhaustive => "the queue until it is empty, arrivals included".to_owned(),
        Service::Gated => "the queue's jobs that were released by the end of the setup".to_owned(),
        Service::Limited(1) => "at most one job".to_owned(),
        Service::Limited(limit) => format!("at most {limit} jobs, arrivals included"),
    };
    let order = match polling.order {
        Order::Fcfs => "oldest",
        Order::Spt => "shortest",
        Order::Lpt => "longest",
    };
    let linger = match polling.linger {
        true => {
            " With nothing left to serve, it goes on until it has lasted ${p_{\\max}}$ for each job served."
        }
        false => "",
    };
    format!(
        "The server repeats: it chooses a queue, sets up if it must, and visits the queue. {} A visit \
         serves {served}, the {order} first.{linger} {TIES}",
        routing(polling)
    )
}

fn routing(Polling { routing, table, skip_empty, seed, .. }: &Polling) -> String {
    let rule = match routing {
        Routing::Cyclic => {
            let queues =
                |table: &Vec<usize>| table.iter().map(usize::to_string).collect::<Vec<_>>();
            let cycle = table
                .as_ref()
                .map_or("$1, 2, \\ldots, k$".to_owned(), |all| queues(all).join(", "));
            let empty = match skip_empty {
                true => {
                    "passes over empty queues. In an empty system it idles, and then looks first at \
                     the place in the cycle where it stopped"
                }
                false => {
                    "sets up for each in turn, even in an empty system. If no setup takes time or $k = 1$, it \
                     passes over empty queues instead, and idles in an empty system"
                }
            };
            return format!("It goes round the cycle {cycle} from its start, and {empty}.");
        }
        Routing::Random => {
            return format!(
                "It draws one of the non-empty queues with the generator SplitMix64 from the fixed seed \
                 {seed}, and idles if there is none. So the policy is deterministic, and the bound \
                 says nothing of the mean over all seeds."
            );
        }
        Routing::LongestQueue => "most jobs",
        Routing::ShortestJob => "shortest job",
        Routing::SmallestMax => "least greatest processing time",
        Routing::SmallestMean => "least mean processing time",
        Routing::LeastWork => "least total processing time",
        Routing::MostWork => "greatest total processing time",
        Routing::OldestJob => "oldest job",
    };
    format!(
        "It chooses the non-empty queue with the {rule}, its own included, with ties to the lowest \
         number, and idles if there is none."
    )
}
