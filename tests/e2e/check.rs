//! `atmsim check`

use serde_json::json;

use crate::harness::{Folder, assert_has, assert_near};

#[test]
fn it_shows_routes_and_loads_and_stores_nothing() {
    let folder = Folder::new();
    let text = folder.text("check line.toml");
    assert_has(&text, &["line is valid", "c 424 kb/s a > s1 > s2 > b", "s1-s2 s2 4.24 Mb/s 424 kb/s 10.0%"]);
    assert!(!text.contains("OVERLOADED"), "{text}");
    assert_eq!(folder.files(), ["line.toml"]);
}

#[test]
fn a_link_is_flagged_above_full_load_but_not_at_it() {
    let folder = Folder::new();
    let text = folder.text("check line.toml --set link.s1-s2.rate=500cps --set link.a-s1.rate=1000cps");
    assert_has(&text, &["200.0% 0.0% OVERLOADED", "100.0%", "1 link direction is overloaded"]);
}

#[test]
fn json_has_every_route_and_both_directions_of_every_link() {
    let plan = Folder::new().json("check line.toml --json --set connection.c.count=30");
    assert_eq!(plan["connections"].as_array().unwrap().len(), 30);
    assert_eq!(plan["connections"][29]["route"], json!(["a", "s1", "s2", "b"]));
    let ports = plan["ports"].as_array().unwrap();
    assert_eq!(ports.len(), 6);
    assert_near(&ports.iter().find(|port| port["to"] == "b").unwrap()["offered_cps"], 30_000.0, 1e-6);
}

#[test]
fn refused_connections_are_a_few_warnings_and_not_an_error() {
    let outcome = Folder::new().attempt("check admission --set link.trunk.cac=peak");
    assert_eq!(outcome.status, Some(0));
    assert_has(&outcome.stdout, &["burst-1..10", "burst-11..100", "NOT ADMITTED"]);
    assert_has(&outcome.stderr, &["warning:", "burst-11", "trunk"]);
    assert!(outcome.stderr.lines().count() <= 12, "{}", outcome.stderr);
}
