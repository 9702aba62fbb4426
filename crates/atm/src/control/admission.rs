//! Connection admission control: what is booked on one direction of a link, or on a virtual path.

use std::collections::BTreeMap;

use atmsim_scenario::{Cac, Category, CellRate, Contract, Sustained};
use serde::{Deserialize, Serialize};

/// Variances are kept in millionths of (cells/s)², as integers, so that releases undo bookings exactly.
const VARIANCE_SCALE: f64 = 1e6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Policy {
    pub(crate) cac: Cac,
    pub(crate) clr: f64,
    /// In cells.
    pub(crate) buffer: u32,
    /// The bookable rate, in the units of [`CellRate`].
    pub(crate) capacity: u128,
}

/// Sums over connections, in the units of [`CellRate`].
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Sums {
    /// What is booked by plain addition: everything, but for VBR under equivalent capacity.
    plain: u128,
    fluid: u128,
    mean: u128,
    variance: u128,
}

impl Sums {
    fn combine(self, other: Self, with: impl Fn(u128, u128) -> u128) -> Self {
        Self {
            plain: with(self.plain, other.plain),
            fluid: with(self.fluid, other.fluid),
            mean: with(self.mean, other.mean),
            variance: with(self.variance, other.variance),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Book {
    policy: Policy,
    /// ln(1/ε), and the number of standard deviations that the Gaussian bound allows for ε.
    log_clr: f64,
    deviations: f64,
    sums: Sums,
    /// How many hold each VBR contract, to book them afresh when the policy changes.
    variable: BTreeMap<Sustained, u32>,
    connections: u64,
}

impl Book {
    /// A stricter policy evicts nobody.
    pub(crate) fn set_policy(&mut self, policy: Policy) {
        let plain = self.sums.plain - self.variable_sums().plain;
        self.policy = policy;
        self.log_clr = -libm::log(policy.clr);
        self.deviations = (2.0 * self.log_clr - libm::log(std::f64::consts::TAU)).max(0.0).sqrt();
        self.sums = self.variable_sums();
        self.sums.plain += plain;
    }

    fn variable_sums(&self) -> Sums {
        self.variable.iter().fold(Sums::default(), |sums, (&terms, &count)| {
            sums.combine(self.variable_share(terms), |sum, share| sum + share * u128::from(count))
        })
    }

    pub(crate) fn capacity(&self) -> u128 {
        self.policy.capacity
    }

    pub(crate) fn booked(&self) -> u128 {
        self.total(self.sums)
    }

    pub(crate) fn free(&self) -> u128 {
        self.capacity().saturating_sub(self.booked())
    }

    pub(crate) fn is_overbooked(&self) -> bool {
        self.policy.cac != Cac::Off && self.booked() > self.capacity()
    }

    pub(crate) fn connections(&self) -> u64 {
        self.connections
    }

    /// What one more such connection would add to the booking.
    #[inline]
    pub(crate) fn need(&self, contract: &Contract) -> u128 {
        self.total(self.sums.combine(self.share(contract), |sum, share| sum + share)) - self.booked()
    }

    /// Whether it fits and leaves `kept` free.
    #[inline]
    pub(crate) fn has_room(&self, contract: &Contract, kept: CellRate) -> bool {
        self.policy.cac == Cac::Off
            || contract.category == Category::Ubr
            || self.need(contract) + u128::from(kept.units()) <= self.free()
    }

    #[inline]
    pub(crate) fn add(&mut self, contract: &Contract) {
        self.sums = self.sums.combine(self.share(contract), |sum, share| sum + share);
        self.connections += 1;
        if let Some(terms) = contract.sustained() {
            *self.variable.entry(terms).or_default() += 1;
        }
    }

    #[inline]
    pub(crate) fn release(&mut self, contract: &Contract) {
        self.sums = self.sums.combine(self.share(contract), |sum, share| sum - share);
        self.connections -= 1;
        if let Some(terms) = contract.sustained()
            && let Some(count) = self.variable.get_mut(&terms)
        {
            *count -= 1;
            if *count == 0 {
                self.variable.remove(&terms);
            }
        }
    }

    #[inline]
    fn share(&self, contract: &Contract) -> Sums {
        match (contract.sustained(), contract.category, contract.pcr) {
            (Some(terms), ..) => self.variable_share(terms),
            (None, Category::Cbr, Some(pcr)) => Sums { plain: pcr.units().into(), ..Sums::default() },
            _ => Sums::default(),
        }
    }

    /// Equivalent capacity is that of Guérin, Ahmadi and Naghshineh (1991).
    fn variable_share(&self, Sustained { pcr, scr, mbs }: Sustained) -> Sums {
        let plain = |rate: CellRate| Sums { plain: rate.units().into(), ..Sums::default() };
        match self.policy.cac {
            Cac::Mean => plain(scr),
            Cac::Equivalent => {
                let (activity, buffer) = (scr.cps() / pcr.cps(), f64::from(self.policy.buffer));
                let y = self.log_clr * f64::from(mbs) * (1.0 - activity);
                let root = ((y - buffer) * (y - buffer) + 4.0 * buffer * activity * y).sqrt();
                // Two forms of one root: each is free of cancellation on its own side.
                let of_peak = if y > buffer {
                    (y - buffer + root) / (2.0 * y)
                } else {
                    2.0 * buffer * activity / (root + buffer - y)
                };
                Sums {
                    plain: 0,
                    fluid: ((pcr.units() as f64 * of_peak) as u64).clamp(scr.units(), pcr.units()).into(),
                    mean: scr.units().into(),
                    variance: (scr.cps() * (pcr.cps() - scr.cps()) * VARIANCE_SCALE) as u128,
                }
            }
            _ => plain(pcr),
        }
    }

    #[inline]
    fn total(&self, sums: Sums) -> u128 {
        if sums.fluid == 0 {
            return sums.plain;
        }
        let spread = self.deviations * (sums.variance as f64 / VARIANCE_SCALE).sqrt();
        sums.plain + sums.fluid.min(sums.mean + (spread * CellRate::UNITS_PER_CPS as f64) as u128)
    }
}

/// A booked amount as a rate.
pub(crate) fn rate_of(units: u128) -> CellRate {
    CellRate::from_units(u64::try_from(units).unwrap_or(u64::MAX))
}

/// Whether `new` books no more than `old` under any policy.
pub(crate) fn is_within(new: &Contract, old: &Contract) -> bool {
    new.category == old.category && new.pcr <= old.pcr && new.scr <= old.scr && new.mbs <= old.mbs
}
