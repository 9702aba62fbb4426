//! The cells that reach a switch in one batch, from all of its inputs.

use atmsim_kernel::{Duration, Stamped, Time, TimeOrder};

use super::cross_connects::InputTable;
use crate::ids::PortId;
use crate::message::{Cell, Message};
use crate::tally::Tallies;

/// Of two cells at one time, the first added goes first.
#[derive(Clone, Debug, Default)]
pub(super) struct Arrivals {
    /// With their labels already swapped.
    cells: Vec<Stamped<Message>>,
    /// For each cell; None if it has been lost.
    outputs: Vec<Option<PortId>>,
    /// Each input, and where its cells end.
    inputs: Vec<(PortId, usize)>,
    /// The earliest time and the latest.
    span: Option<(Time, Time)>,
    order: TimeOrder,
}

impl Arrivals {
    /// Takes one input's cells through its table.
    #[inline]
    pub(super) fn add(
        &mut self,
        input: PortId,
        cells: &[Stamped<Message>],
        table: &mut InputTable,
        tallies: &mut Tallies,
    ) {
        let (Some(first), Some(last)) = (cells.first(), cells.last()) else { return };
        let (earliest, latest) = self.span.unwrap_or((first.time, last.time));
        self.span = Some((earliest.min(first.time), latest.max(last.time)));
        let start = self.cells.len();
        self.cells.extend_from_slice(cells);
        self.inputs.push((input, self.cells.len()));
        table.switch(&mut self.cells[start..], &mut self.outputs, tallies);
    }

    /// Empties it in order of time, giving each cell with its output port.
    #[inline]
    pub(super) fn drain(&mut self, mut each: impl FnMut(Time, PortId, &Message)) {
        self.drain_indexed(|_, _, output, cell| each(cell.time, output, &cell.message));
    }

    /// The same, with each cell's input port before its output port.
    #[inline]
    pub(super) fn drain_with_inputs(&mut self, mut each: impl FnMut(Time, PortId, PortId, &Cell)) {
        self.drain_indexed(|inputs, index, output, arrival| {
            if let Message::Cell(cell) = &arrival.message {
                each(arrival.time, inputs[inputs.partition_point(|&(_, end)| end <= index)].0, output, cell);
            }
        });
    }

    #[inline(always)]
    fn drain_indexed(&mut self, mut each: impl FnMut(&[(PortId, usize)], usize, PortId, &Stamped<Message>)) {
        let Some((earliest, latest)) = self.span.take() else { return };
        let (cells, outputs) = (&self.cells[..], &self.outputs[..self.cells.len()]);
        for index in self.order.sort(cells, earliest..latest + Duration::TICK, |cell| cell.time) {
            if let Some(output) = outputs[index] {
                each(&self.inputs, index, output, &cells[index]);
            }
        }
        self.cells.clear();
        self.outputs.clear();
        self.inputs.clear();
    }
}
