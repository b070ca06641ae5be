//! Keeps the times that formulas wait for from making the clock's digits grow without bound.

use std::any::Any;

use dashu_base::{BitTest, Gcd};
use dashu_int::UBig;

use crate::error::Error;
use crate::formula::Program;
use crate::limits;
use crate::number::{Rational, Time};

/// A hold such as `r + 1/p` can bring a new denominator into the cost with every job, and a linger
/// of `now^2` doubles the clock's digits with every visit.
pub(super) struct Waits {
    /// A multiple of the denominator of each time waited for, and so nearly of the cost's.
    denominator: UBig,
}

impl Default for Waits {
    fn default() -> Self {
        Self { denominator: UBig::ONE }
    }
}

impl Waits {
    /// Notes a wait until `time`, which `program` gave.
    #[inline]
    pub fn add<T: Time>(&mut self, time: &T, program: &Program) -> Result<(), Error> {
        let Some(time) = (time as &dyn Any).downcast_ref::<Rational>() else { return Ok(()) };
        let denominator = time.0.denominator();
        self.denominator *= denominator / (&self.denominator).gcd(denominator);
        let digits = self.denominator.bit_len() as f64 * std::f64::consts::LOG10_2;
        let (what, limit) = if digits > limits::DENOMINATOR_DIGITS as f64 {
            ("the common denominator of its values", limits::DENOMINATOR_DIGITS)
        } else if time.digits() > limits::RESULT_DIGITS {
            ("its value", limits::RESULT_DIGITS)
        } else {
            return Ok(());
        };
        Err(Error::Limit(format!("{}: {what} is past the limit of {limit} digits", program.label)))
    }
}
