//! Certificates that have passed their recheck. Tables, figures and reports take only these.

use super::{Certificate, Optimality, Rejection};
use crate::engine::Policy;
use crate::error::Error;
use crate::policy::{CATALOGUE, PolicySpec, label};
use crate::solver::Effort;

/// A certificate whose class, schedules, costs and ratio have been recomputed, and hold.
///
/// ```
/// use pollhunt_sim::{Benchmark, Bound, Certificate, Checked, Class, Effort, Instance, PolicySpec};
///
/// let instance = Instance::from_json(
///     r#"{"queues": 1, "setup": 1, "jobs": [{"queue": 1, "release": 0, "processing": 1}]}"#,
/// )?;
/// let class = Class { queues: 1, gamma: Bound::Infinite, theta: Bound::Infinite };
/// let (policy, effort) = ("om".parse::<PolicySpec>()?, Effort::default());
/// let mut certificate = Certificate::new(&policy, Benchmark::Opt, class, instance, &effort)?;
/// assert!(Checked::new(certificate.clone(), &policy, &effort).is_ok());
/// certificate.ratio = 100.into();
/// assert!(Checked::by_name(certificate, &effort).is_err());
/// # Ok::<(), pollhunt_sim::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Checked {
    certificate: Certificate,
    optimality: Optimality,
}

/// Why a certificate did not become [`Checked`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unchecked {
    /// Something that it claims is false.
    #[error(transparent)]
    False(Rejection),
    /// It is consistent, but its policy or rival is neither built in nor a formula, so only the
    /// program that made it can rerun that.
    #[error(transparent)]
    OwnCode(Error),
    /// It names or defines its policy wrongly.
    #[error(transparent)]
    Malformed(Error),
}

impl Checked {
    /// Reruns `policy` on the certificate. `effort` limits only the recheck of `offline.optimal`.
    pub fn new(
        certificate: impl Into<Certificate>,
        policy: &impl Policy,
        effort: &Effort,
    ) -> Result<Self, Rejection> {
        let certificate = certificate.into();
        let optimality = certificate.verify(policy, effort)?;
        Ok(Self { certificate, optimality })
    }

    /// Rechecks a certificate that was just made with `policy`, but not its claim to be optimal.
    #[doc(hidden)]
    pub fn fresh(certificate: Certificate, policy: &impl Policy) -> Result<Self, Error> {
        Self::new(certificate, policy, &Effort::default().work(0)).map_err(|rejection| {
            Error::Policy(format!("the policy acts differently when it is rerun: {rejection}"))
        })
    }

    /// As [`Self::new`], with the built-in or formula policy that the certificate names.
    pub fn by_name(certificate: Certificate, effort: &Effort) -> Result<Self, Unchecked> {
        let unsupplied = |policy: &PolicySpec| policy.check_is_supplied().err();
        let (policy, error) = match certificate.policy_spec() {
            Ok(policy) => match unsupplied(&policy)
                .or(certificate.baseline.rival().and_then(unsupplied))
            {
                None => return Self::new(certificate, &policy, effort).map_err(Unchecked::False),
                Some(error) => (Some(policy), error),
            },
            Err(error) if certificate.names_own_code() => (None, error),
            Err(error) => return Err(Unchecked::Malformed(error)),
        };
        Err(match (certificate.verify_without_code(policy.as_ref()), policy) {
            (Ok(()), _) => Unchecked::OwnCode(error),
            (Err(why), Some(_)) => Unchecked::False(why),
            (Err(why), None) => Unchecked::Malformed(Error::Invalid(format!(
                "{error}. Whatever the policy is, the file contradicts itself: {why}"
            ))),
        })
    }

    /// The certificate. For whether its offline cost is the least, ask [`Self::optimality`].
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// What the recheck showed of the offline cost.
    pub fn optimality(&self) -> Optimality {
        self.optimality
    }
}

impl std::ops::Deref for Checked {
    type Target = Certificate;

    fn deref(&self) -> &Certificate {
        &self.certificate
    }
}

impl From<Checked> for Certificate {
    fn from(checked: Checked) -> Self {
        checked.certificate
    }
}

impl Certificate {
    fn names_own_code(&self) -> bool {
        let family = PolicySpec::family_in(&self.policy);
        self.definition.is_none() && CATALOGUE.iter().all(|entry| entry.name != family)
    }

    /// The policy's name as it is safe to show: see [`PolicySpec::label`].
    pub fn policy_label(&self) -> String {
        label(&self.policy, self.definition.as_ref())
    }
}
