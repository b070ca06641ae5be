//! Job policies that a user writes as a priority, and times to wait for.

mod by_switch;
mod by_waiting;
mod server;

use self::server::FormulaServer;
use super::compiler::{Compiler, tick_parts};
use super::group::{Group, Member};
use super::rulebook::JobRules;
use crate::error::Error;
use crate::formula::{Definition, Program, Role, Variable};
use crate::model::Setting;
use crate::number::Time;

/// A job policy with its keys read and its formulas compiled.
#[derive(Debug, Clone, PartialEq)]
pub struct Formula {
    priority: Program,
    hold: Option<Program>,
    not_before: Option<Box<Program>>,
}

impl Formula {
    pub(super) fn new(definition: &Definition, compiler: &mut Compiler) -> Result<Self, Error> {
        Ok(Self {
            priority: compiler.required(Role::Priority, &definition.priority)?,
            hold: compiler.optional(Role::JobHold, &definition.hold)?,
            not_before: compiler.optional(Role::NotBefore, &definition.not_before)?.map(Box::new),
        })
    }

    pub(super) fn rules(&self) -> JobRules {
        let Self { priority, hold, not_before } = self.clone();
        JobRules { priority, hold, not_before: not_before.map(|own| *own) }
    }

    /// Whether it never idles while a job waits.
    pub fn is_work_conserving(&self) -> bool {
        self.hold.is_none() && self.not_before.is_none()
    }

    fn programs(&self) -> impl Iterator<Item = &Program> {
        std::iter::once(&self.priority).chain(&self.hold).chain(self.not_before.as_deref())
    }

    fn reads(&self, variable: Variable) -> bool {
        self.programs().any(|program| program.reads(variable))
    }
}

impl Group for Formula {
    /// The user names these.
    const MEMBERS: &[Member<Self>] = &[];

    type Server<'a, T: Time> = FormulaServer<'a, T>;

    fn server<T: Time>(&self) -> FormulaServer<'_, T> {
        FormulaServer::new(self)
    }

    fn reads_bounds(&self) -> bool {
        self.programs().any(Program::reads_bounds)
    }

    fn is_scale_free(&self) -> bool {
        self.programs().all(|program| program.is_scale_free)
    }

    fn is_symmetric(&self) -> bool {
        !self.reads(Variable::Queue)
    }

    /// Floats are not trusted with how a priority changes while a queue drains.
    fn tick_parts(&self, _: &Setting<i64>) -> Option<i64> {
        tick_parts(self.programs()).filter(|_| !self.reads(Variable::Waiting))
    }
}
