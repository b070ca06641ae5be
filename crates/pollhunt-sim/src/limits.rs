//! The largest input that is accepted. Anything past these is refused.

/// Entries in an instance's `jobs`.
pub const BATCHES: usize = 2_000_000;
/// Queues in an instance.
pub const QUEUES: usize = 10_000;
/// Jobs in one batch.
pub const COUNT: u64 = 1_000_000_000_000;
/// Runs in a schedule.
pub const RUNS: usize = 10_000_000;
/// Digits, and the size of the exponent, of a number in the input.
pub const DIGITS: usize = 1_000;
/// Digits of the common denominator of an instance's times, and of its weights.
pub const DENOMINATOR_DIGITS: usize = 10_000;
/// Digits of a computed number, such as a certificate's cost.
pub const RESULT_DIGITS: usize = 60_000;
/// Entries in a routing table.
pub const TABLE: usize = 100_000;
/// Steps that `doubling` may take to choose the jobs of one phase.
pub const PHASE_WORK: u64 = 200_000_000;
/// Steps that `penalised` may take to find the plan of one phase. One on long numbers counts for more.
pub const PLAN_WORK: u64 = 60_000_000;
/// Digits, roughly, of the power of its base at which a phase of `doubling` or `penalised` begins.
pub const PHASE_DIGITS: usize = 10_000;
/// Characters in a formula.
pub const FORMULA_LENGTH: usize = 1_000;
/// Brackets, calls and signs inside one another in a formula.
pub const FORMULA_NESTING: usize = 32;
/// The degree of a formula's numerator or denominator, once it is written as one fraction.
pub const FORMULA_DEGREE: usize = 16;
/// Digits, roughly, of all the numbers and parameters in a formula together.
pub const FORMULA_DIGITS: usize = 5_000;
/// Evaluations, in one simulation, of a priority that reads `waiting`.
pub const FORMULA_EVALUATIONS: u64 = 50_000_000;
/// Digits, roughly, of the value of a power in a formula.
pub const POWER_DIGITS: usize = 4_000;
/// Evaluations, in one simulation, of the formulas of a visit policy.
pub const VISIT_EVALUATIONS: u64 = 200_000_000;
/// Decisions in a row, of a policy in Python, during which no job is served or released.
pub const IDLE_DECISIONS: u64 = 1_000_000;
