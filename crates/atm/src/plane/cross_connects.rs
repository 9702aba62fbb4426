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

/// By VPI.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct InputTable(Vec<VirtualPath>);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct VirtualPath {
    /// By VCI. In a path that goes straight through, only channels that are policed here have one.
    channels: Vec<Option<Channel>>,
    /// The port and VPI for every other channel.
    through: Option<(PortId, u16)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Channel {
    to: Endpoint,
    guard: Option<Box<Guard>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Guard {
    buckets: Buckets,
    policing: Policing,
    /// When the mobile at the far end leaves.
    closes: Time,
}

impl Guard {
    fn open() -> Box<Self> {
        Box::new(Self { buckets: Buckets::default(), policing: Policing::Off, closes: Time::NEVER })
    }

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
        let entry = self.channel(from);
        let old = entry.take().and_then(|channel| channel.guard);
        let guard = (policing != Policing::Off).then(|| {
            let mut guard = old.unwrap_or_else(Guard::open);
            guard.buckets.renew(Buckets::policer(contract));
            guard.policing = policing;
            guard
        });
        *entry = Some(Channel { to, guard });
    }

    pub(crate) fn close(&mut self, from: Endpoint, time: Time) {
        if let Some(channel) = self.channel(from) {
            channel.guard.get_or_insert_with(Guard::open).closes = time;
        }
    }

    pub(crate) fn disconnect(&mut self, from: Endpoint) {
        *self.channel(from) = None;
    }

    /// Switches a whole path by its VPI, or stops doing so.
    pub(crate) fn connect_path(&mut self, from: (PortId, u16), to: Option<(PortId, u16)>) {
        grown(&mut self.input(from.0).0, from.1.into()).through = to;
    }

    fn channel(&mut self, Endpoint { port, label }: Endpoint) -> &mut Option<Channel> {
        grown(&mut grown(&mut self.input(port).0, label.vpi.into()).channels, label.vci.into())
    }
}

impl InputTable {
    /// Polices a cell and swaps its label. Gives its output port, or why it is lost.
    #[inline]
    pub(crate) fn switch(
        &mut self,
        time: Time,
        cell: &mut Cell,
        tallies: &mut Tallies,
    ) -> Result<PortId, Cause> {
        let Label { vpi, vci } = cell.label;
        let path = self.0.get_mut(usize::from(vpi)).ok_or(Cause::NoRoute)?;
        if let Some(Some(channel)) = path.channels.get_mut(usize::from(vci)) {
            if let Some(guard) = &mut channel.guard {
                guard.check(time, cell, tallies)?;
            }
            cell.label = channel.to.label;
            return Ok(channel.to.port);
        }
        let (port, vpi) = path.through.ok_or(Cause::NoRoute)?;
        cell.label = Label { vpi, vci };
        Ok(port)
    }
}

#[inline]
fn grown<T: Default>(table: &mut Vec<T>, index: usize) -> &mut T {
    if table.len() <= index {
        table.resize_with(index + 1, T::default);
    }
    &mut table[index]
}
