//! The state of a search as checkpoints hold it. These types are a file format: their names and
//! shapes change only with [`Snapshot::FORMAT`]. What each field means is told where it is used.

use pollhunt_sim::internal::deserialize_result;
use pollhunt_sim::{Instance, Rational, Run};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn one() -> i64 {
    1
}

fn is_one(weight: &i64) -> bool {
    *weight == 1
}

fn unit() -> Amount {
    Amount { fixed: pollhunt_family::pattern::UNIT, proportion: 1.0, power: 0 }
}

fn is_unit(weight: &Amount) -> bool {
    *weight == unit()
}

/// The saved state of a search.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Snapshot {
    pub(super) round: u64,
    pub(super) next_island: usize,
    pub(super) evaluations: u64,
    #[serde(default)]
    pub(super) work: u64,
    #[serde(default)]
    pub(super) round_work: u64,
    #[serde(default)]
    pub(super) examined_at: u64,
    pub(super) islands: Vec<Island>,
    pub(super) archive: Vec<Scored>,
    pub(super) to_beat: f64,
    pub(super) migrants: Vec<Scored>,
    pub(super) records: Vec<Scored>,
    pub(super) champion: Option<Champion>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) hunt: Hunt,
    pub(super) progress: Vec<(u64, f64)>,
    pub(super) cut_turn: Option<(u64, Option<Scored>)>,
}

impl Snapshot {
    /// The version that is written. Every earlier one is read too: format 2 lacks `hunt`, weights and `setups`, and format 1
    /// every field that has a default here. Blocks and steps of size are only read.
    pub const FORMAT: u32 = 3;
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Island {
    /// Its crate writes it as `{"s": [four words]}`, and the fixtures hold it to that.
    pub dice: Xoshiro256PlusPlus,
    pub age: u64,
    pub episode: Episode,
    pub walker: Candidate,
    pub best: Scored,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Episode {
    pub length: u64,
    pub done: u64,
    pub hottest: f64,
    pub fewest_batches: usize,
    pub most_batches: usize,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tier: u8,
    #[serde(default, skip_serializing_if = "is_default")]
    pub max_count: Option<u64>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Scored {
    pub score: f64,
    pub candidate: Candidate,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tier: u8,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Candidate {
    pub setup: i64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub setups: Vec<i64>,
    pub p_max: i64,
    pub magnitude: i32,
    pub jobs: Vec<Entry>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub blocks: Vec<Block>,
    pub order: Vec<usize>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Entry {
    pub queue: usize,
    pub release: i64,
    pub processing: i64,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub weight: i64,
    pub count: u64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub size_step: i64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Block {
    pub first: usize,
    pub entries: usize,
    pub repeats: usize,
    pub pace: Pace,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) enum Pace {
    Ticks(i64),
    Busy(u64),
    Decisions(usize),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Champion {
    pub readable: Finalist,
    pub raw: Finalist,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Finalist {
    pub instance: Instance,
    pub offline: Vec<Run>,
    #[serde(deserialize_with = "deserialize_result")]
    pub ratio: Rational,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Lead {
    pub leader: Option<Ranked>,
    pub challenger: Option<Ranked>,
    pub examined: (f64, u64),
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Hunt {
    #[serde(flatten)]
    pub limits: Lead,
    #[serde(default, skip_serializing_if = "is_default")]
    pub longest: Lead,
    pub family: Option<String>,
    pub limit: f64,
    pub is_ahead: bool,
    pub rose: (f64, u64),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Ranked {
    pub score: f64,
    pub pattern: Pattern,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Pattern {
    pub setup: Amount,
    #[serde(default, skip_serializing_if = "is_default")]
    pub setup_shares: Vec<f64>,
    pub parts: Vec<Part>,
    pub streams: Vec<Stream>,
    pub p_min: Option<i64>,
    pub p_max: Option<Amount>,
    pub tick_power: u8,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Part {
    pub queue: usize,
    pub size: Amount,
    #[serde(default = "unit", skip_serializing_if = "is_unit")]
    pub weight: Amount,
    pub count: Amount,
    pub release: Recipe,
    pub stream: Option<usize>,
    pub drift: i64,
    pub rank: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Stream {
    pub repeat: Amount,
    pub period: Recipe,
    pub start: Recipe,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Recipe {
    pub setups: f64,
    pub jobs: [i16; 16],
    pub shares: [f64; 16],
    pub ticks: i64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Amount {
    pub fixed: i64,
    #[serde(rename = "weight")]
    pub proportion: f64,
    pub power: u8,
}
