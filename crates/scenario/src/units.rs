use atmsim_kernel::Duration;
use serde::{Deserialize, Serialize};

/// A length of time, written with a unit: `"1.5ms"`. At most `Time::LIMIT`. FromStr + Display.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span(pub Duration);

/// A rate in millionths of a bit per second, so that sums of rates are exact. A cell is 424 bits.
/// Written values are zero or 0.001cps to 1Tbps. FromStr + Display.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct CellRate(u64);

impl CellRate {
    pub const ZERO: Self = Self(0);
    /// One cell a second, in the units of [`CellRate::from_units`].
    pub const UNITS_PER_CPS: u64 = 424_000_000;

    pub const fn from_units(microbits_per_second: u64) -> Self {
        Self(microbits_per_second)
    }

    pub const fn units(self) -> u64 {
        self.0
    }

    pub fn cps(self) -> f64 {
        self.0 as f64 / Self::UNITS_PER_CPS as f64
    }

    /// The time to serve one cell, rounded down, so that a server is never slower than its rate.
    /// `FOREVER` at rate zero.
    pub fn cell_time(self) -> Duration {
        todo!()
    }

    /// The gap between cells, rounded up, so that a source is never faster than its rate.
    /// `FOREVER` at rate zero.
    pub fn spacing(self) -> Duration {
        todo!()
    }
}
impl std::fmt::Display for CellRate {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        todo!()
    }
}

/// A length of fibre: `"20km"`, `"500m"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Length(u64);

/// Events per unit of time: `"10/s"`, `"30/min"`, `"2/h"`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frequency(f64);

impl Frequency {
    pub fn per_second(self) -> f64 {
        self.0
    }
}

/// An amount of data: `"1500B"`, `"64kB"`, `"2MiB"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size(u64);

impl Size {
    pub fn octets(self) -> u64 {
        self.0
    }
}
