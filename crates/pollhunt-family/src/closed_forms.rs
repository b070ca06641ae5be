//! Finds a family's two costs as formulas in n.
//!
//! The costs of a run of members are interpolated exactly. The result counts only if it also holds
//! at the largest member that the effort allows, which is at least ten times as large. Costs that
//! depend on a remainder of n are fitted on the multiples of a number with many divisors, which is
//! then cut down to the least that works.

use std::collections::{BTreeMap, BTreeSet};

use pollhunt_sim::internal::{Expression, Node};
use pollhunt_sim::{Error, Policy, Rational};

use crate::algebra::{Quotient, interpolate};
use crate::checked::CheckedFamily;
use crate::costs::Costs;
use crate::family::{Claims, Domain, Family};
use crate::formula::{Formula, Variable};
use crate::order::{MOST_SOLVED, best_order, solved};

const STEPS: [u64; 5] = [1, 12, 60, 2_520, 720_720];
/// The numbers of members to interpolate, in turn.
const POINTS: [usize; 3] = [8, 14, 22];
/// No larger member is tried.
const FARTHEST: u64 = 1_000_000_000_000_000;
/// This many members in a row must fit before the formulas are said to hold from the first.
const IN_A_ROW: usize = 12;
/// All members together may take this many times the work of the largest.
const TOTAL_WORK: u64 = 12;

/// How hard to look.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reach {
    /// The batches or decisions of the largest member.
    pub work: u64,
    /// The solver's steps on each small member.
    pub solver: u64,
}

impl Reach {
    /// For one family that a user gives.
    const THOROUGH: Self = Self { work: 100_000, solver: 20_000 };
    /// For each cell of a grid, all of which the Python checker must get through.
    pub const QUICK: Self = Self { work: 10_000, solver: 2_000 };
    /// The same for a user's own code, whose work grows with the square of its queue.
    pub const QUICK_FOR_CODE: Self = Self { work: 60_000, ..Self::QUICK };
}

/// The online and offline cost, on a domain.
#[derive(Clone)]
struct Fit {
    functions: [Option<Quotient>; 2],
    domain: Domain,
    largest: u64,
}

struct Finder {
    family: Family,
    reach: Reach,
    known: BTreeMap<u64, Result<Costs, Error>>,
    work: u64,
    /// Why no formula may be trusted.
    doubt: Option<String>,
}

impl Family {
    /// Finds a good offline order, both costs as formulas in n and the limit of their ratio.
    /// Whatever the family stated of its costs is dropped, and a formula that is not found is left
    /// out. It fails if the large members are no instances of the class.
    ///
    /// `members` are the n to check if no formula is found.
    pub fn with_closed_forms(self, members: &[u64]) -> Result<CheckedFamily, Error> {
        self.closed_forms_within(members, Reach::THOROUGH)
    }

    pub(crate) fn closed_forms_within(
        mut self,
        members: &[u64],
        reach: Reach,
    ) -> Result<CheckedFamily, Error> {
        self.claims = Claims { checked_at: members.to_vec(), ..Claims::default() };
        let domains = domains(&self, members)?;
        self.order = match (self.follows_order(), domains.first()) {
            (true, Some(domain)) => best_order(&self, *domain, reach.solver),
            (true, None) => self.order,
            (false, _) => Default::default(),
        };
        let mut finder =
            Finder { family: self, reach, known: BTreeMap::new(), work: 0, doubt: None };
        let stated = finder.fit(&domains)?.and_then(|fit| finder.stating(fit));
        // The recheck tries further n, and has the last word.
        match stated.map(CheckedFamily::new) {
            Some(Ok(checked)) => Ok(checked),
            _ => CheckedFamily::new(finder.family).map(|checked| checked.with_doubt(finder.doubt)),
        }
    }
}

fn lcm(a: u64, b: u64) -> Option<u64> {
    let missing = Rational::new(a.into(), b.into()).denominator().to_integer()?;
    a.checked_mul(missing.try_into().ok()?)
}

/// The domains to fit on, the finest first. It fails if there is no large member on any of them.
fn domains(family: &Family, members: &[u64]) -> Result<Vec<Domain>, Error> {
    let Domain { from, step: own } = family.domain;
    let constants = constants(family).into_iter().try_fold(1, lcm).unwrap_or(1);
    // A count such as n/17 is whole only at such n as the user has picked.
    let common = members
        .iter()
        .copied()
        .reduce(|a, b| lcm(a, b).map_or(1, |both| a / (both / b)))
        .unwrap_or(1);
    let steps = STEPS
        .iter()
        .flat_map(|step| [1, constants, common].map(|factor| lcm(lcm(own, *step)?, factor)));
    let steps: BTreeSet<u64> = steps.flatten().filter(|step| *step <= FARTHEST / 1_000).collect();
    let (mut domains, mut fault) = (Vec::new(), None);
    for domain in steps.into_iter().map(|step| Domain { from, step }) {
        let far = |n: u64| family.branches(&Rational::from(n));
        match domain.starting_at(FARTHEST).take(2).try_for_each(|n| far(n).map(drop)) {
            Ok(()) | Err(Error::Limit(_)) => domains.push(domain),
            Err(error) => fault = Some((domain, error)),
        }
    }
    match fault.filter(|_| domains.is_empty()) {
        None => Ok(domains),
        Some((domain, error)) => {
            // A smaller n makes the clearer message.
            let least = members.iter().max().map_or(10, |n| n.saturating_add(1));
            let is_far_fault = |n: &u64| family.branches(&domain.next(*n).into()).is_err();
            let ladder =
                (1..=15).map(|power| 10u64.pow(power)).filter(|n| *n >= least && is_far_fault(n));
            let mut faults =
                ladder.filter_map(|n| family.branches(&family.domain.next(n).into()).err());
            Err(faults.next().unwrap_or(error))
        }
    }
}

/// The small numbers in the formulas and the policies' keys. A cost may depend on n modulo these.
fn constants(family: &Family) -> BTreeSet<u64> {
    fn collect(formula: &Expression<Variable>, numbers: &mut Vec<Rational>) {
        if let Node::Number(number) = &formula.node {
            numbers.push(number.clone());
        }
        formula.operands().iter().for_each(|operand| collect(operand, numbers));
    }
    let mut numbers: Vec<Rational> = Vec::new();
    for policy in family.rival.iter().chain([&family.policy]) {
        numbers.extend(policy.name().split(['=', ',']).filter_map(|part| part.parse().ok()));
        numbers.extend(policy.formulas().iter().flat_map(|own| own.parameters().values().cloned()));
    }
    numbers.push(family.class.queues.into());
    family.construction.formulas().for_each(|formula| collect(formula.expression(), &mut numbers));
    let parts =
        numbers.iter().flat_map(|number| [number * number.denominator(), number.denominator()]);
    parts
        .filter_map(|part| part.to_integer())
        .filter(|part| (2..=100).contains(part))
        .map(|part| part as u64)
        .collect()
}

impl Finder {
    fn costs(&mut self, n: u64) -> Result<&Costs, &Error> {
        let costs = self.known.entry(n).or_insert_with(|| {
            let costs = self.family.costs(n, self.reach.work);
            self.work += costs.as_ref().map_or(0, |costs| costs.work);
            costs
        });
        costs.as_ref()
    }

    fn holds(&mut self, functions: &[Option<Quotient>; 2], n: u64) -> bool {
        self.costs(n).is_ok_and(|Costs { online, offline, .. }| {
            let mut sides = functions.iter().zip([online, offline]);
            sides.all(|(function, cost)| {
                function.as_ref().is_none_or(|function| function.at(n).as_ref() == Some(cost))
            })
        })
    }

    /// About the largest n whose member is within reach.
    fn largest(&mut self, domain: Domain) -> Result<Option<u64>, Error> {
        let mut largest = None;
        for tens in (1..=15).map(|power| 10u64.pow(power)) {
            match self.costs(domain.next(tens)) {
                Ok(_) => largest = Some(tens),
                Err(Error::Limit(_)) => break,
                // The first members may be missing, but the later ones must not be.
                Err(error) if largest.is_some() => return Err(error.clone()),
                Err(_) => {}
            }
        }
        let larger = [5, 2]
            .into_iter()
            .filter_map(|factor| Some(largest? * factor))
            .filter(|n| *n <= FARTHEST);
        Ok(larger.chain(largest).find(|n| self.costs(domain.next(*n)).is_ok()))
    }

    /// How the members beyond `n` differ in kind from the one at `n`.
    fn change_after(&self, n: &Rational) -> Option<String> {
        let later = n * n * Rational::from(FARTHEST);
        let [now, then] = [n, &later].map(|n| self.family.branches(n).ok());
        if then.is_some() && then != now {
            return Some("a test in a formula, such as `min`, has yet to turn".into());
        }
        self.family.overtaking(n, &later)
    }

    /// Both functions if they can be had, or else one.
    fn fit(&mut self, domains: &[Domain]) -> Result<Option<Fit>, Error> {
        let Some(largest) =
            domains.first().map(|domain| self.largest(*domain)).transpose()?.flatten()
        else {
            return Ok(None);
        };
        let far = Rational::from(domains[0].next(largest));
        if let Some(change) = self.change_after(&far) {
            self.doubt = Some(format!("at n = {far}, the largest that can be checked, {change}"));
            return Ok(None);
        }
        let mut half = None;
        for start in [16, 400, largest / 20] {
            for domain in domains {
                let fit = self.fit_from(*domain, start.min(largest / 20), largest);
                match fit.as_ref().map_or(0, |fit| fit.functions.iter().flatten().count()) {
                    2 => return Ok(fit),
                    1 => half = half.or(fit),
                    _ => {}
                }
            }
        }
        Ok(half)
    }

    fn fit_from(&mut self, domain: Domain, start: u64, largest: u64) -> Option<Fit> {
        let largest = largest / domain.step * domain.step;
        let mut functions = [None, None];
        for count in POINTS {
            let members: Vec<u64> = domain.starting_at(start).take(count).collect();
            if members[count - 1] > largest / 10 || self.work > TOTAL_WORK * self.reach.work {
                break;
            }
            for side in [0, 1] {
                let mut point = |n: u64| {
                    self.costs(n)
                        .ok()
                        .map(|costs| (n, [&costs.online, &costs.offline][side].clone()))
                };
                if functions[side].is_none() {
                    let function = interpolate(
                        &members.iter().map(|n| point(*n)).collect::<Option<Vec<_>>>()?,
                    );
                    functions[side] = function.filter(|function| {
                        point(largest).is_some_and(|(n, cost)| function.at(n) == Some(cost))
                    });
                }
            }
            if functions.iter().all(Option::is_some) {
                break;
            }
        }
        Some(Fit { functions, domain: Domain { from: domain.next(start), ..domain }, largest })
    }

    /// The least step at which the functions hold.
    fn finest_step(&mut self, Fit { functions, domain, .. }: &Fit) -> u64 {
        let (own, mut step) = (self.family.domain.step, domain.step);
        for factor in 2..=100 {
            while step.is_multiple_of(factor * own)
                && (1..=IN_A_ROW as u64)
                    .all(|place| self.holds(functions, domain.from + place * (step / factor)))
            {
                step /= factor;
            }
        }
        step
    }

    /// Whether the solver finds a schedule that is better than the order.
    fn is_beaten(&mut self, n: u64) -> Option<bool> {
        let member = self.family.member_within(n, MOST_SOLVED).ok()?;
        let (_, cost) = solved(&member, &self.family.order, self.reach.solver)?;
        Some(cost < self.costs(n).ok()?.offline)
    }

    /// The least n from which the functions hold. If the order seems optimal for large members,
    /// the small ones for which it is not are left out too.
    fn first_member(&mut self, fit: &Fit, domain: Domain) -> u64 {
        let samples = [fit.largest, 400, 100, 40, 16].map(|n| domain.next(n.min(fit.largest)));
        let is_solved = self.family.follows_order() && fit.functions[1].is_some();
        let verdict =
            samples.iter().filter(|_| is_solved).find_map(|n| Some((*n, self.is_beaten(*n)?)));
        let optimal_at = verdict.filter(|(_, is_beaten)| !is_beaten).map(|(n, _)| n);
        let mut is_good = |n: u64| {
            self.holds(&fit.functions, n)
                && (optimal_at.is_none_or(|optimal| n >= optimal)
                    || self.is_beaten(n) != Some(true))
        };
        let last = fit.domain.from.max(optimal_at.unwrap_or(0));
        let mut first = domain.next(1);
        while let Some(bad) =
            domain.starting_at(first).take(IN_A_ROW).filter(|n| *n < last && !is_good(*n)).last()
        {
            let (mut low, mut high) = (bad / domain.step, last / domain.step);
            while high - low > 1 {
                // The boundary is likely to be near, so far steps come last.
                let middle = (2 * low).min(low.midpoint(high));
                (low, high) =
                    if is_good(middle * domain.step) { (low, middle) } else { (middle, high) };
            }
            first = high * domain.step;
        }
        first
    }

    /// The family with the fit as its claims.
    fn stating(&mut self, fit: Fit) -> Option<Family> {
        let domain = Domain { step: self.finest_step(&fit), ..self.family.domain };
        let domain = Domain { from: self.first_member(&fit, domain), ..domain };
        let largest = fit.largest;
        let sample = [1, domain.from + 1, 10, 100, largest / 10 + 1, largest]
            .map(|n| domain.next(n.min(largest)));
        let formula = |function: &Option<Quotient>| {
            function
                .as_ref()
                .map(|function| Formula::new(&function.to_string(), false))
                .transpose()
                .ok()
        };
        let [online, offline] =
            fit.functions.each_ref().map(|function| function.as_ref()?.leading());
        let claims = Claims {
            online: formula(&fit.functions[0])?,
            offline: formula(&fit.functions[1])?,
            limit: online.zip(offline).map(|(online, offline)| online.over(&offline).limit()),
            checked_at: BTreeSet::from(sample).into_iter().collect(),
        };
        Some(Family { domain, claims, ..self.family.clone() })
    }
}
