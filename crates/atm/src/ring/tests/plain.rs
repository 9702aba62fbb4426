//! The rules as written: every slot moves at every step, rounds are numbered, and nothing is jumped.

use std::collections::VecDeque;

use atmsim_kernel::{Duration, Time};

use super::super::{Measurements, Shape, StationMeasurements};

#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Empty,
    Cell { to: usize, cell: u64 },
    Trial { from: usize, round: u64 },
    Reset { from: usize, round: u64 },
}

#[derive(Clone, Default)]
struct Station {
    queue: VecDeque<(Time, usize, u64)>,
    round: u64,
    count: u32,
}

pub(super) struct Plain {
    pub(super) shape: Shape,
    now: Time,
    first_step: u64,
    next_step: u64,
    /// By place; `None` for a failed ring.
    rings: Vec<Option<Vec<Slot>>>,
    stations: Vec<Station>,
    /// The step at which each round after the first started.
    resets: Vec<u64>,
    pub(super) period: Measurements,
    pub(super) delivered: Vec<(Time, u32, u64)>,
}

impl Plain {
    pub(super) fn new(now: Time, shape: Shape) -> Self {
        let first_step = now.ps().div_ceil(shape.step.ps());
        let mut plain = Self {
            shape,
            now,
            first_step,
            next_step: first_step,
            rings: vec![Some(vec![Slot::Empty; shape.slots as usize]); shape.rings as usize],
            stations: vec![Station::default(); shape.stations as usize],
            resets: Vec::new(),
            period: Measurements::default(),
            delivered: Vec::new(),
        };
        plain.take();
        plain
    }

    pub(super) fn offer(&mut self, station: u32, to: u32, cell: u64) -> bool {
        let queue = &mut self.stations[station as usize].queue;
        let measured = &mut self.period.stations[station as usize];
        let room = queue.len() < self.shape.buffer as usize;
        if room {
            queue.push_back((self.now, to as usize, cell));
            measured.longest_queue = measured.longest_queue.max(queue.len() as u64);
        } else {
            measured.refused += 1;
        }
        room
    }

    pub(super) fn run(&mut self, until: Time) {
        while self.next_step * self.shape.step.ps() < until.ps() {
            self.wait(Time::from_ps(self.next_step * self.shape.step.ps()));
            for station in 0..self.stations.len() {
                for ring in 0..self.rings.len() {
                    self.visit(station, ring);
                }
            }
            self.rings.iter_mut().flatten().for_each(|ring| ring.rotate_right(1));
            self.next_step += 1;
        }
        self.wait(until);
    }

    fn wait(&mut self, until: Time) {
        if until > self.now {
            for (station, measured) in self.stations.iter().zip(&mut self.period.stations) {
                measured.queue_length.record_many(station.queue.len() as u64, (until - self.now).ps());
            }
        }
        self.now = until;
    }

    fn visit(&mut self, here: usize, ring: usize) {
        let Some(ring) = &mut self.rings[ring] else { return };
        let slot = &mut ring[here * self.shape.slots as usize / self.stations.len()];
        let (station, measured) = (&mut self.stations[here], &mut self.period.stations[here]);
        match *slot {
            Slot::Cell { to, cell } if to == here => {
                self.delivered.push((self.now, here as u32, cell));
                measured.delivered += 1;
                *slot = Slot::Empty;
            }
            Slot::Reset { from, round } => {
                if round > station.round {
                    (station.round, station.count) = (round, 0);
                }
                if from == here {
                    *slot = Slot::Empty;
                }
            }
            Slot::Trial { from, round } if from == here && round < station.round => *slot = Slot::Empty,
            Slot::Trial { from, .. } if from == here => {
                (station.round, station.count) = (station.round + 1, 0);
                *slot = Slot::Reset { from, round: station.round };
                if station.round > self.resets.len() as u64 {
                    let steps = self.next_step - self.resets.last().unwrap_or(&self.first_step);
                    self.period.reset_interval.record(steps * self.shape.step.ps());
                    self.resets.push(self.next_step);
                }
            }
            _ => {}
        }
        if !station.queue.is_empty() && station.count < self.shape.allowance {
            if matches!(slot, Slot::Empty | Slot::Trial { .. }) {
                let (arrival, to, cell) = station.queue.pop_front().unwrap();
                measured.access_delay.record((self.now - arrival).ps());
                station.count += 1;
                *slot = Slot::Cell { to, cell };
            }
        } else if *slot == Slot::Empty {
            *slot = Slot::Trial { from: here, round: station.round };
        }
    }

    pub(super) fn fail(&mut self, ring: u32) -> Vec<u64> {
        let Some(slots) = self.rings[ring as usize].take() else { return Vec::new() };
        for station in &mut self.stations {
            (station.round, station.count) = (self.resets.len() as u64, 0);
        }
        cells_in(&slots).collect()
    }

    pub(super) fn repair(&mut self, ring: u32) {
        self.rings[ring as usize].get_or_insert(vec![Slot::Empty; self.shape.slots as usize]);
    }

    pub(super) fn drain(&mut self) -> Vec<u64> {
        let cells = self.cells();
        self.rings.iter_mut().flatten().for_each(|ring| ring.fill(Slot::Empty));
        self.stations.fill(Station { round: self.resets.len() as u64, ..Station::default() });
        cells
    }

    pub(super) fn cells(&self) -> Vec<u64> {
        let queued = self.stations.iter().flat_map(|station| station.queue.iter().map(|&(.., cell)| cell));
        self.rings.iter().flatten().flat_map(|ring| cells_in(ring)).chain(queued).collect()
    }

    pub(super) fn take(&mut self) -> Measurements {
        let open = |station: &Station| StationMeasurements {
            longest_queue: station.queue.len() as u64,
            ..StationMeasurements::default()
        };
        let next = Measurements { stations: self.stations.iter().map(open).collect(), ..Default::default() };
        std::mem::replace(&mut self.period, next)
    }

    pub(super) fn recent_reset_interval(&self) -> Duration {
        let window = 512 * u64::from(self.shape.slots);
        let start = (self.next_step / window).saturating_sub(4) * window;
        let (old, recent) = self.resets.split_at(self.resets.partition_point(|&step| step < start));
        let steps = self.next_step - old.last().unwrap_or(&self.first_step);
        Duration::from_ps(steps * self.shape.step.ps() / recent.len().max(1) as u64)
    }
}

fn cells_in(ring: &[Slot]) -> impl Iterator<Item = u64> {
    ring.iter().filter_map(|slot| if let Slot::Cell { cell, .. } = *slot { Some(cell) } else { None })
}
