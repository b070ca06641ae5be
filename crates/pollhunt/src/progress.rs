//! Shows a run on standard error: a progress bar on a terminal, and a line now and then elsewhere.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::Duration;

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};
use pollhunt_experiment::{Observer, Progress};

use crate::console;

const BAR_STEPS: u64 = 1_000;
const LOG_EVERY: Duration = Duration::from_secs(30);

#[derive(Default)]
pub struct Terminal(Mutex<Shown>);

/// What the present stage has shown.
#[derive(Default)]
struct Shown {
    bar: Option<ProgressBar>,
    lines: u64,
}

impl Observer for Terminal {
    fn note(&self, message: &str) {
        console::note(message);
    }

    fn warning(&self, message: &str) {
        console::warning(message);
    }

    fn progress(&self, progress: &Progress) {
        let Ok(mut shown) = self.0.lock() else { return };
        let lines_due = progress.elapsed.as_secs() / LOG_EVERY.as_secs();
        if std::io::stderr().is_terminal() {
            let bar = shown.bar.get_or_insert_with(new_bar);
            bar.set_position((progress.share * BAR_STEPS as f64) as u64);
            bar.set_message(message(progress));
        } else if lines_due > shown.lines {
            shown.lines = lines_due;
            console::progress(message(progress));
        }
    }

    fn stage_ended(&self) {
        if let Ok(mut shown) = self.0.lock() {
            std::mem::take(&mut *shown).bar.iter().for_each(ProgressBar::finish_and_clear);
        }
    }
}

fn new_bar() -> ProgressBar {
    let style =
        ProgressStyle::with_template("[{bar:16}] {wide_msg}").expect("the template is valid");
    ProgressBar::new(BAR_STEPS).with_style(style.progress_chars("=> "))
}

fn message(progress: &Progress) -> String {
    let rate = (progress.evaluations as f64 / progress.elapsed.as_secs_f64()) as u64;
    format!(
        "best {}, {}{} left, {}/{}: {}",
        progress.best.map_or("?".into(), |best| best.decimal_down(4)),
        if rate > 0 { format!("{} evaluations/s, ", HumanCount(rate)) } else { String::new() },
        progress.time_left.map_or("?".into(), |left| format!("{:#}", HumanDuration(left))),
        progress.tasks_done + 1,
        progress.tasks,
        console::printable(progress.task),
    )
}
