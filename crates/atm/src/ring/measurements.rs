//! What a torus reports for a period, or for several merged.

use atmsim_stats::Distribution;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Measurements {
    pub(crate) stations: Vec<StationMeasurements>,
    /// Picoseconds between the starts of successive rounds, counted when the later one starts.
    pub(crate) reset_interval: Distribution,
}

impl Measurements {
    /// Cells that reached their destination.
    pub(crate) fn carried(&self) -> u64 {
        self.stations.iter().map(|station| station.delivered).sum()
    }

    /// Rounds started. Stations that start the same round count once.
    pub(crate) fn resets(&self) -> u64 {
        self.reset_interval.count()
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.stations.resize_with(self.stations.len().max(other.stations.len()), Default::default);
        for (mine, theirs) in self.stations.iter_mut().zip(&other.stations) {
            mine.merge(theirs);
        }
        self.reset_interval.merge(&other.reset_interval);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct StationMeasurements {
    /// Cells that found the input queue full.
    pub(crate) refused: u64,
    /// Cells that left the ring here.
    pub(crate) delivered: u64,
    /// Cells waiting, weighted by picoseconds.
    pub(crate) queue_length: Distribution,
    /// Unlike `queue_length`, this sees a cell that arrives at a step and leaves in it.
    pub(crate) longest_queue: u64,
    /// Picoseconds from a cell's arrival until it fills a slot.
    pub(crate) access_delay: Distribution,
}

impl StationMeasurements {
    /// Cells that entered the ring here.
    pub(crate) fn carried(&self) -> u64 {
        self.access_delay.count()
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.refused += other.refused;
        self.delivered += other.delivered;
        self.queue_length.merge(&other.queue_length);
        self.longest_queue = self.longest_queue.max(other.longest_queue);
        self.access_delay.merge(&other.access_delay);
    }
}
