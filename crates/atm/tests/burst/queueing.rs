//! One port, against worked examples and fluid theory. It serves 10,000 cells a second.

use serde_json::{Value, json};

use crate::harness::{Bench, assert_near, bottleneck, cbr, connection, link, poisson, scenario, with};
use crate::{assert_cells, counters, fluid, on_off};

const PORT: &str = "switch=s1/port=s1-b";

fn port_with(buffer: u32, connections: &[Value]) -> Bench {
    fluid(&bottleneck(buffer, json!({ "connection": connections })))
}

fn urgent(more: Value) -> Value {
    with(json!({ "contract": { "category": "cbr", "pcr": "9000cps" } }), more)
}

#[test]
fn fluid_that_fits_is_delayed_one_cell_time_at_each_port_and_loses_nothing() {
    let mut bench = port_with(1, &[connection("c", poisson(10_000), json!({ "stop": "2s" }))]);
    let cells = bench.run(3.0).cells("c");
    assert_eq!([cells.sent, cells.received, cells.lost, cells.in_flight], [20_000, 20_000, 0, 0]);
    assert_eq!([cells.delay_s.min, cells.delay_s.max], [Some(100.01e-6); 2]);
    // It starts and stops on each of two links.
    assert_eq!(bench.summary().cell_hops, 4);
}

#[test]
fn a_burst_that_the_buffer_holds_makes_a_triangle_of_queue_and_a_ramp_of_delay() {
    // The queue grows to 1,000 cells in 0.1 s, and drains in as long.
    let mut bench = port_with(2000, &[connection("c", cbr(20_000), json!({ "stop": "0.1s" }))]);
    let cells = bench.run(1.0).cells("c");
    assert_eq!([cells.sent, cells.received, cells.in_flight], [2000, 2000, 0]);
    let delay = cells.delay_s;
    for (got, expected) in
        [(delay.mean, 0.0501), (delay.p50, 0.0501), (delay.p99, 0.0991), (delay.max, 0.1001)]
    {
        assert_near(got.unwrap(), expected, 0.015);
    }
    let port = counters(&bench, PORT);
    assert_eq!([&port["sent"], &port["lost"], &port["queue_max"]], [2000, 0, 1001]);
    assert_near(port["utilisation"].as_f64().unwrap(), 0.2, 1e-6);
    assert_near(port["queue_mean"].as_f64().unwrap(), 100.2, 1e-6);
}

#[test]
fn a_full_port_shares_its_link_and_its_loss_by_rate() {
    let sources = [("big", 15_000), ("small", 5000)];
    let mut bench =
        port_with(101, &sources.map(|(name, rate)| connection(name, cbr(rate), json!({ "stop": "1s" }))));
    bench.run(2.0);
    // A second's service and a full buffer get through.
    for (name, received, lost) in [("big", 7575, 7425), ("small", 2525, 2475)] {
        let cells = bench.cells(name);
        assert_eq!([cells.received, cells.lost_by.buffer], [received, lost]);
        assert_near(cells.delay_s.max.unwrap(), 0.0101, 1e-4);
    }
}

#[test]
fn a_change_of_input_shows_at_the_output_once_the_queue_before_it_has_gone() {
    // 1,000 cells are waiting when the second source starts.
    let late = connection("late", cbr(20_000), json!({ "start": "0.1s" }));
    let mut bench = port_with(10_000, &[connection("early", cbr(20_000), json!({})), late]);
    assert_eq!(bench.run(0.2001).cells("late").received, 0);
    assert_cells(bench.run(0.1).cells("late").received, 500);
}

#[test]
fn the_loss_of_one_on_off_source_is_that_of_the_two_state_fluid_queue() {
    let (peak, on, off, rate, room) = (20_000.0, 0.02, 0.06, 10_000.0, 200.0);
    // F(x) = a·π + b·φ·exp(z·x), with nothing empty while on, and nothing full while off.
    let z = 1.0 / (off * rate) - 1.0 / (on * (peak - rate));
    let (p_on, p_off, slope) = (on / (on + off), off / (on + off), (peak - rate) / rate);
    let decay = f64::exp(z * room);
    let a = p_off / (p_off - p_on * slope * decay);
    let full = p_on - a * p_on * (1.0 - decay);
    let tree = json!({ "connection": [connection("c", on_off(20_000, "20ms", "60ms"), json!({}))], "granularity": "1h" });
    let cells = fluid(&bottleneck(201, tree)).run(2000.0).cells("c");
    assert_near(cells.clr.unwrap(), full * (peak - rate) / (p_on * peak), 0.04);
}

#[test]
fn a_higher_class_passes_a_full_buffer_untouched() {
    let mut bench = port_with(
        101,
        &[connection("high", cbr(6000), urgent(json!({}))), connection("low", cbr(9000), json!({}))],
    );
    let [high, low] = ["high", "low"].map(|name| bench.run(1.0).cells(name));
    assert_eq!((high.lost, high.delay_s.max), (0, Some(100.01e-6)));
    assert_cells(low.lost, 2 * 5000 - 100);
    // 100 cells, served at what the higher class leaves.
    assert_near(low.delay_s.max.unwrap(), 100.0 / 4000.0 + 100e-6, 1e-4);

    bench.set("switch=s1", json!({ "discipline": "fifo" })).run(1.0);
    let before = bench.cells("high").lost;
    assert_cells(bench.run(1.0).cells("high").lost - before, 2000);
}

#[test]
fn a_higher_class_pushes_out_the_newest_fluid_of_the_lowest() {
    // The buffer fills with the low class. Then the high class needs room for 60 cells.
    let low = connection("low", cbr(20_000), json!({ "stop": "10ms" }));
    let high = connection("high", cbr(16_000), urgent(json!({ "start": "10ms", "stop": "20ms" })));
    let mut bench = port_with(101, &[low, high]);
    let [high, low] = ["high", "low"].map(|name| bench.run(1.0).cells(name));
    assert_eq!([high.received, high.lost, low.received, low.lost], [160, 0, 140, 60]);
    // The last to survive came in at 7 ms, and leaves at 30 ms.
    assert_near(low.delay_s.max.unwrap(), 0.0231, 0.015);
}

#[test]
fn a_buffer_that_is_made_smaller_takes_nothing_in_until_it_has_drained() {
    let mut bench = port_with(1001, &[connection("c", cbr(12_000), json!({}))]);
    let before = bench.run(1.0).cells("c").lost;
    bench.set("switch=s1", json!({ "buffer": 501 }));
    assert_cells(bench.run(0.05).cells("c").lost - before, 600);
    assert_cells(bench.run(0.05).cells("c").lost - before, 700);
}

/// Every connection crosses four overloaded ports of a ring, and each port's input depends on the others'.
#[test]
fn ripples_die_out_in_an_overloaded_ring() {
    let contract = json!({ "category": "nrt-vbr", "pcr": "9000cps", "scr": "700cps", "mbs": 9 });
    let tagging = json!({ "contract": contract, "upc": "tag" });
    for (buffer, threshold, terms) in [(1, None, json!({})), (50, None, json!({})), (50, Some(20), tagging)] {
        let switch = |n: u32| format!("s{}", n % 6);
        let trunk = |n| {
            with(
                link(&switch(n), &switch(n + 1), "10000cps", &format!("{}us", 70 + 31 * n)),
                json!({ "cac": "off" }),
            )
        };
        let access = |n| link(&format!("t{n}"), &switch(n), "OC-3", "0s");
        let round = |n: u32| {
            let ends = [n, (n + 4) % 6].map(|n| format!("t{n}"));
            let route: Vec<_> = [ends[0].clone()]
                .into_iter()
                .chain((n..n + 5).map(switch))
                .chain([ends[1].clone()])
                .collect();
            let table = json!({ "name": format!("c{n}"), "from": ends[0], "to": ends[1], "route": route, "source": cbr(5000 + 500 * n) });
            with(table, terms.clone())
        };
        let more = json!({ "connection": (0..6).map(round).collect::<Vec<_>>() });
        let mut bench = fluid(&scenario((0..6).map(trunk).chain((0..6).map(access)).collect(), buffer, more));
        for n in 0..6 {
            bench.set(&format!("switch=s{n}"), json!({ "clp_threshold": threshold }));
        }
        let settled = bench.run(2.0).summary().cell_hops;
        assert!(settled < 50_000, "{settled} changes with a buffer of {buffer}");
        assert_eq!(bench.run(100.0).summary().cell_hops, settled);
        let utilisation = counters(&bench, "switch=s0/port=s0-s1")["utilisation"].as_f64().unwrap();
        assert!((0.9997..=1.0).contains(&utilisation), "{utilisation}");
    }
}
