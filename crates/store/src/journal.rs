//! Reading back what it takes to run a stored run again.

use atmsim_atm::{JournalEntry, Origin};
use atmsim_kernel::Time;
use atmsim_scenario::{Command, Operation, Scenario};
use sqlx::Row;
use sqlx::sqlite::SqliteRow;

use crate::error::Fault;
use crate::position::unsigned;
use crate::rows::integers;
use crate::{Position, Reader, StoreError};

/// Commands and periods are read this many at a time, so a long run needs no more memory than a short one.
const PAGE: u64 = 1024;

/// A run as it stood at one commit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StoredRun {
    pub id: u64,
    pub scenario: Scenario,
    /// Of the program that began it.
    pub version: String,
    /// As in `runs`: at the last period's end or the last stop.
    pub time: Time,
    pub digest: String,
    /// All that happened up to here is stored, and nothing later. `None` if nothing is.
    pub reached: Option<Position>,
    pub stops: Vec<Stop>,
}

/// A clean stop, which closed a period early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stop {
    pub time: Time,
    /// How many came before it.
    pub commands: u64,
}

/// What a replay checks of a period.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoredPeriod {
    /// Counts from 1.
    pub number: u64,
    pub start: Time,
    pub end: Time,
    pub digest: String,
}

impl Reader {
    /// The id of `run` if it exists; by default, of the last.
    pub fn find_run(&mut self, run: Option<u64>) -> Result<u64, StoreError> {
        self.query(|reader| match run.map_or(reader.last_run(), |run| reader.existing(run))? {
            0 => Err(Fault::input("no run has been stored in it")),
            id => Ok(id.cast_unsigned()),
        })
    }

    pub fn stored_run(&mut self, id: u64) -> Result<StoredRun, StoreError> {
        self.query(|reader| {
            let sql = "SELECT r.*, s.json FROM run r JOIN run_scenario s ON s.run_id = r.id WHERE r.id = ?";
            let rows = reader.connection.rows(integers(sqlx::query(sql), [id]))?;
            let row = rows.first().ok_or_else(|| Fault::Input(format!("run {id} has no stored scenario")))?;
            let scenario = serde_json::from_str(row.try_get("json")?).map_err(|error| {
                Fault::Input(format!("the stored scenario of run {id} is not valid: {error}"))
            })?;
            let has_begun = row.try_get::<Option<i64>, _>("reached_ps")?.is_some();

            let sql = "SELECT time_ps, commands FROM stop WHERE run_id = ? AND number <= ? ORDER BY number";
            let stops = reader.connection.rows(integers(sqlx::query(sql), [id, unsigned(row, "stops")?]))?;
            let stop = |row| Ok(Stop { time: time(row, "time_ps")?, commands: unsigned(row, "commands")? });
            Ok(StoredRun {
                id,
                scenario,
                version: row.try_get("version")?,
                time: time(row, "time_ps")?,
                digest: row.try_get("digest")?,
                reached: has_begun.then(|| Position::read(row, "reached_ps")).transpose()?,
                stops: stops.iter().map(stop).collect::<Result<_, Fault>>()?,
            })
        })
    }

    /// The next few of the managers' commands after `at`, in order. Empty at the end.
    pub fn commands_after(&mut self, run: u64, at: Position) -> Result<Vec<JournalEntry>, StoreError> {
        let sql = "SELECT * FROM command WHERE run_id = ? AND sequence > ? AND origin = 'manager'
                   ORDER BY sequence LIMIT ?";
        let find = integers(sqlx::query(sql), [run, at.commands, PAGE]);
        self.query(|reader| reader.connection.rows(find)?.iter().map(entry).collect())
    }

    /// The next few periods after `at` that retention has left, in order. Empty at the end.
    pub fn periods_after(&mut self, run: u64, at: Position) -> Result<Vec<StoredPeriod>, StoreError> {
        let sql =
            "SELECT * FROM period WHERE end_s >= ? AND run_id = ? AND number > ? ORDER BY end_s, id LIMIT ?";
        let find = integers(sqlx::query(sql).bind(at.time.seconds()), [run, at.periods, PAGE]);
        let period = |row: &SqliteRow| {
            let (start, end) = (time(row, "start_ps")?, time(row, "end_ps")?);
            Ok(StoredPeriod { number: unsigned(row, "number")?, start, end, digest: row.try_get("digest")? })
        };
        self.query(|reader| reader.connection.rows(find)?.iter().map(period).collect())
    }
}

fn entry(row: &SqliteRow) -> Result<JournalEntry, Fault> {
    let sequence = unsigned(row, "sequence")?;
    let corrupt = |why: String| Fault::Input(format!("command {sequence} of the journal is corrupt: {why}"));
    let target = row.try_get::<&str, _>("dn")?.parse().map_err(|flaw| corrupt(format!("{flaw}")))?;
    let body = serde_json::from_str(row.try_get("body")?).map_err(|error| corrupt(error.to_string()))?;
    let operation = match row.try_get("kind")? {
        "create" => Operation::Create(body),
        "set" => Operation::Set(body),
        "delete" => Operation::Delete,
        "action" => Operation::Action { name: row.try_get("action")?, arguments: body },
        kind => return Err(corrupt(format!("{kind:?} is not a kind of command"))),
    };
    let command = Command { target, operation };
    Ok(JournalEntry { sequence, time: time(row, "time_ps")?, origin: Origin::Manager, command })
}

fn time(row: &SqliteRow, column: &str) -> Result<Time, Fault> {
    unsigned(row, column).map(Time::from_ps)
}
