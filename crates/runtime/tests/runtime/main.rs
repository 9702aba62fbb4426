//! Real networks, run as a batch and live. No test depends on how fast the machine is.

mod batch;
mod clock;
mod commands;
mod events;
mod history;
mod replay;
mod resume;
mod support;
