//! The store as its callers and other SQLite clients see it.

mod files;
mod queries;
mod sharing;
mod support;
mod views;
