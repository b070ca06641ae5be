//! A family as the rest of the crate holds it.

use pollhunt_sim::{
    Baseline, Benchmark, Bound, Error, NamedFormulas, Policy, PolicySpec, Rational, Scope, Setups,
};

use crate::formula::Formula;
use crate::order::Order;

/// Instances whose numbers are formulas in n, with a policy to run on them.
///
/// It may also state both costs as formulas and the limit of their ratio. Only a
/// [`CheckedFamily`](crate::CheckedFamily) gives those out, once it has proved them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Family {
    /// The policy that is run on the members.
    pub policy: PolicySpec,
    /// What its cost is divided by.
    pub baseline: Baseline,
    /// The class that every member must lie in, and the objective.
    pub class: Scope,
    #[doc(hidden)]
    pub construction: Construction,
    #[doc(hidden)]
    pub order: Order,
    #[doc(hidden)]
    pub domain: Domain,
    pub(crate) claims: Claims,
}

/// The formulas of an instance.
#[derive(Debug, Clone, PartialEq)]
pub struct Construction {
    /// The setup times.
    pub setup: Setups<Formula>,
    /// The declared least size.
    pub p_min: Option<Formula>,
    /// The declared greatest size.
    pub p_max: Option<Formula>,
    /// The items of `jobs`.
    pub groups: Vec<Group>,
}

/// A block, or one entry outside all blocks.
#[derive(Debug, Clone, PartialEq)]
pub struct Group {
    /// How often a block is written out.
    pub repeat: Option<Formula>,
    /// At least one.
    pub entries: Vec<Entry>,
}

/// A batch, or in a block one batch of each repetition.
#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    /// The queue, from 1.
    pub queue: usize,
    /// When its jobs arrive.
    pub release: Formula,
    /// The size of each.
    pub processing: Formula,
    /// The weight of each. The default is 1.
    pub weight: Option<Formula>,
    /// How many there are. The default is 1.
    pub count: Option<Formula>,
}

/// The n that a family speaks of: the multiples of `step` that are at least `from`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Domain {
    /// At least 1.
    pub from: u64,
    /// At least 1.
    pub step: u64,
}

/// What a file says of its costs.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Claims {
    pub online: Option<Formula>,
    pub offline: Option<Formula>,
    /// The exponent of `offline_plus`.
    pub excess: Option<Rational>,
    pub limit: Option<Bound>,
    pub checked_at: Vec<u64>,
}

/// `O(n^1.5)` for the `exponent` 3/2.
pub(crate) fn order_of(exponent: &Rational) -> String {
    format!("O(n^{})", exponent.to_f64())
}

/// The largest n, and so the largest `from` and `multiple_of`.
pub const MOST_N: u64 = 1_000_000_000_000_000_000;

/// Checks that `n` can pick a member.
pub(crate) fn check_n(n: u64) -> Result<u64, Error> {
    match n {
        0 => Err(Error::Invalid("it must be at least 1".into())),
        1..=MOST_N => Ok(n),
        _ => Err(Error::Limit(format!("it is past the limit of {MOST_N}"))),
    }
}

impl Domain {
    pub(crate) const ALL: Self = Self { from: 1, step: 1 };

    /// Its least n that is at least `n`.
    pub fn next(self, n: u64) -> u64 {
        n.max(self.from).div_ceil(self.step).saturating_mul(self.step)
    }

    /// Whether it has `n`.
    pub fn contains(self, n: u64) -> bool {
        self.next(n) == n
    }

    /// Its n in rising order, from `n` on.
    pub fn starting_at(self, n: u64) -> impl Iterator<Item = u64> {
        std::iter::successors(Some(self.next(n)), move |n| n.checked_add(self.step))
    }
}

impl Entry {
    /// Its jobs in so many `repetitions`. `None` if that depends on i.
    pub(crate) fn jobs_in(&self, repetitions: u64, class: Option<&Scope>) -> Option<Formula> {
        let jobs = match &self.count {
            Some(count) => format!("{repetitions} * ({count})"),
            None => repetitions.to_string(),
        };
        Formula::within(&jobs, false, class).ok()
    }
}

impl Construction {
    /// The entries in file order, which is how an offline order numbers them.
    pub fn entries(&self) -> impl Iterator<Item = (&Group, &Entry)> {
        self.groups.iter().flat_map(|group| group.entries.iter().map(move |entry| (group, entry)))
    }

    /// All its formulas.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let of_entries = self.entries().flat_map(|(group, entry)| {
            [
                group.repeat.as_ref(),
                Some(&entry.release),
                Some(&entry.processing),
                entry.weight.as_ref(),
                entry.count.as_ref(),
            ]
        });
        self.setup.times().iter().chain(&self.p_min).chain(&self.p_max).chain(of_entries.flatten())
    }

    /// Where the entry with this number stands in the file.
    pub(crate) fn place_of(&self, mut entry: usize) -> String {
        for (index, group) in self.groups.iter().enumerate() {
            match entry.checked_sub(group.entries.len()) {
                Some(later) => entry = later,
                None if group.repeat.is_some() => return format!("jobs[{index}].jobs[{entry}]"),
                None => return format!("jobs[{index}]"),
            }
        }
        "jobs".to_owned()
    }
}

impl Family {
    /// One that states nothing of its costs.
    #[doc(hidden)]
    pub fn of(
        policy: PolicySpec,
        baseline: Baseline,
        class: Scope,
        construction: Construction,
    ) -> Self {
        let (order, claims) = Default::default();
        Self { policy, baseline, class, construction, order, domain: Domain::ALL, claims }
    }

    /// Whether neither its policy nor its rival is the user's own code.
    #[doc(hidden)]
    pub fn can_be_proved(&self) -> bool {
        !self.policies().any(PolicySpec::is_own_code)
    }

    /// The same instances for another policy or baseline, with nothing stated of their costs.
    pub fn against(self, policy: PolicySpec, baseline: impl Into<Baseline>) -> Result<Self, Error> {
        let family = Self { policy, baseline: baseline.into(), claims: Claims::default(), ..self };
        family.check_scope(&family.class)?;
        Ok(family)
    }

    /// Checks that its policy and its baseline are defined in `class`.
    pub(crate) fn check_scope(&self, class: &Scope) -> Result<(), Error> {
        self.baseline.check_scope(class).and_then(|()| self.policy.check_scope(class))
    }

    /// Gives a policy or rival that is the user's own code the code `known` by its name.
    #[doc(hidden)]
    pub fn supply(&mut self, known: &NamedFormulas) -> Result<(), Error> {
        self.baseline.supply(known).and_then(|()| self.policy.supply(known))
    }

    /// Fails if its policy or rival is the user's own code, and that has not been supplied.
    #[doc(hidden)]
    pub fn check_is_supplied(&self) -> Result<(), Error> {
        self.policies().try_for_each(PolicySpec::check_is_supplied)
    }

    /// Its policy, and then any rival.
    #[doc(hidden)]
    pub fn policies(&self) -> impl Iterator<Item = &PolicySpec> {
        [&self.policy].into_iter().chain(self.baseline.rival())
    }

    /// Whether the offline cost is that of the family's own order.
    pub(crate) fn follows_order(&self) -> bool {
        self.baseline == Benchmark::Opt.into()
    }

    /// A text that two families share if they have the same members, policy and baseline.
    #[doc(hidden)]
    pub fn identity(&self) -> String {
        let (order, claims) = Default::default();
        Self { order, claims, domain: Domain::ALL, ..self.clone() }.to_json()
    }

    /// The limit that its file states, which may be false.
    #[doc(hidden)]
    pub fn stated_limit(&self) -> Option<&Bound> {
        self.claims.limit.as_ref()
    }

    /// Whether its file states anything of its costs.
    #[doc(hidden)]
    pub fn has_claims(&self) -> bool {
        self.claims != Claims::default()
    }
}
