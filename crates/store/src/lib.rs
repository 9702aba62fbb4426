#![allow(unused)]
use std::ops::ControlFlow;
use std::path::PathBuf;

use atmsim_kernel::Time;

/// Where runs are stored, and the schema that this program gives the file.
#[derive(Clone, Debug)]
pub struct Database {
    /// A plain path, never a URI.
    pub path: PathBuf,
    /// SQL scripts, oldest first. A file's version is the number of them that it has had.
    pub migrations: &'static [&'static str],
}

/// The message names the file and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct StoreError(String);

impl StoreError {
    pub fn is_bad_input(&self) -> bool {
        todo!()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topic {
    Runs,
    Connections,
    Ports,
    Calls,
    Commands,
}

impl Topic {
    pub const ALL: &[Self] = &[Self::Runs, Self::Connections, Self::Ports, Self::Calls, Self::Commands];

    pub fn name(self) -> &'static str {
        todo!()
    }
}

/// Which rows of a topic to read. Start from `Filter::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Filter {
    /// By default the last run; for `Topic::Runs`, all of them.
    pub run: Option<u64>,
    pub from: Option<Time>,
    pub to: Option<Time>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Null,
    Integer(i64),
    Real(f64),
    Text(String),
    Blob(Vec<u8>),
}

/// Blocking; not for use inside an async runtime.
pub struct Reader {}

impl Reader {
    pub fn open(database: &Database) -> Result<Self, StoreError> {
        todo!()
    }

    /// Hands `each` the column names and the values of every row, until it breaks.
    /// Returns the column names, which are known even if there are no rows.
    pub fn topic(
        &mut self,
        topic: Topic,
        filter: &Filter,
        each: impl FnMut(&[String], &[Value]) -> ControlFlow<()>,
    ) -> Result<Vec<String>, StoreError> {
        todo!()
    }

    /// Like `topic`, for one SQL statement that only reads.
    pub fn sql(
        &mut self,
        sql: &str,
        each: impl FnMut(&[String], &[Value]) -> ControlFlow<()>,
    ) -> Result<Vec<String>, StoreError> {
        todo!()
    }
}
