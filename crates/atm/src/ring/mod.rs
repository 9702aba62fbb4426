//! The Orwell slotted ring, and the torus of several, as a state machine that is handed the time.
//!
//! Hind (1994, 6.2) describes destination release and distributed load control; the details are this
//! project's. At each step every slot moves on one place. When a slot passes a station:
//!
//! 1. A cell for this station is delivered, and the slot is empty.
//! 2. A *reset* from a later round brings the station into that round, with a count of zero. The station
//!    that sent the reset empties it.
//! 3. The station's own *trial* has gone unwanted: the station starts the next round, with a count of zero,
//!    and turns the trial into a reset. A trial from an earlier round is just emptied.
//! 4. A station with a cell waiting and a count below the allowance fills an empty slot or anyone's trial,
//!    and counts one. Any other station turns an empty slot into its own trial.
//!
//! On a torus a station applies all four rules to the first ring, then to the second, and so on. Cells for
//! one destination take the same number of steps on every ring, so they stay in order.

mod cargo;
mod control;
mod general;
mod measurements;
mod resets;
mod single;
mod station;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use atmsim_kernel::{Duration, Time};
use serde::{Deserialize, Serialize};

use cargo::Cargo;
use control::Control;
pub(crate) use measurements::{Measurements, StationMeasurements};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shape {
    pub(crate) stations: u32,
    /// Per ring. Raised to one per station.
    pub(crate) slots: u32,
    pub(crate) rings: u32,
    /// Cells that a station may send in one round.
    pub(crate) allowance: u32,
    /// One cell time at the ring's rate. Steps fall on its multiples.
    pub(crate) step: Duration,
    /// Cells that may wait at each station.
    pub(crate) buffer: u32,
}

impl Shape {
    /// The place of a station among the slots.
    fn place(&self, station: u32) -> u32 {
        (u64::from(station) * u64::from(self.slots) / u64::from(self.stations)) as u32
    }

    /// The number of the first step that is not before `time`.
    fn step_from(&self, time: Time) -> u64 {
        time.ps().div_ceil(self.step.ps())
    }

    #[inline]
    fn time_of(&self, step: u64) -> Time {
        Time::ZERO + self.step * step
    }
}

/// One or more rings that carry cells of type `C` between the same stations.
///
/// Time never goes back, and a method that takes `now` needs [`run`](Self::run) to have reached `now`
/// (which a torus with no cells always has). It acts before the step at `now`, if there is one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Torus<C> {
    control: Control,
    cargo: Cargo<C>,
}

impl<C: Copy> Torus<C> {
    /// Every slot starts empty. Stations, rings, allowance and step are each at least one.
    pub(crate) fn new(now: Time, mut shape: Shape) -> Self {
        shape.stations = shape.stations.max(1);
        shape.slots = shape.slots.max(shape.stations);
        shape.rings = shape.rings.max(1);
        shape.allowance = shape.allowance.max(1);
        shape.step = shape.step.max(Duration::TICK);
        Self { control: Control::new(now, shape), cargo: Cargo::new(now, &shape) }
    }

    pub(crate) fn shape(&self) -> &Shape {
        &self.control.shape
    }

    /// Queues a cell at `station`, or returns false if the queue is full. A step at `now` can take it.
    #[inline]
    pub(crate) fn offer(&mut self, now: Time, station: u32, destination: u32, cell: C) -> bool {
        self.settle(now);
        let accepted = self.cargo.offer(now, station, destination, cell, self.control.shape.buffer);
        if accepted {
            self.control.wake(station);
        }
        accepted
    }

    /// Takes every step before `until`, and delivers in order of time, then station, then ring.
    #[inline]
    pub(crate) fn run(&mut self, until: Time, mut deliver: impl FnMut(Time, u32, C)) {
        if self.next_event() < until {
            self.control.carry(until, &mut self.cargo, &mut deliver);
        }
    }

    /// The next step, or `NEVER` if no cell can move.
    #[inline]
    pub(crate) fn next_event(&self) -> Time {
        if self.cargo.held() > 0 && self.control.rings_in_service() > 0 {
            self.control.next_time()
        } else {
            Time::NEVER
        }
    }

    /// Works through the idle steps before `now`, which `run` leaves until they matter. It changes no
    /// result, and spares the methods that only read from working through them on a copy.
    #[inline]
    pub(crate) fn settle(&mut self, now: Time) {
        debug_assert!(self.next_event() >= now, "the ring has not been run to {now}");
        if self.control.next_time() < now {
            self.control.idle(now);
        }
    }

    /// The control state as `settle` would leave it.
    fn settled(&self, now: Time) -> Cow<'_, Control> {
        debug_assert!(self.next_event() >= now, "the ring has not been run to {now}");
        let mut control = Cow::Borrowed(&self.control);
        if control.next_time() < now {
            control.to_mut().idle(now);
        }
        control
    }

    /// What stations have sent in this round counts against the new allowance.
    pub(crate) fn set_allowance(&mut self, now: Time, allowance: u32) {
        self.settle(now);
        self.control.set_allowance(allowance.max(1));
    }

    /// Applies to later offers: cells that already wait keep their place.
    pub(crate) fn set_buffer(&mut self, buffer: u32) {
        self.control.shape.buffer = buffer;
    }

    /// Takes a ring out of service and returns the cells that were on it. A reset may be lost with them, so
    /// every station joins the latest round with a count of zero. Does nothing to a ring not in service.
    pub(crate) fn fail(&mut self, now: Time, ring: u32) -> Vec<C> {
        if !self.in_service(ring) {
            return Vec::new();
        }
        self.settle(now);
        self.control.fail(ring);
        let slots = self.shape().slots as usize;
        self.cargo.clear_slots(ring as usize * slots..(ring as usize + 1) * slots)
    }

    /// Puts a failed ring back, with empty slots.
    pub(crate) fn repair(&mut self, now: Time, ring: u32) {
        self.settle(now);
        self.control.repair(ring);
        for station in self.cargo.waiting_stations() {
            self.control.wake(station);
        }
    }

    pub(crate) fn in_service(&self, ring: u32) -> bool {
        self.control.in_service(ring)
    }

    /// Removes every cell, and starts the protocol afresh. Failed rings stay failed.
    pub(crate) fn drain(&mut self, now: Time) -> Vec<C> {
        self.settle(now);
        self.control.restart();
        self.cargo.clear(now)
    }

    /// How many cells are in queues and slots.
    #[cfg(test)]
    pub(crate) fn held(&self) -> usize {
        self.cargo.held()
    }

    pub(crate) fn queue_length(&self, station: u32) -> usize {
        self.cargo.queue_length(station)
    }

    /// Every cell in a slot or a queue.
    pub(crate) fn cells(&self) -> impl Iterator<Item = &C> {
        self.cargo.cells()
    }

    pub(crate) fn cells_mut(&mut self) -> impl Iterator<Item = &mut C> {
        self.cargo.cells_mut()
    }

    /// The measurements of the period so far.
    pub(crate) fn read(&self, now: Time) -> Measurements {
        Measurements { stations: self.cargo.read(now), reset_interval: self.settled(now).reset_intervals() }
    }

    /// The measurements of the period that ends at `now`. The next period starts.
    pub(crate) fn take(&mut self, now: Time) -> Measurements {
        self.settle(now);
        let period = self.read(now);
        self.cargo.start_period(now);
        self.control.start_period();
        period
    }

    /// The mean time between resets over the last 2,048 to 2,560 turns of the ring. The interval still open
    /// adds to the time but not to the count, so the mean rises without limit when no reset comes.
    pub(crate) fn recent_reset_interval(&self, now: Time) -> Duration {
        self.settled(now).recent_reset_interval()
    }
}
