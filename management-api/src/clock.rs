//! The bodies of requests to the clock.

use atmsim_kernel::Duration;
use atmsim_runtime::{Mode, Speed};
use atmsim_scenario::{Attributes, Flaw, Span, decode};
use serde::Deserialize;

/// Ignored in a change, so that what was read can be written back.
const READ_ONLY: [&str; 3] = ["time_s", "lag_s", "slipped_s"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Change {
    pub(crate) mode: Option<Mode>,
    pub(crate) speed: Option<Speed>,
}

pub(crate) fn change(mut body: Attributes) -> Result<Change, Flaw> {
    body.retain(|key, _| !READ_ONLY.contains(&key.as_str()));
    decode(&body.into())
}

pub(crate) fn step(body: Attributes) -> Result<Duration, Flaw> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Advance {
        by: Span,
    }
    decode(&body.into()).map(|advance: Advance| advance.by.0)
}
