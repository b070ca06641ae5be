//! Lets another thread see how a long solve is going.

use std::fmt;
use std::rc::Rc;

use crate::number::Rational;

/// What is known of the optimum so far.
#[derive(Debug, Clone)]
pub struct Standing {
    /// The cost of some schedule.
    pub cost: Rational,
    /// No schedule costs less.
    pub lower_bound: Rational,
}

/// Hears a cost and a lower bound in ticks, whenever either may have improved.
#[derive(Clone)]
pub(super) struct Watch<N>(pub Rc<Listener<N>>);

type Listener<N> = dyn Fn(&N, &N);

impl<N> fmt::Debug for Watch<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Watch")
    }
}
