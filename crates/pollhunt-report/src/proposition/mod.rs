//! A lower bound as a LaTeX proposition that stands alone: the statement, the model, the policies
//! and a proof.

mod built_in;
mod construction;
mod definition;
mod of_curve;
mod of_family;
mod of_instance;
mod story;
mod words;

use pollhunt_family::Parameter;
use pollhunt_sim::{Baseline, Benchmark, Bound, Class, PolicySpec, Rational};

pub use self::of_curve::theorem;
pub(crate) use self::of_family::of_family;
use self::words::{code, is_long, listed};
use crate::draw::tex;
use crate::number::rounded_down;

const MODEL: &str = "One server serves $k$ queues. A job joins its queue at its release $r$, and needs \
    the processing time $p$ without a break. The server needs the setup time $\\tau$ before its \
    first job and whenever it changes queue. The cost of a schedule is the sum of the completion \
    times. A policy learns of a job at its release, in time for a decision at that instant.";

/// What a proposition says.
struct Statement<'a> {
    label: String,
    /// `None` for a policy written in Rust.
    policy: Option<&'a PolicySpec>,
    baseline: Baseline,
    class: &'a Class,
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
        let paragraphs = [format!("\\emph{{The model.}} {MODEL}{}", self.on_the_model())]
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
        let [sizes, setups] = assumptions(self.class, self.open());
        format!(
            "{}, the {kind} ratio of {} for the total completion time, against {against}, is {bound}",
            listed(&[queues, sizes, setups]),
            code(&self.label),
        )
    }

    fn on_the_model(&self) -> String {
        let mut text = " It knows $k$, $\\tau$, and bounds ${p_{\\min}}$ and ${p_{\\max}}$ on the \
            processing times, which are here the least and greatest that occur unless others are \
            declared."
            .to_owned();
        if self.baseline.benchmark() == Some(Benchmark::Srpt) {
            text += &format!(" {}", built_in::SRPT);
        }
        text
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

/// At most `bound` times the smallest size.
fn multiple_of_smallest(bound: &Rational) -> String {
    match bound.to_integer() {
        Some(1) => "{p_{\\min}}".to_owned(),
        Some(_) => format!("{bound}{{p_{{\\min}}}}"),
        None => format!("({bound}){{p_{{\\min}}}}"),
    }
}

/// What a class allows of sizes and of setups. Any bound that is `open` is named, not given.
fn assumptions(Class { gamma, theta, .. }: &Class, open: Option<Parameter>) -> [String; 2] {
    let bounds_setup = open.is_some() || theta.finite().is_some_and(|theta| !theta.is_zero());
    let sizes = match gamma.finite() {
        _ if open == Some(Parameter::Gamma) => {
            "processing times from ${p_{\\min}}$ to $\\gamma {p_{\\min}}$".to_owned()
        }
        None if bounds_setup => "processing times of at least ${p_{\\min}}$".to_owned(),
        None => "any processing times".to_owned(),
        Some(gamma) if *gamma == Rational::ONE => "equal processing times ${p_{\\min}}$".to_owned(),
        Some(gamma) => {
            format!("processing times from ${{p_{{\\min}}}}$ to ${}$", multiple_of_smallest(gamma))
        }
    };
    let setups = match theta.finite() {
        _ if open == Some(Parameter::Theta) => {
            "a setup time $\\tau \\leq \\theta {p_{\\min}}$".to_owned()
        }
        None => "any setup time".to_owned(),
        Some(theta) if theta.is_zero() => "no setup time".to_owned(),
        Some(theta) => format!("a setup time $\\tau \\leq {}$", multiple_of_smallest(theta)),
    };
    [sizes, setups]
}
