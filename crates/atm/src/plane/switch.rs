//! A switch: label tables at its inputs, a fabric, and a queue at each output.

use std::collections::{BTreeMap, VecDeque};

use atmsim_kernel::{Duration, Time};
use atmsim_scenario::Contract;
use serde::{Deserialize, Serialize};

use super::cross_connects::CrossConnects;
use super::egress::{Batch, Egress};
use crate::ids::{FlowId, Id, PortId};
use crate::message::{Cell, Inputs, Message, Outputs};
use crate::tally::Cause;

/// The input on which signals arrive. It ranks first, so a call's entry is there before its cells.
pub(crate) const SIGNALLING_INPUT: usize = usize::MAX;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Switch {
    pub(crate) cross_connects: CrossConnects,
    /// What each class of calls is policed to.
    pub(crate) call_contracts: BTreeMap<FlowId, Contract>,
    pub(crate) latency: Duration,
    /// Cells within the latency, by the time at which each reaches its port.
    crossing: VecDeque<(Time, PortId, Cell)>,
    pub(crate) egress: Egress,
    #[serde(skip)]
    batch: Batch,
}

impl Switch {
    pub(crate) fn new() -> Self {
        Self {
            cross_connects: CrossConnects::default(),
            call_contracts: BTreeMap::new(),
            latency: Duration::ZERO,
            crossing: VecDeque::new(),
            egress: Egress::new(),
            batch: Batch::default(),
        }
    }

    #[inline]
    pub(crate) fn next_event(&self) -> Time {
        self.egress.next_event().min(self.crossing.front().map_or(Time::NEVER, |&(due, ..)| due))
    }

    pub(crate) fn advance(&mut self, until: Time, inputs: &Inputs, outputs: &mut Outputs) {
        for (input, messages) in inputs.iter() {
            if input == SIGNALLING_INPUT {
                messages.iter().for_each(|signal| self.obey(signal.time, signal.message));
                continue;
            }
            let table = self.cross_connects.input(PortId::new(input));
            for arrival in messages {
                let Message::Cell(mut cell) = arrival.message else { continue };
                match table.switch(arrival.time, &mut cell, &mut self.egress.tallies) {
                    Ok(port) => self.batch.push(arrival.time, port, cell),
                    Err(cause) => self.egress.tallies.lose(arrival.time, &cell, cause),
                }
            }
        }

        if self.latency == Duration::ZERO && self.crossing.is_empty() {
            self.batch.drain(|time, port, cell| self.egress.offer(time, port, cell, outputs));
        } else {
            self.batch.drain(|time, port, cell| {
                // After a cut in latency, no cell overtakes those already crossing.
                let due = self.crossing.back().map_or(time, |&(last, ..)| last).max(time + self.latency);
                self.crossing.push_back((due, port, cell));
            });
            while let Some((time, port, cell)) = self.crossing.pop_front_if(|(due, ..)| *due < until) {
                self.egress.offer(time, port, cell, outputs);
            }
        }
        self.egress.serve(until, outputs);
    }

    fn obey(&mut self, time: Time, signal: Message) {
        match signal {
            Message::Connect { from, to, flow, policing } => {
                let contract = self.call_contracts.get(&flow).copied().unwrap_or_default();
                self.cross_connects.connect(from, to, policing, &contract);
            }
            Message::Disconnect { from } => self.cross_connects.close(from, time),
            _ => {}
        }
    }

    /// Loses every cell that it holds.
    pub(crate) fn flush(&mut self, now: Time) {
        self.egress.flush(now);
        for (_, _, cell) in self.crossing.drain(..) {
            self.egress.tallies.lose(now, &cell, Cause::Fault);
        }
    }

    /// With the port that each is bound for.
    pub(crate) fn cells(&self) -> impl Iterator<Item = (PortId, &Cell)> {
        self.crossing.iter().map(|(_, port, cell)| (*port, cell)).chain(self.egress.cells())
    }

    pub(crate) fn revise(&mut self, mut change: impl FnMut(&mut Cell)) {
        self.crossing.iter_mut().for_each(|(_, _, cell)| change(cell));
        self.egress.ports.values_mut().for_each(|port| port.revise(&mut change));
    }
}
