use serde_json::{Value, json};

use crate::support::{Served, column, connection, encoded};

fn found(served: &Served, path: &str) -> Vec<String> {
    column(&served.pages(path, "objects").concat(), "dn").into_iter().map(String::from).collect()
}

fn matching(served: &Served, filter: &str) -> Vec<String> {
    found(served, &format!("/v1/mo?filter={}", encoded(filter)))
}

fn changed(reply: &Value) -> Vec<&str> {
    let objects = reply["objects"].as_array().unwrap();
    assert_eq!(reply["count"], objects.len());
    column(objects, "dn")
}

#[test]
fn each_scope_selects_its_levels() {
    let served = Served::new();
    let children = ["switch=s1/port=a-s1", "switch=s1/port=s1-b", "switch=s1/cross-connect=c"];
    assert_eq!(found(&served, "/v1/mo/switch=s1?scope=base"), ["switch=s1"]);
    assert_eq!(found(&served, "/v1/mo/switch=s1?scope=first-level"), children);
    assert_eq!(found(&served, "/v1/mo/switch=s1?scope=subtree"), [&["switch=s1"][..], &children].concat());
    assert_eq!(found(&served, "/v1/mo?class=terminal"), ["terminal=a", "terminal=b"]);
    served.ask("GET /v1/mo/switch=s2?scope=subtree").refused(404, "noSuchObjectInstance", "s2");
}

#[test]
fn pages_of_any_size_hold_the_same_objects() {
    let served = Served::new();
    let all = found(&served, "/v1/mo?scope=subtree");
    // The root, three nodes, two links, four ports, a connection and its cross-connect.
    assert_eq!(all.len(), 12);
    for limit in [1, 5, 12] {
        let pages = served.pages(&format!("/v1/mo?scope=subtree&limit={limit}"), "objects");
        assert_eq!(pages.len(), 12_usize.div_ceil(limit));
        assert_eq!(column(&pages.concat(), "dn"), all);
    }
}

#[test]
fn a_cursor_outlives_the_object_that_it_names() {
    let served = Served::with("count = 4");
    let first = served.ask("GET /v1/mo?class=connection&limit=2&filter=(!(name=a+%26+b))").json(200);
    for name in ["c-1", "c-2"] {
        served.ask(&format!("DELETE /v1/mo/connection={name}")).json(200);
    }
    for name in ["b", "d"] {
        served.tell(&format!("PUT /v1/mo/connection={name}"), connection()).json(201);
    }
    assert_eq!(
        found(&served, first["next"].as_str().unwrap()),
        ["connection=c-3", "connection=c-4", "connection=d"]
    );
}

#[test]
fn a_costly_search_comes_back_in_short_pages() {
    let served = Served::with("count = 600");
    let filter = format!("(|{}(name=c-600))", "(a=*)".repeat(1000));
    let pages = served.pages(&format!("/v1/mo?class=connection&filter={filter}"), "objects");
    assert!(pages.len() > 1 && pages[0].is_empty());
    assert_eq!(column(&pages.concat(), "dn"), ["connection=c-600"]);
}

#[test]
fn a_filter_sees_attributes_counters_class_and_dn() {
    let served = Served::new();
    served.advance("1s");
    assert_eq!(matching(&served, "(&(class=link)(rate>=100Mbps))"), ["link=a-s1"]);
    assert_eq!(matching(&served, "(attributes.contract.category=ubr)"), ["connection=c"]);
    assert_eq!(matching(&served, "(&(counters.received=1000)(counters.delay_s.max<=1ms))"), ["connection=c"]);
    assert_eq!(matching(&served, "(dn=terminal=*/*)"), ["terminal=a/port=a-s1", "terminal=b/port=s1-b"]);
}

#[test]
fn a_limit_or_a_cursor_that_makes_no_sense_is_refused() {
    let served = Served::new();
    for query in ["limit=0", "limit=10001", "limit=x"] {
        served.ask(&format!("GET /v1/mo?{query}")).refused(400, "mistypedArgument", "1 to 10000");
    }
    let next = served.ask("GET /v1/mo?class=link&limit=1").json(200)["next"].take();
    let elsewhere = next.as_str().unwrap().replace("/v1/mo", "GET /v1/mo/switch=s1");
    for request in ["GET /v1/mo?cursor=", "GET /v1/mo?cursor=%00", &elsewhere] {
        served.ask(request).refused(400, "mistypedArgument", "cursor");
    }
}

#[test]
fn a_scoped_change_reaches_every_object_selected() {
    let served = Served::with("count = 1200");
    let reply = served.tell("PATCH /v1/mo?scope=subtree&class=connection", json!({"upc": "tag"})).json(200);
    assert_eq!(changed(&reply).len(), 1200);
    assert_eq!(reply["objects"][0], json!({"dn": "connection=c-1", "class": "connection"}));
    assert_eq!(matching(&served, "(upc=tag)").len(), 1200);
}

#[test]
fn one_refusal_leaves_every_object_as_it_was() {
    let served = Served::with("count = 3");
    // Two of these fit in the last link's 10,000 cells a second, and the third does not.
    let contract = json!({"contract": {"category": "cbr", "pcr": "4000cps"}});
    let request = "PATCH /v1/mo?scope=subtree&class=connection";
    served.tell(request, contract).refused(409, "resourceLimitation", "connection=c-3");
    served.tell(&format!("{request}&limit=2"), json!({"upc": "tag"})).refused(
        413,
        "complexityLimitation",
        "3 objects",
    );
    served.ask("DELETE /v1/mo?scope=subtree&filter=(|(name=c-1)(class=link))").refused(
        409,
        "resourceLimitation",
        "link=",
    );
    assert_eq!(matching(&served, "(&(contract.category=ubr)(upc=off))").len(), 3);
}

#[test]
fn a_scoped_delete_takes_users_first_and_parts_with_their_parents() {
    let served = Served::new();
    let reply = served.ask("DELETE /v1/mo?scope=subtree").json(200);
    assert_eq!(
        changed(&reply),
        ["connection=c", "link=a-s1", "link=s1-b", "terminal=a", "terminal=b", "switch=s1"]
    );
    assert_eq!(found(&served, "/v1/mo?scope=subtree"), [""]);
    assert_eq!(served.ask("DELETE /v1/mo?scope=subtree").json(200)["count"], 0);
}

#[test]
fn a_change_that_selects_nothing_succeeds_unless_no_class_has_its_key() {
    let (served, request) = (Served::new(), "PATCH /v1/mo?scope=subtree&filter=(name=none)");
    assert_eq!(served.tell(request, json!({"weight": 2})).json(200)["count"], 0);
    served.tell(request, json!({"wieght": 2})).refused(422, "noSuchAttribute", "weight");
}
