//! The loop of a visit policy: choose a ready queue, set up if needed, fix the visit's rules, serve.

use super::Rules;
use super::lane::Needs;
use super::repeat::Repeats;
use super::scene::Scene;
use crate::engine::{Action, Server, Until, View};
use crate::error::{Error, excerpt};
use crate::formula::{Machine, Program, Variable};
use crate::limits;
use crate::model::{Batch, Setting};
use crate::number::{Real, Time};
use crate::policy::waits::Waits;

/// An evaluation takes about as long as looking at this many batches.
const LOOKUPS_PER_EVALUATION: u64 = 2;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Choosing,
    Arriving,
    Visiting,
}

/// The rules of the visit under way, and how far it has come.
struct Visit<T> {
    gate: Option<T>,
    /// The jobs after which it ends, at least 1.
    most: u64,
    deadline: Option<T>,
    linger: Option<T>,
    served: u64,
}

enum Choice<T> {
    Queue(usize),
    Held(T),
    Empty,
}

pub(in crate::policy) struct VisitServer<'a, T: Time> {
    rules: Rules<Machine<'a, T>>,
    /// Whether the route is `distance` and nothing is held, so that no queue needs a formula.
    is_cyclic: bool,
    /// Whether every visit just empties its queue, oldest first.
    is_plain: bool,
    scene: Scene<T>,
    phase: Phase,
    visit: Visit<T>,
    /// The batch of the last action.
    serving: Option<usize>,
    /// The visits in a row that have served nothing.
    empty_visits: usize,
    repeats: Repeats<T>,
    waits: Waits,
    marks: Vec<T>,
    evaluations: u64,
    /// The evaluations when [`Server::lookups`] was last called.
    reported: u64,
}

impl<'a, T: Time> VisitServer<'a, T> {
    pub(super) fn new(rules: &'a Rules<Program>) -> Self {
        let reads = |variable| rules.iter().any(|program| program.reads(variable));
        let needs = Needs {
            work: reads(Variable::Work),
            shortest: reads(Variable::Shortest),
            longest: reads(Variable::Longest),
            order: rules.order.is_some(),
            weights: reads(Variable::Weight) || reads(Variable::Rate),
            rate: reads(Variable::Rate),
        };
        let Rules { route, hold, order, gate, limit, deadline, linger } = rules;
        Self {
            rules: rules.map(Machine::new),
            is_cyclic: hold.is_none() && route.sole_input() == Some(Variable::Distance),
            is_plain: [order, gate, limit, deadline, linger].into_iter().all(Option::is_none),
            scene: Scene::new(needs),
            phase: Phase::Choosing,
            visit: Visit { gate: None, most: u64::MAX, deadline: None, linger: None, served: 0 },
            serving: None,
            empty_visits: 0,
            repeats: Repeats::new(rules),
            waits: Waits::default(),
            marks: Vec::new(),
            evaluations: 0,
            reported: 0,
        }
    }

    #[inline(always)]
    fn choose(&mut self, view: &View<T>) -> Result<Choice<T>, Error> {
        if self.evaluations > limits::VISIT_EVALUATIONS {
            return Err(too_many_evaluations(self.rules.route.program));
        }
        match self.is_cyclic {
            true => Ok(self.scene.nearest().map_or(Choice::Empty, Choice::Queue)),
            false => self.choose_by_formulas(view),
        }
    }

    fn choose_by_formulas(&mut self, view: &View<T>) -> Result<Choice<T>, Error> {
        let Self { rules: Rules { route, hold, .. }, scene, evaluations, .. } = self;
        if scene.needs.rate {
            *evaluations += scene.update_rates(view);
        }
        let (mut best, mut first_hold) = (None::<(T::Real, usize)>, None::<T>);
        for queue in scene.occupied.occupied_queues() {
            if let Some(hold) = hold {
                *evaluations += 1;
                let end = scene.time_of(hold, queue, view, false)?;
                if end > *view.now {
                    first_hold = first_hold.filter(|first| *first <= end).or(Some(end));
                    continue;
                }
            }
            *evaluations += 1;
            let value = scene.value(route, queue, view)?;
            if best.as_ref().is_none_or(|(least, _)| value < *least) {
                best = Some((value, queue));
            }
        }
        Ok(match best {
            Some((_, queue)) => {
                self.marks.extend(first_hold);
                Choice::Queue(queue)
            }
            None => first_hold.map_or(Choice::Empty, Choice::Held),
        })
    }

    fn fix_rules(&mut self, view: &View<T>) -> Result<(), Error> {
        let Self { rules, scene, visit, marks, evaluations, .. } = self;
        let times = [
            (&mut rules.gate, &mut visit.gate, true),
            (&mut rules.deadline, &mut visit.deadline, false),
            (&mut rules.linger, &mut visit.linger, false),
        ];
        for (rule, time, rounds_down) in times {
            if let Some(rule) = rule {
                *evaluations += 1;
                let time = time.insert(scene.time_of(rule, scene.at, view, rounds_down)?);
                // The server decides at `now` and at `cycle` in any case.
                marks.extend(rule.program.sole_input().is_none().then(|| time.clone()));
            }
        }
        if let Some(limit) = &mut rules.limit {
            *evaluations += 1;
            visit.most = scene.value(limit, scene.at, view)?.count_up().max(1);
        }
        Ok(())
    }

    /// The next action of the visit, or `None` if it is over.
    #[inline(always)]
    fn continue_visit(&mut self, view: &View<T>) -> Result<Option<Action<T>>, Error> {
        let Self { scene, visit: Visit { gate, most, deadline, linger, served }, .. } = self;
        let now = view.now;
        if self.serving.take().is_some()
            && (served >= most || deadline.as_ref().is_some_and(|deadline| now >= deadline))
        {
            return Ok(None);
        }
        let lane = &mut scene.lanes[scene.at];
        if let Some(batch) =
            lane.next(scene.needs, gate.as_ref(), view.batches, &mut self.evaluations)
        {
            self.serving = Some(batch);
            let Batch { processing, count, .. } = &view.batches[batch];
            let mut count = (*most - *served).min(*count);
            if let Some(deadline) = deadline.as_ref().filter(|_| count > 1) {
                count = deadline.minus(now).steps_to_reach(processing, count).max(1);
            }
            let is_fixed = !scene.needs.order || gate.as_ref().is_some_and(|gate| gate <= now);
            let until = if is_fixed { Until::Done } else { Until::Release };
            return Ok(Some(Action::Serve { batch, count, until }));
        }
        let Some((end, rule)) = linger.as_ref().zip(self.rules.linger.as_ref()) else {
            return Ok(None);
        };
        if end <= now {
            return Ok(None);
        }
        self.repeats.interrupt();
        self.waits.add(end, rule.program)?;
        Ok(Some(Action::Wait { until: Some(end.clone()) }))
    }

    #[inline(always)]
    fn end_visit(&mut self, view: &View<T>) -> Result<(), Error> {
        self.phase = Phase::Choosing;
        self.empty_visits = if self.visit.served > 0 { 0 } else { self.empty_visits + 1 };
        if self.empty_visits > 2 * view.setting.queues {
            return Err(self.never_serves(view));
        }
        Ok(())
    }

    /// Only a gate can keep a visit from serving.
    #[cold]
    fn never_serves(&self, view: &View<T>) -> Error {
        // Fractions then word the message, in the user's units.
        if view.setting.must_be_exact {
            return Error::Overflow;
        }
        let shown = |time: Option<&T>| {
            time.map(|time| excerpt(&time.to_real(view.setting.tick).to_string()))
                .unwrap_or_default()
        };
        let (at, label) =
            (self.scene.at, &self.rules.gate.as_ref().unwrap_or(&self.rules.route).program.label);
        let oldest = self.scene.lanes[at].oldest().map(|id| &view.batches[id].release);
        Error::Policy(format!(
            "{label}: the policy never serves: more than 2k = {} visits in a row admit no job. At \
             time {} the gate of queue {at} is {}, and its oldest job came at {}; a gate of at \
             least `oldest` always admits a job",
            2 * view.setting.queues,
            shown(Some(view.now)),
            shown(self.visit.gate.as_ref()),
            shown(oldest),
        ))
    }
}

impl<T: Time> Server<T> for VisitServer<'_, T> {
    #[inline]
    fn start(&mut self, setting: &Setting<T>) -> Result<(), Error> {
        self.scene.start(setting);
        (self.phase, self.serving, self.empty_visits) = (Phase::Choosing, None, 0);
        (self.waits, self.evaluations, self.reported) = (Waits::default(), 0, 0);
        self.repeats.interrupt();
        self.marks.clear();
        self.rules.try_each(|machine| machine.start(setting))
    }

    #[inline(always)]
    fn arrive(&mut self, _: &Setting<T>, id: usize, batch: &Batch<T>) -> Result<(), Error> {
        self.scene.add(id, batch);
        self.repeats.interrupt();
        if let Some(order) = &mut self.rules.order {
            self.scene.lanes[batch.queue].rank(id, order.evaluate(batch)?);
        }
        Ok(())
    }

    #[inline(always)]
    fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
        if let Some(id) = self.serving {
            self.scene.remove(id, view);
            self.visit.served += view.progress;
            if self.phase == Phase::Choosing {
                self.serving = None;
                self.repeats.conclude(&mut self.scene, view);
            }
        }
        loop {
            if self.phase == Phase::Arriving {
                (self.phase, self.visit.served) = (Phase::Visiting, 0);
                if !self.is_plain {
                    self.fix_rules(view)?;
                }
            }
            if self.phase == Phase::Visiting {
                let last = self.serving;
                if let Some(action) = self.continue_visit(view)? {
                    return Ok(action);
                }
                self.end_visit(view)?;
                let stride = last.filter(|_| self.visit.served == view.progress);
                if self.repeats.is_due(stride.map(|id| (id, view.progress)), view)
                    && let Some((batch, action)) = self.repeats.action(
                        &mut self.rules,
                        &mut self.scene,
                        view,
                        &mut self.evaluations,
                    )?
                {
                    self.serving = Some(batch);
                    return Ok(action);
                }
            }
            let queue = match self.choose(view)? {
                Choice::Queue(queue) => queue,
                Choice::Held(end) => {
                    self.repeats.interrupt();
                    self.rules
                        .hold
                        .iter()
                        .try_for_each(|hold| self.waits.add(&end, hold.program))?;
                    return Ok(Action::Wait { until: Some(end) });
                }
                Choice::Empty => {
                    self.scene.has_waited = true;
                    return Ok(Action::Wait { until: None });
                }
            };
            self.scene.enter(queue, view);
            self.phase = Phase::Arriving;
            if view.at != Some(queue) {
                self.repeats.interrupt();
                // In a plain visit no arrival can go before the oldest job, so its service takes
                // the setup along.
                if !self.is_plain {
                    return Ok(Action::Setup { queue });
                }
            }
        }
    }

    #[inline]
    fn lookups(&mut self, _: &View<T>) -> u64 {
        (self.evaluations - std::mem::replace(&mut self.reported, self.evaluations))
            * LOOKUPS_PER_EVALUATION
    }

    #[inline]
    fn take_marks(&mut self, note: impl FnMut(&T)) {
        self.marks.iter().for_each(note);
        self.marks.clear();
    }
}

#[cold]
fn too_many_evaluations(route: &Program) -> Error {
    Error::Limit(format!(
        "{}: the policy is past the limit of {} evaluations of its formulas",
        route.label,
        limits::VISIT_EVALUATIONS
    ))
}
