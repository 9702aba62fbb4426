//! Calls as they come and go: the only thing that the control actor does between cuts.
//!
//! A call is admitted the instant that it arrives, and books for exactly its holding time. At cell level,
//! signals then start and stop its source, each one signalling delay later.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use atmsim_kernel::{Duration, Time};
use atmsim_scenario::{Contract, Name};
use serde::{Deserialize, Serialize};

use super::Control;
use super::call_routing::Attempt;
use super::classes::CallClass;
use super::legs::{Leg, Route};
use crate::ids::{CallId, ClassId, HopId, Id, NodeId, Slab, SlotId};
use crate::message::{Inputs, Message, Outputs};
use crate::tally::Outcome;

/// Past this, with those still draining, calls are blocked: contracts that book nothing could otherwise fill the memory.
const MOST_CALLS: usize = 5_000_000;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Calls {
    pub(crate) classes: Slab<ClassId, CallClass>,
    pub(crate) names: BTreeMap<Name, ClassId>,
    /// A class or a setting has changed since they were last settled.
    pub(super) changed: bool,
    pub(super) stride: Duration,
    pub(super) arrivals: BinaryHeap<Reverse<(Time, ClassId)>>,
    in_progress: Slab<CallId, Call>,
    /// Each call's end or next handover.
    agenda: BinaryHeap<Reverse<(Time, CallId)>>,
    signals: Vec<(NodeId, Time, Message)>,
    /// The stamp of the last signal, which a shorter delay must not undercut.
    signalled: Time,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Call {
    class: ClassId,
    contract: Contract,
    ends: Time,
    hops: Vec<HopId>,
    /// At cell level.
    leg: Option<Box<Leg>>,
}

fn first_time<T>(heap: &BinaryHeap<Reverse<(Time, T)>>) -> Time {
    heap.peek().map_or(Time::NEVER, |first| first.0.0)
}

impl Control {
    pub(crate) fn next_call_event(&self) -> Time {
        first_time(&self.calls.arrivals).min(first_time(&self.calls.agenda))
    }

    pub(crate) fn stride(&self) -> Duration {
        self.calls.stride
    }

    /// An input's number is the index of the switch that reports on it.
    pub(crate) fn advance(&mut self, until: Time, inputs: &Inputs, outputs: &mut Outputs) {
        let mut reports: Vec<_> = inputs
            .iter()
            .flat_map(|(input, reports)| reports.iter().map(move |report| (input, report)))
            .collect();
        reports.sort_by_key(|(_, report)| report.time);
        for (input, report) in reports {
            self.run_calls(report.time);
            if let Message::Load { congested } = report.message {
                self.hear_load(NodeId::new(input), congested);
            }
        }
        self.run_calls(until);
        self.send_signals(outputs);
    }

    /// A call that ends makes room for one that arrives at the same time.
    fn run_calls(&mut self, until: Time) {
        while let now = self.next_call_event()
            && now < until
        {
            if first_time(&self.calls.agenda) == now {
                self.end_or_hand_over(now);
            } else {
                self.arrive(now);
            }
        }
    }

    /// A node's index is the number of the output to it.
    pub(crate) fn send_signals(&mut self, outputs: &mut Outputs) {
        self.calls
            .signals
            .drain(..)
            .for_each(|(node, time, signal)| outputs.send(node.index(), time, signal));
    }

    fn arrive(&mut self, now: Time) {
        let Some(mut first) = self.calls.arrivals.peek_mut() else { return };
        let id = first.0.1;
        let class = &mut self.calls.classes[id];
        let ends = now + class.spec.holding.0.scaled(class.arrivals.exponential());
        class.draw_arrival(now);
        first.0.0 = class.next_arrival;
        drop(first);

        let flow = class.flow;
        let rank = self.set_up(now, id, None, ends);
        let tally = self.tallies.of(flow);
        tally.calls.offered += 1;
        tally.calls.blocked += u64::from(rank.is_none());
        tally.calls.alternative += u64::from(rank > Some(0));
        tally.note(now, rank.map_or(Outcome::Blocked, Outcome::Admitted));
    }

    /// A handover breaks before it makes. One that finds no room drops the call.
    fn end_or_hand_over(&mut self, now: Time) {
        let Some(Reverse((_, id))) = self.calls.agenda.pop() else { return };
        let call = self.calls.in_progress.remove(id);
        let (class_id, ends) = (call.class, call.ends);
        let here = call.hops.last().map(|&hop| self.topology[hop].to);
        self.tear_down(now, call, now < ends);
        if now == ends {
            return;
        }
        let class = &mut self.calls.classes[class_id];
        let others: Vec<usize> =
            (0..class.destinations.len()).filter(|&i| Some(class.destinations[i].node) != here).collect();
        // There are no others if a manager has taken the class's mobility away.
        let destination = others.get(class.moves.below(others.len())).copied().unwrap_or(0);
        let flow = class.flow;
        let rank = self.set_up(now, class_id, Some(destination), ends);
        let tally = self.tallies.of(flow);
        tally.calls.handovers += 1;
        tally.calls.handovers_failed += u64::from(rank.is_none());
        tally.note(now, rank.map_or(Outcome::Blocked, Outcome::Admitted));
    }

    /// Routes and books a new call, or one handed over to another destination. Gives the rank of its route.
    fn set_up(&mut self, now: Time, id: ClassId, handover: Option<usize>, ends: Time) -> Option<usize> {
        if self.calls.in_progress.len() + self.retired.len() >= MOST_CALLS {
            return None;
        }
        let CallClass { spec, destinations, choices, moves, flow, .. } = &mut self.calls.classes[id];
        let (contract, mut hops) = (spec.contract, Vec::new());
        let (destination, refusing) =
            handover.map_or((0, &self.refusing[..]), |destination| (destination, &[]));
        let mut attempt =
            Attempt { topology: &self.topology, refusing, contract: &contract, hops: &mut hops };
        let rank = destinations[destination].table.choose(
            spec.routing,
            spec.learning_rate,
            choices,
            &mut attempt,
        )?;
        hops.iter().for_each(|&hop| self.topology[hop].book.add(&contract));
        self.flows[*flow].in_progress += 1;

        let handover =
            spec.mobility.as_ref().map(|mobility| now + mobility.dwell.0.scaled(moves.exponential()));
        let leg = self.has_cells.then(|| Box::new(self.start_cells(now, id, destination, hops.clone())));
        let call = self.calls.in_progress.insert(Call { class: id, contract, ends, hops, leg });
        self.calls.agenda.push(Reverse((ends.min(handover.unwrap_or(ends)), call)));
        Some(rank)
    }

    fn start_cells(&mut self, now: Time, id: ClassId, destination: usize, hops: Vec<HopId>) -> Leg {
        let stamp = self.stamp(now);
        let mut leg = self.open_leg(self.calls.classes[id].flow, Route { hops, ride: None });
        let CallClass { spec, from, destinations, serial, flow, .. } = &mut self.calls.classes[id];
        let flow = *flow;
        self.calls.signals.extend(leg.crossings(&self.topology).map(|crossing| {
            let policing = crossing.policing(&spec.contract, spec.upc, spec.npc);
            (crossing.node, stamp, Message::Connect { from: crossing.from, to: crossing.to, flow, policing })
        }));
        let slot = *leg.slot.insert(SlotId::new(self.topology.nodes[*from].slots.take()));
        *serial = serial.wrapping_add(1);
        let (meter, to) = (destinations[destination].meter, leg.entrance(&self.topology));
        self.calls.signals.push((*from, stamp, Message::Start { slot, flow, meter, serial: *serial, to }));
        leg
    }

    /// When a mobile `leaves`, the cells that have yet to reach its last switch are lost there.
    fn tear_down(&mut self, now: Time, call: Call, leaves: bool) {
        call.hops.iter().for_each(|&hop| self.topology[hop].book.release(&call.contract));
        let CallClass { flow, from, .. } = self.calls.classes[call.class];
        self.flows[flow].in_progress -= 1;
        let Some(leg) = call.leg else { return };
        let stamp = self.stamp(now);
        self.calls.signals.extend(leg.slot.map(|slot| (from, stamp, Message::Stop { slot })));
        let last = leg.crossings(&self.topology).last().filter(|_| leaves);
        self.calls
            .signals
            .extend(last.map(|last| (last.node, stamp, Message::Disconnect { from: last.from })));
        self.retire(*leg, stamp + Duration::TICK);
    }

    pub(super) fn hang_up_class(&mut self, now: Time, class: ClassId) {
        let Calls { in_progress, agenda, .. } = &mut self.calls;
        agenda.retain(|&Reverse((_, id))| in_progress[id].class != class);
        let ids: Vec<CallId> =
            in_progress.iter().filter(|(_, call)| call.class == class).map(|(id, _)| id).collect();
        for id in ids {
            let call = self.calls.in_progress.remove(id);
            self.tear_down(now, call, false);
        }
    }

    fn stamp(&mut self, now: Time) -> Time {
        self.calls.signalled = self.calls.signalled.max(now + self.settings.signalling_delay.0);
        self.calls.signalled
    }
}
