//! A manager's commands and a file's events are the same thing.

use serde_json::{Value, json};

use crate::harness::Folder;

const EVENTS: &str = r#"
[[event]]
at = "100ms"
target = "connection=extra"
create = { from = "studio", to = "campus", source = { kind = "poisson", rate = "5000cps" } }

[[event]]
at = "300ms"
target = "link=london-leeds"
action = "fail"

[[event]]
at = "450ms"
target = "link=london-leeds"
action = "repair"

[[event]]
at = "600ms"
target = "link=leeds-durham"
set = { rate = "4Mbps", booking = 2 }

[[event]]
at = "700ms"
target = "connection=web"
delete = true
"#;

#[test]
fn commands_in_lock_step_give_the_results_of_the_same_events_in_a_file() {
    let folder = Folder::new();
    let server = folder.serve("demo --paused");
    server.advance("100ms");
    let extra =
        json!({ "from": "studio", "to": "campus", "source": { "kind": "poisson", "rate": "5000cps" } });
    server.expect(201, "PUT", "/v1/mo/connection=extra", &extra);
    server.advance("200ms");
    server.act("link=london-leeds", "fail");
    server.advance("150ms");
    server.act("link=london-leeds", "repair");
    server.advance("150ms");
    server.expect(200, "PATCH", "/v1/mo/link=leeds-durham", &json!({ "rate": "4Mbps", "booking": 2 }));
    server.advance("100ms");
    server.expect(200, "DELETE", "/v1/mo/connection=web", &Value::Null);
    // Neither reads, refusals nor the length of the steps may matter.
    for _ in 0..12 {
        server.advance("25ms");
        server.get("/v1/mo/connection=video");
        server.expect(404, "DELETE", "/v1/mo/connection=nobody", &Value::Null);
    }
    let live = server.get("/v1/summary");
    server.stop();

    folder.write("scripted.toml", folder.text("scenarios demo") + EVENTS);
    let scripted = folder.json("run scripted.toml --duration 1s --json");
    assert!(scripted["totals"]["lost"].as_u64() > Some(0));
    assert_eq!(
        (&live["digest"], &live["totals"]["lost_by"]),
        (&scripted["digest"], &scripted["totals"]["lost_by"])
    );
    let journal = |run: u32| {
        folder.sql(&format!("SELECT time_s, operation, dn, body FROM command_log WHERE run_id = {run}"))
    };
    assert_eq!(journal(1).as_array().unwrap().len(), 5);
    assert_eq!(journal(1), journal(2));
}
