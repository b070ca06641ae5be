//! What a figure needs of a family beyond its file.

use pollhunt_sim::{Checked, Effort, Error, Instance, Rational, Run, Time, simulate};

use crate::algebra::interpolate;
use crate::family::Family;
use crate::formula::Formula;
use crate::member::Member;

/// The members that the end of a schedule is interpolated from.
const POINTS: usize = 12;
/// The most batches or decisions of each.
const MOST_WORK: u64 = 5_000;

#[doc(hidden)]
impl Family {
    /// The certificate of a member whose offline schedule is the family's order, even if a better
    /// one is easy to find. Its costs are those that the closed forms speak of.
    pub fn as_stated(&self, member: &Member) -> Result<Checked, Error> {
        let mut certificate =
            self.certify(member.n, &Effort::default().work(0))?.into_certificate();
        if self.follows_order() {
            (certificate.offline.runs, certificate.offline.cost) = self.order.runs(member)?;
            certificate.offline.optimal = false;
            certificate.ratio = &certificate.online.cost / &certificate.offline.cost;
            certificate.ratio_decimal = None;
        }
        Checked::fresh(certificate, &self.policy)
    }

    /// The times at which the policy and the baseline end, where a formula fits the members from
    /// `first` on and one that is ten times as large.
    pub fn end_times(&self, first: u64) -> [Option<Formula>; 2] {
        let members = self.domain.starting_at(first).take(POINTS);
        let ends: Option<Vec<_>> = members.map(|n| Some((n, self.ends(n)?))).collect();
        let far = self.domain.next(first.saturating_mul(10));
        let far_ends = self.ends(far);
        [0, 1].map(|side| {
            let points: Vec<_> =
                ends.as_ref()?.iter().map(|(n, ends)| (*n, ends[side].clone())).collect();
            let function = interpolate(&points)?;
            let fits = |(n, end): (u64, &Rational)| function.at(n).as_ref() == Some(end);
            let holds = fits((first, &points[0].1)) && fits((far, &far_ends.as_ref()?[side]));
            Formula::new(&function.to_string(), false).ok().filter(|_| holds)
        })
    }

    fn ends(&self, n: u64) -> Option<[Rational; 2]> {
        self.costs(n, MOST_WORK).ok()?;
        let member = self.member(n).ok()?;
        let instance = &member.instance;
        let offline = match self.follows_order() {
            true => self.order.runs(&member).ok()?.0,
            false => self.baseline().schedule(instance, &Effort::default()).ok()?.runs,
        };
        Some([
            end_of(instance, &simulate(instance, &self.policy).ok()?.runs)?,
            end_of(instance, &offline)?,
        ])
    }
}

/// When the last of `runs` ends.
pub fn end_of(instance: &Instance, runs: &[Run]) -> Option<Rational> {
    runs.last().map(|run| &run.start + instance.jobs[run.batch].processing.times(run.count))
}
