use serde_json::json;

use crate::stream::Stream;
use crate::support::{Served, connection, encoded};

fn scrape(served: &Served) -> String {
    let reply = served.ask("GET /metrics");
    reply.expect(200, "text/plain; version=0.0.4; charset=utf-8");
    String::from_utf8(reply.body).unwrap()
}

#[track_caller]
fn has(metrics: &str, samples: &[&str]) {
    for sample in samples {
        assert!(
            metrics.lines().any(|line| line.strip_prefix("atmsim_") == Some(sample)),
            "no {sample} in\n{metrics}"
        );
    }
}

#[test]
fn the_metrics_count_what_a_cut_costs() {
    let served = Served::new();
    let _stream = Stream::open(&served, "", &[]);
    served.advance("1s");
    served.act("link=s1-b", "fail");
    served.advance("500ms");
    let samples = [
        "time_seconds 1.5",
        r#"clock_mode{mode="paused"} 1"#,
        "subscribers 1",
        "commands_total 1",
        r#"alarms{severity="critical"} 1"#,
        r#"link_enabled{link="s1-b"} 0"#,
        r#"link_cells_sent_total{link="a-s1"} 1500"#,
        "cells_received_total 1000",
        r#"cells_lost_total{cause="fault"} 500"#,
        r#"connection_cells_lost_total{connection="c"} 500"#,
    ];
    has(&scrape(&served), &samples);
}

#[test]
fn a_name_that_is_used_again_is_one_series_with_its_text_escaped() {
    let served = Served::new();
    let path = format!("/v1/mo/connection={}", encoded(r#"a\"b"#));
    served.tell(&format!("PUT {path}"), connection()).json(201);
    served.advance("1s");
    served.ask(&format!("DELETE {path}")).json(200);
    served.tell(&format!("PUT {path}"), connection()).json(201);
    served.advance("1s");
    has(&scrape(&served), &[r#"connection_cells_received_total{connection="a\\\"b"} 200"#]);
}

#[test]
fn past_a_thousand_connections_only_the_totals_grow() {
    let served = Served::with("count = 1001");
    served.tell("PATCH /v1/mo/link=s1-b", json!({"rate": "OC-48"})).json(200);
    served.tell("PATCH /v1/mo/link=a-s1", json!({"rate": "OC-48"})).json(200);
    served.advance("1ms");
    let metrics = scrape(&served);
    assert_eq!(metrics.matches("atmsim_connection_cells_lost_total{").count(), 1000);
    has(
        &metrics,
        &[r#"truncated{class="connection"} 1"#, r#"truncated{class="link"} 0"#, "cells_received_total 1001"],
    );
}

#[test]
fn past_ten_thousand_connections_the_totals_are_left_out() {
    let metrics = scrape(&Served::with("count = 10001"));
    assert!(!metrics.contains("atmsim_cells_"));
    has(&metrics, &[r#"truncated{class="network"} 1"#]);
}
