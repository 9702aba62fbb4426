#![allow(unused)]
/// How a run finds the events that are safe to handle. Every scheduler gives the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scheduler {
    #[default]
    Window,
    EventList,
}
impl Scheduler {
    pub const ALL: &[Self] = &[Self::Window, Self::EventList];
    pub fn name(self) -> &'static str {
        todo!()
    }
}
#[derive(Debug, thiserror::Error)]
pub enum ExecutorError {
    /// Bad input.
    #[error("threads")]
    Threads { scheduler: &'static str, most: usize },
    #[error("cannot start")]
    Start(#[from] std::io::Error),
}
/// Runs slices of a simulation. It is `Send`. `run` blocks, so call it from a plain thread.
pub struct Executor(Scheduler, usize);
impl Executor {
    pub fn new(scheduler: Scheduler, threads: usize) -> Result<Self, ExecutorError> {
        Ok(Self(scheduler, threads))
    }
    pub fn scheduler(&self) -> Scheduler {
        self.0
    }
    pub fn threads(&self) -> usize {
        self.1
    }
}
impl atmsim_kernel::Runner for Executor {}
