//! Event reports.

use std::sync::Arc;

use atmsim_runtime::{Database, Delivery, Event, Subscription};
use serde_json::json;

use crate::support::*;

/// Those that have been published by now.
fn waiting(subscription: &mut Subscription) -> Vec<Arc<Event>> {
    let mut events = Vec::new();
    while let Some(Delivery::Events(batch)) = subscription.try_next() {
        events.extend(batch);
    }
    events
}

fn json_of(events: &[Arc<Event>]) -> Vec<&str> {
    events.iter().map(|event| event.json()).collect()
}

#[tokio::test]
async fn subscribers_share_a_faults_alarm_by_the_time_of_its_reply_with_or_without_a_database() {
    let (_folder, database) = fresh();
    for database in [Some(&database), None] {
        let served = paused(database);
        let mut subscriptions = [(); 2].map(|()| served.0.subscribe(None));
        served.0.execute(action("link=s-b", "fail")).await.unwrap();
        let [first, second] = subscriptions.each_mut().map(waiting);
        assert!(first.iter().any(|event| event.json().contains("lossOfSignal")));
        assert!(first.iter().map(|event| event.id()).eq(1..=second.len() as u64));
        assert!(std::ptr::eq(first[0].json(), second[0].json()));
        assert_eq!(json_of(&waiting(&mut served.0.subscribe(Some(1)))), json_of(&first[1..]));
        stop(served);
        assert!(matches!(subscriptions[0].next().await, Delivery::Ended));
    }
}

#[tokio::test]
async fn a_waiting_subscriber_is_woken_and_finds_the_command_stored() {
    let (_folder, database) = fresh();
    let (handle, _join) = paused(Some(&database));
    let mut subscription = handle.subscribe(None);
    let hear = async {
        assert!(matches!(subscription.next().await, Delivery::Events(_)));
        select(&database, "SELECT operation, count(*) FROM command_log, alarm_log")
    };
    assert_eq!(tokio::join!(hear, handle.execute(action("link=s-b", "fail"))).0, ["fail|2"]);
}

#[tokio::test]
async fn nobody_hears_of_a_command_that_could_not_be_stored() {
    const BROKEN: &str =
        "CREATE TRIGGER broken BEFORE INSERT ON command BEGIN SELECT RAISE(FAIL, 'on fire'); END";
    let (_folder, database) = fresh();
    let (handle, _join) = paused(Some(&Database { migrations: &[SCHEMA, BROKEN], ..database }));
    let mut subscription = handle.subscribe(None);
    handle.execute(action("link=s-b", "fail")).await.unwrap_err();
    assert!(matches!(subscription.next().await, Delivery::Ended));
}

#[tokio::test]
async fn an_id_from_the_future_is_said_to_be_unknown_and_delivery_goes_on_from_now() {
    let (handle, _join) = serve(open(&line(json!({})), None));
    handle.advance(seconds(1.0)).await.unwrap();
    let mut subscription = handle.subscribe(Some(u64::MAX));
    handle.advance(seconds(1.0)).await.unwrap();
    assert!(matches!(subscription.next().await, Delivery::Unknown { after: u64::MAX, last: 1 }));
    assert_eq!(waiting(&mut subscription)[0].id(), 2);
}

#[tokio::test]
async fn ids_carry_on_after_a_resume() {
    let (_folder, database) = fresh();
    let served = paused(Some(&database));
    served.0.execute(action("link=s-b", "fail")).await.unwrap();
    served.0.advance(seconds(1.5)).await.unwrap();
    let before = waiting(&mut served.0.subscribe(Some(0)));
    let (last, (_copy, killed)) = (before.len() as u64, as_if_killed(&database));
    stop(served);

    // With no checkpoint, the run is repeated, and so are its notifications.
    let (handle, _join) = serve(resume(&killed).unwrap());
    assert_eq!(json_of(&waiting(&mut handle.subscribe(Some(0)))), json_of(&before));

    let (handle, _join) = serve(resume(&database).unwrap());
    handle.advance(seconds(0.5)).await.unwrap();
    assert!(matches!(handle.subscribe(Some(1)).next().await, Delivery::Missed { from: 2, to } if to == last));
    assert_eq!(waiting(&mut handle.subscribe(Some(last)))[0].id(), last + 1);
}
