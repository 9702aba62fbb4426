//! What a handle asks of a live run.

use atmsim_atm::{Accepted, Network, Refusal};
use atmsim_kernel::{Duration, Time};
use atmsim_scenario::{Command, Dn};
use tokio::sync::{OwnedSemaphorePermit, oneshot};

use crate::recorder::Receipt;
use crate::{Clock, Mode, RequestError, Run, Speed};

/// A reply, and the simulated time of the cut at which it was true.
#[derive(Clone, Debug, PartialEq)]
pub struct Timed<T> {
    pub time: Time,
    pub value: T,
}

pub(crate) type Select = Box<dyn FnOnce(&Network) -> Result<Vec<Command>, Refusal> + Send>;

pub(crate) enum Request {
    /// Any read: the closure holds its own reply.
    Read(Box<dyn FnOnce(&Run) + Send>),
    Execute(Command, Reply<Timed<Accepted>>),
    ExecuteAll(Select, Reply<Timed<Vec<Dn>>>),
    /// Sets what is given, then reads.
    Clock(Option<Mode>, Option<Speed>, Reply<Clock>),
    Advance(Duration, Reply<Clock>),
    Stop,
}

/// Where an answer goes. If it is dropped unanswered the run is ending, and the asker is told why.
pub(crate) struct Reply<T> {
    pub(crate) asker: oneshot::Sender<Result<T, RequestError>>,
    /// The request's place among those allowed to wait, held even if the asker has given up.
    pub(crate) _place: OwnedSemaphorePermit,
}

impl<T: Send + 'static> Reply<T> {
    pub(crate) fn send(self, answer: Result<T, RequestError>) {
        // An asker that has gone needs no answer.
        let _ = self.asker.send(answer);
    }

    pub(crate) fn once_stored(self, answer: T) -> Receipt {
        Box::new(move || self.send(Ok(answer)))
    }
}
