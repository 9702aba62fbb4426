//! Orwell switches in a network. The protocol itself is tested beside its code.

use atmsim_atm::Network;
use atmsim_scenario::Scenario;
use serde_json::{Value, json};

use crate::harness::*;

/// Six terminals round one switch, whose ring takes 100 us a step.
fn star(ring: Value, more: Value) -> Value {
    let mut tree = scenario((0..6).map(|n| link(&format!("t{n}"), "s", FAST, "0s")).collect(), 64, more);
    tree["switch"][0] = with(
        tree["switch"][0].clone(),
        json!({ "fabric": "orwell", "ring": with(json!({ "rate": "10000cps" }), ring) }),
    );
    tree
}

fn overlapping(source: Value) -> Value {
    let flow = |name: &str, from: &str, to: &str| {
        connection(name, source.clone(), json!({ "from": from, "to": to }))
    };
    json!({ "connection": [flow("x", "t0", "t3"), flow("y", "t1", "t4")] })
}

#[test]
fn a_torus_that_loses_a_ring_carries_on_as_a_single_ring() {
    let mut bench = Bench::new(&star(json!({ "rings": 2 }), overlapping(cbr(12_000))));
    bench.run(1.0).act("switch=s/ring=2", "fail").run(1.0);
    assert!(bench.refusal("switch=s/ring=2", json!({ "set": { "rings": 1 } })).contains("a ring takes only"));
    assert_eq!(bench.attributes("switch=s/ring=2")["operational_state"], "disabled");
    bench.act("switch=s/ring=2", "repair").set("switch=s/ring=1", json!({ "allowance": 64 })).run(1.0);
    for (period, expected) in bench.periods().iter().zip([1.42, 0.82, 1.82]) {
        assert_near(period.rings[0].counters.load, expected, 0.05);
    }
}

#[test]
fn queue_length_and_access_delay_obey_littles_law() {
    let mut bench =
        Bench::new(&star(json!({}), with(overlapping(poisson(3000)), json!({ "granularity": "5s" }))));
    let (link, station) = bench.run(5.0).periods()[0].rings[0].stations[1].clone();
    assert_eq!(link.as_str(), "t1-s");
    assert_near(
        station.queue.mean.unwrap(),
        station.carried as f64 / 5.0 * station.access_delay_s.mean.unwrap(),
        0.01,
    );
    assert_near(station.access_delay_s.histogram.iter().map(|bucket| bucket.2).sum(), 1.0, 1e-9);
}

#[test]
fn a_ring_refuses_new_calls_while_its_reset_interval_is_above_the_limit() {
    let calls = json!({ "name": "k", "from": "t2", "to": "t5", "arrival": "200/s", "holding": "1ms", "source": { "kind": "voice" } });
    let tree = star(
        json!({ "reset_limit": "2ms" }),
        with(overlapping(cbr(12_000)), json!({ "calls": [calls], "granularity": "2s" })),
    );
    let mut bench = Bench::new(&tree);
    assert_eq!(bench.run(4.0).attributes("switch=s/ring=1")["refusing_calls"], true);
    for name in ["x", "y"] {
        bench.command(&format!("connection={name}"), json!({ "delete": true })).unwrap();
    }
    let blocking: Vec<_> = bench.run(4.0).periods().iter().map(|period| period.calls[0].1.blocking).collect();
    assert_eq!([blocking[1], blocking[3]], [Some(1.0), Some(0.0)]);
}

#[test]
fn a_list_of_stations_names_every_link_and_follows_them_as_they_come_and_go() {
    let stations =
        |count: usize| json!({ "stations": (0..count).rev().map(|n| format!("t{n}-s")).collect::<Vec<_>>() });
    for (count, fault) in [(5, "omits the link \"t5-s\""), (7, "\"t6-s\" is not a link of this switch")] {
        let flaw =
            Network::new(&Scenario::from_value(&star(stations(count), json!({}))).unwrap()).err().unwrap();
        assert!(flaw.message.contains(fault), "{flaw}");
    }
    let mut bench = Bench::new(&star(stations(6), json!({})));
    bench.command("link=t5-s", json!({ "delete": true })).unwrap();
    bench.command("link=new", json!({ "create": { "ends": ["s", "t5"] } })).unwrap();
    assert_eq!(bench.attributes("switch=s/station=new")["position"], 6);
}
