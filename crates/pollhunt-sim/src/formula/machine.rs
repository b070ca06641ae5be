//! Runs a program on any kind of number.

use super::program::{Operation, Operator, Program, listed};
use super::variable::{Stage, VARIABLES, Variable};
use crate::error::Error;
use crate::model::{Batch, Setting};
use crate::number::{Fault, Real, Time};

/// A program with its registers.
pub(crate) struct Machine<'a, T: Time> {
    pub program: &'a Program,
    pub registers: Vec<T::Real>,
    /// The length of a tick. A scale-free formula computes in ticks, where floats are exact.
    tick: f64,
    per_weight: u64,
    must_be_exact: bool,
    /// The setup time of each queue, if they differ and the program reads them.
    setups: Vec<T::Real>,
}

/// Does one operation, and returns how many of the next to pass over.
#[inline(always)]
pub(super) fn step<R: Real>(operation: &Operation, registers: &mut [R]) -> Result<usize, Fault> {
    let (left, right) = (registers[operation.left].clone(), registers[operation.right].clone());
    let truth = |holds: bool| R::count(holds.into());
    registers[operation.target] = match operation.operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide if right == R::count(0) => return Err(Fault::DivisionByZero),
        Operator::Divide => left / right,
        Operator::Power => left.power(&right)?,
        Operator::Min if right < left => right,
        Operator::Max if right > left => right,
        Operator::Min | Operator::Max => left,
        Operator::Less => truth(left < right),
        Operator::AtMost => truth(left <= right),
        Operator::Equal => truth(left == right),
        Operator::Unequal => truth(left != right),
        Operator::Select(test) if registers[test as usize] == R::count(0) => right,
        Operator::Select(_) => left,
        Operator::SkipIfZero(count) if left == R::count(0) => return Ok(count as usize),
        Operator::SkipUnlessZero(count) if left != R::count(0) => return Ok(count as usize),
        Operator::SkipIfZero(_) | Operator::SkipUnlessZero(_) => return Ok(0),
    };
    Ok(0)
}

impl<'a, T: Time> Machine<'a, T> {
    pub fn new(program: &'a Program) -> Self {
        let registers = program.registers.iter().map(|(_, first)| Real::constant(first)).collect();
        Self {
            program,
            registers,
            tick: 1.0,
            per_weight: 1,
            must_be_exact: false,
            setups: Vec::new(),
        }
    }

    #[inline]
    pub fn start(&mut self, setting: &Setting<T>) -> Result<(), Error> {
        self.tick = if self.program.is_scale_free { 1.0 } else { setting.tick };
        (self.per_weight, self.must_be_exact) = (setting.per_weight, setting.must_be_exact);
        self.set_time(Variable::Setup, &setting.setup);
        self.set_time(Variable::LeastSize, &setting.p_min);
        self.set_time(Variable::GreatestSize, &setting.p_max);
        self.set(Variable::Queues, setting.queues as u64);
        self.setups.clear();
        if setting.has_equal_setups() || !self.program.reads(Variable::Setup) {
            return self.run(&self.program.prologue, Stage::Setting);
        }
        self.setups.extend(setting.setups.iter().map(|setup| setup.to_real(self.tick)));
        Ok(())
    }

    /// Makes `tau` the setup time of `queue`.
    #[inline(always)]
    pub fn aim_at(&mut self, queue: usize) -> Result<(), Error> {
        if self.setups.is_empty() { Ok(()) } else { self.change_setup(queue) }
    }

    #[cold]
    fn change_setup(&mut self, queue: usize) -> Result<(), Error> {
        self.registers[Variable::Setup as usize] = self.setups[queue - 1].clone();
        self.run(&self.program.prologue, Stage::Setting)
    }

    #[inline]
    pub fn set_time(&mut self, variable: Variable, time: &T) {
        if self.program.reads(variable) {
            self.registers[variable as usize] = self.to_real(time);
        }
    }

    /// Sets a variable that counts.
    #[inline]
    pub fn set(&mut self, variable: Variable, count: u64) {
        self.registers[variable as usize] = Real::count(count);
    }

    #[inline(always)]
    pub fn set_job(&mut self, job: &Batch<T>) -> Result<(), Error> {
        self.set_time(Variable::Size, &job.processing);
        self.set_time(Variable::Release, &job.release);
        if self.program.reads(Variable::JobWeight) {
            self.registers[Variable::JobWeight as usize] = self.to_weight(&job.weight);
        }
        self.set(Variable::Queue, job.queue as u64);
        self.aim_at(job.queue)
    }

    /// The value for the variables as they were last set.
    #[inline]
    pub fn value(&mut self) -> Result<T::Real, Error> {
        self.run(&self.program.body, Stage::Service)?;
        Ok(self.registers[self.program.result].clone())
    }

    /// The value for a job, with `switch` and `waiting` as they were last set.
    #[inline]
    pub fn evaluate(&mut self, job: &Batch<T>) -> Result<T::Real, Error> {
        self.set_job(job)?;
        self.value()
    }

    #[inline]
    pub fn to_real(&self, time: &T) -> T::Real {
        time.to_real(self.tick)
    }

    /// In the user's units.
    #[inline]
    pub fn to_weight(&self, weight: &T) -> T::Real {
        weight.to_real(1.0) / Real::count(self.per_weight)
    }

    /// Ticks round up.
    #[inline]
    pub fn to_time(&self, value: &T::Real) -> T {
        T::from_real(value, self.tick)
    }

    /// The variables up to the stage `known` have their values.
    #[inline]
    fn run(&mut self, operations: &[Operation], known: Stage) -> Result<(), Error> {
        let mut next = 0;
        while let Some(operation) = operations.get(next) {
            match step(operation, &mut self.registers) {
                Ok(skipped) => next += 1 + skipped,
                Err(fault) => return Err(self.failure(fault, known)),
            }
        }
        if self.must_be_exact && !self.registers.iter().all(Real::is_exact) {
            return Err(Error::Overflow);
        }
        Ok(())
    }

    #[cold]
    fn failure(&self, fault: Fault, known: Stage) -> Error {
        // Fractions then word the message, in the user's units.
        if self.must_be_exact {
            return Error::Overflow;
        }
        let is_shown =
            |variable: Variable| self.program.reads(variable) && variable.stage() <= known;
        let variables = (VARIABLES.iter().filter(|(_, variable)| is_shown(*variable)))
            .map(|(name, variable)| (*name, self.registers[*variable as usize].to_string()));
        let parameters = self.program.parameters.iter();
        let parameters = parameters.map(|(name, value)| (name.as_str(), value.to_string()));
        let values = listed(variables.chain(parameters));
        fault.into_error(format!("{}: {fault}{values}", self.program.label))
    }
}
