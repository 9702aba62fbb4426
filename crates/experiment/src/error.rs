//! Why an experiment was refused, or ended without an answer.

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Found before any work starts.
    #[error("{0}")]
    BadInput(String),
    /// Workers count from 1. A run of the job's scenario with `seed` repeats what this one did.
    #[error("worker {worker}, with seed {seed}, failed: {reason}")]
    Worker { job: usize, worker: usize, seed: u64, reason: String },
    #[error("cannot start MPI: {0}")]
    Mpi(&'static str),
}

impl Error {
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::BadInput(_))
    }
}

pub(crate) fn bad_input<T>(message: impl Into<String>) -> Result<T, Error> {
    Err(Error::BadInput(message.into()))
}
