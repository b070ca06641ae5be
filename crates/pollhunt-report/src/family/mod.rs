//! A family as a proposition, and as the figure of one small member.

mod definition;
mod proposition;
mod typeset;

use pollhunt_family::CheckedFamily;
use pollhunt_family::internal::{Entry, Formula, Group, Member, end_of};
use pollhunt_sim::{Bound, Checked, Error, Rational};

use self::typeset::{Script, Typesetter, epsilon_of};
use crate::Exhibit;
use crate::exhibit::{baseline_name, equation};
use crate::number::{short, short_bound};
use crate::symbols::{BatchSymbols, EntrySymbols, Symbols};

/// The n to draw, the most wanted first. Six leaves a block its ends and an ellipsis.
const DRAWN: [u64; 7] = [6, 4, 3, 2, 1, 12, 60];
/// A larger member is drawn only if there is no smaller one.
const FEW_BATCHES: usize = 200;
/// The repetitions that are drawn at the start and at the end of a block.
const KEPT: (usize, usize) = (2, 1);

/// What a proposition or a figure shows of a checked family.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FamilyExhibit<'a> {
    checked: &'a CheckedFamily,
    member: Member,
    certificate: Checked,
    has_title: bool,
}

impl<'a> FamilyExhibit<'a> {
    /// Draws the member for `n`, or else a small one. It fails if that is no instance of the class.
    pub fn of(checked: &'a CheckedFamily, n: Option<u64>) -> Result<Self, Error> {
        let family = checked.family();
        let is_small =
            |n: &u64| family.member(*n).is_ok_and(|member| member.entry_of.len() <= FEW_BATCHES);
        let small = || DRAWN.into_iter().map(|n| family.domain.next(n)).find(is_small);
        let first_checked = || checked.checked_at().iter().min().copied().unwrap_or(1);
        let member = family.member(n.or_else(small).unwrap_or_else(first_checked))?;
        Ok(Self { checked, certificate: family.as_stated(&member)?, member, has_title: true })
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

    /// A proposition with its construction, both costs and their status, to `\input` after
    /// `\usepackage{booktabs}`.
    pub fn latex(&self) -> String {
        proposition::write(self.checked)
    }

    fn exhibit(&self) -> Exhibit<'_> {
        let exhibit = Exhibit::of(&self.certificate).with_symbols(self.symbols());
        if self.has_title { exhibit } else { exhibit.without_title() }
    }

    fn symbols(&self) -> Symbols {
        let (checked, setter) = (self.checked, typesetter(self.checked, Script::Unicode));
        let entries = checked.family().construction.entries();
        let costs = checked.online().zip(checked.offline());
        // The formulas say nothing of a member that the user picked outside their range.
        let costs = costs.filter(|_| checked.family().domain.contains(self.member.n));
        Symbols {
            summary: self.summary(setter),
            times: self.times(setter),
            entries: entries.map(|(group, entry)| entry_symbols(setter, group, entry)).collect(),
            batches: self.batches(),
            costs: costs.map(|(online, offline)| (setter.set(online), setter.set(offline))),
        }
    }

    fn summary(&self, setter: Typesetter) -> String {
        let (checked, family) = (self.checked, self.checked.family());
        let against = format!("The ratio against {}", baseline_name(&family.baseline()));
        let claim = match (checked.limit(), checked.growth()) {
            (_, Some(growth)) => format!("{against} grows like {}", setter.set(growth)),
            (Some(Bound::Finite(limit)), _) => format!("{against} tends to {}", short(&limit, 24)),
            _ => format!("{against} has no known limit"),
        };
        let class = [
            equation("k", &family.class.queues.to_string()),
            equation("γ", &short_bound(&family.class.gamma, 10)),
            equation("θ", &short_bound(&family.class.theta, 10)),
        ];
        let setup = equation("τ", &setter.set(&family.construction.setup));
        let epsilon =
            setter.epsilon_equation().map(|text| format!(" and {}", text.replace(' ', "\u{a0}")));
        let drawn = equation("n", &self.member.n.to_string());
        format!(
            "{claim} for {}. The setup is {setup}{}. Drawn for {drawn}.",
            class.join(", "),
            epsilon.unwrap_or_default()
        )
    }

    /// Time 0, the ends of both schedules, and each release that is the same in every repetition.
    fn times(&self, setter: Typesetter) -> Vec<(Rational, String)> {
        let (family, n) = (self.checked.family(), Rational::from(self.member.n));
        let at =
            |formula: &Formula| Some((formula.at(&n, &Rational::ZERO).ok()?, setter.set(formula)));
        let certificate = self.certificate.certificate();
        let ends = [&certificate.online.runs, &certificate.offline.runs]
            .map(|runs| end_of(&certificate.instance, runs));
        let formulas = family.end_times(self.member.n);
        let ends = formulas.iter().zip(ends).filter_map(|(formula, end)| {
            at(formula.as_ref()?).filter(|(value, _)| Some(value) == end.as_ref())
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

fn typesetter(checked: &CheckedFamily, script: Script) -> Typesetter {
    let formulas = checked.family().construction.formulas().map(Formula::to_string);
    Typesetter { script, epsilon: epsilon_of(formulas) }
}

/// How fast an unbounded ratio grows, such as `n²/2`.
pub(crate) fn growth(checked: &CheckedFamily) -> Option<String> {
    checked.growth().map(|growth| typesetter(checked, Script::Unicode).set(growth))
}

/// The last value of i in a block.
fn last_repetition(setter: Typesetter, repeat: &Formula) -> String {
    match repeat.to_string().parse::<Rational>() {
        Ok(number) => (number - Rational::ONE).to_string(),
        Err(_) => format!("{} {} 1", setter.set(repeat), setter.symbol("−", "-")),
    }
}

fn entry_symbols(setter: Typesetter, group: &Group, entry: &Entry) -> EntrySymbols {
    EntrySymbols {
        queue: entry.queue,
        count: entry.count.as_ref().map_or("1".to_owned(), |count| setter.set(count)),
        size: setter.set(&entry.processing),
        release: setter.set(&entry.release),
        repeat: group
            .repeat
            .as_ref()
            .map(|repeat| format!("i = 0, …, {}", last_repetition(setter, repeat))),
    }
}
