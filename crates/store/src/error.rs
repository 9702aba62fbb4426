//! What went wrong with a database, and whose fault it is.

use std::io;
use std::path::{Path, PathBuf};

/// Primary result codes, from <https://sqlite.org/rescode.html>.
pub(crate) mod code {
    pub(crate) const ERROR: i32 = 1;
    pub(crate) const PERM: i32 = 3;
    pub(crate) const BUSY: i32 = 5;
    pub(crate) const READONLY: i32 = 8;
    pub(crate) const CORRUPT: i32 = 11;
    pub(crate) const CANTOPEN: i32 = 14;
    pub(crate) const TOOBIG: i32 = 18;
    pub(crate) const MISMATCH: i32 = 20;
    pub(crate) const NOTADB: i32 = 26;
}

/// The message names the file and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}: {message}", path.display())]
pub struct StoreError {
    path: PathBuf,
    message: String,
    bad_input: bool,
}

impl StoreError {
    /// Whether the user named the wrong file or asked the wrong thing, as opposed to a failure of the machine.
    pub fn is_bad_input(&self) -> bool {
        self.bad_input
    }

    /// The message without the file's name, for someone who did not choose the file.
    pub fn cause(&self) -> &str {
        &self.message
    }
}

/// An error that does not yet know its file.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("{0}")]
    Input(String),
    #[error("another process has taken the run over")]
    TakenOver,
    #[error("{}", .0.as_database_error().map_or_else(|| .0.to_string(), |error| error.message().to_owned()))]
    Sqlite(#[from] sqlx::Error),
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Json(#[from] serde_json::Error),
}

/// What was being done, which decides who is to blame.
#[derive(Clone, Copy)]
pub(crate) enum Task {
    Open,
    Write,
    Query,
}

impl Fault {
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::Input(message.into())
    }

    pub(crate) fn code(&self) -> Option<i32> {
        let Self::Sqlite(error) = self else { return None };
        Some(error.as_database_error()?.code()?.parse::<i32>().ok()? & 0xff)
    }

    pub(crate) fn during(self, task: Task, path: &Path) -> StoreError {
        use code::*;
        let (doing, blamed_on_input): (_, &[i32]) = match task {
            Task::Open => ("cannot open the database", &[PERM, READONLY, CORRUPT, CANTOPEN, NOTADB]),
            Task::Write => ("cannot store the run", &[]),
            Task::Query => ("cannot run the query", &[ERROR, READONLY, CORRUPT, TOOBIG, MISMATCH]),
        };
        let (message, bad_input) = match (self.code(), self) {
            (_, Self::Input(message)) => (message, true),
            (Some(BUSY), _) => (format!("{doing}: another program keeps the file locked"), false),
            (code, fault) => {
                (format!("{doing}: {fault}"), code.is_some_and(|c| blamed_on_input.contains(&c)))
            }
        };
        StoreError { path: path.to_owned(), message, bad_input }
    }
}
