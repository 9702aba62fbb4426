use serde_json::json;

use crate::support::{SCENARIO, Served, column};

#[test]
fn alarms_are_listed_in_pages_with_their_root_cause() {
    let served = Served::with("count = 3");
    served.act("link=s1-b", "fail");
    let pages = served.pages("/v1/alarms?limit=2", "alarms");
    assert_eq!(column(&pages[0], "probable_cause"), ["lossOfSignal", "aIS"]);
    assert_eq!(column(&pages[1..].concat(), "dn"), ["connection=c-2", "connection=c-3"]);
    assert_eq!((pages.len(), &pages[1][1]["correlated_to"]), (2, &pages[0][0]["id"]));
    let roots = served.pages("/v1/alarms?limit=1&filter=(!(correlated_to=*))", "alarms").concat();
    assert_eq!(column(&roots, "dn"), ["link=s1-b"]);
}

#[test]
fn the_first_acknowledgement_stands_until_the_alarm_clears() {
    let served = Served::new();
    served.act("link=s1-b", "fail");
    for _ in 0..2 {
        served.advance("1s");
        assert_eq!(served.ask("POST /v1/alarms/1/actions/acknowledge").json(200)["acknowledged_s"], 1.0);
    }
    let alarms = served.pages("/v1/alarms?filter=(acknowledged_s=1)", "alarms").concat();
    assert_eq!(column(&alarms, "dn"), ["link=s1-b"]);
    served.act("link=s1-b", "repair");
    for id in ["1", "9", "x"] {
        served.ask(&format!("POST /v1/alarms/{id}/actions/acknowledge")).refused(
            404,
            "noSuchObjectInstance",
            id,
        );
    }
}

#[test]
fn the_log_has_cleared_alarms_in_the_shape_of_the_list() {
    let served = Served::stored(SCENARIO);
    served.tell("POST /v1/mo/link=s1-b/actions/fail", json!({"duration": "250ms"})).json(200);
    let mut standing = served.pages("/v1/alarms", "alarms").concat();
    served.advance("1s");
    assert!(served.pages("/v1/alarms?cleared=false", "alarms").concat().is_empty());
    standing.iter_mut().for_each(|alarm| alarm["cleared_s"] = json!(0.25));
    assert_eq!(served.pages("/v1/alarms?cleared=true&limit=1", "alarms").concat(), standing);
    assert_eq!(
        served.pages("/v1/alarms?cleared=true&filter=(probable_cause=aIS)", "alarms").concat(),
        standing[1..]
    );
    served.ask("GET /v1/alarms?cleared=maybe").refused(400, "mistypedArgument", "true or false");
}
