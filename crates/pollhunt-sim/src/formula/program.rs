//! A compiled formula: a straight line of operations on registers.

use crate::error::Error;
use crate::model::{Batch, Setting};
use crate::number::{Rational, Real, Time};

/// Each is also the number of its register.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Variable {
    Size,
    Release,
    Setup,
    LeastSize,
    GreatestSize,
    Queues,
    Switch,
    Waiting,
}

pub(super) const VARIABLES: [(&str, Variable); 8] = [
    ("p", Variable::Size),
    ("r", Variable::Release),
    ("tau", Variable::Setup),
    ("p_min", Variable::LeastSize),
    ("p_max", Variable::GreatestSize),
    ("k", Variable::Queues),
    ("switch", Variable::Switch),
    ("waiting", Variable::Waiting),
];

impl Variable {
    pub fn is_known_at_release(self) -> bool {
        !matches!(self, Self::Switch | Self::Waiting)
    }

    pub fn is_time(self) -> bool {
        self.is_known_at_release() && self != Self::Queues
    }

    pub fn stage(self) -> Stage {
        match self {
            Self::Size | Self::Release | Self::Switch => Stage::Job,
            Self::Waiting => Stage::Waiting,
            _ => Stage::Setting,
        }
    }
}

/// What a register changes with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    Setting,
    Job,
    Waiting,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Operation {
    pub operator: Operator,
    pub left: usize,
    pub right: usize,
    pub target: usize,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Program {
    /// For messages: the formula's place and text, and the parameters that it reads.
    pub label: String,
    pub parameters: Vec<(String, Rational)>,
    pub reads: [bool; VARIABLES.len()],
    /// The stage and the first value of each register.
    pub registers: Vec<(Stage, Rational)>,
    /// Done once for an instance, and once for each evaluation.
    pub prologue: Vec<Operation>,
    pub body: Vec<Operation>,
    pub result: usize,
    pub is_scale_free: bool,
    /// Whether whole inputs give whole values throughout, up to a last division by `divisor`.
    pub is_whole: bool,
    pub divisor: i64,
}

impl Program {
    pub fn reads(&self, variable: Variable) -> bool {
        self.reads[variable as usize]
    }

    /// Whether the result is `a + b·waiting`, or `a + b/waiting`, and so is every step towards it.
    /// Two such priorities cross at most once, and neither has a pole.
    pub fn crosses_once(&self) -> bool {
        #[derive(Clone, Copy, PartialEq)]
        enum Shape {
            Flat,
            Linear,
            Reciprocal,
        }
        let waiting = Variable::Waiting as usize;
        let mut shapes = vec![Shape::Flat; self.registers.len()];
        shapes[waiting] = Shape::Linear;
        for &Operation { operator, left, right, target } in &self.body {
            shapes[target] = match (operator, shapes[left], shapes[right]) {
                (_, Shape::Flat, Shape::Flat) => Shape::Flat,
                (Operator::Min | Operator::Max, ..) => return false,
                (Operator::Divide, Shape::Flat | Shape::Linear, _) if right == waiting => {
                    Shape::Reciprocal
                }
                (_, shape, Shape::Flat) => shape,
                (Operator::Add | Operator::Subtract | Operator::Multiply, Shape::Flat, shape) => {
                    shape
                }
                (Operator::Add | Operator::Subtract, shape, other) if shape == other => shape,
                _ => return false,
            };
        }
        true
    }

    /// Whether two jobs of one queue rank alike whatever `waiting` is. That holds if the result is
    /// `a·job + b`, where `job` does not read `waiting`, `a` and `b` read nothing of the job, and
    /// `a` keeps its sign.
    pub fn keeps_order_in_a_queue(&self) -> bool {
        #[derive(Clone, Copy, PartialEq, PartialOrd)]
        enum Shape {
            /// It reads neither the job nor `waiting`.
            Constant,
            /// It reads only one of them.
            Queue,
            Job,
            /// `job + b`.
            Sum,
            /// `a·job + b`.
            Scaled,
        }
        use Shape::{Constant, Job, Queue, Scaled, Sum};
        let waiting = Variable::Waiting as usize;
        let mut shapes = vec![Constant; self.registers.len()];
        (shapes[Variable::Size as usize], shapes[Variable::Release as usize]) = (Job, Job);
        shapes[waiting] = Queue;
        for &Operation { operator, left, right, target } in &self.body {
            let (a, b) = (shapes[left], shapes[right]);
            let (low, high) = if a < b { (a, b) } else { (b, a) };
            shapes[target] = match operator {
                _ if high <= Job && (low == Constant || low == high) => high,
                Operator::Add | Operator::Subtract if high <= Sum => Sum,
                Operator::Add | Operator::Subtract if low <= Queue => Scaled,
                Operator::Multiply if low == Constant => high,
                Operator::Divide if b == Constant => high,
                Operator::Multiply if left == waiting || right == waiting => Scaled,
                Operator::Divide if right == waiting => Scaled,
                _ => return false,
            };
        }
        true
    }

    /// Whether floats compute it without error once each tick is divided into `parts`, a
    /// multiple of `divisor`.
    pub fn is_exact_on_floats(&self, setting: &Setting<i64>, parts: i64) -> bool {
        const EXACT_BELOW: f64 = (1u64 << 53) as f64;
        let mut bounds: Vec<f64> =
            self.registers.iter().map(|(_, first)| first.to_f64().abs()).collect();
        for (_, variable) in VARIABLES {
            bounds[variable as usize] = match variable {
                Variable::Release | Variable::Waiting => f64::INFINITY,
                Variable::Switch => 1.0,
                Variable::Queues => setting.queues as f64,
                Variable::Setup => setting.setup as f64 * parts as f64,
                _ => setting.p_max as f64 * parts as f64,
            };
        }
        for &Operation { operator, left, right, target } in self.prologue.iter().chain(&self.body) {
            bounds[target] = match operator {
                Operator::Add | Operator::Subtract => bounds[left] + bounds[right],
                Operator::Multiply => bounds[left] * bounds[right],
                Operator::Divide | Operator::Min | Operator::Max => bounds[left].max(bounds[right]),
            };
        }
        let is_used = |register: usize| self.reads.get(register).is_none_or(|reads| *reads);
        self.is_whole
            && bounds
                .iter()
                .enumerate()
                .all(|(register, bound)| !is_used(register) || *bound < EXACT_BELOW)
    }
}

/// A program with its registers.
pub(crate) struct Machine<'a, T: Time> {
    pub program: &'a Program,
    pub registers: Vec<T::Real>,
    /// The length of a tick. A scale-free formula computes in ticks, where floats are exact.
    tick: f64,
}

/// Returns whether no division was by zero.
#[inline]
fn run<R: Real>(operations: &[Operation], registers: &mut [R]) -> bool {
    for operation in operations {
        let (left, right) = (registers[operation.left].clone(), registers[operation.right].clone());
        registers[operation.target] = match operation.operator {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Divide if right == R::count(0) => return false,
            Operator::Divide => left / right,
            Operator::Min if right < left => right,
            Operator::Max if right > left => right,
            Operator::Min | Operator::Max => left,
        };
    }
    true
}

impl<'a, T: Time> Machine<'a, T> {
    pub fn new(program: &'a Program) -> Self {
        let registers = program.registers.iter().map(|(_, first)| Real::constant(first)).collect();
        Self { program, registers, tick: 1.0 }
    }

    #[inline]
    pub fn start(&mut self, setting: &Setting<T>) -> Result<(), Error> {
        self.tick = if self.program.is_scale_free { 1.0 } else { setting.tick };
        self.load(Variable::Setup, &setting.setup);
        self.load(Variable::LeastSize, &setting.p_min);
        self.load(Variable::GreatestSize, &setting.p_max);
        self.set(Variable::Queues, setting.queues as u64);
        if run(&self.program.prologue, &mut self.registers) {
            return Ok(());
        }
        Err(self.division_by_zero(setting, None))
    }

    #[inline]
    fn load(&mut self, variable: Variable, time: &T) {
        if self.program.reads(variable) {
            self.registers[variable as usize] = time.to_real(self.tick);
        }
    }

    /// Sets a variable that counts.
    #[inline]
    pub fn set(&mut self, variable: Variable, count: u64) {
        self.registers[variable as usize] = Real::count(count);
    }

    /// The value for a job, with `switch` and `waiting` as they were last set.
    #[inline]
    pub fn evaluate(&mut self, setting: &Setting<T>, job: &Batch<T>) -> Result<T::Real, Error> {
        self.load(Variable::Size, &job.processing);
        self.load(Variable::Release, &job.release);
        if run(&self.program.body, &mut self.registers) {
            return Ok(self.registers[self.program.result].clone());
        }
        Err(self.division_by_zero(setting, Some(job)))
    }

    #[inline]
    pub fn to_time(&self, value: &T::Real) -> T {
        T::from_real(value, self.tick)
    }

    #[cold]
    fn division_by_zero(&self, setting: &Setting<T>, job: Option<&Batch<T>>) -> Error {
        let value = |variable: Variable| {
            let time = match variable {
                Variable::Size => &job?.processing,
                Variable::Release => &job?.release,
                Variable::Setup => &setting.setup,
                Variable::LeastSize => &setting.p_min,
                Variable::GreatestSize => &setting.p_max,
                Variable::Switch | Variable::Waiting if job.is_none() => return None,
                _ => return Some(self.registers[variable as usize].to_string()),
            };
            Some(time.to_real(setting.tick).to_string())
        };
        let read = VARIABLES.iter().filter(|(_, variable)| self.program.reads(*variable));
        let variables = read.filter_map(|(name, variable)| Some((*name, value(*variable)?)));
        let parameters = self.program.parameters.iter();
        let parameters = parameters.map(|(name, value)| (name.as_str(), value.to_string()));
        let values = listed(variables.chain(parameters));
        Error::Policy(format!("{}: division by zero{values}", self.program.label))
    }
}

/// " with a = 1, b = 2", or nothing.
pub(super) fn listed<'a>(values: impl Iterator<Item = (&'a str, String)>) -> String {
    let shown =
        |(name, value): (&str, String)| format!("{name} = {}", crate::error::excerpt(&value));
    let values: Vec<String> = values.map(shown).collect();
    if values.is_empty() { String::new() } else { format!(" with {}", values.join(", ")) }
}
