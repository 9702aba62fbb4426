use crate::{AdministrativeState, Contract, Frequency, Name, Policing, Source, Span};
use serde::{Deserialize, Serialize};

/// A class of calls: Poisson arrivals, each holding a connection for an exponential time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Calls {
    pub name: Name,
    pub from: Name,
    pub to: Name,
    /// Zero to 1e7/s.
    pub arrival: Frequency,
    /// The mean; above zero.
    pub holding: Span,
    pub contract: Contract,
    /// Needed at cell level; `atmsim-atm` checks that.
    pub source: Option<Source>,
    pub upc: Policing,
    pub npc: Option<Policing>,
    pub shape: bool,
    pub routing: Routing,
    /// Routes after the first choice: 0 to 32; default 3.
    pub alternatives: u32,
    /// The step of the learning automata, above 0 and below 1; default 0.01.
    pub learning_rate: f64,
    pub mobility: Option<Mobility>,
    pub administrative_state: AdministrativeState,
}

/// The called end moves: it starts at `to`, and after each dwell is handed over to another terminal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mobility {
    /// The mean; at least 1 us.
    pub dwell: Span,
    /// Where it may go, besides `to`: at least one other than `to`, none twice, never `from`; at most 256.
    pub terminals: Vec<Name>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Routing {
    #[default]
    Fixed,
    Random,
    Alternative,
    LeastBusy,
    Dar,
    RewardInaction,
    RewardPenalty,
}
