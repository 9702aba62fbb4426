//! An Orwell ring, or a torus of them, as a switch's way from its inputs to its output ports.

use atmsim_kernel::{Duration, Time};
use atmsim_scenario::{Name, Ring};
use serde::{Deserialize, Serialize};

use super::switched::Switched;
use crate::ids::{PortId, Sparse};

use crate::ring::{Measurements, Shape, Torus};
use crate::tally::{Cause, Tallies};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FabricPlan {
    pub(crate) ring: Ring,
    /// In ring order, with their links' names.
    pub(crate) stations: Vec<(PortId, Name)>,
    /// The rings that are out of service.
    pub(crate) failed: Vec<u32>,
}

/// What a torus did over some time.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct RingTally {
    pub(crate) measurements: Measurements,
    /// The steps that it took, which is the cells that one ring's rate comes to.
    pub(crate) steps: u64,
}

impl RingTally {
    /// By how much to divide the weights of the stations' queue lengths, so that their sum fits 64 bits.
    pub(crate) fn thinning(&self) -> u64 {
        let weights =
            self.measurements.stations.iter().map(|station| u128::from(station.queue_length.count()));
        1 + (weights.sum::<u128>() >> 63) as u64
    }

    fn add(&mut self, other: &Self) {
        self.measurements.merge(&other.measurements);
        self.steps += other.steps;
    }

    /// The same, for stations in another order. Those that have gone are left out.
    fn rearranged(mut self, old: &FabricPlan, new: &FabricPlan) -> Self {
        let stations = std::mem::take(&mut self.measurements.stations);
        let of = |station| stations.get(old.stations.iter().position(|other| other == station)?).cloned();
        self.measurements.stations =
            new.stations.iter().map(|station| of(station).unwrap_or_default()).collect();
        self
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Fabric {
    pub(crate) plan: FabricPlan,
    pub(super) torus: Torus<Switched>,
    station_of: Sparse<PortId, u32>,
    /// When the torus began to measure, and what an earlier torus measured in the same period.
    since: Time,
    earlier: RingTally,
    /// The closed periods since the warm-up.
    pub(super) past: RingTally,
}

fn shape_of(plan: &FabricPlan, buffer: u32) -> Shape {
    let Ring { rate, allowance, rings, slots, .. } = plan.ring;
    let stations = (plan.stations.len() as u32).max(1);
    Shape { stations, slots: slots.unwrap_or(stations), rings, allowance, step: rate.cell_time(), buffer }
}

impl Fabric {
    pub(super) fn new(now: Time, plan: FabricPlan, buffer: u32) -> Self {
        let mut torus = Torus::new(now, shape_of(&plan, buffer));
        plan.failed.iter().for_each(|&ring| drop(torus.fail(now, ring)));
        let mut station_of = Sparse::default();
        plan.stations.iter().zip(0..).for_each(|(&(port, _), station)| station_of.put(port, station));
        let (earlier, past) = Default::default();
        Self { plan, torus, station_of, since: now, earlier, past }
    }

    /// A change to the stations, slots, rings or rate builds a new torus, and loses the cells in the old.
    pub(super) fn replan(&mut self, now: Time, plan: FabricPlan, buffer: u32, tallies: &mut Tallies) {
        let (old, new) = (*self.torus.shape(), shape_of(&plan, buffer));
        if plan.stations != self.plan.stations
            || (old.slots, old.rings, old.step) != (new.slots, new.rings, new.step)
        {
            self.flush(now, tallies);
            let [earlier, past] =
                [self.period(now), self.past.clone()].map(|tally| tally.rearranged(&self.plan, &plan));
            *self = Self { earlier, past, ..Self::new(now, plan, buffer) };
            return;
        }
        if old.allowance != new.allowance {
            self.torus.set_allowance(now, new.allowance);
        }
        self.torus.set_buffer(buffer);
        for ring in 0..new.rings {
            if plan.failed.contains(&ring) {
                self.torus
                    .fail(now, ring)
                    .iter()
                    .for_each(|held| tallies.lose(now, &held.cell(), Cause::Fault));
            } else if !self.torus.in_service(ring) {
                self.torus.repair(now, ring);
            }
        }
        self.plan = plan;
    }

    pub(super) fn flush(&mut self, now: Time, tallies: &mut Tallies) {
        self.torus.drain(now).iter().for_each(|held| tallies.lose(now, &held.cell(), Cause::Fault));
    }

    /// Runs the ring up to `until`. What comes out goes to `delivered` in order of time.
    #[inline]
    pub(super) fn run(&mut self, until: Time, delivered: &mut Vec<(Time, Switched)>) {
        self.torus.run(until, |time, _, cell| delivered.push((time, cell)));
    }

    /// Queues a cell, once the ring has been run up to `time`. A link that has been deleted has no station.
    #[inline(always)]
    pub(super) fn offer(&mut self, time: Time, input: PortId, cell: Switched) -> Result<(), Cause> {
        let (&from, &to) =
            self.station_of.get(input).zip(self.station_of.get(cell.exit.port())).ok_or(Cause::Fault)?;
        if self.torus.offer(time, from, to, cell) { Ok(()) } else { Err(Cause::Buffer) }
    }

    pub(crate) fn recent_reset_interval(&self, now: Time) -> Duration {
        self.torus.recent_reset_interval(now)
    }

    pub(crate) fn queue_length(&self, station: usize) -> usize {
        self.torus.queue_length(station as u32)
    }

    fn period(&self, now: Time) -> RingTally {
        let steps_before = |time: Time| time.ps().div_ceil(self.torus.shape().step.ps());
        let steps = steps_before(now) - steps_before(self.since);
        let mut tally = RingTally { measurements: self.torus.read(now), steps };
        tally.add(&self.earlier);
        tally
    }

    /// Since the warm-up.
    pub(crate) fn tally(&self, now: Time) -> RingTally {
        let mut tally = self.period(now);
        tally.add(&self.past);
        tally
    }

    pub(super) fn close_period(&mut self, now: Time) -> RingTally {
        self.torus.settle(now);
        let tally = self.period(now);
        self.torus.take(now);
        (self.since, self.earlier) = (now, RingTally::default());
        self.past.add(&tally);
        tally
    }
}
