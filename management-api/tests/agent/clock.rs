use serde_json::json;

use crate::support::Served;

const ADVANCE: &str = "POST /v1/clock/advance";

#[test]
fn an_advance_replies_once_the_clock_is_there() {
    let served = Served::new();
    served.advance("1s");
    assert_eq!(served.advance("250ms")["time_s"], 1.25);
    let summary = served.ask("GET /v1/summary").json(200);
    assert_eq!(summary["time_s"], 1.25);
    assert_eq!(summary["connections"]["c"]["received"], 1250);
}

#[test]
fn the_clock_as_read_can_be_written_back() {
    let served = Served::new();
    let mut clock = served.ask("GET /v1/clock").json(200);
    assert_eq!(clock, json!({"time_s": 0.0, "mode": "paused", "speed": 1.0, "lag_s": 0.0, "slipped_s": 0.0}));
    served.advance("2s");
    clock["speed"] = json!(4.0);
    let changed = served.tell("PATCH /v1/clock", clock.clone()).json(200);
    clock["time_s"] = json!(2.0);
    assert_eq!(changed, clock);
}

#[test]
fn a_bad_request_leaves_the_clock_alone() {
    let served = Served::new();
    let before = served.ask("GET /v1/clock").json(200);
    let patch = |body| served.tell("PATCH /v1/clock", body);
    patch(json!({"mode": "free", "speed": 0})).refused(422, "invalidAttributeValue", "speed");
    patch(json!({"mode": "pause"})).refused(422, "invalidAttributeValue", "paused");
    patch(json!({"sped": 2})).refused(422, "noSuchAttribute", "speed");
    for body in [json!({}), json!({"by": 1}), json!({"by": "-1s"}), json!({"by": "9999h"})] {
        served.tell(ADVANCE, body).refused(422, "invalidAttributeValue", "by");
    }
    served.tell(ADVANCE, json!({"by": "1s", "until": "2s"})).refused(422, "noSuchAttribute", "until");
    served.ask(ADVANCE).refused(400, "mistypedArgument", "by");
    assert_eq!(served.ask("GET /v1/clock").json(200), before);
}

#[test]
fn only_a_paused_clock_advances_on_request() {
    let served = Served::new();
    assert_eq!(served.tell("PATCH /v1/clock", json!({"mode": "paced"})).json(200)["mode"], "paced");
    served.tell(ADVANCE, json!({"by": "1s"})).refused(409, "processingFailure", "paused");
}
