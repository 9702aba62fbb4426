//! A switch: label tables at its inputs, a fabric, and a queue at each output.

use std::collections::{BTreeMap, VecDeque};

use atmsim_kernel::{Duration, Stamped, Time};
use atmsim_scenario::Contract;
use serde::{Deserialize, Serialize};

use super::arrivals::Arrivals;
use super::cross_connects::CrossConnects;
use super::egress::Egress;
use super::fabric::{Fabric, FabricPlan};
use super::{SIGNALLING_INPUT, SIGNALLING_OUTPUT};
use crate::ids::{FlowId, Id, PortId};
use crate::message::{Cell, Inputs, Message, Outputs};
use crate::tally::Cause;

/// How often a ring with a limit compares its reset interval with it.
const LOAD_CHECK: Duration = Duration::from_millis(1);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Switch {
    pub(crate) cross_connects: CrossConnects,
    /// What each class of calls is policed to.
    pub(crate) call_contracts: BTreeMap<FlowId, Contract>,
    /// None if it is output-queued.
    pub(crate) fabric: Option<Box<Fabric>>,
    load_control: LoadControl,
    pub(crate) latency: Duration,
    /// Cells within the latency, by the time at which each reaches its port.
    crossing: VecDeque<(Time, PortId, Cell)>,
    pub(crate) egress: Egress,
    #[serde(skip)]
    arrivals: Arrivals,
    /// Cells that have crossed the fabric in this batch.
    #[serde(skip)]
    crossed: Vec<(Time, PortId, Cell)>,
}

/// Tells the control actor whenever a ring's recent reset interval crosses its limit.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct LoadControl {
    /// `NEVER` without a limit, or without calls to refuse.
    next_check: Time,
    limit: Duration,
    signalling_delay: Duration,
    /// What was last reported, and that report's stamp.
    congested: bool,
    reported: Time,
}

impl Switch {
    pub(crate) fn new() -> Self {
        let (limit, signalling_delay, reported) = Default::default();
        Self {
            cross_connects: CrossConnects::default(),
            call_contracts: BTreeMap::new(),
            fabric: None,
            load_control: LoadControl {
                next_check: Time::NEVER,
                limit,
                signalling_delay,
                congested: false,
                reported,
            },
            latency: Duration::ZERO,
            crossing: VecDeque::new(),
            egress: Egress::new(),
            arrivals: Arrivals::default(),
            crossed: Vec::new(),
        }
    }

    pub(crate) fn set_fabric(&mut self, now: Time, plan: Option<FabricPlan>) {
        let buffer = self.egress.queueing().buffer;
        match (&mut self.fabric, plan) {
            (Some(fabric), Some(plan)) => fabric.replan(now, plan, buffer, &mut self.egress.tallies),
            (None, Some(plan)) => self.fabric = Some(Box::new(Fabric::new(now, plan, buffer))),
            (_, None) => self
                .fabric
                .take()
                .into_iter()
                .for_each(|mut fabric| fabric.flush(now, &mut self.egress.tallies)),
        }
        self.load_control.next_check = Time::NEVER;
    }

    /// Starts load control if it has a ring with a limit, and tells whether it has.
    pub(crate) fn report_load(&mut self, now: Time, signalling_delay: Duration) -> bool {
        let Some(limit) = self.fabric.as_ref().and_then(|fabric| fabric.plan.ring.reset_limit) else {
            return false;
        };
        let next_check = Time::from_ps(now.ps().next_multiple_of(LOAD_CHECK.ps()));
        self.load_control = LoadControl { next_check, limit: limit.0, signalling_delay, ..self.load_control };
        true
    }

    #[inline]
    pub(crate) fn next_event(&self) -> Time {
        let next = self.egress.next_event().min(self.crossing.front().map_or(Time::NEVER, |&(due, ..)| due));
        self.fabric
            .as_ref()
            .map_or(next, |fabric| next.min(fabric.torus.next_event()).min(self.load_control.next_check))
    }

    pub(crate) fn advance(&mut self, until: Time, inputs: &Inputs, outputs: &mut Outputs) {
        if self.fabric.is_some() {
            self.cross_ring(until, inputs, outputs);
        } else {
            for (input, messages) in inputs.iter() {
                self.receive(input, messages);
            }
            if self.latency == Duration::ZERO && self.crossing.is_empty() {
                self.arrivals.drain(|time, port, cell| self.egress.offer(time, port, cell, |_| {}, outputs));
                return self.egress.serve(until, outputs);
            }
            self.arrivals.drain_with_inputs(|time, _, port, cell| self.crossed.push((time, port, *cell)));
        }

        for (time, port, cell) in self.crossed.drain(..) {
            if self.latency == Duration::ZERO && self.crossing.is_empty() {
                self.egress.offer(time, port, &Message::Cell(cell), |_| {}, outputs);
            } else {
                // After a cut in latency, no cell overtakes those already crossing.
                let due = self.crossing.back().map_or(time, |&(last, ..)| last).max(time + self.latency);
                self.crossing.push_back((due, port, cell));
            }
        }
        while let Some((time, port, cell)) = self.crossing.pop_front_if(|(due, ..)| *due < until) {
            self.egress.offer(time, port, &Message::Cell(cell), |_| {}, outputs);
        }
        self.egress.serve(until, outputs);
    }

    /// Takes the batch in stretches that end where the load is checked.
    fn cross_ring(&mut self, until: Time, inputs: &Inputs, outputs: &mut Outputs) {
        let mut from = Time::ZERO;
        loop {
            let to = until.min(self.load_control.next_check);
            for (input, messages) in inputs.iter() {
                let [first, end] =
                    [from, to].map(|time| messages.partition_point(|message| message.time < time));
                self.receive(input, &messages[first..end]);
            }
            let Some(fabric) = &mut self.fabric else { return };
            fabric.carry(to, &mut self.arrivals, &mut self.egress.tallies, &mut self.crossed);
            if to == until {
                return;
            }
            fabric.torus.settle(to);
            self.load_control.check(fabric.recent_reset_interval(to), outputs);
            from = to;
        }
    }

    #[inline]
    fn receive(&mut self, input: usize, messages: &[Stamped<Message>]) {
        if input == SIGNALLING_INPUT {
            return messages.iter().for_each(|signal| self.obey(signal.time, signal.message));
        }
        let input = PortId::new(input);
        self.arrivals.add(input, messages, self.cross_connects.input(input), &mut self.egress.tallies);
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
        self.fabric.iter_mut().for_each(|fabric| fabric.flush(now, &mut self.egress.tallies));
        for (_, _, cell) in self.crossing.drain(..) {
            self.egress.tallies.lose(now, &cell, Cause::Fault);
        }
    }

    /// With the port that each is bound for.
    pub(crate) fn cells(&self) -> impl Iterator<Item = (PortId, &Cell)> {
        let on_ring =
            self.fabric.iter().flat_map(|fabric| fabric.torus.cells()).map(|(cell, port)| (*port, cell));
        self.crossing.iter().map(|(_, port, cell)| (*port, cell)).chain(on_ring).chain(self.egress.cells())
    }

    pub(crate) fn revise(&mut self, mut change: impl FnMut(&mut Cell)) {
        self.fabric.iter_mut().flat_map(|fabric| fabric.torus.cells_mut()).for_each(|(cell, _)| change(cell));
        self.crossing.iter_mut().for_each(|(_, _, cell)| change(cell));
        self.egress.ports.values_mut().for_each(|port| port.revise(&mut change));
    }
}

impl LoadControl {
    fn check(&mut self, reset_interval: Duration, outputs: &mut Outputs) {
        if (reset_interval > self.limit) != self.congested {
            self.congested = !self.congested;
            self.reported = self.reported.max(self.next_check + self.signalling_delay);
            outputs.send(SIGNALLING_OUTPUT, self.reported, Message::Load { congested: self.congested });
        }
        self.next_check += LOAD_CHECK;
    }
}
