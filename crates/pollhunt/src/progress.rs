//! Shows a run on standard error: a progress bar on a terminal, and a line now and then elsewhere.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::Duration;

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};
use pollhunt_experiment::internal::{brief_down, brief_up};
use pollhunt_experiment::{Observer, Progress};
use pollhunt_sim::Rational;
use pollhunt_sim::internal::{Standing, visible};

use crate::console;

const BAR_STEPS: u64 = 1_000;
const LOG_EVERY: Duration = Duration::from_secs(30);

pub struct Terminal {
    shown: Mutex<Shown>,
    first_line: Duration,
}

/// What the present stage has shown.
#[derive(Default)]
struct Shown {
    bar: Option<ProgressBar>,
    next_line: Option<Duration>,
}

impl Terminal {
    /// Shows work that is a `share` of the way after the time `elapsed`.
    pub fn show(&self, share: f64, elapsed: Duration, message: impl FnOnce() -> String) {
        let Ok(mut shown) = self.shown.lock() else { return };
        if std::io::stderr().is_terminal() {
            let bar = shown.bar.get_or_insert_with(new_bar);
            bar.set_position((share * BAR_STEPS as f64) as u64);
            bar.set_message(message());
        } else if elapsed >= shown.next_line.unwrap_or(self.first_line) {
            shown.next_line = Some(elapsed + elapsed.min(LOG_EVERY));
            console::progress(message());
        }
    }

    /// For work that is often short, and so needs its first line of progress sooner.
    pub fn eager() -> Self {
        Self { first_line: Duration::from_secs(1), ..Self::default() }
    }
}

impl Default for Terminal {
    fn default() -> Self {
        Self { shown: Mutex::default(), first_line: LOG_EVERY }
    }
}

impl Observer for Terminal {
    fn note(&self, message: &str) {
        console::note(message);
    }

    fn warning(&self, message: &str) {
        console::warning(message);
    }

    fn progress(&self, progress: &Progress) {
        self.show(progress.share, progress.elapsed, || stage_message(progress));
    }

    fn stage_ended(&self) {
        if let Ok(mut shown) = self.shown.lock() {
            std::mem::take(&mut *shown).bar.iter().for_each(ProgressBar::finish_and_clear);
        }
    }
}

fn new_bar() -> ProgressBar {
    let style =
        ProgressStyle::with_template("[{bar:16}] {wide_msg}").expect("the template is valid");
    ProgressBar::new(BAR_STEPS).with_style(style.progress_chars("=> "))
}

/// How far a stage has come, in a line.
pub fn stage_message(progress: &Progress) -> String {
    let rate = (progress.evaluations as f64 / progress.elapsed.as_secs_f64()) as u64;
    format!(
        "best {}, {}{} left, {}/{}: {}",
        progress.best.map_or("?".into(), |best| best.decimal_down(4)),
        if rate > 0 { format!("{} evaluations/s, ", HumanCount(rate)) } else { String::new() },
        progress.time_left.map_or("?".into(), |left| format!("{:#}", HumanDuration(left))),
        progress.tasks_done + 1,
        progress.tasks,
        visible(progress.task),
    )
}

/// How far the solver has come, in a line.
pub fn solver_message(known: Option<Standing>, left: Duration) -> String {
    let known =
        known.filter(|known| !known.cost.is_zero()).map(|Standing { cost, lower_bound }| {
            let gap = (&cost - &lower_bound) * Rational::from(100) / &cost;
            format!(
                "best {}, lower bound {}, gap {}%, ",
                brief_up(&cost),
                brief_down(&lower_bound),
                gap.decimal_up(2)
            )
        });
    format!("{}at most {:#} left", known.unwrap_or_default(), HumanDuration(left))
}
