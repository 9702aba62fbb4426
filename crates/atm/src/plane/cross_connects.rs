//! A switch's label tables, and the policers that guard their entries.

use atmsim_kernel::Time;
use atmsim_scenario::{Contract, Policing};
use serde::{Deserialize, Serialize};

use super::gcra::{Buckets, Verdict};
use crate::ids::{Id, PortId};
use crate::message::{Cell, Endpoint, Label};
use crate::tally::{Cause, Tallies};

/// The tables of all inputs, by port.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct CrossConnects(Vec<InputTable>);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct InputTable {
    /// VPI 0, which most cells have.
    common: VirtualPath,
    /// From VPI 1 on.
    paths: Vec<VirtualPath>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct VirtualPath {
    /// By VCI. In a path that goes straight through, only channels that are policed here have one.
    channels: Vec<Channel>,
    /// By VCI, for those channels that say they have one.
    guards: Vec<Guard>,
    /// The port and VPI for every other channel.
    through: Option<(PortId, u16)>,
}

/// Eight bytes, so that the tables of a large network stay in cache.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
enum Channel {
    #[default]
    Unused,
    Plain(Endpoint),
    Guarded(Endpoint),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Guard {
    buckets: Buckets,
    policing: Policing,
    /// When the mobile at the far end leaves.
    closes: Time,
}

impl Default for Guard {
    fn default() -> Self {
        Self { buckets: Buckets::default(), policing: Policing::Off, closes: Time::NEVER }
    }
}

impl Guard {
    #[inline]
    fn check(&mut self, time: Time, cell: &mut Cell, tallies: &mut Tallies) -> Result<(), Cause> {
        if time >= self.closes {
            return Err(Cause::Handover);
        }
        match self.buckets.police(time, self.policing) {
            Verdict::Discard => return Err(Cause::Upc),
            Verdict::Tag if !cell.clp => {
                cell.clp = true;
                tallies.of(cell.flow).tagged += 1;
            }
            Verdict::Tag | Verdict::Pass => {}
        }
        Ok(())
    }
}

impl CrossConnects {
    /// Where a cell goes next, if its channel rides no path here and has no guard.
    #[inline(always)]
    pub(crate) fn plain(&self, input: usize, label: Label) -> Option<Endpoint> {
        match self.0.get(input)?.common.channels.get(usize::from(label.vci)) {
            Some(&Channel::Plain(to)) if label.vpi == 0 => Some(to),
            _ => None,
        }
    }

    /// Polices any cell and swaps its label. Gives its output port, or None if it is lost.
    #[inline]
    pub(crate) fn switch(
        &mut self,
        time: Time,
        input: usize,
        cell: &mut Cell,
        tallies: &mut Tallies,
    ) -> Option<PortId> {
        let port = self.path_at(PortId::new(input), cell.label.vpi).switch(time, cell, tallies);
        port.inspect_err(|&cause| tallies.lose(time, cell, cause)).ok()
    }

    #[inline]
    fn path_at(&mut self, port: PortId, vpi: u16) -> &mut VirtualPath {
        let table = grown(&mut self.0, port.index());
        match usize::from(vpi).checked_sub(1) {
            Some(index) => grown(&mut table.paths, index),
            None => &mut table.common,
        }
    }

    /// Makes or changes a channel's entry. A policer whose terms stay the same keeps its state.
    pub(crate) fn connect(&mut self, from: Endpoint, to: Endpoint, policing: Policing, contract: &Contract) {
        let (path, vci) = self.path(from);
        if policing == Policing::Off {
            path.channels[vci] = Channel::Plain(to);
        } else {
            let guard = path.guard(vci, to);
            guard.buckets.renew(Buckets::policer(contract));
            guard.policing = policing;
        }
    }

    pub(crate) fn close(&mut self, from: Endpoint, time: Time) {
        let (path, vci) = self.path(from);
        if let Channel::Plain(to) | Channel::Guarded(to) = path.channels[vci] {
            path.guard(vci, to).closes = time;
        }
    }

    pub(crate) fn disconnect(&mut self, from: Endpoint) {
        let (path, vci) = self.path(from);
        path.channels[vci] = Channel::Unused;
    }

    /// Switches a whole path by its VPI, or stops doing so.
    pub(crate) fn connect_path(&mut self, from: (PortId, u16), to: Option<(PortId, u16)>) {
        self.path_at(from.0, from.1).through = to;
    }

    /// The path that a label is in, and the label's place in its table.
    fn path(&mut self, Endpoint { port, label }: Endpoint) -> (&mut VirtualPath, usize) {
        let path = self.path_at(port, label.vpi);
        grown(&mut path.channels, label.vci.into());
        (path, label.vci.into())
    }
}

impl VirtualPath {
    /// Makes a channel a guarded one. If it was already, it keeps its guard.
    fn guard(&mut self, vci: usize, to: Endpoint) -> &mut Guard {
        let guard = grown(&mut self.guards, vci);
        if !matches!(std::mem::replace(&mut self.channels[vci], Channel::Guarded(to)), Channel::Guarded(_)) {
            *guard = Guard::default();
        }
        guard
    }

    #[inline]
    fn switch(&mut self, time: Time, cell: &mut Cell, tallies: &mut Tallies) -> Result<PortId, Cause> {
        let vci = cell.label.vci;
        let to = match self.channels.get(usize::from(vci)) {
            Some(&Channel::Plain(to)) => to,
            Some(&Channel::Guarded(to)) => {
                self.guards[usize::from(vci)].check(time, cell, tallies)?;
                to
            }
            _ => self
                .through
                .map(|(port, vpi)| Endpoint { port, label: Label { vpi, vci } })
                .ok_or(Cause::NoRoute)?,
        };
        cell.label = to.label;
        Ok(to.port)
    }
}

#[inline]
fn grown<T: Default>(table: &mut Vec<T>, index: usize) -> &mut T {
    if table.len() <= index {
        table.resize_with(index + 1, T::default);
    }
    &mut table[index]
}
