//! The containment tree: finds the object that a DN names, and walks what lies below it.

use std::collections::BTreeMap;
use std::ops::{Bound, RangeInclusive};

use atmsim_scenario::{Class, Dn, Name, did_you_mean};

use super::Control;
use super::rings::ring_name;
use crate::Refusal;
use crate::ids::{ClassId, HopId, LinkId, NodeId};

/// In the order of DNs.
const UNDER_THE_ROOT: [Class; 6] =
    [Class::Switch, Class::Terminal, Class::Link, Class::Path, Class::Connection, Class::Calls];
const UNDER_A_NODE: [Class; 4] = [Class::Port, Class::CrossConnect, Class::Ring, Class::Station];
/// Looking for a near spelling among more names than this would hold up the run.
const MOST_SUGGESTIONS: usize = 2000;

type Lazy<'a, T> = Box<dyn Iterator<Item = T> + 'a>;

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
    /// Counted from 0.
    Ring(NodeId, u32),
    /// The hop that leaves by its port.
    Station(HopId),
}

/// Which objects a walk gives.
#[derive(Clone)]
pub(crate) struct Selection {
    /// In parts of a DN.
    pub(crate) lengths: RangeInclusive<usize>,
    pub(crate) class: Option<Class>,
    pub(crate) after: Option<Dn>,
}

impl Control {
    pub(crate) fn resolve(&self, dn: &Dn) -> Result<Target, Refusal> {
        dn.parts().iter().try_fold(Target::Network, |parent, (class, name)| {
            self.child(&parent, *class, name).ok_or_else(|| {
                let siblings: Vec<Name> =
                    self.names_under(&parent, *class, None).take(MOST_SUGGESTIONS).collect();
                let others = siblings.iter().filter(|other| self.child(&parent, *class, other).is_some());
                let hint = did_you_mean(name.as_str(), others.map(Name::as_str));
                Refusal::NoSuchObject(format!("there is no {dn}{hint}"))
            })
        })
    }

    /// [`Control::resolve`] without the cost of an explanation.
    pub(crate) fn find(&self, dn: &Dn) -> Option<Target> {
        dn.parts().iter().try_fold(Target::Network, |parent, (class, name)| self.child(&parent, *class, name))
    }

    pub(super) fn child(&self, parent: &Target, class: Class, name: &Name) -> Option<Target> {
        let topology = &self.topology;
        let port = |node: NodeId| {
            topology.link_names.get(name)?.hops().into_iter().find(|&hop| topology[hop].from == node)
        };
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
            (&Target::Node(node), Class::Port) => port(node).map(Target::Port),
            (&Target::Node(node), Class::CrossConnect) => {
                self.cross_connect(node, name).map(|_| Target::CrossConnect(node, name.clone()))
            }
            (&Target::Node(node), Class::Ring) => (0..self.ring_of(node)?.rings)
                .find(|&ring| ring_name(ring) == *name)
                .map(|ring| Target::Ring(node, ring)),
            (&Target::Node(node), Class::Station) => {
                self.ring_of(node).and_then(|_| port(node)).map(Target::Station)
            }
            _ => None,
        }
    }

    /// An object and those below it, in the order of their DNs.
    pub(crate) fn walk(&self, dn: Dn, target: Target, selection: Selection) -> Lazy<'_, Dn> {
        let length = dn.parts().len();
        let is_wanted = selection.lengths.contains(&length)
            && selection.class.is_none_or(|class| class == dn.class())
            && selection.after.as_ref().is_none_or(|after| dn > *after);
        let itself = is_wanted.then(|| dn.clone()).into_iter();
        let classes: &[Class] = match target {
            _ if length >= *selection.lengths.end() => return Box::new(itself),
            Target::Network => &UNDER_THE_ROOT,
            Target::Node(_) => &UNDER_A_NODE,
            _ => return Box::new(itself),
        };
        let resume = selection
            .after
            .as_ref()
            .and_then(|after| after.parts().strip_prefix(dn.parts())?.first().cloned());
        let below = classes.iter().flat_map(move |&class| {
            let may_hold =
                |wanted| matches!(class, Class::Switch | Class::Terminal) && UNDER_A_NODE.contains(&wanted);
            let names: Lazy<Name> = match &resume {
                _ if selection.class.is_some_and(|wanted| wanted != class && !may_hold(wanted)) => {
                    Box::new([].into_iter())
                }
                Some((reached, _)) if class < *reached => Box::new([].into_iter()),
                Some((reached, name)) if class == *reached => self.names_under(&target, class, Some(name)),
                _ => self.names_under(&target, class, None),
            };
            let (dn, target, selection) = (dn.clone(), target.clone(), selection.clone());
            names
                .filter_map(move |name| {
                    Some(self.walk(
                        dn.child(class, &name),
                        self.child(&target, class, &name)?,
                        selection.clone(),
                    ))
                })
                .flatten()
        });
        Box::new(itself.chain(below))
    }

    /// In order, from `first` on: every name that an object's children of one class have, and perhaps others.
    fn names_under(&self, parent: &Target, class: Class, first: Option<&Name>) -> Lazy<'_, Name> {
        fn keys<'a, T>(map: &'a BTreeMap<Name, T>, first: Option<&Name>) -> Lazy<'a, Name> {
            let start = first.map_or(Bound::Unbounded, Bound::Included);
            Box::new(map.range::<Name, _>((start, Bound::Unbounded)).map(|(name, _)| name.clone()))
        }
        let topology = &self.topology;
        let mut names: Vec<Name> = match (parent, class) {
            (Target::Network, Class::Switch | Class::Terminal) => return keys(&topology.node_names, first),
            (Target::Network, Class::Link) => return keys(&topology.link_names, first),
            (Target::Network, Class::Path) => return keys(&self.paths, first),
            (Target::Network, Class::Connection) => return keys(&self.connections, first),
            (Target::Network, Class::Calls) => return keys(&self.calls.names, first),
            (&Target::Node(node), Class::Port | Class::Station) => {
                topology.exits(node).map(|hop| topology.link_of(hop).spec.name.clone()).collect()
            }
            (&Target::Node(node), Class::CrossConnect) if !topology.nodes[node].is_terminal() => {
                topology.exits(node).flat_map(|hop| self.users_of(hop)).collect()
            }
            (&Target::Node(node), Class::Ring) => {
                (0..self.ring_of(node).map_or(0, |ring| ring.rings)).map(ring_name).collect()
            }
            _ => Vec::new(),
        };
        names.retain(|name| first.is_none_or(|first| name >= first));
        names.sort_unstable();
        names.dedup();
        Box::new(names.into_iter())
    }

    /// The connections and paths whose present route has `hop`.
    pub(super) fn users_of(&self, hop: HopId) -> impl Iterator<Item = Name> {
        let paths = self.paths.values().filter(move |path| self.hops_of_path(path).contains(&hop));
        let connections = self.connections_on(hop).map(|connection| connection.spec.name.clone());
        paths.map(|path| path.spec.name.clone()).chain(connections)
    }
}
