//! Figures, tables and reports of polling schedules, as pure functions that return text.
//!
//! This crate serves the `pollhunt` binary and is no stable interface.
//!
//! ```
//! use pollhunt_report::{Subject, svg};
//! use pollhunt_sim::Instance;
//!
//! let instance = Instance::from_json(
//!     r#"{"queues": 2, "setup": 1, "jobs": [{"queue": 2, "release": 3, "processing": 1}]}"#,
//! )?;
//! let figure = svg(&Subject::Instance { instance: &instance, title: "R&D", queue_names: &[] });
//! assert!(figure.contains("R&amp;D"));
//! # Ok::<(), pollhunt_sim::Error>(())
//! ```

mod decision;
mod draw;
mod figure;
mod number;
mod page;
mod plot;
mod shell;
mod subject;
mod table;
mod timeline;

pub use decision::release_notes;
pub use figure::{svg, tikz};
pub use page::{Detail, KnownBound, Report, ReportCell, html, html_with_advice};
pub use plot::{Plot, Series, Style};
pub use shell::shell_quote;
pub use subject::Subject;
pub use table::latex;
