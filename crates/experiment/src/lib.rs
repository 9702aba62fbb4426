//! Experiments: many runs of a network, side by side, for one answer. No SQL and no terminal.
//!
//! A [`Job`] is a plain run, or an estimate that lasts until its [`Metric`]s reach a precision. A [`Crew`] of
//! threads or MPI ranks works through a list of jobs, and a [`Grid`] gives the list for a sweep, whose
//! results a [`Plot`] draws.
//!
//! Workers never wait for each other. Each reports at the same checkpoints of simulated time, and a checkpoint
//! is judged once all have passed it. So an answer depends on the seed and the number of workers, and not on
//! where or how fast they ran.

mod conduct;
mod crew;
mod error;
mod grid;
mod job;
mod judge;
mod meters;
mod metric;
mod outcome;
mod plot;
mod schedule;
mod worker;

pub use conduct::{Event, Progress};
pub use crew::{Crew, MOST_WORKERS};
pub use error::Error;
pub use grid::{Axis, Grid};
pub use job::{Goal, Job};
pub use metric::{Metric, Quantity};
pub use outcome::{Estimate, Figure, Outcome, Reason, Totals};
pub use plot::Plot;
