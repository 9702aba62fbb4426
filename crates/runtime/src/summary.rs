//! A network's results, with the facts of the run that produced them.

use atmsim_atm::Summary;
use serde::Serialize;

/// The summary that `atmsim run --json` prints.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RunSummary {
    /// The run's id in the database, if there is one.
    pub run: Option<u64>,
    #[serde(flatten)]
    pub results: Summary,
    pub engine: Engine,
    /// A batch run was stopped short of its end.
    #[serde(skip)]
    pub interrupted: bool,
}

/// How the results were computed. Nothing here affects them.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Engine {
    pub scheduler: &'static str,
    pub threads: usize,
    pub cell_hops: u64,
    /// Since the clock started, pauses and waits for the disk included.
    pub wall_s: f64,
}
