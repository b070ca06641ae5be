//! Rechecks files and folders, trusting nothing in them and passing over nothing that is ours.

mod curve;
mod evidence;
mod json_kind;
mod listings;
mod proof;
mod subject;
mod verdict;
mod verification;
mod walk;

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use pollhunt_family::{CheckedFamily, Family};
use pollhunt_sim::{Certificate, Checked, Effort, Optimality, Policy, PolicySpec, Unchecked};
use rayon::prelude::*;

pub use self::evidence::Evidence;
pub use self::json_kind::{JsonKind, check_json_text};
use self::listings::{Listed, listed_in};
use self::subject::Subject;
pub use self::verdict::{FileVerdict, Verdict};
pub use self::verification::Verification;
pub use self::walk::Contents;
use crate::{Error, Runner, files};

impl Runner<'_> {
    /// Rechecks a certificate, family, curve, proof or strategy, or all of them under a folder, as `pollhunt verify`
    /// does. Each claim that an offline schedule is optimal gets at most `time`.
    ///
    /// A `summary.csv`, `gap.csv` or `tuned.json` has a verdict only if it is malformed, names a
    /// missing file or one about something else, or states more than that file proves.
    pub fn verify(
        &self,
        path: impl AsRef<Path>,
        time: Duration,
    ) -> Result<Vec<FileVerdict>, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        if !path.is_dir() {
            return Ok(vec![match files::read_text(path, self.observer) {
                Ok(text) => self.verify_text(&name, &text, time),
                Err(error) => FileVerdict::new(&name, Verdict::Unreadable, error),
            }]);
        }
        let verdicts = self.verify_folder(path, time)?;
        if verdicts.is_empty() {
            return Err(Error::Invalid(format!("{name} holds no certificate or strategy")));
        }
        Ok(verdicts)
    }

    /// As [`Self::verify`], for the `text` of one file that messages call `name`.
    pub fn verify_text(&self, name: &str, text: &str, time: Duration) -> FileVerdict {
        self.judge(name, Evidence::expected(text).with_context(|| name.to_owned()), time)
    }

    fn verify_folder(&self, folder: &Path, time: Duration) -> Result<Vec<FileVerdict>> {
        let Contents { json, others, .. } = Contents::of(folder)?;
        // Listings are read first. A live run writes them last, so their evidence is no older.
        let listings: Vec<_> =
            others.iter().chain(&json).map(|path| (path, listed_in(path))).collect();
        let judge = |path: &Path, evidence| self.judge(&path.display().to_string(), evidence, time);
        let judged: Vec<(&PathBuf, FileVerdict)> = json
            .par_iter()
            .filter_map(|path| {
                Some((path, judge(path, Evidence::found(folder, path, self.observer).transpose()?)))
            })
            .collect();
        let by_path: HashMap<PathBuf, &FileVerdict> = judged
            .iter()
            .filter_map(|(path, verdict)| Some((fs::canonicalize(path).ok()?, verdict)))
            .collect();
        let fault = |listed @ Listed { place, evidence, .. }: &Listed| {
            let shown = evidence.display();
            let known = fs::canonicalize(evidence)
                .ok()
                .and_then(|path| by_path.get(&path).copied().cloned());
            // It may have been written since the folder was listed.
            let late = || {
                Evidence::found(folder, evidence, self.observer)
                    .ok()?
                    .map(|found| judge(evidence, Ok(found)))
            };
            match known.or_else(late) {
                None => {
                    Some(format!("{place}{shown} is missing, or is no certificate or strategy"))
                }
                Some(verdict) if verdict.result <= Verdict::NotChecked => listed
                    .fault(&verdict)
                    .map(|(stated, has)| format!("{place}{stated} is stated, but {shown} {has}")),
                Some(late) if !json.contains(evidence) => {
                    Some(format!("{place}{shown} does not hold: {}", late.reason))
                }
                Some(_) => None,
            }
        };
        let mut faulty = Vec::new();
        for (path, listed) in listings {
            let name = path.display().to_string();
            match listed {
                Err(error) => faulty.push(FileVerdict::new(&name, Verdict::Unreadable, error)),
                Ok(listed) => faulty.extend(
                    listed
                        .iter()
                        .find_map(fault)
                        .map(|why| FileVerdict::new(&name, Verdict::Invalid, why)),
                ),
            }
        }
        Ok(judged.into_iter().map(|(_, verdict)| verdict).chain(faulty).collect())
    }

    fn judge(&self, name: &str, evidence: Result<Evidence>, time: Duration) -> FileVerdict {
        let supplied = |evidence: Evidence| evidence.supplied(&self.code).context(name.to_owned());
        let subject = evidence.as_ref().ok().and_then(Subject::of);
        let verdict = match evidence.and_then(supplied) {
            Err(error) => FileVerdict::new(name, Verdict::Unreadable, error),
            Ok(Evidence::Unknown(why)) => FileVerdict::new(name, Verdict::NotChecked, why),
            Ok(Evidence::Certificate(certificate)) => {
                self.judge_certificate(name, *certificate, time)
            }
            Ok(Evidence::Family(family)) => self.judge_family(name, *family),
            Ok(Evidence::Curve(file)) => self.judge_curve(name, &file),
            Ok(Evidence::Proof(proof)) => self.judge_proof(name, &proof),
            Ok(Evidence::Strategy(strategy)) => match strategy.verify() {
                Err(why) => FileVerdict::new(name, Verdict::Invalid, why),
                Ok(()) => {
                    let reason = "the strategy forces this on every deterministic policy";
                    FileVerdict {
                        ratio: Some(strategy.lower_bound),
                        ..FileVerdict::new(name, Verdict::Valid, reason)
                    }
                }
            },
        };
        FileVerdict { subject, ..verdict }
    }

    fn warn_of(&self, name: &str, policies: [Option<&PolicySpec>; 2]) {
        for warning in policies.into_iter().flatten().filter_map(PolicySpec::misleading_name) {
            self.observer.warning(&format!("{name}: {warning}"));
        }
    }

    fn judge_family(&self, name: &str, family: Family) -> FileVerdict {
        self.warn_of(name, [Some(&family.policy), family.baseline.rival()]);
        if let Err(why) = family.check_is_supplied() {
            return FileVerdict::of_own_code(name, &why);
        }
        let checked = match CheckedFamily::new(family) {
            Ok(checked) => checked,
            Err(why @ pollhunt_sim::Error::Limit(_)) => {
                return FileVerdict::new(name, Verdict::Unreadable, format!("{name}: {why}"));
            }
            Err(why) => return FileVerdict::new(name, Verdict::Invalid, why),
        };
        let (policy, rival) = (&checked.family().policy, checked.family().baseline.rival());
        FileVerdict {
            ratio: checked.best_member().map(|(_, ratio)| ratio.clone()),
            limit: checked.limit(),
            remark: verdict::remark(&checked.family().class, [policy].into_iter().chain(rival)),
            status: Some(checked.status()),
            rival: rival.map(PolicySpec::label),
            formula: policy.formulas().map(|_| policy.label()),
            ..FileVerdict::new(name, Verdict::Valid, in_a_sentence(&checked))
        }
    }

    fn judge_certificate(
        &self,
        name: &str,
        certificate: Certificate,
        time: Duration,
    ) -> FileVerdict {
        self.warn_of(name, [certificate.policy_spec().ok().as_ref(), certificate.baseline.rival()]);
        let checked = match Checked::by_name(certificate, &Effort::default().time(time)) {
            Ok(checked) => checked,
            Err(Unchecked::False(why)) => return FileVerdict::new(name, Verdict::Invalid, why),
            Err(Unchecked::OwnCode(why)) => return FileVerdict::of_own_code(name, &why),
            Err(why) => {
                return FileVerdict::new(name, Verdict::Unreadable, format!("{name}: {why}"));
            }
        };
        let certificate = checked.certificate();
        let reason = match checked.optimality() {
            _ if certificate.baseline.rival().is_some() => {
                "the ratio is exact, and both policies were rerun"
            }
            Optimality::Proved => "the ratio is exact, and the offline cost optimal",
            Optimality::NotClaimed => "the ratio is exact against the offline schedule given",
            Optimality::Unconfirmed => {
                "the ratio is exact against the offline schedule given, which is the best found: \
                 its claim to be optimal could not be rechecked in the time given (--time)"
            }
        };
        FileVerdict {
            ratio: Some(certificate.ratio.clone()),
            formula: certificate.definition.as_ref().map(|_| certificate.policy_label()),
            rival: certificate.baseline.rival().map(PolicySpec::label),
            remark: verdict::remark(
                &certificate.class,
                [certificate.policy.clone()]
                    .into_iter()
                    .chain(certificate.baseline.rival().map(Policy::name)),
            ),
            optimality: Some(checked.optimality()),
            ..FileVerdict::new(name, Verdict::Valid, reason)
        }
    }
}

fn in_a_sentence(checked: &CheckedFamily) -> String {
    let status = checked.status();
    match checked.limit().zip(status.range()) {
        Some((limit, range)) if status.limit_is_exact || limit.finite().is_none() => {
            format!("a family with the limit {limit}, proved for {range}")
        }
        Some((limit, range)) => {
            format!("a family with a limit of at least {limit}, proved for {range}")
        }
        None => format!(
            "a family that holds for the members that were checked, and is not proved: {}",
            status.why_not_proved.unwrap_or_default()
        ),
    }
}
