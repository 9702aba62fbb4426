//! Where workers run: in numbered slots, on this process's threads or on the ranks of an MPI job.

#[cfg(not(feature = "mpi"))]
mod alone;
#[cfg(feature = "mpi")]
mod ranks;
mod threads;

use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use atmsim_executor::Executor;

#[cfg(not(feature = "mpi"))]
use self::alone::Ranks;
#[cfg(feature = "mpi")]
use self::ranks::Ranks;
use self::threads::Threads;
use crate::Error;
use crate::error::bad_input;
use crate::worker::{Message, Task};

pub const MOST_WORKERS: usize = 4096;

/// What launchers set in the environment of each rank: Open MPI; MPICH and Slurm's PMI-2; PMIx.
const LAUNCHED: [&str; 3] = ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"];

/// Does [`Job`](crate::Job)s side by side.
pub struct Crew {
    threads: Threads,
    /// `None` outside an MPI job.
    ranks: Option<Ranks>,
    slots: usize,
}

pub(crate) enum Heard {
    Worker(usize, Message),
    /// Another rank has been asked to stop.
    #[cfg_attr(not(feature = "mpi"), expect(dead_code))]
    Signal,
    Nothing,
}

impl Crew {
    /// Joins the MPI job that started this process, if one did. Each worker gets its executor from `engine`.
    pub fn join(
        engine: impl Fn() -> Result<Executor, String> + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        let is_launched = LAUNCHED.iter().any(|name| std::env::var_os(name).is_some());
        let ranks = if is_launched { Ranks::join()? } else { None };
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        let slots = ranks.as_ref().map_or_else(cores, Ranks::count).min(MOST_WORKERS);
        Ok(Self { threads: Threads::new(Arc::new(engine)), ranks, slots })
    }

    /// True on every rank but the first. Such a process only [follows](Crew::follow): it prints and stores nothing.
    pub fn is_follower(&self) -> bool {
        self.ranks.as_ref().is_some_and(Ranks::is_follower)
    }

    /// Works for the first rank until that is done, and passes on a request to `stop`.
    pub fn follow(&mut self, stop: &AtomicBool) {
        if let Some(ranks) = self.ranks.as_mut().filter(|ranks| ranks.is_follower()) {
            ranks.follow(&mut self.threads, stop);
        }
    }

    /// How many workers run at once, unless one job has more: at first, one for each core or rank.
    pub fn slots(&self) -> usize {
        self.slots
    }

    pub fn set_slots(&mut self, slots: usize) -> Result<(), Error> {
        if !(1..=MOST_WORKERS).contains(&slots) {
            return bad_input(format!("--workers must be from 1 to {MOST_WORKERS}"));
        }
        self.slots = slots;
        Ok(())
    }

    /// An estimate's workers must all run at once, as none knows alone when to stop.
    pub(crate) fn slots_for(&self, workers: usize) -> usize {
        self.slots.max(workers)
    }

    pub(crate) fn start(&mut self, slot: usize, task: Task) {
        match &mut self.ranks {
            Some(ranks) if ranks.is_remote(slot) => ranks.start(slot, task),
            _ => self.threads.start(slot, task),
        }
    }

    /// Their workers send a last message soon, unless they have already.
    pub(crate) fn call_off(&mut self, slots: &[usize]) {
        for &slot in slots {
            match &mut self.ranks {
                Some(ranks) if ranks.is_remote(slot) => ranks.call_off(slot),
                _ => self.threads.call_off(slot),
            }
        }
    }

    /// One worker's messages come in order.
    pub(crate) fn hear(&mut self, patience: Duration) -> Heard {
        match &mut self.ranks {
            Some(ranks) => ranks.hear(&self.threads, patience),
            None => self.threads.hear(patience),
        }
    }
}
