//! Admission, routing, restoration and changes to the equipment.

use atmsim_atm::Network;
use atmsim_scenario::Scenario;
use serde_json::{Value, json};

use crate::harness::*;

fn booked(name: &str, cps: u32) -> Value {
    connection(name, cbr(10), json!({ "contract": { "category": "cbr", "pcr": format!("{cps}cps") } }))
}

#[test]
fn each_admission_policy_takes_the_number_that_its_formula_gives() {
    // With ε = 1e-6 and 200 cells of buffer, c is 3,431.6 cps for an MBS of 100, so Σc allows 29; the
    // Gaussian bound, 400n + 5.0787·1200·√n ≤ 100,000, allows 98. For an MBS of 5, c is 546.7 cps: 182.
    for (cac, mbs, expected) in
        [("peak", 100, 25), ("mean", 100, 250), ("equivalent", 100, 98), ("equivalent", 5, 182)]
    {
        let contract = json!({ "category": "nrt-vbr", "pcr": "4000cps", "scr": "400cps", "mbs": mbs });
        let connections = [connection("c", cbr(1), json!({ "contract": contract, "count": 300 }))];
        let mut tree = bottleneck(200, json!({ "connection": connections }));
        tree["link"][1] = with(link("s1", "b", "100000cps", "0s"), json!({ "cac": cac, "cac_clr": 1e-6 }));
        let admitted = Bench::new(&tree).summary().connections.values().filter(|c| c.admitted).count();
        assert_eq!(admitted, expected, "{cac} with an MBS of {mbs}");
    }
}

#[test]
fn a_refusal_names_the_link_and_the_amounts_and_keeps_the_old_contract() {
    let mut bench =
        Bench::new(&bottleneck(10, json!({ "connection": [booked("x", 6000), booked("y", 1000)] })));
    let refusal = bench.refusal("connection=y", json!({ "set": { "contract": { "pcr": "5000cps" } } }));
    let expected =
        r#"no room on link "s1-b" from "s1" to "b": 5000cps (2.12Mbps) asked, 4000cps (1.696Mbps) free"#;
    assert_eq!(refusal, expected);
    let port = bench.attributes("switch=s1/port=s1-b");
    assert_eq!((&port["booked"], &port["free"]), (&json!("7000cps"), &json!("3000cps")));
}

#[test]
fn routes_use_parallel_links_and_then_detours_as_links_fill() {
    let mut tree = triangle(json!({ "connection": [with(booked("c", 6000), json!({ "count": 4 }))] }));
    let spare = with(link("s1", "s2", "10000cps", "0s"), json!({ "name": "spare", "weight": 1.5 }));
    tree["link"].as_array_mut().unwrap().push(spare);
    let bench = Bench::new(&tree);
    let trunks = [1, 2, 3, 4].map(|n| bench.attributes(&format!("connection=c-{n}"))["links"][1].clone());
    assert_eq!(trunks, [json!("s1-s2"), json!("spare"), json!("s1-s3"), Value::Null]);
}

#[test]
fn ties_go_by_name_and_no_route_passes_through_a_terminal() {
    let pairs = [
        ("a", "s1"),
        ("s1", "s10"),
        ("s10", "s2"),
        ("s1", "s9"),
        ("s9", "s2"),
        ("s2", "b"),
        ("s1", "m"),
        ("m", "b"),
    ];
    let links = pairs.map(|(one, other)| link(one, other, FAST, "0s")).to_vec();
    let bench = Bench::new(&scenario(links, 1, json!({ "connection": [booked("c", 1)] })));
    assert_eq!(bench.attributes("connection=c")["route"], json!(["a", "s1", "s9", "s2", "b"]));
}

#[test]
fn a_bad_route_is_refused_with_its_fault() {
    let mut bench = Bench::new(&triangle(json!({ "connection": [booked("c", 1)] })));
    for (route, fault) in [
        (json!(["a", "s2", "b"]), "no link joins \"a\" to \"s2\""),
        (json!(["a", "s1", "s3", "s1", "s2", "b"]), "the route loops"),
        (json!(["a", "s1", "s2"]), "end at \"b\""),
        (json!(["a", "s11", "s2", "b"]), "did you mean \"s1\""),
    ] {
        let refusal = bench.refusal("connection=c", json!({ "set": { "route": route } }));
        assert!(refusal.contains(fault), "{refusal}");
    }
}

#[test]
fn a_moved_connection_loses_nothing_and_its_old_labels_fall_free() {
    let mut bench = Bench::new(&triangle(json!({ "connection": [connection("c", cbr(5000), json!({}))] })));
    bench.run(0.05).set("connection=c", json!({ "route": ["a", "s1", "s3", "s2", "b"] }));
    assert_eq!(bench.attributes("switch=s1/cross-connect=c")["in_vci"], 33);
    bench.run(0.1).set("connection=c", json!({ "route": null })).run(0.1);
    assert_eq!(bench.attributes("switch=s1/cross-connect=c")["in_vci"], 32);
    let cells = bench.cells("c");
    assert_eq!(cells.lost, 0);
    assert_near(cells.cdv_s.peak_to_peak.unwrap(), 0.003, 1e-5);
}

#[test]
fn restoration_takes_its_delay_and_waits_for_a_route_if_there_is_none() {
    let connections = [connection("c", cbr(1000), json!({ "restore": "reroute" }))];
    let mut bench = Bench::new(&triangle(json!({ "connection": connections })));
    // The 50 cells of the delay, and the one that was on the link.
    assert_eq!(bench.run(1.0).act("link=s1-s2", "fail").run(1.0).cells("c").lost, 51);
    bench.act("switch=s3", "fail").run(1.0);
    assert_eq!(bench.attributes("connection=c")["operational_state"], "disabled");
    bench.act("link=s1-s2", "repair").run(0.05);
    assert_eq!(bench.attributes("connection=c")["route"], json!(["a", "s1", "s2", "b"]));
}

#[test]
fn raising_a_category_lets_no_cell_overtake() {
    let connections = [connection("c", cbr(20_000), json!({}))];
    let mut bench =
        Bench::new(&bottleneck(1000, json!({ "connection": connections, "granularity": "10ms" })));
    bench
        .run(0.01)
        .set("connection=c", json!({ "contract": { "category": "cbr", "pcr": "1cps" } }))
        .run(0.01);
    let periods = bench.periods();
    let [before, after] = [0, 1].map(|index| periods[index].connections[0].1.delay_s);
    assert!(after.min > before.max, "in an overloaded queue, each cell waits longer than the last");
}

#[test]
fn equipment_in_use_cannot_be_deleted_and_its_name_is_free_once_it_is() {
    let mut bench = Bench::new(&triangle(json!({ "connection": [connection("c", cbr(5000), json!({}))] })));
    assert!(bench.run(0.01).refusal("link=s1-s2", json!({ "delete": true })).contains("connection \"c\""));
    bench.set("connection=c", json!({ "route": ["a", "s1", "s3", "s2", "b"] }));
    bench.command("link=s1-s2", json!({ "delete": true })).unwrap();
    bench.command("link=s1-s2", json!({ "create": link("s1", "s2", FAST, "0s") })).unwrap();
    let cells = bench.act("connection=c", "reroute").run(1.0).cells("c");
    assert_eq!((cells.lost_by.fault, cells.in_flight), (5, 0), "only the cells on the old link are lost");
}

#[test]
fn an_event_that_could_never_work_is_found_before_the_run() {
    for (event, expected) in [
        (json!({ "target": "link=s1-s4", "action": "fail" }), "target"),
        (json!({ "target": "link=s1-s2", "action": "melt" }), "action"),
        (json!({ "target": "link=s1-s2", "set": { "wieght": 1 } }), "wieght"),
    ] {
        let tree = triangle(json!({ "event": [with(event, json!({ "at": "5s" }))] }));
        let flaw = Network::new(&Scenario::from_value(&tree).unwrap()).err().unwrap();
        assert_eq!(
            (&flaw.path[..2], flaw.path.last()),
            (&["event".into(), 0.into()][..], Some(&expected.into()))
        );
    }
}

#[test]
fn a_connection_that_waits_for_room_takes_what_another_leaves_when_it_is_restored() {
    // `y` alone can take the way through s4, and only then is there room for `x` on s3-b.
    let pairs = [("a", "s1"), ("s1", "b"), ("s1", "s3"), ("s3", "b"), ("c", "s3"), ("c", "s4"), ("s4", "b")];
    let links = pairs.map(|(one, other)| link(one, other, "10000cps", "0s")).to_vec();
    let restored = |name, from| with(booked(name, 6000), json!({ "from": from, "restore": "reroute" }));
    let mut bench =
        Bench::new(&scenario(links, 9, json!({ "connection": [restored("x", "a"), restored("y", "c")] })));
    bench.act("link=s1-b", "fail").act("link=c-s3", "fail").run(0.05);
    assert_eq!(bench.attributes("connection=x")["route"], json!(["a", "s1", "s3", "b"]));
}

#[test]
fn events_may_rely_on_timers_and_on_objects_that_might_find_no_room() {
    let path = |name, bandwidth| json!({ "name": name, "from": "s1", "to": "s2", "bandwidth": bandwidth, "restore": "reroute" });
    let channel = |name, more| json!({ "at": "2s", "target": format!("connection={name}"), "create": connection(name, cbr(1), more) });
    let events = [
        json!({ "at": "1s", "target": "link=s1-s2", "action": "fail", "with": { "duration": "200ms" } }),
        json!({ "at": "1s", "target": "path=vast", "create": path("vast", "1Gbps") }),
        channel("x", json!({ "path": "vp", "route": ["a", "s1", "s3", "s2", "b"] })),
        channel("y", json!({ "path": "vast" })),
    ];
    let mut bench = Bench::new(&triangle(json!({ "path": [path("vp", "1cps")], "event": events })));
    assert_eq!(bench.run(2.0).warnings().len(), 2);
    assert_eq!(bench.attributes("connection=x")["admitted"], true);
}
