//! What is wrong with a scenario or a request, and where.

use std::fmt;

/// A fault in a tree of tables, with the way to it from the root.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flaw {
    pub kind: FlawKind,
    pub path: Vec<Step>,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlawKind {
    UnknownKey,
    InvalidValue,
}

/// A key of a table, or a place in a list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Key(String),
    Index(usize),
}

impl From<&str> for Step {
    fn from(key: &str) -> Self {
        Self::Key(key.to_owned())
    }
}

impl From<usize> for Step {
    fn from(index: usize) -> Self {
        Self::Index(index)
    }
}

impl Flaw {
    /// An invalid value, at the root.
    pub fn new(message: impl Into<String>) -> Self {
        Self { kind: FlawKind::InvalidValue, path: Vec::new(), message: message.into() }
    }

    /// An invalid value of `key`.
    pub fn at(key: &str, message: impl Into<String>) -> Self {
        Self::new(message).within(key)
    }

    /// The same flaw, seen from one level further out.
    pub fn within(mut self, step: impl Into<Step>) -> Self {
        self.path.insert(0, step.into());
        self
    }
}

/// `source.rate: must be above zero`
impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        todo!()
    }
}

impl std::error::Error for Flaw {}

/// `; did you mean "s1"?` for the candidate nearest to `word`, or nothing if none is near.
pub fn did_you_mean<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    todo!()
}
