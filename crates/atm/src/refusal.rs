//! Why a command was refused.

use atmsim_scenario::Flaw;

/// A refused command has changed nothing. The variants follow CMIS's errors.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    NoSuchObject(String),
    #[error("{0}")]
    NoSuchAction(String),
    /// Another object has the name.
    #[error("{0}")]
    Duplicate(String),
    /// No room, no label or no working route; or the object is still in use.
    #[error("{0}")]
    Resources(String),
    /// An unknown attribute or an invalid value.
    #[error(transparent)]
    Invalid(#[from] Flaw),
}
