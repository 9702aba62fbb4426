//! Adding one run to the database.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use atmsim_atm::{Digest, Origin, Report};
use atmsim_scenario::Scenario;

use crate::connection::Connection;
use crate::error::{Fault, Task};
use crate::subjects::Subjects;
use crate::{Database, StoreError, rows};

/// SQLite's write lock has no queue. So after writing for a `TURN`, a writer leaves a `GAP` that is longer
/// than the time between a rival's attempts.
const TURN: Duration = Duration::from_millis(100);
const GAP: Duration = Duration::from_millis(3);

/// What is known of a run before it starts.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct NewRun<'a> {
    pub scenario: &'a Scenario,
    pub scheduler: &'a str,
    pub threads: usize,
}

impl<'a> NewRun<'a> {
    pub fn new(scenario: &'a Scenario, scheduler: &'a str, threads: usize) -> Self {
        Self { scenario, scheduler, threads }
    }
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    Finished,
    Interrupted,
}

/// Stores one run. It blocks, so it is not for use inside an async runtime.
pub struct Writer {
    connection: Connection,
    path: PathBuf,
    run: i64,
    subjects: Subjects,
    /// Time spent writing since the last gap.
    busy: Duration,
}

impl Writer {
    /// Adds a run with the status `running`, creating or upgrading the file if need be.
    pub fn open(database: &Database, run: NewRun<'_>) -> Result<Self, StoreError> {
        let path = database.path.clone();
        let opened = database.open_to_write().and_then(|mut connection| {
            let id = connection.transaction(|connection| add_run(connection, run))?;
            Ok((connection, id))
        });
        let (connection, run) = opened.map_err(|fault| fault.during(Task::Open, &path))?;
        Ok(Self { connection, path, run, subjects: Subjects::default(), busy: Duration::ZERO })
    }

    pub fn run_id(&self) -> u64 {
        self.run.cast_unsigned()
    }

    /// Stores the periods and commands, all or none. With a manager's command among them they are on the
    /// disk when this returns; otherwise they are safe from a crash of the program but not of the machine.
    pub fn write(&mut self, reports: &[Report]) -> Result<(), StoreError> {
        let (mut periods, mut commands) = (Vec::new(), Vec::new());
        for report in reports {
            match report {
                Report::Period(period) => periods.push(period),
                Report::Command(entry) => commands.push(entry),
                Report::Warning(_) => {}
            }
        }
        if periods.is_empty() && commands.is_empty() {
            return Ok(());
        }
        // Taken out, because the ids learnt in a transaction that fails are void.
        let (run, mut subjects) = (self.run, std::mem::take(&mut self.subjects));
        self.commit(commands.iter().any(|entry| entry.origin == Origin::Manager), |connection| {
            rows::add_periods(connection, run, &mut subjects, &periods)?;
            rows::add_commands(connection, run, &commands)
        })?;
        self.subjects = subjects;
        Ok(())
    }

    /// Sets the run's status, flushes everything to the disk, and closes the file.
    pub fn close(mut self, status: Status) -> Result<(), StoreError> {
        let status = match status {
            Status::Finished => "finished",
            Status::Interrupted => "interrupted",
        };
        let sql = "UPDATE run SET status = ?, ended_at = strftime('%Y-%m-%dT%H:%M:%fZ', 'now') WHERE id = ?";
        let update = sqlx::query(sql).bind(status).bind(self.run);
        self.commit(true, |connection| connection.with(async |sqlite| update.execute(sqlite).await.map(drop)))
    }

    fn commit(
        &mut self,
        durable: bool,
        work: impl FnOnce(&mut Connection) -> Result<(), Fault>,
    ) -> Result<(), StoreError> {
        if self.busy >= TURN {
            std::thread::sleep(GAP);
            self.busy = Duration::ZERO;
        }
        let start = Instant::now();
        let level = if durable { "PRAGMA synchronous = FULL" } else { "PRAGMA synchronous = NORMAL" };
        let result =
            self.connection.execute_when_free(level).and_then(|()| self.connection.transaction(work));
        self.busy += start.elapsed();
        result.map_err(|fault| fault.during(Task::Write, &self.path))
    }
}

fn add_run(connection: &mut Connection, run: NewRun<'_>) -> Result<i64, Fault> {
    let (json, level) = (serde_json::to_string(run.scenario)?, serde_json::to_value(run.scenario.level)?);
    let sql = "INSERT INTO run (name, seed, level, scheduler, threads, version, digest) VALUES (?, ?, ?, ?, ?, ?, ?)";
    let insert = sqlx::query(sql)
        .bind(&run.scenario.name)
        .bind(run.scenario.seed.cast_signed())
        .bind(level.as_str())
        .bind(run.scheduler)
        .bind(run.threads as i64)
        .bind(env!("CARGO_PKG_VERSION"))
        .bind(Digest::default().to_string());
    connection.with(async |sqlite| {
        let id = insert.execute(&mut *sqlite).await?.last_insert_rowid();
        let sql = "INSERT INTO run_scenario (run_id, json) VALUES (?, ?)";
        sqlx::query(sql).bind(id).bind(json).execute(sqlite).await.map(|_| id)
    })
}
