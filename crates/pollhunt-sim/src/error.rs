//! What can go wrong, and the wording shared by all messages.

/// Why an input was refused or a simulation could not finish.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is malformed or contradicts itself. The text names the place and the cause.
    #[error("{0}")]
    Invalid(String),
    /// The input or its schedule is past one of the [limits](crate::limits).
    #[error("{0}")]
    Limit(String),
    /// The policy failed, or asked for something impossible.
    #[error("{0}")]
    Policy(String),
    /// A time does not fit in machine integers. Fractions never give this.
    #[error("a time is too large for integer ticks")]
    Overflow,
}

impl Error {
    /// Puts the place in front of the cause.
    #[doc(hidden)]
    pub fn at(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Invalid(cause) => Self::Invalid(format!("{place}: {cause}")),
            Self::Limit(cause) => Self::Limit(format!("{place}: {cause}")),
            Self::Policy(cause) => Self::Policy(format!("{place}: {cause}")),
            Self::Overflow => Self::Overflow,
        }
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        // Judged by its text, since an error that names a job has lost its category.
        let message = error.to_string();
        let is_lax = ["expected value", "expected `,`", "key must be a string"];
        let hint = if message.contains("EOF while parsing") {
            " (the file is cut short)"
        } else if is_lax.iter().any(|sign| message.contains(sign)) {
            " (JSON has no comments, single quotes, NaN or fractions outside a string)"
        } else {
            ""
        };
        Self::Invalid(format!("{message}{hint}"))
    }
}

/// The start of `text`, so that a huge value does not flood a message.
pub fn excerpt(text: &str) -> String {
    const SHOWN: usize = 60;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// A message for a `name` that is not among the `known`, with the nearest one as a suggestion.
pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let name = excerpt(name);
    let known: Vec<&str> = known.into_iter().collect();
    let nearest = known
        .iter()
        .map(|candidate| (strsim::jaro_winkler(&name.to_lowercase(), candidate), candidate))
        .filter(|(likeness, _)| *likeness > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0));
    match nearest {
        Some((_, candidate)) => format!("unknown {what} `{name}`; did you mean `{candidate}`?"),
        None if known.is_empty() => format!("unknown {what} `{name}`; there are none here"),
        None => format!("unknown {what} `{name}`; expected one of {}", known.join(", ")),
    }
}
