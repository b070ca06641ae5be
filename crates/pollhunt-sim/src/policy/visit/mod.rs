//! Visit policies: polling policies that a user writes as formulas.

mod lane;
mod rates;
mod repeat;
mod scene;
mod server;

use self::server::VisitServer;
use super::compiler::{Compiler, tick_parts};
use super::group::{Group, Member};
use crate::error::Error;
use crate::formula::{Program, Role, Variable, VisitDefinition};
use crate::model::Setting;
use crate::number::Time;

/// One value for each formula of a visit policy.
#[derive(Debug, Clone, PartialEq)]
#[allow(missing_docs)]
pub struct Rules<F> {
    pub route: F,
    pub hold: Option<F>,
    pub order: Option<F>,
    pub gate: Option<F>,
    pub limit: Option<F>,
    pub deadline: Option<F>,
    pub linger: Option<F>,
}

impl<F> Rules<F> {
    fn map<'a, G>(&'a self, make: impl Fn(&'a F) -> G) -> Rules<G> {
        let Self { route, hold, order, gate, limit, deadline, linger } = self;
        let [hold, order, gate, limit, deadline, linger] =
            [hold, order, gate, limit, deadline, linger].map(|rule| rule.as_ref().map(&make));
        Rules { route: make(route), hold, order, gate, limit, deadline, linger }
    }

    /// The route, and then the others that are given.
    pub fn iter(&self) -> impl Iterator<Item = &F> {
        let Self { route, hold, order, gate, limit, deadline, linger } = self;
        std::iter::once(route)
            .chain([hold, order, gate, limit, deadline, linger].into_iter().flatten())
    }

    #[inline]
    fn try_each(&mut self, mut act: impl FnMut(&mut F) -> Result<(), Error>) -> Result<(), Error> {
        let Self { route, hold, order, gate, limit, deadline, linger } = self;
        act(route)?;
        [hold, order, gate, limit, deadline, linger].into_iter().flatten().try_for_each(act)
    }
}

/// A visit policy with its keys read and its formulas compiled.
#[derive(Debug, Clone, PartialEq)]
pub struct Visits(Box<Rules<Program>>);

impl Visits {
    pub(super) fn new(visits: &VisitDefinition, compiler: &mut Compiler) -> Result<Self, Error> {
        Ok(Self(Box::new(Rules {
            route: compiler.required(Role::Route, &visits.route)?,
            hold: compiler.optional(Role::QueueHold, &visits.hold)?,
            gate: compiler.optional(Role::Gate, &visits.gate)?,
            order: compiler.optional(Role::Order, &visits.order)?,
            limit: compiler.optional(Role::Limit, &visits.limit)?,
            deadline: compiler.optional(Role::Deadline, &visits.deadline)?,
            linger: compiler.optional(Role::Linger, &visits.linger)?,
        })))
    }

    pub(super) fn rules(&self) -> &Rules<Program> {
        &self.0
    }

    /// Whether it surely never idles while a job waits, and serves a job after each setup.
    pub fn is_work_conserving(&self) -> bool {
        let Rules { hold, gate, linger, .. } = &*self.0;
        let admits_all = |gate: &Program| gate.sole_input() == Some(Variable::Now);
        hold.is_none() && linger.is_none() && gate.as_ref().is_none_or(admits_all)
    }
}

impl Group for Visits {
    /// These are named by the user, or in `shipped.rs`.
    const MEMBERS: &[Member<Self>] = &[];

    type Server<'a, T: Time> = VisitServer<'a, T>;

    fn server<T: Time>(&self) -> VisitServer<'_, T> {
        VisitServer::new(&self.0)
    }

    fn reads_bounds(&self) -> bool {
        self.0.iter().any(Program::reads_bounds)
    }

    fn is_scale_free(&self) -> bool {
        self.0.iter().all(|program| program.is_scale_free)
    }

    fn tick_parts(&self, _: &Setting<i64>) -> Option<i64> {
        tick_parts(self.0.iter())
    }
}
