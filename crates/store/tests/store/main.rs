//! The store as its callers and other SQLite clients see it.

mod files;
mod history;
mod liveness;
mod queries;
mod retention;
mod sharing;
mod support;
mod views;
