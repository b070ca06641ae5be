//! The runs that ask something other than a policy's worst case.

mod game;
mod gap;
mod paper;
mod tune;

pub use game::{Game, GameResult};
pub use gap::{GAP_HEADINGS, Gap, GapRow, GapTable, PolicyRatio, Support, gap_cells};
pub use paper::{CheckedClaim, Reproduction};
pub use tune::{Trial, Tuned, Vary};
