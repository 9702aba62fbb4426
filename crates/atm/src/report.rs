//! What a network tells the world: summaries, periods, objects and journal entries.

use std::collections::BTreeMap;
use std::fmt;

use atmsim_kernel::Time;
use atmsim_scenario::{Attributes, Command, Dn, Level, Name};
use serde::{Serialize, Serializer};

use crate::Notification;

/// Something to store or show. Reports come in order of time.
#[derive(Clone, Debug)]
pub enum Report {
    Period(Period),
    /// A command that was accepted.
    Command(JournalEntry),
    Notification(Box<Notification>),
    /// Something that the user should know, such as a connection in the file that was not admitted.
    Warning(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct JournalEntry {
    /// Counts from 1.
    pub sequence: u64,
    pub time: Time,
    pub origin: Origin,
    pub command: Command,
}

/// Who gave a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// An `[[event]]`.
    Scenario,
    Manager,
}

/// A fingerprint of every delivery, loss and call so far. It prints as 16 hexadecimal digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Digest(pub(crate) u64);

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl Serialize for Digest {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// The results so far, without the warm-up.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    pub scenario: String,
    pub seed: u64,
    pub level: Level,
    pub time_s: f64,
    pub digest: Digest,
    pub totals: Totals,
    pub connections: BTreeMap<Name, ConnectionCounters>,
    pub calls: BTreeMap<Name, CallCounters>,
    /// By switch.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub rings: BTreeMap<Name, RingCounters>,
    /// Cells that have crossed a link, warm-up included.
    #[serde(skip)]
    pub cell_hops: u64,
}

/// All cells, of connections and of calls, and all calls.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Totals {
    pub sent: u64,
    pub received: u64,
    pub lost: u64,
    pub in_flight: u64,
    pub tagged: u64,
    pub clr: Option<f64>,
    pub lost_by: LostBy,
    pub delay_mean_s: Option<f64>,
    pub calls_offered: u64,
    pub calls_blocked: u64,
    pub blocking: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ConnectionCounters {
    pub admitted: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub deleted: bool,
    #[serde(flatten)]
    pub cells: CellCounters,
}

/// What became of the cells of a connection or a class of calls. A figure without observations is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct CellCounters {
    pub sent: u64,
    pub received: u64,
    pub lost: u64,
    /// At the end of the time that these counters cover.
    pub in_flight: u64,
    pub tagged: u64,
    /// Received with a corrupt payload.
    pub errored: u64,
    pub clr: Option<f64>,
    pub lost_by: LostBy,
    pub delay_s: Delay,
    pub cdv_s: Cdv,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct LostBy {
    pub buffer: u64,
    pub upc: u64,
    pub fault: u64,
    pub no_route: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Delay {
    pub min: Option<f64>,
    pub mean: Option<f64>,
    pub p50: Option<f64>,
    pub p99: Option<f64>,
    pub p999: Option<f64>,
    pub max: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Cdv {
    pub peak_to_peak: Option<f64>,
    pub std: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct CallCounters {
    pub offered: u64,
    pub blocked: u64,
    pub blocking: Option<f64>,
    /// Admitted on a route other than the first choice.
    pub alternative: u64,
    /// At the end of the time that these counters cover.
    pub in_progress: u64,
    /// Attempts, failed ones included.
    pub handovers: u64,
    pub handovers_failed: u64,
    pub handover_cells_lost: u64,
    /// `None` at call level.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cells: Option<CellCounters>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct PortCounters {
    /// Cells whose transmission began.
    pub sent: u64,
    /// Cells that the buffer refused or pushed out.
    pub lost: u64,
    /// The share of the time spent sending.
    pub utilisation: f64,
    /// Queue figures count the cell being sent.
    pub queue_mean: f64,
    pub queue_max: u64,
}

/// What was measured from `start` to `end`. The last period of a run may be short, or even of no length.
/// A name occurs twice if it was deleted and used again while the old cells drained.
#[derive(Clone, Debug, Default)]
pub struct Period {
    pub start: Time,
    pub end: Time,
    /// Of the whole run, up to `end`.
    pub digest: Digest,
    pub connections: Vec<(Name, CellCounters)>,
    pub calls: Vec<(Name, CallCounters)>,
    pub ports: Vec<PortPeriod>,
    pub rings: Vec<RingPeriod>,
}

#[derive(Clone, Debug)]
pub struct PortPeriod {
    pub node: Name,
    pub link: Name,
    pub counters: PortCounters,
}

/// A managed object as a manager reads it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Object {
    pub dn: Dn,
    pub class: &'static str,
    pub attributes: Attributes,
    pub counters: Attributes,
}

/// The result of an accepted command.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Accepted {
    /// False if the same object already existed, or the command was not a creation.
    pub created: bool,
    /// The target afterwards; for a deletion, just before.
    pub object: Object,
}

/// The network as planned, before any traffic: what `atmsim check` shows.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Plan {
    pub connections: Vec<PlannedRoute>,
    pub paths: Vec<PlannedRoute>,
    /// With the first-choice route.
    pub calls: Vec<PlannedRoute>,
    pub ports: Vec<PlannedLoad>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PlannedRoute {
    pub name: Name,
    pub admitted: bool,
    /// Nodes; empty if there is no route.
    pub route: Vec<Name>,
    /// The mean rate of the source; for calls, of all that are offered; for a path, of its channels.
    pub offered_cps: f64,
}

/// One direction of a link.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PlannedLoad {
    pub link: Name,
    pub from: Name,
    pub to: Name,
    pub rate_cps: f64,
    /// As if nothing were lost or blocked on the way.
    pub offered_cps: f64,
    pub booked_cps: f64,
}

/// One Orwell switch in one period.
#[derive(Clone, Debug)]
pub struct RingPeriod {
    pub switch: Name,
    pub counters: RingCounters,
    /// In ring order, by the names of their links.
    pub stations: Vec<(Name, StationCounters)>,
}

/// For all rings of a torus together.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct RingCounters {
    /// Cells that reached their output port.
    pub carried: u64,
    /// Cells that found an input queue full.
    pub lost: u64,
    /// `carried`, in multiples of one ring's rate.
    pub load: f64,
    pub resets: u64,
    pub reset_interval_s: Spread,
    /// Of any one station.
    pub queue: Spread,
    pub access_delay_s: Spread,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct StationCounters {
    /// Cells that entered the ring here.
    pub carried: u64,
    pub lost: u64,
    /// Cells that left the ring here.
    pub delivered: u64,
    pub load: f64,
    /// Cells waiting, over time.
    pub queue: Spread,
    /// From a cell's arrival until it fills a slot.
    pub access_delay_s: Spread,
}

/// A distribution. A figure without observations is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Spread {
    pub mean: Option<f64>,
    pub p50: Option<f64>,
    pub p99: Option<f64>,
    pub max: Option<f64>,
    /// Each occupied bucket's lowest and highest value, and its share of the whole.
    #[serde(skip)]
    pub histogram: Vec<(f64, f64, f64)>,
}

/// The sums from which a flow's mean delay, loss ratio and blocking follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RunningTotals {
    pub received: u64,
    pub lost: u64,
    /// Of all cells received.
    pub delay_ps: u128,
    pub offered: u64,
    pub blocked: u64,
}
