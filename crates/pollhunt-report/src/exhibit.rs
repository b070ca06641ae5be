//! What a figure or table is about, and the words that both use for it.

use pollhunt_sim::{
    Baseline, Benchmark, Certificate, Checked, Instance, Optimality, Rational, Scope,
};

use crate::number::{counted, rounded_down, short, short_bound};
use crate::scope::{described, setups_text};
use crate::symbols::Symbols;

/// The most batches that are named by letters.
pub(crate) const LETTERS: usize = 26;

/// What a figure or table shows: a checked certificate, or the releases of an instance.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Exhibit<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) title: String,
    pub(crate) queue_names: &'a [String],
    pub(crate) certificate: Option<&'a Checked>,
    pub(crate) symbols: Option<Symbols>,
}

impl<'a> Exhibit<'a> {
    /// The policy's schedule and the benchmark's, with their ratio.
    pub fn of(checked: &'a Checked) -> Self {
        let rival = checked.baseline.rival().map(|_| format!(" against {}", checked.baseline));
        let title = checked.policy_label() + &rival.unwrap_or_default();
        Self { certificate: Some(checked), ..Self::of_instance(&checked.instance, &title, &[]) }
    }

    /// The releases alone, under a `title` that may be empty. A queue with no name in
    /// `queue_names` is shown by its number.
    pub fn of_instance(instance: &'a Instance, title: &str, queue_names: &'a [String]) -> Self {
        let title = title.to_owned();
        Self { instance, title, queue_names, certificate: None, symbols: None }
    }

    /// The same without its title, for a figure or table that gets a caption. The sentence with the
    /// ratio and the class stays.
    pub fn without_title(self) -> Self {
        Self { title: String::new(), ..self }
    }

    /// Makes the figure that of the family of which this is a member.
    pub(crate) fn with_symbols(self, symbols: Symbols) -> Self {
        Self { symbols: Some(symbols), ..self }
    }

    pub(crate) fn queue_name(&self, queue: usize) -> Option<&'a str> {
        let name = self.queue_names.get(queue.checked_sub(1)?)?;
        Some(name.as_str()).filter(|name| !name.is_empty())
    }

    /// One sentence with the ratio and the class, or with the size of the instance.
    pub(crate) fn summary(&self) -> String {
        self.summary_with(|time| short(time, 14))
    }

    /// The same, where `time` writes each setup time.
    pub(crate) fn summary_with(&self, time: impl Fn(&Rational) -> String) -> String {
        let instance = self.instance;
        let setups = if instance.setup.equal().is_some() { "setup" } else { "setups by queue" };
        let setup = equation("τ", &setups_text(&instance.setup, time));
        let Some(Certificate { ratio, class, baseline, .. }) =
            self.certificate.map(Checked::certificate)
        else {
            let jobs = counted(instance.job_count(), "job", "jobs");
            let queues = counted(instance.queues, "queue", "queues");
            return format!("{jobs} at {queues}; {setups} {setup}.");
        };
        format!(
            "Ratio {} against {}; {}; {setups} {setup}.",
            self.ratio_text(ratio),
            baseline_name(baseline),
            class_equations(class),
        )
    }

    /// An offline schedule that is not proved best gives only a lower bound on the ratio.
    fn ratio_text(&self, ratio: &Rational) -> String {
        let decimal = rounded_down(ratio);
        let is_exact = decimal.parse::<Rational>().is_ok_and(|shown| shown == *ratio);
        let is_proved = self.certificate.map(Checked::optimality) == Some(Optimality::Proved)
            || self.has_rival();
        if is_proved && is_exact { decimal } else { format!("≥\u{a0}{decimal}") }
    }

    pub(crate) fn has_rival(&self) -> bool {
        self.certificate.is_some_and(|certificate| certificate.baseline.rival().is_some())
    }

    /// What the baseline's schedule is known to be.
    pub(crate) fn offline_name(&self) -> &'static str {
        match self.certificate.map(|checked| (checked.baseline.benchmark(), checked.optimality())) {
            Some((None, _)) => "Rival",
            Some((Some(Benchmark::Srpt), _)) => "SRPT without setups",
            Some((_, Optimality::Proved)) => "Offline optimum",
            _ => "Offline, best found (not proved optimal)",
        }
    }
}

/// For a sentence. A rival's own name goes where a user's text is expected.
pub(crate) fn baseline_name(baseline: &Baseline) -> String {
    baseline.benchmark().map_or("the rival".to_owned(), |benchmark| benchmark.to_string())
}

/// The class and the objective, for a figure's sentence.
pub(crate) fn class_equations(class: &Scope) -> String {
    described(class, "", |name, bound| equation(name, &short_bound(bound, 10)))
}

/// `name = value` or `name ≈ value`, which no line break splits.
pub(crate) fn equation(name: &str, value: &str) -> String {
    let (sign, value) = value.strip_prefix('≈').map_or(('=', value), |rounded| ('≈', rounded));
    format!("{name}\u{a0}{sign}\u{a0}{value}")
}

/// A letter while the alphabet lasts for every batch, else the index that certificates use.
pub(crate) fn batch_name(instance: &Instance, index: usize) -> String {
    letter_or_index(index, instance.jobs.len())
}

pub(crate) fn letter_or_index(index: usize, all: usize) -> String {
    let letter = ('A'..='Z').nth(index).filter(|_| all <= LETTERS);
    letter.map_or_else(|| format!("#{index}"), String::from)
}
