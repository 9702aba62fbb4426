//! Virtual paths and their channels.

use serde_json::{Value, json};

use crate::harness::*;

fn channel(name: &str, cps: u32) -> Value {
    connection(
        name,
        cbr(cps),
        json!({ "path": "vp", "contract": { "category": "cbr", "pcr": format!("{cps}cps") } }),
    )
}

fn bench() -> Bench {
    let path = json!({ "name": "vp", "from": "s1", "to": "s2", "route": ["s1", "s3", "s2"], "bandwidth": "3000cps" });
    Bench::new(&triangle(json!({ "path": [path], "connection": [channel("x", 1000), channel("y", 1500)] })))
}

#[test]
fn a_transit_switch_knows_only_the_vpi() {
    let mut bench = bench();
    let entries = &bench.attributes("switch=s3/port=s1-s3")["cross_connects"];
    assert_eq!(entries.as_array().unwrap().len(), 1);
    assert_eq!(
        [&entries[0]["name"], &entries[0]["in_vpi"], &entries[0]["in_vci"]],
        [&json!("vp"), &json!(1), &Value::Null]
    );
    let (entry, exit) =
        (bench.attributes("switch=s1/cross-connect=y"), bench.attributes("switch=s2/cross-connect=y"));
    assert_eq!([&entry["out_vpi"], &entry["out_vci"], &exit["in_vci"], &exit["out_vpi"]], [1, 33, 33, 0]);
    assert_eq!(bench.run(1.0).cells("x").received, 996);
}

#[test]
fn channels_book_against_the_path_and_the_path_against_its_links() {
    let mut bench = bench();
    assert_eq!(bench.attributes("switch=s1/port=s1-s3")["booked"], "3000cps");
    assert!(
        bench.refusal("connection=z", json!({ "create": channel("z", 600) })).contains("path \"vp\": 600cps")
    );
    assert!(bench.refusal("path=vp", json!({ "set": { "bandwidth": "2000cps" } })).contains("book 2500cps"));
    assert!(bench.refusal("path=vp", json!({ "set": { "bandwidth": "10001cps" } })).contains("s1-s3"));
    bench.set("path=vp", json!({ "bandwidth": "3100cps" }));
    bench.command("connection=z", json!({ "create": channel("z", 600) })).unwrap();
    assert_eq!(bench.attributes("path=vp")["free"], "0cps");
}

#[test]
fn a_rerouted_path_takes_its_channels_along_without_loss() {
    let mut bench = bench();
    bench.run(0.5).act("path=vp", "reroute").run(0.5);
    assert_eq!(bench.attributes("connection=x")["route"], json!(["a", "s1", "s2", "b"]));
    assert_eq!(bench.attributes("switch=s1/port=s1-s3")["booked"], "0cps");
    assert_eq!((bench.cells("x").received, bench.summary().totals.lost), (999, 0));
}

#[test]
fn a_uni_has_255_paths() {
    let mut bench = Bench::new(&triangle(json!({})));
    let create = json!({ "create": { "from": "a", "to": "s1", "bandwidth": "1cps" } });
    for number in 1..=255 {
        bench.command(&format!("path=p{number}"), create.clone()).unwrap();
    }
    assert!(
        bench.refusal("path=last", create.clone()).contains("\"a-s1\" from \"a\" to \"s1\" has no VPI left")
    );
    bench.command("path=p7", json!({ "delete": true })).unwrap();
    assert!(bench.command("path=last", create).unwrap().created);
}

#[test]
fn a_path_that_is_down_takes_no_new_channel() {
    let refusal =
        bench().act("link=s1-s3", "fail").refusal("connection=z", json!({ "create": channel("z", 1) }));
    assert_eq!(refusal, "path \"vp\" is down");
}
