//! A lower bound as a LaTeX proposition that stands alone: the statement, the model, the policies
//! and a proof.

mod built_in;
mod construction;
mod definition;
mod model;
mod of_curve;
mod of_family;
mod of_instance;
mod story;
mod words;

use pollhunt_family::Parameter;
use pollhunt_sim::{Baseline, Benchmark, Bound, PolicySpec, Scope};

pub use self::of_curve::theorem;
pub(crate) use self::of_family::of_family;
use self::words::{code, is_long, listed};
use crate::draw::tex;
use crate::number::rounded_down;

/// What a proposition says.
struct Statement<'a> {
    label: String,
    /// `None` for a policy written in Rust.
    policy: Option<&'a PolicySpec>,
    baseline: Baseline,
    class: &'a Scope,
    /// Whether the proof gives some job a weight, and each queue a setup time, whatever the class.
    states_weights: bool,
    lists_setups: bool,
    /// The fewest queues, if it holds for any more too.
    fewest_queues: Option<usize>,
    bound: Claim,
}

enum Claim {
    /// For the class itself.
    AtLeast(Bound),
    /// For some values of this bound of the class, in words.
    Over(Parameter, String),
}

impl Statement<'_> {
    /// The whole file. The paragraphs of `proof` come before the mark that ends it.
    fn with_proof(&self, proof: &[String], status: &str) -> String {
        let policies = [("policy", Some(self.policy)), ("rival", self.baseline.rival().map(Some))];
        let defined = policies.into_iter().filter_map(|(role, policy)| {
            Some(format!("\\emph{{The {role}.}} {}", definition::in_words(policy?)))
        });
        let paragraphs = [format!("\\emph{{The model.}} {}", self.model())]
            .into_iter()
            .chain(defined)
            .chain([format!("\\emph{{Proof.}} {}\\hfill\\rule{{1ex}}{{1ex}}", proof.join(BREAK))])
            .chain([format!("\\emph{{Status.}} {status}")]);
        let heading = if self.open().is_some() { "Theorem" } else { "Proposition" };
        let kind = heading.to_lowercase();
        format!(
            "% Needs \\usepackage{{booktabs}}.\n\
             \\ifcsname {kind}\\endcsname\\else\\newtheorem{{{kind}}}{{{heading}}}\\fi\n\
             \\begin{{{kind}}}\n\\raggedright {}\n\\end{{{kind}}}\n\
             {{\\raggedright\n{}\\par}}\n",
            self.sentence(),
            paragraphs.collect::<Vec<_>>().join(BREAK),
        )
    }

    fn open(&self) -> Option<Parameter> {
        if let Claim::Over(parameter, _) = self.bound { Some(parameter) } else { None }
    }

    fn sentence(&self) -> String {
        let against = match (self.baseline.rival(), self.baseline.benchmark()) {
            (Some(rival), _) => format!("the policy {}", code(&rival.label())),
            (_, Some(Benchmark::Srpt)) => "preemptive SRPT without setups".to_owned(),
            _ => "the offline optimum".to_owned(),
        };
        let kind = if self.baseline.rival().is_some() { "worst-case" } else { "competitive" };
        let bound = match &self.bound {
            Claim::Over(_, cases) => cases.clone(),
            Claim::AtLeast(Bound::Infinite) => "unbounded.".to_owned(),
            Claim::AtLeast(Bound::Finite(bound)) if is_long(bound) => {
                format!("at least {}.", tex::escape(&rounded_down(bound)))
            }
            Claim::AtLeast(Bound::Finite(bound)) => format!("at least ${bound}$."),
        };
        let queues = match (self.fewest_queues, self.class.queues) {
            (Some(fewest), _) => format!("For every $k \\geq {fewest}$, with $k$ queues"),
            (None, 1) => "With $k = 1$ queue".to_owned(),
            (None, queues) => format!("With $k = {queues}$ queues"),
        };
        format!(
            "{}, the {kind} ratio of {} for the {}, against {against}, is {bound}",
            listed(&[vec![queues], self.assumptions()].concat()),
            code(&self.label),
            self.objective(),
        )
    }

    /// Why the queues that get no job do not matter, if they do not.
    fn on_further_queues(&self) -> &'static str {
        match self.fewest_queues {
            Some(_) => " Any further queue gets no job, and changes neither schedule.",
            None => "",
        }
    }

    /// Who makes the second schedule.
    fn offline_name(&self) -> &'static str {
        match (self.baseline.rival(), self.baseline.benchmark()) {
            (Some(_), _) => "The rival",
            (_, Some(Benchmark::Srpt)) => "SRPT",
            _ => "An offline schedule",
        }
    }
}

const BREAK: &str = "\n\\par\\smallskip\n";
