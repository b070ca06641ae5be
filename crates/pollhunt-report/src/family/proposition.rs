//! A family as LaTeX: the statement, the construction, the costs, and how far they are checked.

use pollhunt_family::CheckedFamily;
use pollhunt_family::internal::{Domain, Sorting, Step};
use pollhunt_sim::{Benchmark, Bound, Class, Rational};

use super::typeset::{Script, Typesetter};
use super::{definition, entry_symbols, last_repetition, typesetter};
use crate::draw::tex;
use crate::exhibit::letter_or_index;
use crate::number::rounded_down;

/// The entries that fit a page.
const MOST_ROWS: usize = 36;
/// Characters of the three formulas of a row, beyond which they are broken into lines.
const ROW_WIDTH: usize = 44;

pub(super) fn write(checked: &CheckedFamily) -> String {
    let writer = Writer { checked, setter: typesetter(checked, Script::Tex) };
    let paragraphs =
        writer.policies().chain([writer.construction(), writer.costs(), writer.status()]);
    format!(
        "% Needs \\usepackage{{booktabs}}.\n\
         \\ifcsname proposition\\endcsname\\else\\newtheorem{{proposition}}{{Proposition}}\\fi\n\
         \\begin{{proposition}}\n\\raggedright {}\n\\end{{proposition}}\n\
         {{\\raggedright\n{}\\par}}\n",
        writer.statement(),
        paragraphs.collect::<Vec<_>>().join("\n\\par\\smallskip\n"),
    )
}

struct Writer<'a> {
    checked: &'a CheckedFamily,
    setter: Typesetter,
}

/// `A`, `A and B`, `A, B and C`.
pub(super) fn listed(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}

/// A large n that is near a round one is written as in `2·10⁹ + 1`.
fn whole(n: u64) -> String {
    let power = n.ilog10();
    let (lead, rest) = (n / 10u64.pow(power), n % 10u64.pow(power));
    if power < 6 || rest >= 1_000 {
        return n.to_string();
    }
    let lead = if lead > 1 { format!("{lead} \\cdot ") } else { String::new() };
    let rest = if rest > 0 { format!(" + {rest}") } else { String::new() };
    format!("${lead}10^{{{power}}}{rest}$")
}

/// A user's text, which may be broken after each key.
fn code(text: &str) -> String {
    let parts: Vec<String> =
        tex::printable(text).split_inclusive([':', ',', '-']).map(tex::escape).collect();
    format!("\\texttt{{{}}}", parts.join("\\allowbreak{}"))
}

/// At most `bound` times the smallest size.
fn multiple_of_smallest(bound: &Rational) -> String {
    match bound.to_integer() {
        Some(1) => "{p_{\\min}}".to_owned(),
        Some(_) => format!("{bound}{{p_{{\\min}}}}"),
        None => format!("({bound}){{p_{{\\min}}}}"),
    }
}

fn assumptions(Class { queues, gamma, theta }: &Class) -> String {
    let sizes = match gamma.finite() {
        None => "any processing times".to_owned(),
        Some(gamma) if *gamma == Rational::ONE => "equal processing times ${p_{\\min}}$".to_owned(),
        Some(gamma) => {
            format!("processing times from ${{p_{{\\min}}}}$ to ${}$", multiple_of_smallest(gamma))
        }
    };
    let setups = match theta.finite() {
        None => "any setup time".to_owned(),
        Some(theta) if theta.is_zero() => "no setup time".to_owned(),
        Some(theta) => format!("a setup time $\\tau \\leq {}$", multiple_of_smallest(theta)),
    };
    let names_smallest =
        gamma.finite().is_none() && theta.finite().is_some_and(|theta| !theta.is_zero());
    let sizes = if names_smallest {
        "processing times of at least ${p_{\\min}}$".to_owned()
    } else {
        sizes
    };
    listed(&[format!("$k = {queues}$ queue{}", if *queues == 1 { "" } else { "s" }), sizes, setups])
}

impl Writer<'_> {
    fn maths(&self, formula: impl ToString) -> String {
        format!("${}$", self.setter.set(formula))
    }

    fn letter(&self, entry: usize) -> String {
        tex::escape(&letter_or_index(entry, self.checked.family().construction.entries().count()))
    }

    fn statement(&self) -> String {
        let family = self.checked.family();
        let benchmark = match (&family.rival, family.benchmark) {
            (Some(rival), _) => format!("the policy {}", code(&rival.label())),
            (_, Benchmark::Opt) => "the offline optimum".to_owned(),
            (_, Benchmark::Srpt) => "preemptive SRPT without setups".to_owned(),
        };
        let ratio = if family.rival.is_some() { "worst-case ratio" } else { "competitive ratio" };
        let bound = match self.checked.limit() {
            Some(Bound::Infinite) => "unbounded".to_owned(),
            Some(Bound::Finite(limit)) => format!("at least ${limit}$"),
            None => {
                format!("at least {}", tex::escape(&rounded_down(self.checked.best_member().1)))
            }
        };
        format!(
            "With {}, the {ratio} of {} for the total completion time, against {benchmark}, is {bound}.",
            assumptions(&family.class),
            code(&family.policy.label()),
        )
    }

    /// The paragraphs that define the policy and the rival, where they are made of formulas.
    fn policies(&self) -> impl Iterator<Item = String> {
        let (family, setter) = (self.checked.family(), Typesetter { epsilon: None, ..self.setter });
        let policies = [("policy", Some(&family.policy)), ("rival", family.rival.as_ref())];
        policies.into_iter().filter_map(move |(role, policy)| {
            Some(format!("\\emph{{The {role}.}} {}", definition::in_words(policy?, setter)?))
        })
    }

    fn construction(&self) -> String {
        let family = self.checked.family();
        let (Domain { from, step }, construction) = (family.domain, &family.construction);
        let multiple =
            if step > 1 { format!(" that is a multiple of {step}") } else { String::new() };
        let mut settings: Vec<String> =
            self.setter.epsilon_equation().map(|text| format!("${text}$")).into_iter().collect();
        settings.push(format!("the setup time $\\tau = {}$", self.setter.set(&construction.setup)));
        for (name, formula) in [("min", &construction.p_min), ("max", &construction.p_max)] {
            let declared =
                |formula| format!("the declared $p_{{\\{name}}} = {}$", self.setter.set(formula));
            settings.extend(formula.as_ref().map(declared));
        }
        format!(
            "\\emph{{Construction.}} For an integer $n \\geq {}${multiple}, take {}. Release these jobs; \
             among equal releases, the one listed first counts as the older.\n{}",
            family.domain.next(from),
            listed(&settings),
            self.table(),
        )
    }

    fn table(&self) -> String {
        let construction = &self.checked.family().construction;
        let (mut rows, mut widths, mut shown) = (String::new(), [0; 3], 0);
        let mut follows_block = false;
        for group in &construction.groups {
            if shown >= MOST_ROWS {
                break;
            }
            if shown > 0 && (follows_block || group.repeat.is_some()) {
                rows += "\\addlinespace\n";
            }
            follows_block = group.repeat.is_some();
            if let Some(repeat) = &group.repeat {
                let last = last_repetition(self.setter, repeat);
                rows += &format!(
                    "\\multicolumn{{5}}{{@{{}}l}}{{For each $i = 0, \\ldots, {last}$:}} \\\\\n"
                );
            }
            for entry in group.entries.iter().take(MOST_ROWS - shown) {
                let [set, plain] =
                    [self.setter, Typesetter { script: Script::Unicode, ..self.setter }].map(
                        |setter| {
                            let symbols = entry_symbols(setter, group, entry);
                            [symbols.count, symbols.size, symbols.release]
                        },
                    );
                widths = [0, 1, 2].map(|column| widths[column].max(plain[column].chars().count()));
                let indent = if follows_block { "\\quad " } else { "" };
                rows += &format!(
                    "{indent}{} & {} & ${}$ \\tabularnewline\n",
                    self.letter(shown),
                    entry.queue,
                    set.join("$ & $")
                );
                shown += 1;
            }
        }
        let all = construction.entries().count();
        if shown < all {
            rows += &format!(
                "\\midrule\n\\multicolumn{{5}}{{@{{}}l}}{{The file has the other {} entries.}} \\\\\n",
                all - shown
            );
        }
        // The headings need room too.
        let widths = widths.map(|width| width.max(8));
        let total: usize = widths.iter().sum();
        let column = |width: usize| match total > ROW_WIDTH {
            true => format!("p{{{:.2}\\linewidth}}", 0.1 + 0.33 * width as f64 / total as f64),
            false => "l".to_owned(),
        };
        format!(
            "\\begin{{center}}\n\\begin{{tabular}}{{@{{}}ll{}@{{}}}}\n\\toprule\n\
             Batch & Queue & Jobs & Size & Release \\\\\n\\midrule\n{rows}\\bottomrule\n\\end{{tabular}}\n\\end{{center}}",
            widths.map(column).concat(),
        )
    }

    fn step(&self, Step { entries, by, count }: &Step) -> String {
        let letters: Vec<String> = entries.iter().map(|entry| self.letter(*entry)).collect();
        let in_block = |entry: &usize| {
            self.checked
                .family()
                .construction
                .entries()
                .nth(*entry)
                .is_some_and(|(group, _)| group.repeat.is_some())
        };
        let sorting = match by {
            _ if entries.len() < 2 && !entries.iter().any(in_block) => "",
            Sorting::Release => " by release",
            Sorting::Size => " by size",
        };
        let part = count
            .as_ref()
            .map(|count| format!("$\\lfloor {} \\rfloor$ jobs of ", self.setter.set(count)));
        format!("{}{}{sorting}", part.unwrap_or_default(), listed(&letters))
    }

    fn offline_schedule(&self) -> String {
        let family = self.checked.family();
        if family.rival.is_some() {
            return "The rival".to_owned();
        }
        if family.benchmark == Benchmark::Srpt {
            return "SRPT".to_owned();
        }
        let (steps, all) = (&family.order.steps, family.construction.entries().count());
        if all > MOST_ROWS || steps.len() > MOST_ROWS {
            return "The offline schedule that the file gives".to_owned();
        }
        let is_served = |entry: &usize| {
            steps.iter().any(|step| step.count.is_none() && step.entries.contains(entry))
        };
        let rest = (0..all).filter(|entry| !is_served(entry));
        let rest: Vec<Step> = rest
            .map(|entry| Step { entries: vec![entry], by: Sorting::Release, count: None })
            .collect();
        let order: Vec<String> = steps.iter().chain(&rest).map(|step| self.step(step)).collect();
        format!(
            "An offline schedule that serves {}, each job as early as it can,",
            order.join(", then ")
        )
    }

    fn costs(&self) -> String {
        let (checked, offline) = (self.checked, self.offline_schedule());
        let cost = |who: &str, formula: Option<String>| {
            formula.map(|formula| format!(" {who} has the cost {}.", self.maths(formula)))
        };
        let (n, ratio) = checked.best_member();
        let conclusion = match (checked.limit(), checked.growth()) {
            (_, Some(growth)) => {
                format!("Their ratio grows like {} as $n \\to \\infty$.", self.maths(growth))
            }
            (Some(limit), _) => format!("Their ratio tends to ${limit}$ as $n \\to \\infty$."),
            _ => {
                format!("At $n = {n}$ the ratio is at least {}.", tex::escape(&rounded_down(ratio)))
            }
        };
        let costs: String =
            [cost("The policy", checked.online()), cost(&offline, checked.offline())]
                .into_iter()
                .flatten()
                .collect();
        format!("\\emph{{Costs.}}{costs} {conclusion}")
    }

    fn status(&self) -> String {
        let checked = self.checked;
        let members = listed(&checked.checked_at().iter().map(|n| whole(*n)).collect::<Vec<_>>());
        let how = match (checked.online(), checked.offline()) {
            (Some(_), Some(_)) => "Both formulas were checked in exact arithmetic at",
            (None, None) => {
                "No formula is known for either cost. The costs were computed in exact arithmetic at"
            }
            _ => "The other cost has no known formula. This one was checked in exact arithmetic at",
        };
        format!("\\emph{{Status.}} {how} $n = {{}}${members}. That is no proof for every $n$.")
    }
}
