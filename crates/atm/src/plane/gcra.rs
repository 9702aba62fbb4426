//! The generic cell rate algorithm of ITU-T I.371, for policing and for shaping.

use atmsim_kernel::{Duration, Time};
use atmsim_scenario::{Contract, Policing};
use serde::{Deserialize, Serialize};

/// One leaky bucket, in the virtual-scheduling form. The default lets everything through.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Bucket {
    interval: Duration,
    tolerance: Duration,
    due: Time,
}

impl Bucket {
    #[inline]
    fn conforms(&self, arrival: Time) -> bool {
        arrival + self.tolerance >= self.due
    }

    /// Separate from `conforms`: a cell that the other bucket discards must not move this one.
    #[inline]
    fn charge(&mut self, arrival: Time) {
        self.due = self.due.max(arrival) + self.interval;
    }

    fn earliest(&self) -> Time {
        Time::ZERO + (self.due - Time::ZERO - self.tolerance)
    }
}

/// A contract's peak and sustained buckets.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Buckets {
    peak: Bucket,
    sustained: Bucket,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Pass,
    Tag,
    Discard,
}

impl Buckets {
    pub(crate) fn policer(contract: &Contract) -> Self {
        Self::new(contract, contract.cdvt.0)
    }

    /// A shaper leaves the whole CDVT for the jitter that the access link adds.
    pub(crate) fn shaper(contract: &Contract) -> Self {
        Self::new(contract, Duration::ZERO)
    }

    /// Intervals round down and sources' gaps round up, so a source at exactly its contract conforms.
    fn new(contract: &Contract, cdvt: Duration) -> Self {
        let bucket = |interval, tolerance| Bucket { interval, tolerance, due: Time::ZERO };
        let peak = contract.pcr.map(|pcr| bucket(pcr.cell_time(), cdvt));
        let sustained = contract.sustained().map(|terms| {
            let burst = (terms.scr.cell_time() - terms.pcr.cell_time()) * u64::from(terms.mbs - 1);
            bucket(terms.scr.cell_time(), burst + cdvt)
        });
        Self { peak: peak.unwrap_or_default(), sustained: sustained.unwrap_or_default() }
    }

    /// Takes on new terms, and keeps the debt already run up if the terms are the same.
    pub(crate) fn renew(&mut self, new: Self) {
        let terms = |buckets: &Self| [buckets.peak, buckets.sustained].map(|b| (b.interval, b.tolerance));
        if terms(self) != terms(&new) {
            *self = new;
        }
    }

    #[inline]
    pub(crate) fn police(&mut self, arrival: Time, policing: Policing) -> Verdict {
        if !self.peak.conforms(arrival) {
            Verdict::Discard
        } else if self.sustained.conforms(arrival) {
            self.charge(arrival);
            Verdict::Pass
        } else if policing == Policing::Tag {
            self.peak.charge(arrival);
            Verdict::Tag
        } else {
            Verdict::Discard
        }
    }

    /// The first time at which a cell would conform.
    pub(crate) fn earliest(&self) -> Time {
        self.peak.earliest().max(self.sustained.earliest())
    }

    #[inline]
    pub(crate) fn charge(&mut self, time: Time) {
        self.peak.charge(time);
        self.sustained.charge(time);
    }
}
