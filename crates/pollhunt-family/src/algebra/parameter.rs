//! The bounds of a class, and the unknown that stands for one in a proof over a range.

use std::fmt;

use pollhunt_sim::{Bound, Rational, Scope};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// An irrational root is rounded down to so many decimals.
const ROOT_DECIMALS: i32 = 6;

/// A bound of a class.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Parameter {
    /// θ, on the setup time.
    Theta,
    /// γ, on the sizes.
    Gamma,
    /// ω, on the weights.
    Omega,
}

impl Parameter {
    /// All three.
    pub const ALL: [Self; 3] = [Self::Theta, Self::Gamma, Self::Omega];

    /// What formulas call it.
    pub fn name(self) -> &'static str {
        ["theta", "gamma", "omega"][self as usize]
    }

    /// What they call its square root.
    pub fn root_name(self) -> &'static str {
        ["root_theta", "root_gamma", "root_omega"][self as usize]
    }

    /// Its least value.
    pub fn least(self) -> Rational {
        i32::from(self != Self::Theta).into()
    }

    /// Those that it is not.
    pub fn others(self) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(move |other| *other != self)
    }

    /// Its value in `class`.
    pub fn of(self, class: &Scope) -> &Bound {
        [&class.theta, &class.gamma, &class.omega][self as usize]
    }

    /// `class` with this `value` for it.
    pub fn set(self, class: &Scope, value: Bound) -> Scope {
        class.with(|class| {
            *[&mut class.theta, &mut class.gamma, &mut class.omega][self as usize] = value
        })
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A parameter, or its square root if formulas read that. The squares of fractions lie densely, so
/// they serve as well as all fractions do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Unknown {
    pub parameter: Parameter,
    pub is_root: bool,
}

impl From<Parameter> for Unknown {
    fn from(parameter: Parameter) -> Self {
        Self { parameter, is_root: false }
    }
}

impl Unknown {
    /// It where the parameter has `value`, rounded down.
    pub fn at(self, value: &Rational) -> Rational {
        if !self.is_root {
            return value.clone();
        }
        let rounded = |scale: Rational| (value * scale.pow(2)).floor_root() / scale;
        let exact = Some(rounded(value.denominator())).filter(|root| root.pow(2) == *value);
        exact.unwrap_or_else(|| rounded(Rational::from(10).pow(ROOT_DECIMALS)))
    }

    /// The parameter where it has `value`.
    pub fn parameter_at(self, value: &Rational) -> Rational {
        value.pow(1 + i32::from(self.is_root))
    }

    /// Its `power` as a formula, which is empty for 1.
    pub(super) fn power_text(self, power: usize) -> String {
        let (whole, has_root) =
            if self.is_root { (power / 2, power % 2 == 1) } else { (power, false) };
        let whole = match whole {
            0 => None,
            1 => Some(self.parameter.to_string()),
            _ => Some(format!("{}^{whole}", self.parameter)),
        };
        let root = has_root.then(|| self.parameter.root_name().to_owned());
        whole.into_iter().chain(root).collect::<Vec<_>>().join("*")
    }
}
