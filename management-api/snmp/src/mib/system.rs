//! The system group (RFC 3418).

use atmsim_kernel::Time;

use super::table::Column;
use super::value::{identifier, integer, text, ticks};
use crate::snapshot::Snapshot;

pub(crate) const SYSTEM: &[u32] = &[1, 3, 6, 1, 2, 1, 1];
pub(crate) const UP_TIME: u32 = 3;
pub(crate) const NAME: u32 = 5;

const DESCRIPTION: &str = concat!("atmsim ", env!("CARGO_PKG_VERSION"), " simulated ATM switch");
/// The project has no enterprise number, so the kind of device is zeroDotZero, the null identifier.
const KIND: &[u32] = &[0, 0];
/// A bit for each layer served: only the second.
const SERVICES: u32 = 2;

pub(super) const SCALARS: &[Column<Snapshot>] = &[
    (1, |_, _| Some(text(DESCRIPTION))), // sysDescr
    (2, |_, _| Some(identifier(KIND))),  // sysObjectID
    (UP_TIME, |switch, _| Some(ticks(switch.version.time))),
    (4, |_, _| Some(text(""))), // sysContact
    (NAME, |switch, _| Some(text(switch.name.as_str()))),
    (6, |_, _| Some(text(""))),          // sysLocation
    (7, |_, _| Some(integer(SERVICES))), // sysServices
    (8, |_, _| Some(ticks(Time::ZERO))), // sysORLastChange
];
