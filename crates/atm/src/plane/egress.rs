//! A node's output ports, and the batch of cells on its way to them.

use std::ops::Range;

use atmsim_kernel::{Time, TimeOrder};
use serde::{Deserialize, Serialize};

use super::output_of;
use super::port::{Port, Queueing};
use crate::ids::{PortId, Sparse};
use crate::message::{Cell, Message, Outputs};
use crate::tally::{Cause, Tallies};

/// Cells, each with the way `W` that it is to go, in no order of time. Of two at one time, the first pushed goes first.
#[derive(Clone, Debug)]
pub(crate) struct Batch<W> {
    times: Vec<Time>,
    cells: Vec<(Cell, W)>,
    order: TimeOrder,
}

impl<W> Default for Batch<W> {
    fn default() -> Self {
        Self { times: Vec::new(), cells: Vec::new(), order: TimeOrder::default() }
    }
}

impl<W: Copy> Batch<W> {
    #[inline]
    pub(crate) fn push(&mut self, time: Time, way: W, cell: Cell) {
        self.times.push(time);
        self.cells.push((cell, way));
    }

    /// Empties it in order of time.
    #[inline]
    pub(crate) fn drain(&mut self, mut each: impl FnMut(Time, W, Cell)) {
        for index in self.order.sort(&self.times) {
            let (cell, way) = self.cells[index];
            each(self.times[index], way, cell);
        }
        self.times.clear();
        self.cells.clear();
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Egress {
    pub(crate) ports: Sparse<PortId, Port>,
    /// For the whole node.
    pub(crate) tallies: Tallies,
    queueing: Queueing,
    /// The ports that serve lazily in this slice, and the earliest start among them.
    lazy: Vec<PortId>,
    next_start: Time,
}

impl Egress {
    pub(crate) fn new() -> Self {
        Self {
            ports: Sparse::default(),
            tallies: Tallies::default(),
            queueing: Queueing { buffer: 1, clp_threshold: None, priority: true },
            lazy: Vec::new(),
            next_start: Time::NEVER,
        }
    }

    pub(crate) fn queueing(&self) -> Queueing {
        self.queueing
    }

    pub(crate) fn set_queueing(&mut self, queueing: Queueing) {
        self.queueing = queueing;
        self.ports.values_mut().for_each(|port| port.set_queueing(queueing));
    }

    pub(crate) fn add_port(&mut self, now: Time, port: PortId) {
        self.ports.put(port, Port::new(now, self.queueing));
    }

    pub(crate) fn begin_slice(&mut self, slice: &Range<Time>, outputs: &mut Outputs) {
        self.lazy.clear();
        for (id, port) in self.ports.iter_mut() {
            port.begin_slice(slice, to_link(outputs, id));
            self.lazy.extend(port.is_lazy().then_some(id));
        }
        self.serve(slice.start, outputs);
    }

    /// Cells come in order of time.
    #[inline]
    pub(crate) fn offer(&mut self, time: Time, port: PortId, cell: Cell, outputs: &mut Outputs) {
        if let Some(lost) = self.ports[port].offer(time, cell, to_link(outputs, port)) {
            self.tallies.lose(time, &lost, Cause::Buffer);
        }
    }

    /// Ends a batch.
    #[inline]
    pub(crate) fn serve(&mut self, until: Time, outputs: &mut Outputs) {
        self.next_start = Time::NEVER;
        for &id in &self.lazy {
            let port = &mut self.ports[id];
            port.serve(until, to_link(outputs, id));
            self.next_start = self.next_start.min(port.next_start());
        }
    }

    /// Within this slice: whatever waits at an eager port starts in a later one.
    #[inline]
    pub(crate) fn next_event(&self) -> Time {
        self.next_start
    }

    pub(crate) fn flush(&mut self, now: Time) {
        for cell in self.ports.values_mut().flat_map(|port| port.flush(now)) {
            self.tallies.lose(now, &cell, Cause::Fault);
        }
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = (PortId, &Cell)> {
        self.ports.iter().flat_map(|(id, port)| port.cells().map(move |cell| (id, cell)))
    }
}

#[inline]
fn to_link(outputs: &mut Outputs, port: PortId) -> impl FnMut(Time, Cell) {
    move |start, cell| outputs.send(output_of(port), start, Message::Cell(cell))
}
