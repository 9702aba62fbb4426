use crate::{Flaw, Scenario};

/// A scenario file, which can trace a flaw to its line.
pub struct Document {}

/// `--set KEY=VALUE`: `seed=2`, `switch.s1.buffer=64`, `connection.video.source.rate=2Mbps`,
/// `defaults.link.rate=E1`, `link.*.cac=mean`.
#[derive(Clone, Debug)]
pub struct Override {}
impl std::str::FromStr for Override {
    type Err = Flaw;
    fn from_str(text: &str) -> Result<Self, Flaw> {
        todo!()
    }
}

/// Bad input, in full: `net.toml:14: link "a-s1": ends: there is no node "s9"; did you mean "s1"?`
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct FileError(String);

impl Document {
    pub fn read(path: &std::path::Path) -> Result<Self, FileError> {
        todo!()
    }

    /// A built-in scenario. `name` stands for the file in messages.
    pub fn parse(name: &str, text: &str) -> Result<Self, FileError> {
        todo!()
    }

    /// A flaw in an overridden value is later traced to `flag` (such as `--seed`), not to a line.
    pub fn set(&mut self, flag: &str, change: &Override) -> Result<(), FileError> {
        todo!()
    }

    pub fn scenario(&self) -> Result<Scenario, FileError> {
        todo!()
    }

    /// Traces a flaw, whose path starts at the root of the file, to the nearest line that exists.
    pub fn explain(&self, flaw: &Flaw) -> FileError {
        todo!()
    }
}
