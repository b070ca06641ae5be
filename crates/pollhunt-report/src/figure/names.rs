//! What the marks are called: by batch and count, or in a family by entry and formula.

use pollhunt_sim::{Instance, Rational};

use super::marks::{Kind, MOST_NAMED, Mark};
use crate::exhibit::{LETTERS, batch_name, letter_or_index};
use crate::number::{counted, short};
use crate::symbols::{BatchSymbols, Symbols};

pub(super) const ELLIPSIS: &str = "⋯";

#[derive(Clone, Copy)]
pub(super) struct Names<'a> {
    pub instance: &'a Instance,
    pub symbols: Option<&'a Symbols>,
}

impl Names<'_> {
    fn symbols_of(&self, batch: usize) -> Option<&BatchSymbols> {
        self.symbols?.batches.get(batch)
    }

    pub fn is_elided(&self, batch: usize) -> bool {
        self.symbols_of(batch).is_some_and(|symbols| symbols.is_elided)
    }

    /// Labels for the mark, the most telling first.
    pub fn captions(&self, mark: &Mark) -> Vec<String> {
        let is_family = self.symbols.is_some();
        let is_named = is_family || self.instance.jobs.len() <= LETTERS;
        match mark.kind {
            Kind::Idle | Kind::ReleaseBin => Vec::new(),
            Kind::Setup => vec!["τ".to_owned()],
            Kind::Elided | Kind::ElidedReleases => vec![ELLIPSIS.to_owned()],
            Kind::Tour if is_family || self.instance.setup.equal().is_none() => {
                vec!["setups".to_owned()]
            }
            Kind::Tour => vec![counted(mark.total.clone(), "setup", "setups")],
            _ if mark.parts.is_empty() => Vec::new(),
            _ if is_family || is_named && mark.parts.len() <= MOST_NAMED => {
                vec![self.list(mark, true), self.list(mark, false)]
            }
            _ if mark.total > Rational::ONE => vec![counted(mark.total.clone(), "job", "jobs")],
            _ => Vec::new(),
        }
    }

    fn list(&self, mark: &Mark, with_counts: bool) -> String {
        let is_cut = mark.has_elided || mark.parts.len() > MOST_NAMED;
        let mut names = Vec::new();
        for (batch, count) in mark.parts.iter().take(MOST_NAMED) {
            let name = match self.count(*batch, *count).filter(|count| with_counts && count != "1")
            {
                Some(count) => format!("{}×{count}", self.letter(*batch)),
                None => self.letter(*batch),
            };
            if !is_cut || !names.contains(&name) {
                names.push(name);
            }
        }
        if is_cut { format!("{} {ELLIPSIS}", names.join(", ")) } else { names.join(", ") }
    }

    fn letter(&self, batch: usize) -> String {
        match self.symbols.zip(self.symbols_of(batch)) {
            Some((symbols, batch)) => letter_or_index(batch.entry, symbols.entries.len()),
            None => batch_name(self.instance, batch),
        }
    }

    /// `None` for a part of a family's batch, which has no formula.
    fn count(&self, batch: usize, count: u64) -> Option<String> {
        let Some(symbols) = self.symbols else {
            return (count > 0).then(|| short(&count.into(), 13));
        };
        let formula = &symbols.entries.get(self.symbols_of(batch)?.entry)?.count;
        (count == self.instance.jobs[batch].count).then(|| {
            match formula.contains(['+', '−', ' ']) {
                true => format!("({formula})"),
                false => formula.clone(),
            }
        })
    }
}
