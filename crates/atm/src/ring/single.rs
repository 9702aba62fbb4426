//! The rules for one ring of up to 64 slots, at every station at once: bit `p` of a mask is place `p`.
//!
//! Three facts about a lone ring do away with round numbers and with looking at each slot.
//!
//! - Every slot is *due* at one station: a cell's destination, or the sender of a trial or a reset. That
//!   station empties it and at once sends it on, so it is due there every turn until someone fills it.
//! - Call a station *ripe* if it has not changed round in the last turn. A passing reset is from a later
//!   round, and the station's own trial is from its present round, exactly when the station is ripe.
//! - Everyone joins a round within a turn of its start, and the next cannot start that soon.

use atmsim_kernel::Time;
use serde::{Deserialize, Serialize};

use super::Shape;
use super::cargo::Cargo;
use super::control::Protocol;

/// What recurs at one step of every turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Phase {
    /// Stations that a slot is due at.
    due: u64,
    /// Stations that changed round one turn ago, and so are ripe after this step.
    ripening: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Single {
    /// Slots that hold a reset and a cell, where the last step left them. All others hold trials.
    resets: u64,
    full: u64,
    ripe: u64,
    /// Stations with a cell in their queue.
    waiting: u64,
    /// Stations that have used their allowance.
    spent: u64,
    /// Stations that have sent nothing in this round, whatever `counts` says.
    fresh: u64,
    /// Steps to come in which a new reset belongs to the latest round.
    joining: u64,
    /// The next step's index in `phases`. Slot `s` is then at place `s + phase`.
    phase: usize,
    phases: Vec<Phase>,
    /// By slot: the place that it is due at.
    due_at: Vec<u8>,
    /// By place.
    counts: Vec<u32>,
    station_at: Vec<u8>,
    /// By station.
    place_of: Vec<u8>,
}

impl Single {
    pub(super) const MAX_SLOTS: u32 = u64::BITS;

    /// An empty slot acts as a stale trial of the next station that it meets, so no station starts ripe.
    pub(super) fn new(shape: &Shape) -> Self {
        let slots = shape.slots as usize;
        let place_of: Vec<u8> = (0..shape.stations).map(|station| shape.place(station) as u8).collect();
        let mut phases = vec![Phase::default(); slots];
        let mut station_at = vec![0; slots];
        for (station, &place) in (0..).zip(&place_of) {
            station_at[usize::from(place)] = station;
            phases[slots - 1].ripening |= 1 << place;
        }
        let next_station =
            |slot| place_of.iter().copied().find(|&place| usize::from(place) >= slot).unwrap_or(0);
        let due_at: Vec<u8> = (0..slots).map(next_station).collect();
        for (slot, &place) in due_at.iter().enumerate() {
            phases[minus(place.into(), slot, slots)].due |= 1 << place;
        }
        Self {
            resets: 0,
            full: 0,
            ripe: 0,
            waiting: 0,
            spent: 0,
            fresh: u64::MAX,
            joining: 0,
            phase: 0,
            phases,
            due_at,
            counts: vec![0; slots],
            station_at,
            place_of,
        }
    }

    #[inline]
    pub(super) fn wake(&mut self, station: u32) {
        self.waiting |= 1 << self.place_of[station as usize];
    }

    pub(super) fn apply_allowance(&mut self, allowance: u32) {
        let spent = places(!self.fresh).filter(|&place| self.counts[place] >= allowance);
        self.spent = spent.fold(0, |mask, place| mask | 1 << place);
    }

    /// Rule 4, for a station that may send and a slot that is free.
    #[inline(always)]
    fn fill<C: Copy>(&mut self, now: Time, place: usize, allowance: u32, cargo: &mut Cargo<C>) {
        let slots = self.phases.len();
        let slot = minus(place, self.phase, slots);
        let station = self.station_at[place].into();
        let to = self.place_of[cargo.load(now, station, slot) as usize];
        let from = std::mem::replace(&mut self.due_at[slot], to);
        self.phases[minus(from.into(), slot, slots)].due &= !(1 << from);
        self.phases[minus(to.into(), slot, slots)].due |= 1 << to;

        let count = self.counts[place] * u32::from(self.fresh >> place & 1 == 0) + 1;
        self.counts[place] = count;
        self.fresh &= !(1 << place);
        self.spent |= u64::from(count >= allowance) << place;
        self.waiting &= !(u64::from(cargo.queue_length(station) == 0) << place);
    }
}

impl Protocol for Single {
    #[inline(always)]
    fn step<C: Copy>(
        &mut self,
        now: Time,
        allowance: u32,
        cargo: &mut Cargo<C>,
        deliver: &mut impl FnMut(Time, u32, C),
    ) -> bool {
        let slots = self.phases.len();
        let phase = &mut self.phases[self.phase];
        let full = rotate(self.full, slots);
        let arrived = phase.due & full;
        let (started, changed) = phase.signal(&mut self.resets, &mut self.ripe, full, slots);
        self.fresh |= changed;
        self.spent &= !changed;
        let filling = self.waiting & !self.spent & !self.resets & (!full | arrived);
        self.full = full & !arrived | filling;

        for place in places(arrived) {
            let station = self.station_at[place].into();
            deliver(now, station, cargo.unload(station, minus(place, self.phase, slots)));
        }
        for place in places(filling) {
            self.fill(now, place, allowance, cargo);
        }

        self.phase = if self.phase + 1 == slots { 0 } else { self.phase + 1 };
        let new_round = (started != 0) & (self.joining == 0);
        self.joining = if new_round { slots as u64 } else { self.joining.saturating_sub(1) };
        new_round
    }

    /// No branch in a step depends on the state: resets are noted a bit a step, and read a word at a time.
    fn coast(&mut self, steps: u64, mut reset: impl FnMut(u64)) {
        let phases = &mut self.phases[..];
        let slots = phases.len();
        let (mut resets, mut ripe, mut fresh) = (self.resets, self.ripe, self.fresh);
        let mut pass = |phases: &mut [Phase], starts: &mut u64| {
            for phase in phases {
                let (started, changed) = phase.signal(&mut resets, &mut ripe, 0, slots);
                fresh |= changed;
                *starts = *starts * 2 + u64::from(started != 0);
            }
        };
        let after_joining = u64::MAX.unbounded_shl(slots as u32 + 1);
        let (mut at, mut joining_ends, mut done) = (self.phase, self.joining, 0);
        while done < steps {
            let batch = (steps - done).min((64 / slots * slots - at) as u64);
            let (mut end, mut starts) = (at + batch as usize, 0);
            if at > 0 && end >= slots {
                pass(&mut phases[at..], &mut starts);
                (at, end) = (0, end - slots);
            }
            while end >= slots {
                pass(phases, &mut starts);
                end -= slots;
            }
            pass(&mut phases[at..end], &mut starts);
            at = end;

            starts = starts.reverse_bits() >> (64 - batch);
            starts &= u64::MAX.unbounded_shl(joining_ends.saturating_sub(done) as u32);
            while starts != 0 {
                let offset = starts.trailing_zeros();
                reset(done + u64::from(offset));
                joining_ends = done + u64::from(offset) + 1 + slots as u64;
                starts &= after_joining << offset;
            }
            done += batch;
        }
        (self.resets, self.ripe, self.fresh, self.phase) = (resets, ripe, fresh, at);
        self.spent &= !fresh;
        self.joining = joining_ends.saturating_sub(steps);
    }
}

impl Phase {
    /// Rules 2 and 3. Returns the stations that sent a reset, and those that changed round.
    #[inline(always)]
    fn signal(&mut self, resets: &mut u64, ripe: &mut u64, full: u64, slots: usize) -> (u64, u64) {
        let passing = rotate(*resets, slots) & !self.due;
        let started = self.due & !full & *ripe;
        *resets = passing | started;
        let changed = *resets & *ripe;
        *ripe = (*ripe ^ changed) | std::mem::replace(&mut self.ripening, changed);
        (started, changed)
    }
}

/// Moves every slot on one place.
#[inline(always)]
fn rotate(mask: u64, slots: usize) -> u64 {
    (mask << 1 & u64::MAX >> (64 - slots)) | mask >> (slots - 1)
}

/// `a - b` modulo `slots`, where both are below it.
#[inline(always)]
fn minus(a: usize, b: usize, slots: usize) -> usize {
    let difference = a.wrapping_sub(b);
    difference.min(difference.wrapping_add(slots))
}

#[inline(always)]
fn places(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        place
    })
}
