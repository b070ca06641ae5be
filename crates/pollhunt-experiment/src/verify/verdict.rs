//! What a recheck says of one file.

use std::fmt;

use pollhunt_family::ProofStatus;
use pollhunt_sim::internal::remark_on;
use pollhunt_sim::{Bound, Objective, Optimality, Rational, Scope};
use serde::{Serialize, Serializer};

use super::subject::Subject;

/// What must be said beside a ratio of the policies with these `names` in `class`.
pub(super) fn remark(
    class: &Scope,
    names: impl IntoIterator<Item = impl ToString>,
) -> Option<String> {
    let flow = (class.objective == Objective::Flow).then(|| "for flow time".to_owned());
    flow.into_iter().chain(remark_on(names)).reduce(|first, next| format!("{first}; {next}"))
}

/// How a file fared, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// All that it claims holds, perhaps but for an unconfirmed claim to be optimal.
    Valid,
    /// It is well formed, but cannot be judged here, as with a policy in the user's own code.
    NotChecked,
    /// Something that it claims is false.
    Invalid,
    /// It cannot be read, or is malformed.
    Unreadable,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Valid => "valid",
            Self::NotChecked => "not checked",
            Self::Invalid => "invalid",
            Self::Unreadable => "unreadable",
        })
    }
}

impl Serialize for Verdict {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// A file and what its recheck showed.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FileVerdict {
    /// The file.
    pub path: String,
    /// Whether `result` is [`Verdict::Valid`].
    pub valid: bool,
    /// The result, in a sentence.
    pub reason: String,
    /// The ratio of a valid certificate, the lower bound of a valid strategy, the best ratio among
    /// the checked members of a valid family, or the highest in a valid proof if that is finite.
    pub ratio: Option<Rational>,
    /// The limit of a valid family, if it is proved.
    pub limit: Option<Bound>,
    /// What else is proved of a valid family, or why nothing is.
    #[serde(flatten)]
    pub status: Option<ProofStatus>,
    /// What a listing may repeat of it.
    #[serde(skip)]
    pub(super) subject: Option<Subject>,
    /// How it fared.
    pub result: Verdict,
    /// The policy of a valid certificate as it is safe to show, if the file itself defines it.
    pub formula: Option<String>,
    /// The rival of a valid certificate or family, as it is safe to show.
    pub rival: Option<String>,
    /// What must be said beside its ratio, as that it is for flow time, or that random routing has one seed.
    pub remark: Option<String>,
    /// What is known of a valid certificate's offline cost.
    #[serde(serialize_with = "optimality_in_words")]
    pub optimality: Option<Optimality>,
}

impl FileVerdict {
    pub(super) fn new(path: &str, result: Verdict, reason: impl fmt::Display) -> Self {
        Self {
            path: path.to_owned(),
            valid: result == Verdict::Valid,
            reason: format!("{reason:#}"),
            ratio: None,
            limit: None,
            status: None,
            subject: None,
            result,
            formula: None,
            rival: None,
            remark: None,
            optimality: None,
        }
    }

    pub(super) fn of_own_code(path: &str, why: &pollhunt_sim::Error) -> Self {
        let reason = format!("only the code that made it can rerun its policy ({why})");
        Self::new(path, Verdict::NotChecked, reason)
    }
}

fn optimality_in_words<S: Serializer>(
    optimality: &Option<Optimality>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let words = optimality.map(|optimality| match optimality {
        Optimality::Proved => "proved",
        Optimality::NotClaimed => "not claimed",
        Optimality::Unconfirmed => "unconfirmed",
    });
    words.serialize(serializer)
}
