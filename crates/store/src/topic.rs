//! Ready-made queries on the views.

use atmsim_kernel::Time;

use crate::error::Fault;

/// A period that starts at the first time counts even if it, or the range, has no length.
pub(crate) const PERIODS_IN_RANGE: &str =
    "run_id = ?1 AND end_s >= ?2 AND (start_s = ?2 OR end_s > ?2 AND start_s < ?3)";
pub(crate) const ALARMS_IN_RANGE: &str = "run_id = ?1 AND raised_s <= ?3 AND coalesce(cleared_s >= ?2, true)";
const POINTS_IN_ORDER: &str = "WHERE ?1 IS NULL OR experiment_id = ?1 ORDER BY experiment_id, point";

/// One of the views.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topic {
    Runs,
    Connections,
    Ports,
    Calls,
    Commands,
    Alarms,
    Rings,
    Stations,
    Experiments,
    Estimates,
    Sweeps,
}

impl Topic {
    pub const ALL: &[Self] = &[
        Self::Runs,
        Self::Connections,
        Self::Ports,
        Self::Calls,
        Self::Rings,
        Self::Stations,
        Self::Alarms,
        Self::Commands,
        Self::Experiments,
        Self::Estimates,
        Self::Sweeps,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Runs => "runs",
            Self::Connections => "connections",
            Self::Ports => "ports",
            Self::Calls => "calls",
            Self::Commands => "commands",
            Self::Alarms => "alarms",
            Self::Rings => "rings",
            Self::Stations => "stations",
            Self::Experiments => "experiments",
            Self::Estimates => "estimates",
            Self::Sweeps => "sweeps",
        }
    }

    /// Its rows belong to experiments, which are numbered apart from runs.
    pub(crate) fn is_of_experiments(self) -> bool {
        matches!(self, Self::Experiments | Self::Estimates | Self::Sweeps)
    }

    /// The parameters are the run, and the first and last time in seconds.
    pub(crate) fn sql(self) -> String {
        let history = match self {
            Self::Runs => return "SELECT * FROM runs WHERE ?1 IS NULL OR id = ?1 ORDER BY id".to_owned(),
            Self::Commands => {
                let sql = "SELECT * FROM command_log WHERE run_id = ?1 AND time_s BETWEEN ?2 AND ?3 ORDER BY sequence";
                return sql.to_owned();
            }
            Self::Alarms => return format!("SELECT * FROM alarm_log WHERE {ALARMS_IN_RANGE} ORDER BY id"),
            Self::Experiments => {
                return "SELECT * FROM experiments WHERE ?1 IS NULL OR id = ?1 ORDER BY id".to_owned();
            }
            Self::Estimates => return format!("SELECT * FROM estimates {POINTS_IN_ORDER}, metric"),
            Self::Sweeps => return format!("SELECT * FROM sweep_points {POINTS_IN_ORDER}"),
            Self::Rings => "ring_history",
            Self::Stations => "station_history",
            Self::Connections => "connection_history",
            Self::Ports => "port_history",
            Self::Calls => "call_history",
        };
        format!("SELECT * FROM {history} WHERE {PERIODS_IN_RANGE} ORDER BY end_s")
    }
}

/// Which rows of a topic to read: the periods that overlap the time between `from` and `to`, or the commands
/// given and the alarms standing from one to the other, both included. Start from `Filter::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Filter {
    /// By default the last run; for `Topic::Runs`, all of them. For the topics of experiments it is an
    /// experiment, and by default all.
    pub run: Option<u64>,
    pub from: Option<Time>,
    pub to: Option<Time>,
}

impl Filter {
    /// The first and last time, in seconds.
    pub(crate) fn range(&self, topic: Topic) -> Result<(f64, f64), Fault> {
        if (topic == Topic::Runs || topic.is_of_experiments()) && (self.from.is_some() || self.to.is_some()) {
            return Err(Fault::Input(format!(
                "`from` and `to` select periods and commands, not {}",
                topic.name()
            )));
        }
        let (from, to) = (self.from.unwrap_or(Time::ZERO), self.to.unwrap_or(Time::NEVER));
        if from > to {
            return Err(Fault::Input(format!("`from` ({from}) is later than `to` ({to})")));
        }
        Ok((from.seconds(), to.seconds()))
    }
}
