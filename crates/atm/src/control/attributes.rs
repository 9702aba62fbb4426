//! An object's attributes: its scenario table, and the state that a manager can only read.

use atmsim_scenario::{Attributes, Name, Table};
use serde::Serialize;
use serde_json::{Value, json};

use super::admission::{Book, rate_of};
use super::topology::NodeSpec;
use super::{Control, Target};
use crate::ids::{HopId, NodeId};

/// One entry in a switch's label tables. A virtual path's has no VCIs.
#[derive(Serialize)]
pub(super) struct CrossConnect<'a> {
    name: &'a Name,
    kind: &'static str,
    in_port: &'a Name,
    in_vpi: u16,
    in_vci: Option<u16>,
    out_port: &'a Name,
    out_vpi: u16,
    out_vci: Option<u16>,
    operational_state: &'static str,
}

impl Control {
    pub(crate) fn attributes(&self, target: &Target) -> Attributes {
        let mut attributes = self.table(target);
        attributes.extend(self.state(target));
        attributes
    }

    /// What a manager can set.
    pub(super) fn table(&self, target: &Target) -> Attributes {
        match target {
            Target::Network => self.settings.attributes(),
            &Target::Node(node) => match &self.topology.nodes[node].spec {
                NodeSpec::Switch(switch) => switch.attributes(),
                NodeSpec::Terminal(terminal) => terminal.attributes(),
            },
            &Target::Link(link) => self.topology.links[link].spec.attributes(),
            Target::Path(name) => self.shown_path(&self.paths[name]).attributes(),
            Target::Connection(name) => self.shown_connection(&self.connections[name]).attributes(),
            &Target::Calls(class) => self.calls.classes[class].spec.attributes(),
            Target::Port(_) | Target::CrossConnect(..) => Attributes::new(),
        }
    }

    /// What a manager can only read.
    pub(super) fn state(&self, target: &Target) -> Attributes {
        let topology = &self.topology;
        let carried = |hops: &[HopId]| {
            let links: Vec<&Name> = hops.iter().map(|&hop| &topology.link_of(hop).spec.name).collect();
            json!({ "operational_state": self.state_of(hops), "admitted": !hops.is_empty(), "links": links })
        };
        let parts = match target {
            Target::Network => vec![],
            &Target::Node(node) => {
                vec![json!({ "operational_state": state_name(!topology.nodes[node].failed) })]
            }
            &Target::Link(link) => {
                vec![json!({ "operational_state": state_name(topology.is_enabled(link)) })]
            }
            Target::Connection(name) => vec![carried(self.connections[name].hops())],
            Target::Path(name) => {
                vec![carried(self.hops_of_path(&self.paths[name])), bookings(&self.paths[name].book)]
            }
            &Target::Calls(class) => {
                let route = self.calls.classes[class].first_choice();
                vec![
                    json!({ "operational_state": self.state_of(&route), "first_choice": topology.names_along(&route) }),
                ]
            }
            &Target::Port(hop) => vec![self.port(hop), bookings(&topology[hop].book)],
            Target::CrossConnect(node, name) => vec![json!(self.cross_connect(*node, name))],
        };
        parts
            .into_iter()
            .filter_map(|part| if let Value::Object(keys) = part { Some(keys) } else { None })
            .flatten()
            .collect()
    }

    /// A route is enabled if it carries cells.
    fn state_of(&self, hops: &[HopId]) -> &'static str {
        state_name(!hops.is_empty() && self.topology.is_up(hops.iter().copied()))
    }

    fn port(&self, hop: HopId) -> Value {
        let topology = &self.topology;
        let (link, node) = (&topology.link_of(hop).spec, topology[hop].from);
        let mut names: Vec<Name> = self.users_of(hop).chain(self.users_of(hop.reverse())).collect();
        names.sort_unstable();
        let cross_connects: Vec<_> = names.iter().filter_map(|name| self.cross_connect(node, name)).collect();
        json!({
            "name": link.name,
            "operational_state": state_name(topology.is_enabled(hop.link())),
            "administrative_state": link.administrative_state,
            "peer": topology.nodes[topology[hop].to].name(),
            "rate": link.rate,
            "buffer": topology.nodes[node].spec.queueing().buffer,
            "cross_connects": cross_connects,
        })
    }

    /// The entry that `node` has for a connection or a path. It has none for a channel in transit.
    pub(super) fn cross_connect<'a>(&'a self, node: NodeId, name: &'a Name) -> Option<CrossConnect<'a>> {
        let topology = &self.topology;
        let (kind, hops, index, labels) = if let Some(path) = self.paths.get(name) {
            let tunnel = &self.tunnels[path.tunnel?];
            let index = (1..tunnel.hops.len()).find(|&index| topology[tunnel.hops[index]].from == node)?;
            ("path", &tunnel.hops, index, [index - 1, index].map(|index| (tunnel.vpis[index], None)))
        } else {
            let leg = self.connections.get(name)?.leg.as_ref()?;
            let crossing =
                leg.crossings(topology).find(|crossing| crossing.node == node && !crossing.in_transit)?;
            let labels = [crossing.from.label, crossing.to.label].map(|label| (label.vpi, Some(label.vci)));
            ("channel", &leg.route.hops, crossing.index, labels)
        };
        let [(in_vpi, in_vci), (out_vpi, out_vci)] = labels;
        let [in_port, out_port] = [index - 1, index].map(|index| &topology.link_of(hops[index]).spec.name);
        let operational_state = self.state_of(&hops[index - 1..=index]);
        Some(CrossConnect {
            name,
            kind,
            in_port,
            in_vpi,
            in_vci,
            out_port,
            out_vpi,
            out_vci,
            operational_state,
        })
    }
}

fn bookings(book: &Book) -> Value {
    json!({
        "bookable": rate_of(book.capacity()),
        "booked": rate_of(book.booked()),
        "free": rate_of(book.free()),
        "bookings": book.connections(),
    })
}

fn state_name(enabled: bool) -> &'static str {
    if enabled { "enabled" } else { "disabled" }
}
