//! The report of a search, as one HTML page.

mod exact;
mod finding;
mod matrix;
mod section;
mod trends;
mod view;

use minijinja::Environment;
use pollhunt_proof::CheckedProof;

pub use self::finding::{Finding, KnownBound};
use crate::draw::svg::escape;

/// The results of an experiment. Start from [`Page::new`] and fill in its fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Page {
    title: String,
    version: String,
    proofs: Vec<exact::ProofView>,
    /// The cells that have a result, in the order to show them.
    pub findings: Vec<Finding>,
    /// What the run is doing, in a sentence, unless it is over and complete.
    pub run_state: Option<String>,
    /// The cells that have no result yet, in words.
    pub waiting: Vec<String>,
    /// The paths of the certificates that failed their recheck.
    pub rejected: Vec<String>,
    /// The paths of those whose policy could not be rerun.
    pub not_checked: Vec<String>,
}

impl Page {
    /// An empty page with a heading, and the version of pollhunt that ran the experiment.
    pub fn new(title: &str, version: &str) -> Self {
        Self { title: title.to_owned(), version: version.to_owned(), ..Self::default() }
    }

    /// Lists the rows of the proof at `path`, which is relative to the page.
    #[doc(hidden)]
    pub fn add_proof(&mut self, checked: &CheckedProof, path: String) {
        self.proofs.extend(exact::ProofView::new(checked, path));
    }

    /// The page as HTML that needs no script and no other file.
    pub fn html(&self) -> String {
        let mut environment = Environment::new();
        environment.set_trim_blocks(true);
        environment.set_lstrip_blocks(true);
        environment.set_keep_trailing_newline(true);
        // The default escaping also rewrites `/`, which would hide fractions and paths from grep.
        environment.set_formatter(|out, _, value| {
            let text = value.to_string();
            Ok(out.write_str(&if value.is_safe() { text } else { escape(&text) })?)
        });
        let page = view::View::new(self, include_str!("../../templates/report.css"));
        environment
            .render_str(include_str!("../../templates/report.html"), page)
            .expect("the embedded template renders any page")
    }
}
