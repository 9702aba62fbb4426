//! A thread for each worker in this process.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use atmsim_executor::Executor;

use super::Heard;
use crate::worker::{Message, Task, work};

type Engine = dyn Fn() -> Result<Executor, String> + Send + Sync;

pub(super) struct Threads {
    engine: Arc<Engine>,
    /// The flag that calls off each slot's latest worker.
    flags: HashMap<usize, Arc<AtomicBool>>,
    sender: Sender<(usize, Message)>,
    receiver: Receiver<(usize, Message)>,
}

impl Threads {
    pub(super) fn new(engine: Arc<Engine>) -> Self {
        let (sender, receiver) = channel();
        Self { engine, flags: HashMap::new(), sender, receiver }
    }

    /// Whatever happens, the worker sends a last message.
    pub(super) fn start(&mut self, slot: usize, task: Task) {
        let (engine, sender, off) = (Arc::clone(&self.engine), self.sender.clone(), Arc::default());
        self.flags.insert(slot, Arc::clone(&off));
        let spawned = std::thread::Builder::new().name("worker".to_owned()).spawn(move || {
            let send = |message| drop(sender.send((slot, message)));
            let run = || engine().map_or_else(Message::Failed, |executor| work(&task, executor, &off, &send));
            send(catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| {
                let text =
                    panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
                Message::Failed(text.unwrap_or("it panicked").to_owned())
            }));
        });
        if let Err(error) = spawned {
            drop(self.sender.send((slot, Message::Failed(format!("cannot start a thread: {error}")))));
        }
    }

    pub(super) fn call_off(&self, slot: usize) {
        if let Some(off) = self.flags.get(&slot) {
            off.store(true, Ordering::Relaxed);
        }
    }

    pub(super) fn hear(&self, patience: Duration) -> Heard {
        self.receiver
            .recv_timeout(patience)
            .map_or(Heard::Nothing, |(slot, message)| Heard::Worker(slot, message))
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.flags.keys().for_each(|&slot| self.call_off(slot));
    }
}
