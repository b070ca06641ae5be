//! The evidence for one cell, as the strings that the template prints.

use serde::Serialize;

use crate::exhibit::batch_name;
use crate::number::short;
use crate::scope::{is_weighted, setups_text};
use crate::{Exhibit, Plot, Series, Style, release_notes, shell_quote};

const MOST_BATCHES: usize = 50;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Section {
    figure: String,
    progress: Option<String>,
    batches: Vec<[String; 7]>,
    batch_count: usize,
    is_weighted: bool,
    has_equal_setups: bool,
    setup: String,
    p_min: String,
    p_max: String,
    command: String,
}

impl Section {
    pub fn new(exhibit: &Exhibit, steps: &[(u64, f64)], command: &[String]) -> Self {
        let instance = exhibit.instance;
        let words: Vec<String> = command.iter().map(|word| shell_quote(word)).collect();
        Self {
            figure: exhibit.svg(),
            progress: progress(steps),
            batches: batches(exhibit),
            batch_count: instance.jobs.len(),
            is_weighted: is_weighted(instance),
            has_equal_setups: instance.setup.equal().is_some(),
            setup: setups_text(&instance.setup, |time| short(time, 40)),
            p_min: short(&instance.p_min, 40),
            p_max: short(&instance.p_max, 40),
            command: words.join(" "),
        }
    }
}

fn batches(exhibit: &Exhibit) -> Vec<[String; 7]> {
    let (instance, notes) = (
        exhibit.instance,
        exhibit.certificate.map(|checked| release_notes(checked)).unwrap_or_default(),
    );
    let rows = instance.jobs.iter().take(MOST_BATCHES).enumerate().map(|(index, batch)| {
        [
            batch_name(instance, index),
            batch.queue.to_string(),
            short(&batch.release, 40),
            short(&batch.processing, 40),
            short(&batch.weight, 40),
            batch.count.to_string(),
            notes.get(index).cloned().flatten().unwrap_or_default(),
        ]
    });
    rows.collect()
}

/// The best ratio over the evaluations.
fn progress(steps: &[(u64, f64)]) -> Option<String> {
    let (_, best) = *steps.last()?;
    let point = |(evaluations, ratio): &(u64, f64)| ((*evaluations).max(1) as f64, *ratio);
    let points = steps.iter().map(point).collect();
    let plot = Plot {
        title: "Progress of the search".to_owned(),
        x_label: "evaluations".to_owned(),
        y_label: "best ratio".to_owned(),
        log_x: true,
        log_y: best > 100.0,
        series: vec![Series { name: String::new(), points, style: Style::Steps }],
    };
    Some(plot.svg())
}
