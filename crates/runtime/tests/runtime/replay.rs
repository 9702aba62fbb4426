//! The same results from the database alone.

use std::sync::atomic::{AtomicBool, Ordering};

use atmsim_runtime::{Database, Mode, RunError, Speed};
use serde_json::json;

use crate::support::*;

/// A cell of `line` is inside its switch at every whole millisecond, so failing the switch then loses it at once.
fn holding_a_cell(keys: serde_json::Value) -> atmsim_scenario::Scenario {
    let mut tree = json!({"link": [{"ends": ["a", "s"]}, {"ends": ["s", "b"], "rate": "900cps"}]});
    tree.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    line(tree)
}

fn assert_replays_to_the_stored_digest(database: &Database) -> u64 {
    let results = replay(database).unwrap().results;
    let stored = select(database, "SELECT time_s, digest FROM runs");
    assert_eq!(stored, [format!("{}|{}", results.time_s, results.digest)]);
    results.totals.lost_by.fault
}

#[tokio::test]
async fn a_paced_run_with_commands_replays_to_the_same_summary_and_the_file_is_unchanged() {
    let (_folder, database) = fresh();
    let scenario = line(
        json!({"granularity": "10ms", "event": [{"at": "0s", "target": "link=a-s", "set": {"weight": 2}}]}),
    );
    let served = open(&scenario, Some(&database)).serve(Mode::Paced, Speed::REAL_TIME);
    for n in 0..6 {
        clock_past(&served.0, f64::from(n) * 0.015).await;
        served.0.execute(action("link=s-b", ["repair", "fail"][n as usize % 2])).await.unwrap();
        served.0.execute(action("link=s-b", "repair")).await.unwrap();
        served.0.execute(create(&format!("late-{n}"))).await.unwrap();
    }
    let summary = stop(served);
    let before = std::fs::read(&database.path).unwrap();
    let replayed = replay(&database).unwrap();
    assert_eq!((replayed.run, replayed.results), (Some(1), summary.results));
    assert!(before == std::fs::read(&database.path).unwrap());
}

#[tokio::test]
async fn a_command_at_the_last_instant_counts_if_the_run_was_stopped_and_not_if_it_was_killed() {
    let (_folder, database) = fresh();
    let served = serve(open(&holding_a_cell(json!({})), Some(&database)));
    served.0.advance(seconds(1.0)).await.unwrap();
    served.0.execute(action("switch=s", "fail")).await.unwrap();
    let (_copy, killed) = as_if_killed(&database);
    let lost = stop(served).results.totals.lost_by.fault;
    assert!(lost > 0);
    assert_eq!(assert_replays_to_the_stored_digest(&database), lost);
    assert_eq!(assert_replays_to_the_stored_digest(&killed), 0);
}

#[tokio::test]
async fn a_killed_run_includes_the_event_at_the_end_of_its_last_period() {
    let (_folder, database) = fresh();
    let scenario = holding_a_cell(json!({"event": [{"at": "1s", "target": "switch=s", "action": "fail"}]}));
    let (handle, _join) = serve(open(&scenario, Some(&database)));
    handle.advance(seconds(1.5)).await.unwrap();
    let (_copy, killed) = as_if_killed(&database);
    assert!(assert_replays_to_the_stored_digest(&killed) > 0);
    assert_replays_to_the_stored_digest(&database);
}

#[tokio::test]
async fn a_run_that_differs_is_an_error_that_says_where() {
    let (_folder, database) = fresh();
    let served = paused(Some(&database));
    served.0.advance(seconds(2.5)).await.unwrap();
    served.0.execute(action("link=s-b", "fail")).await.unwrap();
    served.0.advance(seconds(2.0)).await.unwrap();
    stop(served);
    for (change, cause) in [
        ("UPDATE command SET time_ps = time_ps + 100000000000", "first period that differs is from 2s to 3s"),
        ("DELETE FROM command", "first period that differs is from 2s to 3s"),
        ("UPDATE command SET dn = 'link=x'", "command 1, at 2.5s on \"link=x\", is refused"),
        ("UPDATE command SET time_ps = -1", "out of order"),
        ("UPDATE run SET digest = 'x', version = '0.0.1'", "but x is stored; it was made by atmsim 0.0.1"),
        ("UPDATE command SET body = '['", "command 1 of the journal is corrupt"),
        ("UPDATE run_scenario SET json = '[]'", "stored scenario of run 1 is not valid"),
    ] {
        let (_copy, copy) = as_if_killed(&database);
        tamper(&copy, change);
        let error = replay(&copy).unwrap_err();
        assert!(error.to_string().contains(cause), "{change}: {error}");
    }
}

#[test]
fn a_replay_can_be_stopped_and_is_of_the_run_that_is_named() {
    let (_folder, database) = fresh();
    for end_s in [100.0, 1.0] {
        open(&line(json!({})), Some(&database)).to_end(at(end_s), &false.into(), drop).unwrap();
    }
    let stop = AtomicBool::new(false);
    let progress = |_, end| stop.store(end == at(100.0), Ordering::Relaxed);
    let summary = atmsim_runtime::replay(&database, Some(1), executor(), &stop, progress).unwrap();
    assert!(summary.interrupted && summary.results.time_s < 100.0);
    let missing = atmsim_runtime::replay(&database, Some(3), executor(), &stop, |_, _| {}).unwrap_err();
    assert!(matches!(missing, RunError::Store(_)) && missing.to_string().contains("the last is 2"));
}
