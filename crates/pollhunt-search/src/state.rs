//! What a search carries from one turn to the next.

use crate::archive::Archive;
use crate::best_found::BestFound;
use crate::candidate::Scored;
use crate::hunt::Hunt;
use crate::island::Island;

/// Everything that a search needs to go on. It does not grow with the length of the run.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct State {
    pub round: u64,
    /// The island whose turn is next.
    pub next_island: usize,
    /// Evaluations in whole turns.
    pub evaluations: u64,
    /// The work of whole rounds, and that of this round's turns so far.
    pub work: u64,
    pub round_work: u64,
    /// `work` when records were last examined in fractions.
    pub examined_at: u64,
    pub islands: Vec<Island>,
    pub archive: Archive,
    /// The best score when the round began.
    pub to_beat: f64,
    /// This round's migrants, which join the archive when it ends, and the records that have yet
    /// to be examined.
    pub migrants: Vec<Scored>,
    pub records: Vec<Scored>,
    pub best_found: Option<BestFound>,
    pub hunt: Hunt,
    /// Evaluations made, and the ratio then.
    pub progress: Vec<(u64, f64)>,
    /// A turn that the budget cut short. A larger budget takes it again in full.
    pub cut_turn: Option<(u64, Option<Scored>)>,
}
