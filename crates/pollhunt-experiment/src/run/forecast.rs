//! The time left, for tasks whose speeds may differ a hundredfold.
//!
//! A running task is judged by its own speed. A waiting one is expected to take as long as those of
//! its kind have, which for cells is their policy, or failing that as long as all tasks have.

use std::collections::BTreeMap;

#[derive(Debug, Clone, Copy)]
struct Running {
    kind: usize,
    /// When it was first seen, and its share of the way then and now. Earlier processes may have
    /// done the first share, which says nothing of the speed.
    first_seen: f64,
    first_share: f64,
    share: f64,
}

/// Seconds spent, and the tasks done in them.
#[derive(Debug, Clone, Copy, Default)]
struct Speed {
    seconds: f64,
    tasks: f64,
}

impl Speed {
    fn add(&mut self, other: Self) {
        self.seconds += other.seconds;
        self.tasks += other.tasks;
    }

    fn seconds_a_task(self) -> Option<f64> {
        (self.tasks > 0.0).then(|| self.seconds / self.tasks)
    }
}

impl Running {
    fn speed(&self, now: f64) -> Speed {
        Speed { seconds: now - self.first_seen, tasks: self.share - self.first_share }
    }
}

/// Times are seconds from any fixed moment.
#[derive(Debug, Default)]
pub struct Forecast {
    /// By kind: the tasks that have not begun, and the speed of those that have ended.
    kinds: BTreeMap<usize, (usize, Speed)>,
    running: BTreeMap<usize, Running>,
    pub done: usize,
}

impl Forecast {
    pub fn new(kinds: impl Iterator<Item = usize>) -> Self {
        let mut forecast = Self::default();
        kinds.for_each(|kind| forecast.kinds.entry(kind).or_default().0 += 1);
        forecast
    }

    pub fn update(&mut self, (id, kind): (usize, usize), share: f64, now: f64) {
        let task = self.running.entry(id).or_insert_with(|| {
            let (waiting, _) = self.kinds.entry(kind).or_default();
            *waiting = waiting.saturating_sub(1);
            Running { kind, first_seen: now, first_share: share, share }
        });
        task.share = share;
    }

    pub fn finish(&mut self, (id, kind): (usize, usize), now: f64) {
        self.update((id, kind), 1.0, now);
        if let Some(task) = self.running.remove(&id) {
            self.kinds.entry(kind).or_default().1.add(task.speed(now));
        }
        self.done += 1;
    }

    /// The tasks done, with the running ones counted in part.
    pub fn tasks_done(&self) -> f64 {
        self.done as f64 + self.running.values().map(|task| task.share).sum::<f64>()
    }

    pub fn seconds_left(&self, now: f64) -> Option<f64> {
        let mut kinds = self.kinds.clone();
        for task in self.running.values() {
            kinds.entry(task.kind).or_default().1.add(task.speed(now));
        }
        let mut overall = Speed::default();
        kinds.values().for_each(|(_, speed)| overall.add(*speed));
        let usual = overall.seconds_a_task()?;
        let of_kind = |kind: usize| kinds[&kind].1.seconds_a_task().unwrap_or(usual);
        let waiting: f64 =
            kinds.iter().map(|(kind, (tasks, _))| *tasks as f64 * of_kind(*kind)).sum();
        let left = |task: &Running| {
            (1.0 - task.share) * task.speed(now).seconds_a_task().unwrap_or(of_kind(task.kind))
        };
        let all = waiting + self.running.values().map(left).sum::<f64>();
        let longest = self.running.values().map(left).fold(0.0, f64::max);
        Some(longest.max(all / self.running.len().max(1) as f64))
    }
}

#[cfg(test)]
mod tests {
    use super::Forecast;

    #[test]
    fn a_slow_kind_is_not_judged_by_the_quick_one_before_it() {
        let mut forecast = Forecast::new([0, 0, 1, 1].into_iter());
        assert_eq!(forecast.seconds_left(0.0), None);
        for id in 0..2 {
            forecast.update((id, 0), 0.0, id as f64);
            forecast.finish((id, 0), id as f64 + 1.0);
        }
        forecast.update((2, 1), 0.0, 2.0);
        assert_eq!(forecast.seconds_left(2.0), Some(2.0));
        forecast.update((2, 1), 0.25, 27.0);
        assert_eq!(forecast.seconds_left(27.0), Some(175.0));
    }

    #[test]
    fn work_of_an_earlier_process_is_not_taken_for_speed() {
        let mut forecast = Forecast::new([0, 0].into_iter());
        forecast.finish((0, 0), 0.0);
        forecast.update((1, 0), 0.5, 0.0);
        forecast.update((1, 0), 0.75, 10.0);
        assert_eq!((forecast.seconds_left(10.0), forecast.tasks_done()), (Some(10.0), 1.75));
    }
}
