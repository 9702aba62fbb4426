//! The clock as a manager reads and sets it.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// What moves simulated time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    /// Only a request to advance.
    Paused,
    /// The wall clock, times the speed.
    Paced,
    /// Nothing holds it back.
    Free,
}

/// Simulated seconds per second of wall time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Speed(f64);

/// A speed that is not a number in the allowed range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a speed is a number from 1e-9 to 1e9, in simulated seconds per second")]
pub struct SpeedError;

impl Speed {
    pub const REAL_TIME: Self = Self(1.0);

    pub fn get(self) -> f64 {
        self.0
    }
}

impl TryFrom<f64> for Speed {
    type Error = SpeedError;

    fn try_from(speed: f64) -> Result<Self, SpeedError> {
        (1e-9..=1e9).contains(&speed).then_some(Self(speed)).ok_or(SpeedError)
    }
}

impl FromStr for Speed {
    type Err = SpeedError;

    fn from_str(text: &str) -> Result<Self, SpeedError> {
        text.trim().parse::<f64>().map_err(|_| SpeedError)?.try_into()
    }
}

impl fmt::Display for Speed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The state of the clock at a cut.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Clock {
    pub time_s: f64,
    pub mode: Mode,
    pub speed: Speed,
    /// Wall seconds by which a paced run is behind, and which it means to make up.
    pub lag_s: f64,
    /// Wall seconds of lag written off since the run began.
    pub slipped_s: f64,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_speed_is_positive_finite_and_in_range() {
        for bad in ["0", "-1", "nan", "inf", "1e10", "1e-10", "fast", ""] {
            assert_eq!(bad.parse::<Speed>(), Err(SpeedError), "{bad}");
        }
        assert_eq!("0.5".parse().map(Speed::get), Ok(0.5));
        assert!(serde_json::from_str::<Speed>("0").is_err());
        assert_eq!(serde_json::from_str::<Speed>("4").unwrap().get(), 4.0);
    }
}
