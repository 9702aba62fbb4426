//! One switch at one cut, arranged as the rows of the MIB's tables.

mod layer;
mod reading;

use atmsim_kernel::Time;
use atmsim_scenario::{CellRate, Name};

use self::layer::Layer;
pub(crate) use self::layer::{CrossConnect, VirtualLink};
use self::reading::{Cells, Kind};
pub(crate) use self::reading::{Reading, is_locked, switches};
use crate::mib::Row;

/// While this stays the same, so does the network.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Version {
    pub(crate) time: Time,
    pub(crate) sequence: u64,
}

pub(crate) struct Snapshot {
    pub(crate) name: Name,
    pub(crate) version: Version,
    /// In order of index.
    pub(crate) ports: Vec<Port>,
    pub(crate) paths: Layer,
    pub(crate) channels: Layer,
}

pub(crate) struct Port {
    pub(crate) index: u32,
    pub(crate) link: Name,
    pub(crate) peer: Name,
    pub(crate) is_uni: bool,
    pub(crate) rate: CellRate,
    pub(crate) state: State,
    pub(crate) cells: Cells,
    pub(crate) read_at: Time,
    /// In both directions together.
    pub(crate) paths: u32,
    pub(crate) channels: u32,
}

/// Of a link, and so of both its ports.
#[derive(Clone, Copy)]
pub(crate) struct State {
    pub(crate) unlocked: bool,
    /// It is enabled, and neither of its ends is locked.
    pub(crate) works: bool,
}

impl State {
    /// Unlike X.731's operational state, ifOperStatus is down whenever ifAdminStatus is.
    pub(crate) fn is_up(self) -> bool {
        self.unlocked && self.works
    }
}

impl Snapshot {
    /// Cross-connects keep the numbers that they had in `before`.
    pub(crate) fn new(reading: Reading, before: Option<&Self>) -> serde_json::Result<Self> {
        let (name, version) = (reading.switch.clone(), reading.version);
        let (mut ports, entries) = reading.parse()?;
        ports.sort_by_key(|port| port.index);
        let (of_paths, of_channels): (Vec<_>, Vec<_>) =
            entries.into_iter().partition(|entry| entry.kind == Kind::Path);
        let mut paths = Layer::new(&ports, &of_paths, before.map(|before| &before.paths));
        let channels = Layer::new(&ports, &of_channels, before.map(|before| &before.channels));
        paths.add_ends_of(&channels);
        for port in &mut ports {
            (port.paths, port.channels) = (paths.users(port.index), channels.users(port.index));
        }
        Ok(Self { name, version, ports, paths, channels })
    }
}

impl Row for Snapshot {
    fn index(&self) -> &[u32] {
        &[0]
    }
}

impl Row for Port {
    fn index(&self) -> &[u32] {
        std::slice::from_ref(&self.index)
    }
}
