//! A family that reads `theta`, `gamma` or `omega`, in another class or with numbers in their place.

use pollhunt_sim::{Error, Scope};

use crate::algebra::{Parameter, Unknown};
use crate::family::{Claims, Domain, Family};
use crate::formula::Formula;
use crate::prove::{Prover, WORK};

impl Family {
    /// The formulas of its jobs and of its offline order.
    pub(crate) fn formulas_mut(&mut self) -> impl Iterator<Item = &mut Formula> {
        let Self { construction: all, order, .. } = self;
        let of_groups = all.groups.iter_mut().flat_map(|group| {
            let entries = group.entries.iter_mut();
            let of_entries = entries.flat_map(|own| {
                [&mut own.release, &mut own.processing]
                    .into_iter()
                    .chain(&mut own.weight)
                    .chain(&mut own.count)
            });
            of_entries.chain(&mut group.repeat)
        });
        let of_order = order.rounds.iter_mut().flat_map(|round| {
            round.steps.iter_mut().flat_map(|step| &mut step.count).chain(&mut round.repeat)
        });
        let declared = all.p_min.iter_mut().chain(&mut all.p_max);
        declared.chain(all.setup.times_mut()).chain(of_groups).chain(of_order)
    }

    /// Whether a formula of its jobs or of its offline order uses this bound.
    pub fn reads(&self, parameter: Parameter) -> bool {
        self.clone().formulas_mut().any(|formula| formula.reads(parameter))
    }

    /// What stands for `parameter` in a proof over a range.
    pub(crate) fn unknown(&self, parameter: Parameter) -> Unknown {
        Unknown {
            parameter,
            is_root: self.clone().formulas_mut().any(|own| own.reads_root(parameter)),
        }
    }

    /// The same formulas in another class, with nothing stated of their costs. It speaks of the n
    /// for which the counts are whole there. It fails if a formula reads a bound that is now lifted.
    pub fn in_class(&self, class: impl Into<Scope>) -> Result<Self, Error> {
        let class = class.into();
        class.validate()?;
        self.check_scope(&class)?;
        self.construction.setup.check_length(class.queues)?;
        // A range that came with a proof says nothing of another class.
        let domain = if self.has_claims() { Domain::ALL } else { self.domain };
        let mut family =
            Self { class: class.clone(), domain, claims: Claims::default(), ..self.clone() };
        for formula in family.formulas_mut() {
            *formula = Formula::within(&formula.to_string(), true, Some(&class))?;
        }
        let valid = Prover::new(&family, WORK / 10).ok().and_then(|prover| prover.known.domain());
        family.domain =
            valid.map_or(domain, |valid| Domain { from: valid.from.max(domain.from), ..valid });
        Ok(family)
    }

    /// The same members, with numbers in place of the bounds but for any that stays `open`.
    #[doc(hidden)]
    pub fn written_out(&self, open: Option<Parameter>) -> Result<Self, Error> {
        let mut family = self.clone();
        for formula in family.formulas_mut() {
            *formula = formula.written_out(&self.class, open)?;
        }
        Ok(family)
    }
}
