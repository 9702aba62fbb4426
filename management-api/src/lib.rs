//! atmsim's TMN agent: CMIS services over HTTP, in front of one live run.
//!
//! An [`Agent`] is bound first, so that a bad address is found before anything is stored, and then serves
//! the run's handle until the run ends. A request passes `access`, is matched to a service by `route`, has
//! its `body` read, and is carried out by `service`; any refusal on the way is a `problem`.
//! The agent holds no state of the network, and changes it only by commands.

mod access;
mod agent;
mod body;
mod clock;
mod format;
mod problem;
mod route;
mod service;
mod tree;

pub use agent::{Agent, BindError};
