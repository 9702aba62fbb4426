//! Slots spread over the ranks of an MPI job: slot s is on rank s mod n.
//!
//! Rank 0 conducts, and sends each task whole, so only it reads the scenario's files. On every rank workers
//! are threads, and the main thread alone speaks MPI. It polls, because MPI's blocking calls spin on a core.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use mpi::Threading;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};
use serde::{Deserialize, Serialize};

use super::{Heard, Threads};
use crate::Error;
use crate::worker::{Message, Task};

const POLL: Duration = Duration::from_millis(2);
const SEND_POLL: Duration = Duration::from_micros(100);
/// Between ranks that may have been given different builds.
const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Serialize, Deserialize)]
enum Letter {
    Start(usize, Task),
    CallOff(usize),
    Dismiss,
    Worker(usize, Message),
    Signal,
    /// A rank's last, so that none is in the post when MPI ends.
    Dismissed,
}

pub(super) struct Ranks {
    world: SimpleCommunicator,
    /// Received, and not yet handled.
    inbox: VecDeque<Letter>,
    is_dismissed: bool,
    /// After `world`, as dropping it ends MPI.
    _universe: Universe,
}

impl Ranks {
    pub(super) fn join() -> Result<Option<Self>, Error> {
        let (universe, threading) = mpi::initialize_with_threading(Threading::Funneled)
            .ok_or(Error::Mpi("it has been started before"))?;
        if threading < Threading::Funneled {
            return Err(Error::Mpi("this MPI library allows no threads"));
        }
        Ok(Some(Self {
            world: universe.world(),
            inbox: VecDeque::new(),
            is_dismissed: false,
            _universe: universe,
        }))
    }

    pub(super) fn count(&self) -> usize {
        self.world.size() as usize
    }

    pub(super) fn is_remote(&self, slot: usize) -> bool {
        !slot.is_multiple_of(self.count())
    }

    pub(super) fn start(&mut self, slot: usize, task: Task) {
        self.send(slot % self.count(), &Letter::Start(slot, task));
    }

    pub(super) fn call_off(&mut self, slot: usize) {
        self.send(slot % self.count(), &Letter::CallOff(slot));
    }

    pub(super) fn hear(&mut self, threads: &Threads, patience: Duration) -> Heard {
        match self.next() {
            Some(Letter::Worker(slot, message)) => Heard::Worker(slot, message),
            Some(Letter::Signal) => Heard::Signal,
            _ => threads.hear(patience.min(POLL)),
        }
    }

    pub(super) fn is_follower(&self) -> bool {
        self.world.rank() != 0
    }

    pub(super) fn follow(&mut self, threads: &mut Threads, stop: &AtomicBool) {
        let mut has_signalled = false;
        loop {
            while let Some(letter) = self.next() {
                match letter {
                    Letter::Start(slot, task) => threads.start(slot, task),
                    Letter::CallOff(slot) => threads.call_off(slot),
                    _ => {
                        self.send(0, &Letter::Dismissed);
                        self.is_dismissed = true;
                        return;
                    }
                }
            }
            if let Heard::Worker(slot, message) = threads.hear(POLL) {
                self.send(0, &Letter::Worker(slot, message));
            }
            if stop.load(Ordering::Relaxed) && !std::mem::replace(&mut has_signalled, true) {
                self.send(0, &Letter::Signal);
            }
        }
    }

    /// It receives while it waits, or two ranks that sent long letters to each other would wait for ever.
    fn send(&mut self, rank: usize, letter: &Letter) {
        let bytes = rmp_serde::to_vec_named(&(VERSION, letter)).unwrap_or_else(|error| self.abort(&error));
        mpi::request::scope(|scope| {
            let mut request = self.world.process_at_rank(rank as i32).immediate_send(scope, &bytes[..]);
            while let Err(pending) = request.test() {
                request = pending;
                self.collect();
                std::thread::sleep(SEND_POLL);
            }
        });
    }

    fn next(&mut self) -> Option<Letter> {
        self.collect();
        self.inbox.pop_front()
    }

    fn collect(&mut self) {
        while let Some(probe) = self.world.any_process().immediate_matched_probe() {
            let (bytes, _) = mpi::point_to_point::MatchedReceiveVec::matched_receive_vec::<u8>(probe);
            match rmp_serde::from_slice::<(String, Letter)>(&bytes) {
                Ok((version, letter)) if version == VERSION => self.inbox.push_back(letter),
                Ok((version, _)) => self.abort(&format!("another rank runs atmsim {version}, not {VERSION}")),
                Err(error) => self.abort(&error),
            }
        }
    }

    /// Ends every rank.
    fn abort(&self, reason: &dyn std::fmt::Display) -> ! {
        tracing::error!("rank {} cannot go on: {reason}", self.world.rank());
        self.world.abort(1)
    }
}

impl Drop for Ranks {
    /// Ending MPI waits for every rank, so none may be left at work.
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.abort(&"it panicked");
        }
        if self.is_follower() {
            if !self.is_dismissed {
                self.abort(&"it left before the work was done");
            }
            return;
        }
        let mut followers = self.count() - 1;
        (1..=followers).for_each(|rank| self.send(rank, &Letter::Dismiss));
        while followers > 0 {
            match self.next() {
                Some(Letter::Dismissed) => followers -= 1,
                Some(_) => {}
                None => std::thread::sleep(POLL),
            }
        }
    }
}
