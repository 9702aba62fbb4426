//! Acknowledged means stored.

use atmsim_atm::Refusal;
use atmsim_kernel::Time;
use atmsim_runtime::{Database, Mode, RequestError, RunError, Speed};
use serde_json::json;
use tokio::task::JoinSet;

use crate::support::*;

#[tokio::test]
async fn a_command_is_in_the_database_with_its_time_when_it_is_answered() {
    let (_folder, database) = fresh();
    let (handle, _join) = open(&line(json!({})), Some(&database)).serve(Mode::Paced, Speed::REAL_TIME);
    for (index, name) in ["fail", "repair"].into_iter().cycle().take(6).enumerate() {
        let time_s = handle.execute(action("link=s-b", name)).await.unwrap().time.seconds();
        let last = select(&database, "SELECT max(sequence), time_s, operation, origin FROM command_log");
        assert_eq!(last, [format!("{}|{time_s}|{name}|manager", index + 1)]);
    }
}

#[tokio::test]
async fn a_refused_command_is_not_journalled() {
    let (_folder, database) = fresh();
    let (handle, join) = paused(Some(&database));
    let refused = handle.execute(action("link=s-b", "melt")).await;
    assert!(matches!(refused, Err(RequestError::Refused(Refusal::NoSuchAction(_)))));
    drop(handle);
    join.wait().unwrap();
    assert_eq!(select(&database, "SELECT count(*) FROM command_log"), ["0"]);
}

#[tokio::test]
async fn commands_from_many_clients_are_each_stored_once_while_the_run_is_free() {
    let (_folder, database) = fresh();
    let (handle, _join) = open(&line(json!({})), Some(&database)).serve(Mode::Free, Speed::REAL_TIME);
    let mut clients = JoinSet::new();
    for client in 0..8 {
        let handle = handle.clone();
        clients.spawn(async move {
            for n in 0..5 {
                assert!(handle.execute(create(&format!("c-{client}-{n}"))).await.unwrap().value.created);
            }
        });
    }
    clients.join_all().await;
    assert_eq!(
        select(&database, "SELECT count(*), count(DISTINCT dn), max(sequence) FROM command_log"),
        ["40|40|40"]
    );
}

#[tokio::test]
async fn a_failed_journal_fails_the_command_its_repeat_and_the_run() {
    const BROKEN: &str =
        "CREATE TRIGGER broken BEFORE INSERT ON command BEGIN SELECT RAISE(FAIL, 'on fire'); END";
    let (_folder, database) = fresh();
    let database = Database { migrations: &[SCHEMA, BROKEN], ..database };
    let (handle, join) = paused(Some(&database));
    let (first, repeat) = tokio::join!(handle.execute(create("new")), handle.execute(create("new")));
    for answer in [first, repeat] {
        assert!(matches!(answer, Err(RequestError::Failed(RunError::Store(_)))), "{answer:?}");
    }
    handle.ended().await;
    assert!(join.wait().unwrap_err().to_string().contains("on fire"));
    assert_eq!(select(&database, "SELECT status FROM runs"), ["interrupted"]);
}

#[tokio::test]
async fn several_commands_apply_together_or_not_at_all() {
    let (_folder, database) = fresh();
    let (handle, _join) = paused(Some(&database));
    let refused =
        handle.execute_all(|_| Ok(vec![create("new"), action("link=s-b", "melt")])).await.unwrap_err();
    assert!(matches!(refused, RequestError::Refused(Refusal::NoSuchAction(_))));
    assert!(refused.to_string().contains("refused for link=s-b"), "{refused}");
    assert!(handle.object("connection=new".parse().unwrap()).await.is_err());

    let targets =
        handle.execute_all(|_| Ok(vec![create("new"), action("link=s-b", "fail")])).await.unwrap().value;
    assert_eq!(targets, ["connection=new", "link=s-b"].map(|dn| dn.parse().unwrap()));
    assert_eq!(select(&database, "SELECT sequence, dn FROM command_log"), ["1|connection=new", "2|link=s-b"]);
}

#[tokio::test]
async fn an_export_has_the_live_objects_and_not_a_servers_endless_duration() {
    let scenario = line(json!({"duration": Time::LIMIT.to_string(), "warmup": "30s"}));
    let (handle, _join) = serve(open(&scenario, None));
    handle.execute(create("new")).await.unwrap();
    let export = handle.export().await.unwrap().value;
    assert_eq!((export.connections.len(), export.duration.0), (2, seconds(40.0)));
}
