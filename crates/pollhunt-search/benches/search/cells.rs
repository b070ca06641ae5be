//! The cells that the benchmarks search, each with a ratio to reach.

use std::time::{Duration, Instant};

use pollhunt_search::{Options, Search};
use pollhunt_sim::internal::CATALOGUE;
use pollhunt_sim::{
    Baseline, Benchmark, Class, Definition, PolicySpec, Rational, Scope, VisitDefinition,
};
use pollhunt_theory::known_bounds_against;

pub struct Cell {
    pub set: String,
    pub policy: PolicySpec,
    pub class: Scope,
    pub baseline: Baseline,
    pub options: Options,
    pub target: Rational,
}

/// A built-in or shipped policy, or one of the formulas that the benchmarks use.
fn policy(name: &str) -> PolicySpec {
    let held = |priority: &str, hold: Option<&str>| {
        let mut definition = Definition::new(priority);
        definition.hold = hold.map(str::to_owned);
        definition.into()
    };
    let job = |priority: &str| held(priority, None);
    let by_rate = |setup: &str| {
        let route = format!("min(shortest + {setup}, (work + {setup}) / waiting)");
        let mut visits = VisitDefinition::new(&route);
        visits.hold = Some("shortest + tau * switch".into());
        (visits.order, visits.limit) = (Some("p".into()), Some("1".into()));
        visits.into()
    };
    let formulas = match name {
        "by-release" => Some(job("r")),
        "slow-to-switch" => Some(job("switch * (3 - waiting)")),
        "shared-setup" => Some(job("p + tau * switch / waiting")),
        "by-distance" => Some(VisitDefinition::new("distance").into()),
        "amortised" => Some(held("p + tau * switch / waiting", Some("p"))),
        "reluctant" => Some(held("p + tau * switch / waiting", Some("max(p, 1.4 * tau)"))),
        "sticky" => Some(held("p + tau * switch", Some("p"))),
        "held-rate" => Some(by_rate("2/3 * tau * switch")),
        "hopeful" => Some(by_rate("tau * switch")),
        _ => None,
    };
    PolicySpec::defined_as(name, formulas).unwrap()
}

impl Cell {
    /// A line of `cells.csv`. With no `max_batches` the search chooses the length, and with no
    /// ratio the target is the known lower bound. Four more fields may have ω, the weights, σ and the objective.
    pub fn parse(line: &str) -> Self {
        let field: Vec<&str> = line.split(';').collect();
        let (gamma, theta) = (field[3].parse().unwrap(), field[4].parse().unwrap());
        let class = Class { queues: field[2].parse().unwrap(), gamma, theta };
        let baseline =
            field[5].parse::<Benchmark>().map_or_else(|_| policy(field[5]).into(), Baseline::from);
        let policy = policy(field[1]);
        let target = field[8].parse().unwrap_or_else(|_| {
            let lower = known_bounds_against(&policy, &class, &baseline).lower;
            lower.and_then(|lower| lower.value.finite().cloned()).unwrap_or(Rational::ONE)
        });
        let mut class = Scope::from(class);
        if let [omega, weights, sigma, objective] = field[9..] {
            (class.omega, class.sigma) = (omega.parse().unwrap(), sigma.parse().unwrap());
            (class.weights, class.objective) =
                (weights.parse().unwrap(), objective.parse().unwrap());
        }
        let mut options = Options::default();
        options.max_count = field[7].parse().unwrap();
        let mut cell = Self { set: field[0].to_owned(), policy, class, baseline, options, target };
        cell.set_max_batches(field[6]);
        cell
    }

    /// Anything but a number leaves the length to the search.
    pub fn set_max_batches(&mut self, text: &str) {
        self.options.max_batches = text.parse().unwrap_or(usize::MAX);
    }

    /// The ratio that counts as reaching the target. A long worst case only tends to its limit.
    pub fn goal(&self) -> Rational {
        let share = match self.set.as_str() {
            "rivals" => 1000,
            "published" => 995,
            set if set == "long" || set.starts_with("plateau") || set.starts_with("grid") => 990,
            _ => 999,
        };
        &self.target * Rational::new(share, 1000)
    }

    pub fn start(&self, seed: u64) -> Search<'_, PolicySpec> {
        let mut options = self.options.clone();
        options.seed = seed;
        Search::against(&self.policy, self.class.clone(), self.baseline.clone(), options).unwrap()
    }

    /// Searches until `goal` is certified or `time` is up.
    pub fn search(
        &self,
        seed: u64,
        time: Duration,
        goal: Option<&Rational>,
    ) -> (Search<'_, PolicySpec>, Duration) {
        let (began, mut search) = (Instant::now(), self.start(seed));
        while began.elapsed() < time && goal.is_none_or(|goal| search.ratio() < Some(goal)) {
            search.advance(u64::MAX, &|| began.elapsed() >= time).unwrap();
        }
        (search, began.elapsed())
    }

    pub fn label(&self) -> String {
        let Scope { queues, gamma, theta, .. } = &self.class;
        let more =
            self.class.departures().into_iter().map(|(key, value)| format!(", {key} = {value}"));
        format!(
            "`{}`{} | {queues} | {gamma} | {theta} | {}",
            self.policy,
            String::from_iter(more),
            self.baseline
        )
    }
}

/// The ten built-in policies, and then `others`.
pub fn built_in_and(others: &[&'static str]) -> Vec<&'static str> {
    CATALOGUE.iter().map(|entry| entry.name).chain(others.iter().copied()).collect()
}

fn grid(set: &str, policies: &[&str], [queues, gammas, thetas]: [&[&str]; 3]) -> Vec<Cell> {
    let mut cells = Vec::new();
    for policy in policies {
        for k in queues {
            for gamma in gammas {
                let line = |theta| format!("{set};{policy};{k};{gamma};{theta};opt;;1000;");
                cells.extend(thetas.iter().map(|theta| Cell::parse(&line(theta))));
            }
        }
    }
    cells
}

/// Those of `cells.csv`, and two grids. No tuning may look at the sets whose name has `aside`.
pub fn all() -> Vec<Cell> {
    let listed = include_str!("../cells.csv").lines().skip(1).map(Cell::parse);
    let policies = built_in_and(&["exhaustive:routing=longest-queue", "gated:linger=true"]);
    let main = grid("grid", &policies, [&["2", "3", "5"], &["1", "4"], &["1", "4", "16"]]);
    let others = built_in_and(&[
        "limited:limit=3",
        "limited:limit=2,order=spt,skip_empty=false",
        "delayed-spt:alpha=1/3",
        "delayed-spt:alpha=5",
        "exhaustive:linger=true,order=lpt",
        "gated:routing=random",
    ]);
    let aside =
        grid("grid-aside", &others, [&["2", "4", "9"], &["3/2", "30"], &["1/3", "7", "40"]]);
    listed.chain(main).chain(aside).collect()
}
