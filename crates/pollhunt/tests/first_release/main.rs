//! Programs written against the first release keep working. These tests pass on that release too,
//! so a change that needs one of them edited is a break.

#[path = "../common/mod.rs"]
mod common;

mod command_line;
mod stable_crates;
mod supporting_crates;
