use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::thread;

use atmsim_atm::Network;
use atmsim_executor::{Executor, Scheduler};
use atmsim_kernel::{Duration, Time};
use atmsim_runtime::{Clock, Database, Handle, Join, Mode, Retention, Run, RunError, RunSummary, Speed};
use atmsim_scenario::{Command, Operation, Scenario};
use atmsim_store::{Reader, Value};
use serde_json::json;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection};
use tempfile::TempDir;

pub(crate) const SCHEMA: &str = include_str!("../../../../migrations/0001_initial.sql");

/// A database that does not exist yet, in a folder of its own.
pub(crate) fn fresh() -> (TempDir, Database) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("runs.db");
    (folder, Database { path, migrations: &[SCHEMA] })
}

/// Terminals a and b on switch s, where connection c sends a cell each millisecond. `keys` replace its own.
pub(crate) fn line(keys: serde_json::Value) -> Scenario {
    let mut tree = json!({
        "name": "line",
        "switch": [{"name": "s"}],
        "terminal": [{"name": "a"}, {"name": "b"}],
        "link": [{"ends": ["a", "s"]}, {"ends": ["s", "b"]}],
        "connection": [
            {"name": "c", "from": "a", "to": "b", "source": {"kind": "cbr", "rate": "1000cps", "phase": "300us"}},
        ],
    });
    tree.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    Scenario::from_value(&tree).unwrap()
}

/// Opens the run on a plain thread, so that async tests can call it.
pub(crate) fn open(scenario: &Scenario, database: Option<&Database>) -> Run {
    blocking(|| Run::open(scenario, Network::new(scenario).unwrap(), executor(), database.cloned()).unwrap())
}

pub(crate) fn blocking<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| scope.spawn(work).join().unwrap())
}

pub(crate) fn executor() -> Executor {
    Executor::new(Scheduler::Window, 1).unwrap()
}

pub(crate) fn resume(database: &Database) -> Result<Run, RunError> {
    blocking(|| Run::resume(database, None, executor(), Retention::default()))
}

pub(crate) fn replay(database: &Database) -> Result<RunSummary, RunError> {
    blocking(|| atmsim_runtime::replay(database, None, executor(), &AtomicBool::new(false), |_, _| {}))
}

pub(crate) fn serve(run: Run) -> (Handle, Join) {
    run.serve(Mode::Paused, Speed::REAL_TIME)
}

pub(crate) fn stop((handle, join): (Handle, Join)) -> RunSummary {
    handle.stop();
    join.wait().unwrap()
}

/// Runs SQL as another application would.
pub(crate) fn tamper(database: &Database, sql: &str) {
    blocking(|| {
        tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
            let mut sqlite = SqliteConnectOptions::new().filename(&database.path).connect().await.unwrap();
            sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut sqlite).await.unwrap();
            sqlite.close().await.unwrap();
        });
    });
}

/// A copy of what is committed: the database as it would be found if its process were killed now.
pub(crate) fn as_if_killed(database: &Database) -> (TempDir, Database) {
    let (folder, copy) = fresh();
    tamper(database, &format!("VACUUM INTO '{}'", copy.path.display()));
    (folder, copy)
}

pub(crate) fn paused(database: Option<&Database>) -> (Handle, Join) {
    open(&line(json!({})), database).serve(Mode::Paused, Speed::REAL_TIME)
}

pub(crate) fn seconds(seconds: f64) -> Duration {
    Duration::from_seconds(seconds)
}

pub(crate) fn at(time_s: f64) -> Time {
    Time::ZERO + seconds(time_s)
}

pub(crate) fn action(target: &str, name: &str) -> Command {
    let operation = Operation::Action { name: name.to_owned(), arguments: Default::default() };
    Command { target: target.parse().unwrap(), operation }
}

pub(crate) fn create(name: &str) -> Command {
    let body = json!({"from": "a", "to": "b", "source": {"kind": "poisson", "rate": "10cps"}});
    let operation = Operation::Create(serde_json::from_value(body).unwrap());
    Command { target: format!("connection={name}").parse().unwrap(), operation }
}

/// The first reading of the clock that is past `time_s`.
pub(crate) async fn clock_past(handle: &Handle, time_s: f64) -> Clock {
    loop {
        let clock = handle.clock().await.unwrap();
        if clock.time_s > time_s {
            return clock;
        }
        tokio::time::sleep(std::time::Duration::from_millis(1)).await;
    }
}

/// Rows as `1|text|0.5`.
pub(crate) fn select(database: &Database, sql: &str) -> Vec<String> {
    let text = |value: &Value| match value {
        Value::Integer(number) => number.to_string(),
        Value::Real(number) => number.to_string(),
        Value::Text(text) => text.clone(),
        other => format!("{other:?}"),
    };
    let mut lines = Vec::new();
    let each = |_: &[String], values: &[Value]| {
        lines.push(values.iter().map(text).collect::<Vec<_>>().join("|"));
        ControlFlow::Continue(())
    };
    thread::scope(|scope| {
        scope.spawn(|| Reader::open(database).unwrap().sql(sql, each).unwrap()).join().unwrap()
    });
    lines
}
