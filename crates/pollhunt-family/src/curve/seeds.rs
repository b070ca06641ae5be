//! The families that a result at one value suggests for the others.

use pollhunt_sim::{Certificate, Policy, Rational};

use crate::algebra::Parameter;
use crate::family::{Construction, Entry, Family, Group};
use crate::formula::Formula;
use crate::order::Order;
use crate::pattern::{MOST_PARTS, Pattern};

/// A longer instance is no family that anyone would print.
const MOST_BATCHES: usize = 2 * MOST_PARTS;

/// A result for one class. Nothing that it states is trusted.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Seed {
    /// A family.
    Family(Box<Family>),
    /// A worst case, which counts if it is short.
    Instance(Box<Certificate>),
}

impl Seed {
    /// The value of `parameter` in its class, if that is finite.
    pub(super) fn value(&self, parameter: Parameter) -> Option<&Rational> {
        match self {
            Self::Family(family) => parameter.of(&family.class).finite(),
            Self::Instance(worst) => parameter.of(&worst.class).finite(),
        }
    }

    /// Each is in the seed's class, and reads at most `parameter`.
    pub(super) fn families(&self, parameter: Parameter) -> Vec<Family> {
        let families = match self {
            Self::Family(family) => vec![(**family).clone()],
            Self::Instance(worst) => of_instance(worst),
        };
        let written = families.iter().filter_map(|family| family.written_out(Some(parameter)).ok());
        written.map(|family| family.following(parameter)).collect()
    }
}

/// A short instance as it stands, and with its times as recipes, which follow the bounds.
fn of_instance(worst: &Certificate) -> Vec<Family> {
    let Certificate { instance, baseline, class, offline, .. } = worst;
    let is_short = instance.jobs.len() <= MOST_BATCHES && instance.validate().is_ok();
    let Some(policy) = worst.policy_spec().ok().filter(|_| is_short) else { return Vec::new() };
    let (readings, unit) = Pattern::readings((instance, &[]), (&policy, baseline.rival()));
    let is_scale_free = baseline.rival().into_iter().chain([&policy]).all(Policy::is_scale_free);
    let unit = if is_scale_free { Rational::ONE } else { unit };
    let mut constructions: Vec<_> =
        readings.iter().filter_map(|own| own.construction(&unit, Some(class))).collect();
    constructions.dedup();
    let family =
        |construction| Family::of(policy.clone(), baseline.clone(), class.clone(), construction);
    let ordered = |own| Some(family(own).with_quick_closed_forms().ok()?.family().clone());
    let order = Order::of_runs(&offline.runs, instance.jobs.len());
    let literal =
        as_it_stands(worst).zip(order).map(|(own, order)| Family { order, ..family(own) });
    constructions.into_iter().filter_map(ordered).chain(literal).collect()
}

fn as_it_stands(Certificate { instance, .. }: &Certificate) -> Option<Construction> {
    let formula = |number: &Rational| Formula::new(&number.to_string(), false).ok();
    let group = |batch: &pollhunt_sim::Batch| {
        let (release, processing) = (formula(&batch.release)?, formula(&batch.processing)?);
        let count = formula(&batch.count.into()).filter(|_| batch.count > 1);
        let weight = (batch.weight != Rational::ONE).then(|| formula(&batch.weight)).flatten();
        Some(Group {
            repeat: None,
            entries: vec![Entry { queue: batch.queue, release, processing, weight, count }],
        })
    };
    let sizes = || instance.jobs.iter().map(|batch| &batch.processing);
    Some(Construction {
        setup: instance.setup.try_map(|setup, _| formula(setup).ok_or(())).ok()?,
        p_min: formula(&instance.p_min).filter(|_| sizes().min() != Some(&instance.p_min)),
        p_max: formula(&instance.p_max).filter(|_| sizes().max() != Some(&instance.p_max)),
        groups: instance.jobs.iter().map(group).collect::<Option<_>>()?,
    })
}
