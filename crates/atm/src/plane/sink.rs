//! The receiving half of a terminal, which measures delay.

use serde::{Deserialize, Serialize};

use crate::ids::{FlowId, MeterId, Sparse};
use crate::message::{Inputs, Message};
use crate::tally::{Outcome, Tally, Visit, Which};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sink {
    pub(crate) meters: Sparse<MeterId, (FlowId, Tally)>,
}

impl Sink {
    /// Tallies do not depend on order, so inputs need no merging.
    pub(crate) fn advance(&mut self, inputs: &Inputs) {
        for (_, arrivals) in inputs.iter() {
            for arrival in arrivals {
                let Message::Cell(cell) = &arrival.message else { continue };
                let (_, tally) = &mut self.meters[cell.meter];
                tally.delays.record((arrival.time - cell.born).ps());
                tally.errored += u64::from(cell.errored);
                tally.note(arrival.time, Outcome::Received);
            }
        }
    }

    pub(crate) fn read(&self, which: Which, visit: &mut Visit) {
        self.meters
            .values()
            .filter(|(flow, _)| which.includes(*flow))
            .for_each(|(flow, tally)| visit(*flow, tally));
    }

    pub(crate) fn clear(&mut self, which: Which) {
        self.meters
            .values_mut()
            .filter(|(flow, _)| which.includes(*flow))
            .for_each(|meter| meter.1 = Tally::default());
    }
}
