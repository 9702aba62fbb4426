//! Every kind of actor in a network, as one type, so that dispatch is one match per batch.

use std::ops::Range;

use atmsim_kernel::{Actor, Duration, Time};
use serde::{Deserialize, Serialize};

use super::egress::Egress;
use super::link::Link;
use super::sender::Sender;
use super::sink::Sink;
use super::switch::Switch;
use crate::control::Control;
use crate::ids::{FlowId, PortId};
use crate::message::{Cell, Inputs, Message, Outputs};
use crate::tally::{Visit, Which};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Element {
    Control(Box<Control>),
    Sender(Box<Sender>),
    Switch(Box<Switch>),
    Link(Box<Link>),
    Sink(Box<Sink>),
}

impl Actor for Element {
    type Message = Message;

    #[inline]
    fn next_event(&self) -> Time {
        match self {
            Self::Control(control) => control.next_call_event(),
            Self::Sender(sender) => sender.next_event(),
            Self::Switch(switch) => switch.next_event(),
            Self::Link(_) | Self::Sink(_) => Time::NEVER,
        }
    }

    #[inline]
    fn advance(&mut self, until: Time, inputs: &Inputs, outputs: &mut Outputs) {
        match self {
            Self::Control(control) => control.advance(until, inputs, outputs),
            Self::Sender(sender) => sender.advance(until, inputs, outputs),
            Self::Switch(switch) => switch.advance(until, inputs, outputs),
            Self::Link(link) => link.advance(inputs, outputs),
            Self::Sink(sink) => sink.advance(inputs),
        }
    }

    fn begin_slice(&mut self, slice: Range<Time>, outputs: &mut Outputs) {
        match self {
            Self::Control(control) => control.send_signals(outputs),
            Self::Sender(sender) => sender.egress.begin_slice(&slice, outputs),
            Self::Switch(switch) => switch.egress.begin_slice(&slice, outputs),
            Self::Link(link) => link.begin_slice(&slice, outputs),
            Self::Sink(_) => {}
        }
    }

    #[inline]
    fn stride(&self) -> Duration {
        match self {
            Self::Control(control) => control.stride(),
            Self::Sender(sender) => sender.stride(),
            Self::Switch(_) | Self::Link(_) | Self::Sink(_) => Duration::FOREVER,
        }
    }

    /// Roughly in nanoseconds.
    fn cost(&self) -> u32 {
        match self {
            Self::Control(_) => 40,
            Self::Sender(_) => 16,
            Self::Switch(_) | Self::Sink(_) => 6,
            Self::Link(_) => 1,
        }
    }
}

/// Unwraps an element that is known, from where its id is kept, to be of one kind.
macro_rules! accessors {
    ($($method:ident: $kind:ident),*) => {$(
        pub(crate) fn $method(&mut self) -> &mut $kind {
            let Self::$kind(actor) = self else { unreachable!("not a {}", stringify!($method)) };
            actor
        }
    )*};
}

impl Element {
    accessors!(control: Control, sender: Sender, switch: Switch, link: Link, sink: Sink);

    pub(crate) fn egress(&self) -> &Egress {
        match self {
            Self::Sender(sender) => &sender.egress,
            Self::Switch(switch) => &switch.egress,
            _ => unreachable!("not a node"),
        }
    }

    pub(crate) fn egress_mut(&mut self) -> &mut Egress {
        match self {
            Self::Sender(sender) => &mut sender.egress,
            Self::Switch(switch) => &mut switch.egress,
            _ => unreachable!("not a node"),
        }
    }

    /// Shows what it has counted in this period.
    pub(crate) fn read(&self, which: Which, visit: &mut Visit) {
        match self {
            Self::Control(control) => control.tallies.read(which, visit),
            Self::Sender(sender) => sender.read(which, visit),
            Self::Switch(switch) => switch.egress.tallies.read(which, visit),
            Self::Link(link) => link.tallies.read(which, visit),
            Self::Sink(sink) => sink.read(which, visit),
        }
    }

    pub(crate) fn clear(&mut self, which: Which) {
        match self {
            Self::Control(control) => control.tallies.clear(which),
            Self::Sender(sender) => sender.clear(which),
            Self::Switch(switch) => switch.egress.tallies.clear(which),
            Self::Link(link) => link.tallies.clear(which),
            Self::Sink(sink) => sink.clear(which),
        }
    }

    /// Shows each labelled cell that it holds; at a node, with the port that the cell is bound for.
    pub(crate) fn cells(&self, mut visit: impl FnMut(Option<PortId>, &Cell)) {
        match self {
            Self::Sender(sender) => sender.egress.cells().for_each(|(port, cell)| visit(Some(port), cell)),
            Self::Switch(switch) => switch.cells().for_each(|(port, cell)| visit(Some(port), cell)),
            Self::Link(link) => link.cells().for_each(|cell| visit(None, cell)),
            Self::Control(_) | Self::Sink(_) => {}
        }
    }

    /// Counts all the cells that it holds.
    pub(crate) fn in_flight(&self, mut count: impl FnMut(FlowId, u64)) {
        self.cells(|_, cell| count(cell.flow, 1));
        if let Self::Sender(sender) = self {
            sender.shaped().for_each(|(flow, held)| count(flow, held as u64));
        }
    }

    pub(crate) fn revise(&mut self, mut change: impl FnMut(&mut Cell)) {
        match self {
            Self::Sender(sender) => {
                sender.egress.ports.values_mut().for_each(|port| port.revise(&mut change))
            }
            Self::Switch(switch) => switch.revise(change),
            Self::Link(link) => link.revise(change),
            Self::Control(_) | Self::Sink(_) => {}
        }
    }
}
