use crate::{Attributes, Flaw, Name};
use atmsim_kernel::Time;
use serde::{Deserialize, Serialize};

/// The class of a managed object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Class {
    Network,
    Switch,
    Terminal,
    Link,
    Path,
    Connection,
    Calls,
    Port,
    CrossConnect,
    Ring,
    Station,
}

impl Class {
    /// As in a DN: `switch`, `cross-connect`.
    pub fn name(self) -> &'static str {
        todo!()
    }
}

/// A distinguished name: `switch=s1/port=a-s1`. The root, with no parts, is the network, and is
/// written as the empty string (`network` is read as the same). Serialised as its text.
/// Parsing checks each class and name, and at most 8 parts, but not what may contain what.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Dn(Vec<(Class, Name)>);

impl Dn {
    pub const ROOT: Self = Self(Vec::new());

    pub fn child(&self, class: Class, name: &Name) -> Self {
        todo!()
    }

    pub fn parts(&self) -> &[(Class, Name)] {
        &self.0
    }

    pub fn class(&self) -> Class {
        self.0.last().map_or(Class::Network, |part| part.0)
    }
}
impl std::str::FromStr for Dn {
    type Err = Flaw;
    fn from_str(text: &str) -> Result<Self, Flaw> {
        todo!()
    }
}
impl std::fmt::Display for Dn {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        todo!()
    }
}

/// The one way to change a running network, whether it comes from a manager or from a scenario.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Command {
    pub target: Dn,
    pub operation: Operation,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Operation {
    Create(Attributes),
    /// A merge patch.
    Set(Attributes),
    Delete,
    Action {
        name: String,
        arguments: Attributes,
    },
}

/// A command at a set time. Written with `at`, `target` and exactly one of `action = "fail"`
/// (arguments in `with = {…}`), `set = {…}`, `create = {…}` and `delete = true`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Event {
    pub at: Time,
    pub command: Command,
}
