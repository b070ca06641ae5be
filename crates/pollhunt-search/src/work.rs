//! What an evaluation costs, in a measure that is the same on every machine.
//!
//! The unit is one decision of a built-in policy, some 25 ns. The search shares out its time in
//! this unit, so that a policy that is slow on large instances is mostly tried on small ones.

/// Looking at this many batches takes as long as one decision.
pub(crate) const LOOKUPS_PER_DECISION: u64 = 8;
/// What an evaluation costs besides its simulation.
pub(crate) const OVERHEAD: u64 = 10;
/// The cost of a usual evaluation of six batches.
pub(crate) const USUAL: u64 = 20;
const FIRST_TIER: u64 = 32;

/// A class of simulations by their cost. Each tier allows four times the work of the one before.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Tier(pub u8);

impl Tier {
    pub const TOP: Self = Self(12);

    /// The lowest that allows `work`.
    pub fn of(work: u64) -> Self {
        Self((work.saturating_sub(1) / FIRST_TIER * 4).max(1).ilog2() as u8 / 2)
    }

    pub fn most_work(self) -> u64 {
        FIRST_TIER << (2 * self.0.min(Self::TOP.0))
    }
}

#[cfg(test)]
mod tests {
    use super::Tier;

    #[test]
    fn each_tier_ends_at_its_most_work() {
        for tier in (0..8).map(Tier) {
            assert_eq!(Tier::of(tier.most_work()), tier);
            assert_eq!(Tier::of(tier.most_work() + 1), Tier(tier.0 + 1));
        }
        assert_eq!(Tier::of(0), Tier(0));
    }
}
