//! Writes a run's reports on a thread of its own, so that the simulation need not wait for the disk.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use atmsim_atm::Report;
use atmsim_store::{Status, Writer};

use crate::RunError;
use crate::error::catch_panic;

/// With this many rows waiting, besides those being written, the run must wait: about 5 MB.
const MOST_ROWS: usize = 20_000;
/// Rows that nobody waits for gather for this long, or until there are enough, as a commit has a fixed cost.
const LINGER: Duration = Duration::from_millis(50);
const ENOUGH_ROWS: usize = MOST_ROWS / 4;

/// Called once all that came before it is stored. If that fails, it is dropped instead.
pub(crate) type Receipt = Box<dyn FnOnce() + Send>;

#[derive(Default)]
struct Queue {
    reports: Vec<Report>,
    rows: usize,
    receipts: Vec<Receipt>,
    closing: Option<Status>,
    failure: Option<RunError>,
}

impl Queue {
    fn is_urgent(&self) -> bool {
        self.rows >= ENOUGH_ROWS || !self.receipts.is_empty() || self.closing.is_some()
    }
}

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for something to do, and takes it all.
    fn take(&self) -> Queue {
        let waited = self.changed.wait_while(self.lock(), |queue| queue.rows == 0 && !queue.is_urgent());
        let queue = waited.unwrap_or_else(PoisonError::into_inner);
        let lingered = self.changed.wait_timeout_while(queue, LINGER, |queue| !queue.is_urgent());
        std::mem::take(&mut lingered.unwrap_or_else(PoisonError::into_inner).0)
    }
}

/// If it is dropped without being closed, it stores what it has and marks the run as interrupted.
pub(crate) struct Recorder {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Recorder {
    pub(crate) fn start(writer: Writer) -> Result<Self, RunError> {
        let shared = Arc::new(Shared::default());
        let theirs = Arc::clone(&shared);
        let thread = thread::Builder::new().name("recorder".to_owned()).spawn(move || {
            let failure = catch_panic("recorder", || write_until_closed(writer, &theirs)).err();
            theirs.lock().failure = failure;
        });
        Ok(Self { shared, thread: Some(thread.map_err(|error| RunError::Thread(error.to_string()))?) })
    }

    /// Never waits: the caller keeps the queue bounded, by running no slice without `has_room`.
    /// What is handed over together is stored in one commit.
    pub(crate) fn record(&self, reports: Vec<Report>, receipts: Vec<Receipt>) {
        let mut queue = self.shared.lock();
        let was_empty = queue.rows == 0;
        queue.rows += reports.iter().map(rows).sum::<usize>();
        queue.reports.extend(reports);
        queue.receipts.extend(receipts);
        if was_empty || queue.is_urgent() {
            self.shared.changed.notify_one();
        }
    }

    /// An error once a write has failed.
    pub(crate) fn has_room(&self) -> Result<bool, RunError> {
        let queue = self.shared.lock();
        queue.failure.clone().map_or(Ok(queue.rows < MOST_ROWS), Err)
    }

    /// Returns once everything is stored and the file is closed.
    pub(crate) fn close(&mut self, status: Status) -> Result<(), RunError> {
        if let Some(thread) = self.thread.take() {
            self.shared.lock().closing = Some(status);
            self.shared.changed.notify_one();
            // The thread catches its own panics.
            let _ = thread.join();
        }
        self.has_room().map(drop)
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        // The run is ending for another reason, which is the one to report.
        let _ = self.close(Status::Interrupted);
    }
}

fn write_until_closed(mut writer: Writer, shared: &Shared) -> Result<(), RunError> {
    loop {
        let batch = shared.take();
        if let Err(error) = writer.write(&batch.reports) {
            // Worth a try: even a full disk may have room for one changed page.
            let _ = writer.close(Status::Interrupted);
            return Err(error.into());
        }
        batch.receipts.into_iter().for_each(|receipt| receipt());
        if let Some(status) = batch.closing {
            return Ok(writer.close(status)?);
        }
    }
}

fn rows(report: &Report) -> usize {
    match report {
        Report::Period(period) => 1 + period.connections.len() + period.calls.len() + period.ports.len(),
        Report::Command(_) | Report::Warning(_) => 1,
    }
}
