//! Orwell switches as the control actor knows them: which links are stations, and which rings refuse calls.

use atmsim_scenario::{Attributes, Class, Flaw, FlawKind, Name, Ring, Switch, Table, did_you_mean};
use serde_json::json;

use super::topology::NodeSpec;
use super::{Control, Edit};
use crate::Refusal;
use crate::ids::NodeId;
use crate::plane::FabricPlan;

/// What a manager can set on a ring itself. It holds for every ring of the torus.
const RING_KEYS: [&str; 2] = ["allowance", "reset_limit"];

/// Rings are numbered from 1.
pub(super) fn ring_name(index: u32) -> Name {
    (index + 1).to_string().parse().expect("a number is a name")
}

impl Control {
    pub(crate) fn ring_of(&self, node: NodeId) -> Option<&Ring> {
        self.topology.nodes[node].spec.ring()
    }

    fn links_of(&self, node: NodeId) -> Vec<Name> {
        let mut names: Vec<Name> =
            self.topology.exits(node).map(|hop| self.topology.link_of(hop).spec.name.clone()).collect();
        names.sort_unstable();
        names
    }

    /// Link names in ring order; none if it has no ring.
    pub(crate) fn stations(&self, node: NodeId) -> Vec<Name> {
        let stations = |ring: &Ring| ring.stations.clone().unwrap_or_else(|| self.links_of(node));
        self.ring_of(node).map_or(Vec::new(), stations)
    }

    /// A list of stations names each link of the switch once. `node` is None for a switch not yet made.
    pub(super) fn check_ring(&self, spec: &NodeSpec, node: Option<NodeId>) -> Result<(), Flaw> {
        let Some(ring) = spec.ring() else { return Ok(()) };
        if self.is_fluid {
            let reason = "an Orwell ring works slot by slot, so it has no fluid form and cannot run at burst \
                level; use level = \"cell\", or fabric = \"output-queued\"";
            return Err(Flaw::at("fabric", reason));
        }
        let links = node.map_or(Vec::new(), |node| self.links_of(node));
        let stations = ring.stations.as_ref().unwrap_or(&links);
        let flaw =
            if let Some(index) = stations.iter().position(|station| links.binary_search(station).is_err()) {
                let hint = did_you_mean(stations[index].as_str(), links.iter().map(Name::as_str));
                Flaw::new(format!("\"{}\" is not a link of this switch{hint}", stations[index]))
                    .within(index)
                    .within("stations")
            } else if let Some(omitted) = links.iter().find(|link| !stations.contains(link)) {
                Flaw::at(
                    "stations",
                    format!("omits the link \"{omitted}\"; every link of the switch is a station"),
                )
            } else if ring.slots.is_some_and(|slots| (slots as usize) < links.len()) {
                Flaw::at("slots", format!("must be at least one for each of the {} stations", links.len()))
            } else {
                return Ok(());
            };
        Err(flaw.within("ring"))
    }

    /// A new link becomes the last station, with a slot of its own if there were none to spare.
    pub(super) fn enrol_station(&mut self, node: NodeId, link: &Name, joins: bool) {
        let count = self.topology.exits(node).count() as u32;
        let NodeSpec::Switch(Switch { ring: Some(ring), .. }) = &mut self.topology.nodes[node].spec else {
            return;
        };
        if let Some(stations) = &mut ring.stations {
            stations.retain(|station| station != link);
            stations.extend(joins.then(|| link.clone()));
        }
        ring.slots = ring.slots.map(|slots| slots.max(count));
    }

    pub(super) fn ring_table(&self, node: NodeId) -> Attributes {
        let serde_json::Value::Object(mut table) = json!(self.ring_of(node)) else {
            return Attributes::new();
        };
        table.retain(|key, _| RING_KEYS.contains(&key.as_str()));
        table
    }

    pub(super) fn set_ring(&mut self, node: NodeId, patch: &Attributes) -> Result<(), Refusal> {
        if let Some(key) = patch.keys().find(|key| !RING_KEYS.contains(&key.as_str())) {
            let message = format!(
                "a ring takes only {}; the rest are in its switch's ring table",
                RING_KEYS.join(" and ")
            );
            return Err(Flaw { kind: FlawKind::UnknownKey, ..Flaw::at(key, message) }.into());
        }
        let NodeSpec::Switch(switch) = &self.topology.nodes[node].spec else { return Ok(()) };
        let switch = switch.patched(&Attributes::from_iter([("ring".to_owned(), patch.clone().into())]));
        let switch = switch.map_err(|flaw| Flaw { path: flaw.path.into_iter().skip(1).collect(), ..flaw })?;
        self.set_node(node, NodeSpec::Switch(switch))
    }

    /// Marks a node's rings for the monitor, and forgets the faults of any from `kept` on.
    pub(super) fn touch_rings(&mut self, node: NodeId, kept: u32) {
        let switch = self.node_dn(node);
        for index in 0..self.ring_of(node).map_or(0, |ring| ring.rings) {
            let dn = switch.child(Class::Ring, &ring_name(index));
            if index >= kept {
                self.faults.forget(&dn);
            }
            self.changes.touched.push(dn);
        }
        self.topology.nodes[node].failed_rings.retain(|&index| index < kept);
    }

    /// Tells every switch what fabric it has.
    pub(super) fn settle_fabrics(&mut self) {
        let topology = &self.topology;
        let plan = |node: NodeId, ring: &Ring| {
            let port = |link: &Name| {
                let hops = topology.link_names[link].hops();
                topology[hops[usize::from(topology[hops[0]].from != node)]].port
            };
            let stations = self.stations(node).into_iter().map(|link| (port(&link), link)).collect();
            let failed = topology.nodes[node].failed_rings.clone();
            Box::new(FabricPlan { ring: ring.clone(), stations, failed })
        };
        let switches = topology.nodes.iter().filter(|(_, node)| !node.is_terminal());
        let edits = switches
            .map(|(node, _)| Edit::SetFabric { node, plan: self.ring_of(node).map(|ring| plan(node, ring)) });
        let edits: Vec<Edit> = edits.collect();
        self.edits.extend(edits);
        self.list_refusing();
    }

    /// A switch reports that its reset interval has crossed the limit, one way or the other.
    pub(super) fn hear_load(&mut self, node: NodeId, congested: bool) {
        self.topology.nodes[node].congested = congested;
        self.list_refusing();
    }

    fn list_refusing(&mut self) {
        let has_limit = |node: NodeId| self.ring_of(node).is_some_and(|ring| ring.reset_limit.is_some());
        let congested = self.topology.nodes.iter().filter(|(_, node)| node.congested).map(|(node, _)| node);
        self.refusing = congested.filter(|&node| has_limit(node)).collect();
    }
}
