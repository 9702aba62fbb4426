//! What is taken from the network at a cut. It is parsed afterwards, while the run goes on.

use atmsim_atm::{Network, Object};
use atmsim_scenario::{CellRate, Class, Dn, Name};
use serde::Deserialize;
use serde_json::from_value;

use super::{Port, State, Version};

pub(crate) struct Reading {
    pub(super) switch: Name,
    pub(super) version: Version,
    ports: Vec<(Object, Ends)>,
}

struct Ends {
    has_terminal: bool,
    has_lock: bool,
}

#[derive(Deserialize)]
struct PortAttributes {
    index: u32,
    name: Name,
    peer: Name,
    rate: CellRate,
    administrative_state: String,
    operational_state: String,
    cross_connects: Vec<Entry>,
}

#[derive(Deserialize)]
pub(crate) struct Cells {
    pub(crate) sent: u64,
    pub(crate) lost: u64,
    pub(crate) received: u64,
    pub(crate) receive_lost: u64,
}

/// An entry in the switch's label tables. A path's has no VCIs.
#[derive(Deserialize)]
pub(super) struct Entry {
    pub(super) name: Name,
    pub(super) kind: Kind,
    pub(super) in_port: Name,
    pub(super) in_vpi: u32,
    pub(super) in_vci: Option<u32>,
    pub(super) out_port: Name,
    pub(super) out_vpi: u32,
    pub(super) out_vci: Option<u32>,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Path,
    Channel,
}

/// In order of name.
pub(crate) fn switches(network: &Network) -> impl Iterator<Item = Name> {
    let found = network.walk(&Dn::ROOT, 1..=1, Some(Class::Switch), None).into_iter().flatten();
    found.filter_map(|dn| Some(dn.parts().last()?.1.clone()))
}

pub(crate) fn is_locked(network: &Network, node: &Name) -> bool {
    let read = |class| network.attributes(&Dn::ROOT.child(class, node)).ok();
    let attributes = read(Class::Switch).or_else(|| read(Class::Terminal)).unwrap_or_default();
    attributes.get("administrative_state").is_some_and(|state| state == "locked")
}

impl Reading {
    /// `None` if there is no such switch.
    pub(crate) fn take(network: &Network, switch: &Name) -> Option<Self> {
        let dn = Dn::ROOT.child(Class::Switch, switch);
        let ports: Vec<Dn> = network.walk(&dn, 1..=1, Some(Class::Port), None).ok()?.collect();
        let (switches, is_itself_locked) =
            (switches(network).collect::<Vec<_>>(), is_locked(network, switch));
        let with_ends = |port: Object| {
            let peer = Name::deserialize(port.attributes.get("peer")?).ok()?;
            let has_terminal = switches.binary_search(&peer).is_err();
            Some((port, Ends { has_terminal, has_lock: is_itself_locked || is_locked(network, &peer) }))
        };
        Some(Self {
            switch: switch.clone(),
            version: Version { time: network.now(), sequence: network.sequence() },
            ports: network.objects(&ports).ok()?.into_iter().map(with_ends).collect::<Option<_>>()?,
        })
    }

    pub(super) fn parse(self) -> serde_json::Result<(Vec<Port>, Vec<Entry>)> {
        let (mut ports, mut entries) = (Vec::new(), Vec::new());
        for (object, ends) in self.ports {
            let port: PortAttributes = from_value(object.attributes.into())?;
            // Both of an entry's ports list it.
            entries.extend(port.cross_connects.into_iter().filter(|entry| entry.in_port == port.name));
            ports.push(Port {
                index: port.index,
                link: port.name,
                peer: port.peer,
                is_uni: ends.has_terminal,
                rate: port.rate,
                state: State {
                    unlocked: port.administrative_state == "unlocked",
                    works: port.operational_state == "enabled" && !ends.has_lock,
                },
                cells: from_value(object.counters.into())?,
                read_at: self.version.time,
                paths: 0,
                channels: 0,
            });
        }
        Ok((ports, entries))
    }
}
