//! Bocci's cases, against the binomial law of how many sources are on.

use serde_json::json;

use crate::harness::{Bench, assert_near, connection, link, scenario};
use crate::{fluid, on_off};

/// The loss of `count` sources through a bufferless port that has room for `room` of them at once.
fn binomial_loss(count: i32, on: f64, room: f64) -> f64 {
    let ways = |k: i32| (0..k).map(|i| f64::from(count - i) / f64::from(i + 1)).product::<f64>();
    let excess = |k: i32| ways(k) * on.powi(k) * (1.0 - on).powi(count - k) * (f64::from(k) - room).max(0.0);
    (0..=count).map(excess).sum::<f64>() / (f64::from(count) * on)
}

/// Ten sources through switches with ports of these rates.
fn chain(rates: &[u32], buffer: u32) -> Bench {
    let node = |n: usize| if n > rates.len() { "b".to_owned() } else { format!("s{n}") };
    let trunks = (1..).zip(rates).map(|(n, rate)| link(&node(n), &node(n + 1), &format!("{rate}cps"), "1ms"));
    let links = trunks.chain([link("a", "s1", "1000cps", "1ms")]).collect();
    let sources = connection("c", on_off(100, "10s", "10s"), json!({ "count": 10 }));
    fluid(&scenario(links, buffer, json!({ "connection": [sources], "granularity": "1h" })))
}

#[test]
fn bufferless_loss_is_binomial_and_the_slowest_port_sets_it() {
    for (rates, room) in [(&[500][..], 5.0), (&[500, 400, 1000], 4.0)] {
        let clr = chain(rates, 1).run(20_000.0).summary().totals.clr.unwrap();
        assert_near(clr, binomial_loss(10, 0.5, room), 0.05);
    }
}

#[test]
fn events_grow_in_step_with_the_length_of_a_chain_in_which_every_port_is_congested() {
    for buffer in [1, 10] {
        let changes = |switches: u32| {
            let rates: Vec<u32> = (0..switches).map(|n| 490 - 10 * n).collect();
            chain(&rates, buffer).run(500.0).summary().cell_hops as f64
        };
        let [short, long] = [3, 9].map(|switches| changes(switches) / f64::from(switches));
        assert!(long < 1.5 * short, "{short} and {long} changes a switch, with a buffer of {buffer}");
    }
}
