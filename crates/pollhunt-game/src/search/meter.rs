//! When a search must give up.

use pollhunt_sim::Halt;

/// The search ran out of work, memory or time, or was stopped.
#[derive(Debug)]
pub(super) struct Spent;

#[derive(Clone, Copy)]
pub(super) struct PositionMeter<'a> {
    /// The positions that may still be costed.
    pub positions: u64,
    pub halt: Halt<'a>,
}

impl PositionMeter<'_> {
    pub fn is_interrupted(&self) -> bool {
        (self.halt)()
    }

    /// Pays for one position.
    pub fn spend(&mut self) -> Result<(), Spent> {
        self.positions = self.positions.checked_sub(1).ok_or(Spent)?;
        if self.positions.is_multiple_of(1024) && self.is_interrupted() {
            self.positions = 0;
        }
        Ok(())
    }
}
