//! Reads a live run's history on a connection of its own, so that neither the run nor the recorder waits.

use std::sync::{Arc, Mutex, PoisonError};

use atmsim_store::{Database, Reader, StoreError};
use tokio::sync::Semaphore;

use crate::{RequestError, RunError};

enum Connection {
    NotYet,
    Open(Box<Reader>),
    Closed,
}

pub(crate) struct Archive {
    database: Database,
    run: u64,
    connection: Mutex<Connection>,
    /// Requests queue here, where one that is given up costs nothing and none holds a thread.
    turn: Arc<Semaphore>,
}

impl Archive {
    pub(crate) fn new(database: Database, run: u64) -> Arc<Self> {
        let (connection, turn) = (Mutex::new(Connection::NotYet), Arc::new(Semaphore::new(1)));
        Arc::new(Self { database, run, connection, turn })
    }

    /// `work` is given the run's id.
    pub(crate) async fn read<T: Send + 'static>(
        self: Arc<Self>,
        work: impl FnOnce(&mut Reader, u64) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, RequestError> {
        let turn = Arc::clone(&self.turn).acquire_owned().await;
        let done = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            let mut connection = self.connection.lock().unwrap_or_else(PoisonError::into_inner);
            if matches!(*connection, Connection::NotYet) {
                *connection = Connection::Open(Box::new(Reader::open(&self.database)?));
            }
            let Connection::Open(reader) = &mut *connection else { return Err(RequestError::Stopped) };
            Ok(work(reader, self.run)?)
        });
        done.await.unwrap_or_else(|error| {
            Err(RequestError::Failed(RunError::Panic { thread: "history", message: error.to_string() }))
        })
    }

    /// Comes before the recorder's closing: only a writer that closes last can fold the log into the file.
    pub(crate) fn close(&self) {
        *self.connection.lock().unwrap_or_else(PoisonError::into_inner) = Connection::Closed;
    }
}
