//! Limits on a period's figures, past which an alarm is raised.

use serde::{Deserialize, Serialize};

use crate::check::{between, require};
use crate::{Flaw, Span};

/// X.733's perceived severity, the gravest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Severity {
    Critical,
    Major,
    #[default]
    Minor,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Critical => "critical",
            Self::Major => "major",
            Self::Minor => "minor",
            Self::Warning => "warning",
        }
    }
}

/// Each class of object takes the limits for the figures that it has.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Thresholds {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clr: Option<f64>,
    /// On the mean.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay: Option<Span>,
    /// Peak to peak.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cdv: Option<Span>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blocking: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub utilisation: Option<f64>,
    /// An alarm clears once its figure is this share of the limit below the limit.
    #[serde(default = "usual_hysteresis")]
    pub hysteresis: f64,
    #[serde(default)]
    pub severity: Severity,
}

fn usual_hysteresis() -> f64 {
    0.1
}

impl Thresholds {
    fn check(&self, figures: &[&str]) -> Result<(), Flaw> {
        let ratios = [("clr", self.clr), ("blocking", self.blocking), ("utilisation", self.utilisation)];
        let times = [("delay", self.delay), ("cdv", self.cdv)].map(|(key, limit)| (key, limit.map(|_| 0.0)));
        for (key, limit) in ratios.into_iter().chain(times) {
            let Some(limit) = limit else { continue };
            require(figures.contains(&key), key, || {
                format!("this object has limits only for {}", figures.join(", "))
            })?;
            between(key, limit, 0.0, 1.0)?;
        }
        between("hysteresis", self.hysteresis, 0.0, 1.0)
    }
}

/// `figures` are the limits that the table's class takes.
pub(crate) fn check_thresholds(thresholds: Option<&Thresholds>, figures: &[&str]) -> Result<(), Flaw> {
    thresholds
        .map_or(Ok(()), |thresholds| thresholds.check(figures).map_err(|flaw| flaw.within("thresholds")))
}
