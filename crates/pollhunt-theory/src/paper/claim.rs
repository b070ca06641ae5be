//! The outcome of checking one statement.

use std::fmt;

use pollhunt_family::CheckedFamily;
use pollhunt_sim::{Certificate, Rational};

/// One statement of the paper, and what became of it.
#[derive(Debug, Clone)]
pub struct Claim {
    /// The statement, beginning with the paper's label.
    pub claim: String,
    /// A folder name that no other claim has.
    pub slug: String,
    /// Whether every check passed.
    pub holds: bool,
    /// What kind of support the checks give.
    pub evidence: Evidence,
    /// The value that the paper states.
    pub paper_value: String,
    /// The ratio to set beside it: the least that a construction reached over its policies, or the
    /// one that came closest to an upper bound.
    pub measured: Option<Rational>,
    /// What was checked, slips, tie rules, and the reason if the claim fails.
    pub note: String,
    /// The instances, each with a file stem that is unique within the claim.
    pub certificates: Vec<(String, Certificate)>,
    /// The construction with its proof, for the first policy.
    pub family: Option<CheckedFamily>,
    /// The ratio as the construction grows.
    pub curves: Vec<Curve>,
    /// What the curves tend to, unless they diverge or there are none.
    pub limit: Option<f64>,
}

/// A construction's ratio as it grows.
#[derive(Debug, Clone, PartialEq)]
pub struct Curve {
    /// The policy, or the policies that share these ratios.
    pub name: String,
    /// Pairs of n and the ratio.
    pub points: Vec<(f64, f64)>,
}

/// What kind of support a claim has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    /// Exact instances have the costs that the paper states.
    Certified,
    /// A search or an enumeration found no counterexample, which proves nothing.
    NotRefuted,
    /// A check failed.
    Refuted,
}

impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Certified => "certified",
            Self::NotRefuted => "not refuted",
            Self::Refuted => "refuted",
        })
    }
}

impl Claim {
    /// A claim that has this `evidence` until a check fails.
    pub(super) fn new(slug: &str, claim: &str, paper_value: &str, evidence: Evidence) -> Self {
        Self {
            claim: claim.to_owned(),
            slug: slug.to_owned(),
            holds: true,
            evidence,
            paper_value: paper_value.to_owned(),
            measured: None,
            note: String::new(),
            certificates: Vec::new(),
            family: None,
            curves: Vec::new(),
            limit: None,
        }
    }

    /// Records a failed check. The first reason opens the note.
    pub(super) fn refute(&mut self, reason: &str) {
        if self.holds {
            self.note = format!("Fails: {reason}. {}", self.note).trim_end().to_owned();
        }
        (self.holds, self.evidence) = (false, Evidence::Refuted);
    }

    pub(super) fn remark(&mut self, sentences: &str) {
        if !self.note.is_empty() {
            self.note.push(' ');
        }
        self.note.push_str(sentences);
    }

    /// Keeps `certificate` under a stem made of its policy and `detail`.
    pub(super) fn keep(&mut self, detail: &str, certificate: Certificate) {
        let safe = |letter: char| match letter {
            '/' => "over".to_owned(),
            'a'..='z' | '0'..='9' | '_' => letter.to_string(),
            _ => "-".to_owned(),
        };
        let stem = format!("{}-{detail}", certificate.policy).chars().map(safe).collect();
        self.certificates.push((stem, certificate));
    }
}
