//! Each kind of source against the rate that its parameters give.

use serde_json::{Value, json};

use crate::harness::*;

fn alone(source: Value, more: Value) -> Bench {
    let links = vec![link("a", "b", "1000000cps", "0s")];
    Bench::new(&scenario(links, 1, json!({ "connection": [connection("c", source, more)] })))
}

#[test]
fn each_source_sends_and_plans_its_mean_rate() {
    let states = json!([
        { "rate": "0cps", "stay": "3ms", "next": [0, 1, 0] },
        { "rate": "1000cps", "stay": "1ms", "next": [1, 0, 1] },
        { "rate": "4000cps", "stay": "2ms", "next": [1, 0, 0] },
    ]);
    for (source, seconds, mean) in [
        (json!({ "kind": "voice" }), 10.0, 171.0),
        (json!({ "kind": "on-off", "peak": "2000cps", "on": "0.2ms", "off": "0.6ms" }), 40.0, 500.0),
        (json!({ "kind": "talkspurt" }), 5000.0, 85.5 * 0.35),
        // Visits go as 2 : 2 : 1, so time goes as 6 : 2 : 2.
        (json!({ "kind": "markov", "states": states }), 100.0, 0.2 * 1000.0 + 0.2 * 4000.0),
        (
            json!({ "kind": "video", "mean": "900cps", "peak": "1200cps", "variation": 1, "correlation": 0.2 }),
            200.0,
            900.0,
        ),
        // 100 payloads on average, and half of one more to fill the last cell.
        (json!({ "kind": "file", "peak": "50000cps", "size": "4800B", "arrival": "20/s" }), 300.0, 2010.0),
    ] {
        let mut bench = alone(source, json!({}));
        assert_near(bench.0.plan().connections[0].offered_cps, mean, 1e-4);
        assert_near(bench.run(seconds).cells("c").sent as f64 / seconds, mean, 0.04);
    }
}

#[test]
fn on_off_sources_start_in_their_stationary_state() {
    let source = json!({ "kind": "on-off", "peak": "100cps", "on": "1h", "off": "3h" });
    let sent = alone(source, json!({ "count": 2000 })).run(0.01).summary().totals.sent;
    assert_near(sent as f64, 500.0, 0.12);
}

#[test]
fn video_frames_are_correlated_as_asked() {
    let source =
        json!({ "kind": "video", "mean": "100cps", "peak": "1000000cps", "frame": "1s", "correlation": 0.7 });
    let periods = alone(source, json!({})).run(3000.0).periods();
    let sizes: Vec<f64> = periods.iter().map(|period| period.connections[0].1.sent as f64 - 100.0).collect();
    let covariance =
        |lag: usize| sizes.iter().zip(&sizes[lag..]).map(|(a, b)| a * b).sum::<f64>() / sizes.len() as f64;
    assert_near(covariance(0).sqrt(), 30.0, 0.08);
    assert_near(covariance(1) / covariance(0), 0.7, 0.06);
}

#[test]
fn a_trace_is_cut_into_aal5_cells_and_can_repeat() {
    let trace = json!({ "kind": "trace", "frames": [["0s", 40], ["10ms", 41], ["20ms", 1500]] });
    assert_eq!(alone(trace.clone(), json!({})).run(1.0).cells("c").sent, 1 + 2 + 32);
    assert_eq!(alone(with(trace, json!({ "repeat": "100ms" })), json!({})).run(1.0).cells("c").sent, 350);
}

#[test]
fn a_source_sends_only_from_start_to_stop_and_while_unlocked() {
    let mut bench = alone(cbr(1000), json!({ "start": "1s", "stop": "4s" }));
    bench.run(2.0).set("connection=c", json!({ "administrative_state": "locked" }));
    bench.run(1.0).set("connection=c", json!({ "administrative_state": "unlocked" })).run(2.0);
    let sent: Vec<u64> = bench.periods().iter().map(|period| period.connections[0].1.sent).collect();
    assert_eq!(sent, [0, 1000, 0, 1000, 0]);
}
