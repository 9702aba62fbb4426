//! The actix actors for one wiring, and how a slice starts and ends.

use std::any::Any;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::{mem, panic};

use actix::dev::channel;
use actix::{Addr, Context};
use atmsim_kernel::Actor;
use atmsim_kernel::null_message::{Process, Wiring};

use super::MessageCounts;
use super::floor::Floor;
use super::host::{Host, Mail};
use crate::arbiters::Arbiters;

pub(super) struct Crew<A: Actor> {
    shared: Arc<Shared<A>>,
    quiet: mpsc::Receiver<()>,
}

/// What the hosts and the caller all see.
pub(super) struct Shared<A: Actor> {
    pub(super) wiring: Arc<Wiring>,
    /// By process.
    pub(super) desks: Vec<Desk<A>>,
    pub(super) floor: Floor,
    /// Hosts that have mail or are at work, and the caller while it starts a slice.
    awake: AtomicUsize,
    quiet: mpsc::Sender<()>,
    failed: AtomicBool,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

pub(super) struct Desk<A: Actor> {
    address: Addr<Host<A>>,
    /// How much is in the mailbox. A host works only when it has read it all, on the largest batch.
    pub(super) unread: AtomicUsize,
    /// Used by the host during a slice and by the caller between slices, so never contended.
    pub(super) loan: Mutex<Option<Loan<A>>>,
}

pub(super) struct Loan<A: Actor> {
    pub(super) process: Process<A>,
    pub(super) counts: MessageCounts,
}

impl<A: Actor> Crew<A> {
    pub(super) fn start(wiring: Arc<Wiring>, arbiters: &Arbiters) -> Self {
        let homes = wiring.share_out(arbiters.count());
        // A capacity of zero is no limit: a channel never has more than one letter and one receipt queued.
        let (senders, mailboxes): (Vec<_>, Vec<_>) = homes.iter().map(|_| channel::channel(0)).unzip();
        let desks = senders.into_iter().map(|sender| Desk {
            address: Addr::new(sender),
            unread: AtomicUsize::new(0),
            loan: Mutex::new(None),
        });
        let (tell_quiet, quiet) = mpsc::channel();
        let shared = Arc::new(Shared {
            wiring,
            desks: desks.collect(),
            floor: Floor::new(homes.len()),
            awake: AtomicUsize::new(0),
            quiet: tell_quiet,
            failed: AtomicBool::new(false),
            panic: Mutex::new(None),
        });
        let handles: Vec<_> = arbiters.handles().collect();
        for (process, mailbox) in mailboxes.into_iter().enumerate() {
            let host = Host::new(shared.clone(), process);
            let started =
                handles[homes[process]].spawn_fn(|| drop(Context::with_receiver(mailbox).run(host)));
            assert!(started, "one of the scheduler's threads has stopped");
        }
        Self { shared, quiet }
    }

    pub(super) fn suits(&self, wiring: &Arc<Wiring>) -> bool {
        Arc::ptr_eq(&self.shared.wiring, wiring)
    }

    /// Lends out the processes until they have nothing more to say. An actor's panic is passed on.
    pub(super) fn run(&self, processes: &mut Vec<Process<A>>) -> MessageCounts {
        let shared = &*self.shared;
        shared.floor.reset(processes.iter().map(Process::due));
        for (desk, process) in shared.desks.iter().zip(processes.drain(..)) {
            *lock(&desk.loan) = Some(Loan { process, counts: MessageCounts::default() });
        }
        shared.awake.fetch_add(1, Ordering::AcqRel);
        (0..shared.desks.len()).for_each(|process| shared.post(process, Mail::Begin));
        shared.rest();
        self.quiet.recv().expect("the crew holds the sender");

        if let Some(payload) = mem::take(&mut *lock(&shared.panic)) {
            panic::resume_unwind(payload);
        }
        let mut counts = MessageCounts::default();
        for loan in shared.desks.iter().filter_map(|desk| lock(&desk.loan).take()) {
            counts.add(loan.counts);
            processes.push(loan.process);
        }
        counts
    }
}

/// The hosts hold each other's addresses, so they would never stop by themselves.
impl<A: Actor> Drop for Crew<A> {
    fn drop(&mut self) {
        self.shared.desks.iter().for_each(|desk| desk.address.do_send(Mail::Stop));
    }
}

impl<A: Actor> Shared<A> {
    /// Only someone who is awake may post, so the count cannot touch zero on the way.
    pub(super) fn post(&self, process: usize, mail: Mail<A::Message>) {
        let desk = &self.desks[process];
        if desk.unread.fetch_add(1, Ordering::AcqRel) == 0 {
            self.awake.fetch_add(1, Ordering::AcqRel);
        }
        desk.address.do_send(mail);
    }

    /// The last to rest ends the slice.
    pub(super) fn rest(&self) {
        if self.awake.fetch_sub(1, Ordering::AcqRel) == 1 {
            // The caller is waiting, so the receiver is there.
            let _ = self.quiet.send(());
        }
    }

    /// Stops all further work, so that the mailboxes drain and the caller wakes.
    pub(super) fn fail(&self, payload: Box<dyn Any + Send>) {
        lock(&self.panic).get_or_insert(payload);
        self.failed.store(true, Ordering::Release);
    }

    pub(super) fn has_failed(&self) -> bool {
        self.failed.load(Ordering::Acquire)
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
