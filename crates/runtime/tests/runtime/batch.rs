//! Running to an end at full speed.

use std::sync::atomic::{AtomicBool, Ordering};

use atmsim_kernel::Time;
use atmsim_runtime::{Database, RunError};
use serde_json::json;

use crate::support::*;

#[test]
fn a_finished_run_has_stored_every_period_and_event() {
    let (_folder, database) = fresh();
    let scenario = line(json!({"event": [{"at": "2.25s", "target": "link=s-b", "action": "fail"}]}));
    let mut times = Vec::new();
    let run = open(&scenario, Some(&database));
    let summary = run.to_end(at(2.5), &AtomicBool::new(false), |time| times.push(time)).unwrap();

    assert!(times.is_sorted() && times.last() == Some(&at(2.5)));
    assert_eq!((summary.run, summary.interrupted, summary.results.totals.sent), (Some(1), false, 2500));
    let digest = summary.results.digest;
    assert_eq!(
        select(&database, "SELECT status, time_s, digest FROM runs"),
        [format!("finished|2.5|{digest}")]
    );
    let periods = select(&database, "SELECT end_s, sent, lost FROM connection_history");
    assert_eq!(periods, ["1|1000|0", "2|1000|0", "2.5|500|250"]);
    assert_eq!(
        select(&database, "SELECT time_s, operation, origin FROM command_log"),
        ["2.25|fail|scenario"]
    );
}

#[test]
fn the_summary_has_the_documented_keys() {
    let summary = open(&line(json!({})), None).to_end(at(1.0), &AtomicBool::new(false), drop).unwrap();
    let json = serde_json::to_value(summary).unwrap();
    let keys =
        |value: &serde_json::Value| value.as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" ");
    assert_eq!(keys(&json), "run scenario seed level time_s digest totals connections calls engine");
    assert_eq!(keys(&json["engine"]), "scheduler threads cell_hops wall_s");
    assert_eq!((&json["run"], &json["engine"]["cell_hops"]), (&json!(null), &json!(2000)));
}

#[test]
fn a_stopped_run_is_stored_as_far_as_it_got() {
    let (_folder, database) = fresh();
    let stop = AtomicBool::new(false);
    let run = open(&line(json!({})), Some(&database));
    let summary =
        run.to_end(Time::LIMIT, &stop, |time| stop.store(time > at(1.5), Ordering::Relaxed)).unwrap();

    assert!(summary.interrupted);
    let stored =
        select(&database, "SELECT status, time_s, max(end_s), sum(sent) FROM runs, connection_history");
    let (time_s, sent) = (summary.results.time_s, summary.results.totals.sent);
    assert_eq!(stored, [format!("interrupted|{time_s}|{time_s}|{sent}")]);
}

#[test]
fn a_run_that_is_dropped_is_interrupted() {
    let (_folder, database) = fresh();
    drop(open(&line(json!({})), Some(&database)));
    assert_eq!(select(&database, "SELECT status FROM runs"), ["interrupted"]);
}

#[test]
fn more_rows_than_the_queue_holds_are_all_stored() {
    let (_folder, database) = fresh();
    let run = open(&line(json!({"granularity": "100us"})), Some(&database));
    run.to_end(at(1.0), &AtomicBool::new(false), drop).unwrap();
    assert_eq!(select(&database, "SELECT count(*), sum(sent) FROM connection_history"), ["10000|1000"]);
}

#[test]
fn a_full_disk_ends_the_run_with_its_error() {
    let (_folder, database) = fresh();
    let database = Database { migrations: &[SCHEMA, "PRAGMA max_page_count = 30"], ..database };
    let run = open(&line(json!({"granularity": "1ms"})), Some(&database));
    let error = run.to_end(Time::LIMIT, &AtomicBool::new(false), drop).unwrap_err();
    assert!(!error.is_bad_input() && error.to_string().contains("disk is full"), "{error}");
    assert_eq!(select(&database, "SELECT status FROM runs"), ["interrupted"]);
}

#[test]
fn a_panic_is_an_error_and_closes_the_run() {
    let (_folder, database) = fresh();
    let run = open(&line(json!({})), Some(&database));
    let result = run.to_end(at(1.0), &AtomicBool::new(false), |_| panic!("out of cheese"));
    assert!(matches!(result, Err(RunError::Panic { message, .. }) if message == "out of cheese"));
    assert_eq!(select(&database, "SELECT status FROM runs"), ["interrupted"]);
}
