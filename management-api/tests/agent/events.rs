use serde_json::{Value, json};

use crate::stream::Stream;
use crate::support::{Served, column, connection, encoded};

/// All that each subscriber hears of a cut and its repair, a change, a creation and a deletion.
fn heard<const N: usize>(queries: [&str; N]) -> [Vec<Value>; N] {
    let served = Served::new();
    let streams = queries.map(|query| Stream::open(&served, query, &[]));
    served.act("link=s1-b", "fail");
    served.act("link=s1-b", "repair");
    served.tell("PATCH /v1/mo/switch=s1", json!({"buffer": 9})).json(200);
    served.tell("PUT /v1/mo/connection=d", connection()).json(201);
    served.ask("DELETE /v1/mo/connection=d").json(200);
    served.stop();
    streams.map(Iterator::collect)
}

#[test]
fn a_subscriber_hears_every_event_in_order_until_the_run_ends() {
    let [events] = heard([""]);
    let ids: Vec<_> = events.iter().map(|event| event["id"].as_u64().unwrap()).collect();
    assert_eq!(ids, Vec::from_iter(1..=ids.len() as u64));
    let change = events.iter().find(|event| event["type"] == "attributeValueChange").unwrap();
    assert_eq!((&change["old"], &change["new"]), (&json!({"buffer": 256}), &json!({"buffer": 9})));
    assert!(column(&events, "type").contains(&"objectDeletion"));
}

#[test]
fn a_subscriber_hears_only_what_it_asked_for() {
    let filter = format!("filter={}", encoded("(&(alarm.severity>=critical)(type=*Raised))"));
    let [types, class, subtree, filtered] = heard([
        "type=objectCreation,%20ObjectDeletion",
        "class=connection&type=alarmCleared",
        "dn=switch%3Ds1",
        &filter,
    ]);
    assert_eq!(column(&types, "type"), ["objectCreation", "objectDeletion"]);
    assert_eq!(column(&class, "dn"), ["connection=c"]);
    assert_eq!(column(&subtree, "dn"), ["switch=s1/port=s1-b", "switch=s1/port=s1-b", "switch=s1"]);
    assert_eq!(column(&filtered, "dn"), ["link=s1-b"]);
}

#[test]
fn a_stream_resumes_after_the_header_or_else_the_parameter() {
    let served = Served::new();
    served.act("link=s1-b", "fail");
    let first_id = |query, headers| Stream::open(&served, query, headers).next().unwrap()["id"].take();
    assert_eq!(first_id("after=0", &[]), 1);
    assert_eq!(first_id("after=0", &["Last-Event-ID: 2"]), 3);
}

#[test]
fn a_subscriber_that_has_heard_nothing_knows_where_to_resume() {
    let served = Served::new();
    served.tell("PUT /v1/mo/terminal=z", json!({})).json(201);
    let mut stream = Stream::open(&served, "type=alarmRaised", &[]);
    served.stop();
    assert_eq!((stream.next(), stream.last_id), (None, Some(1)));
}

#[test]
fn a_subscriber_behind_the_log_is_told_which_events_it_missed() {
    let served = Served::new();
    for weight in 2..20 {
        let source = json!({"kind": "trace", "frames": vec![json!(["1s", weight]); 4000]});
        served.tell("PATCH /v1/mo/connection=c", json!({"source": source})).json(200);
    }
    let mut stream = Stream::open(&served, "after=0", &[]);
    let (missed, next) = (stream.next().unwrap(), stream.next().unwrap());
    assert_eq!((&missed["type"], &missed["from"]), (&json!("missed"), &json!(1)));
    assert_eq!(next["id"], missed["to"].as_u64().unwrap() + 1);
}

#[test]
fn an_id_from_another_run_is_reported_and_the_stream_goes_on() {
    let served = Served::new();
    let mut stream = Stream::open(&served, "", &["Last-Event-ID: 99"]);
    assert_eq!(stream.next().unwrap(), json!({"type": "missed", "from": 1, "to": 0, "unknown": 99}));
    served.act("link=s1-b", "fail");
    assert_eq!(stream.next().unwrap()["id"], 1);
}

#[test]
fn a_subscription_that_is_not_understood_is_refused() {
    let served = Served::new();
    served.ask("GET /v1/events?type=alarmRased").refused(400, "mistypedArgument", "alarmRaised");
    served.ask("GET /v1/events?class=swich").refused(400, "invalidScope", "switch");
    served.ask("GET /v1/events?dn=s1").refused(400, "mistypedArgument", "class=name");
    served.ask("GET /v1/events?filter=(a").refused(400, "invalidFilter", "end");
    served.ask("GET /v1/events?after=-1").refused(400, "mistypedArgument", "after");
    served.send("GET /v1/events", &["Last-Event-ID: x"], b"").refused(
        400,
        "mistypedArgument",
        "Last-Event-ID",
    );
}
