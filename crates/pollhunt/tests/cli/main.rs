//! The command as users run it. One binary builds once, and keeps every core busy to the end.

mod certify;
mod cluster;
mod commands;
#[path = "../common/mod.rs"]
mod common;
mod conveniences;
mod curves;
mod docs;
mod families;
mod first_release;
mod folders;
mod formats;
mod input;
mod job_logs;
mod library;
mod long_runs;
mod prove;
mod reruns;
mod rivals;
mod search;
mod studies;
mod unchecked;
mod verify;
mod visits;
mod weights;
