//! What is wrong with each object now. The monitor turns changes in this into alarms and event reports.

use atmsim_scenario::{Class, Dn, Name};
use serde::{Deserialize, Serialize};

use super::{Control, Target};
use crate::ids::{HopId, LinkId, NodeId};

/// A reason for an alarm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Condition {
    Malfunction,
    LossOfSignal,
    DegradedSignal,
    Ais,
    Threshold(Figure),
}

/// A figure of a period that can have a threshold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Figure {
    Clr,
    Delay,
    Cdv,
    Blocking,
    Utilisation,
}

pub(crate) struct Symptom {
    pub(crate) condition: Condition,
    pub(crate) detail: String,
    /// The fault behind it.
    pub(crate) root: Option<(Dn, Condition)>,
}

/// What has happened to objects since the monitor last looked.
#[derive(Clone, Debug, Default)]
pub(crate) struct Changes {
    /// Their state or symptoms may be different.
    pub(crate) touched: Vec<Dn>,
    /// With the old route and the new.
    pub(crate) moved: Vec<(Dn, [Vec<Name>; 2])>,
}

impl Control {
    pub(super) fn touch(&mut self, class: Class, name: &Name) {
        self.changes.touched.push(Dn::ROOT.child(class, name));
    }

    pub(super) fn note_move(&mut self, class: Class, name: &Name, routes: [&[HopId]; 2]) {
        let routes = routes.map(|hops| self.topology.names_along(hops));
        self.changes.moved.push((Dn::ROOT.child(class, name), routes));
    }

    /// A link has gone up or down, and with it its ports and all that crosses it.
    pub(super) fn touch_users(&mut self, link: LinkId) {
        let mut touched = Vec::new();
        for hop in link.hops() {
            let node = self.node_dn(self.topology[hop].from);
            touched.push(node.child(Class::Port, &self.topology.link_of(hop).spec.name));
            let class_of =
                |name: &Name| if self.paths.contains_key(name) { Class::Path } else { Class::Connection };
            touched.extend(self.users_of(hop).map(|name| Dn::ROOT.child(class_of(&name), &name)));
        }
        self.changes.touched.append(&mut touched);
    }

    pub(super) fn node_dn(&self, node: NodeId) -> Dn {
        let spec = &self.topology.nodes[node].spec;
        Dn::ROOT.child(spec.class(), spec.name())
    }

    /// X.731's operational state. A route is enabled if it carries cells.
    pub(crate) fn is_enabled(&self, target: &Target) -> bool {
        let topology = &self.topology;
        let carries = |hops: &[HopId]| !hops.is_empty() && topology.is_up(hops.iter().copied());
        match target {
            Target::Network => true,
            &Target::Node(node) => !topology.nodes[node].failed,
            &Target::Link(link) => topology.links[link].enabled,
            &Target::Port(hop) | &Target::Station(hop) => topology.link_of(hop).enabled,
            &Target::Ring(node, ring) => {
                !topology.nodes[node].failed && !topology.nodes[node].failed_rings.contains(&ring)
            }
            Target::Path(name) => carries(self.hops_of_path(&self.paths[name])),
            Target::Connection(name) => carries(self.connections[name].hops()),
            &Target::Calls(class) => carries(&self.calls.classes[class].first_choice()),
            Target::CrossConnect(node, name) => {
                self.cross_connect(*node, name).is_some_and(|entry| entry.is_up)
            }
        }
    }

    /// Locking is no fault, and has no symptom.
    pub(crate) fn symptoms(&self, target: &Target) -> Vec<Symptom> {
        let own = |condition, detail: &str| Symptom { condition, detail: detail.to_owned(), root: None };
        let symptoms = match target {
            &Target::Node(node) => [
                self.topology.nodes[node]
                    .failed
                    .then(|| own(Condition::Malfunction, "the switch has failed")),
                None,
            ],
            &Target::Ring(node, ring) => {
                let failed = self.topology.nodes[node].failed_rings.contains(&ring);
                [failed.then(|| own(Condition::Malfunction, "the ring has failed")), None]
            }
            &Target::Link(link) => {
                let state = &self.topology.links[link];
                let is_degraded =
                    state.degraded.is_some() || state.spec.loss_ratio + state.spec.error_ratio > 0.0;
                let down = if state.failed {
                    Some(own(Condition::LossOfSignal, "the link has failed"))
                } else {
                    self.consequence(Condition::LossOfSignal, link)
                };
                [down, is_degraded.then(|| own(Condition::DegradedSignal, "the link is degraded"))]
            }
            Target::Path(name) => [self.ais(self.hops_of_path(&self.paths[name])), None],
            Target::Connection(name) => [self.ais(self.connections[name].hops()), None],
            _ => [None, None],
        };
        symptoms.into_iter().flatten().collect()
    }

    fn ais(&self, hops: &[HopId]) -> Option<Symptom> {
        hops.iter().find_map(|hop| self.consequence(Condition::Ais, hop.link()))
    }

    /// A symptom of whatever has taken a link down, if anything has.
    fn consequence(&self, condition: Condition, link: LinkId) -> Option<Symptom> {
        let link = &self.topology.links[link];
        let root = if link.failed {
            (Dn::ROOT.child(Class::Link, &link.spec.name), Condition::LossOfSignal)
        } else {
            (
                self.node_dn(link.ends().into_iter().find(|&end| self.topology.nodes[end].failed)?),
                Condition::Malfunction,
            )
        };
        Some(Symptom { condition, detail: format!("{} has failed", root.0), root: Some(root) })
    }
}
