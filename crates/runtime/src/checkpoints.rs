//! When to save the network, and its saved form.

use std::time::Duration;

use atmsim_atm::Network;

/// A resume has to repeat about this much work, unless checkpoints are costly.
const LEAST_WORK: Duration = Duration::from_secs(2);
/// There is this many times as much work between checkpoints as one of them costs.
const WORK_PER_COST: u32 = 40;
/// A guess at the cost for each row of a period, until one has been measured.
const COST_PER_ROW: Duration = Duration::from_micros(5);

/// It counts the wall time spent simulating, which is what a resume repeats. So a paused run saves nothing.
#[derive(Debug, Default)]
pub(crate) struct Schedule {
    work: Duration,
    /// Of the last checkpoint, on the run's thread.
    copying: Option<Duration>,
    guess: Duration,
}

impl Schedule {
    pub(crate) fn note_work(&mut self, took: Duration) {
        self.work += took;
    }

    pub(crate) fn note_period(&mut self, rows: usize) {
        self.guess = COST_PER_ROW.saturating_mul(u32::try_from(rows).unwrap_or(u32::MAX));
    }

    /// `storing` is what the last one cost the recorder.
    pub(crate) fn is_due(&self, storing: Duration) -> bool {
        let cost = self.copying.map_or(self.guess, |copying| copying + storing);
        self.work >= LEAST_WORK.max(cost * WORK_PER_COST)
    }

    pub(crate) fn note_checkpoint(&mut self, copying: Duration) {
        (self.work, self.copying) = (Duration::ZERO, Some(copying));
    }
}

/// A network on its way to the disk.
pub(crate) enum Snapshot {
    /// Quick to take, for a run that has a pace to keep.
    Copy(Box<Network>),
    /// Needs less memory.
    Packed(Result<Vec<u8>, String>),
}

impl Snapshot {
    pub(crate) fn into_bytes(self) -> Result<Vec<u8>, String> {
        match self {
            Self::Copy(network) => pack(&network),
            Self::Packed(bytes) => bytes,
        }
    }
}

pub(crate) fn pack(network: &Network) -> Result<Vec<u8>, String> {
    rmp_serde::to_vec_named(network).map_err(|error| error.to_string())
}

pub(crate) fn unpack(state: &[u8]) -> Result<Network, String> {
    rmp_serde::from_slice(state).map_err(|error| format!("it cannot be decoded: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Duration = Duration::from_secs(1);

    #[test]
    fn a_cheap_checkpoint_is_due_after_two_seconds_of_work() {
        let mut schedule = Schedule::default();
        let due = [(); 2].map(|()| {
            schedule.note_work(SECOND);
            schedule.is_due(Duration::ZERO)
        });
        assert_eq!(due, [false, true]);
        schedule.note_checkpoint(SECOND / 1000);
        assert!(!schedule.is_due(Duration::ZERO));
    }

    #[test]
    fn costly_checkpoints_take_a_fortieth_of_the_time() {
        let mut schedule = Schedule::default();
        schedule.note_checkpoint(SECOND / 4);
        schedule.note_work(SECOND * 39);
        assert!(!schedule.is_due(SECOND * 3 / 4));
        schedule.note_work(SECOND);
        assert!(schedule.is_due(SECOND * 3 / 4));
    }

    #[test]
    fn a_large_network_waits_longer_for_its_first_checkpoint() {
        let mut schedule = Schedule::default();
        schedule.note_period(100_000);
        schedule.note_work(SECOND * 19);
        assert!(!schedule.is_due(Duration::ZERO));
    }
}
