//! An actix system of its own, so that the simulation shares no thread with the servers.

use std::sync::mpsc;
use std::{io, thread};

use actix::{Arbiter, ArbiterHandle, System};

pub(crate) struct Arbiters {
    system: System,
    handles: Vec<ArbiterHandle>,
}

impl Arbiters {
    pub(crate) fn start(count: usize) -> io::Result<Self> {
        let (started, start) = mpsc::channel();
        thread::Builder::new().name("arbiters".into()).spawn(move || {
            let runner = System::new();
            let handles = (0..count).map(|_| Arbiter::new().handle()).collect();
            if started.send(Self { system: System::current(), handles }).is_ok() {
                // It fails only if the system is stopped with an exit code, which nothing does.
                let _ = runner.run();
            }
        })?;
        start.recv().map_err(io::Error::other)
    }

    pub(crate) fn count(&self) -> usize {
        self.handles.len()
    }

    pub(crate) fn handles(&self) -> &[ArbiterHandle] {
        &self.handles
    }
}

impl Drop for Arbiters {
    fn drop(&mut self) {
        self.system.stop();
    }
}
