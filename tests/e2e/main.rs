//! The real binary, used as a person or a script would: flags, files, signals and HTTP on loopback.
//!
//! Nothing here asserts a speed. Tests wait for a condition, with a deadline that only a hang reaches.
#![cfg(unix)]

mod bad_input;
mod built_in;
mod check;
mod ctl;
mod database;
mod estimate;
mod example_manager;
mod harness;
mod kills;
mod lock_step;
mod output;
mod query;
mod replay;
mod resume;
mod run;
mod serve;
mod signals;
mod snmp;
mod stored;
mod sweep;
