use crate::{AdministrativeState, Cac, CellRate, Contract, Name, Policing, Source, Span};
use serde::{Deserialize, Serialize};

/// One direction of traffic between two terminals.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Connection {
    pub name: Name,
    pub from: Name,
    /// Not `from`.
    pub to: Name,
    /// Files only (refused by `create` and `patched`): makes `name-1` to `name-N`. 1 to 1,000,000.
    pub count: Option<u32>,
    /// Node names, checked against the network by `atmsim-atm`. At most 255.
    pub route: Option<Vec<Name>>,
    /// The virtual path that it rides.
    pub path: Option<Name>,
    /// Needed at cell level; `atmsim-atm` checks that.
    pub source: Option<Source>,
    pub contract: Contract,
    /// Policing, NPC and shaping do nothing without a `pcr`; that is valid, as defaults may turn them on for all.
    pub upc: Policing,
    /// At boundary links; the same as `upc` if not given.
    pub npc: Option<Policing>,
    /// Holds cells back at the source until they conform. `source.shape` is accepted as another spelling.
    pub shape: bool,
    pub restore: Restore,
    /// The source sends from `start` until `stop`, which is later. The booking does not depend on them.
    pub start: Option<Span>,
    pub stop: Option<Span>,
    pub administrative_state: AdministrativeState,
}

impl Connection {
    /// The connections that this table stands for: itself, or `count` copies. None has a `count`.
    pub fn expand(&self) -> impl Iterator<Item = Connection> + '_ {
        std::iter::once(todo!())
    }
}

/// A virtual path: one direction between two nodes, with bandwidth that its channels book against.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Path {
    pub name: Name,
    pub from: Name,
    pub to: Name,
    pub route: Option<Vec<Name>>,
    /// Above zero; required.
    pub bandwidth: CellRate,
    /// How channels are admitted to the path; `cac_clr` as for a link.
    pub cac: Cac,
    pub cac_clr: f64,
    pub restore: Restore,
    pub administrative_state: AdministrativeState,
}

/// What happens when the route breaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Restore {
    #[default]
    None,
    Reroute,
}
