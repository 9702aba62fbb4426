use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Printable text without `/` or `=`. Names sort naturally: `c-2` comes before `c-10`.
/// The order is total and agrees with `Eq` (`c-02` and `c-2` differ).
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Name(Arc<str>);

impl Name {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}
impl std::str::FromStr for Name {
    type Err = crate::Flaw;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        todo!()
    }
}
impl std::fmt::Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.0)
    }
}
