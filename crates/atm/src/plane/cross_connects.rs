//! A switch's label tables, and the policers that guard their entries.

use atmsim_kernel::{Stamped, Time};
use atmsim_scenario::{Contract, Policing};
use serde::{Deserialize, Serialize};

use super::gcra::{Buckets, Verdict};
use crate::ids::{Id, PortId};
use crate::message::{Cell, Endpoint, Label, Message};
use crate::tally::{Cause, Tallies};

/// The tables of all inputs, by port.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct CrossConnects(Vec<InputTable>);

/// By VPI.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct InputTable(Vec<VirtualPath>);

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
    #[inline]
    pub(crate) fn input(&mut self, port: PortId) -> &mut InputTable {
        grown(&mut self.0, port.index())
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
        grown(&mut self.input(from.0).0, from.1.into()).through = to;
    }

    /// The path that a label is in, and the label's place in its table.
    fn path(&mut self, Endpoint { port, label }: Endpoint) -> (&mut VirtualPath, usize) {
        let path = grown(&mut self.input(port).0, label.vpi.into());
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

impl InputTable {
    /// Polices cells and swaps their labels, in place. Adds the output port of each to `ports`, or None if
    /// it is lost.
    #[inline]
    pub(crate) fn switch(
        &mut self,
        cells: &mut [Stamped<Message>],
        ports: &mut Vec<Option<PortId>>,
        tallies: &mut Tallies,
    ) {
        // Most cells ride no path, so that table is kept at hand.
        grown(&mut self.0, 0);
        let ([common], paths) = self.0.split_at_mut(1) else { return };
        ports.extend(cells.iter_mut().map(|Stamped { time, message }| {
            let Message::Cell(cell) = message else { return None };
            if cell.label.vpi == 0
                && let Some(Channel::Plain(to)) = common.channels.get(usize::from(cell.label.vci))
            {
                cell.label = to.label;
                return Some(to.port);
            }
            let path = usize::from(cell.label.vpi)
                .checked_sub(1)
                .map_or(Some(&mut *common), |index| paths.get_mut(index));
            let port = path.ok_or(Cause::NoRoute).and_then(|path| path.switch(*time, cell, tallies));
            port.inspect_err(|&cause| tallies.lose(*time, cell, cause)).ok()
        }));
    }
}

#[inline]
fn grown<T: Default>(table: &mut Vec<T>, index: usize) -> &mut T {
    if table.len() <= index {
        table.resize_with(index + 1, T::default);
    }
    &mut table[index]
}
