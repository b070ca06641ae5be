//! The variables of policies' formulas, and which formula may read which.

use crate::error::unknown;

/// What a policy's formula may read. Each is also the number of its register.
#[derive(Debug, Clone, Copy, PartialEq)]
#[allow(missing_docs)]
pub enum Variable {
    Size,
    Release,
    Setup,
    LeastSize,
    GreatestSize,
    Queues,
    Switch,
    Waiting,
    Queue,
    Work,
    Shortest,
    Longest,
    Oldest,
    Total,
    Now,
    At,
    Distance,
    Heading,
    Cycle,
    JobWeight,
    Weight,
    Rate,
}

pub(super) const VARIABLES: [(&str, Variable); 22] = [
    ("p", Variable::Size),
    ("r", Variable::Release),
    ("tau", Variable::Setup),
    ("p_min", Variable::LeastSize),
    ("p_max", Variable::GreatestSize),
    ("k", Variable::Queues),
    ("switch", Variable::Switch),
    ("waiting", Variable::Waiting),
    ("queue", Variable::Queue),
    ("work", Variable::Work),
    ("shortest", Variable::Shortest),
    ("longest", Variable::Longest),
    ("oldest", Variable::Oldest),
    ("total", Variable::Total),
    ("now", Variable::Now),
    ("at", Variable::At),
    ("distance", Variable::Distance),
    ("heading", Variable::Heading),
    ("cycle", Variable::Cycle),
    ("w", Variable::JobWeight),
    ("weight", Variable::Weight),
    ("rate", Variable::Rate),
];

/// What a register changes with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    Setting,
    /// The job or queue that is asked about.
    Subject,
    /// Each job of a batch that is served.
    Service,
}

impl Variable {
    pub(crate) fn is_time(self) -> bool {
        use Variable::*;
        !matches!(
            self,
            Queues
                | Switch
                | Waiting
                | Queue
                | Total
                | At
                | Distance
                | Heading
                | JobWeight
                | Weight
        )
    }

    pub(crate) fn power_of_weight(self) -> i32 {
        match self {
            Self::JobWeight | Self::Weight => 1,
            Self::Rate => -1,
            _ => 0,
        }
    }

    pub(crate) fn stage(self) -> Stage {
        match self {
            Self::Setup | Self::LeastSize | Self::GreatestSize | Self::Queues => Stage::Setting,
            Self::Waiting | Self::Weight | Self::Work | Self::Total | Self::Now | Self::Cycle => {
                Stage::Service
            }
            _ => Stage::Subject,
        }
    }
}

/// What a formula is for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Priority,
    JobHold,
    NotBefore,
    Route,
    QueueHold,
    Gate,
    Order,
    Limit,
    Deadline,
    Linger,
}

impl Role {
    /// Its key in a definition.
    pub fn key(self) -> &'static str {
        match self {
            Self::Priority => "priority",
            Self::JobHold | Self::QueueHold => "hold",
            Self::NotBefore => "not_before",
            Self::Route => "route",
            Self::Gate => "gate",
            Self::Order => "order",
            Self::Limit => "limit",
            Self::Deadline => "deadline",
            Self::Linger => "linger",
        }
    }

    /// The power of time that its value is measured in. `None` if only the order of values counts.
    pub fn dimension(self) -> Option<i32> {
        match self {
            Self::Priority | Self::Route | Self::Order => None,
            Self::Limit => Some(0),
            _ => Some(1),
        }
    }

    /// Why it may not read `variable`.
    fn objection(self, variable: Variable) -> Option<&'static str> {
        use Variable::{JobWeight, Now, Queue, Release, Size, Switch, Waiting};
        Some(match (self, variable) {
            _ if variable.stage() == Stage::Setting => return None,
            (
                Self::Priority | Self::NotBefore | Self::JobHold,
                Size | Release | JobWeight | Queue,
            )
            | (Self::Priority | Self::NotBefore, Switch | Waiting)
            | (Self::Order, Size | Release | JobWeight) => return None,
            (Self::JobHold, Switch | Waiting) => {
                "is for the priority only: a hold is fixed at release"
            }
            (Self::Priority | Self::NotBefore | Self::JobHold, Variable::Weight) => {
                "is the total of a queue, for visit policies only; the weight of one job is `w`"
            }
            (Self::Priority | Self::NotBefore | Self::JobHold, _) => {
                "is for visit policies only, which have a `route` in place of a `priority`"
            }
            (Self::Order, _) => {
                "is not for `order`, which reads only p, r, w, tau, p_min, p_max and k"
            }
            (_, Size) => "is the size of one job; of a queue, use `shortest`, `longest` or `work`",
            (_, JobWeight) => "is the weight of one job; of a queue, use `weight` or `rate`",
            (_, Release) => "is the release of one job; of a queue, use `oldest`",
            (Self::QueueHold, Now) => {
                "is not for a hold, which would move on with the clock; count from `oldest` or `cycle`"
            }
            _ => return None,
        })
    }

    /// The variable called `name`, or a message that may suggest one of `parameters`.
    pub(super) fn variable<'a>(
        self,
        name: &str,
        parameters: impl Iterator<Item = &'a str>,
    ) -> Result<Variable, String> {
        let Some((_, variable)) = VARIABLES.iter().find(|(known, _)| *known == name) else {
            let allowed = VARIABLES.iter().filter(|(_, known)| self.objection(*known).is_none());
            return Err(unknown(
                "variable",
                name,
                allowed.map(|(name, _)| *name).chain(parameters),
            ));
        };
        self.objection(*variable).map_or(Ok(*variable), |why| Err(format!("`{name}` {why}")))
    }
}
