//! Commands and faults, against worked examples.

use atmsim_atm::Network;
use atmsim_scenario::Scenario;
use serde_json::{Value, json};

use crate::harness::{Bench, assert_near, bottleneck, cbr, connection, triangle, with};
use crate::{assert_cells, counters, fluid};

/// 4,000 cells a second over the trunk s1-s2, on which they spend 1 ms.
fn trunk(more: Value) -> Bench {
    fluid(&triangle(
        json!({ "connection": [connection("c", cbr(4000), with(json!({ "stop": "3s" }), more))] }),
    ))
}

#[test]
fn a_link_loses_what_arrives_while_it_is_down_and_raises_its_alarms() {
    let mut bench = trunk(json!({}));
    bench.run(1.0).act("link=s1-s2", "fail");
    assert_eq!(bench.0.alarms().count(), 2);
    let cells = bench.run(0.5).act("link=s1-s2", "repair").run(2.0).cells("c");
    assert_eq!([cells.lost_by.fault, cells.received, cells.in_flight], [2000, 10_000, 0]);
    let link = counters(&bench, "link=s1-s2");
    assert_eq!([&link["sent"], &link["delivered"], &link["lost"]], [12_000, 10_000, 2000]);
}

#[test]
fn restoration_loses_its_delay_and_what_was_on_the_link_and_then_frees_the_old_route() {
    let mut bench = trunk(json!({ "restore": "reroute" }));
    let cells = bench.run(1.0).act("link=s1-s2", "fail").run(2.5).cells("c");
    assert_eq!(cells.lost_by.fault, 4 * 51);
    assert_cells(cells.received, 12_000 - 4 * 51);
    assert_near(cells.delay_s.max.unwrap(), 0.004, 1e-4);
    assert_eq!(bench.attributes("switch=s1/port=s1-s2")["cross_connects"], json!([]));
}

#[test]
fn a_failed_switch_loses_its_queue_and_what_is_crossing_it() {
    let mut tree =
        bottleneck(1000, json!({ "connection": [connection("c", cbr(20_000), json!({ "stop": "50ms" }))] }));
    tree["switch"][0]["latency"] = json!("10ms");
    // 200 cells are crossing, 400 are waiting, one is being sent, and 399 have arrived.
    let cells = fluid(&tree).run(0.05).act("switch=s1", "fail").run(1.0).cells("c");
    assert_cells(cells.lost_by.fault, 601);
    assert_cells(cells.received, 399);
}

#[test]
fn loss_and_error_ratios_take_their_shares() {
    let mut bench = trunk(json!({}));
    bench.set("link=s1-s2", json!({ "loss_ratio": 0.25, "error_ratio": 0.5 }));
    let cells = bench.set("link=s2-b", json!({ "error_ratio": 0.5 })).run(4.0).cells("c");
    assert_eq!([cells.lost_by.fault, cells.received, cells.errored], [3000, 9000, 6750]);
}

#[test]
fn changes_of_delay_and_latency_neither_make_nor_lose_fluid() {
    let mut bench = trunk(json!({}));
    bench.run(0.5).set("link=s1-s2", json!({ "delay": "99.9ms" }));
    // Nothing arrives in the gap.
    assert_cells(bench.run(0.1).cells("c").received, 2000);
    bench.run(0.4).set("link=s1-s2", json!({ "delay": "49.9ms" }));
    bench.run(0.03).set("link=s1-s2", json!({ "delay": "0.4ms" }));
    bench.run(0.5).set("switch=s2", json!({ "latency": "20ms" }));
    bench.run(0.01).set("switch=s2", json!({ "latency": "0s" }));
    let cells = bench.run(2.0).cells("c");
    assert_eq!([cells.received, cells.lost, cells.in_flight], [12_000, 0, 0]);
    assert_near(cells.delay_s.min.unwrap(), 0.0005, 1e-3);
    assert_near(cells.delay_s.max.unwrap(), 0.1, 1e-3);
}

#[test]
fn a_slower_link_serves_what_is_already_waiting_at_its_new_rate() {
    let tree =
        bottleneck(2000, json!({ "connection": [connection("c", cbr(20_000), json!({ "stop": "0.1s" }))] }));
    let mut bench = fluid(&tree);
    bench.run(0.1).set("link=s1-b", json!({ "rate": "1000cps" }));
    assert_cells(bench.run(0.501).cells("c").received, 1500);
    assert_eq!(bench.run(1.0).cells("c").received, 2000);
}

#[test]
fn a_locked_connection_sends_nothing() {
    let mut bench = trunk(json!({}));
    bench.run(1.0).set("connection=c", json!({ "administrative_state": "locked" }));
    bench.run(1.0).set("connection=c", json!({ "administrative_state": "unlocked" }));
    assert_eq!(bench.run(2.0).cells("c").received, 8000);
}

#[test]
fn a_channel_follows_its_path_when_that_moves_and_loses_nothing() {
    let path =
        json!({ "name": "p", "from": "s1", "to": "s2", "bandwidth": "5000cps", "route": ["s1", "s3", "s2"] });
    let channel = connection("c", cbr(4000), json!({ "path": "p", "stop": "2s" }));
    let mut bench = fluid(&triangle(json!({ "path": [path], "connection": [channel] })));
    let cells = bench.run(1.0).act("path=p", "reroute").run(2.0).cells("c");
    assert_eq!([cells.received, cells.lost], [8000, 0]);
    assert_near(cells.delay_s.mean.unwrap(), 0.0025, 1e-3);
}

#[test]
fn the_summary_leaves_out_the_warm_up_and_still_adds_up() {
    let tree =
        bottleneck(101, json!({ "warmup": "1s", "connection": [connection("c", cbr(20_000), json!({}))] }));
    let cells = fluid(&tree).run(3.0).cells("c");
    assert_eq!([cells.received, cells.lost], [20_000, 20_000]);
    // A full port, and up to a cell each for the rounding of received and lost.
    assert!((101..=103).contains(&cells.in_flight));
    assert_eq!(cells.sent, 40_000 + cells.in_flight);
}

#[test]
fn an_orwell_switch_is_refused_in_a_file_and_by_command() {
    let orwell = json!({ "fabric": "orwell", "ring": { "rate": "150Mbps" } });
    let mut tree = bottleneck(10, json!({ "level": "burst" }));
    let mut bench = Bench::new(&tree);
    tree["switch"][0] = with(tree["switch"][0].clone(), orwell.clone());
    let refusals = [
        Network::new(&Scenario::from_value(&tree).unwrap()).err().unwrap().to_string(),
        bench.refusal("switch=s1", json!({ "set": orwell })),
        bench.refusal("switch=s2", json!({ "create": orwell })),
    ];
    for refusal in refusals {
        assert!(refusal.contains("no fluid form") && refusal.contains("burst"), "{refusal}");
    }
}
