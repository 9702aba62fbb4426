//! The SQLite database of runs, their measurements and their commands.
//!
//! A [`Writer`] adds one run to a [`Database`], and a [`Reader`] queries it. Any number of each, in any
//! number of processes, may share a file. Both block, so neither is for use inside an async runtime.
//! The schema comes from the caller, as [`Database::migrations`].

mod bulk;
mod connection;
mod database;
mod error;
mod reader;
mod rows;
mod statement;
mod subjects;
mod topic;
mod writer;

pub use database::Database;
pub use error::StoreError;
pub use reader::{Reader, Value};
pub use topic::{Filter, Topic};
pub use writer::{NewRun, Status, Writer};
