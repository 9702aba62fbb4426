//! Gathers a whole period for the thresholds, however many stops have split it.

use std::collections::BTreeMap;

use atmsim_scenario::Name;
use serde::{Deserialize, Serialize};

use super::figures::Reading;
use crate::ids::{FlowId, Id};
use crate::plane::PortTally;
use crate::tally::Tally;

/// What thresholds judge.
pub(super) struct WholePeriod {
    /// By flow.
    pub(super) readings: Vec<Reading>,
    /// Each port, with the name of its link.
    pub(super) ports: Vec<(Name, PortTally)>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Unjudged {
    /// From the start of the period to the last stop.
    flows: BTreeMap<FlowId, Tally>,
    /// Likewise, by link and side.
    links: BTreeMap<Name, [PortTally; 2]>,
    /// The ports that have nothing more to add.
    ports: Vec<(Name, PortTally)>,
}

impl Unjudged {
    pub(super) fn carry_flows(&mut self, readings: &[Reading]) {
        for (index, reading) in readings.iter().enumerate().filter(|(_, reading)| !reading.tally.is_empty()) {
            self.flows.entry(FlowId::new(index)).or_default().add(&reading.tally);
        }
    }

    pub(super) fn carry_port(&mut self, link: &Name, side: usize, tally: PortTally) {
        self.links.entry(link.clone()).or_default()[side].add(&tally);
    }

    /// Its id may go to another flow.
    pub(super) fn forget_flow(&mut self, flow: FlowId) {
        self.flows.remove(&flow);
    }

    /// `tally` is the last of the port in this period.
    pub(super) fn end_port(&mut self, link: &Name, side: usize, mut tally: PortTally) {
        if let Some(sides) = self.links.get_mut(link) {
            tally.add(&std::mem::take(&mut sides[side]));
        }
        if tally.elapsed.ps() > 0 {
            self.ports.push((link.clone(), tally));
        }
    }

    /// `readings` are those of the period's last part. Every port has been ended.
    pub(super) fn into_whole(self, mut readings: Vec<Reading>) -> WholePeriod {
        self.flows.iter().for_each(|(flow, tally)| readings[flow.index()].tally.add(tally));
        WholePeriod { readings, ports: self.ports }
    }
}
