//! The arguments of the actions that inject faults.

use atmsim_kernel::Duration;
use serde::{Deserialize, Serialize};

use crate::check::{between, positive, require};
use crate::{Attributes, CellRate, Flaw, FlawKind, Span, decode};

/// How long a fault lasts, whether it comes back, and for `degrade`, what it does.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Fault {
    /// With `mtbf`, the mean of an exponential time to repair.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<Span>,
    /// The mean of an exponential time from each repair to the next failure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mtbf: Option<Span>,
    /// These four stand in for the link's own attributes while the fault lasts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loss_ratio: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error_ratio: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay: Option<Span>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate: Option<CellRate>,
}

const EFFECTS: [&str; 4] = ["loss_ratio", "error_ratio", "delay", "rate"];

impl Fault {
    /// The arguments of `fail`.
    pub fn failure(arguments: &Attributes) -> Result<Self, Flaw> {
        match EFFECTS.iter().find(|&&key| arguments.contains_key(key)) {
            Some(key) => {
                Err(Flaw { kind: FlawKind::UnknownKey, ..Flaw::at(key, "belongs to the action degrade") })
            }
            None => Self::read(arguments),
        }
    }

    /// The arguments of `degrade`.
    pub fn degradation(arguments: &Attributes) -> Result<Self, Flaw> {
        let fault = Self::read(arguments)?;
        if !EFFECTS.iter().any(|&key| arguments.get(key).is_some_and(|value| !value.is_null())) {
            return Err(Flaw::new(format!("degrade needs at least one of {}", EFFECTS.join(", "))));
        }
        between("loss_ratio", fault.loss_ratio.unwrap_or(0.0), 0.0, 1.0)?;
        between("error_ratio", fault.error_ratio.unwrap_or(0.0), 0.0, 1.0)?;
        positive("rate", fault.rate)?;
        Ok(fault)
    }

    fn read(arguments: &Attributes) -> Result<Self, Flaw> {
        let fault: Self = decode(&arguments.clone().into())?;
        positive("duration", fault.duration)?;
        if let Some(mtbf) = fault.mtbf {
            require(mtbf.0 >= Duration::from_millis(1), "mtbf", || "must be at least 1ms")?;
            require(
                fault.duration.is_some(),
                "mtbf",
                || "needs a duration, which is the mean time to repair",
            )?;
        }
        Ok(fault)
    }
}
