//! The virtual links and cross-connects of one layer, that of paths or that of channels.
//!
//! The MIB's links are two-way, while each direction of a link in the model hands out its own labels.
//! So two connections in opposite directions may share a row, which then shows the one that is received.

use std::collections::{BTreeMap, HashMap, HashSet};

use atmsim_scenario::Name;

use super::Port;
use super::reading::Entry;
use crate::mib::Row;

const MAX_NUMBER: u32 = i32::MAX as u32;

/// Both lists are in order of index.
#[derive(Default)]
pub(crate) struct Layer {
    pub(crate) links: Vec<VirtualLink>,
    pub(crate) cross_connects: Vec<CrossConnect>,
    last_number: u32,
    /// By ifIndex.
    users: BTreeMap<u32, u32>,
    /// A channel on each ifIndex, VPI other than 0, and direction.
    carriers: BTreeMap<(u32, u32, bool), VirtualLink>,
}

#[derive(Clone)]
pub(crate) struct VirtualLink {
    /// ifIndex, VPI and, for a channel, VCI.
    index: Vec<u32>,
    pub(crate) link: Name,
    /// The connection or path.
    pub(crate) user: Name,
    pub(crate) is_up: bool,
    is_received: bool,
    /// `None` where a path ends.
    pub(crate) cross_connect: Option<u32>,
}

pub(crate) struct CrossConnect {
    /// Its number, and then the indices of its two virtual links, the lower first.
    index: Vec<u32>,
    pub(crate) links: [Name; 2],
    pub(crate) user: Name,
    pub(crate) low_to_high: bool,
    pub(crate) is_up: bool,
}

impl Layer {
    pub(super) fn new(ports: &[Port], entries: &[Entry], before: Option<&Self>) -> Self {
        let ports: HashMap<&Name, &Port> = ports.iter().map(|port| (&port.link, port)).collect();
        let old = before.into_iter().flat_map(|before| &before.cross_connects);
        let numbers: HashMap<&Name, u32> = old.map(|row| (&row.user, row.index[0])).collect();
        let taken: HashSet<u32> = numbers.values().copied().collect();
        let mut layer =
            Self { last_number: before.map_or(0, |before| before.last_number), ..Self::default() };
        for entry in entries {
            let number = numbers.get(&entry.name).copied().unwrap_or_else(|| layer.next_number(&taken));
            let end = |port: &Name, vpi, vci: Option<u32>, is_received| {
                ports.get(port).map(|port| VirtualLink {
                    index: [port.index, vpi].into_iter().chain(vci).collect(),
                    link: port.link.clone(),
                    user: entry.name.clone(),
                    is_up: port.state.is_up(),
                    is_received,
                    cross_connect: Some(number),
                })
            };
            let inward = end(&entry.in_port, entry.in_vpi, entry.in_vci, true);
            if let Some(ends) = inward.zip(end(&entry.out_port, entry.out_vpi, entry.out_vci, false)) {
                layer.connect(number, ends.into());
            }
        }
        layer.cross_connects.sort_unstable_by_key(|row| row.index[0]);
        layer.arrange_links();
        layer
    }

    /// Adds the paths that end at this switch, which show in the VPIs of `channels`.
    pub(super) fn add_ends_of(&mut self, channels: &Self) {
        for (index, channel) in &channels.carriers {
            *self.users.entry(index.0).or_default() += 1;
            self.links.push(VirtualLink {
                index: vec![index.0, index.1],
                cross_connect: None,
                ..channel.clone()
            });
        }
        self.arrange_links();
    }

    pub(super) fn users(&self, port: u32) -> u32 {
        self.users.get(&port).copied().unwrap_or(0)
    }

    fn next_number(&mut self, taken: &HashSet<u32>) -> u32 {
        loop {
            self.last_number = self.last_number % MAX_NUMBER + 1;
            if !taken.contains(&self.last_number) {
                return self.last_number;
            }
        }
    }

    fn connect(&mut self, number: u32, mut ends: [VirtualLink; 2]) {
        ends.sort_by(|a, b| a.index.cmp(&b.index));
        let [low, high] = &ends;
        self.cross_connects.push(CrossConnect {
            index: [&[number][..], &low.index, &high.index].concat(),
            links: [low.link.clone(), high.link.clone()],
            user: low.user.clone(),
            low_to_high: low.is_received,
            is_up: low.is_up && high.is_up,
        });
        for end in ends {
            *self.users.entry(end.index[0]).or_default() += 1;
            if let [port, vpi @ (1..), _] = end.index[..] {
                self.carriers.entry((port, vpi, end.is_received)).or_insert_with(|| end.clone());
            }
            self.links.push(end);
        }
    }

    fn arrange_links(&mut self) {
        self.links.sort_by(|a, b| a.index.cmp(&b.index).then(b.is_received.cmp(&a.is_received)));
        self.links.dedup_by(|later, earlier| later.index == earlier.index);
    }
}

impl Row for VirtualLink {
    fn index(&self) -> &[u32] {
        &self.index
    }
}

impl Row for CrossConnect {
    fn index(&self) -> &[u32] {
        &self.index
    }
}
