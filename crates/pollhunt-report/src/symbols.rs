//! The formulas that turn the figure of one member into the figure of its family.

use pollhunt_sim::Rational;

/// Formulas are plain Unicode, such as `2n² + 3 + ε`.
#[derive(Debug, Clone)]
pub(crate) struct Symbols {
    /// Replaces the sentence under the title. Only this can say which member is drawn, and what τ
    /// and ε are.
    pub summary: String,
    /// The only times that may be labelled on the lanes' axis, most wanted first, each with its
    /// value in this member.
    pub times: Vec<(Rational, String)>,
    /// One legend line each, lettered A, B, …
    pub entries: Vec<EntrySymbols>,
    /// One for each batch of the member's instance.
    pub batches: Vec<BatchSymbols>,
    /// The online and the offline cost.
    pub costs: Option<(String, String)>,
}

#[derive(Debug, Clone)]
pub(crate) struct EntrySymbols {
    pub queue: usize,
    pub count: String,
    pub size: String,
    pub weight: Option<String>,
    pub release: String,
    /// Such as `i = 0, …, n − 1`.
    pub repeat: Option<String>,
}

#[derive(Debug, Clone)]
pub(crate) struct BatchSymbols {
    pub entry: usize,
    /// Whether it is among the middle repetitions of a block.
    pub is_elided: bool,
}
