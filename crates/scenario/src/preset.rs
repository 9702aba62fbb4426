//! Built-in defaults, as the functions that serde asks for.

use crate::{CellRate, Span};
use atmsim_kernel::Duration;

pub(crate) fn millis(ms: u64) -> Span {
    Span(Duration::from_millis(ms))
}

/// Writes 5.0 as 5, the way that it was most likely given.
pub(crate) fn whole<S: serde::Serializer>(number: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    let integer = *number as u64;
    if integer as f64 == *number {
        serializer.serialize_u64(integer)
    } else {
        serializer.serialize_f64(*number)
    }
}

pub(crate) fn one() -> f64 {
    1.0
}

pub(crate) fn switch_buffer() -> u32 {
    256
}

pub(crate) fn terminal_buffer() -> u32 {
    10_000
}

pub(crate) fn ring_rate() -> CellRate {
    CellRate::from_bps(150_000_000)
}

pub(crate) fn allowance() -> u32 {
    16
}

pub(crate) fn rings() -> u32 {
    1
}

pub(crate) fn link_rate() -> CellRate {
    CellRate::OC3
}

pub(crate) fn cac_clr() -> f64 {
    1e-8
}

pub(crate) fn alternatives() -> u32 {
    3
}

pub(crate) fn learning_rate() -> f64 {
    0.01
}

pub(crate) fn talkspurt_peak() -> CellRate {
    CellRate::from_units(171 * CellRate::UNITS_PER_CPS / 2)
}

pub(crate) fn talkspurt_on() -> Span {
    millis(350)
}

pub(crate) fn talkspurt_off() -> Span {
    millis(650)
}

pub(crate) fn video_mean() -> CellRate {
    CellRate::from_bps(22_000_000)
}

pub(crate) fn video_peak() -> CellRate {
    CellRate::from_bps(78_000_000)
}

pub(crate) fn video_frame() -> Span {
    millis(40)
}

pub(crate) fn correlation() -> f64 {
    0.88
}

pub(crate) fn variation() -> f64 {
    0.3
}

pub(crate) fn signalling_delay() -> Span {
    millis(1)
}

pub(crate) fn restoration_delay() -> Span {
    millis(50)
}
