//! The cells that a torus holds. The protocol decides when they move, and never looks inside one.

use std::ops::Range;

use atmsim_kernel::Time;
use serde::{Deserialize, Serialize};

use super::station::Station;
use super::{Shape, StationMeasurements};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Cargo<C> {
    stations: Vec<Station<C>>,
    /// Ring after ring.
    slots: Vec<Option<C>>,
    held: usize,
}

impl<C: Copy> Cargo<C> {
    pub(super) fn new(now: Time, shape: &Shape) -> Self {
        Self {
            stations: vec![Station::new(now); shape.stations as usize],
            slots: vec![None; shape.slots as usize * shape.rings as usize],
            held: 0,
        }
    }

    #[inline]
    pub(super) fn held(&self) -> usize {
        self.held
    }

    #[inline]
    pub(super) fn queue_length(&self, station: u32) -> usize {
        self.stations[station as usize].len()
    }

    pub(super) fn waiting_stations(&self) -> impl Iterator<Item = u32> {
        (0..self.stations.len() as u32).filter(|&station| self.queue_length(station) > 0)
    }

    #[inline]
    pub(super) fn offer(&mut self, now: Time, station: u32, destination: u32, cell: C, buffer: u32) -> bool {
        debug_assert!((destination as usize) < self.stations.len(), "no station {destination}");
        let station = &mut self.stations[station as usize];
        if station.len() >= buffer as usize {
            station.refused += 1;
            return false;
        }
        station.push(now, destination, cell);
        self.held += 1;
        true
    }

    /// Moves a station's oldest cell into a slot, and returns its destination.
    #[inline(always)]
    pub(super) fn load(&mut self, now: Time, station: u32, slot: usize) -> u32 {
        self.stations[station as usize].pop_into(now, &mut self.slots[slot])
    }

    #[inline]
    pub(super) fn unload(&mut self, station: u32, slot: usize) -> C {
        self.held -= 1;
        self.stations[station as usize].delivered += 1;
        // Not `take`, which would copy the cell in pieces.
        let cell = *self.slots[slot].as_ref().expect("the slot is full");
        self.slots[slot] = None;
        cell
    }

    pub(super) fn clear_slots(&mut self, slots: Range<usize>) -> Vec<C> {
        let cells: Vec<C> = self.slots[slots].iter_mut().filter_map(Option::take).collect();
        self.held -= cells.len();
        cells
    }

    pub(super) fn clear(&mut self, now: Time) -> Vec<C> {
        let mut cells = self.clear_slots(0..self.slots.len());
        cells.extend(self.stations.iter_mut().flat_map(|station| station.drain(now)));
        self.held = 0;
        cells
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &C> {
        self.slots.iter().flatten().chain(self.stations.iter().flat_map(Station::cells))
    }

    pub(super) fn cells_mut(&mut self) -> impl Iterator<Item = &mut C> {
        self.slots.iter_mut().flatten().chain(self.stations.iter_mut().flat_map(Station::cells_mut))
    }

    pub(super) fn read(&self, now: Time) -> Vec<StationMeasurements> {
        self.stations.iter().map(|station| station.read(now)).collect()
    }

    pub(super) fn start_period(&mut self, now: Time) {
        for station in &mut self.stations {
            station.start_period(now);
        }
    }
}
