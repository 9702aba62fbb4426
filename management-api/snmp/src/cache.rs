//! When a switch is read again.
//!
//! A reading takes time in proportion to the switch's channels, and a walk makes as many requests. So
//! a snapshot serves until the network changes, and readings are policed by a leaky bucket, as cells are.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use atmsim_atm::{Network, Notice};
use atmsim_runtime::{Delivery, Handle};
use atmsim_scenario::{Class, Name};

use crate::community::Device;
use crate::snapshot::{Reading, Snapshot, Version, switches};

/// In the long run, one part in this many of the time may go to reading a switch.
const SPACING: u32 = 10;
/// Short of this much debt, or that of `BURST` readings, every reply is exact.
const TOLERANCE: Duration = Duration::from_secs(2);
const BURST: u32 = 3;

#[derive(Default)]
pub(crate) struct Cache(HashMap<Name, Entry>);

struct Entry {
    snapshot: Snapshot,
    bucket: Bucket,
}

#[derive(Clone, Copy)]
struct Bucket {
    due: Instant,
    interval: Duration,
}

impl Bucket {
    fn conforms(self, now: Instant) -> bool {
        now + TOLERANCE.max(self.interval * BURST) >= self.due
    }

    fn charged(self, now: Instant, cost: Duration) -> Self {
        Self { due: self.due.max(now) + cost * SPACING, interval: cost * SPACING }
    }
}

impl Cache {
    /// `None` if there is no such switch, or the run does not answer.
    pub(crate) async fn snapshot(&mut self, run: &Handle, device: Device) -> Option<&Snapshot> {
        let name = match device {
            Device::Named(name) => name,
            Device::First => run.read(|network| Ok(switches(network).next())).await.ok()?.value?,
        };
        if self.0.get(&name).is_none_or(|entry| entry.bucket.conforms(Instant::now())) {
            self.refresh(run, &name).await?;
        }
        self.0.get(&name).map(|entry| &entry.snapshot)
    }

    pub(crate) fn forget_deleted(&mut self, delivery: &Delivery) {
        let Delivery::Events(events) = delivery else { return };
        for report in events.iter().map(|event| event.notification()) {
            if let (Notice::ObjectDeletion, [(Class::Switch, name)]) = (&report.notice, report.dn.parts()) {
                self.0.remove(name);
            }
        }
    }

    async fn refresh(&mut self, run: &Handle, name: &Name) -> Option<()> {
        let (switch, known) = (name.clone(), self.0.get(name).map(|entry| entry.snapshot.version));
        let look = move |network: &Network| {
            let (start, version) =
                (Instant::now(), Version { time: network.now(), sequence: network.sequence() });
            Ok((known != Some(version)).then(|| (Reading::take(network, &switch), start.elapsed())))
        };
        let Some((reading, cost)) = run.read(look).await.ok()?.value else { return Some(()) };
        let (before, start) = (self.0.remove(name), Instant::now());
        let snapshot = Snapshot::new(reading?, before.as_ref().map(|entry| &entry.snapshot))
            .inspect_err(|error| tracing::error!("SNMP cannot read switch \"{name}\": {error}"))
            .ok()?;
        let bucket = before.map_or(Bucket { due: start, interval: Duration::ZERO }, |entry| entry.bucket);
        let bucket = bucket.charged(start, cost + start.elapsed());
        self.0.insert(name.clone(), Entry { snapshot, bucket });
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ceaseless_requests_get_a_burst_of_readings_and_then_a_tenth_of_the_time() {
        let (start, cost) = (Instant::now(), Duration::from_millis(100));
        let mut bucket = Bucket { due: start, interval: Duration::ZERO };
        let mut readings = Vec::new();
        for step in 0..60 {
            let now = start + cost * step;
            if bucket.conforms(now) {
                bucket = bucket.charged(now, cost);
                readings.push(step);
            }
        }
        assert_eq!(readings, [0, 1, 2, 3, 10, 20, 30, 40, 50]);
    }
}
