//! Leaky buckets for fluid: they pass any rate until they are full, and then only the rate at which they leak.

use atmsim_kernel::{Duration, Time};
use atmsim_scenario::{CellRate, Contract, Policing};
use serde::{Deserialize, Serialize};

use super::amount::{CELL, Rate, Ratio, Volume, carried, time_for};

/// Faster than any link, and slow enough for a message to hold.
pub(super) const UNLIMITED: Rate = 1 << 62;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Bucket {
    leak: Rate,
    depth: Volume,
    level: Volume,
    inflow: Rate,
}

impl Bucket {
    const OPEN: Self = Self { leak: UNLIMITED, depth: 0, level: 0, inflow: 0 };

    fn new(leak: CellRate, burst: Volume, cdvt: Duration) -> Self {
        let leak = leak.units().into();
        Self { leak, depth: burst + carried(leak, cdvt), ..Self::OPEN }
    }

    fn limit(&self) -> Rate {
        if self.level == self.depth { self.leak } else { UNLIMITED }
    }

    fn pass(&mut self, time: Duration) {
        let gained = self.level.saturating_add(carried(self.inflow, time));
        self.level = gained.saturating_sub(carried(self.leak, time)).min(self.depth);
    }

    /// Rounded up.
    fn time_to_fill(&self) -> Duration {
        let rise = self.inflow.saturating_sub(self.leak);
        time_for((self.depth - self.level + rise).saturating_sub(1), rise)
    }
}

/// A contract's peak and sustained buckets.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Buckets {
    peak: Bucket,
    sustained: Bucket,
    since: Time,
}

impl Buckets {
    pub(super) const OPEN: Self = Self { peak: Bucket::OPEN, sustained: Bucket::OPEN, since: Time::ZERO };

    /// The sustained bucket is just deep enough for `mbs` cells at the peak rate, and the `cdvt`.
    pub(super) fn new(contract: &Contract, cdvt: Duration) -> Self {
        let peak = contract.pcr.map_or(Bucket::OPEN, |pcr| Bucket::new(pcr, 0, cdvt));
        let sustained = contract.sustained().map_or(Bucket::OPEN, |terms| {
            let leaked = Ratio(terms.scr.units().into(), terms.pcr.units().into()).of(CELL);
            Bucket::new(terms.scr, (CELL - leaked) * Volume::from(terms.mbs), cdvt)
        });
        Self { peak, sustained, since: Time::ZERO }
    }

    /// Takes on new terms, and keeps its levels if the terms are the same.
    pub(super) fn renew(&mut self, new: Self) {
        let terms = |buckets: &Self| [buckets.peak, buckets.sustained].map(|b| (b.leak, b.depth));
        if terms(self) != terms(&new) {
            *self = new;
        }
    }

    /// The highest rate that conforms from `now` on.
    pub(super) fn limit(&mut self, now: Time) -> Rate {
        let time = now - std::mem::replace(&mut self.since, now);
        self.peak.pass(time);
        self.sustained.pass(time);
        self.peak.limit().min(self.sustained.limit())
    }

    /// Follows [`Buckets::limit`], at the same instant.
    pub(super) fn charge(&mut self, rate: Rate) {
        (self.peak.inflow, self.sustained.inflow) = (rate, rate);
    }

    /// The rate that passes from `now` on, and how much of that conforms.
    pub(super) fn police(&mut self, now: Time, rate: Rate, policing: Policing) -> (Rate, Rate) {
        let conforming = rate.min(self.limit(now));
        self.charge(conforming);
        if policing == Policing::Tag {
            self.peak.inflow = rate.min(self.peak.limit());
        }
        (self.peak.inflow, conforming)
    }

    /// When the limit next falls.
    pub(super) fn next_event(&self) -> Time {
        self.since + self.peak.time_to_fill().min(self.sustained.time_to_fill())
    }
}
