//! Estimates and sweeps of small networks whose answers are known.

mod endings;
mod estimates;
mod metrics;
mod support;
mod sweeps;
