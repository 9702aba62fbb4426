//! The null-message scheduler on actix: every simulation actor is an actix actor with a mailbox.
//!
//! The actix actors last for as long as the wiring does. For each slice they are lent the simulation's
//! actors, and the caller sleeps until every mailbox is empty.

mod crew;
mod floor;
mod host;

use std::any::Any;

use atmsim_kernel::{Actor, NoLookahead, Runner, Simulation, Time, null_message};

use self::crew::Crew;
use crate::arbiters::Arbiters;

/// What the null-message scheduler's actors have received from each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MessageCounts {
    /// Promises that came with no message. Those cancelled in the mailbox do not count.
    pub null: u64,
    /// The model's own messages, each counted singly although they travel in batches.
    pub real: u64,
}

impl MessageCounts {
    /// null ÷ (null + real), if there has been any message.
    pub fn null_ratio(self) -> Option<f64> {
        let all = self.null + self.real;
        (all > 0).then(|| self.null as f64 / all as f64)
    }

    fn add(&mut self, other: Self) {
        self.null += other.null;
        self.real += other.real;
    }
}

pub(crate) struct NullMessage {
    /// The last slice's [`Crew`], whose type depends on the model.
    crew: Option<Box<dyn Any + Send>>,
    arbiters: Arbiters,
    counts: MessageCounts,
}

impl NullMessage {
    pub(crate) fn new(arbiters: Arbiters) -> Self {
        Self { crew: None, arbiters, counts: MessageCounts::default() }
    }

    pub(crate) fn threads(&self) -> usize {
        self.arbiters.count()
    }

    pub(crate) fn counts(&self) -> MessageCounts {
        self.counts
    }
}

impl Runner for NullMessage {
    fn run<A: Actor>(&mut self, simulation: &mut Simulation<A>, end: Time) -> Result<(), NoLookahead> {
        let (wiring, mut processes) = null_message::split(simulation, end)?;
        if !processes.iter().all(null_message::Process::is_done) {
            let kept = self.crew.take().and_then(|crew| crew.downcast::<Crew<A>>().ok());
            let crew = kept.filter(|crew| crew.suits(&wiring));
            let crew = crew.unwrap_or_else(|| Box::new(Crew::start(wiring, &self.arbiters)));
            self.counts.add(crew.run(&mut processes));
            self.crew = Some(crew);
        }
        null_message::join(simulation, processes, end);
        Ok(())
    }
}
