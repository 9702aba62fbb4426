use crate::{CellRate, Length, Name, Span};
use atmsim_kernel::Duration;
use serde::{Deserialize, Serialize};

/// X.731's administrative state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum AdministrativeState {
    #[default]
    Unlocked,
    Locked,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Switch {
    pub name: Name,
    /// Cells per output port, the one being sent included. 1 to 10,000,000; default 256.
    pub buffer: u32,
    /// Default zero.
    pub latency: Span,
    /// A CLP = 1 cell is dropped on arrival once this many cells are present.
    pub clp_threshold: Option<u32>,
    pub discipline: Discipline,
    pub fabric: Fabric,
    /// Only with the Orwell fabric, for which it is `Some` after validation.
    pub ring: Option<Ring>,
    pub administrative_state: AdministrativeState,
}

/// How a port chooses the next cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Discipline {
    #[default]
    Priority,
    Fifo,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fabric {
    #[default]
    OutputQueued,
    Orwell,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ring {
    /// Default 150Mbps.
    pub rate: CellRate,
    /// Cells that a station may send in one round. 1 to 1,000,000; default 16.
    pub allowance: u32,
    /// Rings in the torus. 1 to 64; default 1.
    pub rings: u32,
    /// Slots per ring, 1 to 4,096. Default, and at least, one per station.
    pub slots: Option<u32>,
    /// Link names in ring order, none twice. Default: the switch's links in name order.
    pub stations: Option<Vec<Name>>,
    /// New calls are refused while the recent mean reset interval is above this. Above zero.
    pub reset_limit: Option<Span>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Terminal {
    pub name: Name,
    /// Default 10,000.
    pub buffer: u32,
    pub administrative_state: AdministrativeState,
}

/// A duplex link. Each direction has its own port and books on its own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Link {
    /// In a file, default `"{ends[0]}-{ends[1]}"`.
    pub name: Name,
    /// Two different nodes.
    pub ends: [Name; 2],
    /// Above zero; default OC-3.
    pub rate: CellRate,
    /// At most one of `delay` and `length`; a later layer (table over defaults, patch) that gives one drops the other.
    pub delay: Option<Span>,
    pub length: Option<Length>,
    /// Above zero, at most 1e12; default 1. A whole number is written back as one.
    pub weight: f64,
    pub cac: Cac,
    /// Between 0 and 0.1; default 1e-8.
    pub cac_clr: f64,
    /// The bookable share of the rate: 0 to 1,000; default 1.
    pub booking: f64,
    /// The rate kept for first-choice calls; default zero.
    pub reservation: CellRate,
    /// Joins two operators, so NPC acts at both ends.
    pub boundary: bool,
    /// The share of cells that the link drops, 0 to 1.
    pub loss_ratio: f64,
    /// The share of cells whose payload the link corrupts, 0 to 1.
    pub error_ratio: f64,
    pub administrative_state: AdministrativeState,
}

impl Link {
    /// `delay`, or `length` at 5 us per km, or zero.
    pub fn propagation(&self) -> Duration {
        todo!()
    }
}

/// What a VBR connection books.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Cac {
    #[default]
    Peak,
    Mean,
    Equivalent,
    Off,
}
