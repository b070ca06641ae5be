//! Tries to prove, and to refute, what a family's file states.

use std::collections::BTreeSet;

use pollhunt_sim::internal::excerpt;
use pollhunt_sim::{Error, Rational};
use rayon::prelude::*;

use crate::algebra::{Quotient, Term};
use crate::costs::{Costs, SMALL};
use crate::family::{Domain, Family, MOST_N, order_of};
use crate::formula::Formula;
use crate::proof::{Offline, Optimum, Proof, growth};
use crate::prove::{Failure, Prover, Schedule, WORK};

/// The members below a proof's first that are checked one by one.
const MOST_DIRECT: usize = 256;
/// The members in a row that are tried at each end of what a proof leaves open.
const IN_A_ROW: usize = 24;
/// Where there is no proof, members are tried up to this much work.
const LARGE: u64 = 50_000;

/// The policy's cost and the offline one, where the file states them for each member.
type Stated = [Option<Quotient>; 2];

fn invalid<T>(cause: String) -> Result<T, Error> {
    Err(Error::Invalid(cause))
}

impl Family {
    fn stated(&self) -> Result<Stated, Error> {
        let function = |formula: &Option<Formula>| {
            let function = formula.as_ref().map(|formula| formula.function(None));
            function.transpose().map_err(Error::Invalid)
        };
        Ok([function(&self.claims.online)?, function(&self.claims.offline)?])
    }

    /// Checks that the file does not contradict itself.
    pub(crate) fn check_statement(&self) -> Result<(), Error> {
        let stated = self.stated()?;
        if stated.iter().flatten().any(|cost| cost.ends_below(&Quotient::default())) {
            return invalid("a cost's formula is negative for large n".into());
        }
        let limit = stated[0].as_ref().zip(stated[1].as_ref()).filter(|(_, cost)| !cost.is_zero());
        let limit =
            limit.map(|(online, offline)| growth(online, offline).unwrap_or(Term::new(0, 0)));
        match (&self.claims.limit, limit.as_ref().map(Term::limit)) {
            (Some(stated), None) => {
                return invalid(format!(
                    "limit is stated as {stated}, but `online` and `offline` give none"
                ));
            }
            (Some(stated), Some(limit)) if *stated != limit => {
                return invalid(format!(
                    "limit is stated as {stated}, but the formulas tend to {limit}"
                ));
            }
            _ => {}
        }
        let is_outside =
            |n: &&u64| stated.iter().any(Option::is_some) && !self.domain.contains(**n);
        self.claims.checked_at.iter().find(is_outside).map_or(Ok(()), |n| {
            invalid(format!("checked_at has {n}, which `from` or `multiple_of` rules out"))
        })
    }

    /// Simulates the members of `checked_at`, or else the first small one, and gives their ratios.
    pub(crate) fn simulated_members(&self) -> Result<Vec<(u64, Rational)>, Error> {
        if self.claims.checked_at.is_empty() {
            let ratio = |n: u64| Some((n, self.costs(n, SMALL).ok()?.ratio()));
            return Ok(self
                .domain
                .starting_at(1)
                .take(1)
                .chain(1..=12)
                .find_map(ratio)
                .into_iter()
                .collect());
        }
        let stated = self.stated()?;
        let ratio = |&n: &u64| {
            let costs = self.costs(n, u64::MAX)?;
            self.compare(n, &stated, &costs).map(|()| (n, costs.ratio()))
        };
        let ratios: Vec<_> = self.claims.checked_at.par_iter().map(ratio).collect();
        ratios.into_iter().collect()
    }

    fn compare(&self, n: u64, stated: &Stated, costs: &Costs) -> Result<(), Error> {
        let offline = stated[1].as_ref().filter(|_| self.claims.excess.is_none());
        let sides =
            [("online", stated[0].as_ref(), &costs.online), ("offline", offline, &costs.offline)];
        for (key, function, cost) in sides {
            let value = function.map(|function| function.at(n));
            if let Some(value) = value.filter(|value| value.as_ref() != Some(cost)) {
                let [value, cost] = [value.as_ref(), Some(cost)].map(|value| {
                    value.map_or("no value".to_owned(), |value| excerpt(&value.to_string()))
                });
                return invalid(format!("at n = {n}: {key} gives {value}, but the cost is {cost}"));
            }
        }
        Ok(())
    }

    /// The proof, or why there is none. It fails if the proof or a member contradicts the file.
    pub(crate) fn recheck(&self) -> Result<Result<Proof, String>, Error> {
        let stated = self.stated()?;
        let proof = match Prover::new(self, WORK) {
            Ok(prover) => self.prove_as_stated(&prover, &stated)?,
            Err(failure) => Err(failure),
        };
        let mut proof = match proof {
            Ok(proof) => Ok(proof),
            Err(failure) => Err(self.cause_of(failure)?),
        };
        proof.iter_mut().for_each(|proof| proof.widen(self, MOST_DIRECT));
        for n in self.left_open(proof.as_ref().ok().map(|proof| proof.domain), &stated) {
            let costs = if proof.is_ok() { self.costs_of_any(n) } else { self.costs(n, LARGE) };
            match costs {
                Err(Error::Limit(_)) if proof.is_err() => break,
                Err(Error::Limit(_)) => {}
                costs => self.compare(n, &stated, &costs?)?,
            }
        }
        Ok(proof)
    }

    /// One side may refute the file even if the other has no proof.
    fn prove_as_stated(
        &self,
        prover: &Prover,
        stated: &Stated,
    ) -> Result<Result<Proof, Failure>, Error> {
        let online = prover.online();
        if let (Err(failure), None) = (&online, &stated[1]) {
            return Ok(Err(failure.clone()));
        }
        let (offline, optimum) = self.offline_side(prover)?;
        let proved = [online.as_ref().ok(), offline.as_ref().ok().map(|side| &side.schedule)];
        for ((key, stated), proved) in ["online", "offline"].iter().zip(stated).zip(proved) {
            if let Some((stated, Schedule { cost, known, .. })) = stated.as_ref().zip(proved)
                && self.differ(key, stated, cost)
            {
                let [stated, cost] = [stated, cost].map(|cost| excerpt(&cost.to_string()));
                return invalid(format!(
                    "{key} gives {stated}, but for large n, from {} on, the cost is {cost}",
                    known.from
                ));
            }
        }
        Ok(online.and_then(|online| Proof::new(self, online, offline?, optimum.as_ref())))
    }

    /// Under Lemma M, the offline cost is stated only up to its term of lower order.
    fn differ(&self, key: &str, stated: &Quotient, proved: &Quotient) -> bool {
        let excess = self.claims.excess.as_ref().filter(|_| key == "offline");
        (stated - proved)
            .degree()
            .is_some_and(|degree| excess.is_none_or(|excess| *excess < degree.into()))
    }

    /// The offline side that the file names, or else the better of its order and Lemma M.
    fn offline_side(
        &self,
        prover: &Prover,
    ) -> Result<(Result<Offline, Failure>, Option<Optimum>), Error> {
        let Some(excess) = &self.claims.excess else {
            let (ordered, optimum) =
                (prover.offline(&self.order), self.follows_order().then(|| Optimum::of(prover)));
            let side = match optimum.as_ref().filter(|_| self.claims.offline.is_none()) {
                Some(optimum) => optimum.or_better(ordered),
                None => ordered.map(Offline::from),
            };
            return Ok((side, optimum));
        };
        match prover.grouped() {
            Ok(Some((schedule, grouping)))
                if grouping.excess <= *excess
                    && schedule.cost.degree().map(Rational::from).as_ref() > Some(excess) =>
            {
                let optimum = Optimum::given(prover, Some((schedule.clone(), grouping.clone())));
                Ok((Ok(Offline { schedule, grouping: Some(grouping) }), Some(optimum)))
            }
            Ok(found) => invalid(format!(
                "offline_plus is {}, but Lemma M gives {}",
                order_of(excess),
                found.map_or("no lower order".to_owned(), |(_, found)| order_of(&found.excess))
            )),
            Err(failure) => Ok((Err(failure), None)),
        }
    }

    /// Some n of which the file states a cost, and which lie outside what is `proved`.
    fn left_open(&self, proved: Option<Domain>, stated: &Stated) -> BTreeSet<u64> {
        // A false formula that is right at some n has at least as many coefficients as they are.
        let Some(span) = stated.iter().flatten().map(Quotient::span).max() else {
            return BTreeSet::new();
        };
        let (claimed, end) = (self.domain, proved.map_or(MOST_N, |proved| proved.from));
        let tenfold = |n: &u64| Some(claimed.next(n.checked_mul(10)?));
        let ladder = std::iter::successors(Some(claimed.next(1)), tenfold).take_while(|n| *n < end);
        let mut members: BTreeSet<u64> =
            claimed.starting_at(1).take(span + 3).chain(ladder).collect();
        if let Some(Domain { from, step }) = proved {
            let residues = ((step / claimed.step) as usize).min(IN_A_ROW);
            members.extend(claimed.starting_at(from).take(residues).filter(|n| *n <= MOST_N));
            members.extend(from.checked_sub(step).filter(|n| claimed.contains(*n)));
            members.retain(|n| !Domain { from, step }.contains(*n));
        }
        members
    }
}
