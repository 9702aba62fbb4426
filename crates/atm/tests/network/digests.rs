//! Results that must never change: a stored run replays only if every draw, rounding and tie stays the same.
//!
//! Unlike other expected values, these are the program's own. If one fails, the change breaks users' databases.

use serde_json::{Value, json};

use crate::harness::*;

fn digest(tree: &Value, level: &str) -> String {
    Bench::new(&with(tree.clone(), json!({ "level": level, "seed": 7 }))).run(1.0).0.digest().to_string()
}

/// Every source and category on an overloaded trunk, with policing, shaping, faults and restoration.
fn connections() -> Value {
    let states = json!([{ "rate": "0cps", "stay": "3ms" }, { "rate": "900cps", "stay": "5ms" }, { "rate": "4000cps", "stay": "2ms" }]);
    let sources = [
        json!({ "kind": "cbr", "rate": "1700cps" }),
        poisson(3000),
        json!({ "kind": "on-off", "peak": "9000cps", "on": "10ms", "off": "20ms" }),
        json!({ "kind": "voice" }),
        json!({ "kind": "talkspurt" }),
        json!({ "kind": "video", "mean": "2000cps", "peak": "8000cps" }),
        json!({ "kind": "file", "peak": "6000cps", "size": "3kB", "arrival": "30/s" }),
        json!({ "kind": "markov", "states": states }),
        json!({ "kind": "trace", "frames": [["1ms", 900], ["9ms", 40]], "repeat": "20ms", "peak": "5000cps" }),
    ];
    let vbr = |category| json!({ "category": category, "pcr": "3000cps", "scr": "1500cps", "mbs": 10, "cdvt": "1ms" });
    let terms = [
        json!({ "contract": { "category": "cbr", "pcr": "1000cps" }, "shape": true }),
        json!({ "contract": vbr("rt-vbr"), "upc": "tag", "restore": "reroute" }),
        json!({}),
        json!({ "contract": vbr("nrt-vbr"), "upc": "discard" }),
    ];
    let tables = sources.into_iter().zip(terms.iter().cycle()).zip(1..);
    let tables: Vec<_> =
        tables.map(|((source, terms), n)| connection(&format!("c{n}"), source, terms.clone())).collect();
    triangle(json!({ "connection": tables, "event": [
        { "at": "0.2s", "target": "link=s2-b", "action": "degrade", "with": { "loss_ratio": 0.1, "duration": "0.1s" } },
        { "at": "0.6s", "target": "link=s1-s2", "action": "fail", "with": { "duration": "80ms", "mtbf": "50ms" } },
    ] }))
}

/// Mobile calls under every routing policy.
fn calls() -> Value {
    let classes = ["fixed", "random", "alternative", "least-busy", "dar", "reward-inaction", "reward-penalty"].map(|routing| {
        json!({
            "name": routing, "routing": routing, "from": "a", "to": "b", "arrival": "100/s", "holding": "30ms",
            "contract": { "category": "cbr", "pcr": "1000cps" }, "source": { "kind": "cbr", "rate": "900cps" },
            "mobility": { "dwell": "40ms", "terminals": ["m"] },
        })
    });
    let mut links = triangle(json!({}))["link"].as_array().unwrap().clone();
    links.push(link("s2", "m", FAST, "0s"));
    scenario(links, 20, json!({ "calls": classes }))
}

#[test]
fn stored_runs_still_replay() {
    let mut ring = connections();
    ring["switch"][0] = with(
        ring["switch"][0].clone(),
        json!({ "fabric": "orwell", "ring": { "rate": "9000cps", "rings": 2 } }),
    );
    let runs = [
        (connections(), "cell"),
        (connections(), "burst"),
        (ring, "cell"),
        (calls(), "cell"),
        (calls(), "burst"),
        (calls(), "call"),
    ];
    assert_eq!(
        runs.map(|(tree, level)| digest(&tree, level)),
        [
            "0d4dbd4ab19985ee",
            "c520c4c3960eca01",
            "407f6b9a66997c44",
            "8656ec48c43567d2",
            "2a38815f2bf4b43c",
            "6ec6fad7cf336714"
        ]
    );
}
