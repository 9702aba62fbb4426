//! A read-only SNMPv2c agent (RFC 3416) for a live run, in which each switch is a device of its own.
//!
//! [`Agent`] owns the sockets. `protocol` turns a datagram into a reply, from the objects that `mib` lays over
//! a `snapshot` of one switch; `cache` decides when to take another. `changes` follows the run's event
//! reports, for the times of last change and for what `trap` sends. Nothing here changes the network.

mod agent;
mod cache;
mod changes;
mod community;
mod mib;
mod protocol;
mod snapshot;
mod trap;

pub use agent::{Agent, Attached, BindError};
pub use community::DEFAULT_COMMUNITY;
