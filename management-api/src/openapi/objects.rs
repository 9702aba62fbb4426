//! Schemas of managed objects and their counters.

use atmsim_scenario::Class;
use serde_json::Value;

use super::schema::{Schemas, about, any_of, closed, named, plain, table, words};

/// With the names of the schemas of its attributes and its counters.
pub(super) const CLASSES: [(Class, &str, &str); 11] = [
    (Class::Network, "Network", "Totals"),
    (Class::Switch, "Switch", "NodeCounters"),
    (Class::Terminal, "Terminal", "NodeCounters"),
    (Class::Link, "Link", "LinkCounters"),
    (Class::Path, "Path", "CellCounters"),
    (Class::Connection, "Connection", "ConnectionCounters"),
    (Class::Calls, "Calls", "CallCounters"),
    (Class::Port, "Port", "PortCounters"),
    (Class::CrossConnect, "CrossConnect", "NoCounters"),
    (Class::Ring, "Ring", "RingCounters"),
    (Class::Station, "Station", "StationCounters"),
];

pub(super) fn schemas() -> Schemas {
    let objects = CLASSES.map(|(class, attributes, counters)| {
        let keys = [("dn", named("Dn")), ("class", words(&[class.name()]))];
        let mut object =
            table(keys.into_iter().chain([("attributes", named(attributes)), ("counters", named(counters))]));
        object["title"] = format!("{attributes}Object").into();
        object
    });
    let patches = |classes: &[(Class, &str, &str)]| {
        any_of(classes.iter().map(|(_, name, _)| named(&format!("{name}Patch"))))
    };
    let arguments = table([
        ("duration? mtbf? delay?", named("Time")),
        ("loss_ratio? error_ratio?", named("Ratio")),
        ("rate?", named("Rate")),
    ]);
    let bodies = vec![
        ("Object", any_of(objects)),
        ("Creation", about("Attributes; those left out take their defaults.", patches(&CLASSES[1..7]))),
        ("Patch", about("A merge patch (RFC 7386) of attributes.", patches(&CLASSES))),
        (
            "Arguments",
            about(
                "`fail` takes `duration` and `mtbf`, `degrade` any, and the others none.",
                closed(arguments),
            ),
        ),
    ];
    [bodies, counters()].concat()
}

fn counters() -> Schemas {
    let (counts, figures) = (|keys| (keys, named("Count")), |keys| (keys, named("Figure")));
    let cells = vec![
        counts("sent received lost in_flight tagged errored"),
        figures("clr"),
        ("lost_by", named("LostBy")),
        ("delay_s", table([figures("min mean p50 p99 p999 max")])),
        ("cdv_s", table([figures("peak_to_peak std")])),
    ];
    let totals = [
        counts("sent received lost in_flight tagged calls_offered calls_blocked"),
        figures("clr delay_mean_s blocking"),
        ("lost_by", named("LostBy")),
    ];
    let calls = [
        counts("offered blocked alternative in_progress handovers handovers_failed handover_cells_lost"),
        figures("blocking"),
        ("cells?", named("CellCounters")),
    ];
    let number = |keys| -> (_, Value) { (keys, plain("number")) };
    let spreads = |keys| (keys, named("Spread"));
    vec![
        ("Totals", table(totals)),
        ("LostBy", table([counts("buffer upc fault no_route")])),
        ("CellCounters", table(cells.clone())),
        ("ConnectionCounters", table([vec![("admitted deleted?", plain("boolean"))], cells].concat())),
        ("CallCounters", table(calls)),
        ("NodeCounters", table([counts("sent lost")])),
        ("LinkCounters", table([counts("sent delivered lost")])),
        (
            "PortCounters",
            table([counts("sent lost received receive_lost queue_max"), number("utilisation queue_mean")]),
        ),
        (
            "RingCounters",
            table([
                counts("carried lost resets"),
                number("load recent_reset_interval_s?"),
                spreads("reset_interval_s queue access_delay_s"),
            ]),
        ),
        (
            "StationCounters",
            table([
                counts("carried lost delivered waiting"),
                number("load"),
                spreads("queue access_delay_s"),
            ]),
        ),
        ("Spread", table([figures("mean p50 p99 max")])),
        ("NoCounters", table([])),
    ]
}
