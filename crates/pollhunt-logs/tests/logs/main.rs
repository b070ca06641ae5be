//! Job logs as people save them.

mod common;
mod decoding;
mod export;
mod ordinary_logs;
mod tables;
mod weights;
mod workloads;
