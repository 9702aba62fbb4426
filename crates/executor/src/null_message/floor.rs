//! A global lower bound on pending events, found without stopping anyone.
//!
//! Each process shows the earliest thing that it holds. Their minimum is a bound only if no message is
//! between two processes while they are read, which two counts prove (Mattern's method). So it is found in
//! every lull, which is just when null messages would otherwise creep.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use atmsim_kernel::Time;

pub(super) struct Floor {
    floor: AtomicU64,
    /// By process.
    due: Vec<AtomicU64>,
    /// Messages that have been sent, and those of them that their receivers' `due` allows for.
    sent: AtomicU64,
    settled: AtomicU64,
}

impl Floor {
    pub(super) fn new(processes: usize) -> Self {
        let due = (0..processes).map(|_| AtomicU64::new(0)).collect();
        Self { floor: AtomicU64::new(0), due, sent: AtomicU64::new(0), settled: AtomicU64::new(0) }
    }

    /// Starts afresh, while no process runs: at a cut, a command may have made anything due.
    pub(super) fn reset(&self, due: impl Iterator<Item = Time>) {
        self.due.iter().zip(due).for_each(|(shown, due)| shown.store(due.ps(), SeqCst));
        self.floor.store(self.least(), SeqCst);
    }

    pub(super) fn get(&self) -> Time {
        Time::from_ps(self.floor.load(SeqCst))
    }

    /// Must come before the messages are posted, and before their sender's next [`Floor::show`].
    pub(super) fn sending(&self, messages: u64) {
        if messages > 0 {
            self.sent.fetch_add(messages, SeqCst);
        }
    }

    /// Shows what a process now holds, having `received` messages since it last did.
    pub(super) fn show(&self, process: usize, due: Time, received: u64) {
        if received == 0 && self.due[process].load(SeqCst) == due.ps() {
            return;
        }
        self.due[process].store(due.ps(), SeqCst);
        let settled = self.settled.fetch_add(received, SeqCst) + received;
        if self.sent.load(SeqCst) == settled {
            let least = self.least();
            if self.sent.load(SeqCst) == settled {
                self.floor.fetch_max(least, SeqCst);
            }
        }
    }

    fn least(&self) -> u64 {
        self.due.iter().map(|due| due.load(SeqCst)).min().unwrap_or(u64::MAX)
    }
}
