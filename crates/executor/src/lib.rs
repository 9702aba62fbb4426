//! Runs the kernel's schedulers, on actix arbiters when there is more than one thread. No ATM, no SQL.

mod arbiters;
mod meeting;

use atmsim_kernel::event_list::EventList;
use atmsim_kernel::window::Window;
use atmsim_kernel::{Actor, NoLookahead, Runner, Simulation, Time};

use crate::arbiters::Arbiters;

const MOST_THREADS: usize = 256;

/// How a run finds the events that are safe to handle. Every scheduler gives the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheduler {
    #[default]
    Window,
    EventList,
}

impl Scheduler {
    pub const ALL: &[Self] = &[Self::Window, Self::EventList];

    pub fn name(self) -> &'static str {
        match self {
            Self::Window => "window",
            Self::EventList => "event-list",
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum ExecutorError {
    /// Bad input.
    #[error("the {scheduler} scheduler takes from 1 to {most} threads")]
    Threads { scheduler: &'static str, most: usize },
    #[error("cannot start the scheduler's threads: {0}")]
    Start(#[from] std::io::Error),
}

/// Runs slices of a simulation. It blocks, so call it from a plain thread.
pub struct Executor {
    scheduler: Scheduler,
    /// The threads besides the caller's.
    arbiters: Option<Arbiters>,
}

impl Executor {
    /// `threads` is the most that it may use: the event list has no use for more than one.
    pub fn new(scheduler: Scheduler, threads: usize) -> Result<Self, ExecutorError> {
        if !(1..=MOST_THREADS).contains(&threads) {
            return Err(ExecutorError::Threads { scheduler: scheduler.name(), most: MOST_THREADS });
        }
        let parallel = threads > 1 && scheduler != Scheduler::EventList;
        Ok(Self { scheduler, arbiters: parallel.then(|| Arbiters::start(threads - 1)).transpose()? })
    }

    pub fn scheduler(&self) -> Scheduler {
        self.scheduler
    }

    pub fn threads(&self) -> usize {
        self.arbiters.as_ref().map_or(1, |arbiters| arbiters.count() + 1)
    }
}

impl Runner for Executor {
    fn run<A: Actor>(&mut self, simulation: &mut Simulation<A>, end: Time) -> Result<(), NoLookahead> {
        match (self.scheduler, &self.arbiters) {
            (Scheduler::EventList, _) => EventList.run(simulation, end),
            (Scheduler::Window, None) => Window(1).run(simulation, end),
            (Scheduler::Window, Some(arbiters)) => meeting::run_slice(arbiters, simulation, end),
        }
    }
}
