//! IF-MIB (RFC 2863), for the ATM cell layer.

use super::table::Column;
use super::value::{counter32, counter64, gauge, integer, status, text, ticks};
use crate::snapshot::{Port, Snapshot};

pub(super) const INTERFACES: &[u32] = &[1, 3, 6, 1, 2, 1, 2];
pub(crate) const IF_ENTRY: &[u32] = &[1, 3, 6, 1, 2, 1, 2, 2, 1];
pub(super) const IF_X_ENTRY: &[u32] = &[1, 3, 6, 1, 2, 1, 31, 1, 1, 1];

pub(crate) const INDEX: u32 = 1;
pub(crate) const DESCR: u32 = 2;
pub(crate) const ADMIN_STATUS: u32 = 7;
pub(crate) const OPER_STATUS: u32 = 8;

const TYPE_ATM: u32 = 37;
const CELL_OCTETS: u32 = 53;
const TRUE: u32 = 1;
const ENABLED: u32 = 1;

/// ifNumber
pub(super) const SCALARS: &[Column<Snapshot>] = &[(1, |switch, _| Some(integer(switch.ports.len() as u32)))];

pub(super) const IF_COLUMNS: &[Column<Port>] = &[
    (INDEX, |port, _| Some(integer(port.index))),
    (DESCR, |port, _| Some(text(port.link.as_str()))),
    (3, |_, _| Some(integer(TYPE_ATM))),               // ifType
    (4, |_, _| Some(integer(CELL_OCTETS))),            // ifMtu
    (5, |port, _| Some(gauge(bits_per_second(port)))), // ifSpeed
    (6, |_, _| Some(text(""))),                        // ifPhysAddress
    (ADMIN_STATUS, |port, _| Some(status(port.state.unlocked))),
    (OPER_STATUS, |port, _| Some(status(port.state.is_up()))),
    (9, |port, changes| Some(ticks(changes.of_link(&port.link)))), // ifLastChange
    (10, |port, _| Some(counter32(octets(port.cells.received)))),  // ifInOctets
    (14, |port, _| Some(counter32(port.cells.receive_lost))),      // ifInErrors
    (16, |port, _| Some(counter32(octets(port.cells.sent)))),      // ifOutOctets
    (19, |port, _| Some(counter32(port.cells.lost))),              // ifOutDiscards
];

pub(super) const IF_X_COLUMNS: &[Column<Port>] = &[
    (1, |port, _| Some(text(port.link.as_str()))), // ifName
    (6, |port, _| Some(counter64(octets(port.cells.received)))), // ifHCInOctets
    (10, |port, _| Some(counter64(octets(port.cells.sent)))), // ifHCOutOctets
    (14, |_, _| Some(integer(ENABLED))),           // ifLinkUpDownTrapEnable
    (15, |port, _| Some(gauge(bits_per_second(port) / 1e6))), // ifHighSpeed
    (17, |_, _| Some(integer(TRUE))),              // ifConnectorPresent
    (18, |port, _| Some(text(port.peer.as_str()))), // ifAlias
    (19, |port, changes| Some(ticks(changes.of_counters(&port.link, port.read_at)))), // ifCounterDiscontinuityTime
];

fn octets(cells: u64) -> u64 {
    cells.wrapping_mul(CELL_OCTETS.into())
}

fn bits_per_second(port: &Port) -> f64 {
    port.rate.cps() * f64::from(8 * CELL_OCTETS)
}
