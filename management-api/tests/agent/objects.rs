use serde_json::json;

use crate::support::{Served, connection};

#[test]
fn a_connection_is_created_once_measured_and_deleted() {
    let served = Served::new();
    served.advance("1s");
    let created = served.tell("PUT /v1/mo/connection=x", connection()).json(201);
    assert_eq!(created["dn"], "connection=x");
    assert_eq!(created["class"], "connection");
    assert_eq!(created["attributes"]["route"], json!(["a", "s1", "b"]));
    assert_eq!(created["time_s"], 1.0);
    served.tell("PUT /v1/mo/connection=x", connection()).json(200);
    served.tell("PUT /v1/mo/connection=c", connection()).refused(409, "duplicateManagedObjectInstance", "c");

    served.advance("2s");
    assert_eq!(served.ask("DELETE /v1/mo/connection=x").json(200)["counters"]["sent"], 200);
    served.ask("GET /v1/mo/connection=x").refused(404, "noSuchObjectInstance", "x");
}

#[test]
fn a_link_loses_cells_from_its_failure_to_its_repair() {
    let served = Served::new();
    let failed = served.ask("POST /v1/mo/link=s1-b/actions/fail").json(200);
    assert_eq!(failed["attributes"]["operational_state"], "disabled");
    served.advance("250ms");
    served.tell("POST /v1/mo/link=s1-b/actions/repair", json!({})).json(200);
    served.advance("750ms");
    let counters = &served.ask("GET /v1/mo/connection=c").json(200)["counters"];
    assert_eq!((&counters["lost_by"]["fault"], &counters["received"]), (&json!(250), &json!(750)));
}

#[test]
fn the_root_is_the_network_and_can_be_changed() {
    let served = Served::new();
    assert_eq!(served.tell("PATCH /v1/mo", json!({"overload": 1.5})).json(200)["class"], "network");
    assert_eq!(served.attributes("")["overload"], 1.5);
}

#[test]
fn what_is_read_can_be_written_back() {
    let served = Served::new();
    for dn in ["", "switch=s1", "terminal=a", "link=s1-b", "connection=c"] {
        let attributes = served.attributes(dn);
        assert_eq!(
            served.tell(&format!("PATCH /v1/mo/{dn}"), attributes.clone()).json(200)["attributes"],
            attributes
        );
    }
}

#[test]
fn each_refusal_has_its_cmis_code() {
    let served = Served::new();
    let patch = |body| served.tell("PATCH /v1/mo/connection=c", body);
    patch(json!({"sorce": {}})).refused(422, "noSuchAttribute", "source");
    patch(json!({"source": {"rate": "-1cps"}})).refused(422, "invalidAttributeValue", "source.rate");
    patch(json!({"contract": {"category": "cbr", "pcr": "10001cps"}})).refused(
        409,
        "resourceLimitation",
        "s1-b",
    );
    served.ask("POST /v1/mo/link=s1-b/actions/fial").refused(404, "noSuchAction", "fail");
    served.tell("POST /v1/mo/link=s1-b/actions/fail", json!({"hue": 1})).refused(
        422,
        "noSuchAttribute",
        "hue",
    );
}

#[test]
fn a_name_is_one_object_in_either_form_and_is_echoed_safely() {
    let served = Served::new();
    served.tell("PUT /v1/mo/terminal=e%CC%81", json!({"name": "e\u{301}"})).json(201);
    assert_eq!(served.attributes("terminal=%C3%A9")["name"], "\u{e9}");
    served.ask("GET /v1/mo/terminal=a%E2%80%8F").refused(404, "noSuchObjectInstance", r"a\u{200f}");
}
