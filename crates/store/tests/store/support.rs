use std::collections::BTreeMap;
use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::Path;

use atmsim_atm::{CellCounters, JournalEntry, Origin, Period, Report};
use atmsim_kernel::{Duration, Time};
use atmsim_scenario::{Command, Name, Operation, Scenario};
use atmsim_store::{Database, NewRun, Reader, StoreError, Value, Writer};
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{ConnectOptions, Connection};
use tempfile::TempDir;

pub(crate) const SCHEMA: &str = include_str!("../../../../migrations/0001_initial.sql");

/// A database that does not exist yet, in a folder of its own.
pub(crate) fn fresh() -> (TempDir, Database) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("runs.db");
    (folder, Database { path, migrations: &[SCHEMA] })
}

pub(crate) fn scenario() -> Scenario {
    Scenario::from_value(&serde_json::json!({"name": "it's", "switch": [{"name": "s", "buffer": 7}]}))
        .unwrap()
}

pub(crate) fn try_writer(database: &Database) -> Result<Writer, StoreError> {
    Writer::open(database, NewRun::new(&scenario(), "window", 1))
}

pub(crate) fn writer(database: &Database) -> Writer {
    try_writer(database).unwrap()
}

pub(crate) fn name(text: &str) -> Name {
    text.parse().unwrap()
}

pub(crate) fn at(seconds: f64) -> Time {
    Time::ZERO + Duration::from_seconds(seconds)
}

/// The second that begins at `start`, with what each connection sent in it.
pub(crate) fn second<N: AsRef<str>>(start: u32, sent: impl IntoIterator<Item = (N, u64)>) -> Report {
    let counters =
        |(text, sent): (N, u64)| (name(text.as_ref()), CellCounters { sent, ..Default::default() });
    let connections = sent.into_iter().map(counters).collect();
    Report::Period(Period {
        start: at(start.into()),
        end: at((start + 1).into()),
        connections,
        ..Default::default()
    })
}

pub(crate) fn command(sequence: u64, seconds: f64, origin: Origin, operation: Operation) -> Report {
    let command = Command { target: "link=a-b".parse().unwrap(), operation };
    Report::Command(JournalEntry { sequence, time: at(seconds), origin, command })
}

/// A row as `1|text|0.5|null`.
pub(crate) fn line(values: &[Value]) -> String {
    let text = |value: &Value| match value {
        Value::Null => "null".to_owned(),
        Value::Integer(number) => number.to_string(),
        Value::Real(number) => format!("{number:?}"),
        Value::Text(text) => text.clone(),
        Value::Blob(bytes) => format!("{bytes:?}"),
    };
    values.iter().map(text).collect::<Vec<_>>().join("|")
}

pub(crate) fn select(database: &Database, sql: &str) -> Vec<String> {
    let mut lines = Vec::new();
    let each = |_: &[String], values: &[Value]| {
        lines.push(line(values));
        ControlFlow::Continue(())
    };
    Reader::open(database).unwrap().sql(sql, each).unwrap();
    lines
}

/// Runs SQL as another application would.
pub(crate) fn as_another_program(path: &Path, sql: &'static str) {
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
        let mut sqlite =
            SqliteConnectOptions::new().filename(path).create_if_missing(true).connect().await.unwrap();
        sqlx::raw_sql(sql).execute(&mut sqlite).await.unwrap();
        sqlite.close().await.unwrap();
    });
}

/// Every file in the folder, with its bytes.
pub(crate) fn contents(folder: &TempDir) -> BTreeMap<OsString, Vec<u8>> {
    let files = std::fs::read_dir(folder.path()).unwrap().map(Result::unwrap);
    files.map(|file| (file.file_name(), std::fs::read(file.path()).unwrap())).collect()
}
