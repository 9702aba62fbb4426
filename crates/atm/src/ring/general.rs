//! The rules for a torus of any shape, one slot at a time.

use atmsim_kernel::Time;
use serde::{Deserialize, Serialize};

use super::Shape;
use super::cargo::Cargo;
use super::control::Protocol;

/// A round's number modulo 4. Rounds start at least a turn apart and a reset reaches everyone within a turn,
/// so a station is at most one round behind the latest, and a trial at most two behind its station.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Round(u8);

impl Round {
    fn next(self) -> Self {
        Self((self.0 + 1) % 4)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Slot {
    Empty,
    Cell { to: u32 },
    Trial { from: u32, round: Round },
    Reset { from: u32, round: Round },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Seat {
    /// The slot that passes the station in the next step.
    slot: u32,
    round: Round,
    count: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct General {
    latest: Round,
    seats: Vec<Seat>,
    /// The rings in service, in order.
    rings: Vec<u32>,
    slots_per_ring: u32,
    /// Ring after ring.
    slots: Vec<Slot>,
}

impl General {
    pub(super) fn new(shape: &Shape, in_service: &[bool]) -> Self {
        let latest = Round::default();
        Self {
            latest,
            seats: (0..shape.stations)
                .map(|at| Seat { slot: shape.place(at), round: latest, count: 0 })
                .collect(),
            rings: (0..shape.rings).filter(|&ring| in_service[ring as usize]).collect(),
            slots_per_ring: shape.slots,
            slots: vec![Slot::Empty; shape.slots as usize * shape.rings as usize],
        }
    }

    pub(super) fn fail(&mut self, ring: u32) {
        self.rings.retain(|&other| other != ring);
        let length = self.slots_per_ring as usize;
        self.slots[ring as usize * length..][..length].fill(Slot::Empty);
        for seat in &mut self.seats {
            (seat.round, seat.count) = (self.latest, 0);
        }
    }

    pub(super) fn repair(&mut self, ring: u32) {
        self.rings.insert(self.rings.partition_point(|&other| other < ring), ring);
    }

    /// One step; true if it started a round. `unload` and `load` get a station and a slot, and `load`
    /// returns the destination of the cell that it put there, if one was waiting.
    #[inline]
    fn pass<T>(
        &mut self,
        allowance: u32,
        cargo: &mut T,
        mut unload: impl FnMut(&mut T, u32, usize),
        mut load: impl FnMut(&mut T, u32, usize) -> Option<u32>,
    ) -> bool {
        let before = self.latest;
        for (here, seat) in (0..).zip(&mut self.seats) {
            for &ring in &self.rings {
                let index = ring as usize * self.slots_per_ring as usize + seat.slot as usize;
                let slot = &mut self.slots[index];
                match *slot {
                    Slot::Cell { to } if to == here => {
                        unload(cargo, here, index);
                        *slot = Slot::Empty;
                    }
                    Slot::Cell { .. } => continue,
                    Slot::Reset { from, .. } if from == here => *slot = Slot::Empty,
                    Slot::Reset { round, .. } => {
                        if round == seat.round.next() {
                            (seat.round, seat.count) = (round, 0);
                        }
                        continue;
                    }
                    Slot::Trial { from, round } if from == here && round == seat.round => {
                        (seat.round, seat.count) = (round.next(), 0);
                        *slot = Slot::Reset { from, round: seat.round };
                        if round == self.latest {
                            self.latest = seat.round;
                        }
                        continue;
                    }
                    Slot::Trial { from, .. } if from == here => *slot = Slot::Empty,
                    Slot::Trial { .. } | Slot::Empty => {}
                }
                if seat.count < allowance
                    && let Some(to) = load(cargo, here, index)
                {
                    seat.count += 1;
                    *slot = Slot::Cell { to };
                } else if *slot == Slot::Empty {
                    *slot = Slot::Trial { from: here, round: seat.round };
                }
            }
            seat.slot = seat.slot.checked_sub(1).unwrap_or(self.slots_per_ring - 1);
        }
        self.latest != before
    }
}

impl Protocol for General {
    fn step<C: Copy>(
        &mut self,
        now: Time,
        allowance: u32,
        cargo: &mut Cargo<C>,
        deliver: &mut impl FnMut(Time, u32, C),
    ) -> bool {
        self.pass(
            allowance,
            cargo,
            |cargo, station, slot| deliver(now, station, cargo.unload(station, slot)),
            |cargo, station, slot| (cargo.queue_length(station) > 0).then(|| cargo.load(now, station, slot)),
        )
    }

    fn coast(&mut self, steps: u64, mut reset: impl FnMut(u64)) {
        for step in 0..steps {
            if self.pass(0, &mut (), |(), _, _| {}, |(), _, _| None) {
                reset(step);
            }
        }
    }
}
