#![allow(unused)]
mod refusal;
mod report;
use atmsim_kernel::{Runner, Time};
use atmsim_scenario::{Command, Dn, Flaw, Scenario};
pub use refusal::Refusal;
pub use report::*;

/// A whole network, always at a cut. It is `Send`, and does no I/O.
pub struct Network {}

impl Network {
    /// Builds the network, rehearses its events, and applies those at time zero.
    /// A flaw's path starts at the root of the scenario, for `Document::explain`.
    pub fn new(scenario: &Scenario) -> Result<Self, Flaw> {
        todo!()
    }
    pub fn now(&self) -> Time {
        todo!()
    }
    /// Runs one slice, to `limit` or to an earlier cut that the network needs (an event, a timer, the end
    /// of a period, or a bound on the work in one slice: some millions of cells at worst). So call it in a loop.
    /// It always gains time if `now() < limit <= Time::LIMIT`. Whatever is due at the new cut has been applied on return.
    pub fn advance(&mut self, limit: Time, runner: &mut impl Runner) {
        todo!()
    }
    /// Applies a manager's command now. If accepted, its journal entry is among the reports.
    pub fn execute(&mut self, command: &Command) -> Result<Accepted, Refusal> {
        todo!()
    }
    /// The reports since the last call. `new` may leave warnings and commands.
    pub fn take_reports(&mut self) -> Vec<Report> {
        todo!()
    }
    /// Closes the last, partial period, if there is one. Call it once, at the end of the run.
    pub fn finish(&mut self) {
        todo!()
    }
    pub fn object(&self, dn: &Dn) -> Result<Object, Refusal> {
        todo!()
    }
    /// Costs time in proportion to the size of the network.
    pub fn summary(&self) -> Summary {
        todo!()
    }
    pub fn plan(&self) -> Plan {
        todo!()
    }
}
