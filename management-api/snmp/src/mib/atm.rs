//! ATM-MIB (RFC 2515): interfaces, virtual links and cross-connects.

use atmsim_kernel::Time;

use super::table::Column;
use super::value::{Value, integer, status, text, ticks};
use crate::changes::Changes;
use crate::snapshot::{CrossConnect, Port, Snapshot, VirtualLink};

pub(super) const OBJECTS: &[u32] = &[1, 3, 6, 1, 2, 1, 37, 1];
pub(super) const CONF_ENTRY: &[u32] = &[1, 3, 6, 1, 2, 1, 37, 1, 2, 1];
pub(super) const VPL_ENTRY: &[u32] = &[1, 3, 6, 1, 2, 1, 37, 1, 6, 1];
pub(super) const VCL_ENTRY: &[u32] = &[1, 3, 6, 1, 2, 1, 37, 1, 7, 1];
pub(super) const VP_CROSS_ENTRY: &[u32] = &[1, 3, 6, 1, 2, 1, 37, 1, 9, 1];
pub(super) const VC_CROSS_ENTRY: &[u32] = &[1, 3, 6, 1, 2, 1, 37, 1, 11, 1];

const ACTIVE: u32 = 1;
const POINT_TO_POINT: u32 = 1;
const PERMANENT: u32 = 1;
const NO_DESCRIPTOR: u32 = 0;
const VCI_BITS: u32 = 16;
/// The most that the MIB's syntax can express; a link can carry more.
const MAX_VCCS: u32 = 65_536;

pub(super) const CONF_COLUMNS: &[Column<Port>] = &[
    (1, |port, _| Some(integer((1 << vpi_bits(port)) - 1))), // atmInterfaceMaxVpcs: VPI 0 is for channels
    (2, |_, _| Some(integer(MAX_VCCS))),                     // atmInterfaceMaxVccs
    (3, |port, _| Some(integer(port.paths.min(1 << vpi_bits(port))))), // atmInterfaceConfVpcs
    (4, |port, _| Some(integer(port.channels.min(MAX_VCCS)))), // atmInterfaceConfVccs
    (5, |port, _| Some(integer(vpi_bits(port)))),            // atmInterfaceMaxActiveVpiBits
    (6, |_, _| Some(integer(VCI_BITS))),                     // atmInterfaceMaxActiveVciBits
    (7, |_, _| Some(integer(0))),                            // atmInterfaceIlmiVpi: 0/0 is no ILMI
    (8, |_, _| Some(integer(0))),                            // atmInterfaceIlmiVci
    (12, |port, _| Some(text(port.link.as_str()))),          // atmInterfaceMyNeighborIfName
    (13, |port, _| Some(integer(vpi_bits(port)))),           // atmInterfaceCurrentMaxVpiBits
    (14, |_, _| Some(integer(VCI_BITS))),                    // atmInterfaceCurrentMaxVciBits
];

pub(super) const VPL_COLUMNS: &[Column<VirtualLink>] = &[
    (2, |vpl, _| vpl.cross_connect.is_none().then(|| status(true))), // atmVplAdminStatus
    (3, |vpl, _| Some(status(vpl.is_up))),                           // atmVplOperStatus
    (4, link_change),                                                // atmVplLastChange
    (5, |_, _| Some(integer(NO_DESCRIPTOR))),                        // atmVplReceiveTrafficDescrIndex
    (6, |_, _| Some(integer(NO_DESCRIPTOR))),                        // atmVplTransmitTrafficDescrIndex
    (7, |vpl, _| vpl.cross_connect.map(integer)),                    // atmVplCrossConnectIdentifier
    (8, |_, _| Some(integer(ACTIVE))),                               // atmVplRowStatus
    (9, |_, _| Some(integer(POINT_TO_POINT))),                       // atmVplCastType
    (10, |_, _| Some(integer(PERMANENT))),                           // atmVplConnKind
];

/// A channel never ends at a switch, so the columns for its ends have no instances.
pub(super) const VCL_COLUMNS: &[Column<VirtualLink>] = &[
    (4, |vcl, _| Some(status(vcl.is_up))),         // atmVclOperStatus
    (5, link_change),                              // atmVclLastChange
    (6, |_, _| Some(integer(NO_DESCRIPTOR))),      // atmVclReceiveTrafficDescrIndex
    (7, |_, _| Some(integer(NO_DESCRIPTOR))),      // atmVclTransmitTrafficDescrIndex
    (12, |vcl, _| vcl.cross_connect.map(integer)), // atmVclCrossConnectIdentifier
    (13, |_, _| Some(integer(ACTIVE))),            // atmVclRowStatus
    (14, |_, _| Some(integer(POINT_TO_POINT))),    // atmVclCastType
    (15, |_, _| Some(integer(PERMANENT))),         // atmVclConnKind
];

/// Zero says that a manager cannot create a row.
pub(super) const VP_INDEX_NEXT: &[Column<Snapshot>] = &[(8, |_, _| Some(integer(0)))];
pub(super) const VC_INDEX_NEXT: &[Column<Snapshot>] = &[(10, |_, _| Some(integer(0)))];

pub(super) const VP_CROSS_COLUMNS: &[Column<CrossConnect>] = &cross_connect_columns(6);
pub(super) const VC_CROSS_COLUMNS: &[Column<CrossConnect>] = &cross_connect_columns(8);

/// The two tables differ only in how many index columns come before these.
const fn cross_connect_columns(first: u32) -> [Column<CrossConnect>; 6] {
    [
        (first, |_, _| Some(status(true))), // AdminStatus
        (first + 1, |row, _| Some(status(row.is_up && row.low_to_high))), // L2HOperStatus
        (first + 2, |row, _| Some(status(row.is_up && !row.low_to_high))), // H2LOperStatus
        (first + 3, |row, changes| Some(ticks(change(row, true, changes)))), // L2HLastChange
        (first + 4, |row, changes| Some(ticks(change(row, false, changes)))), // H2LLastChange
        (first + 5, |_, _| Some(integer(ACTIVE))), // RowStatus
    ]
}

/// A link to a terminal is a UNI, and any other an NNI.
fn vpi_bits(port: &Port) -> u32 {
    if port.is_uni { 8 } else { 12 }
}

fn link_change(row: &VirtualLink, changes: &Changes) -> Option<Value> {
    Some(ticks(changes.of_link(&row.link).max(changes.of_route(&row.user))))
}

/// The direction that is not used has been down since it was laid.
fn change(row: &CrossConnect, low_to_high: bool, changes: &Changes) -> Time {
    let links = row.links.iter().filter(|_| row.low_to_high == low_to_high);
    links.map(|link| changes.of_link(link)).fold(changes.of_route(&row.user), Time::max)
}
