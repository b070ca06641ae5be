//! Reads job logs in CSV and the Standard Workload Format as polling instances.
//!
//! This crate serves the `pollhunt` binary and is no stable interface. It touches no file or
//! terminal, so its messages leave out the file's name.
//!
//! ```
//! use pollhunt_logs::{Options, decode, read_csv};
//!
//! let (text, _) = decode(b"Queue;Arrival;Duration\r\nweb;0;1,5\r\nbatch;2;4\r\n".to_vec())?;
//! let log = read_csv(&text, &Options { setup: vec![3.into()], ..Options::default() })?;
//! assert_eq!(log.queue_names, ["batch", "web"]);
//! assert_eq!(log.instance.jobs[0].processing.to_string(), "3/2");
//! # Ok::<(), pollhunt_logs::Error>(())
//! ```

mod clock;
mod decode;
mod error;
mod format;
mod log;
mod number;
mod options;
mod queues;
mod swf;
mod table;
mod unit;

pub use decode::{check_readable, decode};
pub use error::Error;
pub use format::{Format, detect};
pub use log::Log;
pub use options::{Decimal, Options};
pub use swf::read_swf;
pub use table::{csv_text, read_csv, write_csv};
pub use unit::Unit;

/// What the `pollhunt` command needs beyond the above.
#[doc(hidden)]
pub mod internal {
    pub use crate::decode::with_plain_spaces;
}
