//! What a file of built-in policies provides.

use super::keys::Keys;
use crate::engine::Server;
use crate::error::Error;
use crate::model::Setting;
use crate::number::Time;

/// What users are told of a built-in policy.
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    /// The name.
    pub name: &'static str,
    /// What it does, in a line.
    pub summary: &'static str,
    /// Each key with its values, the default first.
    pub keys: &'static [(&'static str, &'static str)],
}

/// One named policy of the group `F`.
pub(super) struct Member<F> {
    pub entry: Entry,
    /// Makes it from its keys, all of which are among those of `entry`.
    pub build: fn(&Keys) -> Result<F, Error>,
}

/// Policies that share a server. A value is one of them with its keys read.
///
/// The defaults are safe for any policy whose schedule scales with its instance. Overriding
/// `reads_bounds` and `tick_parts` makes it faster.
pub(super) trait Group: Sized + 'static {
    const MEMBERS: &[Member<Self>];

    type Server<'a, T: Time>: Server<T>;

    fn server<T: Time>(&self) -> Self::Server<'_, T>;

    /// Whether it may act differently when told other values of `p_min` and `p_max`.
    fn reads_bounds(&self) -> bool {
        true
    }

    /// Into how many parts to divide each tick so that it never rounds. With `None`, exact
    /// simulations run on fractions.
    fn tick_parts(&self, _setting: &Setting<i64>) -> Option<i64> {
        None
    }

    /// Whether scaling every time of an instance scales the schedule alike.
    fn is_scale_free(&self) -> bool {
        true
    }

    /// Whether renumbering the queues of an instance never changes its cost.
    fn is_symmetric(&self) -> bool {
        false
    }

    /// Whether it works in phases that grow from the setup time, any number of which may pass
    /// before a job is served.
    fn has_phases(&self) -> bool {
        false
    }

    /// Whether it is defined only where all queues have one setup time.
    fn needs_equal_setups(&self) -> bool {
        self.has_phases()
    }

    /// Checks that its keys suit this many queues.
    fn check_queues(&self, _queues: usize) -> Result<(), Error> {
        Ok(())
    }
}

/// Fails unless `setups_are_equal`, for a policy that needs that.
#[inline]
pub(super) fn insist_on_equal_setups(setups_are_equal: bool) -> Result<(), Error> {
    match setups_are_equal {
        true => Ok(()),
        false => Err(Error::Invalid(
            "`shifted-spt`, `doubling` and `penalised` are defined only for one setup time, \
             and here the queues' setups may differ"
                .into(),
        )),
    }
}
