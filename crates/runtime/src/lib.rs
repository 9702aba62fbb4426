#![allow(unused)]
mod clock;
mod error;
mod summary;

use std::sync::atomic::AtomicBool;

use atmsim_atm::{Accepted, Network, Object};
use atmsim_executor::Executor;
use atmsim_kernel::{Duration, Time};
use atmsim_scenario::{Command, Dn, Scenario};
pub use atmsim_store::Database;
pub use clock::{Clock, Mode, Speed, SpeedError};
pub use error::{RequestError, RunError};
pub use summary::{Engine, RunSummary};

pub struct Run {}

impl Run {
    /// Adds a run to the database. Blocking; not for use inside an async runtime.
    pub fn open(
        scenario: &Scenario,
        network: Network,
        executor: Executor,
        database: Option<Database>,
    ) -> Result<Self, RunError> {
        todo!()
    }
    pub fn id(&self) -> Option<u64> {
        todo!()
    }
    /// Runs at full speed on the calling thread, which must not be inside an async runtime.
    pub fn to_end(
        self,
        end: Time,
        stop: &AtomicBool,
        progress: impl FnMut(Time),
    ) -> Result<RunSummary, RunError> {
        todo!()
    }
    /// Moves the run to its own thread and starts its clock, so call it once the server's socket is bound.
    /// It does not block. The run ends on `stop`, on a failure, or when the `Join` and every `Handle` are gone.
    pub fn serve(self, mode: Mode, speed: Speed) -> (Handle, Join) {
        todo!()
    }
}

/// A reply, and the simulated time of the cut at which it was true.
#[derive(Clone, Debug, PartialEq)]
pub struct Timed<T> {
    pub time: Time,
    pub value: T,
}

#[derive(Clone)]
pub struct Handle {}

impl Handle {
    pub async fn object(&self, dn: Dn) -> Result<Timed<Object>, RequestError> {
        todo!()
    }
    pub async fn execute(&self, command: Command) -> Result<Timed<Accepted>, RequestError> {
        todo!()
    }
    pub async fn summary(&self) -> Result<RunSummary, RequestError> {
        todo!()
    }
    pub async fn clock(&self) -> Result<Clock, RequestError> {
        todo!()
    }
    pub async fn set_clock(&self, mode: Option<Mode>, speed: Option<Speed>) -> Result<Clock, RequestError> {
        todo!()
    }
    pub async fn advance(&self, by: Duration) -> Result<Clock, RequestError> {
        todo!()
    }
    /// Asks the run to end, and returns at once. Pending advances and later requests get `Stopped`.
    pub fn stop(&self) {
        todo!()
    }
    /// Completes once the run has ended, for whatever reason, and all is stored. Safe to cancel.
    pub async fn ended(&self) {
        todo!()
    }
}

pub struct Join {}

impl Join {
    /// Blocks until the run has ended. After `Handle::ended` it returns at once, so async code may call it then.
    pub fn wait(self) -> Result<RunSummary, RunError> {
        todo!()
    }
}
