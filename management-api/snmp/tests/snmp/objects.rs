//! What the MIBs' objects say about the network.

use serde_json::json;

use crate::support::{Bench, LINE};

#[test]
fn time_is_simulated_and_octets_are_53_to_a_cell() {
    let bench = Bench::new(LINE);
    bench.advance("2s");
    bench.act("link=s1-s2", "fail");
    bench.advance("500ms");
    assert_eq!(
        bench.get("s2", &[".1.3.0", ".2.2.1.10.1", ".31.1.1.1.6.1", ".2.2.1.14.1", ".31.1.1.1.10.2"]),
        ["ticks 250", "counter32 106000", "counter64 106000", "counter32 500", "counter64 106000"]
    );
    assert_eq!(bench.walk("s2", ".2.2.1.7"), ["1 = 1", "2 = 1"]);
    assert_eq!(bench.walk("s2", ".2.2.1.8"), ["1 = 2", "2 = 1"]);
    assert_eq!(bench.walk("s2", ".2.2.1.9"), ["1 = ticks 200", "2 = ticks 0"]);
    assert_eq!(bench.walk("s2", ".37.1.7.1.4"), ["1.0.32 = 2", "2.0.32 = 1"]);
    assert_eq!(bench.walk("s2", ".37.1.11.1.11"), ["1.1.0.32.2.0.32 = ticks 200"]);
}

#[test]
fn the_end_of_the_warm_up_is_a_discontinuity_in_the_counters() {
    let bench = Bench::new(&format!("warmup = \"1s\"\n{LINE}"));
    let read = || bench.get("s1", &[".31.1.1.1.6.1", ".31.1.1.1.19.1"]);
    bench.advance("500ms");
    assert_eq!(read(), ["counter64 26500", "ticks 0"]);
    bench.advance("600ms");
    assert_eq!(read(), ["counter64 5300", "ticks 100"]);
}

#[test]
fn a_speed_past_32_bits_is_in_if_high_speed() {
    let bench = Bench::new(LINE);
    bench.command(json!({"target": "link=s1-s2", "set": {"rate": "10Gbps"}}));
    assert_eq!(bench.walk("s1", ".2.2.1.5"), ["1 = gauge 149760000", "2 = gauge 4294967295"]);
    assert_eq!(bench.walk("s1", ".31.1.1.1.15"), ["1 = gauge 150", "2 = gauge 10000"]);
}

#[test]
fn a_long_name_is_cut_between_characters() {
    let (bench, link) = (Bench::new(LINE), "é".repeat(200));
    bench.command(json!({"target": format!("link={link}"), "create": {"ends": ["s1", "s3"]}}));
    assert_eq!(bench.get("s1", &[".2.2.1.2.3"]), [format!("'{}'", "é".repeat(127))]);
}

#[test]
fn a_cross_connect_is_up_in_its_own_direction_and_keeps_its_number() {
    let bench = Bench::new(LINE);
    let back = json!({"from": "b", "to": "a", "source": {"kind": "cbr", "rate": "1cps"}});
    bench.command(json!({"target": "connection=d", "create": back}));
    assert_eq!(bench.walk("s1", ".37.1.2.1.4"), ["1 = 2", "2 = 2"]);
    assert_eq!(bench.walk("s1", ".37.1.2.1.5"), ["1 = 8", "2 = 12"]);
    assert_eq!(bench.walk("s1", ".37.1.7.1.12"), ["1.0.32 = 1", "2.0.32 = 2"]);
    assert_eq!(bench.walk("s1", ".37.1.11.1.9"), ["1.1.0.32.2.0.32 = 1", "2.1.0.32.2.0.32 = 2"]);
    bench.command(json!({"target": "connection=c", "delete": true}));
    assert_eq!(bench.walk("s1", ".37.1.11.1.10"), ["2.1.0.32.2.0.32 = 1"]);
}

#[test]
fn a_path_is_cross_connected_in_transit_and_its_channels_only_at_its_ends() {
    let bench = Bench::new(&format!(
        "{LINE}path = \"p\"\n[[path]]\nname = \"p\"\nfrom = \"s1\"\nto = \"s3\"\nbandwidth = \"10Mbps\"\n"
    ));
    assert_eq!(bench.walk("s1", ".37.1.6.1.2"), ["2.1 = 1"]);
    assert_eq!(bench.walk("s1", ".37.1.11.1.13"), ["1.1.0.32.2.1.32 = 1"]);
    assert_eq!(bench.walk("s1", ".37.1.2.1.3"), ["1 = 0", "2 = 1"]);
    assert_eq!(bench.walk("s2", ".37.1.6.1.7"), ["1.1 = 1", "2.1 = 1"]);
    assert_eq!(bench.walk("s2", ".37.1.9.1.7"), ["1.1.1.2.1 = 1"]);
    for table in [".37.1.6.1.2", ".37.1.7", ".37.1.11"] {
        assert_eq!(bench.walk("s2", table), [""; 0]);
    }
}

#[test]
fn a_walk_of_many_channels_gives_each_once_and_in_order() {
    let bench = Bench::new(&format!("{LINE}count = 1000\n"));
    let expected = (1..=2).flat_map(|port| (32..1032).map(move |vci| format!("{port}.0.{vci} = 1")));
    assert_eq!(bench.walk("s2", ".37.1.7.1.4"), expected.collect::<Vec<_>>());
}
