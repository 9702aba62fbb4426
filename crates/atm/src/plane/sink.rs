//! The receiving half of a terminal, which measures delay.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::ids::{FlowId, MeterId, Sparse};
use crate::message::{Inputs, Message};
use crate::tally::{Outcome, Tally, Visit, Which};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sink {
    meters: Sparse<MeterId, Tally>,
    by_flow: BTreeSet<(FlowId, MeterId)>,
}

impl Sink {
    /// Tallies do not depend on order, so inputs need no merging.
    pub(crate) fn advance(&mut self, inputs: &Inputs) {
        for (_, arrivals) in inputs.iter() {
            for arrival in arrivals {
                let Message::Cell(cell) = &arrival.message else { continue };
                let tally = &mut self.meters[cell.meter];
                tally.delays.record((arrival.time - cell.born).ps());
                tally.errored += u64::from(cell.errored);
                tally.note(arrival.time, Outcome::Received);
            }
        }
    }

    pub(crate) fn add_meter(&mut self, meter: MeterId, flow: FlowId) {
        self.meters.put(meter, Tally::default());
        self.by_flow.insert((flow, meter));
    }

    pub(crate) fn remove_meter(&mut self, meter: MeterId, flow: FlowId) {
        self.meters.take(meter);
        self.by_flow.remove(&(flow, meter));
    }

    pub(crate) fn read(&self, which: Which, visit: &mut Visit) {
        which.among(&self.by_flow).for_each(|&(flow, meter)| visit(flow, &self.meters[meter]));
    }

    pub(crate) fn clear(&mut self, which: Which) {
        which.among(&self.by_flow).for_each(|&(_, meter)| self.meters[meter] = Tally::default());
    }
}
