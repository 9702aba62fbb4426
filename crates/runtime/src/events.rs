//! The log of recent notifications, which every subscriber reads at its own pace.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::watch;

use crate::Event;
use crate::pending::Notification;

/// The log holds `BURSTS` times the largest burst so far, within these bounds. So it has room for a fault on a
/// large network, the restoration and the repair, yet stays small under a steady trickle.
const LEAST: Size = Size { events: 16_384, bytes: 8 << 20 };
const MOST: Size = Size { events: 1 << 20, bytes: 512 << 20 };
const BURSTS: usize = 4;
/// A subscriber takes this many at a time, which bounds both its hold on the lock and what a stalled one pins.
const BATCH: usize = 256;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Size {
    events: usize,
    bytes: usize,
}

struct Log {
    /// With consecutive ids, up to `last`.
    events: VecDeque<Arc<Event>>,
    last: u64,
    bytes: usize,
    room: Size,
    is_closed: bool,
}

pub(crate) struct Events {
    log: Mutex<Log>,
    changed: watch::Sender<()>,
}

impl Events {
    /// The first notification will have the id after `last`.
    pub(crate) fn after(last: u64) -> Arc<Self> {
        let log = Log { events: VecDeque::new(), last, bytes: 0, room: LEAST, is_closed: false };
        Arc::new(Self { log: Mutex::new(log), changed: watch::Sender::new(()) })
    }

    /// Never waits for a subscriber. It does nothing once the log is closed.
    pub(crate) fn publish(&self, notifications: impl IntoIterator<Item = Notification>) {
        if self.lock().is_closed {
            return;
        }
        let burst: Vec<_> = notifications.into_iter().map(Event::new).map(Arc::new).collect();
        let Some(last) = burst.last().map(|event| event.id()) else { return };
        let bytes = burst.iter().map(|event| event.bytes()).sum::<usize>();
        let mut evicted = Vec::new();

        let mut log = self.lock();
        log.room.events = (burst.len() * BURSTS).clamp(log.room.events, MOST.events);
        log.room.bytes = bytes.saturating_mul(BURSTS).clamp(log.room.bytes, MOST.bytes);
        (log.last, log.bytes) = (last, log.bytes + bytes);
        log.events.extend(burst);
        while (log.events.len() > log.room.events || log.bytes > log.room.bytes)
            && let Some(oldest) = log.events.pop_front()
        {
            log.bytes -= oldest.bytes();
            evicted.push(oldest);
        }
        drop(log);
        self.changed.send_replace(());
    }

    /// Subscribers still get what the log holds.
    pub(crate) fn close(&self) {
        self.lock().is_closed = true;
        self.changed.send_replace(());
    }

    pub(crate) fn subscribe(self: &Arc<Self>, after: Option<u64>) -> Subscription {
        let last = self.lock().last;
        Subscription {
            events: Arc::clone(self),
            changed: self.changed.subscribe(),
            after: after.map_or(last, |after| after.min(last)),
            unknown: after.filter(|&after| after > last),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What a subscriber is told next.
#[derive(Clone, Debug)]
pub enum Delivery {
    /// One or more, in order and without a gap.
    Events(Vec<Arc<Event>>),
    /// These ids, both included, are no longer in the log. Delivery goes on after them.
    Missed { from: u64, to: u64 },
    /// The subscriber asked to start `after` an id that this run has not given out, so it is probably from
    /// another run. Delivery goes on after `last`, the latest id.
    Unknown { after: u64, last: u64 },
    /// The run has ended, and all has been delivered.
    Ended,
}

/// One subscriber's place in the log.
pub struct Subscription {
    events: Arc<Events>,
    changed: watch::Receiver<()>,
    after: u64,
    unknown: Option<u64>,
}

impl Subscription {
    /// Waits until there is something to tell. Safe to cancel.
    pub async fn next(&mut self) -> Delivery {
        loop {
            if let Some(delivery) = self.try_next() {
                return delivery;
            }
            // The sender lives as long as `self.events`.
            let _ = self.changed.changed().await;
        }
    }

    /// Like `next`, without waiting.
    pub fn try_next(&mut self) -> Option<Delivery> {
        if let Some(after) = self.unknown.take() {
            return Some(Delivery::Unknown { after, last: self.after });
        }
        let log = self.events.lock();
        let gone = log.last.saturating_sub(log.events.len() as u64);
        if self.after < gone {
            return Some(Delivery::Missed { from: std::mem::replace(&mut self.after, gone) + 1, to: gone });
        }
        let batch: Vec<_> =
            log.events.iter().skip((self.after - gone) as usize).take(BATCH).cloned().collect();
        self.after += batch.len() as u64;
        if batch.is_empty() {
            log.is_closed.then_some(Delivery::Ended)
        } else {
            Some(Delivery::Events(batch))
        }
    }

    /// The id of the last notification that was delivered or missed, or that came before the subscription.
    pub fn position(&self) -> u64 {
        self.after
    }
}
