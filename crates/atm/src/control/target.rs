//! Finds the object that a DN names.

use std::collections::BTreeMap;

use atmsim_scenario::{Class, Dn, Name, did_you_mean};

use super::Control;
use crate::Refusal;
use crate::ids::{ClassId, HopId, LinkId, NodeId};

/// An object that exists.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Target {
    Network,
    Node(NodeId),
    Link(LinkId),
    Path(Name),
    Connection(Name),
    Calls(ClassId),
    /// The hop that leaves by it.
    Port(HopId),
    /// At a switch, for the connection or path of this name.
    CrossConnect(NodeId, Name),
}

impl Control {
    pub(crate) fn resolve(&self, dn: &Dn) -> Result<Target, Refusal> {
        dn.parts().iter().try_fold(Target::Network, |parent, (class, name)| {
            self.child(&parent, *class, name).ok_or_else(|| {
                let siblings = self.children(&parent, *class);
                let hint = did_you_mean(name.as_str(), siblings.iter().map(Name::as_str));
                Refusal::NoSuchObject(format!("there is no {dn}{hint}"))
            })
        })
    }

    pub(super) fn child(&self, parent: &Target, class: Class, name: &Name) -> Option<Target> {
        let topology = &self.topology;
        match (parent, class) {
            (Target::Network, Class::Switch | Class::Terminal) => {
                let node = *topology.node_names.get(name)?;
                (topology.nodes[node].spec.class() == class).then_some(Target::Node(node))
            }
            (Target::Network, Class::Link) => topology.link_names.get(name).copied().map(Target::Link),
            (Target::Network, Class::Path) => self.paths.get(name).map(|_| Target::Path(name.clone())),
            (Target::Network, Class::Connection) => {
                self.connections.get(name).map(|_| Target::Connection(name.clone()))
            }
            (Target::Network, Class::Calls) => self.calls.names.get(name).copied().map(Target::Calls),
            (&Target::Node(node), Class::Port) => {
                let hops = topology.link_names.get(name)?.hops();
                hops.into_iter().find(|&hop| topology[hop].from == node).map(Target::Port)
            }
            (&Target::Node(node), Class::CrossConnect) => {
                self.cross_connect(node, name).map(|_| Target::CrossConnect(node, name.clone()))
            }
            _ => None,
        }
    }

    /// The names of an object's children of one class, in order.
    pub(crate) fn children(&self, parent: &Target, class: Class) -> Vec<Name> {
        fn keys<T>(map: &BTreeMap<Name, T>) -> Vec<Name> {
            map.keys().cloned().collect()
        }
        let topology = &self.topology;
        let mut names = match (parent, class) {
            (Target::Network, Class::Link) => return keys(&topology.link_names),
            (Target::Network, Class::Path) => return keys(&self.paths),
            (Target::Network, Class::Connection) => return keys(&self.connections),
            (Target::Network, Class::Calls) => return keys(&self.calls.names),
            (Target::Network, Class::Switch | Class::Terminal) => keys(&topology.node_names),
            (&Target::Node(node), Class::Port) => {
                topology.exits(node).map(|hop| topology.link_of(hop).spec.name.clone()).collect()
            }
            (&Target::Node(node), Class::CrossConnect) => {
                topology.exits(node).flat_map(|hop| self.users_of(hop)).collect()
            }
            _ => Vec::new(),
        };
        names.retain(|name| self.child(parent, class, name).is_some());
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The connections and paths whose present route has `hop`.
    pub(super) fn users_of(&self, hop: HopId) -> impl Iterator<Item = Name> {
        let paths = self.paths.values().filter(move |path| self.hops_of_path(path).contains(&hop));
        let connections = self.connections_on(hop).map(|connection| connection.spec.name.clone());
        paths.map(|path| path.spec.name.clone()).chain(connections)
    }
}
