use crate::{Flaw, Name};
use serde::{Deserialize, Serialize};

/// The keys and values of one table, or of one request body.
pub type Attributes = serde_json::Map<String, serde_json::Value>;

/// The `[defaults.*]` tables. They also apply to objects that a manager creates.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Defaults {}

/// A scenario table that is also a managed object.
pub trait Table: Sized + Clone + PartialEq {
    /// M-CREATE: `defaults`, then `body`, decoded and validated. A `name` in the body must equal `name`.
    fn create(name: &Name, body: &Attributes, defaults: &Defaults) -> Result<Self, Flaw> {
        todo!()
    }

    /// M-SET: an RFC 7386 merge patch, decoded and validated. `name` cannot change.
    fn patched(&self, patch: &Attributes) -> Result<Self, Flaw> {
        todo!()
    }

    /// M-GET: the table with its units, such that `self.patched(&self.attributes()) == self`.
    fn attributes(&self) -> Attributes {
        todo!()
    }
}
impl Table for crate::Switch {}
impl Table for crate::Terminal {}
impl Table for crate::Link {}
impl Table for crate::Connection {}
impl Table for crate::Path {}
impl Table for crate::Calls {}
impl Table for crate::Settings {}
