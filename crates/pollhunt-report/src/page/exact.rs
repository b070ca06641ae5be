//! What the report says of a proof for a few jobs.

use pollhunt_proof::{CheckedProof, Problem};
use pollhunt_sim::Bound;
use serde::Serialize;

use super::view::relative_link;
use crate::number::{counted, rounded_down};
use crate::scope::heading;

#[derive(Debug, Clone, Serialize)]
pub(super) struct ProofView {
    policy: String,
    class: String,
    against: String,
    remark: String,
    /// The jobs, the exact ratio, its decimals, and whether it is attained.
    rows: Vec<(usize, String, String, bool)>,
    link: String,
    path: String,
}

impl ProofView {
    /// `None` for a proof with no rows.
    pub fn new(checked: &CheckedProof, path: String) -> Option<Self> {
        let Problem { policy, class, benchmark, .. } = &checked.proof().problem;
        let rows = checked.proof().rows.iter().map(|row| {
            let decimals = row.ratio.finite().map(rounded_down).unwrap_or_default();
            (row.jobs, shown(&row.ratio, usize::MAX), decimals, row.attained)
        });
        Some(Self {
            policy: policy.label(),
            class: heading(class, ""),
            against: benchmark.to_string(),
            remark: remark(checked)?,
            rows: rows.collect(),
            link: relative_link(&path),
            path,
        })
    }
}

/// Such as `exact for up to 4 jobs: 58/31`.
pub(super) fn remark(checked: &CheckedProof) -> Option<String> {
    let jobs = counted(checked.proof().rows.last()?.jobs, "job", "jobs");
    Some(format!("exact for up to {jobs}: {}", shown(&checked.proof().highest_ratio(), 16)))
}

fn shown(ratio: &Bound, most_characters: usize) -> String {
    match ratio.finite().map(|ratio| (ratio, ratio.to_string())) {
        None => "unbounded".into(),
        Some((_, exact)) if exact.len() <= most_characters => exact,
        Some((ratio, _)) => format!("{}…", rounded_down(ratio)),
    }
}
