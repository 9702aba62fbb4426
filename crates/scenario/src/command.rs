use crate::check::require;
use crate::{Attributes, Dn, Flaw, Span};
use atmsim_kernel::Time;
use serde::{Deserialize, Serialize, Serializer};

/// The one way to change a running network, whether it comes from a manager or from a scenario.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Written")]
pub struct Command {
    pub target: Dn,
    pub operation: Operation,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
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
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Written")]
pub struct Event {
    pub at: Time,
    pub command: Command,
}

/// An event as a file spells it; without `at`, a command.
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Written {
    #[serde(skip_serializing_if = "Option::is_none")]
    at: Option<Span>,
    target: Dn,
    #[serde(skip_serializing_if = "Option::is_none")]
    action: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    with: Option<Attributes>,
    #[serde(skip_serializing_if = "Option::is_none")]
    set: Option<Attributes>,
    #[serde(skip_serializing_if = "Option::is_none")]
    create: Option<Attributes>,
    #[serde(skip_serializing_if = "Option::is_none")]
    delete: Option<bool>,
}

impl Written {
    fn new(at: Option<Time>, command: &Command) -> Self {
        let at = at.map(|at| Span(at - Time::ZERO));
        let mut written = Self { at, target: command.target.clone(), ..Self::default() };
        match command.operation.clone() {
            Operation::Create(body) => written.create = Some(body),
            Operation::Set(patch) => written.set = Some(patch),
            Operation::Delete => written.delete = Some(true),
            Operation::Action { name, arguments } => {
                written.action = Some(name);
                written.with = Some(arguments).filter(|arguments| !arguments.is_empty());
            }
        }
        written
    }
}

impl TryFrom<Written> for Command {
    type Error = Flaw;

    fn try_from(written: Written) -> Result<Self, Flaw> {
        let Written { at, target, action, with, set, create, delete } = written;
        require(at.is_none(), "at", || "is only for a scenario's events")?;
        require(
            with.is_none() || action.is_some(),
            "with",
            || "holds the arguments of an action, and there is none",
        )?;
        require(delete != Some(false), "delete", || "must be true, or left out")?;
        let operation = match (action, set, create, delete) {
            (Some(name), None, None, None) => Operation::Action { name, arguments: with.unwrap_or_default() },
            (None, Some(patch), None, None) => Operation::Set(patch),
            (None, None, Some(body), None) => Operation::Create(body),
            (None, None, None, Some(_)) => Operation::Delete,
            _ => return Err(Flaw::new("needs exactly one of action, set, create and delete")),
        };
        Ok(Self { target, operation })
    }
}

impl TryFrom<Written> for Event {
    type Error = Flaw;

    fn try_from(mut written: Written) -> Result<Self, Flaw> {
        let at = written.at.take().ok_or_else(|| Flaw::at("at", "is required"))?;
        Ok(Self { at: Time::ZERO + at.0, command: written.try_into()? })
    }
}

impl Serialize for Command {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Written::new(None, self).serialize(serializer)
    }
}

impl Serialize for Event {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Written::new(Some(self.at), &self.command).serialize(serializer)
    }
}
