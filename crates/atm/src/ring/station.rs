//! A station's input queue and its meters.

use std::collections::VecDeque;

use atmsim_kernel::Time;
use atmsim_stats::Distribution;
use serde::{Deserialize, Serialize};

use super::StationMeasurements;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Waiting<C> {
    arrival: Time,
    destination: u32,
    cell: C,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Station<C> {
    queue: VecDeque<Waiting<C>>,
    /// Picoseconds spent at each length up to `metered`. It ends at the period's greatest length.
    time_at_length: Vec<u64>,
    metered: Time,
    access_delay: Distribution,
    pub(super) refused: u64,
    pub(super) delivered: u64,
}

impl<C: Copy> Station<C> {
    pub(super) fn new(now: Time) -> Self {
        Self {
            queue: VecDeque::new(),
            time_at_length: vec![0],
            metered: now,
            access_delay: Distribution::default(),
            refused: 0,
            delivered: 0,
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.queue.len()
    }

    #[inline]
    fn meter(&mut self, now: Time) {
        self.time_at_length[self.queue.len()] += (now - self.metered).ps();
        self.metered = now;
    }

    #[inline]
    pub(super) fn push(&mut self, now: Time, destination: u32, cell: C) {
        self.meter(now);
        self.queue.push_back(Waiting { arrival: now, destination, cell });
        if self.time_at_length.len() == self.queue.len() {
            self.time_at_length.push(0);
        }
    }

    /// Moves the oldest cell into a slot, and returns its destination.
    #[inline(always)]
    pub(super) fn pop_into(&mut self, now: Time, slot: &mut Option<C>) -> u32 {
        self.meter(now);
        let oldest = self.queue.front().expect("a cell is waiting");
        let (arrival, destination) = (oldest.arrival, oldest.destination);
        *slot = Some(oldest.cell);
        self.queue.pop_front();
        self.access_delay.record((now - arrival).ps());
        destination
    }

    pub(super) fn drain(&mut self, now: Time) -> impl Iterator<Item = C> {
        self.meter(now);
        self.queue.drain(..).map(|waiting| waiting.cell)
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &C> {
        self.queue.iter().map(|waiting| &waiting.cell)
    }

    pub(super) fn cells_mut(&mut self) -> impl Iterator<Item = &mut C> {
        self.queue.iter_mut().map(|waiting| &mut waiting.cell)
    }

    pub(super) fn read(&self, now: Time) -> StationMeasurements {
        let mut queue_length = Distribution::default();
        for (length, &closed) in self.time_at_length.iter().enumerate() {
            let open = if length == self.queue.len() { (now - self.metered).ps() } else { 0 };
            if closed + open > 0 {
                queue_length.record_many(length as u64, closed + open);
            }
        }
        StationMeasurements {
            refused: self.refused,
            delivered: self.delivered,
            queue_length,
            longest_queue: self.time_at_length.len() as u64 - 1,
            access_delay: self.access_delay.clone(),
        }
    }

    pub(super) fn start_period(&mut self, now: Time) {
        let queue = std::mem::take(&mut self.queue);
        *self = Self { time_at_length: vec![0; queue.len() + 1], queue, ..Self::new(now) };
    }
}
