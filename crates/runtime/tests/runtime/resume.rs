//! Carrying a run on.

use atmsim_runtime::{Database, Handle, Mode, Recovery, RunError, RunSummary, Speed};
use serde_json::json;

use crate::support::*;

const PERIODS: &str = "SELECT start_s, end_s, sent FROM connection_history WHERE connection = 'c'";

/// Fails or repairs a link, adds a connection, and then lets 0.7 s pass.
async fn round(handle: &Handle, n: usize) {
    handle.execute(action("link=s-b", "repair")).await.unwrap();
    handle.execute(create(&format!("late-{n}"))).await.unwrap();
    handle.advance(seconds(0.3)).await.unwrap();
    handle.execute(action("link=s-b", ["fail", "repair"][n % 2])).await.unwrap();
    handle.advance(seconds(0.4)).await.unwrap();
}

async fn unbroken(rounds: usize, database: Option<&Database>) -> RunSummary {
    let served = paused(database);
    for n in 0..rounds {
        round(&served.0, n).await;
    }
    stop(served)
}

/// Stopped cleanly after each round, so with a checkpoint there.
async fn in_stages(rounds: usize, database: &Database) -> RunSummary {
    let mut summary = unbroken(1, Some(database)).await;
    for n in 1..rounds {
        let served = serve(resume(database).unwrap());
        round(&served.0, n).await;
        summary = stop(served);
    }
    summary
}

#[tokio::test]
async fn a_run_that_is_killed_after_every_round_stores_what_an_unbroken_one_does() {
    let (_folder, whole) = fresh();
    let expected = unbroken(5, Some(&whole)).await;
    let mut place = fresh();
    let mut served = paused(Some(&place.1));
    for n in 0..5 {
        round(&served.0, n).await;
        let killed = as_if_killed(&place.1);
        stop(served);
        assert_eq!(select(&killed.1, "SELECT status FROM runs"), ["interrupted"]);
        (served, place) = (serve(resume(&killed.1).unwrap()), killed);
        assert_eq!(select(&place.1, "SELECT status, resumes FROM runs"), [format!("running|{}", n + 1)]);
    }
    assert_eq!(stop(served).results, expected.results);
    for view in ["connection_history", "port_history", "command_log", "alarm_log"] {
        let all = format!("SELECT * FROM {view}");
        assert_eq!(select(&place.1, &all), select(&whole, &all), "{view}");
    }
}

#[tokio::test]
async fn clean_stops_split_periods_and_change_nothing_else() {
    let (_folder, database) = fresh();
    let summary = in_stages(4, &database).await;
    assert_eq!(summary.results, unbroken(4, None).await.results);
    let periods = ["0|0.7|700", "0.7|1|300", "1|1.4|400", "1.4|2|600", "2|2.1|100", "2.1|2.8|700"];
    assert_eq!(select(&database, PERIODS), periods);
    assert_eq!(replay(&database).unwrap().results, summary.results);
    assert_eq!(select(&database, "SELECT count(*) FROM checkpoint"), ["3"]);
}

#[tokio::test]
async fn a_bad_checkpoint_is_reported_and_the_one_before_or_the_start_is_used() {
    let (_folder, database) = fresh();
    in_stages(2, &database).await;
    let expected = unbroken(3, None).await.results;
    let damages = [
        ("state = CAST(substr(state, 1, 40) || x'ff' || substr(state, 42) AS BLOB)", "checksum"),
        ("state = substr(state, 1, length(state) / 2)", "checksum"),
        ("state = x''", "checksum"),
        ("state = 7", "corrupt"),
        ("checksum = ~checksum", "checksum"),
        ("commands = commands - 1", "checksum"),
        ("time_ps = 'noon'", "corrupt"),
        ("format = 2", "another version"),
        ("state_version = state_version + 1", "another version"),
        ("version = '9.9.9'", "another version of atmsim (9.9.9"),
    ];
    for (damage, cause) in damages {
        for (which, used, rejected) in [("id = 2", Some(at(0.7)), 1), ("true", None, 2)] {
            let (_copy, copy) = as_if_killed(&database);
            tamper(&copy, &format!("UPDATE checkpoint SET {damage} WHERE {which}"));
            let run = resume(&copy).unwrap();
            let recovery: Recovery = run.recovery().unwrap().clone();
            assert_eq!((recovery.checkpoint, recovery.rejected.len()), (used, rejected), "{damage}");
            assert!(recovery.rejected.iter().all(|why| why.contains(cause)), "{damage}: {recovery:?}");
            let served = serve(run);
            round(&served.0, 2).await;
            assert_eq!(stop(served).results, expected, "{damage}");
            assert_eq!(
                select(&copy, "SELECT sum(sent) FROM connection_history WHERE connection = 'c'"),
                ["2100"]
            );
        }
    }
}

#[tokio::test]
async fn a_whole_checkpoint_that_holds_no_network_or_the_wrong_one_is_passed_over() {
    let (_folder, database) = fresh();
    let summary = unbroken(1, Some(&database)).await;
    let other = rmp_serde::to_vec_named(&atmsim_atm::Network::new(&line(json!({}))).unwrap()).unwrap();
    blocking(|| {
        let mut writer = atmsim_store::Writer::claim(&database, 1).unwrap();
        for state in [other, b"\x91\x01".to_vec()] {
            writer.add_checkpoint(Default::default(), atmsim_atm::Network::STATE_VERSION, state).unwrap();
        }
    });
    tamper(&database, "UPDATE command SET dn = 'link=x'");
    let run = resume(&database).unwrap();
    let recovery = run.recovery().unwrap().clone();
    assert_eq!(stop(serve(run)).results, summary.results);
    assert_eq!(recovery.checkpoint, Some(at(0.7)));
    assert!(
        recovery.rejected[0].contains("cannot be decoded") && recovery.rejected[1].contains("does not lead")
    );
}

#[tokio::test]
async fn a_busy_run_takes_checkpoints_as_it_goes_and_resumes_from_them() {
    let (_folder, database) = fresh();
    let served =
        open(&line(json!({"granularity": "10s"})), Some(&database)).serve(Mode::Free, Speed::REAL_TIME);
    while select(&database, "SELECT count(*) FROM checkpoint") == ["0"] {
        tokio::time::sleep(std::time::Duration::from_millis(50)).await;
    }
    let acknowledged = served.0.execute(create("last")).await.unwrap().time;
    let (_copy, killed) = as_if_killed(&database);
    stop(served);
    let run = resume(&killed).unwrap();
    assert!(run.recovery().unwrap().checkpoint > Some(at(0.0)) && run.network().now() >= acknowledged);
    let results = stop(serve(run)).results;
    assert_eq!(results.connections.len(), 2);
    assert_eq!(
        select(&killed, "SELECT sum(sent) FROM connection_history"),
        [results.totals.sent.to_string()]
    );
}

#[tokio::test]
async fn a_batch_run_can_be_carried_on_and_its_later_events_still_happen() {
    let (_folder, database) = fresh();
    let scenario = line(json!({"event": [{"at": "2s", "target": "link=s-b", "action": "fail"}]}));
    let batch = open(&scenario, Some(&database));
    blocking(|| batch.to_end(at(1.5), &false.into(), drop).unwrap());
    let served = serve(resume(&database).unwrap());
    served.0.advance(seconds(1.0)).await.unwrap();
    assert_eq!(stop(served).results.totals.lost, 500);
    assert_eq!(select(&database, PERIODS), ["0|1|1000", "1|1.5|500", "1.5|2|500", "2|2.5|500"]);
    assert_eq!(select(&database, "SELECT id, status, time_s FROM runs"), ["1|finished|2.5"]);
}

#[test]
fn a_run_killed_before_its_first_commit_stores_its_events_at_time_zero_once() {
    let (_folder, database) = fresh();
    let scenario = line(json!({"event": [{"at": "0s", "target": "link=s-b", "action": "fail"}]}));
    drop(atmsim_store::Writer::open(&database, atmsim_store::NewRun::new(&scenario, "window", 1)).unwrap());
    for _ in 0..2 {
        drop(resume(&database).unwrap());
        assert_eq!(select(&database, "SELECT sequence, operation FROM command_log"), ["1|fail"]);
    }
}

#[tokio::test]
async fn a_resume_that_cannot_be_done_is_refused_and_changes_nothing() {
    let (folder, database) = fresh();
    let missing = resume(&database).err().unwrap();
    assert!(missing.is_bad_input() && std::fs::read_dir(folder.path()).unwrap().count() == 0);

    let served = paused(Some(&database));
    round(&served.0, 0).await;
    let taken = resume(&database).err().unwrap();
    assert!(taken.is_bad_input() && taken.to_string().contains("still running"), "{taken}");
    stop(served);

    tamper(&database, "DELETE FROM checkpoint; DELETE FROM command WHERE sequence = 2");
    assert!(matches!(resume(&database), Err(RunError::Differs { run: 1, .. })));
    assert_eq!(select(&database, "SELECT status, resumes FROM runs"), ["finished|0"]);
}
