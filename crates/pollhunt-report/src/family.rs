//! A family as a proposition, and as the figure of one small member.

use pollhunt_family::internal::{Formula, Member, Proof, Schedule, end_of};
use pollhunt_family::{CheckedFamily, Family};
use pollhunt_sim::{Bound, Checked, Effort, Error, Rational};

use crate::exhibit::{Exhibit, baseline_name, class_equations, equation};
use crate::number::short;
use crate::proposition;
use crate::scope::setups_text;
use crate::symbols::{BatchSymbols, Symbols};
use crate::typeset::{Script, Typesetter};

/// The n to draw, the most wanted first. Six leaves a block its ends and an ellipsis.
const DRAWN: [u64; 7] = [6, 4, 3, 2, 1, 12, 60];
/// A larger member is drawn only if there is no smaller one.
const FEW_BATCHES: usize = 200;
/// The repetitions that are drawn at the start and at the end of a block.
const KEPT: (usize, usize) = (2, 1);

/// The solver's steps on each member of a family that is not proved.
const SOLVER_WORK: u64 = 200_000;

/// What a proposition or a figure shows of a checked family.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FamilyExhibit<'a> {
    checked: &'a CheckedFamily,
    /// The same, with any queue that makes no difference after the others.
    family: Family,
    member: Member,
    certificate: Checked,
    has_title: bool,
}

impl<'a> FamilyExhibit<'a> {
    /// Draws the member for `n`, or else a small one. It fails if that is no instance of the class.
    pub fn of(checked: &'a CheckedFamily, n: Option<u64>) -> Result<Self, Error> {
        let family = checked.family().written_out(None)?.with_unused_queues_last();
        let is_small = |n: &u64| {
            family.member_within(*n, FEW_BATCHES).is_ok() && family.check_member(*n, true).is_ok()
        };
        // A member outside the proof's range may look quite different, so it comes last.
        let range = checked.proof().map_or(family.domain, |proof| proof.domain);
        let proved = DRAWN.into_iter().map(|n| range.next(n));
        let small = || proved.chain(checked.checked_at()).chain(DRAWN).find(is_small);
        let first_checked = || checked.checked_at().into_iter().min().unwrap_or(1);
        let member = family.member(n.or_else(small).unwrap_or_else(first_checked))?;
        let certificate = family.as_stated(&member)?;
        Ok(Self { checked, family, member, certificate, has_title: true })
    }

    /// The same with no title on its figure, for one that gets a caption.
    pub fn without_title(self) -> Self {
        Self { has_title: false, ..self }
    }

    /// The figure as an SVG document, labelled with the family's formulas.
    pub fn svg(&self) -> String {
        self.exhibit().svg()
    }

    /// The same figure as a `tikzpicture`.
    pub fn tikz(&self) -> String {
        self.exhibit().tikz()
    }

    /// A proposition with its proof, to `\input` after `\usepackage{booktabs}`. For a family that is
    /// not proved, it is that of the best member that was checked.
    pub fn latex(&self) -> String {
        if let Some((proof, limit)) = self.checked.proof().zip(self.checked.limit()) {
            return proposition::of_family(&self.family, proof, limit);
        }
        let effort = Effort::default().work(SOLVER_WORK);
        let certified = |n| Some((n, self.family.certify(n, &effort).ok()?));
        let members = self.checked.checked_at().into_iter().filter_map(certified);
        let best = members.max_by(|a, b| a.1.certificate().ratio.cmp(&b.1.certificate().ratio));
        let (n, best) = best.unwrap_or_else(|| (self.member.n, self.certificate.clone()));
        Exhibit::of(&best).proposition_from(&format!(
            "The instance is the member $n = {n}$ of a family, whose file has all of it. Nothing is \
             proved of the family for all $n$."
        ))
    }

    fn exhibit(&self) -> Exhibit<'_> {
        let exhibit = Exhibit::of(&self.certificate).with_symbols(self.symbols());
        if self.has_title { exhibit } else { exhibit.without_title() }
    }

    /// The proof, if it speaks of the member that is drawn.
    fn proof(&self) -> Option<&Proof> {
        self.checked.proof().filter(|proof| proof.domain.contains(self.member.n))
    }

    fn symbols(&self) -> Symbols {
        let setter = Typesetter::of(&self.family, Script::Unicode);
        let entries = self.family.construction.entries();
        // Under Lemma M, the offline formula is not the cost of the schedule that is drawn.
        let costs = self.proof().filter(|proof| proof.grouping.is_none());
        Symbols {
            summary: self.summary(setter),
            times: self.times(setter),
            entries: entries.map(|(group, entry)| setter.entry(group, entry)).collect(),
            batches: self.batches(),
            costs: costs
                .map(|proof| (setter.set(&proof.online.cost), setter.set(&proof.offline.cost))),
        }
    }

    fn summary(&self, setter: Typesetter) -> String {
        let (checked, family) = (self.checked, &self.family);
        let against = format!("The ratio against {}", baseline_name(&family.baseline));
        let at_least = if checked.status().limit_is_exact { "" } else { "at least " };
        let claim = match (checked.limit(), checked.growth()) {
            (_, Some(growth)) => format!("{against} grows {at_least}like {}", setter.set(growth)),
            (Some(Bound::Finite(limit)), _) if at_least.is_empty() => {
                format!("{against} tends to {}", short(&limit, 24))
            }
            (Some(Bound::Finite(limit)), _) => {
                format!("{against} is, in the limit, at least {}", short(&limit, 24))
            }
            _ => format!("{against} has no proved limit"),
        };
        let setups = &family.construction.setup;
        let setup = equation("τ", &setups_text(setups, |time| setter.set(time)));
        let setups = if setups.equal().is_some() { "setup is" } else { "setups by queue are" };
        let epsilon =
            setter.epsilon_equation().map(|text| format!(" and {}", text.replace(' ', "\u{a0}")));
        let drawn = equation("n", &self.member.n.to_string());
        let is_outside = checked.proof().is_some() && self.proof().is_none();
        let outside = if is_outside { ", which the proof does not cover" } else { "" };
        format!(
            "{claim} for {}. The {setups} {setup}{}. Drawn for {drawn}{outside}.",
            class_equations(&family.class),
            epsilon.unwrap_or_default()
        )
    }

    /// Time 0, the ends of both schedules, and each release that is the same in every repetition.
    fn times(&self, setter: Typesetter) -> Vec<(Rational, String)> {
        let (family, n) = (&self.family, Rational::from(self.member.n));
        let at =
            |formula: &Formula| Some((formula.at(&n, &Rational::ZERO).ok()?, setter.set(formula)));
        let certificate = self.certificate.certificate();
        let ends = [&certificate.online.runs, &certificate.offline.runs]
            .map(|runs| end_of(&certificate.instance, runs));
        let schedules = self.proof().into_iter().flat_map(|proof| [&proof.online, &proof.offline]);
        let ends = schedules.map(Schedule::end).zip(ends).filter_map(|(formula, end)| {
            Some((
                end.filter(|end| formula.at(self.member.n).as_ref() == Some(end))?,
                setter.set(formula),
            ))
        });
        let releases = family.construction.entries().map(|(_, entry)| &entry.release);
        let mut times = vec![(Rational::ZERO, "0".to_owned())];
        for time in
            releases.filter(|release| !release.reads_repetition()).filter_map(at).chain(ends)
        {
            if times.iter().all(|(value, _)| *value != time.0) {
                times.push(time);
            }
        }
        times
    }

    fn batches(&self) -> Vec<BatchSymbols> {
        let entry_of = &self.member.entry_of;
        let mut all = vec![0; entry_of.iter().max().map_or(0, |last| last + 1)];
        entry_of.iter().for_each(|entry| all[*entry] += 1);
        let mut seen = vec![0; all.len()];
        let symbols = |&entry: &usize| {
            let (place, all) = (seen[entry], all[entry]);
            seen[entry] += 1;
            let is_long = all > KEPT.0 + KEPT.1 + 1;
            BatchSymbols { entry, is_elided: is_long && (KEPT.0..all - KEPT.1).contains(&place) }
        };
        entry_of.iter().map(symbols).collect()
    }
}

/// How fast an unbounded ratio grows, such as `n²/2`.
pub(crate) fn growth(checked: &CheckedFamily) -> Option<String> {
    checked.growth().map(|growth| Typesetter::of(checked.family(), Script::Unicode).set(growth))
}
