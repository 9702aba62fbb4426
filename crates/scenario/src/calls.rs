use crate::check::{at_least_a_microsecond, between, different_ends, distinct, positive, require};
use crate::table::Spec;
use crate::thresholds::{Thresholds, check_thresholds};
use crate::{AdministrativeState, Contract, Flaw, Frequency, Name, Policing, Source, Span, preset};
use serde::{Deserialize, Serialize};

/// A class of calls: Poisson arrivals, each holding a connection for an exponential time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Calls {
    pub name: Name,
    pub from: Name,
    pub to: Name,
    /// Zero to 1e7/s.
    pub arrival: Frequency,
    /// The mean; above zero.
    pub holding: Span,
    #[serde(default)]
    pub contract: Contract,
    /// Needed at cell level; `atmsim-atm` checks that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    #[serde(default)]
    pub upc: Policing,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub npc: Option<Policing>,
    #[serde(default)]
    pub shape: bool,
    #[serde(default)]
    pub routing: Routing,
    /// Routes after the first choice: 0 to 32; default 3.
    #[serde(default = "preset::alternatives")]
    pub alternatives: u32,
    /// The step of the learning automata, above 0 and below 1; default 0.01.
    #[serde(default = "preset::learning_rate")]
    pub learning_rate: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mobility: Option<Mobility>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub thresholds: Option<Thresholds>,
    #[serde(default)]
    pub administrative_state: AdministrativeState,
}

/// The called end moves: it starts at `to`, and after each dwell is handed over to another terminal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mobility {
    /// The mean; at least 1 us.
    pub dwell: Span,
    /// Where it may go, besides `to`: at least one other than `to`, none twice, never `from`; at most 256.
    pub terminals: Vec<Name>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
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

impl Mobility {
    fn check(&self, from: &Name, to: &Name) -> Result<(), Flaw> {
        at_least_a_microsecond("dwell", self.dwell)?;
        distinct("terminals", &self.terminals, 256)?;
        require(!self.terminals.contains(from), "terminals", || {
            format!("cannot include the calling end, \"{from}\"")
        })?;
        require(
            self.terminals.iter().any(|terminal| terminal != to),
            "terminals",
            || "needs a terminal to move to, besides the called end",
        )
    }
}

impl Spec for Calls {
    const KEY: &str = "calls";

    fn source_mut(&mut self) -> Option<&mut Source> {
        self.source.as_mut()
    }

    fn settle(&mut self) -> Result<(), Flaw> {
        different_ends(&self.from, &self.to)?;
        positive("holding", self.holding)?;
        check_thresholds(self.thresholds.as_ref(), &["clr", "delay", "cdv", "blocking"])?;
        self.contract.check().map_err(|flaw| flaw.within("contract"))?;
        between("alternatives", self.alternatives, 0, 32)?;
        require(
            self.learning_rate > 0.0 && self.learning_rate < 1.0,
            "learning_rate",
            || "must be above 0 and below 1",
        )?;
        let Some(mobility) = &self.mobility else { return Ok(()) };
        mobility.check(&self.from, &self.to).map_err(|flaw| flaw.within("mobility"))
    }
}
