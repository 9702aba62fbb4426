//! What the control actor has the other actors do at a cut.

use atmsim_kernel::{Duration, Time};
use atmsim_scenario::{Category, Contract, Name, Policing};
use serde::{Deserialize, Serialize};

use super::flows::Flow;
use crate::ids::{FlowId, HopId, LinkId, MeterId, NodeId, PortId, SlotId};
use crate::message::Endpoint;
use crate::plane::{Binding, CallTemplate, FabricPlan, Queueing, Traffic, Transmission};

/// Control only lists these, so a command can be rehearsed on a copy of it, with no network attached.
#[derive(Clone, Debug)]
pub(crate) enum Edit {
    /// `name` is the node's DN.
    AddNode {
        node: NodeId,
        name: String,
        is_terminal: bool,
    },
    SetNode {
        node: NodeId,
        queueing: Queueing,
        latency: Duration,
    },
    /// None for an output-queued switch.
    SetFabric {
        node: NodeId,
        plan: Option<Box<FabricPlan>>,
    },
    /// A switch fails, and loses what it holds.
    Flush {
        node: NodeId,
    },
    RemoveNode {
        node: NodeId,
    },
    /// `key` seeds the link's errors.
    AddLink {
        link: LinkId,
        wiring: Wiring,
        key: u64,
    },
    SetLink {
        link: LinkId,
        transmission: Transmission,
    },
    RemoveLink {
        link: LinkId,
    },
    /// Whether more than one category can reach a port.
    SetMixed {
        hop: HopId,
        mixed: bool,
    },
    Connect {
        node: NodeId,
        from: Endpoint,
        to: Endpoint,
        policing: Policing,
        contract: Contract,
    },
    Disconnect {
        node: NodeId,
        from: Endpoint,
    },
    ConnectPath {
        node: NodeId,
        from: (PortId, u16),
        to: Option<(PortId, u16)>,
    },
    AddMeter {
        node: NodeId,
        meter: MeterId,
        flow: FlowId,
    },
    Bind {
        node: NodeId,
        slot: SlotId,
        binding: Binding,
    },
    Play {
        node: NodeId,
        slot: SlotId,
        traffic: Option<Traffic>,
        start: Time,
        stop: Time,
    },
    RemoveSource {
        node: NodeId,
        slot: SlotId,
    },
    /// Gives the cells already on their way a new category, so that later ones cannot overtake them.
    Reclassify {
        flow: FlowId,
        hops: Vec<HopId>,
        category: Category,
    },
    /// Joins the control actor to every node, with this lookahead.
    Signalling {
        delay: Duration,
    },
    /// What a terminal sends, or a switch polices, for each call of a class.
    SetCalls {
        node: NodeId,
        flow: FlowId,
        template: CallTemplate,
    },
    /// A deleted flow's last cell has gone.
    CloseFlow {
        id: FlowId,
        flow: Box<Flow>,
    },
}

/// What a link joins.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Wiring {
    pub(crate) name: Name,
    pub(crate) ends: [(NodeId, Name, PortId); 2],
}
