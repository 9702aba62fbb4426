//! Legs: the labels and cross-connects of one channel on one route.
//!
//! A leg that is given up is *retired*: it stays in place until its cells have drained. It is looked at
//! when it retires and then at each sweep, so when its labels fall free does not depend on other cuts.

use std::ops::Range;

use atmsim_kernel::Time;
use atmsim_scenario::{Contract, Policing};
use serde::{Deserialize, Serialize};

use super::topology::Topology;
use super::{Control, Edit};
use crate::ids::{FlowId, HopId, Id, NodeId, SlotId, TunnelId};
use crate::message::{Endpoint, Label};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Route {
    pub(crate) hops: Vec<HopId>,
    /// The virtual path that it rides, and which of `hops` are the path's.
    pub(crate) ride: Option<(TunnelId, Range<usize>)>,
}

impl Route {
    /// The hops on which it books for itself.
    pub(crate) fn own_hops(&self) -> impl Iterator<Item = HopId> {
        (0..self.hops.len()).filter(|&index| !self.rides(index)).map(|index| self.hops[index])
    }

    fn rides(&self, index: usize) -> bool {
        self.ride.as_ref().is_some_and(|(_, range)| range.contains(&index))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Leg {
    pub(crate) flow: FlowId,
    pub(crate) route: Route,
    /// One for each hop.
    pub(crate) labels: Vec<Label>,
    /// A call's source, which goes with its leg.
    pub(super) slot: Option<SlotId>,
}

/// A leg's way through one switch.
pub(crate) struct Crossing {
    pub(crate) node: NodeId,
    /// The index of the hop that it leaves by.
    pub(crate) index: usize,
    pub(crate) from: Endpoint,
    pub(crate) to: Endpoint,
    /// Within a virtual path, where only the VPI is switched.
    pub(crate) in_transit: bool,
    at_boundary: bool,
}

impl Crossing {
    /// UPC at the first switch, and NPC after a boundary. Without a peak rate there is nothing to police.
    pub(super) fn policing(&self, contract: &Contract, upc: Policing, npc: Option<Policing>) -> Policing {
        match contract.pcr {
            Some(_) if self.index == 1 && upc != Policing::Off => upc,
            Some(_) if self.at_boundary => npc.unwrap_or(upc),
            _ => Policing::Off,
        }
    }
}

impl Leg {
    pub(super) fn entrance(&self, topology: &Topology) -> Endpoint {
        Endpoint { port: topology[self.route.hops[0]].port, label: self.labels[0] }
    }

    pub(crate) fn crossings(&self, topology: &Topology) -> impl Iterator<Item = Crossing> {
        (1..self.labels.len()).map(|index| {
            let (inward, outward) = (self.route.hops[index - 1], self.route.hops[index]);
            Crossing {
                node: topology[outward].from,
                index,
                from: Endpoint { port: topology[inward.reverse()].port, label: self.labels[index - 1] },
                to: Endpoint { port: topology[outward].port, label: self.labels[index] },
                in_transit: self.route.rides(index - 1) && self.route.rides(index),
                at_boundary: topology.link_of(inward).spec.boundary,
            }
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Retired {
    pub(crate) leg: Leg,
    /// Its source may go on until just before this time.
    quiet_from: Time,
    /// It has not been looked at yet.
    fresh: bool,
}

impl Control {
    /// Takes labels, which must be free.
    pub(super) fn open_leg(&mut self, flow: FlowId, route: Route) -> Leg {
        let mut labels = Vec::with_capacity(route.hops.len());
        let ride =
            route.ride.as_ref().map(|(tunnel, range)| (*tunnel, self.tunnels[*tunnel].vcis.take(), range));
        for (index, &hop) in route.hops.iter().enumerate() {
            self.topology.links[hop.link()].users += 1;
            labels.push(match ride {
                Some((tunnel, vci, range)) if range.contains(&index) => {
                    Label { vpi: self.tunnels[tunnel].vpis[index - range.start], vci }
                }
                _ => self.topology[hop].labels.take_channel(),
            });
        }
        self.flows[flow].legs += 1;
        Leg { flow, route, labels, slot: None }
    }

    pub(super) fn retire(&mut self, leg: Leg, quiet_from: Time) {
        // A call's leg waits for a sweep, since calls end between cuts.
        self.retired.push(Retired { fresh: leg.slot.is_none(), leg, quiet_from });
    }

    /// Which retired legs have drained, as indices in order. `is_held` tells whether any cell has a label.
    pub(crate) fn drained(
        &self,
        now: Time,
        sweep: bool,
        mut is_held: impl FnMut(HopId, Label) -> bool,
    ) -> Vec<usize> {
        let fresh =
            self.retired.iter().rev().take_while(|retired| retired.fresh || retired.quiet_from > now).count();
        let first = if sweep { 0 } else { self.retired.len() - fresh };
        let has_drained = |&index: &usize| {
            let Retired { leg, quiet_from, fresh } = &self.retired[index];
            (sweep || *fresh)
                && *quiet_from <= now
                && !leg.route.hops.iter().zip(&leg.labels).any(|(&hop, &label)| is_held(hop, label))
        };
        (first..self.retired.len()).filter(has_drained).collect()
    }

    /// Frees the legs that [`Control::drained`] gave, and whatever was waiting for them to go.
    pub(crate) fn reclaim(&mut self, now: Time, drained: &[usize]) {
        let seen =
            self.retired.iter_mut().rev().take_while(|retired| retired.fresh || retired.quiet_from > now);
        seen.for_each(|retired| retired.fresh = false);
        let first = drained.first().copied().unwrap_or(self.retired.len());
        let mut drained = drained.iter().peekable();
        for (retired, index) in self.retired.split_off(first).into_iter().zip(first..) {
            match drained.next_if_eq(&&index) {
                Some(_) => self.free_leg(retired.leg),
                None => self.retired.push(retired),
            }
        }
        self.free_tunnels();
        self.bury_equipment();
    }

    fn free_leg(&mut self, leg: Leg) {
        let crossings = leg.crossings(&self.topology);
        self.edits.extend(crossings.map(|Crossing { node, from, .. }| Edit::Disconnect { node, from }));
        for (index, (&hop, &label)) in leg.route.hops.iter().zip(&leg.labels).enumerate() {
            self.topology.links[hop.link()].users -= 1;
            if !leg.route.rides(index) {
                self.topology[hop].labels.give_back_channel(label);
            }
        }
        if let Some((tunnel, range)) = &leg.route.ride {
            self.tunnels[*tunnel].vcis.give_back(leg.labels[range.start].vci);
        }
        if let Some(slot) = leg.slot {
            self.remove_source(self.topology[leg.route.hops[0]].from, slot);
        }
        self.flows[leg.flow].legs -= 1;
        self.close_flow_if_done(leg.flow);
    }

    pub(super) fn remove_source(&mut self, node: NodeId, slot: SlotId) {
        self.topology.nodes[node].slots.give_back(slot.index());
        self.edits.push(Edit::RemoveSource { node, slot });
    }
}
