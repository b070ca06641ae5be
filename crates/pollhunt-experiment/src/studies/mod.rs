//! The runs that ask something other than the worst case that a search can find.

mod game;
mod gap;
mod paper;
mod prove;
mod tune;

pub use game::{Game, GameResult};
pub use gap::{GAP_HEADINGS, Gap, GapRow, GapTable, PolicyRatio, Support, gap_cells};
pub use paper::{CheckedClaim, Reproduction};
pub use prove::{Prove, Proved, ProvedRow};
pub use tune::{Trial, Tuned, Vary};
