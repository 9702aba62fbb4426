//! The same scenarios at both levels.

use serde_json::{Value, json};

use crate::harness::{FAST, assert_near, bottleneck, connection, link, scenario, with};
use crate::{at_level, on_off};

#[test]
fn every_source_has_the_same_bursts_as_at_cell_level() {
    let states = json!([
        { "rate": "0cps", "stay": "30ms" }, { "rate": "500cps", "stay": "20ms" }, { "rate": "4000cps", "stay": "10ms" },
    ]);
    let sources = [
        json!({ "kind": "cbr", "rate": "1234cps" }),
        json!({ "kind": "voice" }),
        json!({ "kind": "talkspurt" }),
        on_off(5000, "10ms", "30ms"),
        json!({ "kind": "markov", "states": states }),
        json!({ "kind": "video", "mean": "1000cps", "peak": "9000cps" }),
        json!({ "kind": "file", "size": "4kB", "arrival": "20/s", "peak": "3000cps" }),
        json!({ "kind": "trace", "frames": [["1ms", 900], ["2ms", 40], ["30ms", 5000]], "repeat": "70ms" }),
    ];
    for source in sources {
        let tree = bottleneck(1000, json!({ "connection": [connection("c", source.clone(), json!({}))] }));
        let mut benches = ["cell", "burst"].map(|level| at_level(level, &tree));
        for _ in 0..100 {
            let [cells, fluid] = benches.each_mut().map(|bench| bench.run(0.037).cells("c").sent);
            assert!(cells.abs_diff(fluid) <= 1, "{source}: {cells} cells, and {fluid} of fluid");
        }
        assert!(benches[1].cells("c").sent > 20, "{source}");
    }
}

/// Loss and delay for each of `names` agree within `tolerance`.
fn assert_levels_agree(tree: &Value, names: &[&str], tolerance: f64) {
    let mut benches = ["cell", "burst"].map(|level| at_level(level, tree));
    benches.iter_mut().for_each(|bench| _ = bench.run(12.0));
    for name in names {
        let [cells, fluid] = benches.each_ref().map(|bench| bench.cells(name));
        assert!(cells.lost > 200, "{name} loses too little to compare: {cells:?}");
        assert_near(fluid.clr.unwrap(), cells.clr.unwrap(), tolerance);
        assert_near(fluid.delay_s.mean.unwrap(), cells.delay_s.mean.unwrap(), tolerance);
        assert_near(fluid.delay_s.p99.unwrap(), cells.delay_s.p99.unwrap(), tolerance);
    }
}

#[test]
fn loss_and_delay_agree_through_two_congested_ports() {
    let links = [("a", "s1", FAST), ("x", "s2", FAST), ("s1", "s2", "6000cps"), ("s2", "b", "7000cps")];
    let sources = [("through", "a", 9100), ("cross", "x", 5300)]
        .map(|(name, from, peak)| connection(name, on_off(peak, "100ms", "150ms"), json!({ "from": from })));
    let links = links.map(|(one, other, rate)| link(one, other, rate, "1ms")).into();
    let tree = scenario(links, 100, json!({ "connection": sources }));
    // Evenly spaced cells do not share a full buffer quite by rate, so only the totals are close.
    let [cells, fluid] = ["cell", "burst"].map(|level| at_level(level, &tree).run(12.0).summary().totals);
    assert!(cells.lost > 10_000);
    assert_near(fluid.clr.unwrap(), cells.clr.unwrap(), 0.01);
    assert_near(fluid.delay_mean_s.unwrap(), cells.delay_mean_s.unwrap(), 0.02);
}

#[test]
fn loss_and_delay_agree_under_priority_and_push_out() {
    let contract =
        json!({ "contract": { "category": "rt-vbr", "pcr": "9000cps", "scr": "4000cps", "mbs": 1000 } });
    let high = connection("high", on_off(13_100, "80ms", "200ms"), contract);
    let low = connection("low", on_off(11_300, "100ms", "100ms"), json!({}));
    assert_levels_agree(&bottleneck(200, json!({ "connection": [high, low] })), &["high", "low"], 0.05);
}

#[test]
fn loss_and_delay_agree_under_policing_tagging_and_shaping() {
    let contract =
        json!({ "category": "nrt-vbr", "pcr": "14000cps", "scr": "3000cps", "mbs": 300, "cdvt": "1ms" });
    for terms in [json!({ "upc": "discard" }), json!({ "upc": "tag" }), json!({ "shape": true })] {
        let source =
            connection("c", on_off(13_100, "80ms", "150ms"), with(terms, json!({ "contract": contract })));
        let mut tree = bottleneck(300, json!({ "connection": [source] }));
        tree["switch"][0]["clp_threshold"] = json!(150);
        tree["terminal"][0]["buffer"] = json!(1000);
        tree["link"][1]["cac"] = json!("mean");
        assert_levels_agree(&tree, &["c"], 0.03);
    }
}

#[test]
fn calls_have_the_same_outcomes_and_carry_the_same_traffic() {
    let links = [("a", "s1"), ("s1", "s2"), ("s2", "b"), ("s2", "c")]
        .map(|(one, other)| link(one, other, "10000cps", "5ms"));
    let calls = json!({
        "name": "k", "from": "a", "to": "b", "arrival": "40/s", "holding": "200ms",
        "contract": { "category": "cbr", "pcr": "1000cps" }, "source": on_off(1000, "30ms", "20ms"),
        "mobility": { "dwell": "100ms", "terminals": ["c"] },
    });
    let tree = scenario(links.into(), 100, json!({ "calls": [calls] }));
    let [cells, fluid] = ["cell", "burst"]
        .map(|level| at_level(level, &tree).run(10.0).summary().calls.pop_first().unwrap().1);
    assert!(cells.blocked > 0);
    assert_eq!(
        [fluid.offered, fluid.blocked, fluid.handovers],
        [cells.offered, cells.blocked, cells.handovers]
    );
    assert_near(fluid.handover_cells_lost as f64, cells.handover_cells_lost as f64, 0.03);
    assert_near(fluid.cells.unwrap().received as f64, cells.cells.unwrap().received as f64, 0.003);
}
