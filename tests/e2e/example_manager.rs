//! The manager in `management-api/examples`, against the scenario beside it.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::json;

use crate::harness::{Folder, Process, assert_has};

#[test]
#[ignore = "needs Python; tests/external runs it"]
fn the_example_manager_hears_the_alarm_reroutes_and_the_loss_stops() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("management-api/examples");
    let folder = Folder::new();
    folder.write("net.toml", fs::read(examples.join("congestion.toml")).unwrap());
    let server = folder.serve("net.toml --speed 4");

    let mut manager = Command::new("python3");
    manager.arg(examples.join("reroute.py")).args(["--url", &server.url()]).env_remove("ATMSIM_TOKEN");
    let outcome = Process::start(manager.stdout(Stdio::piped()).stderr(Stdio::piped())).finish();
    assert_eq!(outcome.status, Some(0), "{}{}", outcome.stdout, outcome.stderr);
    assert_has(&outcome.stdout, &["3.000 s alarm on connection=video", "off west-east", "and 0 lost"]);

    let route = &server.get("/v1/mo/connection=video")["attributes"]["route"];
    assert_eq!(*route, json!(["studio", "west", "north", "east", "viewer"]));
    server.stop();
    let loss = "SELECT sum(lost * (end_s <= raised_s)) > 0 AS before, sum(lost * (start_s >= cleared_s)) AS after \
                FROM connection_history, alarm_log WHERE probable_cause = 'thresholdCrossed'";
    assert_eq!(folder.sql(loss), json!([{ "before": 1, "after": 0 }]));
}
