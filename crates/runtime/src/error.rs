//! Why a run or a request failed.

use std::panic::{AssertUnwindSafe, catch_unwind};

use atmsim_atm::Refusal;
use atmsim_store::StoreError;

/// Why a run could not start, or ended early.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    #[error(transparent)]
    Store(#[from] StoreError),
    /// A replay or a resume did not come out as the run did.
    #[error("run {run} does not repeat: {why}")]
    Differs { run: u64, why: String },
    #[error("cannot start a thread: {0}")]
    Thread(String),
    #[error("internal error in the {thread}: {message}")]
    Panic { thread: &'static str, message: String },
}

impl RunError {
    /// Whether the user's input is at fault, as opposed to the machine or the program.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Store(error) if error.is_bad_input())
    }
}

/// Turns a panic into an error. Whatever `work` was changing must afterwards only be dropped.
pub(crate) fn catch_panic<T>(
    thread: &'static str,
    work: impl FnOnce() -> Result<T, RunError>,
) -> Result<T, RunError> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(RunError::Panic { thread, message: text.unwrap_or("it panicked").to_owned() })
    })
}

/// Why a request to a live run failed.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RequestError {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("the clock advances by request only while it is paused; set its mode to \"paused\" first")]
    NotPaused,
    #[error("that would advance the clock past the end of simulated time, 200 days in")]
    PastLimit,
    /// A pending advance ended short of its target.
    #[error("the advance ended at {time_s} s, because the clock's mode was set")]
    Interrupted { time_s: f64 },
    #[error("no history is stored, because the server was started with --no-db")]
    NoDatabase,
    #[error("no history is kept of a {0}, only of connections, calls, links, ports, rings and stations")]
    NoHistory(&'static str),
    /// History could not be read, but the run goes on. [`StoreError::is_bad_input`] says who is at fault.
    #[error("{}", .0.cause())]
    History(#[from] StoreError),
    #[error("too many requests are waiting; try again shortly")]
    Busy,
    #[error("the run has been stopped")]
    Stopped,
    /// The run has ended with this error. A command that gets it is not known to be stored.
    #[error("the run has failed: {0}")]
    Failed(RunError),
}
