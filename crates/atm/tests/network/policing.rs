//! UPC, NPC and shaping against worked examples of the GCRA.

use serde_json::{Value, json};

use crate::harness::*;

fn policed(source: Value, contract: Value, more: Value) -> Bench {
    let connection = connection("c", source, with(json!({ "contract": contract, "upc": "discard" }), more));
    Bench::new(&triangle(json!({ "connection": [connection] })))
}

fn peak(cps: u32) -> Value {
    json!({ "category": "cbr", "pcr": format!("{cps}cps") })
}

fn bursty() -> Value {
    json!({ "category": "nrt-vbr", "pcr": "1000cps", "scr": "100cps", "mbs": 20 })
}

#[test]
fn a_source_at_exactly_its_peak_rate_loses_nothing() {
    for cps in [3, 171, 7777] {
        assert_eq!(policed(cbr(cps), peak(cps), json!({})).run(2.0).cells("c").lost, 0);
    }
}

#[test]
fn the_peak_bucket_passes_every_other_cell_without_tolerance_and_its_rate_with() {
    assert_eq!(policed(cbr(1250), peak(1000), json!({})).run(2.0).cells("c").lost_by.upc, 1250);
    let tolerant = with(peak(1000), json!({ "cdvt": "5ms" }));
    assert_near(
        policed(cbr(1250), tolerant, json!({})).run(10.0).cells("c").lost_by.upc as f64,
        2500.0,
        0.003,
    );
}

#[test]
fn exactly_the_maximum_burst_passes_and_the_rest_is_dropped_or_tagged() {
    let dropped = policed(cbr(1000), bursty(), json!({ "stop": "25ms" })).run(1.0).cells("c");
    assert_eq!((dropped.received, dropped.lost_by.upc), (20, 5));
    let tagged = policed(cbr(1000), bursty(), json!({ "stop": "25ms", "upc": "tag" })).run(1.0).cells("c");
    assert_eq!((tagged.received, tagged.tagged), (25, 5));
}

#[test]
fn a_shaper_trades_loss_for_delay() {
    // The 21st cell conforms at 20 × 10 ms less the burst tolerance of 19 × 9 ms, and the 25th 40 ms later.
    let cells = policed(cbr(1000), bursty(), json!({ "stop": "25ms", "shape": true })).run(1.0).cells("c");
    assert_eq!((cells.received, cells.lost), (25, 0));
    assert_near(cells.cdv_s.peak_to_peak.unwrap(), 0.069 - 0.024, 1e-9);
}

#[test]
fn npc_acts_only_at_a_boundary() {
    let mut bench = policed(cbr(2000), peak(1000), json!({ "upc": "off", "npc": "discard" }));
    assert_eq!(bench.run(1.0).cells("c").lost, 0);
    let cells = bench.set("link=s1-s2", json!({ "boundary": true })).run(1.0).cells("c");
    assert_eq!(cells.lost_by.upc, 1000);
}

#[test]
fn the_suggested_cdvt_absorbs_the_jitter_of_a_shared_access_link() {
    let run = |cdvt: &str| {
        let policed = json!({ "contract": with(peak(1000), json!({ "cdvt": cdvt })), "upc": "discard" });
        let connections =
            [connection("c", cbr(1000), policed), connection("other", poisson(4000), json!({}))];
        let mut tree = bottleneck(100, json!({ "connection": connections }));
        tree["link"][0]["rate"] = json!("10000cps");
        let mut bench = Bench::new(&tree);
        (bench.warnings(), bench.run(1.0).cells("c").lost)
    };
    let (warnings, lost) = run("0s");
    assert!(warnings[0].contains("try cdvt = \"100us\"") && lost > 0, "{warnings:?}");
    assert_eq!(run("100us"), (vec![], 0));
}
