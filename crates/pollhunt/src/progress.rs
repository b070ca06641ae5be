//! Shows a run on standard error: a progress bar on a terminal, and a line now and then elsewhere.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};
use pollhunt_experiment::internal::{brief_down, brief_up};
use pollhunt_experiment::{Observer, Progress};
use pollhunt_sim::internal::visible;
use pollhunt_sim::{
    Benchmark, Effort, Error, Halt, Instance, Objective, Rational, Solution, Standing, Watch, solve,
};

use crate::console;

const BAR_STEPS: u64 = 1_000;
const SHOW_EVERY: Duration = Duration::from_millis(200);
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

/// Solves for at most `time` or until `halt` holds. Now and then, `show` gets the share of that time
/// that has gone, the time itself, and how far the solver has come in a line.
pub fn solve_in_view(
    (instance, benchmark, objective): (&Instance, Benchmark, Objective),
    (time, megabytes): (Duration, u32),
    halt: Halt,
    show: &(dyn Fn(f64, Duration, String) + Sync),
) -> Result<Solution, Error> {
    let (began, known) = (Instant::now(), Mutex::new((None, SHOW_EVERY)));
    let known = || known.lock().expect("no holder panics");
    let look = || {
        let ((standing, due), elapsed) = (&mut *known(), began.elapsed());
        if elapsed >= *due {
            *due = elapsed + SHOW_EVERY;
            let message = solver_message(Option::as_ref(standing), time.saturating_sub(elapsed));
            show(elapsed.div_duration_f64(time).min(1.0), elapsed, message);
        }
        halt()
    };
    let discount = objective.discount(instance);
    let less = |cost: Rational| (cost - &discount).max(Rational::ZERO);
    let tell = |Standing { cost, lower_bound }| {
        known().0 = Some(Standing { cost: less(cost), lower_bound: less(lower_bound) });
    };
    let watch = Watch { halt: &look, tell: Some(&tell) };
    let effort = Effort::default().time(time).memory((megabytes as usize).saturating_mul(1 << 20));
    let mut best = solve(instance, benchmark, &effort.watched_by(watch))?;
    (best.cost, best.lower_bound) = (less(best.cost), less(best.lower_bound));
    Ok(best)
}

fn solver_message(known: Option<&Standing>, left: Duration) -> String {
    let known =
        known.filter(|known| !known.cost.is_zero()).map(|Standing { cost, lower_bound }| {
            let gap = (cost - lower_bound) * Rational::from(100) / cost;
            let (cost, bound) = (brief_up(cost), brief_down(lower_bound));
            format!("best {cost}, lower bound {bound}, gap {}%, ", gap.decimal_up(2))
        });
    format!("{}at most {:#} left", known.unwrap_or_default(), HumanDuration(left))
}
