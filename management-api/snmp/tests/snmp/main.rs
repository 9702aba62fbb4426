//! The agent against a real run, over UDP on loopback.

mod bad_input;
mod objects;
mod operations;
mod support;
mod traps;
