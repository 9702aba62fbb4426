//! One run of a network: the only place where simulated time meets the wall clock and the disk.
//!
//! A [`Run`] owns a network, its executor and, if it has a database, a recorder that writes on a thread of its
//! own. [`Run::to_end`] runs it as a batch. [`Run::serve`] moves it to its own thread, where it advances in
//! short slices and answers the requests of any number of [`Handle`]s at the cuts between them.
//! Nothing here changes a result: slices, pacing and pauses decide only when it is computed.

mod clock;
mod error;
mod handle;
mod live;
mod pacer;
mod recorder;
mod request;
mod run;
mod slicer;
mod summary;
mod warnings;

pub use atmsim_store::Database;
pub use clock::{Clock, Mode, Speed, SpeedError};
pub use error::{RequestError, RunError};
pub use handle::{Handle, Join};
pub use request::Timed;
pub use run::Run;
pub use summary::{Engine, RunSummary};
