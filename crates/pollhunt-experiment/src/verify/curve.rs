//! The verdict on a curve.

use std::path::Path;

use anyhow::Context;
use pollhunt_family::internal::CurveFile;
use pollhunt_sim::{Policy, PolicySpec};

use super::{FileVerdict, Verdict};
use crate::Runner;
use crate::store::curves::families_of;

impl Runner<'_> {
    /// Its families lie beside the file at `name`.
    pub(super) fn judge_curve(&self, name: &str, file: &CurveFile) -> FileVerdict {
        let families = match families_of(file, Path::new(name)).context(name.to_owned()) {
            Ok(families) => families,
            Err(error) => return FileVerdict::new(name, Verdict::Unreadable, error),
        };
        let (policy, rival) = (&families[0].policy, families[0].baseline.rival());
        self.warn_of(name, [Some(policy), rival]);
        let curve = match file.recheck(&families) {
            Ok(curve) => curve,
            Err(why) => return FileVerdict::new(name, Verdict::Invalid, why),
        };
        let mut ranges: Vec<_> = curve.pieces().iter().map(|piece| piece.range.clone()).collect();
        ranges.dedup_by(|next, last| {
            let is_joined = last.to.finite() == Some(&next.from);
            last.to = if is_joined { &next.to } else { &last.to }.clone();
            is_joined
        });
        let ranges: Vec<String> = ranges.iter().map(ToString::to_string).collect();
        let (count, plural) = (families.len(), if families.len() == 1 { "" } else { "s" });
        let reason =
            format!("a curve in {count} piece{plural}, proved for {}", ranges.join(" and "));
        FileVerdict {
            remark: super::verdict::remark(&families[0].class, families[0].policies()),
            rival: rival.map(PolicySpec::label),
            formula: policy.formulas().map(|_| policy.label()),
            ..FileVerdict::new(name, Verdict::Valid, reason)
        }
    }
}
