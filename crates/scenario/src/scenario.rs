use crate::{Calls, Connection, Defaults, Event, Link, Path, Span, Switch, Terminal};
use serde::{Deserialize, Serialize};

/// A whole scenario, with defaults applied and traces read. Its serialised form (JSON) is itself a valid
/// scenario, with the file's keys, so that a stored run needs no other file.
///
/// Tables are in the file's order, so an index into a list here is an index into the file's list
/// (`links[3]` is at the path `link`, 3). Names are unique per class, after `count`; switches and terminals
/// share one space. No two events share a time and a target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scenario {
    /// The format's version: 1, which is also the default. A later one is refused.
    pub version: u32,
    /// Default: the file's stem.
    pub name: String,
    /// Default 1.
    pub seed: u64,
    /// Above zero; default 10s.
    pub duration: Span,
    /// Shorter than `duration`.
    pub warmup: Span,
    /// At least 1 us; default 1s.
    pub granularity: Span,
    pub level: Level,
    /// Written as top-level keys.
    pub settings: Settings,
    pub defaults: Defaults,
    pub switches: Vec<Switch>,
    pub terminals: Vec<Terminal>,
    pub links: Vec<Link>,
    pub paths: Vec<Path>,
    pub connections: Vec<Connection>,
    pub calls: Vec<Calls>,
    pub events: Vec<Event>,
}

impl Scenario {
    /// Decodes and validates a tree with the file's keys, such as a serialised scenario. It reads no files.
    pub fn from_value(tree: &serde_json::Value) -> Result<Self, crate::Flaw> {
        todo!()
    }
}

/// The attributes of the network as a whole, which a manager can change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    /// Above zero; default 1ms.
    pub signalling_delay: Span,
    /// Default 50ms.
    pub restoration_delay: Span,
    /// Scales the arrivals of all calls: 0 to 1,000; default 1.
    pub overload: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Level {
    #[default]
    Cell,
    Call,
}
