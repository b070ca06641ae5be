//! Figures, tables and reports of polling schedules, as pure functions that return text.
//!
//! A ratio is shown only from a [`Checked`](pollhunt_sim::Checked) certificate, through an [`Exhibit`]
//! or a [`Page`].
//!
//! ```
//! use pollhunt_report::Exhibit;
//! use pollhunt_sim::Instance;
//!
//! let instance = Instance::from_json(
//!     r#"{"queues": 2, "setup": 1, "jobs": [{"queue": 2, "release": 3, "processing": 1}]}"#,
//! )?;
//! let figure = Exhibit::of_instance(&instance, "R&D", &[]).svg();
//! assert!(figure.contains("R&amp;D"));
//! # Ok::<(), pollhunt_sim::Error>(())
//! ```

mod curve;
mod decision;
mod draw;
mod exhibit;
mod family;
mod figure;
mod notation;
mod number;
mod page;
mod plot;
mod proposition;
mod scope;
mod shell;
mod symbols;
mod table;
mod timeline;
mod typeset;

#[doc(hidden)]
pub use curve::letter;
pub use decision::release_notes;
pub use exhibit::Exhibit;
pub use family::FamilyExhibit;
pub use page::{Finding, KnownBound, Page};
pub use plot::{Plot, Series, Style};
pub use proposition::theorem;
#[doc(hidden)]
pub use scope::class_text;
pub use shell::shell_quote;
